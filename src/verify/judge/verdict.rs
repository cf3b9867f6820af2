//! A SAT solver's answer: its model is evaluated, and its proof checked.

use std::path::Path;
use std::time::Duration;

use super::{Fault, Judge, Judgement, Usual, has_content};
use crate::checker::{CheckError, Conclusion, check, check_model};
use crate::format::{Claim, Input, read_solver_output};
use crate::verify::case::Case;
use crate::verify::solver::RunFiles;
use crate::{Answer, Formula, SolveOptions, solve};

/// How long our own solver gets to contradict an answer whose certificate was cut off.
const SECOND_OPINION: Duration = Duration::from_secs(10);

impl Judge {
    /// What is printed must hold as well as the answer file.
    pub(super) fn check_verdict(&self, formula: &Formula, files: &RunFiles, case: &mut Case) -> Judgement<Usual> {
        let read = |name| {
            let claim = Input::open(&files.path(name)).and_then(|output| read_solver_output(output, formula));
            claim.map_err(|error| (Fault::MalformedOutput, error.to_string()))
        };
        let printed = read(RunFiles::STDOUT)?;
        if !has_content(&files.path(RunFiles::MODEL)) {
            return self.check_claim(printed, formula, files, case);
        }
        let filed = read(RunFiles::MODEL)?;
        match (&printed, &filed) {
            (None, _) | (Some(Claim::Satisfiable(None)), Some(Claim::Satisfiable(_))) => {}
            _ if printed == filed => {}
            (Some(Claim::Satisfiable(_)), Some(Claim::Satisfiable(_))) | (Some(Claim::Unsupported(_)), _) => {
                self.check_claim(printed, formula, files, case)?;
            }
            (_, Some(Claim::Unsupported(_))) => {}
            _ => return Err((Fault::FalseAnswer, "the solver prints one answer, and writes another".to_owned())),
        }
        self.check_claim(filed, formula, files, case)
    }

    fn check_claim(
        &self,
        claim: Option<Claim>,
        formula: &Formula,
        files: &RunFiles,
        case: &mut Case,
    ) -> Judgement<Usual> {
        match claim {
            Some(Claim::Unsupported(claim)) => {
                Err((Fault::UncheckedClaim, format!("{claim}\n--kind says what the solver does")))
            }
            Some(Claim::Satisfiable(model)) => {
                case.answer = Some("satisfiable");
                let model = model.ok_or((Fault::NoModel, "the solver gave no model".to_owned()))?;
                check_model(formula, &model)
                    .map(|()| Some(vec![10]))
                    .map_err(|fault| (Fault::FalseModel, fault.to_string()))
            }
            Some(Claim::Unsatisfiable) => {
                case.answer = Some("unsatisfiable");
                self.check_proof(formula, &files.path(RunFiles::PROOF), case).map(|()| Some(vec![20]))
            }
            _ => Ok(None),
        }
    }

    fn check_proof(&self, formula: &Formula, path: &Path, case: &mut Case) -> Judgement {
        if !path.exists() {
            return Err((Fault::NoProof, "the solver wrote no proof; its command needs {proof}".to_owned()));
        }
        match Input::open(path).map_err(CheckError::from).and_then(|proof| check(formula, proof, &self.checking)) {
            Ok(report) if report.conclusion == Conclusion::Unsatisfiable => {
                case.warnings = report.warnings;
                Ok(())
            }
            Ok(_) => Err((Fault::FalseAnswer, "the solver says UNSATISFIABLE, but its certificate is a model".into())),
            Err(CheckError::Rejected(reason)) => Err((Fault::RejectedProof, reason.to_string())),
            Err(other) => Err((Fault::Unchecked, other.to_string())),
        }
    }

    pub(super) fn second_opinion(&self, formula: &Formula) -> Option<&'static str> {
        let mut options = SolveOptions::default();
        options.control = self.own_options(Some(SECOND_OPINION)).control;
        match solve(formula, &options, None).ok()?.answer {
            Answer::Satisfiable(_) => Some("satisfiable"),
            Answer::Unsatisfiable => Some("unsatisfiable"),
            Answer::Unknown => None,
        }
    }
}
