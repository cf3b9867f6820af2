//! Adds to the manifest of an auction. A bid's files are whole before its line is written.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::channels::{Assignment, Station};
use crate::error::Error;
use crate::folder::{COMPRESSED, MANIFEST, PLAIN, SHARED, bid_folder, refusal_folder, stations_with};
use crate::manifest::{FIRST_LINE, Finding, Manifest, Moves, Reason, question_lines};
use crate::outcome::{Bid, BlockingSet, Verdict};
use crate::packing::{Excerpt, GappedClique, Grounds, Network};
use crate::question::Question;
use crate::saving::{RECORD, failed, outputs_beside, prepare_folder, remove_files, save};

pub struct Recorder<'a> {
    question: &'a Question,
    folder: PathBuf,
    file: File,
    /// The number of the latest shared proof, and as much of it as this recorder has written.
    shared: (u32, Option<Arc<Excerpt>>),
}

/// What the manifest will say of a verdict, if the bidder fits by these `moves`. A shared proof has no number yet.
pub fn finding_of(
    question: &Question,
    network: &Network,
    verdict: &Verdict,
    moves: impl FnOnce() -> Assignment,
) -> Finding {
    let is_clique =
        |stations: &[Station]| GappedClique::of(network, &network.members(stations.iter().copied())).is_some();
    Finding::Refused(match verdict {
        Verdict::Feasible => return Finding::Fits(moves()),
        Verdict::Unknown => return Finding::Undecided,
        Verdict::Infeasible(set) if !question.wants_minimal && is_clique(&set.stations) => {
            Reason::Clique(set.stations.clone())
        }
        Verdict::Infeasible(BlockingSet { grounds: Some(Grounds::Shared(_)), .. }) => Reason::Shared(0),
        Verdict::Infeasible(_) => Reason::Proof,
    })
}

impl<'a> Recorder<'a> {
    /// Starts a new record, from the plan for the stations that must fit.
    pub fn create(question: &'a Question, folder: &Path, start: &Assignment) -> Result<Recorder<'a>, Error> {
        prepare_folder(folder, PLAIN)?;
        let mut outputs = outputs_beside(question)?;
        outputs.create(&folder.join(MANIFEST), RECORD)?.fill(|out| {
            writeln!(out, "{FIRST_LINE}\nversion {}", env!("CARGO_PKG_VERSION"))?;
            writeln!(out, "{}\nstart{}", question_lines(question).join("\n"), Moves(start))
        })?;
        outputs.commit()?;
        Recorder::reopen(question, &Manifest::read(folder, question)?, folder)
    }

    /// Carries on after the last whole line.
    pub fn reopen(question: &'a Question, manifest: &Manifest, folder: &Path) -> Result<Recorder<'a>, Error> {
        let open = || File::options().append(true).open(&manifest.path);
        let file = open().and_then(|file| file.set_len(manifest.length).map(|()| file));
        let file = file.map_err(|error| failed(&manifest.path, error))?;
        let latest = manifest.entries.iter().rev().find_map(|entry| match entry.finding {
            Finding::Refused(Reason::Shared(number)) => Some(number),
            _ => None,
        });
        Ok(Recorder { question, folder: folder.to_owned(), file, shared: (latest.unwrap_or(0), None) })
    }

    pub fn add_bid(&mut self, bid: &Bid) -> Result<(), Error> {
        let finding = match (&bid.finding, &bid.verdict) {
            (Finding::Refused(Reason::Shared(_)), Verdict::Infeasible(BlockingSet { grounds, .. })) => {
                let Some(Grounds::Shared(excerpt)) = grounds else {
                    return Err(Error::Question("a resumed auction can be saved only to its own folder".to_owned()));
                };
                Finding::Refused(Reason::Shared(self.add_segment(bid.station, excerpt)?))
            }
            (finding, _) => bid.save(self.question, &self.folder).map(|()| finding.clone())?,
        };
        self.add_line(&format!("bid {} {finding}\n", bid.station))
    }

    /// The folder must have the proof already, if there is one.
    pub fn add_settlement(&mut self, station: Station, finding: &Finding) -> Result<(), Error> {
        self.add_line(&format!("settled {station} {finding}\n"))
    }

    fn add_line(&mut self, line: &str) -> Result<(), Error> {
        Ok(self.file.write_all(line.as_bytes()).map_err(|error| failed(&self.folder.join(MANIFEST), error))?)
    }

    /// Writes what the shared proof has gained since the refusal before, and returns its number.
    fn add_segment(&mut self, bidder: Station, excerpt: &Arc<Excerpt>) -> Result<u32, Error> {
        let earlier = self.shared.1.take().filter(|earlier| earlier.has_proof_of(excerpt));
        let steps = |out: &mut dyn Write| excerpt.write_steps_since(earlier.as_deref(), out);
        let (folder, encoding) = (bid_folder(&self.folder, bidder), excerpt.encoding_since(earlier.as_deref()));
        save(self.question, &folder, COMPRESSED, &encoding, Some((COMPRESSED.proof, &steps)))?;
        self.shared = (self.shared.0 + u32::from(earlier.is_none()), Some(Arc::clone(excerpt)));
        Ok(self.shared.0)
    }

    /// Waits for the disk, and removes the refusals that earlier runs have left and the manifest does not name.
    pub fn finish(self) -> Result<(), Error> {
        let Recorder { question, folder, file, .. } = self;
        file.sync_data().map_err(|error| failed(&folder.join(MANIFEST), error))?;
        let mut stale = stations_with(&folder, "bid-").map_err(|error| failed(&folder, error))?;
        for entry in Manifest::read(&folder, question)?.entries.iter().filter(|entry| entry.has_folder()) {
            stale.retain(|&station| station != entry.station);
        }
        for station in stale {
            remove_files(question, &bid_folder(&folder, station), COMPRESSED)?;
        }
        for station in stations_with(&folder, "refused-").map_err(|error| failed(&folder, error))? {
            remove_files(question, &refusal_folder(&folder, station), PLAIN)?;
        }
        remove_files(question, &folder.join(SHARED), PLAIN)
    }
}
