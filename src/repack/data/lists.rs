//! Lists of stations, with or without a channel for each.

use rustc_hash::FxHashSet;

use super::cells::{is_error, numbers_in, quoted};
use super::constraints::Constraints;
use super::record::{Oddities, Record};
use super::table::{Notes, Table};
use crate::format::{Diagnostic, Place, ReadError};
use crate::repack::channels::{Assignment, Channel, Domains, Station};

const STATION_WORDS: [&str; 7] = ["station", "stations", "facility", "facid", "facilityid", "stationid", "id"];
const CHANNEL_WORDS: [&str; 4] = ["channel", "channels", "chan", "ch"];
const BID_WORDS: [&str; 4] = ["bid", "bids", "bidder", "bidders"];

fn mentions(name: &str, words: &[&str]) -> bool {
    name.to_lowercase().split(|character: char| !character.is_alphabetic()).any(|word| words.contains(&word))
}

/// The rows of a file with a station in each, and the names of its columns.
struct List<'a> {
    rows: Vec<(Station, Record<'a>)>,
    names: Vec<String>,
    /// The column of the stations, and in a plan that of the channels.
    used: Vec<usize>,
}

impl<'a> List<'a> {
    fn read(table: &'a Table, is_plan: bool, constraints: &Constraints, notes: &mut Notes) -> Result<Self, ReadError> {
        let mut records = Vec::new();
        let names = table.rows(|record| record.is_number(0), &constraints.domains, notes, &mut |record| {
            records.push(record);
            Ok(())
        })?;
        // The columns come first unless the heading puts them elsewhere. `Station` may stand over call signs.
        let named = |words| (0..names.len()).filter(|&column| mentions(&names[column], words)).collect::<Vec<_>>();
        let (for_stations, for_channels) = (named(&STATION_WORDS), named(&CHANNEL_WORDS));
        let has_numbers = |column: &usize| records.iter().any(|record| record.is_number(*column));
        let station = for_stations.iter().copied().filter(has_numbers).find(|column| !for_channels.contains(column));
        let station = station.unwrap_or(0);
        let channel = for_channels.iter().copied().filter(has_numbers).find(|&column| column != station);
        let channel = channel.unwrap_or(station + 1);
        // A call sign above the ids looks just like a heading.
        if let Some(last) = notes.sources.last().and_then(|source| source.headings.last())
            && !for_stations.contains(&station)
            && !mentions(&names[0], &BID_WORDS)
        {
            let message = format!("{} is taken as a heading, not as a station", quoted(&names.join(",")));
            notes.warnings.push(Diagnostic::new(table.name(), Place::Line(last.line), message));
        }
        let with_id = |record| constraints.known_station(&record, station).map(|id| (id, record));
        let rows = records.into_iter().map(with_id).collect::<Result<_, _>>()?;
        let list = List { rows, names, used: if is_plan { vec![station, channel] } else { vec![station] } };
        list.refuse_other_stations(&constraints.domains)?;
        let mut ignored = Oddities::default();
        for (_, record) in &list.rows {
            if let Some(column) = list.unused(record).next() {
                let cell = quoted(record.text(column));
                ignored
                    .note(record, || format!("{cell} in column {} is ignored, like any other extra cell", column + 1));
            }
        }
        notes.warnings.extend(ignored.warning());
        Ok(list)
    }

    fn unused(&self, record: &Record<'_>) -> impl Iterator<Item = usize> {
        (0..record.cells.len()).filter(|column| !self.used.contains(column) && !record.text(*column).is_empty())
    }

