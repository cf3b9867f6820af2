//! Everything that the input files ask.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use certsat_proof_format::text::counted;
use certsat_proof_format::{Diagnostic, ReadError};

use super::channels::{Assignment, Channel, ChannelSet, Channels, Domains, MAX_CHANNEL, Station};
use super::data::{Constraints, Dialect, Notes, Source, Srpk, Table, check_coverage, read_assignment, read_stations};
use super::error::Error;

/// Where a [`Question`] is read from. The name `-` is standard input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Files {
    /// The domain file, or without an interference file a `.srpk`.
    first: PathBuf,
    interference: Option<PathBuf>,
    /// How to read an interference file whose rows leave its dialect in doubt.
    pub dialect: Option<Dialect>,
    /// The channels that may be used; by default all.
    pub channels: Option<ChannelSet>,
    /// The stations that must fit; by default those of the `.srpk`, or else none if there are bids, or else all.
    pub stations: Option<PathBuf>,
    /// Stations to add one at a time.
    pub bids: Option<PathBuf>,
    /// A plan to start from.
    pub previous: Option<PathBuf>,
    /// Also asks for the lowest top channel at which the stations fit. It does not go with bids.
    pub lowest: bool,
    /// Asks for blocking sets from which no station can be left out.
    pub minimal: bool,
}

impl Files {
    /// The FCC's `Domain.csv` and `Interference_Paired.csv`.
    pub fn new(domain: impl Into<PathBuf>, interference: impl Into<PathBuf>) -> Files {
        Files { first: domain.into(), interference: Some(interference.into()), ..Files::default() }
    }

    /// A SATFC question, which names the folder of those two.
    pub fn srpk(question: impl Into<PathBuf>) -> Files {
        Files { first: question.into(), ..Files::default() }
    }
}

/// Stations, the channels that they may use, and the rules between them. It prints as a one-line description.
/// Its clones share the rules.
#[derive(Clone)]
pub struct Question {
    pub(super) constraints: Arc<Constraints>,
    /// The stations that must fit and those that bid, with the channels that are left to them.
    pub(super) domains: Domains,
    pub(super) required: Vec<Station>,
    pub(super) bids: Option<Vec<Station>>,
    pub(super) previous: Assignment,
    pub(super) cutoff: Option<Duration>,
    pub(super) wants_lowest: bool,
    pub(super) wants_minimal: bool,
    notes: Arc<Notes>,
}

impl Question {
    /// Reads the files. Show the user its [`warnings`](Question::warnings).
    pub fn read(files: &Files) -> Result<Question, Error> {
        if files.lowest && files.bids.is_some() {
            let why = "the lowest top channel is for a fixed set of stations, not for bids";
            return Err(Error::Question(why.to_owned()));
        }
        let (srpk, [domain, interference]) = match &files.interference {
            Some(interference) => (None, [files.first.clone(), interference.clone()]),
            None => {
                let srpk = Srpk::read(&files.first)?;
                let named = srpk.files.clone();
                (Some(srpk), named)
            }
        };
        let mut notes = Notes::default();
        let constraints = Constraints::read(&domain, &interference, files.dialect, &mut notes)?;
        let allowed = files.channels.map_or(Channels::MAX, |channels| channels.0);
        let (mut listed_domains, mut previous) =
            srpk.as_ref().map(|srpk| srpk.stations(&constraints, allowed, &mut notes)).transpose()?.unwrap_or_default();
        notes.sources.sort_by_key(|source| source.role != "question");
        let mut list = |path: &Option<PathBuf>, role| -> Result<_, ReadError> {
            path.as_ref().map(|path| read_stations(&Table::read(path, role)?, &constraints, &mut notes)).transpose()
        };
        let listed = list(&files.stations, "stations")?;
        let bids = list(&files.bids, "bids")?;
        if let Some(path) = &files.previous {
            previous.extend(read_assignment(&Table::read(path, "previous")?, &constraints, &mut notes)?);
        }
        let required: Vec<Station> = match (listed, &bids) {
            (Some(listed), _) => listed,
            (None, None) if srpk.is_none() => constraints.domains.keys().copied().collect(),
            (None, _) => listed_domains.keys().copied().collect(),
        };
        let mut domain_of = |station| *listed_domains.entry(station).or_insert(constraints.domains[&station]) & allowed;
        let domains =
            required.iter().chain(bids.iter().flatten()).map(|&station| (station, domain_of(station))).collect();
        check_coverage(&constraints, &domains)?;
        let constraints = Arc::new(constraints);
        let cutoff = srpk.and_then(|srpk| srpk.cutoff);
        let wants_lowest = files.lowest;
        let wants_minimal = files.minimal;
        let notes = Arc::new(notes);
        Ok(Question { constraints, domains, required, bids, previous, cutoff, wants_lowest, wants_minimal, notes })
    }

