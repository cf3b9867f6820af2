//! What an audit has confirmed.

use std::fmt;

use certsat_proof_format::Diagnostic;
use certsat_proof_format::text::counted;

use crate::channels::{Assignment, Channel, Station};

/// What a certificate was found to show. It prints as a line that says what was verified.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Audit {
    /// The plan, which has the bidders that were kept too. None if the question is shown to be infeasible.
    pub plan: Option<Assignment>,
    /// The bidders that are shown not to fit. None if no bids were heard.
    pub refused: Option<Vec<Station>>,
    /// The bids, in their order.
    pub bids: Vec<ConfirmedBid>,
    /// The top channel that is shown to be the lowest, if that was asked for.
    pub lowest: Option<Channel>,
    /// Oddities in the certificate that do not affect the finding.
    pub warnings: Vec<Diagnostic>,
}

/// A bid whose evidence has been checked. It prints as its verdict and its station.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConfirmedBid {
    /// The station that bids.
    pub station: Station,
    /// Whether it fits beside the stations that were kept before it. None if the auction has left that open.
    pub fits: Option<bool>,
    /// What was found after the auction about a bid that it left open.
    pub settled: Option<bool>,
    /// The stations that a refusal rests on.
    pub blocking: Vec<Station>,
}

/// Whether stations fit, as a word.
pub fn verdict_word(fits: Option<bool>) -> &'static str {
    fits.map_or("unknown", |fits| if fits { "feasible" } else { "infeasible" })
}

impl ConfirmedBid {
    /// The auction's verdict as a word: `feasible`, `infeasible` or `unknown`.
    pub fn word(&self) -> &'static str {
        verdict_word(self.fits)
    }

    /// Says what was found later, if anything.
    pub fn remark(&self) -> Option<&'static str> {
        Some(match self.settled? {
            true => "settled later: it fits, so the auction would have gone another way",
            false => "settled later: it does not fit",
        })
    }
}

impl fmt::Display for ConfirmedBid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.word().to_uppercase(), self.station)?;
        self.remark().map_or(Ok(()), |remark| write!(f, " ({remark})"))
    }
}

impl Audit {
    /// What the question is shown to be.
    pub fn word(&self) -> &'static str {
        verdict_word(Some(self.plan.is_some()))
    }

    /// The bids that are still undecided.
    pub fn open_bids(&self) -> impl Iterator<Item = Station> {
        self.bids.iter().filter(|bid| bid.fits.or(bid.settled).is_none()).map(|bid| bid.station)
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(plan) = &self.plan else {
            return write!(f, "each clause follows from the CSV files, and the proof refutes them");
        };
        write!(f, "the plan for {} agrees with the CSV files", counted(plan.len(), "station"))?;
        if let Some(top) = self.lowest {
            write!(f, "; no top channel below {top} will do")?;
        }
        let Some(refused) = &self.refused else { return Ok(()) };
        write!(f, "; so does the proof for each of {}", counted(refused.len(), "refused bid"))?;
        match self.open_bids().count() {
            0 => Ok(()),
            open => write!(f, "; {} declared undecided", counted(open, "bid")),
        }
    }
}
