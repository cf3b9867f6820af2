//! The outcome of a check.

use std::fmt;

use certsat_proof_format::{Diagnostic, Encoding, Place, ProofFormat, ReadError};

use crate::Options;
use crate::kernel::Verdict;

/// What an accepted certificate shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// The formula has a model.
    Satisfiable,
    /// The formula has none.
    Unsatisfiable,
    /// Every lemma follows. It is the only conclusion under [`Options::derivation`], and no verdict on the formula.
    Derivation,
}

/// An accepted certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What it shows.
    pub conclusion: Conclusion,
    /// What was checked, unless the certificate is a model.
    pub proof: Option<ProofSummary>,
    /// Oddities that do not affect the conclusion.
    pub warnings: Vec<Diagnostic>,
}

/// The size of a proof and of the work on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofSummary {
    /// Its format.
    pub format: ProofFormat,
    /// Its encoding.
    pub encoding: Encoding,
    /// The lemmas in the file.
    pub lemmas: u64,
    /// How many of them were checked.
    pub checked_lemmas: u64,
    /// How many of those needed the RAT rule.
    pub rat_lemmas: u64,
    /// The threads that shared the work.
    pub threads: usize,
    /// The [cubes](crate::cubes) whose proofs these figures sum up; 0 for a proof in one piece.
    pub cubes: usize,
}

/// One line that says what was checked.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(ProofSummary { format, encoding, lemmas, checked_lemmas, rat_lemmas, cubes, .. }) = self.proof else {
            return write!(f, "checked the model against every clause");
        };
        let encoding = if encoding == Encoding::Text { "text" } else { "binary" };
        write!(f, "checked {checked_lemmas} of {lemmas} lemmas of a {encoding} {} proof", format.name())?;
        if cubes > 0 {
            write!(f, " in {cubes} cube{}", if cubes > 1 { "s" } else { "" })?;
        }
        if rat_lemmas > 0 { write!(f, ", {rat_lemmas} of them by RAT") } else { Ok(()) }
    }
}

/// Why a check did not end in a [`Report`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The certificate is wrong, malformed or incomplete.
    #[error("{0}")]
    Rejected(Diagnostic),
    /// The certificate could not be read, which says nothing about it.
    #[error(transparent)]
    Unreadable(ReadError),
    /// The certificate is past a limit of the checker.
    #[error("{0}")]
    TooLarge(Diagnostic),
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("the check was cancelled")]
    Cancelled,
}

impl From<ReadError> for CheckError {
    fn from(error: ReadError) -> CheckError {
        match error {
            ReadError::Malformed(diagnostic) => CheckError::Rejected(diagnostic),
            other => CheckError::Unreadable(other),
        }
    }
}

pub(crate) fn rejected(file: &str, place: Place, message: impl Into<String>) -> CheckError {
    CheckError::Rejected(Diagnostic::new(file, place, message))
}

pub(crate) const WRONG_FORMULA: &str = "is this a proof of another formula?";
pub(crate) const PR_WITNESS: &str =
    "its first literal recurs, as in a PR or LPR proof; only DRAT and LRAT are supported";

/// Turns the kernel's verdict into a conclusion. Nothing else in the crate concludes from a proof.
pub(crate) fn conclude(verdict: Verdict, file: &str, options: &Options) -> Result<Conclusion, CheckError> {
    match verdict.refuted {
        _ if options.derivation => Ok(Conclusion::Derivation),
        true => Ok(Conclusion::Unsatisfiable),
        false => Err(unfinished(file, verdict.lemmas)),
    }
}

pub(crate) fn unfinished(file: &str, lemmas: u64) -> CheckError {
    let fact = if lemmas == 0 { "the proof has no lemma, and so" } else { "the proof" };
    let advice = "it may have been cut short, or the solver did not find the formula unsatisfiable";
    rejected(file, Place::File, format!("{fact} never reaches the empty clause\n{advice}"))
}

/// The deletions of clauses that are not there. They change nothing, but hint at a mix-up.
#[derive(Clone, Copy, Default)]
pub(crate) struct AbsentDeletions {
    pub first: Option<Place>,
    count: u64,
}

impl AbsentDeletions {
    pub fn note(&mut self, place: Place) {
        self.first.get_or_insert(place);
        self.count += 1;
    }

    pub fn warning(&self, file: &str) -> Option<Diagnostic> {
        let others = if self.count > 1 { format!(" (and {} more like it)", self.count - 1) } else { String::new() };
        Some(Diagnostic::new(file, self.first?, format!("ignored the deletion of a clause that is not there{others}")))
    }
}
