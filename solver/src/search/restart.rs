//! Restarts: in focused mode when the glue of learned clauses rises, in stable mode by the Luby sequence.

use super::schedule::slow_log;
use crate::{Preset, Solver};

/// The Luby sequence starts over at this term.
const LONGEST_STABLE_RUN: u64 = 1 << 10;
/// What the preset for satisfiable formulas adds to the gap between focused restarts.
const PATIENT_GAP: u64 = 50;

pub(crate) struct Restarts {
    /// No restart comes before this many conflicts.
    earliest: u64,
    /// Knuth's "reluctant doubling" pair, whose second member runs through the Luby sequence.
    luby: (u64, u64),
}

impl Default for Restarts {
    fn default() -> Restarts {
        Restarts { earliest: 1, luby: (1, 1) }
    }
}

impl Solver {
    #[inline]
    pub(super) fn restart_is_due(&self) -> bool {
        let (schedule, margin) = (&self.schedule, 1.0 + self.options.tuning.restart_margin as f64 / 100.0);
        self.stats.conflicts >= schedule.restarts.earliest
            && self.trail.level() as usize > self.assumptions.len()
            && (schedule.mode.is_stable
                || schedule.averages.recent_glue.value() >= margin * schedule.averages.long_run_glue.value())
    }

    pub(super) fn restart(&mut self) {
        self.stats.restarts += 1;
        self.update_target_phases(self.trail.literals.len());
        let level = self.reusable_level();
        self.backtrack(level);
        let (index, term) = self.schedule.restarts.luby;
        self.schedule.restarts.luby = match term {
            LONGEST_STABLE_RUN => (1, 1),
            _ if index & index.wrapping_neg() == term => (index + 1, 1),
            _ => (index, 2 * term),
        };
        self.schedule_restart();
    }

    pub(super) fn reset_restarts(&mut self) {
        self.schedule.restarts.luby = (1, 1);
        self.schedule_restart();
    }

    fn schedule_restart(&mut self) {
        let gap = if self.schedule.mode.is_stable {
            self.options.tuning.stable_restart_interval * self.schedule.restarts.luby.1
        } else {
            let patience = if self.options.preset == Preset::Satisfiable { PATIENT_GAP } else { 0 };
            patience + (slow_log(self.stats.restarts) as u64).max(1)
        };
        self.schedule.restarts.earliest = self.stats.conflicts + gap;
    }

    /// The leading decisions that outrank the next one would only be made again.
    fn reusable_level(&mut self) -> u32 {
        let next = self.next_variable();
        let outranks = |var| match self.schedule.mode.is_stable {
            true => self.heap.score(var) > self.heap.score(next),
            false => self.queue.stamp(var) > self.queue.stamp(next),
        };
        let free = &self.trail.levels[self.assumptions.len()..];
        (self.assumptions.len() + free.iter().take_while(|level| outranks(level.decision.var())).count()) as u32
    }
}
