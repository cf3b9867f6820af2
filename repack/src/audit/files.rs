//! Checking the files of a certificate. A refutation counts if each clause of its formula holds in every valid plan; a model
//! counts if the plan that it spells out breaks no row.

use std::path::Path;
use std::sync::Arc;

use certsat_checker::{self as checker, CheckError, Conclusion};
use certsat_proof_format::{
    Claim, Diagnostic, Encoding, Formula, Input, LratReader, LratStep, Place, Strictness, read_formula,
    read_solver_output,
};

use super::rules::{check_assignment, check_clauses};
use super::shared_proof::{ProofSegment, SharedProofChecker};
use crate::channels::{Assignment, Channel, Domains, Station};
use crate::data::{Constraints, Notes, Table, read_assignment, read_meanings};
use crate::error::Error;
use crate::folder::{MODEL, Names, PLAIN, PROOF, top_folder, witness_file};
use crate::question::Question;

pub fn rejected(path: &Path, why: &str) -> Error {
    Error::Rejected(format!("{}: {why}", path.display()))
}

/// Opens a file. As a `CheckError`, a malformed file is a rejection and an unreadable one is not.
pub fn open(path: &Path) -> Result<Input, CheckError> {
    Ok(Input::open(path)?)
}

pub struct Auditor<'a> {
    constraints: &'a Arc<Constraints>,
    pub wants_minimal: bool,
    options: &'a checker::Options,
    pub notes: Notes,
}

