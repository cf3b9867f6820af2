//! From a formula to a checked answer.

pub(crate) mod cube;
mod options;
mod outcome;
mod pool;
mod single;
mod stream;
pub(crate) mod verifier;

use certsat_proof_format::Formula;

pub use options::{ProofTarget, SolveOptions};
pub use outcome::{Answer, Solution, SolveError};

/// Solves `formula`. The proof is checked, and written if there is a target, on a second thread during the search.
pub fn solve(
    formula: &Formula,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolveError> {
    match options.threads {
        0 | 1 => single::solve_alone(formula, options, proof),
        _ => pool::solve_on_threads(formula, options, proof),
    }
}
