//! The checker, on files or on bytes.

use std::path::PathBuf;

use certsat::checker::{self, CheckError, Conclusion};
use certsat::format::{Diagnostic, Formula, Input, ReadError, Strictness, read_formula};
use certsat::{IntoLiteral, Lit};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::solver::numbers;
use crate::{interruptible, raised};

#[derive(FromPyObject)]
pub enum Source {
    Bytes(PyBackedBytes),
    File(PathBuf),
}

impl Source {
    fn open(&self, name: &str) -> Result<Input, ReadError> {
        match self {
            Source::Bytes(bytes) => Input::from_bytes(name, bytes.to_vec()),
            Source::File(path) => Input::open(path),
        }
    }
}

pub fn unreadable(error: ReadError) -> PyErr {
    match error {
        ReadError::Io { ref file, ref source } => {
            PyOSError::new_err((source.raw_os_error(), source.kind().to_string(), file.clone()))
        }
        other => PyValueError::new_err(other.to_string()),
    }
}

/// As Python warnings, which point at the caller of the package's own wrapper.
fn warn(py: Python<'_>, warnings: &[Diagnostic]) -> PyResult<()> {
    const STACK_LEVEL: u32 = 2;
    let warn = py.import("warnings")?.getattr("warn")?;
    warnings
        .iter()
        .try_for_each(|own| warn.call1((own.to_string(), py.get_type::<PyUserWarning>(), STACK_LEVEL)).map(drop))
}

/// From a DIMACS file, its bytes, or clauses.
pub fn formula_of(given: &Bound<'_, PyAny>) -> PyResult<Formula> {
    if let Ok(source) = given.extract::<Source>() {
        let read = given.py().detach(|| read_formula(source.open("formula")?, Strictness::Normal));
        let (formula, warnings) = read.map_err(unreadable)?;
        return warn(given.py(), &warnings).map(|()| formula);
    }
    let clause = |item: PyResult<Bound<'_, PyAny>>| -> PyResult<Vec<Lit>> {
        numbers(&item?)?.into_iter().map(|number| number.into_literal().map_err(raised)).collect()
    };
    given.try_iter()?.map(clause).collect()
}

/// Whether the formula is shown to be satisfiable, none on a rejection; and what was checked, or the reason.
#[pyfunction]
pub fn check(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    certificate: Source,
    expect: Option<&str>,
) -> PyResult<(Option<bool>, String)> {
    let mut options = checker::Options::default();
    options.expected = expect.map(str::parse).transpose().map_err(PyValueError::new_err)?;
    let formula = formula_of(formula)?;
    let work = || match &certificate {
        Source::File(path) => checker::check_path(&formula, path, &options),
        Source::Bytes(_) => checker::check(&formula, certificate.open("certificate")?, &options),
    };
    match interruptible(py, || options.progress.cancel(), work)? {
        Ok(report) => {
            warn(py, &report.warnings)?;
            Ok((Some(report.conclusion == Conclusion::Satisfiable), report.to_string()))
        }
        Err(CheckError::Rejected(reason)) => Ok((None, reason.to_string())),
        Err(CheckError::Unreadable(error)) => Err(unreadable(error)),
        Err(other) => Err(PyRuntimeError::new_err(other.to_string())),
    }
}
