//! The settings and the errors that all of the module shares.

use certsat_engine::{Answer, SolveOptions, SolverError, SolverOptions};
use certsat_logic::compile::Limits;
use certsat_logic::files::FileError;
use certsat_proof_format::{Formula, ReadError};

/// Settings for the functions of this module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to check, how to stop, and the settings of the fast solver.
    pub solver: SolverOptions,
    /// The limit is in bytes, as estimated from the large tables, and 4 GiB by default. A third of it is for the cache.
    pub memory_limit: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options::from(SolverOptions::default())
    }
}

impl From<SolverOptions> for Options {
    fn from(solver: SolverOptions) -> Options {
        Options { solver, memory_limit: usize::try_from(4u64 << 30).unwrap_or(usize::MAX / 2) }
    }
}

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KnowledgeError {
    /// The work was stopped, is past a limit, or does not fit its input.
    #[error(transparent)]
    Logic(#[from] certsat_logic::Error),
    /// A self-check failed, or the fast solver met trouble.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// A file cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// [`verify`](super::verify) does not accept the form, or [`check_count`](super::check_count) the certificate, for this reason.
    #[error("{0}")]
    Rejected(String),
}

impl From<FileError> for KnowledgeError {
    fn from(error: FileError) -> KnowledgeError {
        match error {
            FileError::Read(error) => error.into(),
            FileError::Language(error) => error.into(),
        }
    }
}

pub(super) type Outcome<T> = Result<T, KnowledgeError>;

pub(super) const STOPPED: KnowledgeError = KnowledgeError::Logic(certsat_logic::Error::Stopped);

pub(super) fn rejected(reason: impl ToString) -> KnowledgeError {
    KnowledgeError::Rejected(reason.to_string())
}

impl Options {
    pub(super) fn within_limits<T, E: Into<KnowledgeError>>(
        &self,
        work: impl FnOnce(Limits<'_>) -> Result<T, E>,
    ) -> Outcome<T> {
        work(Limits::new(self.memory_limit, &|| self.solver.control.is_stopped())).map_err(Into::into)
    }

    /// Runs `check` unless checking is off. A rejection is a failed self-check, since it concerns what we computed.
    pub(super) fn self_check(&self, check: impl FnOnce() -> Outcome<()>) -> Outcome<()> {
        match if self.solver.skip_check { Ok(()) } else { check() } {
            Err(KnowledgeError::Rejected(reason)) => Err(SolverError::SelfCheck(reason).into()),
            other => other,
        }
    }

    pub(super) fn refute(&self, formula: &Formula, otherwise: &str) -> Outcome<()> {
        let mut options = SolveOptions::default();
        options.search = self.solver.search.clone();
        options.control = self.solver.control.clone();
        match certsat_engine::solve(formula, &options, None)?.answer {
            Answer::Unsatisfiable => Ok(()),
            Answer::Satisfiable(_) => Err(rejected(otherwise)),
            Answer::Unknown => Err(STOPPED),
        }
    }
}
