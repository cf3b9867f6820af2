//! Everything that the input files ask.

use std::path::PathBuf;
use std::time::Duration;

use super::Arguments;
use super::data::{
    Assignment, Channels, Constraints, Domains, Source, Srpk, Station, Table, read_assignment, read_stations,
};
use crate::cli::console::Failure;

pub struct Question {
    pub constraints: Constraints,
    /// The stations that must fit and those that bid, with the channels that are left to them.
    pub domains: Domains,
    pub required: Vec<Station>,
    pub bids: Option<Vec<Station>>,
    pub previous: Assignment,
    pub cutoff: Option<Duration>,
    pub sources: Vec<Source>,
    /// The files that a question file names, which are inputs like those on the command line.
    pub named_files: Vec<PathBuf>,
}

impl Question {
    pub fn read(arguments: &Arguments) -> Result<Question, Failure> {
        let (srpk, [domain, interference]) = match &arguments.interference {
            Some(interference) => (None, [arguments.domain.clone(), interference.clone()]),
            None => Srpk::read(&arguments.domain)
                .map(|srpk| (srpk.files.clone(), srpk))
                .map(|(files, srpk)| (Some(srpk), files))?,
        };
        let constraints = Constraints::read(&domain, &interference, arguments.dialect)?;
        let mut sources: Vec<Source> =
            srpk.iter().map(|srpk| &srpk.table.source).chain(&constraints.sources).cloned().collect();
        let mut open = |path: &Option<PathBuf>, role| {
            let table = path.as_ref().map(|path| Table::read(path, role)).transpose();
            table.inspect(|table| sources.extend(table.iter().map(|table| table.source.clone())))
        };
        let list = |table: Option<Table>| table.map(|table| read_stations(&table, &constraints)).transpose();
        let (listed, bids) = (list(open(&arguments.stations, "stations")?)?, list(open(&arguments.bids, "bids")?)?);
        let (mut own_domains, mut previous) =
            srpk.as_ref().map(|srpk| srpk.stations(&constraints)).transpose()?.unwrap_or_default();
        if let Some(table) = open(&arguments.previous, "previous")? {
            previous.extend(read_assignment(&table, &constraints)?);
        }
        let required: Vec<Station> = match (listed, &bids) {
            (Some(listed), _) => listed,
            (None, None) if srpk.is_none() => constraints.domains.keys().copied().collect(),
            (None, _) => own_domains.keys().copied().collect(),
        };
        let allowed = arguments.channels.unwrap_or(Channels::MAX);
        let mut domain_of = |station| *own_domains.entry(station).or_insert(constraints.domains[&station]) & allowed;
        let domains =
            required.iter().chain(bids.iter().flatten()).map(|&station| (station, domain_of(station))).collect();
        let (cutoff, named_files) = (srpk.and_then(|srpk| srpk.cutoff), vec![domain, interference]);
        Ok(Question { constraints, domains, required, bids, previous, cutoff, sources, named_files })
    }

    pub fn restricted_to(&self, stations: &[Station]) -> Domains {
        stations.iter().map(|&station| (station, self.domains[&station])).collect()
    }

    /// The channels that some station may use.
    pub fn channels(&self) -> Channels {
        self.domains.values().fold(0, |all, own| all | own)
    }
}
