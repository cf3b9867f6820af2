//! Inprocessing: the passes that simplify the formula between stretches of search, and their schedule.
//!
//! A pass starts at the root with clean, watched clauses and ends the same way, unless it says otherwise.

mod backbone;
mod congruence;
mod definitions;
mod eliminate;
mod factor;
mod occurrences;
mod substitute;
mod subsume;
mod sweep;
mod transitive;
mod vivify;

use crate::search::{BackOff, Timer, slow_log};
use crate::solver::OrRefuted;
use crate::{Solver, Technique};

/// What the passes remember from one run to the next.
#[derive(Default)]
pub(crate) struct Simplification {
    /// False until preprocessing has run. A first call may end before that.
    pub is_scheduled: bool,
    probe: Timer,
    eliminate: Timer,
    /// Where conflicts come slowly, these ticks are reached before the timers are due.
    probe_by: u64,
    eliminate_by: u64,
    search_ticks_at_probe: u64,
    search_ticks_at_eliminate: u64,
    /// The search's ticks since the previous phase of the current kind; budgets are shares of it.
    earned_ticks: u64,
    /// How many clauses an elimination may add.
    slack: u64,
    congruence: BackOff,
    sweep: BackOff,
    parity: BackOff,
    factor: BackOff,
    irredundant_vivification: BackOff,
    completed_sweeps: u32,
    /// Since the last elimination.
    pub restorations: u64,
    /// The number of clauses when they were last searched for crowds.
    clauses_at_counting: u64,
    next_transitive_literal: u32,
}

impl Solver {
    pub(crate) fn preprocess(&mut self) -> OrRefuted {
        self.simplification.earned_ticks = self.options.tuning.minimum_search_ticks;
        self.clean_root()?;
        self.simplification.clauses_at_counting = self.stats.irredundant_clauses;
        self.use_counting_and_symmetry()?;
        let active_before = self.active_variable_count();
        self.close_congruences()?;
        self.run(Technique::Substitute, Solver::substitute)?;
        self.use_parity()?;
        if !self.phases.are_a_model && self.assumptions.is_empty() {
            self.run(Technique::Walk, Solver::walk_first)?;
        }
        if !self.phases.are_a_model {
            self.run(Technique::Backbone, Solver::find_backbone)?;
            if self.active_variable_count() < active_before {
                self.recount_pigeons()?;
            }
            self.sweep_unless_fruitless()?;
            self.run(Technique::Substitute, Solver::substitute)?;
            self.factor_if_small(self.options.tuning.factor_initial_ticks)?;
        }
        self.simplification.is_scheduled = true;
        self.schedule_probing();
        self.schedule_elimination();
        self.compact_if_sparse()
    }

