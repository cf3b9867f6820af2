//! On-the-fly strengthening: when a resolvent in conflict analysis is a subset of the reason just used, it replaces
//! that reason and becomes the conflict.
//!
//! Proof: the resolvent cites the chain so far.

use std::cmp::Reverse;

use crate::literal::Lit;
use crate::storage::ClauseRef;
use crate::{Solver, Technique};

impl Solver {
    /// Returns the new conflict.
    pub(super) fn strengthen_reason(&mut self, pivot: Lit) -> ClauseRef {
        self.stats.credit(Technique::Strengthen, 1);
        let (reason, old_conflict) = (self.trail.reason(pivot.var()), self.analysis.resolved[0]);
        let mut resolvent = std::mem::take(&mut self.analysis.learned);
        resolvent.clear();
        resolvent
            .extend(self.arena.literals(reason)[1..].iter().filter(|literal| self.trail.level_of(literal.var()) > 0));
        resolvent.sort_unstable_by_key(|literal| Reverse(self.trail.level_of(literal.var())));
        self.cite_resolved();
        let shorter = self.derive_clause(&resolvent, self.arena.kind(reason));
        self.watch(shorter);
        self.retire(reason);

        // After a single resolution, the resolvent may be a subset of the conflict too.
        let above_root = |literal: &&Lit| self.trail.level_of(literal.var()) > 0;
        if self.analysis.resolved.len() == 2
            && self.arena.literals(old_conflict).iter().filter(above_root).count() > resolvent.len()
        {
            if !self.arena.is_learned(old_conflict) {
                self.make_irredundant(shorter);
            }
            self.retire(old_conflict);
        }
        self.analysis.learned = resolvent;
        self.analysis.clear(&self.trail);
        shorter
    }
}
