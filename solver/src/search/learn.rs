//! Recovering from a conflict: learn a clause, jump back, and assign the literal that the clause implies.
//!
//! Proof: root units, then the reasons of literals that minimising dropped, then the resolved reasons in trail order,
//! then the conflict.

use super::analyse::Resolution;
use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Kind};
use crate::{Solver, Technique};

/// How many of the latest learned clauses a new one tries to subsume.
const RECENT_CLAUSES: usize = 4;

impl Solver {
    pub(super) fn learn_from(&mut self, mut conflict: ClauseRef) -> OrRefuted {
        self.stats.conflicts += 1;
        loop {
            let [highest, second] =
                self.watch_highest_levels(conflict).map(|literal| self.trail.level_of(literal.var()));
            if highest == 0 {
                self.cite_with_units(conflict);
                return Err(self.derive_empty());
            }
            if second < highest {
                // The clause should have been propagated earlier; there is nothing to learn.
                self.backjump(second, highest);
                self.assign_first_literal(conflict);
                return Ok(());
            }
            self.backtrack(highest);
            if highest == 1 {
                let units = self.log_failed_literals(conflict);
                self.backtrack(0);
                return units.into_iter().try_for_each(|(unit, id)| self.adopt_unit(unit, id));
            }
            match self.resolve_to_first_uip(conflict) {
                Resolution::FirstUip(uip) => return self.learn_clause(uip),
                Resolution::Subsumes(pivot) => conflict = self.strengthen_reason(pivot),
            }
        }
    }

    /// Makes the two literals of the highest levels the watched ones, and returns them in that order.
    fn watch_highest_levels(&mut self, conflict: ClauseRef) -> [Lit; 2] {
        let (pair, trail) = (self.arena.pair(conflict), &self.trail);
        if pair.iter().all(|literal| trail.level_of(literal.var()) == trail.level()) {
            return pair;
        }
        let literals = self.arena.literals_mut(conflict);
        for slot in 0..2 {
            let highest = (slot..literals.len()).rev().max_by_key(|&index| trail.level_of(literals[index].var()));
            literals.swap(slot, highest.unwrap_or(slot));
        }
        let new_pair = self.arena.pair(conflict);
        if !new_pair.iter().all(|literal| pair.contains(literal)) {
            pair.into_iter().for_each(|literal| self.watches.remove(literal, conflict));
            self.watch(conflict);
        }
        new_pair
    }

    fn learn_clause(&mut self, uip: Lit) -> OrRefuted {
        let mut learned = std::mem::take(&mut self.analysis.learned);
        let glue = self.build_learned_clause(uip, &mut learned);
        self.cite_learned_clause(&learned);
        self.update_averages(glue);
        self.add_reasons_to_bumps(&learned);
        self.bump_seen_variables();
        self.analysis.clear(&self.trail);
        if let [unit] = learned[..] {
            self.backjump(0, self.trail.level());
            let id = self.proof.add(&learned, &self.numbering);
            self.fix(unit, id);
        } else {
            self.backjump(self.trail.level_of(learned[1].var()), self.trail.level());
            let clause = self.derive_clause(&learned, Kind::Learned { glue });
            self.watch(clause);
            self.subsume_recent_clauses(clause);
            self.assign_first_literal(clause);
        }
        self.analysis.learned = learned;
        Ok(())
    }

    fn update_averages(&mut self, glue: u32) {
        let schedule = &mut self.schedule;
        let decisions =
            self.stats.decisions - std::mem::replace(&mut schedule.decisions_at_conflict, self.stats.decisions);
        schedule.averages.decisions_per_conflict.add(decisions as f64);
        schedule.averages.recent_glue.add(glue.into());
        schedule.averages.long_run_glue.add(glue.into());
    }

    /// A very long jump would throw away work that is likely to be redone, so it goes back one level instead.
    fn backjump(&mut self, target: u32, conflict_level: u32) {
        self.update_target_phases(self.trail.levels[conflict_level as usize - 1].start as usize);
        let too_far = u64::from(conflict_level - 1 - target) > self.options.tuning.chronological_distance;
        if too_far && self.options.is_enabled(Technique::Chronological) {
            self.stats.credit(Technique::Chronological, 1);
            return self.backtrack(conflict_level - 1);
        }
        self.backtrack(target);
    }

    /// A subsumed clause holds the new clause's open literal, so it cannot be a reason.
    fn subsume_recent_clauses(&mut self, new: ClauseRef) {
        self.set_marks(new, true);
        let length = self.arena.len(new);
        for index in 0..self.analysis.recent_clauses.len() {
            let old = self.analysis.recent_clauses[index];
            let is_candidate =
                self.arena.len(old) > length && self.arena.is_learned(old) && !self.arena.is_garbage(old);
            if is_candidate
                && self.arena.literals(old).iter().filter(|&&literal| self.marked[literal]).count() == length
            {
                self.retire(old);
            }
        }
        self.set_marks(new, false);
        if self.analysis.recent_clauses.len() == RECENT_CLAUSES {
            self.analysis.recent_clauses.remove(0);
        }
        self.analysis.recent_clauses.push(new);
    }

    /// For a conflict that depends on the current level alone: logs the negation of each UIP on the way back to the
    /// decision, and returns these units. Each cites the one before it and the reasons in between.
    pub(crate) fn log_failed_literals(&mut self, conflict: ClauseRef) -> Vec<(Lit, certsat_proof_format::ClauseId)> {
        let mut units = Vec::new();
        self.analysis.resolved.push(conflict);
        let (mut open, _) = self.resolve_with(None, conflict);
        let mut position = self.trail.literals.len();
        loop {
            let literal = self.previous_seen(&mut position);
            let reason = self.trail.reason(literal.var());
            if open == 1 {
                self.cite_resolved();
                let id = self.proof.add(&[!literal], &self.numbering);
                units.push((!literal, id));
                if reason == ClauseRef::NONE {
                    break;
                }
                self.analysis.resolved.clear();
                self.proof.cite(id);
            }
            self.analysis.resolved.push(reason);
            open = open + self.resolve_with(Some(literal.var()), reason).0 - 1;
        }
        debug_assert!(self.analysis.lower.is_empty());
        self.analysis.clear(&self.trail);
        units
    }
}
