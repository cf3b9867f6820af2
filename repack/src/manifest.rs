//! The manifest of an auction: what was asked, and each bid in order with its verdict and its evidence. Lines are only ever
//! added to it, so a kill can cut short nothing but the last.

use std::fmt;
use std::path::{Path, PathBuf};

use certsat_proof_format::ReadError;

use super::channels::{Assignment, Channel, MAX_CHANNEL, Station};
use super::error::Error;
use super::folder::MANIFEST;
use super::question::Question;

pub const FIRST_LINE: &str = "certsat auction 2";

/// What is known about a bid.
#[derive(Clone, Debug)]
pub enum Finding {
    /// The bidder fits once these stations, itself among them, take these channels.
    Fits(Assignment),
    Refused(Reason),
    Undecided,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// These stations are too many for their channels, and the proof of that can be written again.
    Clique(Vec<Station>),
    /// The bid's folder has a whole refutation.
    Proof,
    /// The bid's folder has the next segment of the shared proof with this number.
    Shared(u32),
}

pub struct Entry {
    pub line: usize,
    pub station: Station,
    pub finding: Finding,
    /// An undecided bid may have been settled after the auction.
    pub settled: Option<Finding>,
}

impl Entry {
    pub fn reason(&self) -> Option<&Reason> {
        if let Finding::Refused(reason) = self.settled.as_ref().unwrap_or(&self.finding) { Some(reason) } else { None }
    }

    pub fn has_folder(&self) -> bool {
        matches!(self.reason(), Some(Reason::Proof | Reason::Shared(_)))
    }

    pub fn is_open(&self) -> bool {
        matches!(self.finding, Finding::Undecided) && self.settled.is_none()
    }
}

pub struct Manifest {
    pub path: PathBuf,
    /// This is the plan for the stations that must fit.
    pub start: Assignment,
    /// These are the first bids of the question, or all of them.
    pub entries: Vec<Entry>,
    /// This is the length in bytes of the lines that are whole.
    pub length: u64,
}

/// The lines that say what was asked. The plan to start from is no part of that.
pub fn question_lines(question: &Question) -> Vec<String> {
    let sources = question.sources().iter().filter(|source| source.role != "previous");
    let mut lines = Vec::from_iter(sources.map(|source| format!("input {} {}", source.role, source.sha256)));
    lines.extend([format!("channels {}", question.channels()), format!("dialect {}", question.dialect().name())]);
    lines
}

/// It prints as ` STATION:CHANNEL` for each station.
pub struct Moves<'a>(pub &'a Assignment);

impl fmt::Display for Moves<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(station, channel)| write!(f, " {station}:{channel}"))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Fits(moves) => write!(f, "fits{}", Moves(moves)),
            Finding::Refused(Reason::Clique(stations)) => {
                write!(f, "refused clique {}", Vec::from_iter(stations.iter().map(Station::to_string)).join(" "))
            }
            Finding::Refused(Reason::Proof) => write!(f, "refused proof"),
            Finding::Refused(Reason::Shared(number)) => write!(f, "refused shared {number}"),
            Finding::Undecided => write!(f, "undecided"),
        }
    }
}

fn read_moves(words: &[&str]) -> Option<Assignment> {
    let read = |word: &&str| {
        let (station, channel) = word.split_once(':')?;
        Some((station.parse().ok()?, channel.parse::<Channel>().ok().filter(|&channel| channel <= MAX_CHANNEL)?))
    };
    words.iter().map(read).collect::<Option<Assignment>>().filter(|moves| moves.len() == words.len())
}

fn read_finding(words: &[&str]) -> Option<Finding> {
    Some(match words {
        ["fits", moves @ ..] => Finding::Fits(read_moves(moves)?),
        ["refused", "clique", stations @ ..] => {
            Finding::Refused(Reason::Clique(stations.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?))
        }
        ["refused", "proof"] => Finding::Refused(Reason::Proof),
        ["refused", "shared", number] => Finding::Refused(Reason::Shared(number.parse().ok()?)),
        ["undecided"] => Finding::Undecided,
        _ => return None,
    })
}

impl Manifest {
    /// It is rejected unless it is for `question`, and has its bids in their order.
    pub fn read(folder: &Path, question: &Question) -> Result<Manifest, Error> {
        let path = folder.join(MANIFEST);
        let bytes =
            std::fs::read(&path).map_err(|source| ReadError::Io { file: path.display().to_string(), source })?;
        let whole = &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1)];
        let mut manifest = Manifest { path, start: Assignment::new(), entries: Vec::new(), length: whole.len() as u64 };
        let text = String::from_utf8_lossy(whole);
        let mut lines = (1..).zip(text.lines());
        manifest.read_head(&mut lines, question)?;
        for (number, line) in lines {
            manifest.read_bid(number, line, question).map_err(|why| manifest.fault(number, &why))?;
        }
        Ok(manifest)
    }

    pub fn fault(&self, line: usize, why: &str) -> Error {
        Error::Rejected(format!("{}:{line}: {why}", self.path.display()))
    }

    fn read_head<'a>(
        &mut self,
        lines: &mut impl Iterator<Item = (usize, &'a str)>,
        question: &Question,
    ) -> Result<(), Error> {
        if lines.next().is_none_or(|(_, line)| line != FIRST_LINE) {
            return Err(self.fault(1, &format!("expected `{FIRST_LINE}`; is it from a later version of certsat?")));
        } else if lines.next().is_none_or(|(_, line)| !line.starts_with("version ")) {
            return Err(self.fault(2, "expected the version of certsat that has written it"));
        } else if question.bids().is_none() {
            return Err(self.fault(1, "this is the record of an auction, and the question has no bids"));
        }
        let expected = question_lines(question);
        for (number, wanted) in (3..).zip(&expected) {
            let line = lines.next().map_or("", |(_, line)| line);
            if line != wanted {
                return Err(
                    self.fault(number, &format!("the record is for another question\nit has `{line}`, not `{wanted}`"))
                );
            }
        }
        let words = Vec::from_iter(lines.next().map_or("", |(_, line)| line).split_whitespace());
        let start =
            words.split_first().filter(|(first, _)| **first == "start").and_then(|(_, moves)| read_moves(moves));
        self.start = start.ok_or_else(|| self.fault(3 + expected.len(), "expected `start` and the first plan"))?;
        Ok(())
    }

    fn read_bid(&mut self, line: usize, text: &str, question: &Question) -> Result<(), String> {
        let words = Vec::from_iter(text.split_whitespace());
        let [kind @ ("bid" | "settled"), station, rest @ ..] = &words[..] else {
            return Err("expected `bid` or `settled`, a station and its verdict".to_owned());
        };
        let station: Station = station.parse().map_err(|_| format!("expected a station, not `{station}`"))?;
        let finding = read_finding(rest).ok_or_else(|| format!("bid {station} has no verdict that can be read"))?;
        if *kind == "settled" {
            let entry = self.entries.iter_mut().find(|entry| entry.station == station && entry.is_open());
            let entry = entry.filter(|_| !matches!(finding, Finding::Undecided | Finding::Refused(Reason::Shared(_))));
            entry.ok_or_else(|| format!("bid {station} cannot be settled in this way"))?.settled = Some(finding);
            return Ok(());
        }
        match question.bids().unwrap_or_default().get(self.entries.len()) {
            Some(&due) if due == station => self.entries.push(Entry { line, station, finding, settled: None }),
            Some(due) => return Err(format!("bid {station} stands where the list of bids has bid {due}")),
            None => return Err(format!("bid {station} comes after the last in the list of bids")),
        }
        Ok(())
    }
}
