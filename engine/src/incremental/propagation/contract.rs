//! What a propagator hears, and what it is asked.

use certsat_proof_format::Lit;
use certsat_solver::extended::Fact;
use certsat_solver::propagator::{AddedClause, Decision};

use super::prover::Prover;

/// Reasoning that the clauses do not state, for [`Solver::solve_with`](crate::Solver::solve_with). It hears of the
/// [observed](crate::Solver::observe) variables, and may name only those.
///
/// Each reason and each added clause that it does not [`prove`](Propagator::prove) is taken as an input, and listed in
/// [`Solver::assumed_clauses`](crate::Solver::assumed_clauses). A breach of this contract ends the call with
/// [`SolverError::Propagator`](crate::SolverError::Propagator).
///
/// ```
/// use certsat_engine::{AddedClause, Propagator, Solver, Verdict};
/// use certsat_proof_format::Lit;
///
/// /// It allows only the models with an even number of true variables.
/// struct Even(Option<AddedClause>);
///
/// impl Propagator for Even {
///     fn check_model(&mut self, model: &[Lit]) -> bool {
///         let is_even = model.iter().filter(|literal| !literal.is_negative()).count() % 2 == 0;
///         let literals = model.iter().map(|&literal| !literal).collect();
///         self.0 = (!is_even).then_some(AddedClause { literals, is_forgettable: true });
///         is_even
///     }
///
///     fn next_clause(&mut self) -> Option<AddedClause> {
///         self.0.take()
///     }
/// }
///
/// let mut solver = Solver::new();
/// solver.observe(1..=3)?;
/// assert_eq!(solver.solve_with(&mut Even(None), [1, 2, 3])?, Verdict::Unsatisfiable);
/// assert_eq!(solver.assumed_clauses().clause_count(), 1);
/// # Ok::<(), certsat_engine::SolverError>(())
/// ```
pub trait Propagator {
    /// These literals have become true, on the latest level. Those that `are_fixed` stay so, and are told only once.
    fn on_assignment(&mut self, _literals: &[Lit], _are_fixed: bool) {}

    /// A level is opened. Its `decision` is given if that is observed, and is told as an assignment too.
    fn on_new_level(&mut self, _decision: Option<Lit>) {}

    /// All assignments above `level` are taken back. A call ends on level 0.
    fn on_backtrack(&mut self, _level: u32) {}

    /// Appends literals that follow from those so far. One that is false makes a conflict, and the rest are dropped.
    fn propagate(&mut self, _implied: &mut Vec<Lit>) {}

    /// Appends the reason for a literal that it has implied, on a level that still stands. That is a clause with
    /// `literal`, whose other literals were false by then. It is asked only if the analysis of a conflict needs it.
    fn reason(&mut self, _literal: Lit, _clause: &mut Vec<Lit>) {}

    /// Gives a clause to add. It is asked again and again, whenever nothing is left to propagate.
    fn next_clause(&mut self) -> Option<AddedClause> {
        None
    }

    /// Suggests the next decision.
    fn decide(&mut self) -> Decision {
        Decision::Free
    }

    /// Whether it accepts these values of all observed variables. If not, it must next give a clause that they falsify,
    /// or observe more variables.
    fn check_model(&mut self, model: &[Lit]) -> bool;

    /// May derive its latest reason or clause from the solver's clauses. The answer then does not rest on its word.
    fn prove(&mut self, _clause: &[Lit], _prover: &mut Prover<'_>) -> Option<Fact> {
        None
    }

    /// Gives literals whose variables are to be observed from now on. The search then starts again from level 0.
    fn newly_observed(&mut self) -> Vec<Lit> {
        Vec::new()
    }

    /// Whether the call is to end as [`Verdict::Unknown`](crate::Verdict::Unknown).
    fn wants_to_stop(&mut self) -> bool {
        false
    }
}
