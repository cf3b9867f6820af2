//! Answering a question, and then its bids or its search for the lowest top channel.

use std::path::Path;
use std::time::{Duration, Instant};

use certsat_checker as checker;
use certsat_engine::SolverError;

use super::audit::ConfirmedBid;
use super::audit::files::Auditor;
use super::audit::growing_plan::GrowingPlan;
use super::audit::replay::replay;
use super::audit::rules::check_assignment;
use super::channels::{Assignment, Channel};
use super::error::Error;
use super::folder::MANIFEST;
use super::manifest::Manifest;
use super::outcome::{Bid, BlockingSet, Lowest, Outcome, Verdict};
use super::packing::{Grounds, explanation};
use super::question::Question;
use super::record::{Recorder, finding_of, prove_clique};
use super::repacker::{Options, Repacker};

/// Decides whether the stations fit and, if they do, keeps each bidder that fits too.
pub fn decide(question: &Question, options: &Options) -> Result<Outcome, Error> {
    hold_auction(question, options, &mut |_| Ok(()))
}

/// Works as [`decide`] does, but shows each bid to `on_bid` as soon as it is decided. A long auction keeps no
/// separate proof for each refusal, so for a certificate set [`Options::record`], or [save](Bid::save) each bid then.
pub fn decide_each<E: From<Error>>(
    question: &Question,
    options: &Options,
    mut on_bid: impl FnMut(&Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    hold_auction(question, options, &mut |bid| {
        on_bid(bid)?;
        if let Verdict::Infeasible(blocking) = &mut bid.verdict {
            blocking.grounds.take_if(|grounds| matches!(grounds, Grounds::Standalone(_)));
        }
        Ok(())
    })
}

fn self_check(fault: String) -> Error {
    SolverError::SelfCheck(fault).into()
}

fn hold_auction<E: From<Error>>(
    question: &Question,
    options: &Options,
    announce: &mut dyn FnMut(&mut Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    let mut repacker = Repacker::new(question, options)?;
    repacker.memory.holds_no_refutations = true;
    repacker.may_forget = false;
    let time_limit = options.time_limit.or(question.cutoff);
    let record = options.record.as_deref().filter(|_| question.bids.is_some());
    if let Some(folder) = record.filter(|folder| options.resume && folder.join(MANIFEST).exists()) {
        let auction = Auction::resumed(question, &mut repacker, folder)?;
        return auction.hear_bids(question, repacker, options, announce);
    }
    let verdict = repacker.ask(&question.required, None, &question.previous, time_limit)?;
    if !matches!(verdict, Verdict::Feasible) || question.bids.is_none() {
        let outcome = repacker.outcome(question.clone(), verdict);
        let descends = matches!(outcome.verdict, Verdict::Feasible) && question.wants_lowest;
        return Ok(if descends { descend(outcome, options, time_limit)? } else { outcome });
    }
    let (start, mut kept) = (repacker.plan(), GrowingPlan::new(&question.constraints));
    kept.apply(&question.domains, &question.required, &start).map_err(self_check)?;
    let recorder = record.map(|folder| Recorder::create(question, folder, &start)).transpose()?;
    Auction { start, kept, bids: Vec::new(), recorder }.hear_bids(question, repacker, options, announce)
}

/// This is an auction as far as it has come.
struct Auction<'a> {
    start: Assignment,
    kept: GrowingPlan,
    bids: Vec<Bid>,
    recorder: Option<Recorder<'a>>,
}

impl<'a> Auction<'a> {
    /// The bids of the record count only once they have passed the audit again.
    fn resumed(question: &'a Question, repacker: &mut Repacker, folder: &Path) -> Result<Auction<'a>, Error> {
        let (manifest, options) = (Manifest::read(folder, question)?, checker::Options::default());
        let (kept, confirmed) =
            replay(&mut Auditor::new(question, &options), question, folder, &manifest, prove_clique)?;
        repacker.set_plan(&kept.plan());
        let mut bids = Vec::new();
        for (entry, ConfirmedBid { station, fits, blocking: stations, .. }) in manifest.entries.iter().zip(confirmed) {
            let explanation = explanation(&repacker.network, &repacker.network.members(stations.iter().copied()));
            let blocking = BlockingSet { stations, explanation, witnesses: None, lemmas: 0, grounds: None };
            let verdict = fits
                .map_or(Verdict::Unknown, |fits| if fits { Verdict::Feasible } else { Verdict::Infeasible(blocking) });
            bids.push(Bid { station, verdict, time: Duration::ZERO, finding: entry.finding.clone() });
        }
        let recorder = Some(Recorder::reopen(question, &manifest, folder)?);
        Ok(Auction { start: manifest.start, kept, bids, recorder })
    }

    fn hear_bids<E: From<Error>>(
        self,
        question: &Question,
        mut repacker: Repacker,
        options: &Options,
        announce: &mut dyn FnMut(&mut Bid) -> Result<(), E>,
    ) -> Result<Outcome, E> {
        let Auction { start, mut kept, mut bids, mut recorder } = self;
        bids.iter_mut().try_for_each(&mut *announce)?;
        let bidders = question.bids.iter().flatten().skip(bids.len());
        for &station in bidders.take_while(|_| !options.control.is_stopped()) {
            let began = Instant::now();
            let verdict = repacker.bid(station, &mut kept, options.time_limit.or(question.cutoff))?;
            // A bid that was interrupted has not had its time, and is heard again when the auction is resumed.
            if matches!(verdict, Verdict::Unknown) && options.control.is_stopped() {
                break;
            }
            let finding = finding_of(question, &repacker.network, &verdict, || kept.latest_moves());
            let mut bid = Bid { station, verdict, time: began.elapsed(), finding };
            recorder.iter_mut().try_for_each(|recorder| recorder.add_bid(&bid))?;
            announce(&mut bid)?;
            bids.push(bid);
        }
        // The plan that leaves here is the search's own, and not the copy that was checked move by move.
        let plan = repacker.plan();
        check_assignment(&question.constraints, &question.restricted_to(kept.stations()), &plan).map_err(self_check)?;
        if !bids.is_empty() && !plan.is_empty() {
            repacker.memory.remember_plan(question, plan)?;
        }
        recorder.map(Recorder::finish).transpose()?;
        Ok(Outcome {
            bids,
            start,
            record: options.record.clone(),
            ..repacker.outcome(question.clone(), Verdict::Feasible)
        })
    }
}

/// Finds the lowest top channel at which the stations fit, given `best`, which has a plan for all the channels. Plans
/// are easy to find from above and refutations from below, so the two bounds move towards each other.
fn descend(mut best: Outcome, options: &Options, time_limit: Option<Duration>) -> Result<Outcome, Error> {
    let question = best.question.clone();
    let try_top = |top: Channel, best: &mut Outcome| -> Result<Verdict, Error> {
        let lower = question.up_to(top);
        let mut outcome = Repacker::new(&lower, options)?.fits(&lower.required, &best.plan, time_limit)?;
        best.warnings.append(&mut outcome.warnings);
        if matches!(outcome.verdict, Verdict::Feasible) {
            best.plan = outcome.plan;
        }
        Ok(outcome.verdict)
    };
    let top_of = |plan: &Assignment| plan.values().copied().max().unwrap_or(0);
    let mut open = Vec::from_iter(question.channels().iter());
    let mut refuted = None;
    // Once a top is undecided, those below it are searched by halves for the highest that can be refuted.
    let mut is_descending = true;
    loop {
        open.retain(|&channel| channel < top_of(&best.plan));
        if open.is_empty() || options.control.is_stopped() {
            break;
        }
        let top = open[if is_descending { open.len() - 1 } else { open.len() / 2 }];
        match try_top(top, &mut best)? {
            Verdict::Feasible => {}
            Verdict::Infeasible(blocking) => {
                refuted = Some((top, blocking));
                open.retain(|&channel| channel > top);
            }
            Verdict::Unknown => {
                is_descending = false;
                open.retain(|&channel| channel < top);
            }
        }
    }
    let top = top_of(&best.plan);
    let is_exact = question.channel_below(top) == refuted.as_ref().map(|(channel, _)| *channel);
    Ok(Outcome { lowest: Some(Lowest { top, is_exact, refuted }), ..best })
}
