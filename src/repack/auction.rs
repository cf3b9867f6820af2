//! Answering a question, and then its bids. No verdict leaves here before the referee has accepted it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::audit::referee::{check_assignment, check_blocking, check_clauses};
use super::channels::{Assignment, Station};
use super::error::Error;
use super::outcome::{Bid, BlockingSet, Outcome, Verdict};
use super::packing::{self, Blockage, Network, Packer};
use super::question::Question;
use crate::{Control, SolverError, SolverOptions};

/// Settings for [`decide`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the random choices.
    pub seed: u64,
    /// For the stations that must fit, and again for each bid; by default the `CUTOFF` of a `.srpk`.
    pub time_limit: Option<Duration>,
    /// For watching and stopping the work from another thread. Its deadline is set from the time limit.
    pub control: Arc<Control>,
}

/// Decides whether the stations fit and, if they do, keeps each bidder that fits too.
pub fn decide(question: &Question, options: &Options) -> Result<Outcome, Error> {
    hold_auction(question, options, &mut |_| Ok(()))
}

/// As [`decide`], for long auctions: `on_bid` sees each bid as soon as it is decided. That is the time to
/// [save](Bid::save) a refusal, since its proof is not kept.
pub fn decide_each<E: From<Error>>(
    question: &Question,
    options: &Options,
    mut on_bid: impl FnMut(&Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    hold_auction(question, options, &mut |bid| {
        on_bid(bid)?;
        if let Verdict::Infeasible(blocking) = &mut bid.verdict {
            blocking.evidence = None;
        }
        Ok(())
    })
}

fn hold_auction<E: From<Error>>(
    question: &Question,
    options: &Options,
    announce: &mut dyn FnMut(&mut Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    let network = Network::new(&question.constraints, &question.domains);
    let (mut auction, mut kept) = (Auction::new(question, &network, options), question.required.clone());
    let verdict = auction.ask(&kept, 0)?;
    let (is_feasible, mut bids) = (matches!(verdict, Verdict::Feasible), Vec::new());
    for &station in question.bids.iter().flatten().filter(|_| is_feasible) {
        if options.control.is_stopped() {
            break;
        }
        let settled = kept.len();
        if !kept.contains(&station) {
            kept.push(station);
        }
        let mut bid = Bid { station, verdict: auction.ask(&kept, settled)? };
        if !matches!(bid.verdict, Verdict::Feasible) {
            kept.truncate(settled);
        }
        announce(&mut bid)?;
        bids.push(bid);
    }
    let plan = if is_feasible { auction.checked_plan(&kept)? } else { Assignment::new() };
    Ok(Outcome { verdict, bids, plan, question: question.clone(), network })
}

struct Auction<'a> {
    question: &'a Question,
    network: &'a Network,
    packer: Packer<'a>,
    solving: SolverOptions,
    time_limit: Option<Duration>,
}

impl<'a> Auction<'a> {
    fn new(question: &'a Question, network: &'a Network, options: &Options) -> Auction<'a> {
        let mut solving = SolverOptions { control: Arc::clone(&options.control), ..SolverOptions::default() };
        solving.search.seed = options.seed;
        let (packer, time_limit) = (Packer::new(network, options.seed), options.time_limit.or(question.cutoff));
        Auction { question, network, packer, solving, time_limit }
    }

    /// The first `settled` of `stations` have their channels already.
    fn ask(&mut self, stations: &[Station], settled: usize) -> Result<Verdict, Error> {
        let members: Vec<usize> = stations.iter().filter_map(|&station| self.network.index_of(station)).collect();
        self.solving.control.set_deadline(self.time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let verdict = self.packer.pack(&members, &members[settled..], &self.question.previous, &self.solving);
        self.solving.control.set_deadline(None);
        Ok(match verdict? {
            packing::Verdict::Feasible => self.checked_plan(stations).map(|_| Verdict::Feasible)?,
            packing::Verdict::Infeasible(blockage) => Verdict::Infeasible(self.checked_refusal(stations, blockage)?),
            packing::Verdict::Unknown => Verdict::Unknown,
        })
    }

    fn checked_plan(&self, stations: &[Station]) -> Result<Assignment, Error> {
        let (asked, plan) = (self.question.restricted_to(stations), self.packer.plan());
        check_assignment(&self.question.constraints, &asked, &plan).map_err(SolverError::SelfCheck)?;
        Ok(plan)
    }

    /// The kernel has checked the proof already.
    fn checked_refusal(&self, stations: &[Station], blockage: Blockage) -> Result<BlockingSet, Error> {
        let (asked, (encoding, proof)) = (self.question.restricted_to(stations), &*blockage.evidence);
        check_clauses(&self.question.constraints, &asked, &encoding.formula, &encoding.meanings)
            .map_err(SolverError::SelfCheck)?;
        let stations = Vec::from_iter(blockage.members.iter().map(|&member| self.network.stations[member]));
        let clauses = Vec::from_iter(encoding.formula.clauses());
        let core = blockage.core.iter().map(|&position| clauses[position]);
        check_blocking(&self.question.restricted_to(&stations), core, &encoding.meanings)
            .map_err(SolverError::SelfCheck)?;
        Ok(BlockingSet {
            stations,
            explanation: blockage.explanation(self.network),
            lemmas: proof.lemma_count(),
            evidence: Some(blockage.evidence),
        })
    }
}
