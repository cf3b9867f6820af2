//! Runs one check, with or without trimming.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use certsat::checker::cubes::{JoinError, Joiner, is_part_of_folder, join_folder};
use certsat::checker::{CheckError, Conclusion, FileDigest, Premises, Report, StrictReading};
use certsat::format::{
    Content, Dialect, DimacsExtras, DimacsFile, FileKind, Input, Output, OutputError, OutputSet, ProofFormat,
    ReadError, detect_content, detect_session_or_count, is_standard_stream, read_dimacs, write_formula,
};
use certsat::knowledge::Task;
use certsat::logic::files::Extras;

use super::report::{Accepted, Findings, Trimmed};
use super::request::{Job, Outcome, ProofOutput};
use crate::cli::console::{Channel, Failure, complain, warn_all};
use crate::cli::files::{FormulaFacts, load_strictly, size_of_formula};
use crate::cli::supervise::{Ended, Supervision};

/// The checker's word, and what is left of a proof that was trimmed. The outer error is about an output.
type Checked = Result<Result<(Report, Option<Trimmed>), CheckError>, Failure>;

impl Job {
    /// Checks, writes the outputs if the certificate is accepted, and prints the report.
    pub fn run(mut self) -> Result<Outcome, Failure> {
        // Which lemmas several threads meet depends on their timing, and here that would decide how the command ends.
        if self.reject_on_warning || self.proofs.iter().any(|proof| proof.is_rup_only) {
            self.options.threads = 1;
        }
        let (start, job) = (Instant::now(), Arc::new(self));
        let mut outputs =
            OutputSet::beside([&job.certificate].into_iter().chain(job.has_formula().then_some(&job.formula)))?
                .forced(job.force);
        let paths = || job.proofs.iter().map(|proof| &proof.path).chain(&job.core);
        if let Some(path) = paths().find(|path| is_part_of_folder(path, &job.certificate)) {
            return Err(Failure::new(OutputError::ReplacesInput(path.display().to_string())));
        } else if job.certificate.is_dir() && job.proofs.len() > 1 {
            return Err(Failure::new("a folder is joined into one proof at a time"));
        }
        let proofs =
            job.proofs.iter().map(|proof| outputs.create(&proof.path, FileKind::PROOF)).collect::<Result<_, _>>()?;
        let core = outputs.create_if_named(job.core.as_ref(), FileKind::FORMULA)?;

        let describe = || format!("checked {} lemmas", job.options.progress.lemmas());
        let progress = (!job.quiet).then_some(&describe as &dyn Fn() -> String);
        let ask_to_stop = &|| {
            job.options.progress.cancel();
            job.claims.iter().for_each(|claims| claims.counting.solver.control.stop());
        };
        let supervision = Supervision { time_limit: job.time_limit, progress, ask_to_stop };
        let worker = Arc::clone(&job);
        let findings = match supervision.run(move || worker.work(proofs, core))? {
            Ended::Finished(findings) => findings?,
            Ended::Stopped(stop, _) => return Ok(Outcome::Stopped(stop)),
        };
        let outcome = match &findings.result {
            Ok(accepted) => {
                outputs.commit()?;
                match accepted {
                    Accepted::Verdict(report) if report.conclusion == Conclusion::Derivation => Outcome::Derivation,
                    _ => Outcome::Verified,
                }
            }
            Err(reason) => {
                drop(outputs);
                complain("error", reason);
                Outcome::NotVerified
            }
        };
        (if paths().any(|path| is_standard_stream(path)) { Channel::Error } else { Channel::Output })
            .print(|out| findings.write(out, &job, outcome, start.elapsed()))?;
        Ok(outcome)
    }

    fn has_formula(&self) -> bool {
        self.claims.as_ref().is_none_or(|claims| !claims.is_alone)
    }

