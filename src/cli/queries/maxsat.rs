//! `certsat maxsat`, with the output and exit codes of the MaxSAT Evaluation.

use std::path::{Path, PathBuf};
use std::time::Instant;

use certsat::format::{FileKind, Input, Output, OutputSet, ScaledFormula, is_standard_stream, read_scaled_formula};
use certsat::logic::files::Spelling;
use certsat::queries::{Candidate, MaxSatAnswer, maxsat, maxsat_with_proof};
use certsat::{SolverError, SolverOptions};
use serde::Serialize;
use serde_json::Value;

use super::effort::Effort;
use crate::cli::console::{Channel, Failure, counted, one_line, print_json, warn};
use crate::cli::files::{FormulaFacts, Replacing, load};
use crate::cli::json::Literals;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 30 optimum found, 20 unsatisfiable, 10 a model that may not be optimal, 0 unknown, 2 trouble"
)]
pub struct Arguments {
    /// A WCNF file, in the old format or that of 2022, or - for standard input
    formula: PathBuf,
    /// Where to write a VeriPB proof of the optimum, or of the bounds that were reached
    proof: Option<PathBuf>,
    /// Do not print the model
    #[arg(short = 'n', long)]
    no_model: bool,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(Serialize)]
struct Report<'a> {
    verdict: &'a str,
    cost: Option<Value>,
    lower_bound: Option<Value>,
    cores: Option<u64>,
    trusted: Option<&'a str>,
    proof: Option<&'a str>,
    model: Option<Literals<'a>>,
}

struct Optimised {
    file: ScaledFormula,
    facts: FormulaFacts,
    answer: MaxSatAnswer,
    /// It is yet to be finished, which may take longer than a stopped search is given.
    proof: Option<Output>,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (start, effort, path) = (Instant::now(), arguments.effort, arguments.formula.clone());
    let mut outputs = OutputSet::beside([&path])?.forced(arguments.replacing.force);
    let proof = outputs.create_if_named(arguments.proof.as_ref(), FileKind::VERIPB)?;
    let channel =
        if arguments.proof.as_deref().is_some_and(is_standard_stream) { Channel::Error } else { Channel::Output };
    let Some(mut optimised) =
        effort.attempt(channel, move |options| optimise(&path, proof, effort, channel, &options))?
    else {
        return Ok(0);
    };
    let proof = optimised.proof.take().map(|proof| (proof.name().to_owned(), proof));
    let proof = proof.map(|(name, proof)| proof.fill(|_| Ok(name))).transpose()?;
    outputs.commit()?;
    report(&optimised, proof.as_deref(), &arguments, channel, start)
}

/// A decimal that a JSON number would round is a string.
fn number(digits: String) -> Value {
    digits.parse::<Value>().ok().filter(|number| *number.to_string() == *digits).unwrap_or(digits.into())
}

const TRUSTED: &str = "the sum of the cores' weights";

fn optimise(
    path: &Path,
    mut proof: Option<Output>,
    effort: Effort,
    channel: Channel,
    options: &SolverOptions,
) -> Result<Optimised, Failure> {
    let measure = |file: &ScaledFormula| (file.variable_count, file.clause_count);
    let read = |input| read_scaled_formula(input, effort.reading.strictness());
    let (file, facts) = load(path, effort.json, read, measure)?;
    if proof.is_some() && file.has_header && file.beyond_veripb.is_none() {
        warn(&format!(
            "{}: veripb reads only the WCNF of 2022\n  to check the proof, drop the `p` line and start each clause \
             with its weight, or with `h` if it is hard",
            Input::name_of(path)
        ));
    }
    let say = |line: String| channel.print(|out| writeln!(out, "{line}"));
    let mut printed = if effort.wants_comments() { say(format!("c {}", facts.describe())) } else { Ok(()) };
    let improved = |better: &Candidate| {
        if !effort.json && printed.is_ok() {
            printed = say(format!("o {}", file.cost(better.cost)));
        }
    };
    let answer = match &mut proof {
        Some(proof) => maxsat_with_proof(&file, options, proof, improved).map_err(|error| match error {
            SolverError::Io(error) => Failure::writing(proof.name(), &error),
            other => other.into(),
        })?,
        None => maxsat(&file.formula, options, improved)?,
    };
    printed?;
    Ok(Optimised { file, facts, answer, proof })
}

fn report(
    Optimised { file, facts, answer, .. }: &Optimised,
    proof: Option<&str>,
    arguments: &Arguments,
    channel: Channel,
    start: Instant,
) -> Result<u8, Failure> {
    let effort = arguments.effort;
    let (verdict, status, code, best) = match answer {
        MaxSatAnswer::Optimum(best) => ("optimum", "OPTIMUM FOUND", 30, Some(best)),
        MaxSatAnswer::Satisfiable(best) => ("satisfiable", "SATISFIABLE", 10, Some(best)),
        MaxSatAnswer::Unsatisfiable => ("unsatisfiable", "UNSATISFIABLE", 20, None),
        MaxSatAnswer::Unknown => ("unknown", "UNKNOWN", 0, None),
    };
    let spelling = Spelling::new(facts.variables, None);
    let model = best.filter(|_| !arguments.no_model).map(|best| &best.model);
    channel.print(|out| {
        if effort.json {
            let report = Report {
                verdict,
                cost: best.map(|best| number(file.cost(best.cost))),
                lower_bound: best.map(|best| number(file.cost(best.lower_bound))),
                cores: best.map(|best| best.cores),
                trusted: best.map(|_| TRUSTED),
                proof,
                model: model.map(|model| Literals::Model(&spelling, model)),
            };
            return print_json(out, &effort.complete(report, code != 0, facts, start));
        }
        if let Some(best) = best.filter(|_| !effort.quiet) {
            let cores = counted(best.cores, if effort.no_check { "unchecked core" } else { "checked core" });
            let (bound, seconds) = (file.cost(best.lower_bound), start.elapsed().as_secs_f64());
            writeln!(out, "c lower bound {bound} from {cores} in {seconds:.2} s\nc trusted, not checked: {TRUSTED}")?;
        }
        if let Some(name) = proof.filter(|_| !effort.quiet) {
            writeln!(out, "c wrote a proof of all of it to {}, for veripb to check", one_line(name))?;
        }
        writeln!(out, "s {status}")?;
        let Some(model) = model else { return Ok(()) };
        out.write_all(b"v ")?;
        for literal in spelling.values(model) {
            out.write_all(if literal.is_negative() { b"0" } else { b"1" })?;
        }
        writeln!(out)
    })?;
    Ok(code)
}
