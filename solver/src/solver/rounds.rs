//! When a round of simplification is due, and what the passes remember from one round to the next.

use super::matrix::MatrixSearch;
use crate::backdoor::Backdoor;
use crate::literal::Var;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::simplify::{Backbone, Elimination, Sweeping, Vivification};
use crate::timer::{BackOff, Timer, slow_log};

#[derive(Clone, Default)]
pub(super) struct Passes {
    /// This is false until preprocessing has run. A first call may end before that.
    pub are_scheduled: bool,
    pub probing: Rounds,
    pub eliminating: Rounds,
    pub backbone: Backbone,
    pub backdoor: Backdoor,
    pub matrix: MatrixSearch,
    pub elimination: Elimination,
    pub sweeping: Sweeping,
    pub vivification: Vivification,
    pub congruence_back_off: BackOff,
    pub factor_back_off: BackOff,
    pub parity_back_off: BackOff,
    pub sweep_back_off: BackOff,
    /// Clauses have been restored this often since the last elimination.
    pub restorations: u64,
    /// There were this many clauses when they were last searched for a pigeonhole argument.
    pub clauses_at_counting: u64,
}

impl Passes {
    pub fn resize(&mut self, variables: usize) {
        self.backbone.is_pending.resize(variables, false);
        self.sweeping.is_pending.resize(variables, false);
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.backbone.is_pending.keep(survivors);
        self.sweeping.is_pending.keep(survivors);
    }

    pub fn schedule_probing(&mut self, meter: &Meter, tuning: &Tuning, clauses: u64) {
        self.probing.schedule(meter, tuning, clauses, (tuning.probe_interval, 1), tuning.probe_ticks);
    }

    pub fn schedule_elimination(&mut self, meter: &Meter, tuning: &Tuning, clauses: u64) {
        self.eliminating.schedule(meter, tuning, clauses, (tuning.eliminate_interval, 2), tuning.eliminate_ticks);
    }
}

/// The search has spent these ticks since the last round of a kind. Budgets are shares of them.
#[derive(Clone, Copy)]
pub(super) struct Earnings(u64);

impl Earnings {
    pub fn minimum(tuning: &Tuning) -> Earnings {
        Earnings(tuning.minimum_search_ticks)
    }

    /// `effort` is in thousandths.
    pub fn budget(self, effort: u64) -> u64 {
        self.0 * effort / 1000
    }
}

#[derive(Clone, Default)]
pub(super) struct Rounds {
    timer: Timer,
    /// Where conflicts come slowly, these ticks are reached before the timer is due.
    due_ticks: u64,
    search_ticks_at_last: u64,
}

impl Rounds {
    pub fn is_due(&self, meter: &Meter) -> bool {
        self.timer.is_due(meter.conflicts()) || meter.ticks() >= self.due_ticks
    }

    /// Preprocessing counts as one.
    pub fn count(&self) -> u64 {
        self.timer.runs()
    }

    pub fn start(&mut self, meter: &Meter, tuning: &Tuning) -> Earnings {
        let earned = meter.search_ticks() - std::mem::replace(&mut self.search_ticks_at_last, meter.search_ticks());
        Earnings(earned.max(tuning.minimum_search_ticks))
    }

    /// Intervals grow with the rounds so far, and are longest for formulas far from 100,000 clauses. A round costs in
    /// proportion to the formula's size, and so does the search that earns it by ticks.
    fn schedule(
        &mut self,
        meter: &Meter,
        tuning: &Tuning,
        clauses: u64,
        (base, log_power): (u64, i32),
        ticks_per_clause: u64,
    ) {
        let scale = 4.5 * ((clauses.max(1) as f64).log10() - 5.0).powi(2) + 25.0;
        self.timer.advance(meter.conflicts(), |runs| match tuning.fixed_simplify_interval {
            0 => base as f64 * scale * runs as f64 * slow_log(runs).powi(log_power),
            fixed => fixed as f64,
        });
        let first_gap = ticks_per_clause * (clauses + tuning.minimum_clauses);
        self.due_ticks = meter.ticks().saturating_add(first_gap.saturating_mul(self.count().saturating_pow(3)));
    }
}
