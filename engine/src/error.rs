//! What can go wrong in a call to the library.

use std::io;

/// Why there is no answer: misuse of a [`Solver`](crate::Solver), or a fault in the work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// The number 0 or `i32::MIN` was given as a literal. The call has changed nothing.
    #[error("{0} is no literal: variables are numbered from 1 to 2147483647")]
    InvalidLiteral(i32),
    /// The variables in use, or their numbers, have run out.
    #[error("the number of variables is past the limit")]
    TooManyVariables,
    /// A model was asked for, but the latest call was not satisfiable or a clause has been added since.
    #[error("there is no model: the latest call to solve found none, or a clause was added since")]
    NoModel,
    /// Failed assumptions were asked for, but the latest call was not unsatisfiable or a clause has been added since.
    #[error(
        "there are no failed assumptions: the latest call to solve was not unsatisfiable, or a clause was added since"
    )]
    NoRefutation,
    /// An export was asked for, but the latest call gave no answer or a clause has been added since.
    #[error("there is no answer to export: the latest call to solve gave none, or a clause was added since")]
    NoAnswer,
    /// The proof so far was asked for without [`keep_proof`](crate::SolverOptions::keep_proof).
    #[error("the proof was not kept: that has to be asked for when the solver is made")]
    ProofNotKept,
    /// Work that has no way to answer "unknown" was stopped.
    #[error("interrupted")]
    Interrupted,
    /// The checker refused a certificate. That is a bug in certsat, or faulty hardware; the solver answers no more.
    #[error("the self-check failed: {0}")]
    SelfCheck(String),
    /// A [`Propagator`](crate::Propagator) has broken its contract, in the way that is named. The call has no answer.
    #[error("the propagator has broken its contract: {0}")]
    Propagator(String),
    /// The proof's format has no way to state this part of the problem.
    #[error("{0}")]
    Inexpressible(certsat_proof_format::Diagnostic),
    /// A write failed.
    #[error("cannot write: {0}")]
    Io(#[from] io::Error),
    /// The system allows no more threads.
    #[error("cannot start a thread: {0}")]
    NoThread(#[source] io::Error),
}

impl SolverError {
    /// For something that the checker has refused.
    pub(crate) fn refused(fault: impl ToString) -> SolverError {
        SolverError::SelfCheck(fault.to_string())
    }
}
