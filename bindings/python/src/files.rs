//! Formulas as Python gives them, and files that are written for it.

use std::path::{Path, PathBuf};

use certsat::format::{
    Diagnostic, Dialect, Encoding, FileKind, Formula, Input, Output, OutputError, OutputSet, ProofFormat, ProofName,
    ReadError, Strictness, read_formula,
};
use certsat::knowledge::KnowledgeBase;
use certsat::logic::files::{Extras, FormulaFile, read_theory};
use certsat::logic::{Entailment, Theory};
use certsat::{IntoLiteral, Lit};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;

use crate::checking::{unreadable, warn};
use crate::errors::{raised, unanswered};
use crate::solver::numbers;

/// How messages name a formula that is no file.
const NAME: &str = "formula";

#[derive(FromPyObject)]
pub enum Source {
    Bytes(PyBackedBytes),
    File(PathBuf),
}

impl Source {
    pub fn open(&self, name: &str) -> Result<Input, ReadError> {
        match self {
            Source::Bytes(bytes) => Input::from_bytes(name, bytes.to_vec()),
            Source::File(path) => Input::open(path),
        }
    }

    pub fn path(&self) -> Option<&PathBuf> {
        if let Source::File(path) = self { Some(path) } else { None }
    }

    /// Reads it without the GIL, and passes the warnings on.
    pub fn read<T: Send, E: From<ReadError> + Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(Input) -> Result<(T, Vec<Diagnostic>), E> + Send,
        raise: fn(E) -> PyErr,
    ) -> PyResult<T> {
        let (content, warnings) = py.detach(|| read(self.open(NAME)?)).map_err(raise)?;
        warn(py, &warnings).map(|()| content)
    }
}

pub enum Given {
    Source(Source),
    Clauses(Formula),
    Named(Box<Theory>),
}

pub fn clause(given: &Bound<'_, PyAny>) -> PyResult<Vec<Lit>> {
    numbers(given)?.into_iter().map(|number| number.into_literal().map_err(raised)).collect()
}

impl Given {
    /// From a path, bytes, clauses, or named formulas as strings.
    pub fn from(given: &Bound<'_, PyAny>) -> PyResult<Given> {
        Given::after(given, Theory::default())
    }

    /// Named formulas are added to `theory`.
    fn after(given: &Bound<'_, PyAny>, mut theory: Theory) -> PyResult<Given> {
        if let Ok(source) = given.extract() {
            return Ok(Given::Source(source));
        }
        let mut items = given.try_iter()?.peekable();
        if items.peek().is_some_and(|first| first.as_ref().is_ok_and(|first| first.is_instance_of::<PyString>())) {
            let lines = items.map(|item| item?.extract());
            theory.read(NAME, &lines.collect::<PyResult<Vec<String>>>()?.join("\n")).map_err(unanswered)?;
            return Ok(Given::Named(Box::new(theory)));
        }
        let mut formula: Formula = items.map(|item| clause(&item?)).collect::<PyResult<_>>()?;
        // A PySAT formula may have more variables than its clauses show.
        formula.declare_variables(given.getattr("nv").and_then(|count| count.extract()).unwrap_or(0));
        Ok(Given::Clauses(formula))
    }

    pub fn path(&self) -> Option<PathBuf> {
        if let Given::Source(source) = self { source.path().cloned() } else { None }
    }

    /// For work that speaks of clauses by their positions.
    pub fn into_clauses(self, py: Python<'_>) -> PyResult<Formula> {
        match self {
            Given::Source(source) => source.read(py, |input| read_formula(input, Strictness::Normal), unreadable),
            Given::Clauses(formula) => Ok(formula),
            Given::Named(_) => Err(PyValueError::new_err("this takes clauses or DIMACS, not named formulas")),
        }
    }

    pub fn into_file(self, py: Python<'_>, extras: Extras) -> PyResult<FormulaFile> {
        match self {
            Given::Source(source) => {
                source.read(py, |input| FormulaFile::read(input, Strictness::Normal, extras), unanswered)
            }
            Given::Clauses(formula) => Ok(KnowledgeBase::from(formula).into()),
            Given::Named(theory) => Ok(KnowledgeBase::from(*theory).into()),
        }
    }

    pub fn theory_of(given: &Bound<'_, PyAny>, entailment: Entailment) -> PyResult<Theory> {
        let mut theory = Theory::default();
        theory.entailment = entailment;
        match Given::after(given, theory.clone())? {
            Given::Source(source) => {
                let read = |input| read_theory(input, Strictness::Normal, &mut theory).map(|warnings| ((), warnings));
                source.read(given.py(), read, unanswered)?
            }
            Given::Clauses(formula) => theory.add_clauses(&formula).map_err(unanswered)?,
            Given::Named(named) => theory = *named,
        }
        Ok(theory)
    }
}

/// A proof to be written: its path, the name of its format unless the path tells, and whether it is binary.
#[derive(FromPyObject)]
pub struct ProofRequest(PathBuf, Option<String>, bool);

pub struct ProofFile {
    pub pending: PendingOutput,
    pub format: ProofFormat,
    pub dialect: Dialect,
    pub encoding: Encoding,
    pub is_rup_only: bool,
}

/// A file that appears only when it is kept.
pub struct PendingOutput {
    pub output: Output,
    set: OutputSet,
}

pub fn unwritable(error: OutputError) -> PyErr {
    match error {
        OutputError::Io(name, source) => PyOSError::new_err((source.raw_os_error(), source.kind().to_string(), name)),
        other => PyValueError::new_err(other.to_string()),
    }
}

impl ProofRequest {
    pub fn open<'a>(self, inputs: impl IntoIterator<Item = &'a PathBuf>, usual: ProofFormat) -> PyResult<ProofFile> {
        let ProofRequest(path, name, is_binary) = self;
        let named = match name {
            Some(name) => Some(
                ProofName::of_suffix(&name.to_lowercase())
                    .ok_or_else(|| PyValueError::new_err(format!("no format {name:?}")))?,
            ),
            None => ProofName::of(&path).map_err(|error| PyValueError::new_err(error.to_string()))?,
        };
        let (format, dialect) = named.map_or((usual, Dialect::Plain), |named| (named.format, named.dialect));
        let is_rup_only = named.is_some_and(|named| named.is_rup_only);
        let encoding = if is_binary && format != ProofFormat::TraceCheck { Encoding::Binary } else { Encoding::Text };
        let pending = PendingOutput::create(&path, FileKind::PROOF, inputs)?;
        Ok(ProofFile { pending, format, dialect, encoding, is_rup_only })
    }
}

impl PendingOutput {
    /// It replaces none of `inputs`.
    pub fn create<'a>(
        path: &Path,
        kind: FileKind,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> PyResult<PendingOutput> {
        let mut set = OutputSet::beside(inputs).map_err(unwritable)?;
        Ok(PendingOutput { output: set.create(path, kind).map_err(unwritable)?, set })
    }

    pub fn keep(self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.output.finish())?;
        self.set.commit().map_err(unwritable)
    }
}
