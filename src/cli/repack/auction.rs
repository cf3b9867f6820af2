//! Answering a question, and then its bids. No plan leaves here before the referee has accepted it.

use std::time::{Duration, Instant};

use certsat::SolverOptions;

use super::audit::check_clauses;
use super::data::{Assignment, Station};
use super::packing::{Blockage, Encoding, Network, Packer, Verdict};
use super::question::Question;
use super::referee::check_assignment;
use crate::cli::console::Failure;

pub struct Bid {
    pub station: Station,
    pub verdict: Verdict,
}

pub struct Outcome {
    /// On the stations that must fit. Bids are only heard if they do.
    pub verdict: Verdict,
    pub bids: Vec<Bid>,
    /// For those stations and the bidders that were kept.
    pub plan: Assignment,
}

pub struct Auction<'a> {
    pub question: &'a Question,
    pub network: &'a Network,
    pub options: SolverOptions,
    /// For each question by itself.
    pub time_limit: Option<Duration>,
}

impl Auction<'_> {
    /// `announce` sees each bid as soon as it is decided.
    pub fn run(&self, mut announce: impl FnMut(&Bid) -> Result<(), Failure>) -> Result<Outcome, Failure> {
        let (mut packer, mut kept) =
            (Packer::new(self.network, self.options.search.seed), self.question.required.clone());
        let verdict = self.ask(&mut packer, &kept, 0)?;
        let (is_feasible, mut bids) = (matches!(verdict, Verdict::Feasible), Vec::new());
        for &station in self.question.bids.iter().flatten().filter(|_| is_feasible) {
            self.options.control.set_deadline(None);
            if self.options.control.is_stopped() {
                break;
            }
            let settled = kept.len();
            if !kept.contains(&station) {
                kept.push(station);
            }
            let mut bid = Bid { station, verdict: self.ask(&mut packer, &kept, settled)? };
            if !matches!(bid.verdict, Verdict::Feasible) {
                kept.truncate(settled);
            }
            announce(&bid)?;
            if let Verdict::Infeasible(blockage) = &mut bid.verdict {
                blockage.evidence = None;
            }
            bids.push(bid);
        }
        Ok(Outcome { plan: if is_feasible { packer.plan() } else { Assignment::new() }, verdict, bids })
    }

    /// The first `settled` of `stations` have their channels already.
    fn ask(&self, packer: &mut Packer<'_>, stations: &[Station], settled: usize) -> Result<Verdict, Failure> {
        self.options.control.set_deadline(self.time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let members: Vec<usize> = stations.iter().filter_map(|&station| self.network.index_of(station)).collect();
        let verdict = packer.pack(&members, &members[settled..], &self.question.previous, &self.options)?;
        if matches!(verdict, Verdict::Feasible) {
            check_assignment(&self.question.constraints, &self.question.restricted_to(stations), &packer.plan())
                .map_err(Failure::self_check)?;
        } else if let Verdict::Infeasible(Blockage { evidence: Some(evidence), .. }) = &verdict {
            let (asked, Encoding { formula, meanings }) = (self.question.restricted_to(stations), &evidence.0);
            check_clauses(&self.question.constraints, &asked, formula, meanings).map_err(Failure::self_check)?;
        }
        Ok(verdict)
    }
}
