//! Settling the bids that an auction has left undecided, here or on other machines. Each is asked as it was then: beside the
//! stations that had been kept before it.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use certsat_checker as checker;
use certsat_engine::internal::lock;
use certsat_engine::{Control, SolverError};

use super::audit::files::{Auditor, open, rejected};
use super::audit::rules::{check_assignment, check_clauses};
use super::channels::{Assignment, Station};
use super::error::Error;
use super::folder::{COMPRESSED, MODEL, PLAIN, PROOF, bid_folder};
use super::manifest::{Finding, Manifest, Reason};
use super::outcome::Verdict;
use super::packing::{Encoding, Evidence, Network};
use super::question::Question;
use super::record::{Recorder, finding_of, save_refutation};
use super::repacker::{Options, Repacker};
use super::saving::{save, save_evidence};

/// This often, a request to stop is passed on to the threads.
const POLL: Duration = Duration::from_millis(20);

/// The open bids of an auction's certificate. What is found about one goes into the certificate at once.
pub struct OpenBids<'a> {
    question: &'a Question,
    folder: &'a Path,
    recorder: Recorder<'a>,
    bids: Vec<OpenBid>,
}

struct OpenBid {
    station: Station,
    /// This is the plan that the bidder has met.
    plan: Assignment,
}

impl OpenBid {
    fn stations(&self) -> Vec<Station> {
        self.plan.keys().copied().chain([self.station]).collect()
    }

    fn moves_to(&self, plan: &Assignment) -> Assignment {
        plan.iter()
            .filter(|(station, channel)| self.plan.get(station) != Some(channel))
            .map(|(&station, &channel)| (station, channel))
            .collect()
    }
}

/// It hears of each bid whether it fits, or else that it stays open.
pub type Listener<'l, E> = &'l mut dyn FnMut(Station, Option<bool>) -> Result<(), E>;

impl<'a> OpenBids<'a> {
    /// Reads the open bids of a finished auction, or `only` some of them.
    pub fn read(question: &'a Question, folder: &'a Path, only: Option<&[Station]>) -> Result<OpenBids<'a>, Error> {
        let manifest = Manifest::read(folder, question)?;
        if let Some(missing) = question.bids().unwrap_or_default().get(manifest.entries.len()) {
            return Err(rejected(
                &manifest.path,
                &format!("the auction has stopped before bid {missing}; resume it first"),
            ));
        }
        let (mut plan, mut bids) = (manifest.start.clone(), Vec::new());
        for entry in &manifest.entries {
            if let Finding::Fits(moves) = &entry.finding {
                plan.extend(moves);
            } else if entry.is_open() && only.is_none_or(|only| only.contains(&entry.station)) {
                bids.push(OpenBid { station: entry.station, plan: plan.clone() });
            }
        }
        if let Some(station) =
            only.into_iter().flatten().find(|&&station| bids.iter().all(|bid| bid.station != station))
        {
            return Err(Error::Question(format!("bid {station} is not open")));
        }
        question.about(&Vec::from_iter(plan.into_keys()))?;
        Ok(OpenBids { question, folder, recorder: Recorder::reopen(question, &manifest, folder)?, bids })
    }

    /// Searches again, each bid within the time limit of `options`. A bid takes two of the `threads`.
    pub fn search<E: From<Error>>(mut self, options: &Options, threads: usize, listener: Listener<E>) -> Result<(), E> {
        let (question, folder, waiting) = (self.question, self.folder, Mutex::new(self.bids.iter()));
        let controls = Vec::from_iter((0..(threads / 2).max(1)).map(|_| Arc::new(Control::default())));
        let (sender, results) = mpsc::channel();
        let outcome = std::thread::scope(|scope| {
            let mut listen = || {
                for control in &controls {
                    let (own, sender, waiting) =
                        (Options { control: Arc::clone(control), ..options.clone() }, sender.clone(), &waiting);
                    let work = move || {
                        let next = || lock(waiting).next().filter(|_| !own.control.is_stopped());
                        if let Err(error) =
                            search_each(question, folder, &own, next, |found| _ = sender.send(Ok(found)))
                        {
                            _ = sender.send(Err(error));
                        }
                    };
                    std::thread::Builder::new()
                        .spawn_scoped(scope, work)
                        .map_err(|error| Error::from(SolverError::NoThread(error)))?;
                }
                for _ in 0..self.bids.len() {
                    let (station, finding) = loop {
                        match results.recv_timeout(POLL) {
                            Err(RecvTimeoutError::Timeout) if !options.control.is_stopped() => {}
                            Ok(found) => break found?,
                            Err(_) => return Ok(()),
                        }
                    };
                    listener(station, add_finding(&mut self.recorder, station, &finding)?)?;
                }
                Ok::<(), E>(())
            };
            let outcome = listen();
            controls.iter().for_each(|control| control.stop());
            outcome
        });
        self.recorder.finish()?;
        outcome
    }

    /// Writes the formula of each bid to `undecided-STATION` in `out`. Where a solver has left a `model.txt`, `proof.lrat` or
    /// `proof.drat` beside that formula, it checks that instead, and takes it in.
    pub fn exchange<E: From<Error>>(mut self, out: &Path, listener: Listener<E>) -> Result<(), E> {
        let network = Network::new(&self.question.constraints, &self.question.domains);
        for bid in &self.bids {
            let own = out.join(format!("undecided-{}", bid.station));
            let finding = read_answer(self.question, self.folder, bid, &own)?;
            if matches!(finding, Finding::Undecided) {
                save(self.question, &own, PLAIN, &Encoding::new(&network, &network.members(bid.stations())), None)?;
            }
            listener(bid.station, add_finding(&mut self.recorder, bid.station, &finding)?)?;
        }
        Ok(self.recorder.finish()?)
    }
}

