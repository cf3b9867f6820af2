//! `certsat prove`: a goal follows if the givens and its negation have no model.

use std::path::PathBuf;

use certsat::logic::files::Spelling;
use certsat::logic::{Entailment, Theory};
use certsat::teach::{Explained, Proved, records};
use certsat::{Answer, SolveOptions};
use serde::Serialize;

use super::common::{Common, Reply};
use crate::cli::console::Failure;
use crate::cli::json::Literals;
use crate::cli::problem::{EXPRESSIONS, read_into};

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 valid or entailed, 1 there is a counterexample, 2 out of time or other trouble")]
pub struct Arguments {
    /// A file that holds the goal: named formulas, or DIMACS
    #[arg(required_unless_present = "expression")]
    file: Option<PathBuf>,
    /// The goal, such as '((p -> q) -> p) -> p' or 'p -> q, p |= q'
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    expression: Vec<String>,
    /// A file of formulas to take as true; may be repeated
    #[arg(long, value_name = "FILE")]
    given: Vec<PathBuf>,
    /// Print only the status and any counterexample
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Report<'a, S> {
    Disproved { verdict: &'a str, checked: &'a str, counterexample: Literals<'a> },
    Proved { verdict: &'a str, checked: &'a str, givens_contradict: bool, steps: Option<S> },
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.common.run(move |options| prove(&arguments, &options))
}

fn prove(arguments: &Arguments, options: &SolveOptions) -> Result<Reply, Failure> {
    let mut theory = Theory::default();
    for path in &arguments.given {
        read_into(&mut theory, path, arguments.common.reading)?;
    }
    let givens = (!arguments.given.is_empty()).then_some(theory.formulas.len());
    theory.entailment = Entailment::ToProve;
    if let Some(path) = &arguments.file {
        read_into(&mut theory, path, arguments.common.reading)?;
    }
    theory.read(EXPRESSIONS, &arguments.expression.join("\n"))?;
    let proved = Proved::of(theory, givens, !arguments.common.json, options)?;
    let (text, verdict) = (proved.text(arguments.quiet), proved.verdict());
    let Explained { answer, explanation, clausal, .. } = proved.explained;
    if let Answer::Satisfiable(model) = &answer {
        let spelling = Spelling::new(clausal.inputs, Some(clausal.vocabulary));
        let counterexample = Literals::Model(&spelling, model);
        let report: Report<'_, ()> = Report::Disproved { verdict, checked: "model", counterexample };
        return Ok(Reply::new(text, &report, 1));
    }
    let steps = explanation.as_ref().filter(|_| arguments.common.json).map(records::steps);
    let report = Report::Proved { verdict, checked: "proof", givens_contradict: proved.givens_contradict, steps };
    Ok(Reply::new(text, &report, 0))
}
