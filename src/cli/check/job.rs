//! One check, with or without trimming. `check`, `trim` and the drop-in commands differ only in how they fill it in.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use certsat::checker::{self, CheckError, Conclusion, Options, TrimmedProof};
use certsat::format::{Content, Encoding, Formula, Input, ProofFormat, ReadError, detect_content, write_formula};

use super::report::{Findings, Trimmed};
use crate::cli::console::{Channel, Failure, complain};
use crate::cli::files::{self, Destination, Outputs, Reading, is_standard_stream, load_formula};
use crate::cli::supervise::{Ended, Stop, Supervision};

pub struct ProofOutput {
    pub(super) path: PathBuf,
    pub(super) format: ProofFormat,
    pub(super) encoding: Encoding,
}

impl ProofOutput {
    pub fn new(path: PathBuf, format: ProofFormat, binary: bool) -> ProofOutput {
        let must_be_text =
            format == ProofFormat::TraceCheck || is_standard_stream(&path) && std::io::stdout().is_terminal();
        ProofOutput { path, format, encoding: if binary && !must_be_text { Encoding::Binary } else { Encoding::Text } }
    }
}

#[derive(Default)]
pub struct Job {
    pub formula: PathBuf,
    pub certificate: PathBuf,
    pub reading: Reading,
    pub options: Options,
    pub proofs: Vec<ProofOutput>,
    pub core: Option<PathBuf>,
    pub time_limit: Option<Duration>,
    pub quiet: bool,
    pub json: bool,
    pub hide_warnings: bool,
    pub reject_on_warning: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Verified,
    Derivation,
    NotVerified,
    /// Nothing has been printed.
    Stopped(Stop),
}

impl Outcome {
    pub fn exit_code(self) -> Result<u8, Failure> {
        match self {
            Outcome::Verified => Ok(0),
            Outcome::Derivation | Outcome::NotVerified => Ok(1),
            Outcome::Stopped(stop) => Err(Failure::new(format!("no verdict: {}", stop.describe()))),
        }
    }
}

impl Job {
    /// Checks, writes the outputs if the certificate is accepted, and prints the report.
    pub fn run(self) -> Result<Outcome, Failure> {
        let (start, job) = (Instant::now(), Arc::new(self));
        let mut outputs = Outputs::beside([&job.formula, &job.certificate])?;
        job.refuse_outputs_in_folder()?;
        let proofs = job.proofs.iter().map(|proof| outputs.create(&proof.path)).collect::<Result<Vec<_>, _>>()?;
        let core = outputs.create_if_named(job.core.as_ref())?;

        let describe = || format!("checked {} lemmas", job.options.progress.lemmas());
        let progress = (!job.quiet).then_some(&describe as &dyn Fn() -> String);
        let supervision =
            Supervision { time_limit: job.time_limit, progress, ask_to_stop: &|| job.options.progress.cancel() };
        let worker = Arc::clone(&job);
        let findings = match supervision.run(move || worker.work(proofs, core))? {
            Ended::Finished(findings) => findings?,
            Ended::Stopped(stop, _) => return Ok(Outcome::Stopped(stop)),
        };
        let outcome = match &findings.result {
            Ok(report) => {
                outputs.commit()?;
                if report.conclusion == Conclusion::Derivation { Outcome::Derivation } else { Outcome::Verified }
            }
            Err(reason) => {
                drop(outputs);
                complain("error", reason);
                Outcome::NotVerified
            }
        };
        let takes_stdout =
            job.proofs.iter().map(|proof| &proof.path).chain(&job.core).any(|path| is_standard_stream(path));
        (if takes_stdout { Channel::Error } else { Channel::Output })
            .print(|out| findings.write(out, &job, outcome, start.elapsed()))?;
        Ok(outcome)
    }

    fn work(&self, proofs: Vec<Destination>, core: Option<Destination>) -> Result<Findings, Failure> {
        let start = Instant::now();
        let loaded = load_formula(&self.formula, self.reading, self.json, !self.hide_warnings);
        let (formula, facts) = loaded.map_err(|error| self.explain_unreadable_formula(error))?;
        let read_time = start.elapsed();
        if self.certificate.is_dir() {
            let (result, trimmed) = self.work_on_folder(&formula, proofs, core)?;
            return Ok(Findings { formula: facts, certificate_sha256: None, result, trimmed, read_time });
        }
        let (input, fingerprint) = files::open(&self.certificate, self.json);
        let checked = input.map_err(CheckError::from).and_then(|input| match proofs.is_empty() && core.is_none() {
            true => checker::check(&formula, input, &self.options).map(|report| (report, None)),
            false => checker::trim(&formula, input, &self.options).map(|(report, trimmed)| (report, Some(trimmed))),
        });
        let (result, trimmed) = match checked {
            Ok((report, trimmed)) => {
                report.warnings.iter().filter(|_| !self.hide_warnings).for_each(|warning| complain("warning", warning));
                if self.reject_on_warning && facts.warnings + report.warnings.len() > 0 {
                    (Err("there were warnings, and -W makes them fatal".to_owned()), None)
                } else {
                    (
                        Ok(report),
                        trimmed.map(|trimmed| self.write_outputs(&trimmed, &formula, proofs, core)).transpose()?,
                    )
                }
            }
            Err(CheckError::Rejected(reason)) => (Err(reason.to_string()), None),
            Err(other) => return Err(Failure::new(other)),
        };
        let certificate_sha256 =
            fingerprint.map(|fingerprint| fingerprint.finish(&Input::name_of(&self.certificate))).transpose()?;
        Ok(Findings { formula: facts, certificate_sha256, result, trimmed, read_time })
    }

    fn explain_unreadable_formula(&self, error: ReadError) -> Failure {
        let second = || detect_content(&mut Input::open(&self.certificate).ok()?, 0).ok();
        if matches!(error, ReadError::Malformed(_)) && self.certificate.is_file() && second() == Some(Content::Formula)
        {
            return Failure::new(format!("{error}\n  are the arguments swapped? The formula comes first"));
        }
        error.into()
    }

    fn write_outputs(
        &self,
        trimmed: &TrimmedProof,
        formula: &Formula,
        proofs: Vec<Destination>,
        core: Option<Destination>,
    ) -> Result<Trimmed, Failure> {
        let write_proof = |(destination, form): (Destination, &ProofOutput)| {
            destination.write(|out| trimmed.write(out, form.format, form.encoding))
        };
        let proof_bytes = proofs.into_iter().zip(&self.proofs).map(write_proof).collect::<Result<_, _>>()?;
        let needed = trimmed.core(formula);
        if let Some(destination) = core {
            destination.write(|out| write_formula(out, &needed))?;
        }
        Ok(Trimmed { lemmas: trimmed.lemma_count(), core_clauses: needed.clause_count(), proof_bytes })
    }
}
