//! Conflict-driven search. The main loop reads as the schedule.

mod analyse;
mod assume;
mod average;
mod backtrack;
mod bump;
mod decide;
mod heap;
mod learn;
mod lucky;
mod minimise;
mod mode;
mod phases;
mod propagate;
mod queue;
mod reduce;
mod reorder;
mod restart;
mod schedule;
mod strengthen;
mod tiers;
mod trail;
mod walk;

pub(crate) use analyse::Analysis;
pub(crate) use heap::Heap;
pub(crate) use phases::Phases;
pub(crate) use queue::Queue;
pub(crate) use schedule::{BackOff, Schedule, Timer, slow_log};
pub(crate) use tiers::Tiers;
pub(crate) use trail::Trail;

use crate::solver::OrRefuted;
use crate::{Answer, Solver, Technique};

impl Solver {
    pub(crate) fn search(&mut self) -> OrRefuted<Answer> {
        let last_conflict =
            self.options.conflict_limit.map_or(u64::MAX, |limit| limit.saturating_add(self.stats.conflicts));
        self.schedule.start_call(self.stats.conflicts);
        self.propagate_root()?;
        if self.simplification.is_scheduled {
            self.count_again_if_grown()?;
        } else if self.stats.conflicts < last_conflict && !self.try_luck()? {
            self.preprocess()?;
            if !std::mem::take(&mut self.phases.are_a_model) {
                self.try_luck()?;
            }
        }
        loop {
            let conflicts = self.stats.conflicts;
            if let Some(conflict) = self.propagate() {
                self.learn_from(conflict)?;
            } else if self.trail.is_complete() && self.trail.level() as usize >= self.assumptions.len() {
                return Ok(Answer::Satisfiable(self.reconstruct_model()));
            } else if conflicts >= last_conflict || self.should_stop() {
                return Ok(Answer::Unknown);
            } else if self.schedule.reduce.is_due(conflicts) {
                self.reduce_learned_clauses()?;
            } else if self.mode_switch_is_due() {
                self.switch_mode();
            } else if self.restart_is_due() {
                self.restart();
            } else if self.schedule.reorder.is_due(conflicts) {
                self.reorder()?;
            } else if self.rephase_is_due() {
                self.rephase()?;
            } else if self.probing_is_due() {
                self.probe()?;
            } else if self.elimination_is_due() {
                self.eliminate()?;
            } else if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
                if let Some(refutation) = self.assume(assumption) {
                    return Ok(Answer::Unsatisfiable(refutation));
                }
            } else {
                self.decide();
            }
        }
    }

    /// If true, the trail holds a model.
    fn try_luck(&mut self) -> OrRefuted<bool> {
        Ok(self.assumptions.is_empty() && self.run(Technique::Lucky, Solver::try_lucky_phases)?)
    }
}
