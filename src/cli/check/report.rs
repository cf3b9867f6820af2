//! What `check` and `trim` print: comments and the status, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::checker::{Basis, Conclusion, ProofSummary, Report};
use certsat::format::{Formula, Input};
use serde::Serialize;

use super::claims::{Members, Shown};
use super::request::{Job, Outcome};
use crate::cli::console::{counted, one_line, print_json};
use crate::cli::files::FormulaFacts;

pub struct Findings {
    /// None for a session's proof that stands alone.
    pub formula: Option<FormulaFacts>,
    pub certificate_sha256: Option<String>,
    /// The error is the reason for the rejection.
    pub result: Result<Accepted, String>,
    pub trimmed: Option<Trimmed>,
    pub read_time: Duration,
}

pub enum Accepted {
    Verdict(Report),
    Other(Shown),
}

pub struct Trimmed {
    pub lemmas: usize,
    pub core: Formula,
    /// For each of the job's proof outputs.
    pub proof_bytes: Vec<u64>,
}

fn conclusion_word(report: &Report) -> Option<&'static str> {
    match report.conclusion {
        Conclusion::Satisfiable => Some("satisfiable"),
        Conclusion::Unsatisfiable => Some("unsatisfiable"),
        _ => None,
    }
}

impl Findings {
    pub fn write(&self, out: &mut dyn Write, job: &Job, outcome: Outcome, total_time: Duration) -> io::Result<()> {
        let verdict = match outcome {
            Outcome::Verified => "verified",
            Outcome::Derivation => "derivation",
            Outcome::NotVerified | Outcome::Stopped(_) => "not verified",
        };
        if job.json {
            return print_json(out, &self.to_json(job, verdict, total_time));
        }
        if !job.quiet {
            self.write_summary(out, job, total_time)?;
        }
        writeln!(out, "s {}", verdict.to_uppercase())?;
        if let Ok(Accepted::Other(shown)) = &self.result { shown.write_value(out) } else { Ok(()) }
    }

    fn write_summary(&self, out: &mut dyn Write, job: &Job, total_time: Duration) -> io::Result<()> {
        if let Some(facts) = &self.formula {
            writeln!(out, "c {}", facts.describe())?;
        }
        let report = match &self.result {
            Ok(Accepted::Verdict(report)) => report,
            Ok(Accepted::Other(shown)) => return shown.write_summary(out, total_time),
            Err(_) => return Ok(()),
        };
        let basis = conclusion_word(report).map(|_| format!("; {}", report.basis)).unwrap_or_default();
        writeln!(out, "c {report} in {:.2} s{basis}", total_time.as_secs_f64())?;
        if let Some(trimmed) = &self.trimmed {
            writeln!(
                out,
                "c kept {}, which use {} of the formula's clauses",
                counted(trimmed.lemmas, "lemma"),
                trimmed.core.clause_count()
            )?;
            for (proof, bytes) in job.proofs.iter().zip(&trimmed.proof_bytes) {
                let (form, name) = (proof.encoding.name(), one_line(&proof.path.display().to_string()));
                writeln!(
                    out,
                    "c wrote {} of {form} {} to {name}",
                    counted(bytes, "byte"),
                    proof.dialect.name(proof.format)
                )?;
            }
        }
        match conclusion_word(report) {
            Some(word) => writeln!(out, "c the formula is {word}"),
            None => writeln!(out, "c every lemma follows; that is no verdict on the formula"),
        }
    }

    fn to_json<'a>(&'a self, job: &Job, verdict: &'a str, total_time: Duration) -> Json<'a> {
        let (report, shown) = match &self.result {
            Ok(Accepted::Verdict(report)) => (Some(report), None),
            Ok(Accepted::Other(shown)) => (None, Some(shown)),
            Err(_) => (None, None),
        };
        let (claim, claim_format) = shown.map(Shown::names).unzip();
        let proof = report.and_then(|report| report.proof);
        Json {
            verdict,
            answer: report.and_then(conclusion_word),
            checked: report.map(|_| if proof.is_some() { "proof" } else { "model" }).or(claim),
            basis: report
                .and_then(|report| conclusion_word(report).and(Some(report.basis.name())))
                .or(claim.map(|_| Basis::Clauses.name())),
            shown: shown.map(Shown::members),
            reason: self.result.as_ref().err(),
            formula: self.formula.as_ref(),
            certificate: Certificate {
                file: Input::name_of(&job.certificate),
                sha256: self.certificate_sha256.as_ref(),
                format: proof.map(|proof| proof.dialect.name(proof.format).to_lowercase()).or(claim_format),
                encoding: proof.map(|proof| proof.encoding.name()),
            },
            counts: proof.map(
                |ProofSummary { lemmas, checked_lemmas, rat_lemmas, witness_lemmas, threads, cubes, .. }| Counts {
                    lemmas,
                    checked_lemmas,
                    rat_lemmas,
                    witness_lemmas,
                    threads,
                    cubes,
                },
            ),
            trimmed: self.trimmed.as_ref().map(|Trimmed { lemmas, core, proof_bytes }| Kept {
                lemmas: *lemmas,
                core_clauses: core.clause_count(),
                bytes: proof_bytes.first().copied(),
            }),
            seconds: Times { read: self.read_time.as_secs_f64(), total: total_time.as_secs_f64() },
        }
    }
}

#[derive(Serialize)]
struct Json<'a> {
    verdict: &'a str,
    answer: Option<&'a str>,
    checked: Option<&'a str>,
    basis: Option<&'a str>,
    #[serde(flatten)]
    shown: Option<Members>,
    reason: Option<&'a String>,
    formula: Option<&'a FormulaFacts>,
    certificate: Certificate<'a>,
    counts: Option<Counts>,
    trimmed: Option<Kept>,
    seconds: Times,
}

#[derive(Serialize)]
struct Certificate<'a> {
    file: String,
    sha256: Option<&'a String>,
    format: Option<String>,
    encoding: Option<&'a str>,
}

#[derive(Serialize)]
struct Counts {
    lemmas: u64,
    checked_lemmas: u64,
    rat_lemmas: u64,
    witness_lemmas: u64,
    threads: usize,
    cubes: usize,
}

#[derive(Serialize)]
struct Kept {
    lemmas: usize,
    core_clauses: usize,
    bytes: Option<u64>,
}

#[derive(Serialize)]
struct Times {
    read: f64,
    total: f64,
}
