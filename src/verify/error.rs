//! Trouble that ends a whole batch. What a solver gets wrong is no error, but a result.

use std::io;
use std::path::{Path, PathBuf};

use crate::SolverError;

/// What can go wrong in [`verify`](crate::verify).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The solver's command line or the list of formulas cannot be meant as it stands.
    #[error("{0}")]
    Usage(String),
    /// The solver cannot be started.
    #[error("cannot run {program}: {source}")]
    Run {
        /// The first word of its command line.
        program: String,
        /// The system's reason.
        source: io::Error,
    },
    /// A temporary or kept file cannot be written.
    #[error("{}: cannot write: {source}", file.display())]
    Write {
        /// The file or folder.
        file: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A file that was made here could not be read back.
    #[error(transparent)]
    Unreadable(#[from] crate::knowledge::KnowledgeError),
    /// A random formula could not be made.
    #[error(transparent)]
    Solver(#[from] SolverError),
}

pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
    |source| Error::Write { file: path.to_owned(), source }
}
