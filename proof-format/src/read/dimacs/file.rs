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

/// An `a` or `q` line of an iCNF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// How many clauses come before it. It asks about those only.
    pub clauses: usize,
    /// The literals that it assumes.
    pub assumptions: Vec<Lit>,
}

/// What the log of a session says that a query has got.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoggedAnswer {
    /// The line of the status.
    pub line: u64,
    /// None if the solver gave up.
    pub has_model: Option<bool>,
    /// The letter and the literals of the line after it: `m` for a model, `v` for some of its values, `u` for the failed
    /// assumptions, or `f` for those that failed and the negations of those that did not.
    pub detail: Option<(u8, Vec<Lit>)>,
}

/// What [`read_dimacs`](crate::read_dimacs) is to accept and to keep besides the clauses.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DimacsExtras {
    /// Whether to give the line on which each clause starts.
    pub lines: bool,
    /// Whether to accept iCNF.
    pub queries: bool,
    /// Whether to keep the names that comments such as `c 1 Root` give to variables.
    pub labels: bool,
    /// Chooses the comments to keep, by their text from the `c` on. The header may then have a third number.
    pub comments: Option<fn(&str) -> bool>,
}

/// The variable and the name in a comment such as `c 12 Root`. A `$` after the number marks a helper variable.
pub fn label_in(comment: &str) -> Option<(u32, &str)> {
    let rest = comment.strip_prefix(['c', 'C'])?.strip_prefix(char::is_whitespace)?.trim();
    let (number, name) = rest.split_once(char::is_whitespace)?;
    let variable = number.strip_suffix('$').unwrap_or(number).parse().ok().filter(|&variable| variable > 0)?;
    // A clause that was commented out names nothing.
    name.split_whitespace().any(|word| word.parse::<i64>().is_err()).then(|| (variable, name.trim_start()))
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
    /// Whether its lines open with letters, as under the header `p icnf`.
    pub has_letters: bool,
    /// For a log with the header `p icnf`, the answers to its first queries. Those of `p inccnf` have none.
    pub answers: Vec<LoggedAnswer>,
    /// The variables that comments name, if those were asked for.
    pub labels: Vec<(u32, String)>,
    /// The chosen comments, each with its line.
    pub comments: Vec<(u64, String)>,
    /// The header's line and third number, by which model counters declare how many variables are projected on.
    pub shown_count: Option<(u64, u64)>,
    /// What was tolerated.
    pub warnings: Vec<Diagnostic>,
}
