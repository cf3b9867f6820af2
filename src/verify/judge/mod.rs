//! One run: start the solver, then judge its answer, certificate and exit code.

mod count;
mod optimum;
mod session;
mod verdict;

use std::path::Path;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use super::case::{Case, Status};
use super::error::Error;
use super::kind::{ExitCodes, Kind};
use super::problem::Problem;
use super::solver::{RunFiles, SolverCommand};
use crate::format::{Input, Strictness};
use crate::internal::lock;
use crate::logic::files::quoted;
use crate::{Control, Lit, Model, SolverOptions, checker};

/// The kinds of failure. Shrinking keeps to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    FalseModel,
    FalseAnswer,
    FalseCost,
    FalseOptimum,
    FalseCount,
    RejectedProof,
    MalformedOutput,
    WrongExitCode(ExitStatus),
    Crash(ExitStatus),
    NoModel,
    NoProof,
    NoStatusLine,
    UncheckedClaim,
    Unsettled,
    GaveUp,
    Timeout,
    Unchecked,
}

impl Fault {
    fn status(self) -> Status {
        match self {
            Fault::NoModel | Fault::NoProof | Fault::NoStatusLine | Fault::UncheckedClaim | Fault::Unsettled => {
                Status::Uncertified
            }
            Fault::GaveUp => Status::Unknown,
            Fault::Timeout => Status::Timeout,
            Fault::Unchecked => Status::Error,
            _ => Status::Wrong,
        }
    }
}

type Judgement<T = ()> = Result<T, (Fault, String)>;

/// The exit codes that usually go with an answer that is right; none if there is no answer.
type Usual = Option<Vec<i32>>;

/// A finished run. Its files last as long as it does.
pub struct Trial {
    pub case: Case,
    pub fault: Option<Fault>,
    pub files: RunFiles,
    pub problem: Problem,
}

pub struct Judge {
    pub solver: SolverCommand,
    pub exit_codes: ExitCodes,
    /// Whether a solver that gives a count for a plain formula is taken for a counter.
    pub notices_counts: bool,
    /// Its `progress` cancels the checks.
    pub checking: checker::Options,
    pub control: Arc<Control>,
    /// Those of our own searches, each of which has its own deadline.
    pub searches: Mutex<Vec<Weak<Control>>>,
}

impl Judge {
    pub fn stop(&self) {
        self.control.stop();
        self.checking.progress.cancel();
        for search in lock(&self.searches).iter().filter_map(Weak::upgrade) {
            search.stop();
        }
    }

    /// For a search of our own, which starts now.
    fn own_options(&self, limit: Option<Duration>) -> SolverOptions {
        let (options, mut searches) = (SolverOptions::default(), lock(&self.searches));
        options.control.set_deadline(limit.and_then(|limit| Instant::now().checked_add(limit)));
        searches.retain(|search| search.strong_count() > 0);
        searches.push(Arc::downgrade(&options.control));
        if self.control.is_stopped() {
            options.control.stop();
        }
        options
    }

    /// Runs the solver on `path`, which holds `problem`. Any search of our own gets the same `limit`.
    pub fn try_on(
        &self,
        path: &Path,
        mut problem: Problem,
        files: RunFiles,
        limit: Option<Duration>,
    ) -> Result<Trial, Error> {
        let (mut case, start) = (Case::unjudged(path.display().to_string(), ""), Instant::now());
        let should_stop = || self.control.is_stopped() || limit.is_some_and(|limit| start.elapsed() >= limit);
        let exit = self.solver.run(path, &files, &should_stop)?;
        (case.solve_time, case.exit_code) = (start.elapsed(), exit.and_then(|exit| exit.code()));
        if self.notices_counts
            && problem.kind() == Kind::Sat
            && count::is_claimed(&files)
            && let Ok(Ok((counting, _))) =
                Input::open(path).map(|input| Problem::read(Kind::Count, input, Strictness::Relaxed))
        {
            problem = counting;
        }
        let checked = match &problem {
            Problem::Sat(formula) => self.check_verdict(formula, &files, &mut case),
            Problem::MaxSat(file) => self.check_optimum(file, &files, limit, &mut case),
            Problem::Count(base, task) => self.check_count(base, task, &files, limit, &mut case),
            Problem::Session(log) => self.check_session(log, &files, &mut case),
        };
        let judgement = match exit {
            Some(exit) => checked.and_then(|usual| self.judge_exit(usual, exit, &files, &case)),
            None => Err(self.judge_stopped(checked, &problem, &case)),
        };
        let (fault, reason) = judgement.err().unzip();
        let folder = files.path("").display().to_string();
        for warning in &mut case.warnings {
            warning.file = warning.file.replace(&folder, "");
        }
        (case.status, case.reason) =
            (fault.map_or(Status::Verified, Fault::status), reason.map(|why| why.replace(&folder, "")));
        case.check_time = start.elapsed().saturating_sub(case.solve_time);
        Ok(Trial { case, fault, files, problem })
    }

