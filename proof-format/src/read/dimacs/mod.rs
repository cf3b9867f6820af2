//! DIMACS CNF and its incremental form iCNF, read as its author meant it or refused with the reason.

mod reader;

use crate::{Diagnostic, Formula, Input, Lit, ReadError};
use reader::read;

/// How far a file may depart from its header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strictness {
    /// Every departure is an error.
    Strict,
    /// Harmless departures are warnings; signs that the file was cut short are errors.
    #[default]
    Normal,
    /// Signs that the file was cut short are warnings too.
    Relaxed,
}

/// An `a` line of an iCNF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// How many clauses come before it. It asks about those only.
    pub clauses: usize,
    /// The literals that it assumes.
    pub assumptions: Vec<Lit>,
}

/// What [`read_dimacs`] is to accept and to keep besides the clauses.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DimacsExtras {
    /// Whether to give the line on which each clause starts.
    pub lines: bool,
    /// Whether to accept iCNF.
    pub queries: bool,
    /// Chooses the comments to keep, by their text from the `c` on. The header may then have a third number.
    pub comments: Option<fn(&str) -> bool>,
}

/// All that was read from a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DimacsFile {
    /// The clauses.
    pub formula: Formula,
    /// The line on which each starts, if those were asked for.
    pub lines: Vec<u64>,
    /// Those of an iCNF file.
    pub queries: Option<Vec<Query>>,
    /// The chosen comments, each with its line.
    pub comments: Vec<(u64, String)>,
    /// The header's line and third number, by which model counters declare how many variables are projected on.
    pub shown_count: Option<(u64, u64)>,
    /// What was tolerated.
    pub warnings: Vec<Diagnostic>,
}

/// Reads a formula, and the warnings about it.
pub fn read_formula(input: Input, strictness: Strictness) -> Result<(Formula, Vec<Diagnostic>), ReadError> {
    read(input, strictness, DimacsExtras::default()).map(|file| (file.formula, file.warnings))
}

/// Also gives the line on which each clause starts.
pub fn read_formula_with_lines(
    input: Input,
    strictness: Strictness,
) -> Result<(Formula, Vec<u64>, Vec<Diagnostic>), ReadError> {
    let file = read(input, strictness, DimacsExtras { lines: true, ..DimacsExtras::default() })?;
    Ok((file.formula, file.lines, file.warnings))
}

/// Also accepts iCNF, and then gives its queries.
#[allow(clippy::type_complexity)]
pub fn read_formula_or_queries(
    input: Input,
    strictness: Strictness,
) -> Result<(Formula, Option<Vec<Query>>, Vec<Diagnostic>), ReadError> {
    let file = read(input, strictness, DimacsExtras { queries: true, ..DimacsExtras::default() })?;
    Ok((file.formula, file.queries, file.warnings))
}

/// Reads a formula with any of the extras.
pub fn read_dimacs(input: Input, strictness: Strictness, extras: DimacsExtras) -> Result<DimacsFile, ReadError> {
    read(input, strictness, extras)
}