    /// A list may be wrapped over columns.
    fn refuse_other_stations(&self, domains: &Domains) -> Result<(), ReadError> {
        let listed: FxHashSet<Station> = self.rows.iter().map(|&(station, _)| station).collect();
        let known = |number: i64| Station::try_from(number).ok().filter(|id| domains.contains_key(id));
        let mut columns: Vec<Vec<&Record<'_>>> = Vec::new();
        for (_, record) in &self.rows {
            columns.resize(columns.len().max(record.cells.len()), Vec::new());
            self.unused(record).for_each(|column| columns[column].push(record));
        }
        for (column, records) in columns.iter().enumerate() {
            let id_in = |record: &Record<'_>| known(record.integer(column, "").ok()?);
            let could_be_unlisted = |record: &&&Record<'_>| {
                // With the cell before it, it may also be one id with a comma for its thousands.
                let (cell, joined) = (record.text(column), format!("{},{}", record.text(0), record.text(1)));
                let numbers =
                    numbers_in(cell).into_iter().chain(numbers_in(&joined).into_iter().filter(|_| column == 1));
                is_error(cell) || numbers.filter_map(known).any(|id| !listed.contains(&id))
            };
            let suspect = match self.names.get(column).filter(|name| !name.is_empty()) {
                None => records.iter().find(could_be_unlisted),
                Some(name) if mentions(name, &CHANNEL_WORDS) => None,
                Some(name) if mentions(name, &STATION_WORDS) => {
                    records.iter().find(|record| id_in(record).is_some_and(|id| !listed.contains(&id)))
                }
                Some(_) => records
                    .first()
                    .filter(|_| records.iter().all(|record| id_in(record).is_some_and(|id| !listed.contains(&id)))),
            };
            if let Some(record) = suspect {
                return Err(record.fault(format!(
                    "{} in column {} may be a station, but only those in column {} count\n\
                     list one station on each line, and delete any other column or name it in a heading",
                    quoted(record.text(column)),
                    column + 1,
                    self.used[0] + 1
                )));
            }
        }
        Ok(())
    }
}

/// In order and without repeats.
pub fn read_stations(table: &Table, constraints: &Constraints, notes: &mut Notes) -> Result<Vec<Station>, ReadError> {
    let (mut stations, mut seen, mut repeats) = (Vec::new(), FxHashSet::default(), Oddities::default());
    for (station, record) in List::read(table, false, constraints, notes)?.rows {
        match seen.insert(station) {
            true => stations.push(station),
            false => repeats.note(&record, || format!("station {station} is listed again, and counts only once")),
        }
    }
    notes.warnings.extend(repeats.warning());
    if stations.is_empty() { Err(table.fault("the file lists no station")) } else { Ok(stations) }
}

/// Rows of `station,channel`. A channel that is empty, zero or negative means none.
pub fn read_assignment(table: &Table, constraints: &Constraints, notes: &mut Notes) -> Result<Assignment, ReadError> {
    let mut assignment = Assignment::new();
    let List { rows, used, .. } = List::read(table, true, constraints, notes)?;
    for (station, record) in rows {
        if record.text(used[1]).is_empty() || record.integer(used[1], "a channel")? <= 0 {
            continue;
        }
        let channel = record.channel(used[1])?;
        if assignment.insert(station, channel).is_some_and(|earlier| earlier != channel) {
            return Err(record.fault(format!("station {station} is given a second channel")));
        }
    }
    if assignment.is_empty() {
        notes.warnings.push(Diagnostic::new(table.name(), Place::File, "the plan gives no station a channel"));
    }
    Ok(assignment)
}

/// Rows of `variable,station,channel`, for the variables from 1 on.
pub fn read_meanings(table: &Table, notes: &mut Notes) -> Result<Vec<(Station, Channel)>, ReadError> {
    let mut meanings = Vec::new();
    table.rows(|record| record.is_number(0), &Domains::new(), notes, &mut |record| {
        let expected = meanings.len() as i64 + 1;
        if record.integer(0, "a variable")? != expected {
            return Err(record.unexpected(0, &format!("variable {expected}")));
        }
        meanings.push((record.station(1)?, record.channel(2)?));
        record.end_after(3)
    })?;
    Ok(meanings)
}
