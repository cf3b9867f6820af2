//! Reduction: delete the learned clauses that are least likely to be used again.

use std::cmp::Reverse;

use super::schedule::slow_log;
use crate::solver::OrRefuted;
use crate::storage::{Arena, ClauseRef};
use crate::{Solver, Technique};

impl Solver {
    pub(super) fn reduce_learned_clauses(&mut self) -> OrRefuted {
        let interval = self.options.tuning.reduce_interval as f64;
        let horizon = self.horizon() as f64;
        self.schedule.reduce.advance(self.stats.conflicts, |runs| interval * (runs as f64).sqrt().min(horizon));
        self.run(Technique::Reduce, |solver| {
            solver.retire_useless_clauses();
            if solver.has_new_units() {
                return solver.clean_root();
            }
            solver.collect_garbage();
            Ok(())
        })?;
        self.compact_if_sparse()
    }

    /// The longest call so far, in basic intervals. A long search needs ever more clauses, and keeps them longer. Many
    /// short calls do not, and their memory must not grow.
    fn horizon(&self) -> u64 {
        let longest = self.schedule.longest_call.max(self.stats.conflicts - self.schedule.conflicts_at_call);
        1 + longest / self.options.tuning.reduce_interval
    }

    fn retire_useless_clauses(&mut self) {
        let forgotten = u64::from(Arena::JUST_USED).saturating_sub(1 + self.horizon());
        let ([tier1, _], [_, tier2]) = (self.tiers.limits(false), self.tiers.limits(true));
        let (mut cursor, mut candidates) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.next_live(&mut cursor) {
            if !self.arena.is_learned(clause) {
                continue;
            }
            let (glue, recent_use) = (self.arena.glue(clause), self.arena.recent_use(clause));
            self.arena.set_recent_use(clause, recent_use.saturating_sub(1));
            let earns_its_place = glue <= tier1 && u64::from(recent_use) > forgotten
                || glue <= tier2 && recent_use >= Arena::JUST_USED - 1;
            if !earns_its_place && !self.trail.is_reason(clause, &self.arena) {
                candidates.push((Reverse(u64::from(glue) << 32 | self.arena.len(clause) as u64), clause));
            }
        }
        // Half go at first, and more as the run goes on.
        let final_share = self.options.tuning.reduce_percent as f64 / 100.0;
        let share = final_share - (final_share - 0.5) / slow_log(self.schedule.reduce.runs);
        let count = (share * candidates.len() as f64) as usize;
        if count < candidates.len() {
            candidates.select_nth_unstable(count);
            candidates.truncate(count);
        }
        self.stats.credit(Technique::Reduce, candidates.len());
        candidates.into_iter().for_each(|(_, clause)| self.retire(clause));
    }
}
