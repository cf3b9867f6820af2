//! The two modes of the search. Focused mode restarts often and chases recent conflicts, which suits refutations.
//! Stable mode stays near its best assignment, which suits models. They alternate, with equal shares of ticks.

use super::average::Averages;
use super::schedule::{Timer, slow_log};
use crate::options::Tuning;
use crate::{Preset, Solver};

pub(crate) struct Mode {
    pub is_stable: bool,
    /// Ends focused mode; its runs count the focused phases so far.
    pub focused: Timer,
    search_ticks_at_start: u64,
    /// Ends stable mode. Counted in all ticks, and put off by those that the search did not spend.
    stable_until: u64,
    stable_budget: u64,
    idle_averages: Averages,
}

impl Mode {
    pub fn new(tuning: &Tuning) -> Mode {
        Mode {
            is_stable: false,
            focused: Timer::due_at(tuning.mode_interval),
            search_ticks_at_start: 0,
            stable_until: 0,
            stable_budget: 0,
            idle_averages: Averages::default(),
        }
    }
}

impl Solver {
    #[inline]
    pub(super) fn mode_switch_is_due(&mut self) -> bool {
        let mode = &mut self.schedule.mode;
        if !mode.is_stable {
            return mode.focused.is_due(self.stats.conflicts) && self.options.preset != Preset::Unsatisfiable;
        }
        if self.stats.ticks < mode.stable_until {
            return false;
        }
        let left = (mode.search_ticks_at_start + mode.stable_budget).saturating_sub(self.stats.search_ticks());
        mode.stable_until = self.stats.ticks + left;
        left == 0
    }

    pub(super) fn switch_mode(&mut self) {
        let (mode, search_ticks) = (&mut self.schedule.mode, self.stats.search_ticks());
        mode.is_stable = !mode.is_stable;
        std::mem::swap(&mut mode.idle_averages, &mut self.schedule.averages);
        if mode.is_stable {
            mode.stable_budget = (search_ticks - mode.search_ticks_at_start).max(1);
            mode.stable_until = self.stats.ticks + mode.stable_budget;
            self.heap.refill();
        } else {
            let interval = self.options.tuning.mode_interval as f64;
            mode.focused.advance(self.stats.conflicts, |runs| interval * runs as f64 * slow_log(runs).powi(4));
            self.queue.rewind();
        }
        mode.search_ticks_at_start = search_ticks;
        self.reset_restarts();
        self.start_random_decisions();
    }
}
