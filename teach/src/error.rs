//! Why there is nothing to show.

use certsat_checker::CheckError;
use certsat_engine::SolverError;
use certsat_logic as logic;

/// What can go wrong in [`teach`](crate).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not suit the method.
    #[error(transparent)]
    Logic(#[from] logic::Error),
    /// The work was stopped, or its result did not pass the self-check.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// The proof that was to be explained is rejected or unreadable.
    #[error(transparent)]
    Proof(#[from] CheckError),
    /// A roster, an assignment or an archive cannot be read. The message names the place and the cause.
    #[error("{0}")]
    Unreadable(String),
    /// The truth table is past its limit.
    #[error("the table would be too large to read; `certsat models` lists its true rows")]
    TableTooLarge,
}

impl Error {
    pub(super) fn self_check(fault: impl ToString) -> Error {
        SolverError::SelfCheck(fault.to_string()).into()
    }
}
