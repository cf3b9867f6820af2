//! Going through an auction's manifest bid by bid. A refusal may rest only on the bidder and on the stations that were kept
//! before it.

use std::path::Path;

use certsat_proof_format::ReadError;

use super::files::{Auditor, rejected};
use super::finding::ConfirmedBid;
use super::growing_plan::GrowingPlan;
use super::rules::check_assignment;
use super::shared_proof::{ProofSegment, SharedProofChecker};
use crate::channels::{Assignment, Domains, Station};
use crate::error::Error;
use crate::folder::{COMPRESSED, MODEL, PLAIN, bid_folder, refusal_folder, stations_with};
use crate::manifest::{Entry, Finding, Manifest, Reason};
use crate::question::Question;

/// It writes a proof that the stations of a question are too many for their channels, if it can. It is not trusted.
pub type CliqueProver = fn(&Question) -> Option<ProofSegment>;

/// Checks the record of a whole auction, and returns its final plan and its bids.
pub fn examine_record(
    auditor: &mut Auditor,
    question: &Question,
    folder: &Path,
    prove_clique: CliqueProver,
) -> Result<(Assignment, Vec<ConfirmedBid>), Error> {
    let manifest = Manifest::read(folder, question)?;
    if let Some(missing) = question.bids().unwrap_or_default().get(manifest.entries.len()) {
        let why =
            format!("bid {missing} is missing, with all after it\nif the auction was stopped, --resume carries it on");
        return Err(rejected(&manifest.path, &why));
    }
    refuse_unnamed_refusals(&manifest, folder)?;
    let (kept, bids) = replay(auditor, question, folder, &manifest, prove_clique)?;
    let (plan, modelled) = (kept.plan(), auditor.examine_model(&question.domains, folder)?);
    if let Some(station) = plan.keys().chain(modelled.keys()).find(|own| plan.get(own) != modelled.get(own)) {
        return Err(rejected(&folder.join(MODEL), &format!("the model and the manifest differ on station {station}")));
    }
    Ok((plan, bids))
}

fn refuse_unnamed_refusals(manifest: &Manifest, folder: &Path) -> Result<(), Error> {
    let list = |prefix| {
        stations_with(folder, prefix).map_err(|source| ReadError::Io { file: folder.display().to_string(), source })
    };
    let mut unnamed = list("bid-")?;
    unnamed.retain(|&station| !manifest.entries.iter().any(|entry| entry.station == station && entry.has_folder()));
    let compressed = unnamed.into_iter().map(|station| (station, bid_folder(folder, station).join(COMPRESSED.proof)));
    let plain =
        list("refused-")?.into_iter().map(|station| (station, refusal_folder(folder, station).join(PLAIN.proof)));
    match compressed.chain(plain).find(|(_, proof)| proof.exists()) {
        Some((station, proof)) => {
            Err(rejected(&proof, &format!("the manifest names no such refusal of bid {station}")))
        }
        None => Ok(()),
    }
}

/// Checks the bids that the manifest has so far.
pub fn replay(
    auditor: &mut Auditor,
    question: &Question,
    folder: &Path,
    manifest: &Manifest,
    prove_clique: CliqueProver,
) -> Result<(GrowingPlan, Vec<ConfirmedBid>), Error> {
    let mut plan = GrowingPlan::new(&question.constraints);
    let started = plan.apply(&question.domains, &question.required, &manifest.start);
    started.map_err(|why| rejected(&manifest.path, &format!("the first plan is wrong: {why}")))?;
    let asked = question.restricted_to(&question.required);
    let mut replayer = Replayer { auditor, question, folder, prove_clique, plan, asked, shared: None };
    let mut bids = Vec::new();
    for entry in &manifest.entries {
        bids.push(replayer.confirm(entry).map_err(|error| match error {
            Error::Rejected(why) => manifest.fault(entry.line, &format!("bid {}: {why}", entry.station)),
            trouble => trouble,
        })?);
    }
    Ok((replayer.plan, bids))
}

struct Replayer<'a, 'q> {
    auditor: &'a mut Auditor<'q>,
    question: &'a Question,
    folder: &'a Path,
    prove_clique: CliqueProver,
    plan: GrowingPlan,
    /// These are the stations of the plan, and the bidder whose turn it is.
    asked: Domains,
    /// The latest shared proof, with its number.
    shared: Option<(u32, SharedProofChecker)>,
}

impl Replayer<'_, '_> {
    fn confirm(&mut self, entry: &Entry) -> Result<ConfirmedBid, Error> {
        let (station, question) = (entry.station, self.question);
        let mut bid = ConfirmedBid { station, fits: None, settled: None, blocking: Vec::new() };
        let is_new = self.asked.insert(station, question.domains[&station]).is_none();
        match (&entry.finding, &entry.settled) {
            (Finding::Fits(moves), _) => {
                self.plan.apply(&question.domains, &[station], moves).map_err(Error::Rejected)?;
                return Ok(ConfirmedBid { fits: Some(true), ..bid });
            }
            (Finding::Refused(reason), _) => {
                (bid.blocking, bid.fits) = (self.blocking_set(station, reason)?, Some(false))
            }
            (_, Some(Finding::Refused(reason))) => {
                (bid.blocking, bid.settled) = (self.blocking_set(station, reason)?, Some(false));
            }
            (_, Some(Finding::Fits(moves))) => {
                let mut plan = self.plan.plan();
                plan.extend(moves);
                check_assignment(&question.constraints, &self.asked, &plan).map_err(Error::Rejected)?;
                bid.settled = Some(true);
            }
            _ => {}
        }
        if is_new {
            self.asked.remove(&station);
        }
        Ok(bid)
    }

    fn blocking_set(&mut self, bidder: Station, reason: &Reason) -> Result<Vec<Station>, Error> {
        let folder = bid_folder(self.folder, bidder);
        let blocking = match reason {
            Reason::Proof => return self.auditor.examine_proof(&self.asked, &folder, COMPRESSED),
            _ if self.auditor.wants_minimal => {
                return Err(Error::Rejected("its blocking set is not shown to be minimal".to_owned()));
            }
            Reason::Clique(stations) => {
                self.refuse_strangers(stations)?;
                let clique = self.question.about(stations)?;
                let mut checker = SharedProofChecker::for_all_choices(&clique);
                (self.prove_clique)(&clique).map(|proof| checker.enter(&proof)).transpose().map_err(Error::Rejected)?;
                checker.blocking_set(None).ok_or("the stations of its clique are not too many for their channels")
            }
            &Reason::Shared(number) => {
                self.shared.take_if(|(latest, _)| *latest != number);
                let (_, checker) =
                    self.shared.get_or_insert_with(|| (number, SharedProofChecker::for_all_choices(self.question)));
                self.auditor.examine_segment(checker, &folder, COMPRESSED)?;
                checker.blocking_set(Some(bidder)).ok_or("the shared proof does not rule out all its channels")
            }
        };
        let blocking = blocking.map_err(|why| Error::Rejected(why.to_owned()))?;
        self.refuse_strangers(&blocking).map(|()| blocking)
    }

    fn refuse_strangers(&self, stations: &[Station]) -> Result<(), Error> {
        match stations.iter().find(|station| !self.asked.contains_key(station)) {
            Some(stranger) => {
                Err(Error::Rejected(format!("it rests on station {stranger}, which was not kept before it")))
            }
            None => Ok(()),
        }
    }
}
