//! Raising the priority of the variables behind a conflict.

use super::analyse::SEEN;
use crate::Solver;
use crate::literal::{Lit, Var};
use crate::storage::ClauseRef;

/// Reasons may add at most this many times the variables that analysis met.
const MAX_REASON_GROWTH: usize = 10;

impl Solver {
    /// Where decisions are few and propagation is deep, the causes of the learned literals deserve a bump as well.
    pub(super) fn add_reasons_to_bumps(&mut self, learned: &[Lit]) {
        let Solver { analysis, trail, arena, .. } = self;
        let rate = self.schedule.averages.decisions_per_conflict.value();
        if rate >= self.options.tuning.reason_bump_rate as f64 || analysis.reason_bumping.skips_turn() {
            return;
        }
        let before = analysis.seen.len();
        for var in learned.iter().map(|literal| literal.var()).filter(|&var| trail.reason(var) != ClauseRef::NONE) {
            self.stats.ticks += u64::from(!trail.has_binary_reason(var));
            for cause in trail.antecedents(var, arena).iter().map(|cause| cause.var()) {
                if analysis.marks[cause] & SEEN == 0 && trail.level_of(cause) > 0 {
                    analysis.marks[cause] |= SEEN;
                    analysis.seen.push(cause);
                }
            }
            if analysis.seen.len() > MAX_REASON_GROWTH * before {
                analysis.touched.extend(analysis.seen.drain(before..));
                return analysis.reason_bumping.record(false);
            }
        }
        analysis.reason_bumping.record(true);
    }

    pub(super) fn bump_seen_variables(&mut self) {
        let Solver { analysis, heap, queue, .. } = self;
        if self.schedule.mode.is_stable {
            analysis.seen.iter().for_each(|&var| heap.bump(var));
            return heap.decay(1.0 - self.options.tuning.score_decay as f64 / 1000.0);
        }
        // Moving them in their old order keeps that order among them.
        queue.reserve_stamps(analysis.seen.len());
        analysis.sort_keys.clear();
        analysis
            .sort_keys
            .extend(analysis.seen.iter().map(|&var| u64::from(queue.stamp(var)) << 32 | u64::from(var.0)));
        analysis.sort_keys.sort_unstable();
        analysis.sort_keys.iter().for_each(|&key| queue.move_to_front(Var(key as u32)));
    }
}
