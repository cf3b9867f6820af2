//! `certsat table`.

use certsat::logic::forms::{rows, value_in};
use certsat::logic::{Expr, Kind, Notation};
use serde_json::json;

use super::{Common, Reply};
use crate::cli::console::Failure;
use crate::cli::problem::Formulas;
use crate::cli::spelling::Spelling;

/// Rows times symbols in the heading.
const MAX_WORK: u64 = 50_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// Show one row, for these values, as in 'a,~b'. Other variables are unknown, as in Kleene's logic
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true)]
    assign: Option<String>,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.common.run(move |_| tabulate(&arguments))
}

fn tabulate(arguments: &Arguments) -> Result<Reply, Failure> {
    let theory = arguments.formulas.read(arguments.common.reading)?;
    let (formula, names) = (theory.conjunction(), &theory.vocabulary);
    let variables = formula.variables();
    let assignments: Vec<_> = match &arguments.assign {
        Some(text) => vec![Spelling::named(names, names.count()).parse("--assign", text)?],
        None => rows(&variables)?.collect(),
    };
    if let Some(&both) = assignments[0].iter().find(|&&literal| assignments[0].contains(&!literal)) {
        return Err(Failure::new(format!("--assign: `{}` is given both values", names.name(both.variable()))));
    }
    let mut columns: Vec<Expr> = formula
        .subformulas()
        .into_iter()
        .filter(|part| !matches!(part.kind(), Kind::Constant(_)) || *part == formula)
        .collect();
    columns.sort_by_key(|column| if let Kind::Variable(variable) = column.kind() { *variable } else { u32::MAX });
    if columns.iter().map(Expr::size).sum::<u64>().saturating_mul(assignments.len() as u64) > MAX_WORK {
        return Err(Failure::new("the table would be too large to read; `certsat models` lists its true rows"));
    }
    let headings: Vec<String> = columns.iter().map(|column| names.render(&column.marked(), Notation::Plain)).collect();
    let values: Vec<Vec<Option<bool>>> =
        assignments.iter().map(|row| columns.iter().map(|column| value_in(column, row)).collect()).collect();
    let results: Vec<Option<bool>> = values.iter().map(|row| row[row.len() - 1]).collect();
    let true_rows = results.iter().filter(|&&result| result == Some(true)).count();
    let (verdict, summary) = match (&arguments.assign, results[0]) {
        (Some(_), value) => {
            (value.map_or("unknown", |value| if value { "true" } else { "false" }), "the formula is".to_owned())
        }
        (None, _) => {
            let verdict = if true_rows == results.len() {
                "valid"
            } else if true_rows == 0 {
                "unsatisfiable"
            } else {
                "satisfiable"
            };
            (verdict, format!("true in {true_rows} of {} rows:", results.len()))
        }
    };
    let line = |cells: Vec<&str>| {
        let padded = cells.iter().zip(&headings).map(|(cell, heading)| format!("{cell:^0$}", heading.chars().count()));
        padded.collect::<Vec<_>>().join(" │ ").trim_end().to_owned() + "\n"
    };
    let digit = |value: &Option<bool>| value.map_or("u", |value| if value { "1" } else { "0" });
    let rule = headings.iter().map(|heading| "─".repeat(heading.chars().count())).collect::<Vec<_>>().join("─┼─");
    let body: String = values.iter().map(|row| line(row.iter().map(digit).collect())).collect();
    let text = format!("{}{rule}\n{body}\n{summary} {verdict}\n", line(headings.iter().map(String::as_str).collect()));
    Ok(Reply {
        text,
        json: json!({ "verdict": verdict, "variables": variables.len(), "columns": headings, "rows": values }),
        code: 0,
    })
}
