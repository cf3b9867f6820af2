//! The checker and the trimmer, on files or on bytes.

use certsat::checker::{self, CheckError, Conclusion, Report};
use certsat::format::{Diagnostic, Dialect, ProofFormat, ReadError, Strictness, read_session_log};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

use crate::files::{Given, ProofRequest, Source};
use crate::interruptible;

pub fn unreadable(error: ReadError) -> PyErr {
    match error {
        ReadError::Io { ref file, ref source } => {
            PyOSError::new_err((source.raw_os_error(), source.kind().to_string(), file.clone()))
        }
        other => PyValueError::new_err(other.to_string()),
    }
}

/// As Python warnings, which point at the caller of the package's own wrapper.
pub fn warn(py: Python<'_>, warnings: &[Diagnostic]) -> PyResult<()> {
    const STACK_LEVEL: u32 = 2;
    let warn = py.import("warnings")?.getattr("warn")?;
    warnings
        .iter()
        .try_for_each(|own| warn.call1((own.to_string(), py.get_type::<PyUserWarning>(), STACK_LEVEL)).map(drop))
}

/// Whether the formula is shown to be satisfiable, none on a rejection; and what was checked, or the reason.
type Judgement = (Option<bool>, String);

fn judgement(py: Python<'_>, outcome: Result<Report, CheckError>) -> PyResult<Judgement> {
    match outcome {
        Ok(report) => {
            warn(py, &report.warnings)?;
            Ok((Some(report.conclusion == Conclusion::Satisfiable), report.to_string()))
        }
        Err(CheckError::Rejected(reason)) => Ok((None, reason.to_string())),
        Err(CheckError::Unreadable(error)) => Err(unreadable(error)),
        Err(other) => Err(PyRuntimeError::new_err(other.to_string())),
    }
}

#[pyfunction]
pub fn check(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    certificate: Source,
    expect: Option<&str>,
) -> PyResult<Judgement> {
    let mut options = checker::Options::default();
    options.expected = expect.map(str::parse).transpose().map_err(PyValueError::new_err)?;
    let formula = Given::from(formula)?.into_clauses(py)?;
    let work = || match &certificate {
        Source::File(path) => checker::check_path(&formula, path, &options),
        Source::Bytes(_) => checker::check(&formula, certificate.open("certificate")?, &options),
    };
    judgement(py, interruptible(py, || options.progress.cancel(), work)?)
}

/// The answers, or none on a rejection; and what was checked, or the reason.
#[pyfunction]
pub fn check_session(
    py: Python<'_>,
    log: Option<Source>,
    proof: Source,
) -> PyResult<(Option<Vec<Option<bool>>>, String)> {
    let read = |input| read_session_log(input, Strictness::Normal).map(|log| (log.clone(), log.warnings));
    let (log, options) = (log.map(|log| log.read(py, read, unreadable)).transpose()?, checker::Options::default());
    let work = || checker::check_session(log.as_ref(), proof.open("proof")?, &options);
    match interruptible(py, || options.progress.cancel(), work)? {
        Ok(report) => warn(py, &report.warnings).map(|()| (Some(report.answers.clone()), report.to_string())),
        Err(error) => judgement(py, Err(error)).map(|(_, reason)| (None, reason)),
    }
}

/// Also gives the number of lemmas that are left, and the positions of the clauses that they use.
#[pyfunction]
pub fn trim(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    proof: Source,
    output: Option<ProofRequest>,
) -> PyResult<(Judgement, usize, Vec<usize>)> {
    let (given, mut options) = (Given::from(formula)?, checker::Options::default());
    let inputs = Vec::from_iter(given.path().into_iter().chain(proof.path().cloned()));
    let mut file = output.map(|output| output.open(&inputs, ProofFormat::Lrat)).transpose()?;
    let is_rup_only = file.as_ref().is_some_and(|file| file.is_rup_only);
    if is_rup_only {
        // Whether a RAT step is kept must not depend on the threads' timing.
        options.threads = 1;
    }
    let formula = given.into_clauses(py)?;
    let work = || checker::trim(&formula, proof.open("proof")?, &options);
    let (report, trimmed) = match interruptible(py, || options.progress.cancel(), work)? {
        Ok(both) => both,
        Err(error) => return Ok((judgement(py, Err(error))?, 0, Vec::new())),
    };
    let judgement = judgement(py, Ok(report))?;
    if is_rup_only && trimmed.has_rat_steps() {
        return Err(std::io::Error::other("the proof needs RAT steps, which TraceCheck and DRUP cannot express").into());
    }
    if let Some(file) = &mut file {
        let (out, format, dialect, encoding) = (&mut file.pending.output, file.format, file.dialect, file.encoding);
        py.detach(|| match dialect {
            Dialect::Plain => trimmed.write(out, format, encoding),
            _ => trimmed.write_with_witnesses(out, format, encoding),
        })?;
    }
    file.map_or(Ok(()), |file| file.pending.keep(py))?;
    Ok((judgement, trimmed.lemma_count(), trimmed.core_positions().collect()))
}
