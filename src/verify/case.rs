//! The result for one formula.

use std::path::PathBuf;
use std::time::Duration;

use crate::Formula;
use crate::format::Diagnostic;

/// How the solver did on a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The certificate is right.
    Verified,
    /// The answer or its certificate is wrong, the exit code contradicts it, or the solver crashed.
    Wrong,
    /// There is an answer but no certificate, and our own search has not settled it.
    Uncertified,
    /// The solver gave up.
    Unknown,
    /// It ran out of time, and nothing that it had said is shown to be wrong.
    Timeout,
    /// The fault is not the solver's: the formula is unreadable, or the batch was stopped first.
    Error,
}

impl Status {
    /// Every status.
    pub const ALL: &[Status] =
        &[Status::Verified, Status::Wrong, Status::Uncertified, Status::Unknown, Status::Timeout, Status::Error];

    /// Its name in reports.
    pub fn word(self) -> &'static str {
        match self {
            Status::Verified => "verified",
            Status::Wrong => "wrong",
            Status::Uncertified => "uncertified",
            Status::Unknown => "unknown",
            Status::Timeout => "timeout",
            Status::Error => "error",
        }
    }

    pub(super) fn is_failure(self, allow_unknown: bool) -> bool {
        match self {
            Status::Verified | Status::Error => false,
            Status::Unknown | Status::Timeout => !allow_unknown,
            Status::Wrong | Status::Uncertified => true,
        }
    }
}

/// One run of the solver, judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The formula's name. A random one is `fuzz-` and its seed.
    pub file: String,
    /// The hash of the formula's file.
    pub sha256: Option<String>,
    /// `satisfiable`, `unsatisfiable` or `optimum`, if the solver said so. A session is satisfiable if any query is.
    pub answer: Option<&'static str>,
    /// None if the solver was killed, or never ran.
    pub exit_code: Option<i32>,
    /// The result.
    pub status: Status,
    /// Why it is not verified.
    pub reason: Option<String>,
    /// Oddities in the formula and the certificate.
    pub warnings: Vec<Diagnostic>,
    /// How long the solver ran.
    pub solve_time: Duration,
    /// How long the check took.
    pub check_time: Duration,
    /// The folder in which a failure is kept.
    pub kept: Option<PathBuf>,
    /// What is left of a failure after shrinking.
    pub shrunk: Option<Shrunk>,
}

/// A smaller formula on which the solver fails in the same way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk {
    /// Its clauses, hard and soft.
    pub formula: Formula,
    /// The text of its file.
    pub text: String,
    /// Why the solver fails on it.
    pub reason: String,
    /// Its file, if failures are kept.
    pub file: Option<PathBuf>,
}

impl Case {
    pub(super) fn unjudged(file: String, reason: impl ToString) -> Case {
        Case {
            file,
            sha256: None,
            answer: None,
            exit_code: None,
            status: Status::Error,
            reason: Some(reason.to_string()),
            warnings: Vec::new(),
            solve_time: Duration::ZERO,
            check_time: Duration::ZERO,
            kept: None,
            shrunk: None,
        }
    }
}