    /// The formula is read first, since the certificate may be a pipe that a solver has yet to fill.
    fn work(&self, proofs: Vec<Output>, core: Option<Output>) -> Result<Findings, Failure> {
        let start = Instant::now();
        let (loaded, strict) = self.has_formula().then(|| self.load()).transpose()?.unzip();
        let (file, facts) = loaded.unzip();
        let (read_time, is_folder) = (start.elapsed(), self.certificate.is_dir());
        let digest = (self.json && !is_folder).then(|| FileDigest::open(&self.certificate)).transpose()?;
        let open = || digest.as_ref().map_or_else(|| Input::open(&self.certificate), FileDigest::input);
        let mut input = (!is_folder).then(|| open().map_err(CheckError::from));
        let content = match (&self.claims, &mut input) {
            (Some(_), Some(Ok(opened))) => detect_session_or_count(opened).unwrap_or(None),
            _ => None,
        };
        let (result, trimmed) = match (content.zip(self.claims.as_ref()), file, input) {
            (Some((Content::Session, claims)), log, Some(Ok(proof))) => {
                (claims.check_session(log.as_ref(), proof, self)?.map(Accepted::Other), None)
            }
            (_, None, Some(Err(CheckError::Unreadable(error)))) => return Err(error.into()),
            (_, None, _) => {
                return Err(Failure::new("give a formula and its certificate; only a session's proof stands alone"));
            }
            (_, Some(DimacsFile { queries: Some(_), .. }), _) => {
                let name = Input::name_of(&self.formula);
                return Err(Failure::new(format!(
                    "{name}: this looks like iCNF (incremental queries), whose proof is LIDRUP or IDRUP"
                )));
            }
            (Some((_, claims)), Some(file), Some(Ok(proof))) => (
                claims.check_count(&Input::name_of(&self.formula), file.into(), proof, self)?.map(Accepted::Other),
                None,
            ),
            (_, Some(DimacsFile { shown_count: Some((line, _)), .. }), _) => {
                let name = Input::name_of(&self.formula);
                return Err(Failure::new(format!("{name}:{line}: the header must read `p cnf VARIABLES CLAUSES`")));
            }
            (_, Some(file), input) => {
                let warnings = facts.as_ref().map_or(0, |facts| facts.warnings);
                let (result, trimmed) =
                    self.check_verdict(&Premises::read_by(strict, &file.formula), input, proofs, warnings)?;
                (result.map(Accepted::Verdict), trimmed)
            }
        };
        if let (Some(destination), Some(trimmed)) = (core, &trimmed) {
            destination.fill(|out| write_formula(out, &trimmed.core))?;
        }
        let certificate_sha256 = digest.map(FileDigest::finish).transpose()?;
        Ok(Findings { formula: facts, certificate_sha256, result, trimmed, read_time })
    }

    fn load(&self) -> Result<((DimacsFile, FormulaFacts), StrictReading), Failure> {
        let mut extras = DimacsExtras::default();
        if let (Some(claims), Extras::Comments(is_wanted)) = (&self.claims, Task::COMMENTS) {
            (extras.queries, extras.labels, extras.comments) = (true, claims.project.is_some(), Some(is_wanted));
        }
        let read = |input| {
            let mut file = read_dimacs(input, self.reading.strictness(), extras)?;
            let warnings = std::mem::take(&mut file.warnings);
            Ok((file, warnings))
        };
        let loaded = load_strictly(&self.formula, self.json, read, |file| size_of_formula(&file.formula));
        let (file, facts, strict) = loaded.map_err(|error| self.unreadable(self.explain_unreadable_formula(error)))?;
        Ok(((file, facts), strict))
    }

