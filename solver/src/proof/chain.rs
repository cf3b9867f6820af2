//! Hints from the trail: a depth-first walk over reasons that cites each one after those it depends on.

use certsat_proof_format::Hint;

use super::ProofLog;
use crate::Solver;
use crate::literal::{Lit, Var};
use crate::search::Trail;
use crate::storage::{Arena, ClauseRef};

#[derive(Clone, Copy)]
pub(super) enum Visit {
    Enter(Var),
    Leave(ClauseRef),
}

impl ProofLog {
    /// Cites what a checker needs to reach the trail's value of `var` from the variables that are settled.
    #[inline]
    pub fn cite_implication(&mut self, var: Var, trail: &Trail, arena: &Arena) {
        if self.stamps[var] == self.stamp {
            return;
        }
        self.pending.push(Visit::Enter(var));
        while let Some(visit) = self.pending.pop() {
            match visit {
                Visit::Leave(reason) => self.chain.push(Hint::propagate(arena.id(reason))),
                Visit::Enter(var) if trail.level_of(var) == 0 => self.cite_unit(var),
                Visit::Enter(var) if self.settle(var) => {
                    arena.prefetch(trail.reason(var));
                    self.pending.push(Visit::Leave(trail.reason(var)));
                    for cause in trail.antecedents(var, arena) {
                        if self.stamps[cause.var()] != self.stamp {
                            self.pending.push(Visit::Enter(cause.var()));
                        }
                    }
                }
                Visit::Enter(_) => {}
            }
        }
    }
}

impl Solver {
    /// Cites the chain for `lemma`, whose negation leads through the trail's reasons to `conflict`.
    pub(crate) fn justify(&mut self, lemma: &[Lit], conflict: ClauseRef) {
        self.cite_causes(lemma, conflict);
        self.proof.cite(self.arena.id(conflict));
    }

    /// Cites what makes the literals of `clause` false once `lemma` is negated.
    pub(crate) fn cite_causes(&mut self, lemma: &[Lit], clause: ClauseRef) {
        if self.proof.wants_hints() {
            lemma.iter().for_each(|literal| _ = self.proof.settle(literal.var()));
            for literal in self.arena.literals(clause) {
                self.proof.cite_implication(literal.var(), &self.trail, &self.arena);
            }
        }
    }

    /// Cites `clause`, after the units for its literals that are false at the root.
    pub(crate) fn cite_with_units(&mut self, clause: ClauseRef) {
        if self.proof.wants_hints() {
            for &literal in self.arena.literals(clause) {
                if self.trail.is_false(literal) && self.trail.level_of(literal.var()) == 0 {
                    self.proof.cite_unit(literal.var());
                }
            }
            self.proof.cite(self.arena.id(clause));
        }
    }
}
