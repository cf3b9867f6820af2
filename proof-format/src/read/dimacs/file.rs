//! What a reader is asked for, and what it finds.

use crate::{Diagnostic, Formula, Lit};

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

/// What [`read_dimacs`](crate::read_dimacs) is to accept and to keep besides the clauses.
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