    /// There is no `input` for a folder.
    fn check_verdict(
        &self,
        premises: &Premises<'_>,
        input: Option<Result<Input, CheckError>>,
        proofs: Vec<Output>,
        formula_warnings: usize,
    ) -> Result<(Result<Report, String>, Option<Trimmed>), Failure> {
        if self.claims.as_ref().is_some_and(|claims| claims.project.is_some()) {
            return Err(Failure::new("--project is for the proof of a count"));
        }
        let checked = match (proofs.is_empty() && self.core.is_none(), input) {
            (true, None) => premises.check_path(&self.certificate, &self.options).map(|report| (report, None)),
            (true, Some(input)) => input.and_then(|input| Ok((premises.check(input, &self.options)?, None))),
            (false, None) => self.join(premises, proofs)?,
            (false, Some(input)) => self.trim(premises, input, proofs)?,
        };
        Ok(match checked {
            Ok((report, trimmed)) => {
                if !self.hide_proof_warnings {
                    warn_all(&report.warnings);
                }
                let is_fatal = self.reject_on_warning && formula_warnings + report.warnings.len() > 0;
                if is_fatal {
                    (Err("there were warnings, and -W makes them fatal".to_owned()), None)
                } else {
                    (Ok(report), trimmed)
                }
            }
            Err(CheckError::Rejected(reason)) => (Err(reason.to_string()), None),
            Err(CheckError::Unreadable(error)) => return Err(self.unreadable(error.into())),
            Err(other) => return Err(Failure::new(other)),
        })
    }

    fn unreadable(&self, failure: Failure) -> Failure {
        Failure { code: self.unreadable_code.unwrap_or(failure.code), ..failure }
    }

    fn explain_unreadable_formula(&self, error: ReadError) -> Failure {
        let second = || detect_content(&mut Input::open(&self.certificate).ok()?, 0).ok();
        if matches!(error, ReadError::Malformed(_)) && self.certificate.is_file() && second() == Some(Content::Formula)
        {
            return Failure::new(format!("{error}\n  are the arguments swapped? The formula comes first"));
        }
        error.into()
    }

    fn trim(&self, premises: &Premises<'_>, input: Result<Input, CheckError>, proofs: Vec<Output>) -> Checked {
        let (report, trimmed) = match input.and_then(|input| premises.trim(input, &self.options)) {
            Ok(both) => both,
            Err(error) => return Ok(Err(error)),
        };
        let write = |(destination, form): (Output, &ProofOutput)| {
            destination.fill(|out| match form.dialect {
                _ if form.is_rup_only && trimmed.has_rat_steps() => Err(needs_rat()),
                Dialect::Plain => trimmed.write(out, form.format, form.encoding),
                _ => trimmed.write_with_witnesses(out, form.format, form.encoding),
            })
        };
        let proof_bytes = proofs.into_iter().zip(&self.proofs).map(write).collect::<Result<_, _>>()?;
        let core = trimmed.core(premises.formula);
        Ok(Ok((report, Some(Trimmed { core, lemmas: trimmed.lemma_count(), proof_bytes }))))
    }

    fn join(&self, premises: &Premises<'_>, mut proofs: Vec<Output>) -> Checked {
        let (formula, mut proof, mut nowhere) = (premises.formula, proofs.pop(), io::sink());
        let out: &mut dyn io::Write = if let Some(proof) = &mut proof { proof } else { &mut nowhere };
        let unwritten = ProofOutput::new(PathBuf::new(), ProofFormat::Lrat, true);
        let form = self.proofs.first().unwrap_or(&unwritten);
        let joiner = Joiner::new(formula, out, form.format, form.encoding)
            .map(|joiner| joiner.in_dialect(form.dialect, formula));
        match joiner.and_then(|joiner| join_folder(premises, &self.certificate, &self.options, joiner)) {
            Ok((_, joined)) if form.is_rup_only && joined.rat_lemmas > 0 => {
                Err(Failure::writing(form.path.display(), &needs_rat()))
            }
            Ok((report, joined)) => {
                let proof_bytes = Vec::from_iter(proof.map(|proof| proof.fill(|_| Ok(joined.bytes))).transpose()?);
                Ok(Ok((
                    report,
                    Some(Trimmed { core: joined.core(formula), lemmas: joined.lemmas as usize, proof_bytes }),
                )))
            }
            Err(JoinError::Check(error)) => Ok(Err(error)),
            Err(other) => Err(Failure::writing(Output::name_of(&form.path), &io::Error::other(other))),
        }
    }
}

fn needs_rat() -> io::Error {
    io::Error::other("the proof needs RAT steps, which TraceCheck and DRUP cannot express")
}
