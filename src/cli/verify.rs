//! `certsat verify`: run another solver on many formulas, and check what it says.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use certsat::format::{OutputSet, is_standard_stream};
use certsat::verify::{Batch, Case, ExitCodes, Fuzzed, Kind, Options, Report, SolverCommand, Status};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::Serialize;

use super::console::{Channel, Failure, TROUBLE, print_json, warn_all};
use super::files::{Reading, Replacing};
use super::json::Members;
use super::supervise::{Ended, Supervision, seconds};

const DEFAULT_KEEP: &str = "certsat-failures";

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 every answer is verified, 1 one is wrong, uncertified or missing, 2 other trouble"
)]
pub struct Arguments {
    /// The solver's command line, such as 'kissat {cnf} {proof}'. It is split into words and run without a shell.
    /// {cnf} is the formula, {proof} a file for its proof, and {model} one for an answer that is not printed
    #[arg(long, value_name = "COMMAND")]
    solver: SolverCommand,
    /// The formulas: CNF, WCNF or iCNF
    #[arg(required_unless_present = "fuzz", value_name = "FILE")]
    formulas: Vec<PathBuf>,
    /// What the solver does [default: told from each file, and from what the solver prints]
    #[arg(long, value_name = "KIND", value_parser = PossibleValuesParser::new(Kind::NAMES).try_map(|name| name.parse::<Kind>()))]
    kind: Option<Kind>,
    /// Accept these exit codes too, as in '0' for z3 or 'sat=30' for clasp
    #[arg(long, value_name = "CODES")]
    exit_codes: Option<ExitCodes>,
    /// Stop the solver after this many seconds on one formula; confirming an optimum or a count gets as long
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
    /// Save each failure's formula, proof, output and command line in this folder
    /// [default: certsat-failures with --fuzz or --shrink]
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Also try random formulas for this many seconds, or until one fails
    #[arg(long, value_name = "S", value_parser = seconds)]
    fuzz: Option<Duration>,
    /// The seed of the first random formula
    #[arg(long, value_name = "N", default_value_t = 0, requires = "fuzz")]
    seed: u64,
    /// Reduce each failing formula to a small one that fails in the same way
    #[arg(long)]
    shrink: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    replacing: Replacing,
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn batch(&self) -> Result<Batch, Failure> {
        let mut options = Options::default();
        (options.time_limit, options.jobs) = (self.time_limit, self.jobs.get());
        (options.strictness, options.allow_unknown) = (self.reading.strictness(), self.allow_unknown);
        (options.kind, options.exit_codes) = (self.kind, self.exit_codes.clone().unwrap_or_default());
        (options.fuzz, options.seed, options.shrink) = (self.fuzz, self.seed, self.shrink);
        options.keep = self.keep.clone().or((self.shrink || self.fuzz.is_some()).then(|| DEFAULT_KEEP.into()));
        Batch::new(self.solver.clone(), self.formulas.clone(), options).map_err(Failure::new)
    }
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (batch, mut outputs) =
        (Arc::new(arguments.batch()?), OutputSet::beside(&arguments.formulas)?.forced(arguments.replacing.force));
    let junit = outputs.create_if_named(arguments.junit.as_ref(), Report::JUNIT)?;

    let describe = || match arguments.fuzz {
        Some(_) => format!("{} formulas done", batch.judged()),
        None => format!("{} of {} formulas done", batch.judged(), arguments.formulas.len()),
    };
    let supervision = Supervision { time_limit: None, progress: Some(&describe), ask_to_stop: &|| batch.stop() };
    let worker = Arc::clone(&batch);
    let (ended, report) = (supervision.run(move || worker.run()), batch.finish());

    warn_all(&report.warnings());
    junit.map(|file| file.fill(|out| report.write_junit(out))).transpose()?;
    outputs.commit()?;
    let stop = match ended? {
        Ended::Finished(result) => result.map(|()| None).map_err(Failure::new)?,
        Ended::Stopped(stop, _) => Some(stop),
    };
    let takes_stdout = arguments.junit.as_deref().is_some_and(is_standard_stream);
    (if takes_stdout { Channel::Error } else { Channel::Output }).print(|out| match arguments.json {
        true => print_json(out, &to_json(&report, stop.is_none() && report.passed())),
        false => write!(out, "{report}"),
    })?;
    match (stop, report.failures().next()) {
        (Some(stop), _) => Err(Failure::new(stop.describe())),
        (_, Some(_)) => Ok(1),
        _ => Ok(if report.passed() { 0 } else { TROUBLE }),
    }
}

#[derive(Serialize)]
struct Json<'a> {
    verdict: &'a str,
    solver: &'a str,
    counts: Members<&'a str, usize>,
    results: Vec<Entry<'a>>,
    fuzz: Option<Fuzzing>,
}

#[derive(Serialize)]
struct Entry<'a> {
    file: &'a str,
    sha256: Option<&'a String>,
    result: &'a str,
    answer: Option<&'a str>,
    exit_code: Option<i32>,
    reason: Option<&'a String>,
    seconds: Members<&'a str, f64>,
    kept: Option<String>,
    shrunk: Option<Shrunk<'a>>,
}

#[derive(Serialize)]
struct Shrunk<'a> {
    file: Option<String>,
    variables: u32,
    clauses: usize,
    reason: &'a str,
}

#[derive(Serialize)]
struct Fuzzing {
    seed: u64,
    satisfiable: usize,
    unsatisfiable: usize,
}

fn to_json(report: &Report, passed: bool) -> Json<'_> {
    Json {
        verdict: if passed { "passed" } else { "failed" },
        solver: &report.solver,
        counts: Members(Status::ALL.iter().map(|&status| (status.word(), report.count(status))).collect()),
        results: report.cases.iter().map(entry).collect(),
        fuzz: report.fuzzed.as_ref().map(|&Fuzzed { seed, satisfiable, unsatisfiable, .. }| Fuzzing {
            seed,
            satisfiable,
            unsatisfiable,
        }),
    }
}

fn entry(case: &Case) -> Entry<'_> {
    let name = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
    Entry {
        file: &case.file,
        sha256: case.sha256.as_ref(),
        result: case.status.word(),
        answer: case.answer,
        exit_code: case.exit_code,
        reason: case.reason.as_ref(),
        seconds: Members(vec![("solve", case.solve_time.as_secs_f64()), ("check", case.check_time.as_secs_f64())]),
        kept: name(&case.kept),
        shrunk: case.shrunk.as_ref().map(|shrunk| Shrunk {
            file: name(&shrunk.file),
            variables: shrunk.formula.variable_count(),
            clauses: shrunk.formula.clause_count(),
            reason: &shrunk.reason,
        }),
    }
}
