//! Choosing the next decision.

use super::schedule::slow_log;
use crate::literal::{Lit, Var};
use crate::{Preset, Solver};

impl Solver {
    pub(super) fn decide(&mut self) {
        self.stats.decisions += 1;
        let var = self.random_variable().unwrap_or_else(|| self.next_variable());
        self.trail.decide(self.preferred_literal(var));
    }

    #[inline]
    pub(super) fn next_variable(&mut self) -> Var {
        if self.schedule.mode.is_stable { self.heap.next_open(&self.trail) } else { self.queue.next_open(&self.trail) }
    }

    #[inline]
    pub(super) fn follows_target_phases(&self) -> bool {
        self.schedule.mode.is_stable || self.options.preset == Preset::Satisfiable
    }

    #[inline]
    pub(super) fn preferred_literal(&self, var: Var) -> Lit {
        if self.follows_target_phases() {
            return self.phases.target_literal(var);
        }
        // Two focused phases in eight ignore the saved phases, to reach other parts of the search space.
        match self.schedule.mode.focused.runs % 8 {
            1 => var.positive(),
            3 => !var.positive(),
            _ => self.phases.saved_literal(var),
        }
    }

    pub(super) fn start_random_decisions(&mut self) {
        let (tuning, timer) = (&self.options.tuning, &mut self.schedule.random_decisions);
        timer.advance(self.stats.conflicts, |runs| tuning.random_decision_interval as f64 * slow_log(runs));
        self.schedule.random_until =
            self.stats.conflicts + (tuning.random_decision_length as f64 * slow_log(timer.runs)) as u64;
    }

    /// Focused mode has short bursts of random decisions, which shake the queue out of a rut.
    #[inline]
    fn random_variable(&mut self) -> Option<Var> {
        const ATTEMPTS: usize = 100;
        if self.schedule.mode.is_stable {
            return None;
        }
        if self.schedule.random_decisions.is_due(self.stats.conflicts) && self.trail.level() <= 1 {
            self.start_random_decisions();
        }
        if self.stats.conflicts >= self.schedule.random_until {
            return None;
        }
        let count = self.variable_count() as u32;
        (0..ATTEMPTS).map(|_| Var(self.random.u32(..count))).find(|var| self.trail.is_open(var.positive()))
    }
}
