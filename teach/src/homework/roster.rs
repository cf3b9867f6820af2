//! The list of a course's students.

use std::collections::HashSet;

use certsat_proof_format::Input;
use certsat_proof_format::text::one_line;
use serde::{Deserialize, Serialize};

use super::feedback::file_name;
use crate::error::Error;

/// The first of these that a roster has counts. Moodle's grading worksheet has `Identifier`, and Canvas's gradebook
/// `ID`.
const IDENTIFIERS: [&str; 8] =
    ["identifier", "id", "user id", "id number", "student id", "username", "email address", "email"];
const FULL_NAMES: [&str; 3] = ["full name", "student", "name"];
const MAX_STUDENTS: usize = 10_000;

/// A student of a course.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Student {
    /// What the course platform calls the student, such as `Participant 17`. It is empty if the roster has only names.
    pub identifier: String,
    /// The student's name, which may be empty.
    pub name: String,
    /// The name of the folder with the student's exercise. No other student has it.
    pub folder: String,
    /// The text of the exercise, once there is one.
    pub exercise: String,
}

impl Student {
    /// The number that the identifier ends in.
    pub(super) fn number(&self) -> &str {
        &self.identifier[self.identifier.trim_end_matches(|last: char| last.is_ascii_digit()).len()..]
    }
}

/// Reads CSV with a heading, as Moodle and Canvas export it, or lines that each have a name and perhaps a number.
pub fn read_roster(input: Input) -> Result<Vec<Student>, Error> {
    let file = input.name().to_owned();
    let text = input.into_text().map_err(|error| Error::Unreadable(error.to_string()))?;
    let refuse = |line: u64, why: &str| Error::Unreadable(format!("{file}:{line}: {why}"));
    let first_line = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let delimiter = ['\t', ';', ','].into_iter().find(|&mark| first_line.contains(mark)).unwrap_or(',');
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter as u8).trim(csv::Trim::All);
    let rows: Result<Vec<_>, _> = reader.from_reader(text.as_bytes()).into_records().collect();
    let mut rows = rows.map_err(|error| refuse(1, &error.to_string()))?;
    rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
    let line_of = |row: &csv::StringRecord| row.position().map_or(1, csv::Position::line);
    let first = rows.first().ok_or_else(|| refuse(1, "the roster has no student"))?;
    let (columns, has_heading) = columns_of(first).ok_or_else(|| {
        refuse(line_of(first), "the columns are unclear: head them `ID` and `Name`, and quote a name that has a comma")
    })?;

    let (mut students, mut taken) = (Vec::new(), HashSet::new());
    for row in &rows[usize::from(has_heading)..] {
        let cells = |columns: &[usize]| Vec::from_iter(columns.iter().filter_map(|&at| row.get(at))).join(" ");
        let [identifier, name] = columns.each_ref().map(|columns| one_line(cells(columns).trim()));
        // These rows of Canvas's gradebook are about the assignments.
        if identifier.is_empty() && (name.is_empty() || name == "Points Possible") {
            continue;
        } else if row.len() != first.len() || row.iter().any(|cell| cell.contains('\n') && !has_heading) {
            return Err(refuse(
                line_of(row),
                &format!("this row has {} cells, and the first {}", row.len(), first.len()),
            ));
        } else if identifier.is_empty() && !columns[0].is_empty() {
            return Err(refuse(line_of(row), "this student has no identifier"));
        }
        let folder = file_name(
            &Vec::from_iter([&name[..], &identifier].into_iter().filter(|part| !part.is_empty())).join("_"),
            "",
        );
        if !taken.insert(if identifier.is_empty() { &name } else { &identifier }.to_lowercase()) {
            return Err(refuse(
                line_of(row),
                "an earlier row has this student too; tell namesakes apart by a column `ID`",
            ));
        }
        students.push(Student { identifier, name, folder, exercise: String::new() });
    }
    match students.len() {
        0 => Err(refuse(1, "the roster has no student")),
        1..=MAX_STUDENTS => Ok(students),
        _ => Err(refuse(1, &format!("the roster has more students than the limit of {MAX_STUDENTS}"))),
    }
}

/// The columns of the identifier and of the name, and whether `first` is a heading.
fn columns_of(first: &csv::StringRecord) -> Option<([Vec<usize>; 2], bool)> {
    let find = |titles: &[&str]| {
        titles.iter().find_map(|title| first.iter().position(|cell| cell.replace('_', " ").eq_ignore_ascii_case(title)))
    };
    let name = match (find(&["first name"]), find(&["last name", "surname"])) {
        (Some(given), Some(family)) => vec![given, family],
        _ => Vec::from_iter(find(&FULL_NAMES)),
    };
    let columns = [Vec::from_iter(find(&IDENTIFIERS)), name];
    if columns.iter().any(|columns| !columns.is_empty()) {
        return Some((columns, true));
    }
    let (numbers, others): (Vec<_>, Vec<_>) = (0..first.len()).partition(|&at| first[at].contains(char::is_numeric));
    (numbers.len() < 2 && others.len() < 2).then_some(([numbers, others], false))
}
