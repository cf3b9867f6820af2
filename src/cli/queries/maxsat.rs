//! `certsat maxsat`, with the output and exit codes of the MaxSAT Evaluation.

use std::path::PathBuf;
use std::time::Instant;

use certsat::format::{WeightedFormula, read_weighted_formula};
use certsat::queries::{Candidate, MaxSatAnswer, maxsat};
use certsat::{Lit, SolverOptions};
use serde_json::{Value, json};

use super::Effort;
use crate::cli::console::{Channel, Failure, complain, counted};
use crate::cli::files::load;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 30 optimum found, 20 unsatisfiable, 10 a model that may not be optimal, 0 unknown, 2 trouble"
)]
pub struct Arguments {
    /// A WCNF file, in the old format or that of 2022, or - for standard input
    formula: PathBuf,
    /// Do not print the model
    #[arg(short = 'n', long)]
    no_model: bool,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.effort.run(move |options| optimise(&arguments, &options))
}

/// JSON numbers end at 64 bits.
fn number(value: u128) -> Value {
    u64::try_from(value).map_or_else(|_| value.to_string().into(), Value::from)
}

fn optimise(arguments: &Arguments, options: &SolverOptions) -> Result<u8, Failure> {
    let (start, effort) = (Instant::now(), arguments.effort);
    let measure =
        |formula: &WeightedFormula| (formula.variable_count(), formula.hard().clause_count() + formula.soft().len());
    let read = |input| read_weighted_formula(input, effort.reading.strictness());
    let (formula, facts) = load(&arguments.formula, (effort.json, true), read, measure)?;
    // The 2022 format allows an empty problem, but a failed export looks the same.
    if measure(&formula) == (0, 0) {
        complain("warning", &format!("{}: the file has no clauses", arguments.formula.display()));
    }
    let say = |line: String| Channel::Output.print(|out| writeln!(out, "{line}"));
    let mut printed = if effort.wants_comments() { say(format!("c {}", facts.describe())) } else { Ok(()) };
    let answer = maxsat(&formula, options, |better| {
        if !effort.json && printed.is_ok() {
            printed = say(format!("o {}", better.cost));
        }
    })?;
    printed?;
    let (verdict, status, code, best) = match &answer {
        MaxSatAnswer::Optimum(best) => ("optimum", "OPTIMUM FOUND", 30, Some(best)),
        MaxSatAnswer::Satisfiable(best) => ("satisfiable", "SATISFIABLE", 10, Some(best)),
        MaxSatAnswer::Unsatisfiable => ("unsatisfiable", "UNSATISFIABLE", 20, None),
        MaxSatAnswer::Unknown => ("unknown", "UNKNOWN", 0, None),
    };
    let shown = best.filter(|_| !arguments.no_model).map(|Candidate { model, .. }| {
        (1..=facts.variables).map(|variable| Lit::new(variable, !model.contains(Lit::new(variable, false))))
    });
    Channel::Output.print(|out| {
        if effort.json {
            let json = json!({
                "verdict": verdict,
                "cost": best.map(|best| number(best.cost)),
                "lower_bound": best.map(|best| number(best.lower_bound)),
                "cores": best.map(|best| best.cores),
                "checked": !effort.no_check && code != 0,
                "formula": facts.to_json(),
                "seconds": { "total": start.elapsed().as_secs_f64() },
                "model": shown.map(|model| Value::from_iter(model.map(Lit::to_dimacs))),
            });
            return writeln!(out, "{json}");
        }
        if let Some(best) = best.filter(|_| !effort.quiet) {
            let cores = counted(best.cores, if effort.no_check { "unchecked core" } else { "checked core" });
            writeln!(out, "c lower bound {} from {cores} in {:.2} s", best.lower_bound, start.elapsed().as_secs_f64())?;
        }
        writeln!(out, "s {status}")?;
        if let Some(mut model) = shown {
            out.write_all(b"v ")?;
            model.try_for_each(|literal| out.write_all(if literal.is_negative() { b"0" } else { b"1" }))?;
            writeln!(out)?;
        }
        Ok(())
    })?;
    Ok(code)
}
