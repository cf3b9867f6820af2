//! What `check` and `trim` print: comments and the status, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::checker::{Conclusion, Report};
use certsat::format::{Formula, Input};
use serde_json::{Value, json};

use super::request::{Job, Outcome, encoding_name};
use crate::cli::console::{counted, one_line, with_warnings};
use crate::cli::files::FormulaFacts;

pub struct Findings {
    pub formula: FormulaFacts,
    pub certificate_sha256: Option<String>,
    /// The report, or the reason for the rejection.
    pub result: Result<Report, String>,
    pub trimmed: Option<Trimmed>,
    pub read_time: Duration,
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
            return writeln!(out, "{}", with_warnings(self.to_json(job, verdict, total_time)));
        }
        if !job.quiet {
            self.write_summary(out, job, total_time)?;
        }
        writeln!(out, "s {}", verdict.to_uppercase())
    }

    fn write_summary(&self, out: &mut dyn Write, job: &Job, total_time: Duration) -> io::Result<()> {
        let facts = &self.formula;
        writeln!(out, "c {}", facts.describe())?;
        let Ok(report) = &self.result else { return Ok(()) };
        writeln!(out, "c {report} in {:.2} s", total_time.as_secs_f64())?;
        if let Some(trimmed) = &self.trimmed {
            writeln!(
                out,
                "c kept {}, which use {} of the formula's clauses",
                counted(trimmed.lemmas, "lemma"),
                trimmed.core.clause_count()
            )?;
            for (proof, bytes) in job.proofs.iter().zip(&trimmed.proof_bytes) {
                let (form, name) = (encoding_name(proof.encoding), one_line(&proof.path.display().to_string()));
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

    fn to_json(&self, job: &Job, verdict: &str, total_time: Duration) -> Value {
        let report = self.result.as_ref().ok();
        let proof = report.and_then(|report| report.proof);
        json!({
            "verdict": verdict,
            "answer": report.and_then(conclusion_word),
            "checked": report.map(|_| if proof.is_some() { "proof" } else { "model" }),
            "reason": self.result.as_ref().err(),
            "formula": self.formula.to_json(),
            "certificate": {
                "file": Input::name_of(&job.certificate),
                "sha256": self.certificate_sha256,
                "format": proof.map(|proof| proof.dialect.name(proof.format).to_lowercase()),
                "encoding": proof.map(|proof| encoding_name(proof.encoding)),
            },
            "counts": proof.map(|proof| json!({
                "lemmas": proof.lemmas,
                "checked_lemmas": proof.checked_lemmas,
                "rat_lemmas": proof.rat_lemmas,
                "witness_lemmas": proof.witness_lemmas,
                "threads": proof.threads,
                "cubes": proof.cubes,
            })),
            "trimmed": self.trimmed.as_ref().map(|trimmed| json!({
                "lemmas": trimmed.lemmas,
                "core_clauses": trimmed.core.clause_count(),
                "bytes": trimmed.proof_bytes.first(),
            })),
            "seconds": { "read": self.read_time.as_secs_f64(), "total": total_time.as_secs_f64() },
        })
    }
}
