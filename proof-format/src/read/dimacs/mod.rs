//! DIMACS CNF and its incremental form iCNF, read as its author meant it or refused with the reason.

mod file;
mod log;
mod reader;
mod xor;

use crate::{Diagnostic, Formula, Input, ReadError};
pub use file::{DimacsExtras, DimacsFile, LoggedAnswer, Query, Strictness, label_in};
pub use reader::read_dimacs;
pub(super) use xor::with_helpers;

/// Reads a formula, and the warnings about it.
pub fn read_formula(input: Input, strictness: Strictness) -> Result<(Formula, Vec<Diagnostic>), ReadError> {
    read_dimacs(input, strictness, DimacsExtras::default()).map(|file| (file.formula, file.warnings))
}

/// Also gives the line on which each clause starts.
pub fn read_formula_with_lines(
    input: Input,
    strictness: Strictness,
) -> Result<(Formula, Vec<u64>, Vec<Diagnostic>), ReadError> {
    let file = read_dimacs(input, strictness, DimacsExtras { lines: true, ..DimacsExtras::default() })?;
    Ok((file.formula, file.lines, file.warnings))
}

/// Reads what an incremental solver was asked: iCNF with either header, or a plain formula.
pub fn read_session_log(input: Input, strictness: Strictness) -> Result<DimacsFile, ReadError> {
    read_dimacs(input, strictness, DimacsExtras { queries: true, ..DimacsExtras::default() })
}
