//! The flags and the supervision that the commands on the incremental solver share.

use std::time::{Duration, Instant};

use certsat::{Control, SolverOptions};
use serde_json::{Value, json};

use crate::cli::console::{Channel, Failure, SELF_CHECK_FAILED, with_warnings};
use crate::cli::files::{FormulaFacts, Reading};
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
        match self.supervise(work, |control| format!("{} conflicts", control.statistics().conflicts))? {
            Ended::Finished(code)
            | Ended::Stopped(_, Some(code @ (Ok(_) | Err(Failure { code: SELF_CHECK_FAILED, .. })))) => code,
            Ended::Stopped(..) => {
                let line = if self.json {
                    with_warnings(json!({ "verdict": "unknown" })).to_string()
                } else {
                    "s UNKNOWN".into()
                };
                Channel::Output.print(|out| writeln!(out, "{line}")).map(|()| 0)
            }
        }
    }

    /// Adds the members that every JSON report on a formula has.
    pub fn complete(self, mut report: Value, facts: &FormulaFacts, start: Instant) -> Value {
        report["checked"] = (!self.no_check && report["checked"] != false).into();
        (report["formula"], report["seconds"]) = (facts.to_json(), json!({ "total": start.elapsed().as_secs_f64() }));
        with_warnings(report)
    }

    pub fn wants_comments(self) -> bool {
        !self.quiet && !self.json
    }
}
