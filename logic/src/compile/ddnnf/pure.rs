//! Pure literals of hidden variables. If the clauses that are left have such a variable with one sign only, then that
//! value loses no assignment to the shown ones. Its clauses go, which may leave further literals pure.
//!
//! The value becomes a leaf but stays off the trail, so that no lemma comes to rest on it.

use certsat_proof_format::Lit;

use super::clauses::Clauses;
use super::trail::{ClauseRef, Trail};

pub(super) struct PureLiterals {
    /// By variable.
    may_be_pure: Vec<bool>,
    /// By literal code: the formula's clauses with it, and how many of those are left. The second is 0 between calls.
    occurrences: Vec<Vec<ClauseRef>>,
    counts: Vec<u32>,
    /// By clause. It is all false between calls.
    is_left: Vec<bool>,
    pending: Vec<Lit>,
}

impl PureLiterals {
    pub fn new(clauses: &Clauses, may_be_pure: Vec<bool>) -> PureLiterals {
        let mut occurrences = vec![Vec::new(); 2 * may_be_pure.len()];
        for clause in 0..clauses.original_count() {
            for literal in clauses.literals(clause).iter().filter(|literal| may_be_pure[literal.variable() as usize]) {
                occurrences[literal.code() as usize].push(clause);
            }
        }
        let (counts, is_left) = (vec![0; occurrences.len()], vec![false; clauses.original_count() as usize]);
        PureLiterals { may_be_pure, occurrences, counts, is_left, pending: Vec::new() }
    }

    /// Takes from the unsatisfied clauses `left` those that pure literals satisfy, and appends these literals to `found`.
    /// `variables` are the open ones of those clauses.
    pub fn eliminate(
        &mut self,
        left: &mut Vec<ClauseRef>,
        variables: &[u32],
        (clauses, trail): (&Clauses, &Trail),
        found: &mut Vec<Lit>,
    ) {
        let PureLiterals { may_be_pure, occurrences, counts, is_left, pending } = self;
        let is_candidate =
            |literal: &&Lit| may_be_pure[literal.variable() as usize] && trail.is_open(literal.variable());
        for &clause in left.iter() {
            is_left[clause as usize] = true;
            for literal in clauses.literals(clause).iter().filter(is_candidate) {
                counts[literal.code() as usize] += 1;
            }
        }
        let candidates = variables.iter().filter(|&&variable| may_be_pure[variable as usize]);
        let literals = candidates.flat_map(|&variable| [false, true].map(|sign| Lit::new(variable, sign)));
        pending.extend(literals.clone().filter(|&literal| counts[(!literal).code() as usize] == 0));
        while let Some(pure) = pending.pop() {
            if counts[pure.code() as usize] == 0 {
                continue;
            }
            found.push(pure);
            for &clause in &occurrences[pure.code() as usize] {
                if std::mem::take(&mut is_left[clause as usize]) {
                    for &literal in clauses.literals(clause).iter().filter(is_candidate) {
                        counts[literal.code() as usize] -= 1;
                        pending.extend((counts[literal.code() as usize] == 0).then_some(!literal));
                    }
                }
            }
        }
        for literal in literals {
            counts[literal.code() as usize] = 0;
        }
        left.retain(|&clause| std::mem::take(&mut is_left[clause as usize]));
    }
}
