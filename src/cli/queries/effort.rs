//! The flags and the supervision that the commands on the incremental solver share.

use std::time::{Duration, Instant};

use certsat::{Control, SolverOptions};
use serde::Serialize;

use crate::cli::console::{Channel, Failure, SELF_CHECK_FAILED, print_json};
use crate::cli::files::{FormulaFacts, Reading};
use crate::cli::json::{Seconds, Unknown};
use crate::cli::supervise::{Ended, Supervision, seconds};

/// The flags of every command that is built on the incremental solver.
#[derive(clap::Args, Clone, Copy)]
pub struct Effort {
    /// Give up after this many seconds
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Do not check the result
    #[arg(long)]
    pub no_check: bool,
    #[command(flatten)]
    pub reading: Reading,
    /// Print no comment lines and no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// Print one JSON object instead
    #[arg(long)]
    pub json: bool,
}

impl Effort {
    /// `describe` gives the progress line.
    pub fn supervise<T: Send + 'static>(
        self,
        work: impl FnOnce(SolverOptions) -> Result<T, Failure> + Send + 'static,
        describe: fn(&Control) -> String,
    ) -> Result<Ended<Result<T, Failure>>, Failure> {
        let mut options = SolverOptions::default();
        (options.search.seed, options.skip_check) = (self.seed, self.no_check);
        let control = options.control.clone();
        let describe = || describe(&control);
        let progress = (!self.quiet).then_some(&describe as &dyn Fn() -> String);
        Supervision { time_limit: self.time_limit, progress, ask_to_stop: &|| control.stop() }
            .run(move || work(options))
    }

    /// `work` prints its own report and gives the exit code. If it cannot be stopped in time, the answer is unknown.
    pub(super) fn run(
        self,
        work: impl FnOnce(SolverOptions) -> Result<u8, Failure> + Send + 'static,
    ) -> Result<u8, Failure> {
        Ok(self.attempt(Channel::Output, work)?.unwrap_or(0))
    }

    /// None if `work` cannot be stopped in time. The answer is then unknown, which has been said on `channel`.
    pub(super) fn attempt<T: Send + 'static>(
        self,
        channel: Channel,
        work: impl FnOnce(SolverOptions) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Option<T>, Failure> {
        match self.supervise(work, |control| format!("{} conflicts", control.statistics().conflicts))? {
            Ended::Finished(result)
            | Ended::Stopped(_, Some(result @ (Ok(_) | Err(Failure { code: SELF_CHECK_FAILED, .. })))) => {
                result.map(Some)
            }
            Ended::Stopped(..) => {
                channel
                    .print(|out| if self.json { print_json(out, &Unknown {}) } else { writeln!(out, "s UNKNOWN") })?;
                Ok(None)
            }
        }
    }

    /// Adds the members that every JSON report on a formula has. Without an answer, nothing was checked.
    pub fn complete<R>(self, report: R, has_answer: bool, formula: &FormulaFacts, start: Instant) -> Complete<'_, R> {
        Complete {
            report,
            checked: has_answer && !self.no_check,
            formula,
            seconds: Seconds { total: start.elapsed().as_secs_f64() },
        }
    }

    pub fn wants_comments(self) -> bool {
        !self.quiet && !self.json
    }
}

#[derive(Serialize)]
pub struct Complete<'a, R> {
    #[serde(flatten)]
    report: R,
    checked: bool,
    formula: &'a FormulaFacts,
    seconds: Seconds,
}
