//! Craig interpolants from a resolution refutation, by McMillan's rules (CAV 2003).
//!
//! Each clause of the proof gets a formula. A clause of A gets its shared literals, and one of B gets true. A resolvent
//! gets the disjunction of its parents' formulas if the pivot is A's alone, and otherwise their conjunction. The
//! formula of the empty clause is an interpolant.

use certsat_proof_format::{Formula, Lit, Step, StepBatch};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wording::shortest_formula;
use super::{Circuit, Gate, Limits};
use crate::clause::resolution_chain;
use crate::{Error, Expr};

/// A circuit in which equal parts are one node, and obvious redundancy is left out.
struct Formulas {
    circuit: Circuit,
    known: FxHashMap<(bool, Vec<u32>), u32>,
}

impl Formulas {
    fn join(&mut self, is_conjunction: bool, operands: &[u32]) -> u32 {
        /// Merging longer runs into their parents would take quadratic space.
        const MAX_MERGED: usize = 32;
        let is_alike =
            |gate: Gate<'_>| !matches!(gate, Gate::Literal(_)) && matches!(gate, Gate::And(_)) == is_conjunction;
        let mut parts = Vec::new();
        for &operand in operands {
            match self.circuit.gate(operand) {
                gate if is_alike(gate) && gate.children().len() <= MAX_MERGED => parts.extend(gate.children()),
                _ => parts.push(operand),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        let gates: Vec<Gate<'_>> = parts.iter().map(|&part| self.circuit.gate(part)).collect();
        let as_literal = |gate: &Gate<'_>| if let Gate::Literal(literal) = *gate { Some(literal) } else { None };
        let mut literals = Vec::from_iter(gates.iter().filter_map(as_literal));
        literals.sort_unstable();
        let decides = |gate: &Gate<'_>| match *gate {
            Gate::Literal(literal) => literals.binary_search(&!literal).is_ok(),
            other => other.children().is_empty(),
        };
        if gates.iter().any(decides) {
            return self.node(!is_conjunction, Vec::new());
        }
        // Absorption: `a and (a or b)` is `a`.
        let is_absorbed =
            |gate: Gate<'_>| !is_alike(gate) && gate.children().iter().any(|child| parts.binary_search(child).is_ok());
        let kept = parts.iter().zip(&gates).filter(|(_, gate)| !is_absorbed(**gate)).map(|(&part, _)| part);
        match Vec::from_iter(kept) {
            only if only.len() == 1 => only[0],
            kept => self.node(is_conjunction, kept),
        }
    }

    fn node(&mut self, is_conjunction: bool, parts: Vec<u32>) -> u32 {
        *self.known.entry((is_conjunction, parts)).or_insert_with_key(|(_, parts)| {
            let parts = parts.iter().copied();
            if is_conjunction { self.circuit.and(parts) } else { self.circuit.or(parts) }
        })
    }
}

/// A formula on the shared variables that the first `clauses_of_a` clauses entail, and that contradicts the others.
/// `refutation` is an LRAT proof of `formula` without RAT steps.
pub fn interpolant(
    formula: &Formula,
    clauses_of_a: usize,
    refutation: &StepBatch,
    limits: Limits<'_>,
) -> Result<Expr, Error> {
    let of_b: FxHashSet<u32> =
        formula.clauses().skip(clauses_of_a).flatten().map(|literal| literal.variable()).collect();
    super::refuse_too_many(formula.variable_count())?;
    let mut formulas =
        Formulas { circuit: Circuit::new(formula.variable_count(), Default::default()), known: FxHashMap::default() };
    let mut clauses: FxHashMap<u64, (&[Lit], u32)> = FxHashMap::default();
    for (index, clause) in formula.clauses().enumerate() {
        let shared = clause.iter().filter(|literal| index < clauses_of_a && of_b.contains(&literal.variable()));
        let leaves: Vec<u32> = shared.map(|&literal| formulas.circuit.leaf(literal)).collect();
        clauses.insert(index as u64 + 1, (clause, formulas.join(index >= clauses_of_a, &leaves)));
    }
    let unusable = || Error::Unsuitable("the proof is no refutation by resolution".to_owned());
    for step in refutation.steps() {
        let Step::Add { id, literals, hints } = step else { continue };
        let chain = resolution_chain(literals, hints, |id| clauses.get(&id.0).copied());
        let (mut partial, reasons) = chain.ok_or_else(unusable)?;
        let is_shared = |(pivot, _): &(Lit, u32)| of_b.contains(&pivot.variable());
        for run in reasons.chunk_by(|link, next| is_shared(link) == is_shared(next)) {
            let operands = Vec::from_iter(run.iter().map(|link| link.1).chain([partial]));
            partial = formulas.join(is_shared(&run[0]), &operands);
        }
        limits.allow(formulas.circuit.bytes().saturating_mul(6))?;
        if literals.is_empty() {
            return shortest_formula(&formulas.circuit.rooted_at(partial), limits);
        }
        clauses.insert(id.0, (literals, partial));
    }
    Err(unusable())
}
