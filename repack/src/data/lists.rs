//! Lists of stations, with or without a channel for each.

use certsat_proof_format::{Diagnostic, Place, ReadError};
use rustc_hash::FxHashSet;

use super::constraints::Constraints;
use super::record::{Oddities, Record, is_error, malformed, numbers_in, quoted};
use super::table::{Heading, Notes, Table};
use crate::channels::{Assignment, Channel, Domains, Station};

/// The rows of a file with a station in each.
struct List<'a> {
    rows: Vec<(Station, Record<'a>)>,
    columns: Columns,
    is_plan: bool,
}

/// Whether `text` is shaped like `KQED`, `WNBC-TV` or `K21AB-D`.
fn is_call_sign(text: &str) -> bool {
    let (stem, suffix) = text.split_once('-').unwrap_or((text, ""));
    let is_capitals = |part: &str| part.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    let longest = if stem.contains(|letter: char| letter.is_ascii_digit()) { 5 } else { 4 };
    stem.starts_with(['K', 'W']) && (3..=longest).contains(&stem.len()) && is_capitals(stem) && is_capitals(suffix)
}

/// Refuses a heading that may be a station, and warns of one that does not say what its column holds.
fn check_headings(
    table: &Table,
    columns: &Columns,
    records: &[Record<'_>],
    notes: &mut Notes,
) -> Result<(), ReadError> {
    let headings = notes.sources.last().map_or(&[][..], |source| &source.headings);
    for Heading { line, cells } in headings {
        if let Some(cell) = cells.get(columns.station).filter(|cell| is_call_sign(cell)) {
            let advice = "give a station by its facility id, or start a heading with `# `";
            let message = format!("{} may be a call sign or a heading\n{advice}", quoted(cell));
            return Err(malformed(table.name(), Place::Line(*line), message));
        }
    }
    let Some(Heading { line, cells }) = headings.last() else { return Ok(()) };
    if columns.is_index(columns.station) && records.iter().any(|record| record.is_number(1)) {
        let message = "column 1 has no heading, so it may hold the stations or only number the rows\n\
                       put the heading `facility_id` over the stations";
        return Err(malformed(table.name(), Place::Line(*line), message));
    } else if columns.title(columns.station) < Title::Id && !is_about_bids(&cells[0]) {
        let message = format!("{} is taken as a heading, not as a station", quoted(&cells.join(",")));
        notes.warnings.push(Diagnostic::new(table.name(), Place::Line(*line), message));
    }
    Ok(())
}

impl<'a> List<'a> {
    fn read(table: &'a Table, is_plan: bool, constraints: &Constraints, notes: &mut Notes) -> Result<Self, ReadError> {
        let mut records = Vec::new();
        let headings = table.rows(|record| record.is_number(0), &constraints.domains, notes, &mut |record| {
            records.push(record);
            Ok(())
        })?;
        let columns = Columns::new(&headings, &records);
        check_headings(table, &columns, &records, notes)?;
        let with_id = |record| constraints.known_station(&record, columns.station).map(|id| (id, record));
        let rows = records.into_iter().map(with_id).collect::<Result<_, _>>()?;
        let list = List { rows, columns, is_plan };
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
        let Columns { station, channel, .. } = self.columns;
        let is_used = move |column: usize| column == station || self.is_plan && column == channel;
        (0..record.cells.len()).filter(move |&column| {
            !is_used(column) && !self.columns.is_index(column) && !record.text(column).is_empty()
        })
    }

    /// A list may be wrapped over columns.
    fn refuse_other_stations(&self, domains: &Domains) -> Result<(), ReadError> {
        let listed: FxHashSet<Station> = self.rows.iter().map(|&(station, _)| station).collect();
        let known = |number: i64| Station::try_from(number).ok().filter(|id| domains.contains_key(id));
        let mut columns: Vec<Vec<&Record<'_>>> = Vec::new();
        for (_, record) in &self.rows {
            columns.resize(columns.len().max(record.cells.len()), Vec::new());
            for column in self.unused(record) {
                columns[column].push(record);
            }
        }
        for (column, records) in columns.iter().enumerate() {
            let id_in = |record: &Record<'_>| known(record.integer(column, "").ok()?);
            let could_be_unlisted = |record: &&&Record<'_>| {
                // With the cell before it, it may also be one id with a comma for its thousands.
                let cell = record.text(column);
                let joined = format!("{},{}", record.text(0), record.text(1));
                let numbers =
                    numbers_in(cell).into_iter().chain(numbers_in(&joined).into_iter().filter(|_| column == 1));
                is_error(cell) || numbers.filter_map(known).any(|id| !listed.contains(&id))
            };
            let is_unlisted = |record: &Record<'_>| id_in(record).is_some_and(|id| !listed.contains(&id));
            let is_settled = self.columns.title(self.columns.station) >= Title::Station;
            let suspect = match self.columns.title(column) {
                Title::Missing => records.iter().find(could_be_unlisted),
                Title::Channel => None,
                Title::Other | Title::Id if is_settled => None,
                Title::Other => records.first().filter(|_| records.iter().all(|record| is_unlisted(record))),
                _ => records.iter().find(|record| is_unlisted(record)),
            };
            if let Some(record) = suspect {
                return Err(record.fault(format!(
                    "{} in column {} may be a station, but only those in column {} count\n\
                     list one station on each line, and delete any other column, or put the heading `facility_id` over \
                     the stations and another over that column",
                    quoted(record.text(column)),
                    column + 1,
                    self.columns.station + 1
                )));
            }
        }
        Ok(())
    }
}

