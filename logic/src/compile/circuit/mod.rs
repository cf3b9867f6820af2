//! Circuits in negation normal form: conjunctions and disjunctions over literals, with shared parts. If one is
//! decomposable and deterministic, one pass over it answers a query (Darwiche and Marquis, JAIR 2002).

mod drawing;
mod models;
mod read;
mod scope;
mod smooth;

use std::convert::Infallible;
use std::io::{self, Write};

use certsat_proof_format::{Lit, write_clause_line};
use num_bigint::{BigInt, BigUint};

use crate::compile::{Limits, Projection, Weights, product};
use crate::syntax::marked_variable;
use crate::{Error, Notation, Vocabulary};
pub use drawing::Drawing;
pub use models::CircuitModels;
pub use read::CircuitFile;
use scope::Scope;
pub use smooth::smoothed;

/// A node of a [`Circuit`]. Children are given by their positions, which are lower than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate<'a> {
    /// A variable or its negation.
    Literal(Lit),
    /// A conjunction, which is true if it has no children.
    And(&'a [u32]),
    /// A disjunction, which is false if it has no children.
    Or(&'a [u32]),
}

impl<'a> Gate<'a> {
    /// The positions of the node's children. A literal has none.
    pub fn children(self) -> &'a [u32] {
        match self {
            Gate::Literal(_) => &[],
            Gate::And(children) | Gate::Or(children) => children,
        }
    }
}

const AND: u32 = 0;
const OR: u32 = 1;
const ABSENT: u32 = u32::MAX;
/// Positions stay far below the variables that the kernel reserves.
const MAX_SIZE: usize = 1 << 29;

/// A compiled form. Its last node is the root.
///
/// The queries are right only if it is decomposable and deterministic, as
/// [`check_structure`](Circuit::check_structure) confirms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    /// For each node, `AND`, `OR` or the code of a literal.
    kinds: Vec<u32>,
    /// The children of node `n` are `children[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    children: Vec<u32>,
    /// For each literal code, its node, or `ABSENT`.
    leaves: Vec<u32>,
    variables: u32,
    /// A hidden variable has leaves only while a circuit is being checked. They say how its models extend.
    projection: Projection,
}

impl Circuit {
    /// A circuit that has yet to get its nodes.
    #[doc(hidden)]
    pub fn new(variables: u32, projection: Projection) -> Circuit {
        Circuit { kinds: Vec::new(), bounds: vec![0], children: Vec::new(), leaves: Vec::new(), variables, projection }
    }

    fn blank(&self) -> Circuit {
        Circuit::new(self.variables, self.projection.clone())
    }

    /// The constant, over the same variables.
    #[doc(hidden)]
    pub fn as_constant(&self, value: bool) -> Circuit {
        let mut circuit = self.blank();
        circuit.push(if value { AND } else { OR }, []);
        circuit
    }

    /// The constant, over this many variables.
    pub fn constant(value: bool, variables: u32) -> Circuit {
        Circuit::new(variables, Projection::default()).as_constant(value)
    }

    /// Models are counted over the variables from 1 to this, whether or not they occur, but for the hidden ones.
    pub fn variable_count(&self) -> u32 {
        self.variables
    }

    /// The variables that were projected away. An assumption about one of them restricts nothing.
    pub fn projection(&self) -> &Projection {
        &self.projection
    }

    /// Whether `node` is a leaf of a hidden variable.
    #[inline]
    #[doc(hidden)]
    pub fn is_hidden(&self, node: u32) -> bool {
        self.projection.hides(self.kinds[node as usize] / 2)
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.kinds.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.children.len()
    }

    /// The position of the root.
    pub fn root(&self) -> u32 {
        self.kinds.len() as u32 - 1
    }

