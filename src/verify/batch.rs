//! The given formulas and then the random ones, on several threads, with the results so far always at hand.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::case::{Case, Shrunk, Status};
use super::error::{Error, writing};
use super::generate::random_instance;
use super::instance::Instance;
use super::judge::{Judge, Trial};
use super::keep;
use super::kind::{ExitCodes, Kind};
use super::problem::Problem;
use super::report::{Fuzzed, Report};
use super::shrink::shrink;
use super::solver::{RunFiles, SolverCommand, private_folder};
use crate::checker::FileDigest;
use crate::format::memory::Scratch;
use crate::format::{Input, Strictness, is_standard_stream};
use crate::internal::lock;
use crate::knowledge::KnowledgeError;
use crate::{SolverError, checker};

/// The time limit, unless there is another, on the formulas that are made here. They are small, so this is a hang.
const PATIENCE: Duration = Duration::from_secs(10);
/// For each failure.
const SHRINKING_TIME: Duration = Duration::from_secs(300);

/// Settings for a [`Batch`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the solver does. By default each file tells, and a solver that gives a count is a counter. Random formulas are
    /// then of the first file's kind.
    pub kind: Option<Kind>,
    /// Those that are accepted besides the usual ones.
    pub exit_codes: ExitCodes,
    /// For the solver on one formula, and again for our own search for an optimum or a count.
    pub time_limit: Option<Duration>,
    /// How many formulas to work on at once; 0 is as 1.
    pub jobs: usize,
    /// How to read the formulas.
    pub strictness: Strictness,
    /// It is no failure when the solver gives up or runs out of time.
    pub allow_unknown: bool,
    /// Each failure gets a folder in this one, with its formula, proof, output and command line.
    pub keep: Option<PathBuf>,
    /// Reduces the formula of each failure, for up to five minutes.
    pub shrink: bool,
    /// After the given formulas, tries [random ones](super::random_formula) for this long, or until one fails.
    pub fuzz: Option<Duration>,
    /// The seed of the first random formula; the others count up from it.
    pub seed: u64,
}

/// A solver and the formulas to run it on. Other threads can watch and stop it.
pub struct Batch {
    judge: Judge,
    random_kind: Kind,
    formulas: Vec<PathBuf>,
    options: Options,
    scratch: tempfile::TempDir,
    _removal: Scratch,
    next: AtomicUsize,
    fuzzing_since: OnceLock<Instant>,
    fuzzing_has_failed: AtomicBool,
    /// By position, the random formulas after the given ones. Those of them that are verified are only counted.
    results: Mutex<(BTreeMap<usize, Case>, Fuzzed)>,
}

impl Batch {
    /// Prepares the batch. Nothing runs yet.
    pub fn new(solver: SolverCommand, formulas: Vec<PathBuf>, options: Options) -> Result<Batch, Error> {
        if formulas.iter().any(|path| is_standard_stream(path)) {
            let cause = "the solver needs each formula as a file, so none can come from standard input";
            return Err(Error::Usage(cause.to_owned()));
        }
        if let Some(file) = options.keep.as_ref().filter(|path| path.exists() && !path.is_dir()) {
            return Err(writing(file)(std::io::ErrorKind::NotADirectory.into()));
        }
        let scratch = private_folder(&std::env::temp_dir())?;
        let mut checking = checker::Options::default();
        checking.threads = (std::thread::available_parallelism().map_or(1, usize::from) / options.jobs.max(1)).max(1);
        Ok(Batch {
            judge: Judge {
                solver,
                exit_codes: options.exit_codes.clone(),
                notices_counts: options.kind.is_none(),
                checking,
                control: Arc::default(),
                searches: Mutex::default(),
            },
            random_kind: options.kind.or_else(|| formulas.first().map(|path| Kind::of_file(path))).unwrap_or(Kind::Sat),
            results: Mutex::new((BTreeMap::new(), Fuzzed { seed: options.seed, ..Fuzzed::default() })),
            formulas,
            options,
            _removal: Scratch::at(scratch.path()),
            scratch,
            next: 0.into(),
            fuzzing_since: OnceLock::new(),
            fuzzing_has_failed: false.into(),
        })
    }

