//! Checking any tool's CPOG or SCPOG. The kernel gets the formula and the clauses that define each node, and confirms
//! the lemmas and the root. The graph is built beside it, and is then shown to imply the formula as our own circuits are.

use certsat_checker::steps::{Fault, Rule, StepChecker};
use certsat_logic::Error;
use certsat_logic::compile::{Circuit, Projection};
use certsat_proof_format::{
    ClauseId, CpogReader, CpogStep, Diagnostic, Formula, Hint, Input, Lit, Place, ReadError, display_clause,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::entailment::confirm_implied;
use crate::options::{KnowledgeError, Options, Outcome, rejected};

const STEPS_BETWEEN_POLLS: u64 = 1024;

#[derive(Clone, Copy)]
struct Node {
    position: u32,
    /// Whether a hidden literal lies below it outside a Skolem node. A lemma may need such a node, but no root.
    shows_hidden: bool,
}

struct Graph {
    kernel: StepChecker,
    circuit: Circuit,
    nodes: FxHashMap<u32, Node>,
    input_count: u64,
    /// The ids that a lemma has had which rests on the formula. Any other follows from the definitions alone.
    dependent: FxHashSet<ClauseId>,
    has_skolem_nodes: bool,
    /// The root's name, once it is given.
    root: Option<Option<Lit>>,
    /// The clauses of at most one literal that the kernel has had, by that literal.
    units: FxHashSet<Option<Lit>>,
}

/// The d-DNNF of a certificate that is accepted, which is equivalent to the projection of `formula`.
pub(crate) fn certified_circuit(
    formula: &Formula,
    projection: &Projection,
    certificate: Input,
    options: &Options,
) -> Outcome<Circuit> {
    let file = certificate.name().to_owned();
    let at = |place, error| match error {
        KnowledgeError::Rejected(why) => rejected(Diagnostic::new(&file, place, why)),
        KnowledgeError::Read(ReadError::Malformed(fault)) => rejected(fault),
        KnowledgeError::Logic(Error::Unsuitable(why)) => {
            Error::Unsuitable(Diagnostic::new(&file, place, why).to_string()).into()
        }
        other => other,
    };
    let (mut graph, mut reader) = (Graph::new(formula, projection)?, CpogReader::new(certificate));
    let mut steps = 0u64;
    while let Some((step, place)) = reader.next_step().map_err(|error| at(Place::File, error.into()))? {
        graph.take(step, &reader.literals, &reader.hints).map_err(|error| at(place, error))?;
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_POLLS) {
            options.within_limits(|limits| limits.allow(graph.circuit.bytes().saturating_mul(9)))?;
        }
    }
    let confirm = || {
        let circuit = graph.into_implied_circuit()?;
        circuit.check_decomposability().map_err(|fault| rejected(format!("the graph is refused: {fault}")))?;
        let converse =
            options.within_limits(|limits| confirm_implied(&circuit, &Vec::from_iter(formula.clauses()), limits));
        converse.map_err(|error| match error {
            KnowledgeError::Rejected(why) => rejected(format!("the graph is refused: {why}")),
            other => other,
        })?;
        Ok(circuit.projected(formula.variable_count()))
    };
    confirm().map_err(|error| at(Place::File, error))
}

fn refused(what: String, fault: Fault) -> KnowledgeError {
    match fault {
        Fault::TooLarge | Fault::Private => Error::TooLarge(format!("{what}: it is past the kernel's limits")).into(),
        Fault::SharedPivot => rejected(format!("{what}\n{}", Fault::NoContradiction)),
        _ => rejected(format!("{what}\n{fault}")),
    }
}

impl Graph {
    fn new(formula: &Formula, projection: &Projection) -> Outcome<Graph> {
        let mut graph = Graph {
            kernel: StepChecker::growing(),
            circuit: Circuit::new(formula.variable_count(), projection.clone()),
            nodes: FxHashMap::default(),
            input_count: formula.clause_count() as u64,
            dependent: FxHashSet::default(),
            has_skolem_nodes: false,
            root: None,
            units: FxHashSet::default(),
        };
        for (id, clause) in (1..).zip(formula.clauses()) {
            graph.add_given(ClauseId(id), clause)?;
        }
        Ok(graph)
    }

