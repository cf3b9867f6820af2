//! Taking in clauses and assumptions, and keeping all parts in step when variables come or go.

use certsat_proof_format::{ClauseId, Formula};

use super::Solver;
use crate::clauses::{OrRefuted, Refuted};
use crate::literal::{ExternalLit, Var};
use crate::technique::Technique;

impl Solver {
    /// Adds the clauses of `formula`. They take the next ids in order, and the first of these is returned; so the
    /// first formula is numbered as LRAT requires.
    ///
    /// # Panics
    /// If it follows a call to solve without [`Options::incremental`](crate::Options::incremental), breaks that
    /// option's limit on variables, or if the clauses need more than 8 GiB.
    pub fn add_formula(&mut self, formula: &Formula) -> ClauseId {
        self.assert_within_limit(formula.variable_count());
        let clause_count = self.clauses.irredundant_count() + formula.clause_count() as u64;
        if !self.options.is_enabled(Technique::Symmetry) || clause_count > self.options.tuning.symmetry_clauses {
            self.clauses.close_witnesses();
        }
        let first_id = self.clauses.announce(formula);
        // A refutation is remembered, and reported by the next call to solve.
        let _: OrRefuted = self
            .import_variables(formula.clauses().flatten().copied())
            .and_then(|()| self.clauses.import_formula(&mut self.trail, first_id, formula));
        self.refresh_statistics();
        first_id
    }

    pub(super) fn set_assumptions(&mut self, assumptions: &[ExternalLit]) -> OrRefuted {
        self.import_named(assumptions)?;
        self.clauses.set_assumptions(&mut self.trail, assumptions);
        Ok(())
    }

    /// For literals that come without a clause.
    pub(super) fn import_named(&mut self, literals: &[ExternalLit]) -> OrRefuted {
        literals.iter().for_each(|literal| self.assert_within_limit(literal.variable()));
        self.import_variables(literals.iter().copied())
    }

    fn assert_within_limit(&self, variable: u32) {
        assert!(
            !self.options.incremental || variable <= Solver::MAX_INCREMENTAL_VARIABLE,
            "variable {variable} is too large"
        );
    }

    /// Numbers new variables by first appearance, and brings back removed ones with their clauses.
    fn import_variables(&mut self, literals: impl Iterator<Item = ExternalLit>) -> OrRefuted {
        if self.clauses.empty_clause().is_some() {
            return Err(Refuted);
        }
        if self.has_searched {
            self.import_after_search(&Vec::from_iter(literals))?;
        } else {
            self.clauses.import_variables(&mut self.trail, literals);
        }
        self.make_room_for_variables();
        Ok(())
    }

    fn import_after_search(&mut self, literals: &[ExternalLit]) -> OrRefuted {
        assert!(
            self.options.incremental || literals.is_empty(),
            "input follows a search, but `incremental` is not set"
        );
        let restoring = literals.iter().any(|&literal| self.clauses.has_lost(literal));
        if restoring {
            let survivors = self.clauses.compact_variables(&mut self.trail, &mut self.meter)?;
            self.keep_variables(&survivors);
        }
        self.clauses.import_variables(&mut self.trail, literals.iter().copied());
        if restoring {
            // Each restoration costs a pass over the formula.
            self.passes.restorations += 1;
            let restores_all = self.passes.restorations >= self.options.tuning.restore_all_after;
            self.clauses.restore_clauses(&mut self.trail, restores_all)?;
        }
        Ok(())
    }

    pub(super) fn compact_if_sparse(&mut self) -> OrRefuted {
        let inactive = self.trail.root_length().saturating_sub(self.trail.assumptions().len()) as u64;
        if 100 * inactive <= self.options.tuning.compact_percent * self.clauses.variable_count() as u64 {
            return Ok(());
        }
        let survivors = self.meter.run(Technique::Compact, |meter| {
            self.decider.backtrack(&mut self.trail, 0);
            self.clauses.compact_variables(&mut self.trail, meter).map(Some)
        })?;
        survivors.inspect(|survivors| self.keep_variables(survivors));
        Ok(())
    }

    /// Tells the other parts of the variables that the clauses have gained.
    pub(super) fn make_room_for_variables(&mut self) {
        let count = self.clauses.variable_count();
        self.decider.resize(count);
        self.learner.resize(count);
        self.passes.resize(count);
    }

    fn keep_variables(&mut self, survivors: &[Var]) {
        self.decider.keep(survivors);
        self.learner.resize(survivors.len());
        self.passes.keep(survivors);
    }
}
