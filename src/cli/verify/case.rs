//! One formula: run the solver, then judge its answer, certificate and exit code.

use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use certsat::checker::{CheckError, Conclusion, Options, check, check_model};
use certsat::format::{Claim, Formula, Input, read_solver_output};

use super::Batch;
use super::solver::RunFiles;
use crate::cli::console::Failure;
use crate::cli::files::load_formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Verified,
    /// The certificate is refused, the exit code contradicts the answer, or the solver crashed.
    Wrong,
    /// There is an answer but no certificate.
    Uncertified,
    Unknown,
    Timeout,
    /// The fault is not the solver's: the formula is unreadable, for instance.
    Error,
}

impl Status {
    pub const ALL: [Status; 6] =
        [Status::Verified, Status::Wrong, Status::Uncertified, Status::Unknown, Status::Timeout, Status::Error];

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
}

pub struct Case {
    pub file: String,
    pub sha256: Option<String>,
    pub answer: Option<&'static str>,
    pub exit_code: Option<i32>,
    pub status: Status,
    /// Why it is not verified.
    pub reason: Option<String>,
    pub solve_time: Duration,
    pub check_time: Duration,
}

type Judgement = Result<(), (Status, String)>;

impl Case {
    pub(super) fn run(path: &Path, batch: &Batch) -> Result<Case, Failure> {
        let arguments = &batch.arguments;
        let mut case = Case {
            file: path.display().to_string(),
            sha256: None,
            answer: None,
            exit_code: None,
            status: Status::Verified,
            reason: None,
            solve_time: Duration::ZERO,
            check_time: Duration::ZERO,
        };
        let formula = match load_formula(path, arguments.reading, arguments.json, true) {
            Ok((formula, facts)) => {
                case.sha256 = facts.sha256;
                formula
            }
            Err(error) => return Ok(Case { status: Status::Error, reason: Some(error.to_string()), ..case }),
        };
        let folder =
            tempfile::tempdir_in(&batch.scratch).map_err(|error| Failure::writing(batch.scratch.display(), &error))?;
        let (files, start) = (RunFiles::within(folder.path()), Instant::now());
        let exit = arguments.solver.run(path, &files, arguments.time_limit);
        let exit = exit.map_err(|error| Failure::new(format!("cannot run {}: {error}", arguments.solver.program())))?;
        case.solve_time = start.elapsed();
        if let Err((status, reason)) = case.judge(&formula, exit, &files, &batch.check_options) {
            let without_folder = reason.replace(&folder.path().join("").display().to_string(), "");
            (case.status, case.reason) = (status, Some(without_folder));
        }
        case.check_time = start.elapsed().saturating_sub(case.solve_time);
        Ok(case)
    }

    fn judge(&mut self, formula: &Formula, exit: Option<ExitStatus>, files: &RunFiles, options: &Options) -> Judgement {
        let exit = exit.ok_or((Status::Timeout, "the solver ran out of time".to_owned()))?;
        self.exit_code = exit.code();
        let expected_code = match read_claim(files)? {
            Some(Claim::Satisfiable(model)) => {
                self.answer = Some("satisfiable");
                let model = model.ok_or((Status::Uncertified, "the solver gave no model".to_owned()))?;
                check_model(formula, &model).map_err(|fault| (Status::Wrong, fault.to_string()))?;
                10
            }
            Some(Claim::Unsatisfiable) => {
                self.answer = Some("unsatisfiable");
                check_proof(formula, &files.proof, options)?;
                20
            }
            _ if exit.success() => return Err((Status::Unknown, "the solver gave no answer".to_owned())),
            _ if matches!(exit.code(), Some(10 | 20)) => {
                return Err((Status::Uncertified, format!("the solver printed no answer ({exit})")));
            }
            _ => return Err((Status::Wrong, format!("the solver failed ({exit}){}", last_complaint(&files.stderr)))),
        };
        if exit.code() == Some(expected_code) {
            Ok(())
        } else {
            Err((Status::Wrong, format!("the answer is right, but needs exit code {expected_code} ({exit})")))
        }
    }
}

/// The answer file, if the solver wrote one, has the last word.
fn read_claim(files: &RunFiles) -> Result<Option<Claim>, (Status, String)> {
    let path = if files.model.exists() { &files.model } else { &files.stdout };
    Input::open(path).and_then(read_solver_output).map_err(|error| (Status::Wrong, error.to_string()))
}

fn check_proof(formula: &Formula, path: &Path, options: &Options) -> Judgement {
    if !path.exists() {
        return Err((Status::Uncertified, "the solver wrote no proof; its command needs {proof}".to_owned()));
    }
    match Input::open(path).map_err(CheckError::from).and_then(|proof| check(formula, proof, options)) {
        Ok(report) if report.conclusion == Conclusion::Unsatisfiable => Ok(()),
        Ok(_) => Err((Status::Wrong, "the solver says UNSATISFIABLE, but its certificate is a model".to_owned())),
        Err(CheckError::Rejected(reason)) => Err((Status::Wrong, reason.to_string())),
        Err(other) => Err((Status::Error, other.to_string())),
    }
}

fn last_complaint(stderr: &Path) -> String {
    let text = std::fs::read(stderr).unwrap_or_default();
    let last = String::from_utf8_lossy(&text)
        .lines()
        .rfind(|line| !line.trim().is_empty())
        .map(|line| line.chars().take(200).collect::<String>());
    last.map_or_else(String::new, |line| format!(": {line}"))
}