    fn judge_exit(&self, usual: Usual, exit: ExitStatus, files: &RunFiles, case: &Case) -> Judgement {
        Err(match (usual, exit.code()) {
            (Some(usual), Some(code))
                if usual.contains(&code) || self.exit_codes.allows(case.answer.unwrap_or(""), code) =>
            {
                return Ok(());
            }
            (Some(usual), _) => {
                let advice = "--exit-codes names those of a solver that has its own";
                (
                    Fault::WrongExitCode(exit),
                    format!("the answer is right, but needs exit code {} ({exit})\n{advice}", usual[0]),
                )
            }
            (None, Some(0)) => (Fault::GaveUp, "the solver gave no answer".to_owned()),
            (None, Some(10 | 20 | 30)) => (Fault::NoStatusLine, format!("the solver printed no answer ({exit})")),
            (None, _) => (Fault::Crash(exit), format!("the solver failed ({exit}){}", last_complaint(files))),
        })
    }

    /// What the solver said before it was stopped counts against it, except for being unfinished.
    fn judge_stopped(&self, checked: Judgement<Usual>, problem: &Problem, case: &Case) -> (Fault, String) {
        let late = |fault, why: &str| (fault, format!("{why}\nthe solver then ran out of time"));
        match (checked, problem, case.answer) {
            (Ok(None), ..) => (Fault::Timeout, "the solver ran out of time".to_owned()),
            (Ok(Some(_)), ..) => late(Fault::Timeout, "the answer is right"),
            (Err((fault, why)), ..) if fault.status() != Status::Uncertified && !why.contains("cut short") => {
                late(fault, &why)
            }
            (Err(_), Problem::Sat(formula), Some(theirs))
                if let Some(ours) = self.second_opinion(formula).filter(|&ours| ours != theirs) =>
            {
                late(Fault::FalseAnswer, &format!("the solver says {theirs}, but the formula is {ours}"))
            }
            (Err((_, why)), ..) => late(Fault::Timeout, &why),
        }
    }
}

/// What the solver has printed, and then what it has written to its answer file.
fn output_of(files: &RunFiles) -> String {
    let read = |name| String::from_utf8_lossy(&std::fs::read(files.path(name)).unwrap_or_default()).into_owned();
    [RunFiles::STDOUT, RunFiles::MODEL].map(read).join("\n")
}

/// The words of each line that has any.
fn lines_of(output: &str) -> impl Iterator<Item = Vec<&str>> {
    output.split(['\n', '\r']).map(|line| Vec::from_iter(line.split_whitespace())).filter(|words| !words.is_empty())
}

fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}

fn malformed(message: impl Into<String>) -> (Fault, String) {
    (Fault::MalformedOutput, message.into())
}

/// The literals of `v` lines, whose closing 0 may be missing.
fn model_of(words: &[&str]) -> Judgement<Model> {
    let literal = |word: &&str| {
        let parsed = word.parse().ok().and_then(Lit::from_dimacs);
        parsed.ok_or_else(|| malformed(format!("the model has {}, which is no literal", quoted(word))))
    };
    words.strip_suffix(&["0"]).unwrap_or(words).iter().map(literal).collect()
}

fn last_complaint(files: &RunFiles) -> String {
    let text = std::fs::read(files.path(RunFiles::STDERR)).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let last = text.lines().rfind(|line| !line.trim().is_empty());
    last.map_or_else(String::new, |line| format!(": {}", line.chars().take(200).collect::<String>()))
}
