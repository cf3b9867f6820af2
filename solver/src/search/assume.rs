//! Assumptions are the first decisions, one to a level.
//!
//! Proof: when one is false, the clause of the negated assumptions that imply this cites the reasons between them.

use crate::literal::Lit;
use crate::storage::ClauseRef;
use crate::{Refutation, Solver};

impl Solver {
    pub(super) fn assume(&mut self, assumption: Lit) -> Option<Refutation> {
        match self.trail.value(assumption) {
            0 => self.trail.decide(assumption),
            1.. => self.trail.open_level(Lit::NONE),
            _ => return Some(self.refute_assumption(assumption)),
        }
        None
    }

    fn refute_assumption(&mut self, assumption: Lit) -> Refutation {
        let (var, mut clause) = (assumption.var(), vec![!assumption]);
        let reason = self.trail.reason(var);
        let lemma = if self.trail.level_of(var) == 0 {
            Some(self.proof.unit_ids[var])
        } else if reason == ClauseRef::NONE {
            clause.push(assumption);
            None
        } else {
            self.trace_to_decisions(reason, &mut clause, |_, _| {});
            self.justify(&clause, reason);
            let id = self.proof.add(&clause, &self.numbering);
            self.spent_lemma = Some((id, clause.iter().map(|&literal| self.numbering.external(literal)).collect()));
            Some(id)
        };
        Refutation {
            failed_assumptions: clause.iter().map(|&literal| self.numbering.external(!literal)).collect(),
            lemma,
        }
    }

    /// Appends to `clause` the negated decisions that falsify the false literals of `start`, and shows `visit` every
    /// clause on the way.
    pub(crate) fn trace_to_decisions(
        &mut self,
        start: ClauseRef,
        clause: &mut Vec<Lit>,
        mut visit: impl FnMut(&Solver, ClauseRef),
    ) {
        let mut pending = std::mem::take(&mut self.analysis.resolved);
        pending.push(start);
        while let Some(reason) = pending.pop() {
            self.stats.ticks += 1;
            visit(self, reason);
            for &literal in self.arena.literals(reason) {
                let var = literal.var();
                if self.analysis.marks[var] == 0 && self.trail.is_false(literal) && self.trail.level_of(var) > 0 {
                    self.analysis.marks[var] = super::analyse::SEEN;
                    self.analysis.seen.push(var);
                    match self.trail.reason(var) {
                        ClauseRef::NONE => clause.push(literal),
                        reason => pending.push(reason),
                    }
                }
            }
        }
        self.analysis.resolved = pending;
        self.analysis.clear(&self.trail);
    }
}