    /// For the later calls of an incremental solver.
    pub(crate) fn count_again_if_grown(&mut self) -> OrRefuted {
        if self.stats.irredundant_clauses > 2 * self.simplification.clauses_at_counting {
            self.clean_root()?;
            self.use_counting_and_symmetry()?;
            self.simplification.clauses_at_counting = self.stats.irredundant_clauses;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn probing_is_due(&self) -> bool {
        self.simplification.probe.is_due(self.stats.conflicts) || self.stats.ticks >= self.simplification.probe_by
    }

    #[inline]
    pub(crate) fn elimination_is_due(&self) -> bool {
        let state = &self.simplification;
        state.eliminate.is_due(self.stats.conflicts) || self.stats.ticks >= state.eliminate_by
    }

    pub(crate) fn probe(&mut self) -> OrRefuted {
        let since = std::mem::replace(&mut self.simplification.search_ticks_at_probe, self.stats.search_ticks());
        self.start_phase(since)?;
        self.use_parity()?;
        for _ in 0..2 {
            let active_before = self.active_variable_count();
            self.close_congruences()?;
            self.run(Technique::Substitute, Solver::substitute)?;
            self.run(Technique::Backbone, Solver::find_backbone)?;
            self.run(Technique::Vivify, Solver::vivify)?;
            self.sweep_unless_fruitless()?;
            self.run(Technique::Substitute, Solver::substitute)?;
            self.run(Technique::Transitive, Solver::reduce_transitively)?;
            self.run(Technique::Backbone, Solver::find_backbone)?;
            self.factor_if_small(self.budget(self.options.tuning.factor_effort))?;
            if 100 * self.active_variable_count() >= 99 * active_before {
                break;
            }
            // The search has earned nothing since the first round.
            self.simplification.earned_ticks = self.options.tuning.minimum_search_ticks;
        }
        self.schedule_probing();
        self.compact_if_sparse()
    }

    pub(crate) fn eliminate(&mut self) -> OrRefuted {
        let since = std::mem::replace(&mut self.simplification.search_ticks_at_eliminate, self.stats.search_ticks());
        if self.variables().any(|var| self.flags[var].eliminate && !self.flags[var].removed) {
            self.start_phase(since)?;
            self.eliminate_in_rounds()?;
            self.phases.forget_lengths();
            self.simplification.restorations = 0;
        }
        self.schedule_elimination();
        self.compact_if_sparse()
    }

    fn start_phase(&mut self, search_ticks_at_last: u64) -> OrRefuted {
        let earned = self.stats.search_ticks() - search_ticks_at_last;
        self.simplification.earned_ticks = earned.max(self.options.tuning.minimum_search_ticks);
        self.clean_root()
    }

    /// The ticks that a pass with `effort`, in thousandths, may spend now.
    fn budget(&self, effort: u64) -> u64 {
        self.simplification.earned_ticks * effort / 1000
    }

    fn is_out_of_time(&mut self, tick_limit: u64) -> bool {
        self.stats.ticks > tick_limit || self.should_stop()
    }

    /// Runs a pass that reports whether it was worth its while, unless it has to sit this turn out.
    fn run_backing_off(
        &mut self,
        technique: Technique,
        back_off: fn(&mut Simplification) -> &mut BackOff,
        pass: fn(&mut Solver) -> OrRefuted<bool>,
    ) -> OrRefuted {
        if !back_off(&mut self.simplification).skips_turn() {
            let useful = self.run(technique, pass)? || self.options.tuning.back_off == 0;
            back_off(&mut self.simplification).record(useful);
        }
        Ok(())
    }

    fn close_congruences(&mut self) -> OrRefuted {
        self.run_backing_off(Technique::Congruence, |state| &mut state.congruence, Solver::merge_congruent_gates)
    }

    fn use_parity(&mut self) -> OrRefuted {
        if !self.has_room_for_proofs() {
            return Ok(());
        }
        self.run_backing_off(Technique::Parity, |state| &mut state.parity, Solver::reason_about_parity)
    }

    fn sweep_unless_fruitless(&mut self) -> OrRefuted {
        self.run_backing_off(Technique::Sweep, |state| &mut state.sweep, Solver::sweep)
    }

    /// On large formulas, variable addition waits until elimination has had a few turns.
    fn factor_if_small(&mut self, budget: u64) -> OrRefuted {
        let magnitude = self.active_variable_count().max(1).ilog10();
        if u64::from(magnitude) <= 3 + self.simplification.eliminate.runs.max(1)
            && !self.simplification.factor.skips_turn()
        {
            let before = self.variable_count();
            self.run(Technique::Factor, |solver| solver.factor(budget))?;
            self.simplification.factor.record(self.variable_count() > before || self.options.tuning.back_off == 0);
        }
        Ok(())
    }

    fn schedule_probing(&mut self) {
        let interval = self.scaled_interval(self.options.tuning.probe_interval, 1);
        self.simplification.probe.advance(self.stats.conflicts, interval);
        self.simplification.probe_by =
            self.tick_deadline(self.options.tuning.probe_ticks, self.simplification.probe.runs);
    }

    fn schedule_elimination(&mut self) {
        let interval = self.scaled_interval(self.options.tuning.eliminate_interval, 2);
        self.simplification.eliminate.advance(self.stats.conflicts, interval);
        let runs = self.simplification.eliminate.runs;
        self.simplification.eliminate_by = self.tick_deadline(self.options.tuning.eliminate_ticks, runs);
    }

    /// A phase costs in proportion to the formula's size, and so does the search that earns it.
    fn tick_deadline(&self, ticks_per_clause: u64, runs: u64) -> u64 {
        let size = self.stats.irredundant_clauses + self.options.tuning.minimum_clauses;
        self.stats.ticks.saturating_add((ticks_per_clause * size).saturating_mul(runs.saturating_pow(3)))
    }

    /// Intervals grow with the runs so far, and are longest for formulas far from 100,000 clauses.
    fn scaled_interval(&self, base: u64, log_power: i32) -> impl FnOnce(u64) -> f64 + use<> {
        let scale = 4.5 * ((self.stats.irredundant_clauses.max(1) as f64).log10() - 5.0).powi(2) + 25.0;
        let fixed = self.options.tuning.fixed_simplify_interval;
        move |runs| {
            if fixed > 0 { fixed as f64 } else { base as f64 * scale * runs as f64 * slow_log(runs).powi(log_power) }
        }
    }
}

/// A hash of a set of numbers that does not depend on their order.
pub(crate) fn unordered_hash(numbers: impl Iterator<Item = u32>) -> u32 {
    let scramble = |number: u32| {
        let spread = (u64::from(number) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ spread >> 32).wrapping_mul(spread)
    };
    (numbers.map(scramble).fold(0, u64::wrapping_add) >> 32) as u32
}