    fn take(&mut self, step: CpogStep, literals: &[Lit], hints: &[Hint]) -> Outcome<()> {
        match step {
            CpogStep::Root(root) if self.root.replace(root).is_some() => Err(rejected("a second root")),
            CpogStep::Root(_) => Ok(()),
            CpogStep::Product(id, node) => self.add_product(id, node, literals),
            CpogStep::Sum(id, node) => self.add_sum(id, node, [literals[0], literals[1]], hints),
            CpogStep::Skolem(id, node) => self.add_skolem(id, node, literals),
            CpogStep::Lemma(id) => self.add_lemma(id, literals, hints),
            CpogStep::DeleteImplied(id) => self.delete_implied(id, hints),
            CpogStep::Delete => hints.iter().try_for_each(|listed| self.delete(listed.clause()).map(drop)),
        }
    }

    fn add_given(&mut self, id: ClauseId, clause: &[Lit]) -> Outcome<()> {
        self.kernel.add_input(id, clause).map_err(|fault| refused(format!("clause {id} is refused"), fault))?;
        self.note_if_unit(clause);
        Ok(())
    }

    fn note_if_unit(&mut self, clause: &[Lit]) {
        if clause.iter().all(|&literal| literal == clause[0]) {
            self.units.insert(clause.first().copied());
        }
    }

    fn rests_on_formula(&self, hints: &[Hint]) -> bool {
        hints.iter().any(|hint| hint.clause().0 <= self.input_count || self.dependent.contains(&hint.clause()))
    }

