//! A circuit as a figure, with a line for each node. Both start at the root.

use certsat_proof_format::Lit;

use super::{Circuit, Gate};
use crate::Error;
use crate::methods::{Figure, Role, Step};
use crate::syntax::{marked_literal, marked_variable};

const MAX_DRAWN_NODES: usize = 20_000;

/// What there is to show of a circuit.
#[doc(hidden)]
pub struct Drawing {
    /// There is one step for each node of the figure.
    pub steps: Vec<Step>,
    pub figure: Figure,
}

/// A node of a decision diagram. Tests sort before the constants, and before the nodes below them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Test(std::cmp::Reverse<u32>),
    Constant(bool),
}

impl Drawing {
    fn new(circuit: &Circuit, title: &str) -> Result<Drawing, Error> {
        if circuit.node_count() > MAX_DRAWN_NODES {
            let nodes = circuit.node_count();
            return Err(Error::TooLarge(format!("{nodes} nodes are more than the {MAX_DRAWN_NODES} that are drawn")));
        }
        let key = &[
            (Role::Given, "leaf"),
            (Role::Derived, "inner node"),
            (Role::Special, "choice"),
            (Role::Success, "true"),
            (Role::Failure, "false"),
        ];
        Ok(Drawing { steps: Vec::new(), figure: Figure { key, ..Figure::new(title) } })
    }

    fn add(&mut self, label: String, role: Role, text: String, parents: Vec<usize>) {
        let position = self.figure.add(format!("{}. {label}", self.steps.len() + 1), role, self.steps.len());
        self.steps.push(Step { number: Some(position + 1), text, parents, figure: Some(0), ..Step::default() });
    }

    /// Draws the conjunctions and disjunctions. The literals of a conjunction are in its label.
    pub fn of_ddnnf(circuit: &Circuit) -> Result<Drawing, Error> {
        let mut drawing = Drawing::new(circuit, "Conjunctions and decisions")?;
        let literal_at = |node: u32| Lit::from_code(circuit.kinds[node as usize]);
        let cases = circuit.gates().filter(|gate| matches!(gate, Gate::Or(_))).flat_map(Gate::children).copied();
        let mut shown: Vec<u32> = (0..=circuit.root()).filter(|&node| literal_at(node).is_none()).collect();
        shown.extend(cases.chain([circuit.root()]));
        shown.sort_unstable_by_key(|&node| std::cmp::Reverse(node));
        shown.dedup();
        for (position, &node) in shown.iter().enumerate() {
            let gate = circuit.gate(node);
            let is_inlined = |&child: &u32| matches!(gate, Gate::And(_)) && literal_at(child).is_some();
            let (inlined, linked): (Vec<u32>, Vec<u32>) = gate.children().iter().partition(|child| is_inlined(child));
            let below: Vec<usize> = linked.iter().map(|&child| shown.partition_point(|&other| other > child)).collect();
            let literals: Vec<String> = inlined.into_iter().filter_map(literal_at).map(marked_literal).collect();
            let all = [literals.clone(), below.iter().map(|child| format!("[{}]", child + 1)).collect()].concat();
            let (label, role, text) = match gate {
                Gate::Literal(literal) => (marked_literal(literal), Role::Given, marked_literal(literal)),
                Gate::And([]) => ("⊤".to_owned(), Role::Success, "⊤".to_owned()),
                Gate::Or([]) => ("⊥".to_owned(), Role::Failure, "⊥".to_owned()),
                Gate::And(_) if below.is_empty() => (literals.join(" ∧ "), Role::Given, all.join(" ∧ ")),
                Gate::And(_) => {
                    (format!("{} ∧", literals.join(" ∧ ")).trim().to_owned(), Role::Derived, all.join(" ∧ "))
                }
                Gate::Or(cases) => {
                    let on =
                        circuit.decision(cases).map(|literal| format!(" on {}", marked_variable(literal.variable())));
                    (format!("∨{}", on.unwrap_or_default()), Role::Special, all.join(" ∨ "))
                }
            };
            for &child in &below {
                drawing.figure.join(position, child, String::new(), false);
            }
            drawing.add(label, role, text, below);
        }
        Ok(drawing)
    }

    /// Draws an ordered circuit as a decision diagram, with a dashed edge where the variable is false.
    pub fn of_obdd(circuit: &Circuit) -> Result<Drawing, Error> {
        let mut drawing = Drawing::new(circuit, "A solid edge is for true, and a dashed one for false")?;
        let root = match circuit.gate(circuit.root()) {
            Gate::And([]) => Place::Constant(true),
            Gate::Or([]) => Place::Constant(false),
            _ => Place::Test(std::cmp::Reverse(circuit.root())),
        };
        let mut pending = std::collections::BTreeSet::from([root]);
        let mut shown = Vec::new();
        while let Some(place) = pending.pop_first() {
            let test = if let Place::Test(node) = place { Some(Drawing::test_at(circuit, node.0)?) } else { None };
            pending.extend(test.iter().flat_map(|(_, outcomes)| *outcomes));
            shown.push((place, test));
        }
        for (position, &(place, test)) in shown.iter().enumerate() {
            let Some((variable, outcomes)) = test else {
                let (label, role) =
                    if place == Place::Constant(true) { ("⊤", Role::Success) } else { ("⊥", Role::Failure) };
                drawing.add(label.to_owned(), role, label.to_owned(), Vec::new());
                continue;
            };
            let [high, low] = outcomes.map(|outcome| shown.partition_point(|&(other, _)| other < outcome));
            drawing.figure.join(position, low, String::new(), true);
            drawing.figure.join(position, high, String::new(), false);
            let text = format!("if {} then [{}] else [{}]", marked_variable(variable), high + 1, low + 1);
            drawing.add(marked_variable(variable), Role::Derived, text, vec![high, low]);
        }
        Ok(drawing)
    }

    /// The variable that `node` tests, and where it leads if that is true, and if it is false.
    fn test_at(circuit: &Circuit, node: u32) -> Result<(u32, [Place; 2]), Error> {
        let alone = [node];
        let mut variable = 0;
        let mut outcomes = [Place::Constant(false); 2];
        for &case in if let Gate::Or(cases) = circuit.gate(node) { cases } else { &alone } {
            let (test, outcome) = match circuit.gate(case) {
                Gate::And(&[test, rest]) => (circuit.gate(test), Place::Test(std::cmp::Reverse(rest))),
                other => (other, Place::Constant(true)),
            };
            let Gate::Literal(literal) = test else {
                return Err(Error::Unsuitable("this form is no decision diagram".to_owned()));
            };
            variable = literal.variable();
            outcomes[usize::from(literal.is_negative())] = outcome;
        }
        Ok((variable, outcomes))
    }
}
