//! One run: start the solver, then judge its answer, certificate and exit code.

use std::path::Path;
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::case::{Case, Status};
use super::error::Error;
use super::solver::{RunFiles, SolverCommand};
use crate::checker::{self, CheckError, Conclusion, check, check_model};
use crate::format::{Claim, Input, read_solver_output};
use crate::{Answer, Control, Formula, SolveOptions, solve};

/// How long our own solver gets to contradict an answer whose certificate was cut off.
const SECOND_OPINION: Duration = Duration::from_secs(10);

/// The kinds of failure. Shrinking keeps to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    FalseModel,
    FalseAnswer,
    RejectedProof,
    MalformedOutput,
    WrongExitCode(ExitStatus),
    Crash(ExitStatus),
    NoModel,
    NoProof,
    NoStatusLine,
    UncheckedClaim,
    GaveUp,
    Timeout,
    Unchecked,
}

impl Fault {
    fn status(self) -> Status {
        match self {
            Fault::NoModel | Fault::NoProof | Fault::NoStatusLine | Fault::UncheckedClaim => Status::Uncertified,
            Fault::GaveUp => Status::Unknown,
            Fault::Timeout => Status::Timeout,
            Fault::Unchecked => Status::Error,
            _ => Status::Wrong,
        }
    }
}

type Judgement<T = ()> = Result<T, (Fault, String)>;

/// A finished run. Its files last as long as it does.
pub struct Trial {
    pub case: Case,
    pub fault: Option<Fault>,
    pub files: RunFiles,
}

pub struct Judge {
    pub solver: SolverCommand,
    /// Its `progress` cancels the checks.
    pub checking: checker::Options,
    pub control: Arc<Control>,
}

impl Judge {
    /// Runs the solver on `path`, which holds `formula`.
    pub fn try_on(
        &self,
        path: &Path,
        formula: &Formula,
        files: RunFiles,
        limit: Option<Duration>,
    ) -> Result<Trial, Error> {
        let (mut case, start) = (Case::unjudged(path.display().to_string(), ""), Instant::now());
        let should_stop = || self.control.is_stopped() || limit.is_some_and(|limit| start.elapsed() >= limit);
        let exit = self.solver.run(path, &files, &should_stop)?;
        (case.solve_time, case.exit_code) = (start.elapsed(), exit.and_then(|exit| exit.code()));
        let judgement = match exit {
            Some(exit) => self.judge(formula, exit, &files, &mut case),
            None => Err(self.judge_stopped(formula, &files, &mut case)),
        };
        let (fault, reason) = judgement.err().unzip();
        let folder = files.path("").display().to_string();
        for warning in &mut case.warnings {
            warning.file = warning.file.replace(&folder, "");
        }
        (case.status, case.reason) =
            (fault.map_or(Status::Verified, Fault::status), reason.map(|why| why.replace(&folder, "")));
        case.check_time = start.elapsed().saturating_sub(case.solve_time);
        Ok(Trial { case, fault, files })
    }

    fn judge(&self, formula: &Formula, exit: ExitStatus, files: &RunFiles, case: &mut Case) -> Judgement {
        Err(match (self.check_answer(formula, files, case)?, exit.code()) {
            (Some(expected), Some(code)) if code == expected => return Ok(()),
            (Some(expected), _) => {
                (Fault::WrongExitCode(exit), format!("the answer is right, but needs exit code {expected} ({exit})"))
            }
            (None, Some(0)) => (Fault::GaveUp, "the solver gave no answer".to_owned()),
            (None, Some(10 | 20)) => (Fault::NoStatusLine, format!("the solver printed no answer ({exit})")),
            (None, _) => (Fault::Crash(exit), format!("the solver failed ({exit}){}", last_complaint(files))),
        })
    }

    /// What the solver said before it was stopped counts against it, except for being unfinished.
    fn judge_stopped(&self, formula: &Formula, files: &RunFiles, case: &mut Case) -> (Fault, String) {
        let late = |fault, why: &str| (fault, format!("{why}\nthe solver then ran out of time"));
        match self.check_answer(formula, files, case) {
            Ok(None) => (Fault::Timeout, "the solver ran out of time".to_owned()),
            Ok(Some(_)) => late(Fault::Timeout, "the answer is right"),
            Err((fault, why)) if fault.status() != Status::Uncertified && !why.contains("cut short") => {
                late(fault, &why)
            }
            Err((_, why)) => match (case.answer, second_opinion(formula, &self.control)) {
                (Some(theirs), Some(ours)) if theirs != ours => {
                    late(Fault::FalseAnswer, &format!("the solver says {theirs}, but the formula is {ours}"))
                }
                _ => late(Fault::Timeout, &why),
            },
        }
    }

    /// The exit code that goes with the answer, if there is one. What is printed must hold as well as the answer file.
    fn check_answer(&self, formula: &Formula, files: &RunFiles, case: &mut Case) -> Judgement<Option<i32>> {
        let read = |name| {
            let claim = Input::open(&files.path(name)).and_then(|output| read_solver_output(output, formula));
            claim.map_err(|error| (Fault::MalformedOutput, error.to_string()))
        };
        let printed = read(RunFiles::STDOUT)?;
        if !files.path(RunFiles::MODEL).metadata().is_ok_and(|file| file.len() > 0) {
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
    ) -> Judgement<Option<i32>> {
        match claim {
            Some(Claim::Unsupported(claim)) => Err((Fault::UncheckedClaim, claim.to_string())),
            Some(Claim::Satisfiable(model)) => {
                case.answer = Some("satisfiable");
                let model = model.ok_or((Fault::NoModel, "the solver gave no model".to_owned()))?;
                check_model(formula, &model).map(|()| Some(10)).map_err(|fault| (Fault::FalseModel, fault.to_string()))
            }
            Some(Claim::Unsatisfiable) => {
                case.answer = Some("unsatisfiable");
                self.check_proof(formula, &files.path(RunFiles::PROOF), case).map(|()| Some(20))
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
}

fn second_opinion(formula: &Formula, batch: &Control) -> Option<&'static str> {
    let options = SolveOptions::default();
    options.control.set_deadline(Some(Instant::now() + SECOND_OPINION));
    match (!batch.is_stopped()).then(|| solve(formula, &options, None))?.ok()?.answer {
        Answer::Satisfiable(_) => Some("satisfiable"),
        Answer::Unsatisfiable => Some("unsatisfiable"),
        Answer::Unknown => None,
    }
}

fn last_complaint(files: &RunFiles) -> String {
    let text = std::fs::read(files.path(RunFiles::STDERR)).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let last = text.lines().rfind(|line| !line.trim().is_empty());
    last.map_or_else(String::new, |line| format!(": {}", line.chars().take(200).collect::<String>()))
}