fn add_finding(recorder: &mut Recorder, station: Station, finding: &Finding) -> Result<Option<bool>, Error> {
    if matches!(finding, Finding::Undecided) {
        return Ok(None);
    }
    recorder.add_settlement(station, finding).map(|()| Some(matches!(finding, Finding::Fits(_))))
}

fn search_each<'b>(
    question: &Question,
    folder: &Path,
    options: &Options,
    mut next: impl FnMut() -> Option<&'b OpenBid>,
    report: impl Fn((Station, Finding)),
) -> Result<(), Error> {
    let mut repacker = Repacker::new(question, options)?;
    while let Some(bid) = next() {
        let outcome = repacker.fits(&bid.stations(), &bid.plan, options.time_limit.or(question.cutoff))?;
        let mut finding = finding_of(question, &outcome.network, &outcome.verdict, || bid.moves_to(&outcome.plan));
        if let (Finding::Refused(Reason::Proof | Reason::Shared(_)), Verdict::Infeasible(blocking)) =
            (&finding, &outcome.verdict)
        {
            save_refutation(blocking, question, &bid_folder(folder, bid.station), COMPRESSED)?;
            finding = Finding::Refused(Reason::Proof);
        }
        report((bid.station, finding));
    }
    Ok(())
}

/// Checks what another solver has left in `own`, and saves a refutation in `folder`.
fn read_answer(question: &Question, folder: &Path, bid: &OpenBid, own: &Path) -> Result<Finding, Error> {
    let (options, asked) = (checker::Options::default(), question.restricted_to(&bid.stations()));
    let mut auditor = Auditor::new(question, &options);
    if own.join(MODEL).exists() {
        let plan = auditor.examine_model(&asked, own)?;
        check_assignment(&question.constraints, &asked, &plan).map_err(|why| rejected(&own.join(MODEL), &why))?;
        return Ok(Finding::Fits(bid.moves_to(&plan)));
    }
    let Some(name) = [PROOF, "proof.drat"].into_iter().find(|name| own.join(name).exists()) else {
        return Ok(Finding::Undecided);
    };
    let (formula, meanings) = auditor.read_encoding(own, PLAIN, name, 1)?;
    check_clauses(&question.constraints, &asked, &formula, &meanings)
        .map_err(|why| rejected(&own.join(PLAIN.formula), &why))?;
    let (_, proof) = checker::trim(&formula, open(&own.join(name))?, &options)?;
    let evidence = Evidence { encoding: Encoding { formula, meanings }, proof };
    save_evidence(question, &evidence, &bid_folder(folder, bid.station), COMPRESSED)
        .map(|()| Finding::Refused(Reason::Proof))
}