    /// The stations that must fit and those that bid, by id, with the channels that each may use.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = (Station, ChannelSet)> {
        self.domains.iter().map(|(&station, &channels)| (station, ChannelSet(channels)))
    }

    /// The bidders in their order, if this is an auction.
    pub fn bids(&self) -> Option<&[Station]> {
        self.bids.as_deref()
    }

    /// The channels that some station may use.
    pub fn channels(&self) -> ChannelSet {
        ChannelSet(self.domains.values().fold(0, |all, domain| all | domain))
    }

    /// How the interference file was read.
    pub fn dialect(&self) -> Dialect {
        self.constraints.dialect
    }

    /// The files that were read, with their hashes and the rows that were taken as headings.
    pub fn sources(&self) -> &[Source] {
        &self.notes.sources
    }

    /// What the files hold besides the question.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.notes.warnings
    }

    /// Whether `stations` fit, and nothing more.
    pub(super) fn about(&self, stations: &[Station]) -> Result<Question, Error> {
        if let Some(stranger) = stations.iter().find(|station| !self.domains.contains_key(station)) {
            return Err(Error::Question(format!("station {stranger} is not among those that were loaded")));
        }
        let domains = self.restricted_to(stations);
        let required = domains.keys().copied().collect();
        Ok(Question { required, domains, bids: None, wants_lowest: false, ..self.clone() })
    }

    /// Whether some stations fit, each on those of its channels that are listed.
    pub(super) fn narrowed(&self, listed: &BTreeMap<Station, ChannelSet>) -> Result<Question, Error> {
        let mut question = self.about(&Vec::from_iter(listed.keys().copied()))?;
        for (station, domain) in &mut question.domains {
            let lacking = listed[station].0 & !self.constraints.domains[station];
            if lacking != 0 {
                let file = &self.constraints.domain_file;
                return Err(Error::Question(format!(
                    "station {station} does not have {} in {file}",
                    ChannelSet(lacking)
                )));
            }
            *domain &= listed[station].0;
        }
        Ok(question)
    }

    /// The same without the channels above `top`.
    pub(super) fn up_to(&self, top: Channel) -> Question {
        let mut lower = self.clone();
        for domain in lower.domains.values_mut() {
            *domain &= Channels::MAX >> (MAX_CHANNEL - top);
        }
        lower
    }

    pub(super) fn channel_below(&self, top: Channel) -> Option<Channel> {
        self.channels().iter().take_while(|&channel| channel < top).last()
    }

    pub(super) fn restricted_to(&self, stations: &[Station]) -> Domains {
        stations.iter().map(|&station| (station, self.domains[&station])).collect()
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let channels = match self.channels() {
            ChannelSet(0) => "no channel".to_owned(),
            channels => format!("channels {channels}"),
        };
        let rows = counted(self.constraints.rows.len(), &format!("{} interference row", self.dialect().name()));
        write!(f, "{} on {channels}, under {rows}", counted(self.domains.len(), "station"))
    }
}

impl fmt::Debug for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Question({self})")
    }
}
