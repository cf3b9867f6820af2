//! From a formula to a checked answer.

pub(crate) mod cube;
mod options;
mod outcome;
mod pool;
mod portfolio;
mod renaming;
mod single;
pub(crate) mod verdict;
pub(crate) mod verifier;

use certsat_checker::Premises;
use certsat_proof_format::Formula;

use crate::control::IS_BARE;
use crate::error::SolverError;
pub use options::{ProofTarget, SolveOptions, Strategy};
pub use outcome::{Answer, Solution};

/// Solves `formula`. The proof is checked, and written if there is a target, on a second thread during the search.
pub fn solve(
    formula: &Formula,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolverError> {
    solve_premises(&Premises::of(formula), options, proof)
}

/// The same for a formula whose file the kernel may have read itself.
pub fn solve_premises(
    premises: &Premises<'_>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolverError> {
    let claim = match options.threads {
        threads if threads < 2 || IS_BARE => single::solve_alone(premises, options, proof),
        _ if wants_cubes(premises.formula, options) => pool::solve_on_threads(premises, options, proof),
        _ => portfolio::solve_together(premises, options, proof),
    };
    claim?.conclude(premises, options.skip_check)
}

fn wants_cubes(formula: &Formula, options: &SolveOptions) -> bool {
    !options.repeatable
        && match options.strategy {
            Strategy::Auto => options.cube_conflicts.is_some() || certsat_solver::suits_splitting(formula),
            chosen => chosen == Strategy::Cubes,
        }
}
