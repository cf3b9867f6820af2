//! `certsat models`.

use std::io::Write;
use std::time::{Duration, Instant};

use certsat::queries::models;
use certsat::{Lit, SolverOptions};
use serde_json::json;

use super::Effort;
use crate::cli::console::{Channel, Failure, counted};
use crate::cli::problem::{Formulas, Problem};

/// Models that come faster than this are printed together.
const PRINT_INTERVAL: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 10 all models or --limit many are listed, 20 there is none, 0 stopped early, 2 trouble"
)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// List at most this many
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroU64>,
    /// List only the values of these variables, as in '1 2 5-9' or 'a,b', and each combination once
    #[arg(long, value_name = "VARS")]
    project: Option<String>,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.effort.run(move |options| list(&arguments, &options))
}

fn list(arguments: &Arguments, options: &SolverOptions) -> Result<u8, Failure> {
    let (start, effort) = (Instant::now(), arguments.effort);
    let (Problem { formula, spelling, .. }, facts) =
        Problem::load_plain(&arguments.formulas, effort.reading, effort.json)?;
    let projection: Option<Vec<u32>> = match &arguments.project {
        Some(text) => Some(spelling.parse("--project", text)?.into_iter().map(Lit::variable).collect()),
        None => (spelling.variables < formula.variable_count()).then(|| (1..=spelling.variables).collect()),
    };
    let mut found = models(&formula, projection.as_deref(), options)?;
    // Writing to memory cannot fail.
    let (mut text, mut count, mut printed_at) = (Vec::new(), 0u64, Instant::now());
    let _ = if effort.json {
        write!(text, "{{\"models\":[")
    } else if effort.quiet {
        Ok(())
    } else {
        writeln!(text, "c {}", facts.describe())
    };
    while arguments.limit.is_none_or(|limit| count < limit.get())
        && let Some(model) = found.next().transpose()?
    {
        count += 1;
        let _ = match effort.json {
            true => write!(text, "{}{}", if count > 1 { "," } else { "" }, spelling.literals_json(model.literals())),
            false => {
                spelling.write_literals(&mut text, if count > 1 { "v" } else { "s SATISFIABLE\nv" }, model.literals())
            }
        };
        if count == 1 || printed_at.elapsed() > PRINT_INTERVAL {
            Channel::Output.print(|out| out.write_all(&std::mem::take(&mut text)))?;
            printed_at = Instant::now();
        }
    }
    let (verdict, code, ending) = match (found.is_exhausted(), count) {
        (true, _) if effort.no_check => {
            if count > 0 {
                ("satisfiable", 10, "that is all")
            } else {
                ("unsatisfiable", 20, "that is all")
            }
        }
        (true, 0) => ("unsatisfiable", 20, "checked the proof that there is none"),
        (true, _) => ("satisfiable", 10, "checked each, and the proof that there are no more"),
        _ if arguments.limit.is_some_and(|limit| count == limit.get()) => {
            ("satisfiable", 10, "the limit is reached, and there may be more")
        }
        _ => (if count > 0 { "satisfiable" } else { "unknown" }, 0, "stopped early, so there may be more"),
    };
    Channel::Output.print(|out| {
        out.write_all(&text)?;
        if effort.json {
            let rest = json!({
                "verdict": verdict,
                "count": count,
                "complete": found.is_exhausted(),
                "checked": !effort.no_check,
                "formula": facts.to_json(),
                "seconds": { "total": start.elapsed().as_secs_f64() },
            });
            return writeln!(out, "],{}", &rest.to_string()[1..]);
        } else if count == 0 {
            writeln!(out, "s {}", verdict.to_uppercase())?;
        }
        if effort.quiet {
            Ok(())
        } else {
            writeln!(out, "c {} in {:.2} s; {ending}", counted(count, "model"), start.elapsed().as_secs_f64())
        }
    })?;
    Ok(code)
}
