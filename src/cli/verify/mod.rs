//! `certsat verify`: run another solver on many formulas, and check what it says.

mod case;
mod report;
mod solver;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use certsat::checker::Options;

use super::console::{Channel, Failure, TROUBLE};
use super::files::{Outputs, Reading, is_standard_stream};
use super::supervise::{Ended, Supervision, seconds};
use case::{Case, Status};
use solver::SolverCommand;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 every answer is verified, 1 one is wrong, uncertified or missing, 2 other trouble"
)]
pub struct Arguments {
    /// The solver's command line, such as 'kissat {cnf} {proof}'. It is split into words and run without a shell.
    /// {cnf} is the formula, {proof} a file for a DRAT or LRAT proof, and {model} one for an answer that is not printed
    #[arg(long, value_name = "COMMAND", value_parser = SolverCommand::parse)]
    solver: SolverCommand,
    /// The formulas
    #[arg(required = true, value_name = "FILE")]
    formulas: Vec<PathBuf>,
    /// Stop the solver after this many seconds on one formula
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// How many formulas to work on at once
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Do not count it as a failure when the solver gives up or runs out of time
    #[arg(long)]
    allow_unknown: bool,
    /// Also write a JUnit XML report to this file
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
}

struct Batch {
    arguments: Arguments,
    /// Its `progress` cancels the checks.
    check_options: Options,
    /// The solvers' outputs go here. It belongs to the main thread, which removes it even after an interrupt.
    scratch: PathBuf,
    next: AtomicUsize,
    finished: AtomicUsize,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    if arguments.formulas.iter().any(|path| is_standard_stream(path)) {
        return Err(Failure::new("the solver needs each formula as a file, so none can come from standard input"));
    }
    let mut outputs = Outputs::beside(&arguments.formulas)?;
    let junit = outputs.create_if_named(arguments.junit.as_ref())?;
    let scratch = tempfile::Builder::new()
        .prefix("certsat-")
        .tempdir()
        .map_err(|error| Failure::writing("a temporary folder", &error))?;
    let mut check_options = Options::default();
    check_options.threads = (std::thread::available_parallelism().map_or(1, usize::from) / arguments.jobs).max(1);
    let batch = Arc::new(Batch {
        arguments,
        check_options,
        scratch: scratch.path().to_owned(),
        next: 0.into(),
        finished: 0.into(),
    });

    let describe = || format!("{} of {} formulas done", batch.finished.load(SeqCst), batch.arguments.formulas.len());
    let worker = Arc::clone(&batch);
    let cases = match (Supervision { time_limit: None, progress: Some(&describe), ask_to_stop: &|| batch.cancel() })
        .run(move || worker.run_all())?
    {
        Ended::Finished(cases) => cases?,
        Ended::Stopped(stop, _) => return Err(Failure::new(stop.describe())),
    };
    let arguments = &batch.arguments;
    if let Some(destination) = junit {
        destination.write(|out| report::write_junit(out, &cases, arguments))?;
    }
    outputs.commit()?;
    let channel =
        if arguments.junit.as_deref().is_some_and(is_standard_stream) { Channel::Error } else { Channel::Output };
    channel.print(|out| {
        if arguments.json { report::write_json(out, &cases, arguments) } else { report::write_table(out, &cases) }
    })?;
    let fails = |case: &Case| case.status != Status::Error && !arguments.accepts(case.status);
    Ok(match (cases.iter().any(fails), cases.iter().any(|case| case.status == Status::Error)) {
        (true, _) => 1,
        (false, true) => TROUBLE,
        (false, false) => 0,
    })
}

impl Arguments {
    fn accepts(&self, status: Status) -> bool {
        status == Status::Verified || self.allow_unknown && matches!(status, Status::Unknown | Status::Timeout)
    }
}

impl Batch {
    /// The cases, in the order of the formulas. It fails only if the solver cannot be run at all.
    fn run_all(&self) -> Result<Vec<Case>, Failure> {
        let mut numbered = Vec::new();
        std::thread::scope(|scope| {
            let jobs = self.arguments.jobs.get().min(self.arguments.formulas.len());
            let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(|| self.run_some())).collect();
            threads.into_iter().try_for_each(|thread| {
                numbered.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
                Ok::<(), Failure>(())
            })
        })?;
        numbered.sort_by_key(|&(index, _)| index);
        Ok(numbered.into_iter().map(|(_, case)| case).collect())
    }

    fn run_some(&self) -> Result<Vec<(usize, Case)>, Failure> {
        let mut cases = Vec::new();
        loop {
            let index = self.next.fetch_add(1, SeqCst);
            let Some(formula) = self.arguments.formulas.get(index) else { return Ok(cases) };
            cases.push((index, Case::run(formula, self)?));
            self.finished.fetch_add(1, SeqCst);
        }
    }

    fn cancel(&self) {
        self.next.store(self.arguments.formulas.len(), SeqCst);
        self.arguments.solver.cancel();
        self.check_options.progress.cancel();
    }
}
