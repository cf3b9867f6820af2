//! Answering a question, and then its bids.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::error::Error;
use super::lowest::descend;
use super::outcome::{Bid, Outcome, Verdict};
use super::packing::Grounds;
use super::question::Question;
use super::repacker::Repacker;
use crate::Control;

/// Settings for [`decide`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the random choices.
    pub seed: u64,
    /// For the stations that must fit, and again for each bid or top channel; by default the `CUTOFF` of a `.srpk`.
    pub time_limit: Option<Duration>,
    /// For watching and stopping the work from another thread. Its deadline is set from the time limit.
    pub control: Arc<Control>,
    /// A folder that keeps plans and blocking sets between runs. What comes from it is checked again.
    pub cache: Option<PathBuf>,
    /// Says that nothing will be [saved](Outcome::save). Long proofs, which are checked all the same, then need no
    /// temporary file.
    pub skip_certificate: bool,
}

/// Decides whether the stations fit and, if they do, keeps each bidder that fits too.
pub fn decide(question: &Question, options: &Options) -> Result<Outcome, Error> {
    hold_auction(question, options, &mut |_| Ok(()))
}

/// As [`decide`], for long auctions: `on_bid` sees each bid as soon as it is decided. That is the time to
/// [save](Bid::save) a refusal, since a proof of its own is not kept.
pub fn decide_each<E: From<Error>>(
    question: &Question,
    options: &Options,
    mut on_bid: impl FnMut(&Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    hold_auction(question, options, &mut |bid| {
        on_bid(bid)?;
        if let Verdict::Infeasible(blocking) = &mut bid.verdict {
            blocking.grounds.take_if(|grounds| matches!(grounds, Grounds::Own(_)));
        }
        Ok(())
    })
}

fn hold_auction<E: From<Error>>(
    question: &Question,
    options: &Options,
    announce: &mut dyn FnMut(&mut Bid) -> Result<(), E>,
) -> Result<Outcome, E> {
    let (mut repacker, mut kept) = (Repacker::new(question, options)?, question.required.clone());
    (repacker.memory.holds_no_refutations, repacker.may_forget) = (true, false);
    let time_limit = options.time_limit.or(question.cutoff);
    let verdict = repacker.ask(&kept, None, &question.previous, time_limit)?;
    let (is_feasible, mut bids) = (matches!(verdict, Verdict::Feasible), Vec::new());
    for &station in question.bids.iter().flatten().filter(|_| is_feasible) {
        if options.control.is_stopped() {
            break;
        }
        let (settled, start) = (kept.len(), Instant::now());
        if !kept.contains(&station) {
            kept.push(station);
        }
        let verdict = repacker.ask(&kept, Some(station), &question.previous, time_limit)?;
        let mut bid = Bid { station, verdict, time: start.elapsed() };
        if !matches!(bid.verdict, Verdict::Feasible) {
            kept.truncate(settled);
        }
        announce(&mut bid)?;
        bids.push(bid);
    }
    if !bids.is_empty() && !kept.is_empty() {
        repacker.memory.remember_plan(question, repacker.plan())?;
    }
    let outcome = Outcome { bids, ..repacker.outcome(question.clone(), verdict) };
    Ok(if is_feasible && question.wants_lowest { descend(outcome, options, time_limit)? } else { outcome })
}
