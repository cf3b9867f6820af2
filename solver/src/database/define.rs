//! Writes the clauses that define a fresh variable. They are blocked, which is all that the kernel asks.
//!
//! lrat-trim takes only OR gates of two or more inputs. So in a proof that it may see, the gate is first built as a sum
//! of products, and its clauses are derived from that. The search does not notice the difference.

use certsat_proof_format::ClauseId;

use super::Database;
use crate::literal::ExternalLit;
use crate::proof::ProofLog;

type Clause = Vec<ExternalLit>;

/// Each clause starts with the variable, and clashes with all those that have it in the other sign. Returns their ids.
pub(crate) fn write_definition(db: &mut Database, clauses: &[Clause]) -> Vec<ClauseId> {
    let first = clauses[0][0];
    let sum = if clauses.iter().filter(|clause| clause[0] == first).count() == 1 { !first } else { first };
    if !db.proof.needs_primers() {
        return write_blocked(&mut db.proof, sum, clauses);
    }
    let upward = Vec::from_iter(clauses.iter().filter(|clause| clause[0] == sum));
    let mut factors = Vec::new();
    for clause in &upward {
        factors.push(match clause[1..] {
            [only] => Factor { literal: only, gate: None },
            ref rest => {
                let literal = db.reserve_name();
                Factor { literal, gate: Some(OrGate::write(&mut db.proof, literal, rest)) }
            }
        });
    }
    let top = OrGate::write(&mut db.proof, sum, &Vec::from_iter(factors.iter().map(|factor| !factor.literal)));
    let mut ids = Vec::new();
    for clause in clauses {
        let mut hints = db.proof.hints();
        if let Some(index) = upward.iter().position(|&own| own == clause) {
            hints.extend([top.ids[index]].into_iter().chain(factors[index].gate.as_ref().map(OrGate::long_clause)));
        } else {
            hints.extend(factors.iter().filter_map(|factor| Some(factor.gate.as_ref()?.reason_against(clause))));
            hints.extend([top.long_clause()]);
        }
        ids.push(db.proof.add(clause, hints));
    }
    for gate in factors.into_iter().filter_map(|factor| factor.gate).chain([top]) {
        gate.delete(&mut db.proof);
    }
    ids
}

/// It is true where a clause of the sum is satisfied without the sum.
struct Factor {
    literal: ExternalLit,
    gate: Option<OrGate>,
}

/// There is a binary clause for each input, and then the long one.
struct OrGate {
    clauses: Vec<Clause>,
    ids: Vec<ClauseId>,
}

impl OrGate {
    fn write(proof: &mut ProofLog, output: ExternalLit, inputs: &[ExternalLit]) -> OrGate {
        let binaries = inputs.iter().map(|&input| vec![output, !input]);
        let clauses = Vec::from_iter(binaries.chain([[&[!output], inputs].concat()]));
        OrGate { ids: write_blocked(proof, output, &clauses), clauses }
    }

    fn long_clause(&self) -> ClauseId {
        self.ids[self.ids.len() - 1]
    }

    /// The binary clause that makes the output true where `clause` is false.
    fn reason_against(&self, clause: &[ExternalLit]) -> ClauseId {
        self.ids[self.clauses.iter().position(|binary| clause.contains(&binary[1])).expect("the clauses clash")]
    }

    fn delete(self, proof: &mut ProofLog) {
        for (id, clause) in self.ids.into_iter().zip(self.clauses) {
            proof.delete(id, clause);
        }
    }
}

fn write_blocked(proof: &mut ProofLog, pure: ExternalLit, clauses: &[Clause]) -> Vec<ClauseId> {
    let (mut ids, mut upward) = (vec![ClauseId(0); clauses.len()], Vec::new());
    for (id, clause) in ids.iter_mut().zip(clauses).filter(|(_, clause)| clause[0] == pure) {
        let none = proof.hints();
        *id = proof.add(clause, none);
        upward.push(*id);
    }
    for (id, clause) in ids.iter_mut().zip(clauses).filter(|(_, clause)| clause[0] != pure) {
        *id = proof.close_definition(clause, upward.iter().copied());
    }
    ids
}