    /// The node at a position.
    ///
    /// # Panics
    /// If there is none.
    #[inline]
    pub fn gate(&self, node: u32) -> Gate<'_> {
        let children = &self.children[self.bounds[node as usize] as usize..self.bounds[node as usize + 1] as usize];
        match Lit::from_code(self.kinds[node as usize]) {
            Some(literal) => Gate::Literal(literal),
            None if self.kinds[node as usize] == AND => Gate::And(children),
            None => Gate::Or(children),
        }
    }

    /// Lists the nodes, each after its children.
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator {
        (0..self.kinds.len() as u32).map(|node| self.gate(node))
    }

    /// The literal that stands for `node` in clauses. A leaf has its literal, and others the variable `after + 1 +
    /// node`.
    #[inline]
    #[doc(hidden)]
    pub fn literal_for(&self, node: u32, after: u32) -> Lit {
        Lit::from_code(self.kinds[node as usize]).unwrap_or_else(|| Lit::new(after + 1 + node, false))
    }

    /// Estimates the circuit's memory. Past what positions can number, it exceeds every limit.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        if self.kinds.len().max(self.children.len()) > MAX_SIZE {
            return usize::MAX;
        }
        8 * self.kinds.len() + 4 * self.children.len()
    }

    fn push(&mut self, kind: u32, children: impl IntoIterator<Item = u32>) -> u32 {
        self.children.extend(children);
        self.kinds.push(kind);
        self.bounds.push(self.children.len() as u32);
        self.root()
    }

    #[doc(hidden)]
    pub fn leaf(&mut self, literal: Lit) -> u32 {
        let code = literal.code() as usize;
        self.leaves.resize(self.leaves.len().max(code + 1), ABSENT);
        if self.leaves[code] == ABSENT {
            self.leaves[code] = self.push(literal.code(), []);
        }
        self.leaves[code]
    }

    #[doc(hidden)]
    pub fn and(&mut self, children: impl IntoIterator<Item = u32>) -> u32 {
        self.push(AND, children)
    }

    #[doc(hidden)]
    pub fn or(&mut self, children: impl IntoIterator<Item = u32>) -> u32 {
        self.push(OR, children)
    }

    /// The part below `root`, with no node of one child, and no constant unless the whole is one.
    #[doc(hidden)]
    pub fn rooted_at(&self, root: u32) -> Circuit {
        self.simplified(root, false)
    }

    /// Makes the leaves of the hidden variables true, which in a decomposable circuit is to project them away. Only the
    /// first `variables` are declared from then on, so any others must be hidden.
    #[doc(hidden)]
    pub fn projected(self, variables: u32) -> Circuit {
        let projection = Projection::hiding(variables, |variable| self.projection.hides(variable));
        let circuit = if self.projection.is_whole() { self } else { self.simplified(self.root(), true) };
        Circuit { variables, projection, ..circuit }
    }

    fn simplified(&self, root: u32, forgets_hidden: bool) -> Circuit {
        let mut constants: Vec<Option<bool>> = Vec::with_capacity(root as usize + 1);
        for gate in self.gates().take(root as usize + 1) {
            let neutral = matches!(gate, Gate::And(_));
            let values = gate.children().iter().map(|&child| constants[child as usize]);
            constants.push(match gate {
                Gate::Literal(literal) => (forgets_hidden && self.projection.hides(literal.variable())).then_some(true),
                _ if values.clone().any(|value| value == Some(!neutral)) => Some(!neutral),
                _ => values.clone().all(|value| value.is_some()).then_some(neutral),
            });
        }
        if let Some(value) = constants[root as usize] {
            return self.as_constant(value);
        }
        let varying =
            |node: u32| self.gate(node).children().iter().filter(|&&child| constants[child as usize].is_none());
        let mut is_needed = vec![false; root as usize + 1];
        is_needed[root as usize] = true;
        for node in (0..=root).rev() {
            if is_needed[node as usize] {
                for &child in varying(node) {
                    is_needed[child as usize] = true;
                }
            }
        }
        let mut result = self.blank();
        let mut images = vec![ABSENT; root as usize + 1];
        for node in (0..=root).filter(|&node| is_needed[node as usize]) {
            let mut children = varying(node).map(|&child| images[child as usize]);
            images[node as usize] = match self.gate(node) {
                Gate::Literal(literal) => result.leaf(literal),
                _ if children.clone().nth(1).is_none() => children.next().expect("it is no constant"),
                _ => result.push(self.kinds[node as usize], children),
            };
        }
        result
    }

    /// Writes the circuit in the `.nnf` format of c2d. A projection and any `names` follow as comments, where other
    /// readers have stopped.
    pub fn write(&self, mut out: impl Write, names: Option<&Vocabulary>) -> io::Result<()> {
        writeln!(out, "nnf {} {} {}", self.node_count(), self.edge_count(), self.variables)?;
        for gate in self.gates() {
            match gate {
                Gate::Literal(literal) => write!(out, "L {literal}")?,
                Gate::And(children) => write!(out, "A {}", children.len())?,
                Gate::Or(children) => {
                    write!(out, "O {} {}", self.decision(children).map_or(0, Lit::variable), children.len())?
                }
            }
            for child in gate.children() {
                write!(out, " {child}")?;
            }
            writeln!(out)?;
        }
        if !self.projection.is_whole() {
            let shown = self.projection.shown(self.variables).map(|variable| Lit::new(variable, false));
            write_clause_line(&mut out, "c p show", &Vec::from_iter(shown))?;
        }
        let Some(names) = names else { return Ok(()) };
        (1..=self.variables).try_for_each(|variable| {
            writeln!(out, "c name {variable} {}", names.render(&marked_variable(variable), Notation::Plain))
        })
    }

    /// For each node, whether it has a model under the assumptions.
    fn viable(&self, assumed: &Assumed) -> Vec<bool> {
        let mut viable: Vec<bool> = Vec::with_capacity(self.node_count());
        for gate in self.gates() {
            viable.push(match gate {
                Gate::Literal(literal) => assumed.value(literal) != Some(false),
                Gate::And(parts) => parts.iter().all(|&part| viable[part as usize]),
                Gate::Or(cases) => cases.iter().any(|&case| viable[case as usize]),
            });
        }
        viable
    }

    /// Whether the circuit has a model in which all `assumptions` hold.
    pub fn is_consistent(&self, assumptions: &[Lit]) -> bool {
        Assumed::new(assumptions, self.variables).is_some_and(|assumed| self.viable(&assumed)[self.root() as usize])
    }

    /// Whether every model satisfies `clause`.
    pub fn entails(&self, clause: &[Lit]) -> bool {
        !self.is_consistent(&Vec::from_iter(clause.iter().map(|&literal| !literal)))
    }

    /// Whether every assignment in which all `assumptions` hold is a model.
    pub fn is_valid(&self, assumptions: &[Lit]) -> bool {
        self.count(assumptions) == self.as_constant(true).count(assumptions)
    }

    /// The number of models in which all `assumptions` hold, over all declared variables.
    pub fn count(&self, assumptions: &[Lit]) -> BigUint {
        let Some(assumed) = Assumed::new(assumptions, self.variables) else { return BigUint::ZERO };
        // A node holds for the share `models / 2^variables` of all assignments, so the circuit need not be smooth.
        let (models, variables) = self.evaluate(|gate, below: &[(BigUint, usize)]| {
            let children = gate.children().iter().map(|&child| &below[child as usize]);
            match gate {
                Gate::Literal(literal) => match assumed.value(literal) {
                    Some(value) => (value.into(), 0),
                    None => (1u8.into(), 1),
                },
                Gate::And(_) => {
                    let factors = children.clone().map(|part| &part.0).filter(|models| models.bits() != 1);
                    (product(factors.cloned()), children.map(|part| part.1).sum())
                }
                Gate::Or(_) => {
                    let most = children.clone().map(|case| case.1).max().unwrap_or(0);
                    (children.map(|(models, variables)| models << (most - variables)).sum(), most)
                }
            }
        });
        let open =
            self.projection.shown(self.variables).filter(|&variable| assumed.0[variable as usize].is_none()).count();
        models << open.saturating_sub(variables)
    }

    /// The models in which all `assumptions` hold, each once and over all declared variables.
    pub fn models(&self, assumptions: &[Lit]) -> CircuitModels<'_> {
        CircuitModels::new(self, assumptions)
    }

    /// The number of tests in an ordered circuit, which is its size as a decision diagram without the two constants.
    pub fn test_count(&self) -> usize {
        let rests = self.gates().filter_map(|gate| if let Gate::And(&[_, rest]) = gate { Some(rest) } else { None });
        let is_constant = matches!(self.gate(self.root()), Gate::And([]) | Gate::Or([]));
        rests.collect::<rustc_hash::FxHashSet<u32>>().len() + usize::from(!is_constant)
    }

    /// The sum, over the models, of the product of their literals' weights.
    #[doc(hidden)]
    pub fn weighted_count(&self, weights: &Weights, limits: Limits<'_>) -> Result<BigInt, Error> {
        Ok(smoothed(self, limits)?.evaluate(|gate, below: &[BigInt]| {
            let children = gate.children().iter().map(|&child| &below[child as usize]);
            match gate {
                Gate::Literal(literal) => weights.of(literal).cloned().unwrap_or(1.into()),
                Gate::And(_) => product(children.cloned()),
                Gate::Or(_) => children.sum(),
            }
        }))
    }

    fn evaluate<T: Default>(&self, mut value_of: impl FnMut(Gate<'_>, &[T]) -> T) -> T {
        let Ok(value) = self.try_evaluate(|gate, below| Ok::<T, Infallible>(value_of(gate, below)));
        value
    }

    /// Computes the root's value from the leaves up. `value_of` is given the values of the earlier nodes, but each is
    /// dropped after its last use, since it may be large.
    fn try_evaluate<T: Default, E>(&self, mut value_of: impl FnMut(Gate<'_>, &[T]) -> Result<T, E>) -> Result<T, E> {
        let mut last_use = vec![0; self.node_count()];
        for (node, gate) in (0u32..).zip(self.gates()) {
            for &child in gate.children() {
                last_use[child as usize] = node;
            }
        }
        let mut values = Vec::with_capacity(self.node_count());
        for (node, gate) in (0..).zip(self.gates()) {
            values.push(value_of(gate, &values)?);
            for &child in gate.children().iter().filter(|&&child| last_use[child as usize] == node) {
                values[child as usize] = T::default();
            }
        }
        Ok(values.pop().unwrap_or_default())
    }

    /// The variables that have a leaf, in rising order.
    pub(super) fn occurring(&self) -> Vec<u32> {
        let literals = self.kinds.iter().filter_map(|&kind| Lit::from_code(kind));
        let mut variables: Vec<u32> = literals.map(Lit::variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Confirms that the parts of each conjunction share no variable.
    #[doc(hidden)]
    pub fn check_decomposability(&self) -> Result<(), StructureFault> {
        let scope = self.try_evaluate(|gate, below: &[Scope]| {
            let Gate::And(parts) = gate else { return Ok(Scope::of(gate, below)) };
            let mut seen = Scope::default();
            for part in parts.iter().map(|&part| &below[part as usize]) {
                part.for_each_shared(&seen, &mut |variable| Err(StructureFault::NotDecomposable(variable)))?;
                seen.extend(part);
            }
            Ok(seen)
        });
        scope.map(drop)
    }

    /// Confirms that the parts of each conjunction share no variable, and that the cases of each disjunction state
    /// opposite literals, which are not hidden.
    pub fn check_structure(&self) -> Result<(), StructureFault> {
        self.check_decomposability()?;
        for (node, gate) in (0..).zip(self.gates()) {
            let Gate::Or(cases) = gate else { continue };
            let mut pairs = (1..cases.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
            if !pairs.all(|pair| self.decision(&pair.map(|index| cases[index])).is_some()) {
                return Err(StructureFault::NotDeterministic(node));
            }
        }
        Ok(())
    }

    /// Confirms that all cases of a disjunction have the same variables, and that the root has all, unless it is false.
    pub fn check_smoothness(&self) -> Result<(), StructureFault> {
        self.try_evaluate(|gate, below: &[Scope]| {
            let all = Scope::of(gate, below);
            if let Gate::Or(cases) = gate {
                for &case in cases {
                    all.for_each_missing(&below[case as usize], &mut |variable| {
                        Err(StructureFault::NotSmooth(variable))
                    })?;
                }
            }
            Ok(all)
        })?;
        match self.absent().next() {
            Some(variable) if self.gate(self.root()) != Gate::Or(&[]) => Err(StructureFault::NotSmooth(variable)),
            _ => Ok(()),
        }
    }

    /// The shown variables that have no leaf.
    fn absent(&self) -> impl Iterator<Item = u32> {
        let occurring = self.occurring();
        self.projection.shown(self.variables).filter(move |variable| occurring.binary_search(variable).is_err())
    }

    /// Confirms that each conjunction is a literal and one part whose variables all come later in `order`.
    pub fn check_order(&self, order: &[u32]) -> Result<(), StructureFault> {
        let mut ranks = vec![usize::MAX; self.variables as usize + 1];
        for (rank, &variable) in order.iter().enumerate() {
            ranks[variable as usize] = rank;
        }
        // By node: its first variable.
        let mut tops: Vec<u32> = Vec::with_capacity(self.node_count());
        for gate in self.gates() {
            let of_children = gate.children().iter().map(|&child| tops[child as usize]);
            let top = of_children.min_by_key(|&variable| ranks[variable as usize]).unwrap_or(0);
            tops.push(match gate {
                Gate::Literal(literal) => literal.variable(),
                Gate::And(&[test, rest])
                    if matches!(self.gate(test), Gate::Literal(_)) && tops[rest as usize] != top =>
                {
                    top
                }
                Gate::And([_, ..]) => return Err(StructureFault::NotOrdered(top)),
                _ => top,
            });
        }
        Ok(())
    }

    /// The literal that the first of two cases states and the second denies.
    fn decision(&self, cases: &[u32]) -> Option<Lit> {
        let &[first, second] = cases else { return None };
        let opening =
            |case: u32| Lit::from_code(self.kinds[*self.gate(case).children().first().unwrap_or(&case) as usize]);
        let is_conjunctive = |case: u32| !matches!(self.gate(case), Gate::Or(_));
        if let Some(literal) = opening(first)
            && opening(second) == Some(!literal)
            && !self.projection.hides(literal.variable())
            && is_conjunctive(first)
            && is_conjunctive(second)
        {
            return Some(literal);
        }
        let mut denied = self.stated(second);
        denied.sort_unstable();
        self.stated(first).into_iter().find(|&literal| denied.binary_search(&!literal).is_ok())
    }

    /// The literals that `node` reaches through conjunctions alone.
    fn stated(&self, node: u32) -> Vec<Lit> {
        let mut literals = Vec::new();
        let mut pending = vec![node];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            match self.gate(next) {
                Gate::Literal(literal) if !self.is_hidden(next) => literals.push(literal),
                Gate::And(parts) if seen.insert(next) => pending.extend(parts),
                _ => {}
            }
        }
        literals
    }
}

/// Literals that are held true. Those on variables that the circuit does not declare restrict nothing.
struct Assumed(Vec<Option<bool>>);

impl Assumed {
    /// Gives none if the literals contradict each other.
    pub fn new(literals: &[Lit], variables: u32) -> Option<Assumed> {
        let mut sorted = literals.to_vec();
        sorted.sort_unstable();
        let mut values = vec![None; variables as usize + 1];
        for literal in sorted.iter().filter(|literal| literal.variable() <= variables) {
            values[literal.variable() as usize] = Some(!literal.is_negative());
        }
        sorted.windows(2).all(|pair| pair[0] != !pair[1]).then_some(Assumed(values))
    }

    pub fn value(&self, literal: Lit) -> Option<bool> {
        self.0[literal.variable() as usize].map(|value| value != literal.is_negative())
    }
}

/// A property that a circuit lacks. Nodes are counted from 0, as [`Circuit::write`] lists them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StructureFault {
    /// Two children of a conjunction have a variable in common.
    #[error("it is not decomposable: two parts of a conjunction share variable {0}")]
    NotDecomposable(u32),
    /// Two children of this disjunction do not state opposite literals.
    #[error("it is not visibly deterministic: two cases of a disjunction, node {0}, state no opposite literals")]
    NotDeterministic(u32),
    /// A variable is in some children of a disjunction and not in others, or not in the circuit at all.
    #[error("it is not smooth: variable {0} is missing from one of its cases")]
    NotSmooth(u32),
    /// A variable is tested after one that follows it in the order, or twice.
    #[error("it is not ordered: variable {0} is tested out of turn")]
    NotOrdered(u32),
}
