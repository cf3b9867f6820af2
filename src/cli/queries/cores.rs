//! `certsat core`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use certsat::format::read_formula_with_lines;
use certsat::queries::{Core, CoreAnswer, minimal_core, unsatisfiable_core};
use certsat::{Formula, Lit};
use serde_json::{Value, json};

use super::Effort;
use crate::cli::console::{Channel, Failure, complain, counted};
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
    let (start, effort) = (Instant::now(), arguments.effort);
    effort.run(move |options| {
        let read = |input| read_formula_with_lines(input, effort.reading.strictness()).map(|(formula, lines, warnings)| ((formula, lines), warnings));
        let ((formula, lines), facts) = load(&arguments.formula, (effort.json, true), read, |(formula, _)| size_of_formula(formula))?;
        let answer = if arguments.minimal { minimal_core(&formula, &options) } else { unsatisfiable_core(&formula, &options) }?;
        let (verdict, core, code) = match &answer {
            CoreAnswer::Satisfiable(_) => ("satisfiable", None, 10),
            CoreAnswer::Unsatisfiable(core) => ("unsatisfiable", Some(core), if arguments.minimal == core.is_minimal { 20 } else { 0 }),
            CoreAnswer::Unknown => ("unknown", None, 0),
        };
        if core.is_some() && code == 0 {
            complain("warning", &"stopped before the core was minimal; this is the smallest so far");
        }
        Channel::Output.print(|out| match core {
            _ if effort.json => {
                let entry = |(position, clause): (usize, &[Lit])| {
                    json!({ "number": position + 1, "line": lines[position], "literals": Value::from_iter(clause.iter().map(|literal| literal.to_dimacs())) })
                };
                let json = json!({
                    "verdict": verdict,
                    "minimal": core.map(|core| core.is_minimal),
                    "core": core.map(|core| Value::from_iter(clauses_of(core, &formula).map(entry))),
                    "formula": facts.to_json(),
                    "seconds": { "total": start.elapsed().as_secs_f64() },
                });
                writeln!(out, "{json}")
            }
            Some(core) => write_core(out, core, &formula, &lines, effort.wants_comments().then(|| facts.describe())),
            None => writeln!(out, "s {}", verdict.to_uppercase()),
        })?;
        Ok(code)
    })
}

fn clauses_of<'a>(core: &'a Core, formula: &'a Formula) -> impl Iterator<Item = (usize, &'a [Lit])> {
    formula.clauses().enumerate().filter(|(position, _)| core.positions.binary_search(position).is_ok())
}

/// There is no status line, so that the output is a formula.
fn write_core(
    out: &mut dyn Write,
    core: &Core,
    formula: &Formula,
    lines: &[u64],
    heading: Option<String>,
) -> io::Result<()> {
    if let Some(heading) = &heading {
        let kind = if core.is_minimal { "a minimal" } else { "an" };
        writeln!(out, "c {heading}\nc {kind} unsatisfiable subset of {}", counted(core.positions.len(), "clause"))?;
    }
    writeln!(out, "p cnf {} {}", formula.variable_count(), core.positions.len())?;
    for (position, clause) in clauses_of(core, formula) {
        if heading.is_some() {
            writeln!(out, "c line {}", lines[position])?;
        }
        clause.iter().try_for_each(|literal| write!(out, "{literal} "))?;
        writeln!(out, "0")?;
    }
    Ok(())
}
