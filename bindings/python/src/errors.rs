//! The library's errors as Python's.

use certsat::knowledge::KnowledgeError;
use certsat::{SolverError, logic};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;

use crate::checking::unreadable;

pyo3::create_exception!(certsat, SelfCheckError, PyRuntimeError, "The checker refused certsat's own certificate.");

pub fn raised(error: SolverError) -> PyErr {
    match error {
        SolverError::SelfCheck(_) => SelfCheckError::new_err(error.to_string()),
        SolverError::InvalidLiteral(_) | SolverError::TooManyVariables | SolverError::Inexpressible(_) => {
            PyValueError::new_err(error.to_string())
        }
        SolverError::Interrupted => PyKeyboardInterrupt::new_err(()),
        SolverError::Io(error) => error.into(),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

/// For work that only its time limit stops: a signal raises its own exception first.
pub fn unanswered(error: impl Into<KnowledgeError>) -> PyErr {
    match error.into() {
        KnowledgeError::Logic(logic::Error::Stopped) | KnowledgeError::Solver(SolverError::Interrupted) => {
            PyTimeoutError::new_err("the time limit was reached")
        }
        KnowledgeError::Solver(error) => raised(error),
        KnowledgeError::Read(error) => unreadable(error),
        other => PyValueError::new_err(other.to_string()),
    }
}
