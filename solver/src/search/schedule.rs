//! When each periodic task of the search is due.

use super::average::Averages;
use super::mode::Mode;
use super::restart::Restarts;
use crate::options::Tuning;

/// log10(n + 9): 1 for the first run, and growing very slowly.
pub(crate) fn slow_log(count: u64) -> f64 {
    ((count + 9) as f64).log10()
}

/// A task that is due at some number of conflicts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timer {
    pub runs: u64,
    due: u64,
}

impl Timer {
    pub fn due_at(due: u64) -> Timer {
        Timer { runs: 0, due }
    }

    #[inline]
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.due
    }

    /// Counts a run, and schedules the next after `interval` of the number of runs.
    pub fn advance(&mut self, conflicts: u64, interval: impl FnOnce(u64) -> f64) {
        self.runs += 1;
        self.due = conflicts.saturating_add((interval(self.runs) as u64).max(1));
    }
}

/// Lets a technique skip more turns the longer it is fruitless.
#[derive(Clone, Copy, Default)]
pub(crate) struct BackOff {
    penalty: u32,
    turns_to_skip: u32,
}

impl BackOff {
    pub fn skips_turn(&mut self) -> bool {
        let skips = self.turns_to_skip > 0;
        self.turns_to_skip -= u32::from(skips);
        skips
    }

    pub fn record(&mut self, useful: bool) {
        self.penalty = if useful { self.penalty / 2 } else { self.penalty.saturating_add(1) };
        self.turns_to_skip = self.penalty;
    }
}

pub(crate) struct Schedule {
    pub mode: Mode,
    pub restarts: Restarts,
    /// Those of the current mode.
    pub averages: Averages,
    pub reduce: Timer,
    pub reorder: Timer,
    pub rephase: Timer,
    pub random_decisions: Timer,
    /// Decisions are random until this many conflicts.
    pub random_until: u64,
    pub search_ticks_at_walk: u64,
    pub decisions_at_conflict: u64,
    pub conflicts_at_call: u64,
    /// In conflicts, of the calls that have ended.
    pub longest_call: u64,
}

impl Schedule {
    pub fn new(tuning: &Tuning) -> Schedule {
        Schedule {
            mode: Mode::new(tuning),
            restarts: Restarts::default(),
            averages: Averages::default(),
            reduce: Timer::due_at(tuning.reduce_interval),
            reorder: Timer::due_at(tuning.reorder_interval),
            rephase: Timer::due_at(tuning.rephase_interval),
            random_decisions: Timer::due_at(tuning.random_decision_interval),
            random_until: 0,
            search_ticks_at_walk: 0,
            decisions_at_conflict: 0,
            conflicts_at_call: 0,
            longest_call: 0,
        }
    }

    pub fn start_call(&mut self, conflicts: u64) {
        self.longest_call =
            self.longest_call.max(conflicts - std::mem::replace(&mut self.conflicts_at_call, conflicts));
    }
}
