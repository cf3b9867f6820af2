//! The solver's calls that concern a propagator.

use super::Solver;
use super::search::Search;
use crate::answer::Answer;
use crate::database::{self, Status};
use crate::literal::{ExternalLit, Lit};
use crate::propagator::{Link, Propagator};
use crate::storage::{ClauseRef, Table};

impl Solver {
    /// Works like [`solve_assuming`](Solver::solve_assuming), beside a propagator on the [observed](Solver::observe)
    /// variables. It needs [`Options::incremental`]. With [`Options::resolution_only`], it is asked for no proofs.
    #[doc(hidden)]
    pub fn solve_with(&mut self, propagator: &mut dyn Propagator, assumptions: &[ExternalLit]) -> Answer {
        let mut deriver = self.deriver.take().unwrap_or_default();
        self.search.decider.handed_over = propagator.makes_all_decisions().then(Vec::new);
        let may_prove = !self.search.options.resolution_only;
        let mut link = Some(Link::new(propagator, may_prove.then_some(&mut *deriver), &self.search.options.tuning));
        self.set_has_propagator(true);
        let answer = self.run(assumptions, &mut link);
        self.set_has_propagator(false);
        self.search.decider.handed_over = None;
        if let Some(link) = link {
            link.finish(&mut self.search.db);
            self.search.db.proof.flush();
        }
        self.deriver = Some(deriver);
        answer
    }

    fn set_has_propagator(&mut self, has_propagator: bool) {
        self.search.options.has_propagator = has_propagator;
        self.search.meter.enable_as(&self.search.options);
    }

    /// Has a propagator hear of the variable of `literal`, or no longer. It is not simplified away any more.
    ///
    /// # Panics
    /// It panics where an assumption would.
    #[doc(hidden)]
    pub fn observe(&mut self, literal: ExternalLit, is_observed: bool) {
        if self.import_between_calls(&[literal]) {
            let internal = self.search.db.numbering.import(literal);
            let status = &mut self.search.db.statuses[internal.var()];
            let is_reported_fixed = status.is_reported_fixed && is_observed;
            *status =
                Status { frozen: true, was_assumed: true, pinned: true, is_observed, is_reported_fixed, ..*status };
            self.search.trail.report_again();
        }
    }

    /// Deletes every clause that has one of these variables, learned or not. The other learned clauses stay.
    #[doc(hidden)]
    pub fn retire_clauses_on(&mut self, variables: impl Iterator<Item = ExternalLit>) {
        let Search { db, trail, meter, .. } = &mut self.search;
        let mut is_retired = Table::new(db.clauses.variable_count(), false);
        is_retired.set(variables.filter_map(|literal| db.numbering.internal(literal)).map(Lit::var), true);
        if db.empty_clause().is_none() && db.propagate_root(trail, meter).is_ok() {
            let mut cursor = ClauseRef::FIRST;
            while let Some(clause) = db.clauses.next_live(&mut cursor) {
                if db.clauses.literals(clause).iter().any(|literal| is_retired[literal.var()]) {
                    db.retire(clause);
                }
            }
            // A refutation is remembered, and reported by the next call to solve.
            _ = database::resume_watching(db, trail, meter);
        }
        db.proof.flush();
    }
}
