//! Lists of stations, with or without a channel for each.

use std::io::{self, Write};

use super::{Assignment, Constraints, Station, Table};
use crate::cli::console::Failure;

/// The first column, in order and without repeats.
pub fn read_stations(table: &Table, constraints: &Constraints) -> Result<Vec<Station>, Failure> {
    let (mut stations, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let records = table.records(|record| record.is_number(0))?;
    if let [only] = &records[..]
        && only.len() > 2
        && (0..only.len()).all(|column| constraints.known_station(only, column).is_ok())
    {
        return Err(only.fault("the stations stand side by side; list one on each line"));
    }
    for record in &records {
        let station = constraints.known_station(record, 0)?;
        stations.extend(seen.insert(station).then_some(station));
    }
    if stations.is_empty() { Err(table.fault("the file lists no station")) } else { Ok(stations) }
}

/// Rows of `station,channel`. A channel that is empty, zero or negative means none.
pub fn read_assignment(table: &Table, constraints: &Constraints) -> Result<Assignment, Failure> {
    let mut assignment = Assignment::new();
    for record in table.records(|record| record.is_number(0))? {
        let station = constraints.known_station(&record, 0)?;
        if record.text(1).is_empty() || record.integer(1, "a channel")? <= 0 {
            continue;
        }
        let channel = record.channel(1)?;
        if assignment.insert(station, channel).is_some_and(|earlier| earlier != channel) {
            return Err(record.fault(format!("station {station} is given a second channel")));
        }
    }
    Ok(assignment)
}

pub fn write_assignment(out: &mut dyn Write, assignment: &Assignment) -> io::Result<()> {
    writeln!(out, "station,channel")?;
    assignment.iter().try_for_each(|(station, channel)| writeln!(out, "{station},{channel}"))
}