impl<'a> Auditor<'a> {
    pub fn new(question: &'a Question, options: &'a checker::Options) -> Auditor<'a> {
        Auditor {
            constraints: &question.constraints,
            wants_minimal: question.wants_minimal,
            options,
            notes: Notes::default(),
        }
    }

    /// Checks the highest refutation below `top`, which must be for the very next channel.
    pub fn examine_below(&mut self, question: &Question, top: Channel, folder: &Path) -> Result<(), Error> {
        let Some(next) = question.channel_below(top) else { return Ok(()) };
        let refuted = (1..=next).rev().find(|&lower| top_folder(folder, lower).exists());
        if let Some(lower) = refuted {
            self.examine_proof(&question.up_to(lower).domains, &top_folder(folder, lower), PLAIN)?;
        }
        if refuted != Some(next) {
            let bound = refuted.map_or(String::new(), |lower| format!(", and so is a refutation up to {lower}"));
            let why = format!("the certificate lacks this file\na plan up to channel {top} is verified{bound}");
            return Err(rejected(&top_folder(folder, next), &why));
        }
        Ok(())
    }

    /// Checks that the stations of a refuted formula fit once any one is left out.
    fn examine_witnesses(&mut self, blocking: &Domains, folder: &Path) -> Result<(), Error> {
        for &left_out in blocking.keys().filter(|_| blocking.len() > 1) {
            let path = witness_file(folder, left_out);
            let mut rest = blocking.clone();
            if !path.exists() {
                return Err(rejected(&path, "the certificate lacks this file"));
            }
            let table = Table::read(&path, "witness").map_err(CheckError::from)?;
            let plan = read_assignment(&table, self.constraints, &mut self.notes).map_err(CheckError::from)?;
            rest.remove(&left_out);
            check_assignment(self.constraints, &rest, &plan).map_err(|why| rejected(&path, &why))?;
        }
        Ok(())
    }

    /// Checks every step of the next segment of a shared proof.
    pub fn examine_segment(
        &mut self,
        shared_proof: &mut SharedProofChecker,
        folder: &Path,
        names: Names,
    ) -> Result<(), Error> {
        let (inputs, meanings) = self.read_encoding(folder, names, names.proof, shared_proof.meanings.len() + 1)?;
        let path = folder.join(names.proof);
        let segment = ProofSegment { meanings, inputs, ..ProofSegment::default() };
        shared_proof.enter(&segment).map_err(|why| rejected(&folder.join(names.formula), &why))?;
        let mut reader = LratReader::new(open(&path)?, Encoding::Binary);
        while let Some((step, _)) = reader.next_step().map_err(CheckError::from)? {
            match step {
                LratStep::Add { id, literals, hints } => {
                    shared_proof.add_lemma(id, literals, hints).map_err(|why| rejected(&path, &why))?
                }
                LratStep::Delete(ids) => {
                    for &id in ids {
                        shared_proof.delete(id);
                    }
                }
            }
        }
        Ok(())
    }

    /// The formula and the meanings of its variables from `first` on, if the folder has these and its `evidence`.
    pub fn read_encoding(
        &mut self,
        folder: &Path,
        names: Names,
        evidence: &str,
        first: usize,
    ) -> Result<(Formula, Vec<(Station, Channel)>), Error> {
        let paths = [names.formula, names.variables, evidence].map(|name| folder.join(name));
        if let Some(missing) = paths.iter().find(|path| !path.exists()) {
            return Err(rejected(missing, "the certificate lacks this file"));
        }
        let (formula, warnings) = read_formula(open(&paths[0])?, Strictness::Normal).map_err(CheckError::from)?;
        let table = Table::read(&paths[1], "variables").map_err(CheckError::from)?;
        let meanings = read_meanings(&table, first, &mut self.notes).map_err(CheckError::from)?;
        self.notes.warnings.extend(warnings);
        Ok((formula, meanings))
    }

    /// Checks the folder's refutation, and returns the stations that it names.
    pub fn examine_proof(&mut self, asked: &Domains, folder: &Path, names: Names) -> Result<Vec<Station>, Error> {
        let (_, meanings) = self.examine(asked, folder, names, names.proof)?;
        let blocking: Domains =
            meanings.iter().filter_map(|(station, _)| Some((*station, *asked.get(station)?))).collect();
        if self.wants_minimal {
            self.examine_witnesses(&blocking, folder)?;
        }
        Ok(blocking.into_keys().collect())
    }

    /// Checks the folder's model, and returns the plan that it spells out.
    pub fn examine_model(&mut self, asked: &Domains, folder: &Path) -> Result<Assignment, Error> {
        let (formula, meanings) = self.examine(asked, folder, PLAIN, MODEL)?;
        let claim = read_solver_output(open(&folder.join(MODEL))?, &formula).map_err(CheckError::from)?;
        let literals = if let Some(Claim::Satisfiable(Some(model))) = &claim { model.literals() } else { &[] };
        let chosen = literals.iter().filter(|literal| !literal.is_negative());
        Ok(chosen.filter_map(|literal| meanings.get(literal.variable() as usize - 1).copied()).collect())
    }

    fn examine(
        &mut self,
        asked: &Domains,
        folder: &Path,
        names: Names,
        evidence: &str,
    ) -> Result<(Formula, Vec<(Station, Channel)>), Error> {
        let is_model = evidence == MODEL;
        let (formula, meanings) = self.read_encoding(folder, names, evidence, 1)?;
        let [formula_path, evidence, other] =
            [names.formula, evidence, if is_model { PROOF } else { MODEL }].map(|name| folder.join(name));
        if other.exists() {
            let message = format!("this file is not audited, since {} is", evidence.display());
            self.notes.warnings.push(Diagnostic::new(other.display().to_string(), Place::File, message));
        }
        check_clauses(self.constraints, asked, &formula, &meanings).map_err(|why| rejected(&formula_path, &why))?;
        let report = checker::check(&formula, open(&evidence)?, self.options)?;
        self.notes.warnings.extend(report.warnings);
        match (report.conclusion, is_model) {
            (Conclusion::Unsatisfiable, false) | (Conclusion::Satisfiable, true) => Ok((formula, meanings)),
            _ => Err(rejected(&evidence, "this is not what its name says")),
        }
    }
}