/// Reads a list of stations, in order and without repeats.
pub fn read_stations(table: &Table, constraints: &Constraints, notes: &mut Notes) -> Result<Vec<Station>, ReadError> {
    let mut stations = Vec::new();
    let mut seen = FxHashSet::default();
    let mut repeats = Oddities::default();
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
    let List { rows, columns, .. } = List::read(table, true, constraints, notes)?;
    for (station, record) in rows {
        if record.text(columns.channel).is_empty() || record.integer(columns.channel, "a channel")? <= 0 {
            continue;
        }
        let channel = record.channel(columns.channel)?;
        if assignment.insert(station, channel).is_some_and(|earlier| earlier != channel) {
            return Err(record.fault(format!("station {station} is given a second channel")));
        }
    }
    if assignment.is_empty() {
        notes.warnings.push(Diagnostic::new(table.name(), Place::File, "the plan gives no station a channel"));
    }
    Ok(assignment)
}

/// Rows of `variable,station,channel`, for the variables from `first` on.
pub fn read_meanings(table: &Table, first: usize, notes: &mut Notes) -> Result<Vec<(Station, Channel)>, ReadError> {
    let mut meanings = Vec::new();
    table.rows(|record| record.is_number(0), &Domains::new(), notes, &mut |record| {
        let expected = (first + meanings.len()) as i64;
        if record.integer(0, "a variable")? != expected {
            return Err(record.unexpected(0, &format!("variable {expected}")));
        }
        meanings.push((record.station(1)?, record.channel(2)?));
        record.end_after(3)
    })?;
    Ok(meanings)
}

/// Rows of `station,verdict`, each with its line. The verdict comes as `feasible`, `infeasible` or `unknown`.
pub fn read_verdicts(table: &Table, notes: &mut Notes) -> Result<Vec<(u64, Station, &'static str)>, ReadError> {
    let mut verdicts = Vec::new();
    table.rows(|record| record.is_number(0), &Domains::new(), notes, &mut |record| {
        let word = match record.text(1).to_ascii_lowercase().as_str() {
            "feasible" | "kept" => "feasible",
            "infeasible" | "refused" => "infeasible",
            "unknown" | "undecided" => "unknown",
            _ => return Err(record.unexpected(1, "`feasible`, `infeasible` or `unknown`")),
        };
        verdicts.push((record.line, record.station(0)?, word));
        record.end_after(2)
    })?;
    Ok(verdicts)
}

const STATION_WORDS: [&str; 6] = ["station", "stations", "facility", "facid", "facilityid", "stationid"];
const CHANNEL_WORDS: [&str; 4] = ["channel", "channels", "chan", "ch"];
const BID_WORDS: [&str; 4] = ["bid", "bids", "bidder", "bidders"];

/// What a heading says of its column. The later kinds say more clearly that it holds the stations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Title {
    Missing,
    /// A heading such as `Rank`, or `auction_id`, which is the id of something else.
    Other,
    Channel,
    /// The bare heading `ID`, which may as well number the rows.
    Id,
    /// A heading such as `Host facility` or `Station population`.
    AboutStations,
    /// The bare heading `Station`, which may also stand over call signs.
    Station,
    /// `Facility ID` or `Station ID`, in any spelling.
    StationId,
}

fn mentions(heading: &str, words: &[&str]) -> bool {
    heading.to_lowercase().split(|character: char| !character.is_alphabetic()).any(|word| words.contains(&word))
}

fn is_about_bids(heading: &str) -> bool {
    mentions(heading, &BID_WORDS)
}

impl Title {
    fn of(heading: &str) -> Title {
        match heading.to_lowercase().replace(|character: char| !character.is_alphabetic(), "").as_str() {
            _ if heading.is_empty() => Title::Missing,
            "facilityid" | "facid" | "stationid" => Title::StationId,
            "station" | "stations" | "facility" => Title::Station,
            "id" => Title::Id,
            _ if mentions(heading, &CHANNEL_WORDS) => Title::Channel,
            _ if mentions(heading, &STATION_WORDS) => Title::AboutStations,
            _ => Title::Other,
        }
    }
}

/// Which column of a list holds the stations, and which their channels, by the headings.
struct Columns {
    titles: Vec<Title>,
    station: usize,
    channel: usize,
}

impl Columns {
    /// The stations come first and their channels next, unless the headings put them elsewhere.
    fn new(headings: &[String], records: &[Record<'_>]) -> Columns {
        let titles = Vec::from_iter(headings.iter().map(|heading| Title::of(heading)));
        let has_numbers = |column: usize| records.iter().any(|record| record.is_number(column));
        let candidates = (0..titles.len()).filter(|&column| titles[column] >= Title::Id && has_numbers(column));
        // Of equal maxima the last is taken, so this is the first of the clearest.
        let station = candidates.rev().max_by_key(|&column| titles[column]).unwrap_or(0);
        let channel = (0..titles.len())
            .find(|&column| titles[column] == Title::Channel && column != station && has_numbers(column));
        Columns { station, channel: channel.unwrap_or(station + 1), titles }
    }

    fn title(&self, column: usize) -> Title {
        self.titles.get(column).copied().unwrap_or(Title::Missing)
    }

    /// Whether pandas or R has put the labels of the rows there: first, and with no heading beside columns that have one.
    fn is_index(&self, column: usize) -> bool {
        column == 0 && self.titles.len() > 1 && self.titles[0] == Title::Missing
    }
}
