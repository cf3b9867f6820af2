//! The answer to a question and to its bids.

use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use certsat_proof_format::Diagnostic;
use certsat_proof_format::text::counted;

use super::channels::{Assignment, Channel, Station};
use super::manifest::Finding;
use super::packing::{Grounds, Network};
use super::question::Question;
use super::saving::write_plan;

/// Whether some stations fit.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The stations fit. The plan has been checked against every row.
    Feasible,
    /// The stations do not fit. Each clause has been checked against the rows, and the proof by the kernel.
    Infeasible(BlockingSet),
    /// The search was stopped.
    Unknown,
}

/// Stations that cannot be packed together. The set is what the proof needs, and minimal only if that is asked for.
pub struct BlockingSet {
    /// The stations, by id.
    pub stations: Vec<Station>,
    /// Why they do not fit, in words.
    pub explanation: String,
    /// For each station, a plan for the others. It is there if a [minimal](super::Files::minimal) set was asked for and
    /// found.
    pub witnesses: Option<Vec<Assignment>>,
    pub(super) lemmas: usize,
    /// The proof may be gone, since a long auction has too many refusals to keep a separate one for each.
    pub(super) grounds: Option<Grounds>,
}

/// The verdict on one bidder, together with the stations that were kept before it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Bid {
    /// The station that bids.
    pub station: Station,
    /// The bidder is kept only if this is feasible.
    pub verdict: Verdict,
    /// How long the bid took to decide and to check.
    pub time: Duration,
    pub(super) finding: Finding,
}

/// How low the top channel can go. It prints as a line that gives the bounds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lowest {
    /// The highest channel of the plan.
    pub top: Channel,
    /// Whether the stations are shown not to fit below that.
    pub is_exact: bool,
    /// The highest top channel that is refuted, and why.
    pub refuted: Option<(Channel, BlockingSet)>,
}

impl fmt::Display for Lowest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.refuted, self.top) {
            (_, top) if self.is_exact => write!(f, "the lowest top channel is {top}"),
            (Some((refuted, _)), top) => write!(f, "the lowest top channel is above {refuted}, and at most {top}"),
            (None, top) => write!(f, "the lowest top channel is at most {top}"),
        }
    }
}

/// The checked answer to a [`Question`].
pub struct Outcome {
    /// The verdict on the stations that must fit. Bids are only heard if they do.
    pub verdict: Verdict,
    /// The bids that were heard, in order.
    pub bids: Vec<Bid>,
    /// The plan for those stations and the bidders that were kept. It is empty unless the verdict is feasible.
    pub plan: Assignment,
    /// The lowest top channel, if that was [asked for](super::Files::lowest) and the stations fit at all.
    pub lowest: Option<Lowest>,
    /// Entries of the cache that failed their check.
    pub warnings: Vec<Diagnostic>,
    pub(super) question: Question,
    pub(super) network: Arc<Network>,
    /// The plan before the first bid.
    pub(super) start: Assignment,
    /// This folder has the bids already.
    pub(super) record: Option<PathBuf>,
}

impl Verdict {
    /// The verdict as a word: `feasible`, `infeasible` or `unknown`.
    pub fn word(&self) -> &'static str {
        match self {
            Verdict::Feasible => "feasible",
            Verdict::Infeasible(_) => "infeasible",
            Verdict::Unknown => "unknown",
        }
    }
}

impl Outcome {
    /// The question that this answers.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// Writes the plan as CSV, which [`Files::previous`](super::Files::previous) reads.
    pub fn write_plan(&self, out: &mut dyn Write) -> io::Result<()> {
        write_plan(&self.plan, out)
    }

    /// Says in one line what was checked.
    pub fn describe_check(&self) -> String {
        match &self.verdict {
            Verdict::Feasible => "checked the plan against every row".to_owned(),
            Verdict::Infeasible(blocking) => {
                let minimality = match blocking.witnesses {
                    Some(_) => "; without any one station the rest fits",
                    None if self.question.wants_minimal => "; the set may not be minimal, as the search was stopped",
                    None => "",
                };
                let lemmas = counted(blocking.lemmas, "lemma");
                format!("checked each clause against the rows, and a proof of {lemmas}{minimality}")
            }
            Verdict::Unknown => "no answer: the search was stopped".to_owned(),
        }
    }

    /// Counts the bids by their verdicts in one line, if bids were heard.
    pub fn describe_bids(&self) -> Option<String> {
        let listed = self.question.bids().filter(|_| matches!(self.verdict, Verdict::Feasible))?.len();
        let [kept, refused] =
            ["feasible", "infeasible"].map(|word| self.bids.iter().filter(|bid| bid.verdict.word() == word).count());
        let undecided = listed.saturating_sub(kept + refused);
        Some(format!("{}: {kept} kept, {refused} refused, {undecided} undecided", counted(listed, "bid")))
    }

    /// Writes each bid's verdict as CSV, which an audit can [compare](super::Claims::verdicts) with the certificate.
    pub fn write_verdicts(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "station,verdict")?;
        self.bids.iter().try_for_each(|bid| writeln!(out, "{},{}", bid.station, bid.verdict.word()))
    }
}

/// The explanation, and then the stations.
impl fmt::Display for BlockingSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.explanation)?;
        self.stations.iter().try_for_each(|station| write!(f, " {station}"))
    }
}

impl fmt::Debug for BlockingSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockingSet").field("stations", &self.stations).finish_non_exhaustive()
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outcome { verdict, bids, plan, .. } = self;
        f.debug_struct("Outcome")
            .field("verdict", verdict)
            .field("bids", bids)
            .field("plan", plan)
            .finish_non_exhaustive()
    }
}
