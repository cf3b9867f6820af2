//! The queries of an iCNF file, answered in turn.

use certsat_proof_format::{Formula, Lit, Query};
use rustc_hash::FxHashSet;

use crate::{Answer, Solver, SolverError, SolverOptions, Verdict};

/// A solver that gets a formula's clauses as the queries come to need them.
pub struct Session<'a> {
    solver: Solver,
    clauses: Box<dyn Iterator<Item = &'a [Lit]> + Send + 'a>,
    added: usize,
}

impl<'a> Session<'a> {
    /// It has none of the clauses yet.
    pub fn new(formula: &'a Formula, options: SolverOptions) -> Session<'a> {
        Session::on(formula, Solver::with_options(options))
    }

    /// The same on a solver without clauses, such as one that [writes a proof](Solver::with_session_proof).
    pub fn on(formula: &'a Formula, solver: Solver) -> Session<'a> {
        Session { solver, clauses: Box::new(formula.clauses()), added: 0 }
    }

    /// Ends the session's proof, if there is one. If all queries were asked, it gets the clauses after them.
    pub fn finish(mut self, has_asked_all: bool) -> Result<(), SolverError> {
        for clause in self.clauses.filter(|_| has_asked_all) {
            self.solver.add_clause(clause)?;
        }
        self.solver.flush_session_proof()
    }

    /// The answer and, if there is no model, the assumptions to blame, in the order given. A query sees at least the
    /// clauses that those before it saw.
    pub fn ask(&mut self, query: &Query) -> Result<(Answer, Option<Vec<Lit>>), SolverError> {
        for clause in self.clauses.by_ref().take(query.clauses.saturating_sub(self.added)) {
            self.solver.add_clause(clause)?;
            self.added += 1;
        }
        Ok(match self.solver.solve_assuming(&query.assumptions)? {
            Verdict::Satisfiable => (Answer::Satisfiable(self.solver.model()?), None),
            Verdict::Unknown => (Answer::Unknown, None),
            Verdict::Unsatisfiable => {
                let mut left = FxHashSet::from_iter(self.solver.failed_assumptions()?);
                let failed = query.assumptions.iter().copied().filter(|assumption| left.remove(assumption));
                (Answer::Unsatisfiable, Some(failed.collect()))
            }
        })
    }

    /// As the latest query left it, for instance to [export](Solver::export) that.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }
}
