//! The outcome of a check.

use std::fmt;
use std::str::FromStr;

use certsat_proof_format::{
    Diagnostic, Dialect, Encoding, Lit, Place, ProofFormat, ReadError, Witness, display_clause,
};

use crate::steps::Fault;
use crate::{Basis, LoweringError};

/// What an accepted certificate shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// The formula has a model.
    Satisfiable,
    /// The formula has none.
    Unsatisfiable,
    /// Every lemma follows. It is the only conclusion under [`Options::derivation`](crate::Options::derivation), and no verdict on the formula.
    Derivation,
}

/// An answer that can be [expected](crate::Options::expected): `sat` or `unsat`.
impl FromStr for Conclusion {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Conclusion, Self::Err> {
        match word.to_ascii_lowercase().as_str() {
            "sat" | "satisfiable" => Ok(Conclusion::Satisfiable),
            "unsat" | "unsatisfiable" => Ok(Conclusion::Unsatisfiable),
            _ => Err("expected `sat` or `unsat`"),
        }
    }
}

/// An accepted certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What it shows.
    pub conclusion: Conclusion,
    /// What that rests on.
    pub basis: Basis,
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
    /// What it has beyond that format.
    pub dialect: Dialect,
    /// Its encoding.
    pub encoding: Encoding,
    /// The lemmas in the file.
    pub lemmas: u64,
    /// How many of them were checked.
    pub checked_lemmas: u64,
    /// How many of those needed the RAT rule.
    pub rat_lemmas: u64,
    /// How many of those that were checked and needed have a witness.
    pub witness_lemmas: u64,
    /// The threads that shared the work.
    pub threads: usize,
    /// The [cubes](crate::cubes) whose proofs these figures sum up; 0 for a proof in one piece.
    pub cubes: usize,
}

impl ProofSummary {
    pub(crate) fn empty(format: ProofFormat, encoding: Encoding, threads: usize) -> ProofSummary {
        let (dialect, lemmas, checked_lemmas, rat_lemmas, witness_lemmas, cubes) = Default::default();
        ProofSummary { format, dialect, encoding, lemmas, checked_lemmas, rat_lemmas, witness_lemmas, threads, cubes }
    }
}

/// One line that says what was checked.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(ProofSummary {
            format,
            dialect,
            encoding,
            lemmas,
            checked_lemmas,
            rat_lemmas,
            witness_lemmas,
            cubes,
            ..
        }) = self.proof
        else {
            return write!(f, "checked the model against every clause");
        };
        let encoding = if encoding == Encoding::Text { "text" } else { "binary" };
        write!(f, "checked {checked_lemmas} of {lemmas} lemmas of a {encoding} {} proof", dialect.name(format))?;
        if cubes > 0 {
            write!(f, " in {cubes} cube{}", if cubes > 1 { "s" } else { "" })?;
        }
        match (rat_lemmas, witness_lemmas) {
            (0, 0) => Ok(()),
            (_, 0) => write!(f, ", {rat_lemmas} of them by RAT"),
            (0, _) => write!(f, ", {witness_lemmas} of them with a witness"),
            _ => write!(f, ", {witness_lemmas} of them with a witness and {rat_lemmas} by RAT"),
        }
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
    /// The certificate is in a format that is not read here, or claims something that is not checked here.
    #[error("{0}")]
    Unsupported(Diagnostic),
    /// The system allows no more threads.
    #[error("cannot start a thread: {0}")]
    NoThread(#[source] std::io::Error),
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("the check was cancelled")]
    Cancelled,
}

impl From<ReadError> for CheckError {
    fn from(error: ReadError) -> CheckError {
        match error {
            ReadError::Malformed(diagnostic) => CheckError::Rejected(diagnostic),
            ReadError::TooLarge(diagnostic) => CheckError::TooLarge(diagnostic),
            other => CheckError::Unreadable(other),
        }
    }
}

pub(crate) fn rejected(file: &str, place: Place, message: impl Into<String>) -> CheckError {
    CheckError::Rejected(Diagnostic::new(file, place, message))
}

pub(crate) const WRONG_FORMULA: &str = "is this a proof of another formula?";
pub(crate) const RECURRING_PIVOT: &str = "its first literal recurs, as if a PR or SR witness followed";

/// A step that is past a limit is not thereby wrong.
pub(crate) fn unless_too_large(
    error: &LoweringError,
    file: &str,
    rejection: impl FnOnce() -> CheckError,
) -> CheckError {
    match error {
        LoweringError::TooLarge | LoweringError::Step(Fault::TooLarge) => {
            CheckError::TooLarge(Diagnostic::new(file, Place::File, error.to_string()))
        }
        _ => rejection(),
    }
}

/// The first line of a lemma's rejection.
pub(crate) fn does_not_follow(number: u64, literals: &[Lit], witness: Option<&Witness>) -> String {
    let witness = witness.map(|witness| format!(" with the witness {witness}")).unwrap_or_default();
    format!("lemma {number}, {}{witness}, does not follow", display_clause(literals))
}

/// One more line for a lemma that was read without the witness that it may have been meant to have.
pub(crate) fn note_on_recurring_pivot(literals: &[Lit]) -> Option<String> {
    match Witness::split(literals) {
        Ok((_, None)) => None,
        Ok(_) => Some(format!("\n{RECURRING_PIVOT}, but the options allow none")),
        Err(fault) => Some(format!("\n{RECURRING_PIVOT}, but {fault}")),
    }
}

/// The error for a proof that fails with witnesses, and also if their literals are taken for part of the lemmas.
pub(crate) fn neither_reading(with_witnesses: CheckError, plain: CheckError) -> CheckError {
    match (with_witnesses, plain) {
        (CheckError::Rejected(mut reason), CheckError::Rejected(plain))
            if plain.place > reason.place && reason.place != Place::File =>
        {
            let (Place::Line(position) | Place::Byte(position)) = plain.place else {
                return CheckError::Rejected(reason);
            };
            let unit = if plain.place == Place::Line(position) { "line" } else { "byte" };
            reason.message +=
                &format!("\nif the first literal merely repeats, the proof fails at {unit} {position} instead");
            CheckError::Rejected(reason)
        }
        (reason, CheckError::Rejected(_)) => reason,
        // The plain reading might have held, so this is no rejection.
        (_, trouble) => trouble,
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
