//! Lucky phases: before any search, try to set the variables in order, forwards and backwards, all to one value.
//! It is cheap, and settles some very large formulas outright.
//!
//! Proof: a conflict right after the first decision gives units, as in the search.

use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::{Solver, Technique};

impl Solver {
    /// If true, the trail holds a model.
    pub(super) fn try_lucky_phases(&mut self) -> OrRefuted<bool> {
        let found = self.try_constant(false)
            || self.try_constant(true)
            || self.try_in_order(self.variables(), false)?
            || self.try_in_order(self.variables(), true)?
            || self.try_in_order(self.variables().rev(), false)?
            || self.try_in_order(self.variables().rev(), true)?;
        self.stats.credit(Technique::Lucky, found.into());
        Ok(found)
    }

    fn try_constant(&mut self, negative: bool) -> bool {
        let holds = |&literal: &Lit| {
            self.trail.is_true(literal) || self.trail.is_open(literal) && literal.is_negative() == negative
        };
        if !self.arena.live().all(|clause| self.arena.literals(clause).iter().any(holds)) {
            return false;
        }
        for literal in self.variables().map(|var| var.with_sign(negative)) {
            if self.trail.is_open(literal) {
                self.trail.decide(literal);
            }
        }
        true
    }

    /// A variable whose first value leads to a conflict gets the other; if that does too, the attempt has failed.
    fn try_in_order(&mut self, order: impl Iterator<Item = Var>, negative: bool) -> OrRefuted<bool> {
        // Flipped values undo their propagation, which could add up to quadratic work.
        let tick_limit =
            self.stats.ticks + self.options.tuning.minimum_search_ticks / 10 + 10 * self.stats.irredundant_clauses;
        for literal in order.map(|var| var.with_sign(negative)) {
            if !self.trail.is_open(literal) {
                continue;
            }
            if self.stats.ticks > tick_limit
                || self.should_stop()
                || !(self.try_value(literal)? || self.try_value(!literal)?)
            {
                self.undo_probes(0);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the variable now has a value without a conflict.
    fn try_value(&mut self, literal: Lit) -> OrRefuted<bool> {
        self.trail.decide(literal);
        let Some(conflict) = self.propagate() else { return Ok(true) };
        if self.trail.level() > 1 {
            self.undo_probes(self.trail.level() - 1);
            return Ok(false);
        }
        let units = self.learn_failed_probe(conflict)?;
        self.stats.credit(Technique::Lucky, units);
        Ok(true)
    }

    /// Turns a conflict that depends on the latest probe alone into units, goes to the root and propagates them.
    pub(crate) fn learn_failed_probe(&mut self, conflict: crate::storage::ClauseRef) -> OrRefuted<usize> {
        let units = self.log_failed_literals(conflict);
        self.undo_probes(0);
        units.iter().try_for_each(|&(unit, id)| self.adopt_unit(unit, id))?;
        self.propagate_root()?;
        Ok(units.len())
    }
}
