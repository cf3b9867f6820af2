//! Failed literals in the binary implication graph. Successful probes stay on the trail: a binary implication between
//! two probes would have shown itself in the earlier one, so they cannot conflict, and each edge is followed once.
//!
//! Proof: the two paths from the failed literal, then the conflict.

use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::ClauseRef;
use crate::{Solver, Technique};

const MAX_ROUNDS: usize = 1000;

impl Solver {
    pub(super) fn find_backbone(&mut self) -> OrRefuted {
        let tick_limit = self.stats.ticks + self.budget(self.options.tuning.backbone_effort);
        self.put_binaries_first();
        let implies_something = |literal: Lit| self.watches.of(!literal).first().is_some_and(|watch| watch.is_binary());
        let mut candidates: Vec<Lit> = self.literals().filter(|&literal| implies_something(literal)).collect();
        candidates.sort_by_key(|literal| !self.flags[literal.var()].backbone);
        for _ in 0..MAX_ROUNDS {
            if candidates.is_empty() || self.is_out_of_time(tick_limit) {
                break;
            }
            candidates = self.probe_in_one_stack(candidates, tick_limit)?;
        }
        self.variables().for_each(|var| self.flags[var].backbone = false);
        candidates.iter().for_each(|literal| self.flags[literal.var()].backbone = true);
        self.clean_root()
    }

    /// Returns the candidates that could not be tried, because an earlier probe had made them false.
    fn probe_in_one_stack(&mut self, candidates: Vec<Lit>, tick_limit: u64) -> OrRefuted<Vec<Lit>> {
        let (mut postponed, mut units) = (Vec::new(), Vec::new());
        for literal in candidates {
            if self.trail.is_true(literal) || self.trail.is_false(literal) && self.trail.level_of(literal.var()) == 0 {
                continue;
            }
            if self.trail.is_false(literal) || self.is_out_of_time(tick_limit) {
                postponed.push(literal);
                continue;
            }
            self.trail.decide(literal);
            if let Some(conflict) = self.propagate_binaries(ClauseRef::NONE, None) {
                let failed = self.log_failed_literals(conflict);
                self.undo_probes(self.trail.level() - 1);
                // Assuming the unit keeps later probes from finding it again.
                self.trail.decide(failed[0].0);
                if self.propagate_binaries(ClauseRef::NONE, None).is_some() {
                    self.undo_probes(self.trail.level() - 1);
                }
                units.extend(failed);
            }
        }
        self.undo_probes(0);
        self.stats.credit(Technique::Backbone, units.len());
        units.into_iter().try_for_each(|(unit, id)| self.adopt_unit(unit, id))?;
        self.propagate_root()?;
        Ok(postponed)
    }

    pub(super) fn put_binaries_first(&mut self) {
        for literal in self.literals() {
            let list = self.watches.of_mut(literal);
            let mut binaries = 0;
            for index in 0..list.len() {
                if list[index].is_binary() {
                    list.swap(binaries, index);
                    binaries += 1;
                }
            }
        }
    }
}
