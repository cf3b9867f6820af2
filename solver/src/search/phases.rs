//! The value that each variable gets when it is decided, and the periodic reset of those values.
//!
//! The saved phase is the last value. The target phase is the value on the longest conflict-free trail since the last
//! reset, and the best phase the same over several resets. None of this touches the proof.

use super::schedule::slow_log;
use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::Table;
use crate::{Solver, Technique};

/// Whether the variable is negated; none if there is no preference.
type Phase = Option<bool>;

#[derive(Clone, Default)]
pub(crate) struct Phases {
    saved: Table<Var, bool>,
    target: Table<Var, Phase>,
    best: Table<Var, Phase>,
    /// The number of variables that the target and best trails assign, root units apart.
    target_length: usize,
    best_length: usize,
    /// Set by a pass that has found the saved phases to satisfy every clause.
    pub are_a_model: bool,
}

impl Phases {
    pub fn resize(&mut self, variables: usize) {
        self.saved.resize(variables, false);
        self.target.resize(variables, None);
        self.best.resize(variables, None);
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.saved.keep(survivors);
        self.target.keep(survivors);
        self.best.keep(survivors);
    }

    /// Trails from before a simplification cannot be compared with those after it.
    pub fn forget_lengths(&mut self) {
        (self.target_length, self.best_length) = (0, 0);
    }

    #[inline]
    pub fn save(&mut self, literal: Lit) {
        self.saved[literal.var()] = literal.is_negative();
    }

    #[inline]
    pub fn saved_literal(&self, var: Var) -> Lit {
        var.with_sign(self.saved[var])
    }

    #[inline]
    pub fn target_literal(&self, var: Var) -> Lit {
        var.with_sign(self.target[var].unwrap_or(self.saved[var]))
    }
}

impl Solver {
    /// Notes that the first `consistent` literals of the trail are free of conflict.
    #[inline]
    pub(super) fn update_target_phases(&mut self, consistent: usize) {
        if !self.follows_target_phases() {
            return;
        }
        let (phases, prefix) = (&mut self.phases, &self.trail.literals[self.trail.root_length()..consistent]);
        for (length, table) in
            [(&mut phases.target_length, &mut phases.target), (&mut phases.best_length, &mut phases.best)]
        {
            if prefix.len() > *length {
                *length = prefix.len();
                prefix.iter().for_each(|literal| table[literal.var()] = Some(literal.is_negative()));
            }
        }
    }

    #[inline]
    pub(super) fn rephase_is_due(&self) -> bool {
        self.schedule.mode.is_stable && self.schedule.rephase.is_due(self.stats.conflicts)
    }

    pub(super) fn rephase(&mut self) -> OrRefuted {
        let (turn, interval) = (self.schedule.rephase.runs, self.options.tuning.rephase_interval as f64);
        self.schedule.rephase.advance(self.stats.conflicts, |runs| interval * runs as f64 * slow_log(runs).powi(3));
        if !self.options.is_enabled(Technique::Rephase) {
            return Ok(());
        }
        self.stats.credit(Technique::Rephase, 1);
        self.backtrack(0);
        self.propagate_root()?;
        let Phases { saved, best, best_length, .. } = &mut self.phases;
        match turn % 6 {
            0 | 3 => {
                saved
                    .entries_mut()
                    .iter_mut()
                    .zip(best.entries())
                    .for_each(|(saved, best)| *saved = best.unwrap_or(*saved));
                *best_length = 0;
            }
            1 | 4 => self.run(Technique::Walk, Solver::walk)?,
            step => saved.entries_mut().fill(step == 2),
        }
        let Phases { saved, target, target_length, .. } = &mut self.phases;
        target.entries_mut().iter_mut().zip(saved.entries()).for_each(|(target, &saved)| *target = Some(saved));
        *target_length = 0;
        Ok(())
    }
}
