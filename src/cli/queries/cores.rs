//! `certsat core`.

use std::path::PathBuf;
use std::time::Instant;

use certsat::format::read_formula_with_lines;
use certsat::queries::{CoreAnswer, minimal_core, unsatisfiable_core};
use certsat::{Lit, SolverOptions};
use serde_json::{Value, json};

use super::effort::Effort;
use crate::cli::console::{Channel, Failure, counted, warn};
use crate::cli::files::{load, size_of_formula};

#[derive(clap::Args)]
#[command(after_help = "Exit status: 20 a core is printed, 10 satisfiable, 0 unknown or not yet minimal, 2 trouble")]
pub struct Arguments {
    /// A DIMACS file, or - for standard input
    formula: PathBuf,
    /// Go on until no clause of the core can be left out
    #[arg(long)]
    minimal: bool,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.effort.run(move |options| find(&arguments, &options))
}

fn find(arguments: &Arguments, options: &SolverOptions) -> Result<u8, Failure> {
    let (start, effort) = (Instant::now(), arguments.effort);
    let read = |input| read_formula_with_lines(input, effort.reading.strictness()).map(|own| ((own.0, own.1), own.2));
    let ((formula, lines), facts) = load(&arguments.formula, (effort.json, true), read, |own| size_of_formula(&own.0))?;
    let answer = if arguments.minimal { minimal_core } else { unsatisfiable_core }(&formula, options)?;
    let (verdict, core, code) = match &answer {
        CoreAnswer::Satisfiable(_) => ("satisfiable", None, 10),
        CoreAnswer::Unsatisfiable(core) if arguments.minimal == core.is_minimal => ("unsatisfiable", Some(core), 20),
        CoreAnswer::Unsatisfiable(core) => {
            warn(&"stopped before the core was minimal; this is the smallest so far");
            ("unsatisfiable", Some(core), 0)
        }
        CoreAnswer::Unknown => ("unknown", None, 0),
    };
    Channel::Output.print(|out| match core {
        _ if effort.json => {
            let entry = |(position, clause): (usize, &[Lit])| {
                let literals = Value::from_iter(clause.iter().map(|literal| literal.to_dimacs()));
                json!({ "number": position + 1, "line": lines[position], "literals": literals })
            };
            let listed = core.map(|core| Value::from_iter(core.clauses(&formula).map(entry)));
            let minimal = core.map(|core| core.is_minimal);
            let json =
                json!({ "verdict": verdict, "minimal": minimal, "core": listed, "checked": verdict != "unknown" });
            writeln!(out, "{}", effort.complete(json, &facts, start))
        }
        // There is no status line, so that the output is a formula.
        Some(core) if effort.quiet => core.write(out, &formula, None),
        Some(core) => {
            let (kind, size) =
                (if core.is_minimal { "a minimal" } else { "an" }, counted(core.positions.len(), "clause"));
            writeln!(out, "c {}\nc {kind} unsatisfiable subset of {size}", facts.describe())?;
            if arguments.minimal && effort.no_check {
                writeln!(out, "c the minimising was not checked")?;
            }
            core.write(out, &formula, Some(&lines))
        }
        None => writeln!(out, "s {}", verdict.to_uppercase()),
    })?;
    Ok(code)
}
