//! The files that a command reads and writes.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use certsat::checker::{FileDigest, StrictReading};
use certsat::draw::Format;
use certsat::format::{Diagnostic, FileKind, Formula, Input, Output, OutputError, ReadError, Strictness};
use certsat::internal::lock;
use serde::Serialize;

use super::console::{self, Failure, counted, one_line};

/// The flags that say how to read a formula.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Reading {
    /// Refuse a formula that departs from its header
    #[arg(long, conflicts_with = "relaxed")]
    pub strict: bool,
    /// Accept a formula that seems cut short
    #[arg(long)]
    pub relaxed: bool,
}

impl Reading {
    pub fn strictness(self) -> Strictness {
        match self {
            Reading { strict: true, .. } => Strictness::Strict,
            Reading { relaxed: true, .. } => Strictness::Relaxed,
            _ => Strictness::Normal,
        }
    }
}

/// What reports say about a formula.
#[derive(Clone, Serialize)]
pub struct FormulaFacts {
    #[serde(rename = "file")]
    pub name: String,
    pub sha256: Option<String>,
    pub variables: u32,
    pub clauses: usize,
    #[serde(skip)]
    pub warnings: usize,
}

impl FormulaFacts {
    /// It prints the warnings.
    fn gather(
        path: &Path,
        digest: Option<FileDigest>,
        (variables, clauses): (u32, usize),
        warnings: &[Diagnostic],
    ) -> Result<FormulaFacts, ReadError> {
        console::warn_all(warnings);
        let sha256 = digest.map(FileDigest::finish).transpose()?;
        Ok(FormulaFacts { name: Input::name_of(path), sha256, variables, clauses, warnings: warnings.len() })
    }

    /// The comment that opens a report.
    pub fn describe(&self) -> String {
        format!(
            "{}: {}, {}",
            one_line(&self.name),
            counted(self.variables, "variable"),
            counted(self.clauses, "clause")
        )
    }
}

/// Reads a file with `read`, and prints the warnings. `measure` counts its variables and clauses.
pub fn load<T, E: From<ReadError>>(
    path: &Path,
    hashed: bool,
    read: impl FnOnce(Input) -> Result<(T, Vec<Diagnostic>), E>,
    measure: impl FnOnce(&T) -> (u32, usize),
) -> Result<(T, FormulaFacts), E> {
    let digest = hashed.then(|| FileDigest::open(path)).transpose()?;
    let (content, warnings) = read(digest.as_ref().map_or_else(|| Input::open(path), FileDigest::input)?)?;
    let facts = FormulaFacts::gather(path, digest, measure(&content), &warnings)?;
    Ok((content, facts))
}

/// The same, while the kernel reads the file too.
pub fn load_strictly<T, E: From<ReadError>>(
    path: &Path,
    hashed: bool,
    read: impl FnOnce(Input) -> Result<(T, Vec<Diagnostic>), E>,
    measure: impl FnOnce(&T) -> (u32, usize),
) -> Result<(T, FormulaFacts, StrictReading), E> {
    let digest = hashed.then(|| FileDigest::open(path)).transpose()?;
    let (strict, input) = match &digest {
        Some(digest) => StrictReading::start(&Input::name_of(path), digest.stored())?,
        None => StrictReading::open(path)?,
    };
    let (content, warnings) = read(input)?;
    let facts = FormulaFacts::gather(path, digest, measure(&content), &warnings)?;
    Ok((content, facts, strict))
}

pub fn size_of_formula(formula: &Formula) -> (u32, usize) {
    (formula.variable_count(), formula.clause_count())
}

pub fn document_kind(format: Format) -> FileKind {
    match format {
        Format::Text => FileKind::new("an explanation", |start| Format::Text.opens(start)),
        Format::Html => FileKind::new("a page of certsat's", |start| Format::Html.opens(start)),
        Format::Dot => FileKind::new("a graph of certsat's", |start| Format::Dot.opens(start)),
        Format::Latex | Format::LatexTree => {
            FileKind::new("a LaTeX file of certsat's", |start| Format::Latex.opens(start))
        }
    }
}

/// An output that a solver owns while it works, and that the main thread finishes.
#[derive(Clone)]
pub struct SharedOutput(Arc<Mutex<Option<Output>>>);

impl SharedOutput {
    pub fn new(output: Output) -> SharedOutput {
        SharedOutput(Arc::new(Mutex::new(Some(output))))
    }

    pub fn finish(self) -> Result<(), OutputError> {
        lock(&self.0).take().map_or(Ok(()), |output| output.fill(|_| Ok(())))
    }
}

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).as_mut().map_or(Ok(0), |output| output.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.0).as_mut().map_or(Ok(()), Output::flush)
    }
}

/// The flag of a command that writes files.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Replacing {
    /// Let an output replace a file of another kind
    #[arg(long, global = true)]
    pub force: bool,
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Failure {
        match error {
            OutputError::ReplacesOtherKind(..) => Failure::new(format!("{error}, or use --force")),
            _ => Failure::new(error),
        }
    }
}