    /// Works until all is done or the batch is stopped. An error stops it too.
    pub fn run(&self) -> Result<(), Error> {
        let most = if self.options.fuzz.is_some() { 1024 } else { self.formulas.len() };
        std::thread::scope(|scope| {
            let mut jobs = Vec::new();
            for _ in 0..self.options.jobs.min(most).max(1) {
                let job = std::thread::Builder::new().spawn_scoped(scope, || self.work().inspect_err(|_| self.stop()));
                jobs.push(job.inspect_err(|_| self.stop()).map_err(SolverError::NoThread)?);
            }
            jobs.into_iter().try_for_each(|job| job.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// Kills the solvers, and makes [`run`](Batch::run) return soon.
    pub fn stop(&self) {
        self.judge.stop();
    }

    /// How many formulas have been judged.
    pub fn judged(&self) -> usize {
        let (cases, fuzzed) = &*lock(&self.results);
        cases.len() + fuzzed.satisfiable + fuzzed.unsatisfiable
    }

    /// Stops the batch, removes its temporary files, and gives the results so far. A given formula that has not been
    /// judged is an [error](Status::Error).
    pub fn finish(&self) -> Report {
        self.stop();
        // A thread that is stuck may keep the batch from being dropped.
        _ = fs::remove_dir_all(self.scratch.path());
        let (mut cases, fuzzed) = lock(&self.results).clone();
        for (index, path) in self.formulas.iter().enumerate() {
            let reason = "the run was stopped before this formula was judged";
            cases.entry(index).or_insert_with(|| Case::unjudged(path.display().to_string(), reason));
        }
        Report {
            solver: self.judge.solver.to_string(),
            cases: cases.into_values().collect(),
            fuzzed: self.options.fuzz.map(|_| fuzzed),
            allow_unknown: self.options.allow_unknown,
        }
    }

    fn work(&self) -> Result<(), Error> {
        while !self.judge.control.is_stopped() {
            let index = self.next.fetch_add(1, SeqCst);
            if let Some(path) = self.formulas.get(index) {
                self.try_file(index, path)?;
                continue;
            }
            let (count, since) = ((index - self.formulas.len()) as u64, self.fuzzing_since.get_or_init(Instant::now));
            let has_time = self.options.fuzz.is_some_and(|time| count == 0 || since.elapsed() < time);
            if !has_time || self.fuzzing_has_failed.load(SeqCst) {
                break;
            }
            let seed = self.options.seed.wrapping_add(count);
            let (mut trial, path) = self.try_own(&random_instance(self.random_kind, seed)?, PATIENCE)?;
            trial.case.file = format!("fuzz-{seed}");
            self.conclude(index, &path, trial)?;
        }
        Ok(())
    }

    fn try_file(&self, index: usize, path: &Path) -> Result<(), Error> {
        let read = || -> Result<_, KnowledgeError> {
            let (digest, kind) = (FileDigest::open(path)?, self.options.kind.unwrap_or_else(|| Kind::of_file(path)));
            Ok((Problem::read(kind, digest.input()?, self.options.strictness)?, digest.finish()?))
        };
        match read() {
            Ok(((problem, warnings), sha256)) => {
                let files = RunFiles::within(self.scratch.path())?;
                let mut trial = self.judge.try_on(path, problem, files, self.options.time_limit)?;
                trial.case.sha256 = Some(sha256);
                trial.case.warnings.splice(..0, warnings);
                self.conclude(index, path, trial)
            }
            Err(error) => {
                lock(&self.results).0.insert(index, Case::unjudged(path.display().to_string(), error));
                Ok(())
            }
        }
    }

    /// On a problem that has no file yet. The result has that file's path.
    fn try_own(&self, instance: &Instance, patience: Duration) -> Result<(Trial, PathBuf), Error> {
        let files = RunFiles::within(self.scratch.path())?;
        let path = files.path(instance.kind.file_name());
        fs::write(&path, instance.to_string()).map_err(writing(&path))?;
        let input = Input::open(&path).map_err(KnowledgeError::from)?;
        let (problem, _) = Problem::read(instance.kind, input, Strictness::Relaxed)?;
        Ok((self.judge.try_on(&path, problem, files, self.options.time_limit.or(Some(patience)))?, path))
    }

    /// Records the result first, so that it outlasts an interrupt or a full disk, and then keeps and shrinks a failure.
    fn conclude(&self, index: usize, path: &Path, trial: Trial) -> Result<(), Error> {
        let (mut case, is_random) = (trial.case.clone(), index >= self.formulas.len());
        let record = |case: &Case| _ = lock(&self.results).0.insert(index, case.clone());
        if self.judge.control.is_stopped() {
            return Ok(());
        } else if is_random && case.status == Status::Verified {
            lock(&self.results).1.count(case);
            return Ok(());
        }
        record(&case);
        if !case.status.is_failure(self.options.allow_unknown) {
            return Ok(());
        }
        self.fuzzing_has_failed.fetch_or(is_random, SeqCst);
        if let Some(parent) = &self.options.keep {
            let folder = case.kept.insert(keep::new_folder(parent, &case.file)?);
            keep::save(&trial, path, &self.judge.solver, folder)?;
            record(&case);
        }
        if self.options.shrink {
            case.shrunk = self.shrink(&trial, case.kept.as_deref())?;
            record(&case);
        }
        Ok(())
    }

    /// None if no smaller formula fails in the same way.
    fn shrink(&self, failure: &Trial, kept: Option<&Path>) -> Result<Option<Shrunk>, Error> {
        let (start, patience, mut smallest) = (Instant::now(), PATIENCE + 10 * failure.case.solve_time, Ok(None));
        shrink(Instance::of(&failure.problem), &mut |candidate| match self.try_own(candidate, patience) {
            _ if self.judge.control.is_stopped() || start.elapsed() > SHRINKING_TIME => None,
            // Without one of its lines, a file may have lost its meaning.
            Err(Error::Unreadable(_)) => Some(false),
            Ok((trial, _)) if trial.fault != failure.fault => Some(false),
            tried => {
                smallest = tried.map(|tried| Some((candidate.clone(), tried)));
                smallest.is_ok().then_some(true)
            }
        });
        let Some((instance, (trial, path))) = smallest? else { return Ok(None) };
        let file = kept.map(|kept| keep::save(&trial, &path, &self.judge.solver, &kept.join("shrunk"))).transpose()?;
        let reason = trial.case.reason.unwrap_or_default();
        Ok(Some(Shrunk { formula: instance.formula(), text: instance.to_string(), file, reason }))
    }
}
