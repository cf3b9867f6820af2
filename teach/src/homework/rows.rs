//! Rows of marks, as a table and as CSV.

use std::io::{self, Write};

use certsat_proof_format::text::one_line;

use super::submission::Submission;

pub(super) fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The first `words` columns are set to the left. The faults of `submissions` follow the table.
pub(super) fn write_table<'a>(
    out: &mut dyn Write,
    rows: &[Vec<String>],
    words: usize,
    submissions: impl Iterator<Item = &'a Submission>,
) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| one_line(&row[column]).chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..rows[0].len()).map(width));
    for row in rows {
        // A name may be longer than `format!` can pad.
        let padded = |(column, (cell, &width)): (usize, (&String, &usize))| {
            let cell = one_line(cell);
            let padding = " ".repeat(width - cell.chars().count());
            if column < words { cell + &padding } else { padding + &cell }
        };
        writeln!(out, "{}", Vec::from_iter(row.iter().zip(&widths).enumerate().map(padded)).join("  ").trim_end())?;
    }
    let mut gap = "\n";
    for submission in submissions {
        for fault in submission.faults() {
            writeln!(out, "{}{}", std::mem::take(&mut gap), one_line(&format!("{}: {fault}", submission.name)))?;
        }
    }
    Ok(())
}

/// Each row after the heading gets the faults of its submission.
pub(super) fn write_csv<'a>(
    out: &mut dyn Write,
    rows: Vec<Vec<String>>,
    submissions: impl Iterator<Item = Option<&'a Submission>>,
) -> io::Result<()> {
    let faults = submissions.map(|submission| optional(submission.map(|own| own.faults().join("; "))));
    for (row, faults) in rows.into_iter().zip(std::iter::once("mistakes".to_owned()).chain(faults)) {
        writeln!(out, "{}", Vec::from_iter(row.iter().chain([&faults]).map(|cell| csv_cell(cell))).join(","))?;
    }
    Ok(())
}

/// An apostrophe keeps a spreadsheet from taking the cell for a formula.
fn csv_cell(text: &str) -> String {
    let text = one_line(text);
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text };
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
