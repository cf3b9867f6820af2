//! CSV files, as published or as a spreadsheet saves them: any encoding, separator, quoting, padding and heading.

use std::path::Path;

use certsat::format::{Diagnostic, Input, Place};

use super::{Channel, MAX_CHANNEL, Station};
use crate::cli::console::{Failure, one_line};
use crate::cli::files;

/// Spreadsheets may put a title, a blank line and column names above the data.
const MAX_HEADING_ROWS: usize = 3;

/// An input file, for reports.
#[derive(Clone)]
pub struct Source {
    pub role: &'static str,
    pub name: String,
    pub sha256: String,
}

pub struct Table {
    pub source: Source,
    text: String,
}

/// A row that is not blank, with its fields trimmed and its trailing empty ones dropped.
pub struct Record<'a> {
    file: &'a str,
    pub line: u64,
    fields: csv::StringRecord,
}

impl Table {
    pub fn read(path: &Path, role: &'static str) -> Result<Table, Failure> {
        let (name, (input, fingerprint)) = (Input::name_of(path), files::open(path, true));
        let bytes = input?.into_bytes()?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Failure::new(format!("{name}: this is a workbook or an archive; save the sheet as CSV")));
        }
        let sha256 = fingerprint.map(|fingerprint| fingerprint.finish(&name)).transpose()?.unwrap_or_default();
        let text = files::decode_text(bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], "");
        Ok(Table { source: Source { role, name, sha256 }, text })
    }

    /// The rows from the first that `is_data`. A few before it may be headings, if none of their fields is a number.
    pub fn records(&self, is_data: impl Fn(&Record<'_>) -> bool) -> Result<Vec<Record<'_>>, Failure> {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.separator());
        let (file, mut records, mut headings) = (self.source.name.as_str(), Vec::new(), Vec::new());
        for fields in builder.from_reader(self.text.as_bytes()).into_records() {
            let raw = fields.map_err(|error| Failure::new(format!("{file}: {error}")))?;
            let mut trimmed: Vec<&str> = raw.iter().map(|field| field.trim().trim_matches('"').trim()).collect();
            trimmed.truncate(trimmed.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
            // The reader counts the blank lines before a row as part of it.
            let blank_lines =
                |at: &csv::Position| self.text[at.byte() as usize..].bytes().take_while(|&byte| byte == b'\n').count();
            let line = raw.position().map_or(0, |at| at.line() + blank_lines(at) as u64);
            let record = Record { file, line, fields: trimmed.into() };
            if record.len() == 0 || record.text(0).starts_with('#') || record.text(0).starts_with("sep=") {
                continue;
            }
            let has_number = || record.fields.iter().any(|field| whole_number(field).is_some());
            let may_be_heading = records.is_empty() && headings.len() < MAX_HEADING_ROWS && !is_data(&record);
            let looks_like_a_value = record.text(0).starts_with(|first: char| first.is_ascii_digit() || first == '-')
                && !record.text(0).contains(' ');
            if may_be_heading && !has_number() && !looks_like_a_value {
                headings.push(record)
            } else {
                records.push(record)
            }
        }
        // Without data below them, they were more likely meant as data.
        Ok(if records.is_empty() && headings.len() > 1 { headings } else { records })
    }

    /// The one that most of the first lines have. Numbers in a file with another may hold commas.
    fn separator(&self) -> u8 {
        let lines_with =
            |separator: u8| self.text.lines().take(50).filter(|line| line.as_bytes().contains(&separator)).count();
        [b',', b'|', b'\t', b';']
            .into_iter()
            .max_by_key(|&separator| (lines_with(separator), separator != b',' && lines_with(separator) > 0))
            .unwrap_or(b',')
    }

    pub fn fault(&self, message: impl Into<String>) -> Failure {
        Failure::new(Diagnostic::new(&self.source.name, Place::File, message))
    }
}

impl Record<'_> {
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    /// Empty past the row's end.
    pub fn text(&self, column: usize) -> &str {
        self.fields.get(column).unwrap_or("")
    }

    pub fn is_number(&self, column: usize) -> bool {
        whole_number(self.text(column)).is_some()
    }

    pub fn integer(&self, column: usize, what: &str) -> Result<i64, Failure> {
        whole_number(self.text(column)).ok_or_else(|| self.unexpected(column, what))
    }

    pub fn station(&self, column: usize) -> Result<Station, Failure> {
        Station::try_from(self.integer(column, "a station id")?).map_err(|_| self.unexpected(column, "a station id"))
    }

    pub fn channel(&self, column: usize) -> Result<Channel, Failure> {
        let channel = Channel::try_from(self.integer(column, "a channel")?).ok();
        let expected = || self.unexpected(column, &format!("a channel from 1 to {MAX_CHANNEL}"));
        channel.filter(|channel| (1..=MAX_CHANNEL).contains(channel)).ok_or_else(expected)
    }

    /// The columns from `first` up to an empty field, which ends a list.
    pub fn list_from(&self, first: usize) -> Result<std::ops::Range<usize>, Failure> {
        match (first..self.len()).find(|&column| self.text(column).is_empty()) {
            Some(gap) if self.fields.iter().skip(gap).any(|field| whole_number(field).is_some()) => {
                Err(self.fault(format!("column {} is empty, which ends the list, but more numbers follow", gap + 1)))
            }
            gap => Ok(first..gap.unwrap_or(self.len())),
        }
    }

    pub fn unexpected(&self, column: usize, what: &str) -> Failure {
        let found = match self.text(column) {
            "" => "nothing".to_owned(),
            text => format!("`{}`", one_line(&text.chars().take(40).collect::<String>())),
        };
        self.fault(format!("expected {what} in column {}, found {found}", column + 1))
    }

    pub fn fault(&self, message: impl Into<String>) -> Failure {
        Failure::new(Diagnostic::new(self.file, Place::Line(self.line), message))
    }
}

/// Also in the forms that cell formats give it: `14.0`, `14,00`, `12,508`, `12 508`, `'87` and `="87"`.
fn whole_number(text: &str) -> Option<i64> {
    if let Ok(number) = text.parse() {
        return Some(number);
    }
    let text = text.trim_start_matches(['\'', '=', '"']);
    // Exactly three zeros could as well be thousands, so they do not count as a fraction.
    let is_zero = |fraction: &str| fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
    let whole = text.rsplit_once(['.', ',']).filter(|(_, fraction)| is_zero(fraction)).map_or(text, |(whole, _)| whole);
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let is_ambiguous = groups.len() == 2 && groups[1] == "000" && whole.contains('.');
    let is_grouped = groups.len() == 1 || groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    (is_grouped && !is_ambiguous).then(|| groups.concat().parse().ok())?
}