    fn add_lemma(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint]) -> Outcome<()> {
        let does_not_follow =
            |fault| refused(format!("lemma {id}, {}, does not follow", display_clause(literals)), fault);
        if self.kernel.add(id, literals, hints).map_err(does_not_follow)? == Rule::Rat {
            return Err(does_not_follow(Fault::NoContradiction));
        } else if self.rests_on_formula(hints) {
            self.dependent.insert(id);
        }
        self.note_if_unit(literals);
        Ok(())
    }

    fn delete(&mut self, id: ClauseId) -> Outcome<Vec<Lit>> {
        let clause =
            self.kernel.clause(id).ok_or_else(|| rejected(format!("clause {id} is deleted, but is not there")))?;
        self.kernel.delete(id);
        Ok(clause)
    }

    /// The count does not rest on this, since the converse is found anew. The kernel lacks a Skolem node's clauses for it.
    fn delete_implied(&mut self, id: ClauseId, hints: &[Hint]) -> Outcome<()> {
        let clause = self.delete(id)?;
        let implied = if self.has_skolem_nodes { Ok(()) } else { self.kernel.implies(&clause, hints) };
        implied.map_err(|fault| {
            refused(format!("clause {id}, {}, does not follow from the rest", display_clause(&clause)), fault)
        })
    }

    fn node_of(&mut self, literal: Lit) -> Outcome<Node> {
        if literal.variable() <= self.circuit.variable_count() {
            let shows_hidden = self.circuit.projection().hides(literal.variable());
            return Ok(Node { position: self.circuit.leaf(literal), shows_hidden });
        }
        match self.nodes.get(&literal.variable()) {
            None => Err(rejected(format!("{literal} is neither a variable of the formula nor a node so far"))),
            Some(&node) if !literal.is_negative() => Ok(node),
            Some(node) if self.circuit.gate(node.position).children().is_empty() => {
                Ok(Node { position: self.circuit.or([]), shows_hidden: false })
            }
            Some(_) => Err(Error::Unsuitable(format!("{literal} negates a node, which is not supported")).into()),
        }
    }

    /// The positions of the nodes for `literals`, and whether any shows a hidden literal.
    fn children(&mut self, literals: &[Lit]) -> Outcome<(Vec<u32>, bool)> {
        let nodes = literals.iter().map(|&literal| self.node_of(literal)).collect::<Outcome<Vec<Node>>>()?;
        Ok((nodes.iter().map(|node| node.position).collect(), nodes.iter().any(|node| node.shows_hidden)))
    }

    /// A definition excludes no assignment to the variables before it, as long as its own variable is new.
    fn define(&mut self, name: Lit, node: Node) -> Outcome<()> {
        let is_fresh = !name.is_negative() && name.variable() > self.circuit.variable_count();
        match is_fresh && self.nodes.insert(name.variable(), node).is_none() {
            true => Ok(()),
            false => Err(rejected(format!("{name} cannot name a node: that takes a variable which is new"))),
        }
    }

    fn add_product(&mut self, id: ClauseId, name: Lit, parts: &[Lit]) -> Outcome<()> {
        let (children, shows_hidden) = self.children(parts)?;
        let position = self.circuit.and(children);
        self.define(name, Node { position, shows_hidden })?;
        self.add_conjunction(id, name, parts)
    }

    /// Gives the kernel the clauses by which `whole` is the conjunction of `parts`.
    fn add_conjunction(&mut self, id: ClauseId, whole: Lit, parts: &[Lit]) -> Outcome<()> {
        self.add_given(id, &Vec::from_iter([whole].into_iter().chain(parts.iter().map(|&part| !part))))?;
        (id.0 + 1..).zip(parts).try_for_each(|(id, &part)| self.add_given(ClauseId(id), &[!whole, part]))
    }

    fn add_sum(&mut self, id: ClauseId, name: Lit, cases: [Lit; 2], hints: &[Hint]) -> Outcome<()> {
        let (children, shows_hidden) = self.children(&cases)?;
        let (denials, what) =
            (cases.map(|case| !case), || format!("the cases of sum {name} are not shown to exclude each other"));
        if self.rests_on_formula(hints) {
            return Err(rejected(format!(
                "{}\nthe hints may rest only on the nodes' clauses, not on the formula",
                what()
            )));
        }
        self.kernel.implies(&denials, hints).map_err(|fault| refused(what(), fault))?;
        let position = self.circuit.or(children);
        self.define(name, Node { position, shows_hidden })?;
        self.add_conjunction(id, !name, &denials)
    }

    /// To the kernel it is true, as it is in the projection.
    fn add_skolem(&mut self, id: ClauseId, name: Lit, values: &[Lit]) -> Outcome<()> {
        if let Some(shown) = values.iter().find(|value| !self.circuit.projection().hides(value.variable())) {
            return Err(rejected(format!(
                "Skolem node {name} sets {shown}, which the projection does not leave out\nis this a proof for another projection?"
            )));
        }
        let (children, _) = self.children(values)?;
        let position = self.circuit.and(children);
        self.has_skolem_nodes = true;
        self.define(name, Node { position, shows_hidden: false })?;
        self.add_given(id, &[name])
    }

    /// The graph below the root, which the formula has been shown to imply.
    fn into_implied_circuit(mut self) -> Outcome<Circuit> {
        const ADVICE: &str = "the proof may have been cut short";
        let root = match self.root.ok_or_else(|| rejected(format!("no `r` line names the root\n{ADVICE}")))? {
            _ if self.units.contains(&None) => return Ok(self.circuit.as_constant(false)),
            Some(root) if self.units.contains(&Some(root)) => self.node_of(root)?,
            Some(root) => return Err(rejected(format!("the unit of the root, {root}, is never derived\n{ADVICE}"))),
            None => return Err(rejected(format!("the empty clause is never derived\n{ADVICE}"))),
        };
        if root.shows_hidden {
            return Err(rejected("the graph has a variable that the projection leaves out, outside any Skolem node"));
        }
        Ok(self.circuit.rooted_at(root.position))
    }
}
