//! The certificates that show more than one verdict: that of a count, and that of an incremental session.

use std::io::{self, Write};
use std::time::Duration;

use certsat::checker::{Basis, CheckError, SessionReport, check_session};
use certsat::format::{DimacsFile, Input};
use certsat::knowledge::{KnowledgeError, ModelCount, Task, check_count};
use certsat::logic::files::FormulaFile;
use serde::Serialize;

use super::request::{Claims, Job};
use crate::cli::console::{Failure, warn_all};

/// What such a certificate has shown.
pub enum Shown {
    Count(ModelCount),
    Session(SessionReport),
}

/// The inner error is the reason for a rejection.
type Judged = Result<Result<Shown, String>, Failure>;

impl Claims {
    pub fn check_session(&self, log: Option<&DimacsFile>, proof: Input, job: &Job) -> Judged {
        self.refuse_flags(job, self.project.is_some(), "a session")?;
        match check_session(log, proof, &job.options) {
            Ok(report) => {
                warn_all(&report.warnings);
                Ok(Ok(Shown::Session(report)))
            }
            Err(CheckError::Rejected(reason)) => Ok(Err(reason.to_string())),
            Err(other) => Err(Failure::new(other)),
        }
    }

    pub fn check_count(&self, name: &str, file: FormulaFile, proof: Input, job: &Job) -> Judged {
        self.refuse_flags(job, false, "a count")?;
        let mut task = Task::of(name, &file)?;
        if let Some(text) = &self.project {
            task.override_projection("--project", text, &file.spelling)?;
        }
        match check_count(&file.base, &task, proof, &self.counting) {
            Ok(count) => Ok(Ok(Shown::Count(count))),
            Err(KnowledgeError::Rejected(reason)) => Ok(Err(reason)),
            Err(other) => Err(other.into()),
        }
    }

    fn refuse_flags(&self, job: &Job, has_projection: bool, what: &str) -> Result<(), Failure> {
        let flags = [
            (has_projection, "--project"),
            (job.options.expected.is_some(), "--expect"),
            (job.options.derivation, "--derivation"),
            (job.options.dialect.is_some(), "--proof-format"),
            (job.core.is_some(), "--core"),
        ];
        match flags.into_iter().find(|&(is_given, _)| is_given) {
            Some((_, flag)) => Err(Failure::new(format!("this is the proof of {what}, which {flag} is not for"))),
            None => Ok(()),
        }
    }
}

/// The members that the JSON report has for it.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Members {
    Count { count: String, log10: f64, trusted: &'static str },
    Session { queries: Vec<&'static str>, lemmas: u64 },
}

impl Shown {
    /// What was checked, and the certificate's format.
    pub fn names(&self) -> (&'static str, String) {
        match self {
            Shown::Count(_) => ("count", "cpog".to_owned()),
            Shown::Session(report) => ("session", report.format().to_lowercase()),
        }
    }

    pub fn members(&self) -> Members {
        match self {
            Shown::Count(count) => {
                Members::Count { count: count.digits().1, log10: count.log10(), trusted: "the addition" }
            }
            Shown::Session(report) => {
                let word = |has_model: Option<bool>| {
                    has_model.map_or("unknown", |has| if has { "satisfiable" } else { "unsatisfiable" })
                };
                Members::Session { queries: report.answers.iter().copied().map(word).collect(), lemmas: report.lemmas }
            }
        }
    }

    pub fn write_summary(&self, out: &mut dyn Write, time: Duration) -> io::Result<()> {
        let seconds = time.as_secs_f64();
        match self {
            Shown::Count(_) => {
                writeln!(
                    out,
                    "c checked that the graph has the formula's models in {seconds:.2} s; the addition is trusted"
                )
            }
            Shown::Session(report) => {
                writeln!(out, "c {report} in {seconds:.2} s; {}\nc {}", Basis::Clauses, report.tally())
            }
        }
    }

    /// A count follows the status line, even with `-q`, as in the model-counting competition.
    pub fn write_value(&self, out: &mut dyn Write) -> io::Result<()> {
        let Shown::Count(count) = self else { return Ok(()) };
        count.to_string().lines().skip(1).try_for_each(|line| writeln!(out, "{line}"))
    }
}
