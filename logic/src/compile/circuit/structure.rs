//! The properties that make a circuit's queries easy, read off its shape.

use certsat_proof_format::Lit;

use super::{Circuit, Gate};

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

/// The variables below each node, for one block of variables at a time. Whole sets would take quadratic memory.
pub(super) struct Block<'a> {
    variables: &'a [u32],
    pub below: &'a [u128],
}

impl Block<'_> {
    pub fn members(&self, mut set: u128) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let member = self.variables.get(set.trailing_zeros() as usize);
            set &= set.wrapping_sub(1);
            member.copied()
        })
    }
}

impl Circuit {
    /// The variables that have a leaf, in rising order.
    pub(in crate::compile) fn occurring(&self) -> Vec<u32> {
        let literals = self.kinds.iter().filter_map(|&kind| Lit::from_code(kind));
        let mut variables: Vec<u32> = literals.map(Lit::variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub(super) fn for_each_block<E>(&self, mut visit: impl FnMut(Block<'_>) -> Result<(), E>) -> Result<(), E> {
        let mut below: Vec<u128> = Vec::with_capacity(self.node_count());
        for variables in self.occurring().chunks(u128::BITS as usize) {
            below.clear();
            let range = variables[0]..=variables[variables.len() - 1];
            for gate in self.gates() {
                below.push(match gate {
                    Gate::Literal(literal) if range.contains(&literal.variable()) => {
                        1 << variables.partition_point(|&other| other < literal.variable())
                    }
                    _ => gate.children().iter().fold(0, |set, &child| set | below[child as usize]),
                });
            }
            visit(Block { variables, below: &below })?;
        }
        Ok(())
    }

    /// Confirms that the parts of each conjunction share no variable, and that the cases of each disjunction state
    /// opposite literals. It takes one pass for each 128 variables.
    pub fn check_structure(&self) -> Result<(), StructureFault> {
        self.for_each_block(|block| {
            for gate in self.gates().filter(|gate| matches!(gate, Gate::And(_))) {
                let (mut seen, mut twice) = (0, 0);
                for &child in gate.children() {
                    twice |= seen & block.below[child as usize];
                    seen |= block.below[child as usize];
                }
                block.members(twice).try_for_each(|variable| Err(StructureFault::NotDecomposable(variable)))?;
            }
            Ok(())
        })?;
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
        self.for_each_block(|block| {
            for (gate, all) in self.gates().zip(block.below).filter(|(gate, _)| matches!(gate, Gate::Or(_))) {
                let missing = gate.children().iter().fold(0, |set, &case| set | all & !block.below[case as usize]);
                block.members(missing).try_for_each(|variable| Err(StructureFault::NotSmooth(variable)))?;
            }
            Ok(())
        })?;
        match self.absent().next() {
            Some(variable) if self.gate(self.root()) != Gate::Or(&[]) => Err(StructureFault::NotSmooth(variable)),
            _ => Ok(()),
        }
    }

    /// The declared variables that have no leaf.
    pub(super) fn absent(&self) -> impl Iterator<Item = u32> + use<> {
        let occurring = self.occurring();
        (1..=self.variables).filter(move |variable| occurring.binary_search(variable).is_err())
    }

    /// Confirms that each conjunction is a literal and one part whose variables all come later in `order`.
    pub fn check_order(&self, order: &[u32]) -> Result<(), StructureFault> {
        let mut ranks = vec![usize::MAX; self.variables as usize + 1];
        order.iter().enumerate().for_each(|(rank, &variable)| ranks[variable as usize] = rank);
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
    pub(super) fn decision(&self, cases: &[u32]) -> Option<Lit> {
        let &[first, second] = cases else { return None };
        let opening =
            |case: u32| Lit::from_code(self.kinds[*self.gate(case).children().first().unwrap_or(&case) as usize]);
        let is_conjunctive = |case: u32| !matches!(self.gate(case), Gate::Or(_));
        if let Some(literal) = opening(first)
            && opening(second) == Some(!literal)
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
        let (mut literals, mut pending, mut seen) = (Vec::new(), vec![node], rustc_hash::FxHashSet::default());
        while let Some(next) = pending.pop() {
            match self.gate(next) {
                Gate::Literal(literal) => literals.push(literal),
                Gate::And(parts) if seen.insert(next) => pending.extend(parts),
                _ => {}
            }
        }
        literals
    }
}
