//! Truth tables, with a column for each subformula.

use std::fmt;

use certsat_draw::head;
use certsat_logic::forms::{rows, value_in};
use certsat_logic::{Clause, Expr, Kind, Notation, Theory};
use certsat_proof_format::Lit;
use maud::{DOCTYPE, html};

use super::error::Error;

/// Rows times symbols in the heading.
const MAX_WORK: u64 = 50_000_000;

/// The values of a formula and its parts. It prints as a table with a summary.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct TruthTable {
    /// How many variables the formula has.
    pub variables: usize,
    /// The subformulas: first the variables, and last the whole.
    pub columns: Vec<String>,
    /// The value of each in each row; none where it is unknown.
    pub rows: Vec<Vec<Option<bool>>>,
    #[serde(skip)]
    is_complete: bool,
}

/// Sorts `values` by their variables, and refuses them if they give one variable both values.
fn consistent(values: &[Lit], theory: &Theory) -> Result<Vec<Lit>, Error> {
    let sorted = Clause::new(values);
    let Some(both) = sorted.clashes(&sorted).pop() else { return Ok(sorted.to_vec()) };
    let name = theory.vocabulary.name(both.variable());
    Err(certsat_logic::Error::Unsuitable(format!("--assign: `{name}` is given both values")).into())
}

impl TruthTable {
    /// The table of the conjunction of `theory`. With `values` it has that one row, in which other variables are
    /// unknown, as in Kleene's logic.
    pub fn of(theory: &Theory, values: Option<&[Lit]>) -> Result<TruthTable, Error> {
        let formula = theory.conjunction();
        let variables = formula.variables();
        let mut parts = formula.subformulas();
        let assignments: Vec<_> = match values {
            Some(values) => vec![consistent(values, theory)?],
            None => rows(&variables)?.collect(),
        };
        parts.retain(|part| !matches!(part.kind(), Kind::Constant(_)) || *part == formula);
        parts.sort_by_key(|part| if let Kind::Variable(variable) = part.kind() { *variable } else { u32::MAX });
        if parts.iter().map(Expr::size).sum::<u64>().saturating_mul(assignments.len() as u64) > MAX_WORK {
            return Err(Error::TableTooLarge);
        }
        Ok(TruthTable {
            variables: variables.len(),
            columns: parts.iter().map(|part| theory.vocabulary.render(&part.marked(), Notation::Plain)).collect(),
            rows: assignments.iter().map(|row| parts.iter().map(|part| value_in(part, row)).collect()).collect(),
            is_complete: values.is_none(),
        })
    }

    fn rows_with(&self, result: bool) -> usize {
        self.rows.iter().filter(|row| row.last() == Some(&Some(result))).count()
    }

    fn summary(&self) -> String {
        match self.is_complete {
            true => format!("true in {} of {} rows: {}", self.rows_with(true), self.rows.len(), self.verdict()),
            false => format!("the formula is {}", self.verdict()),
        }
    }

    /// Makes a page with the table. It shows the first 1,024 rows.
    pub fn page(&self) -> String {
        const SHOWN_ROWS: usize = 1024;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head("Truth table", include_str!("pages/pages.css")))
                body {
                    p.advice { (self.summary()) "." @if self.rows.len() > SHOWN_ROWS { " The first " (SHOWN_ROWS) " are shown." } }
                    table.truth {
                        tr { @for column in &self.columns { th { (column) } } }
                        @for row in self.rows.iter().take(SHOWN_ROWS) { tr { @for &value in row { td { (digit(value)) } } } }
                    }
                }
            }
        };
        page.into_string()
    }

    /// `valid`, `satisfiable` or `unsatisfiable`; for a single row `true`, `false` or `unknown`.
    pub fn verdict(&self) -> &'static str {
        match (self.is_complete, self.rows_with(true), self.rows_with(false)) {
            (true, _, 0) => "valid",
            (true, 0, _) => "unsatisfiable",
            (true, ..) => "satisfiable",
            (false, 0, 0) => "unknown",
            (false, 0, _) => "false",
            (false, ..) => "true",
        }
    }
}

fn digit(value: Option<bool>) -> &'static str {
    value.map_or("u", |value| if value { "1" } else { "0" })
}

impl fmt::Display for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = Vec::from_iter(self.columns.iter().map(|column| column.chars().count()));
        let rule = Vec::from_iter(widths.iter().map(|&width| "─".repeat(width))).join("─┼─");
        writeln!(f, "{}\n{rule}", self.columns.join(" │ "))?;
        // A column may be wider than `format!` can pad.
        let centred = |(value, &width): (&Option<bool>, &usize)| {
            " ".repeat((width - 1) / 2) + digit(*value) + &" ".repeat(width / 2)
        };
        for row in &self.rows {
            writeln!(f, "{}", Vec::from_iter(row.iter().zip(&widths).map(centred)).join(" │ ").trim_end())?;
        }
        writeln!(f, "\n{}", self.summary())
    }
}
