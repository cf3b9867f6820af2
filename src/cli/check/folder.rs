//! Checking and joining the folder of a cluster run.

use std::io::{self, Write};

use certsat::checker::cubes::{JoinError, Joiner, check_folder, join_folder};
use certsat::checker::{CheckError, Report};
use certsat::format::{Encoding, Formula, ProofFormat, write_formula};

use super::Job;
use super::report::Trimmed;
use crate::cli::console::{Failure, complain};
use crate::cli::files::Destination;

/// The report or the reason for the rejection, and what was written.
type Judged = (Result<Report, String>, Option<Trimmed>);

impl Job {
    /// The files of the certificate are inputs too.
    pub(super) fn refuse_outputs_in_folder(&self) -> Result<(), Failure> {
        let Some(folder) = self.certificate.canonicalize().ok().filter(|path| path.is_dir()) else { return Ok(()) };
        let mut outputs = self.proofs.iter().map(|proof| &proof.path).chain(&self.core);
        let is_part = |real: std::path::PathBuf| {
            real.starts_with(folder.join("proofs"))
                || ["manifest.txt", "model.txt"].iter().any(|name| real == folder.join(name))
        };
        match outputs.find(|path| path.canonicalize().is_ok_and(is_part)) {
            Some(path) => Err(Failure::new(format!("{}: this output would replace an input", path.display()))),
            None if self.proofs.len() > 1 => Err(Failure::new("a folder is joined into one proof at a time")),
            None => Ok(()),
        }
    }

    pub(super) fn work_on_folder(
        &self,
        formula: &Formula,
        mut proofs: Vec<Destination>,
        core: Option<Destination>,
    ) -> Result<Judged, Failure> {
        let judged = |checked: Result<Report, CheckError>| match checked {
            Ok(report) => {
                report.warnings.iter().filter(|_| !self.hide_warnings).for_each(|warning| complain("warning", warning));
                Ok(Ok(report))
            }
            Err(CheckError::Rejected(reason)) => Ok(Err(reason.to_string())),
            Err(other) => Err(Failure::new(other)),
        };
        if proofs.is_empty() && core.is_none() {
            return Ok((judged(check_folder(formula, &self.certificate, &self.options))?, None));
        }
        let (mut proof, mut nowhere) = (proofs.pop(), io::sink());
        let out: &mut dyn Write = if let Some(proof) = &mut proof { &mut proof.output } else { &mut nowhere };
        let (format, encoding) =
            self.proofs.first().map_or((ProofFormat::Lrat, Encoding::Binary), |own| (own.format, own.encoding));
        let joiner = Joiner::new(formula, out, format, encoding);
        let (report, joined) =
            match joiner.and_then(|joiner| join_folder(formula, &self.certificate, &self.options, joiner)) {
                Ok(both) => both,
                Err(JoinError::Check(error)) => return Ok((judged(Err(error))?, None)),
                Err(other) => {
                    return Err(Failure::writing(
                        proof.map(|proof| proof.name).unwrap_or_default(),
                        &io::Error::other(other),
                    ));
                }
            };
        let proof_bytes = Vec::from_iter(proof.map(|proof| proof.write(|_| Ok(joined.bytes))).transpose()?);
        let used =
            formula.clauses().enumerate().filter(|(position, _)| joined.core_positions.binary_search(position).is_ok());
        let mut needed: Formula = used.map(|(_, clause)| clause).collect();
        needed.declare_variables(formula.variable_count());
        core.map(|core| core.write(|out| write_formula(out, &needed))).transpose()?;
        let trimmed = Trimmed { lemmas: joined.lemmas as usize, core_clauses: needed.clause_count(), proof_bytes };
        Ok((judged(Ok(report))?, Some(trimmed)))
    }
}
