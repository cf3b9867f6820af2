//! Outcomes and audits as reports have them, for `serde`.

use std::time::Duration;

use serde::{Serialize, Serializer};

pub use crate::audit::verdict_word;
use crate::audit::{Audit, ConfirmedBid};
use crate::channels::{Assignment, Channel, Station};
use crate::data::{Heading, Source};
use crate::error::Error;
use crate::outcome::{BlockingSet, Outcome, Verdict};
use crate::question::Question;

/// Members that keep their order.
struct Object<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
struct Seconds {
    total: f64,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    verdict: Decision<'a>,
    checked: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assignment: Option<&'a Assignment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lowest: Option<Lowest<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bids: Option<Vec<Bidder<'a>>>,
    stations: usize,
    channels: Vec<Channel>,
    dialect: &'a str,
    inputs: Object<&'a str, InputFile<'a>>,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Audited<'a> {
    verdict: &'a str,
    verified: bool,
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bids: Option<Vec<Confirmed<'a>>>,
    inputs: Object<&'a str, InputFile<'a>>,
}

#[derive(Serialize)]
struct Confirmed<'a> {
    station: Station,
    verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    settled: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    blocking_stations: &'a [Station],
}

#[derive(Serialize)]
struct Decision<'a> {
    verdict: &'a str,
    #[serde(flatten)]
    blocking: Option<Blocking<'a>>,
}

#[derive(Serialize)]
struct Blocking<'a> {
    blocking_stations: &'a [Station],
    explanation: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    witnesses: Option<Object<&'a Station, &'a Assignment>>,
}

#[derive(Serialize)]
struct Lowest<'a> {
    top: Channel,
    exact: bool,
    refuted_top: Option<Channel>,
    #[serde(flatten)]
    blocking: Option<Blocking<'a>>,
}

#[derive(Serialize)]
struct Bidder<'a> {
    #[serde(flatten)]
    verdict: Decision<'a>,
    station: Station,
    seconds: f64,
}

#[derive(Serialize)]
struct InputFile<'a> {
    file: &'a str,
    sha256: &'a str,
    headings: Vec<HeadingLine<'a>>,
}

#[derive(Serialize)]
struct HeadingLine<'a> {
    line: u64,
    cells: &'a [String],
}

fn blocking_record(set: &BlockingSet) -> Blocking<'_> {
    let witnesses = set.witnesses.as_ref().map(|plans| Object(set.stations.iter().zip(plans).collect()));
    Blocking { blocking_stations: &set.stations, explanation: &set.explanation, witnesses }
}

fn decision(verdict: &Verdict) -> Decision<'_> {
    let blocking = if let Verdict::Infeasible(set) = verdict { Some(blocking_record(set)) } else { None };
    Decision { verdict: verdict.word(), blocking }
}

fn input_files(question: &Question) -> Object<&str, InputFile<'_>> {
    let mut inputs = Vec::new();
    for Source { role, name, sha256, headings, .. } in question.sources() {
        let headings = headings.iter().map(|Heading { line, cells, .. }| HeadingLine { line: *line, cells }).collect();
        inputs.push((*role, InputFile { file: name, sha256, headings }));
    }
    Object(inputs)
}

/// The record of a question that was decided in this `time`.
pub fn outcome(outcome: &Outcome, time: Duration) -> impl Serialize {
    let (question, is_feasible) = (outcome.question(), matches!(outcome.verdict, Verdict::Feasible));
    let bids = outcome.bids.iter().map(|bid| Bidder {
        verdict: decision(&bid.verdict),
        station: bid.station,
        seconds: bid.time.as_secs_f64(),
    });
    Report {
        verdict: decision(&outcome.verdict),
        checked: is_feasible
            .then_some("assignment")
            .or(matches!(outcome.verdict, Verdict::Infeasible(_)).then_some("proof")),
        assignment: is_feasible.then_some(&outcome.plan),
        lowest: outcome.lowest.as_ref().map(|lowest| {
            let (refuted_top, blocking) =
                lowest.refuted.as_ref().map(|(top, set)| (*top, blocking_record(set))).unzip();
            Lowest { top: lowest.top, exact: lowest.is_exact, refuted_top, blocking }
        }),
        bids: question.bids().map(|_| bids.collect()),
        stations: question.stations().len(),
        channels: question.channels().iter().collect(),
        dialect: question.dialect().name(),
        inputs: input_files(question),
        seconds: Seconds { total: time.as_secs_f64() },
    }
}

/// The record of an audit of a certificate for `question`.
pub fn audit<'a>(question: &'a Question, result: &'a Result<Audit, Error>) -> impl Serialize {
    let verdict = result.as_ref().map_or("unknown", Audit::word);
    let reason = result.as_ref().err().map(Error::to_string);
    let confirmed = |bid: &'a ConfirmedBid| Confirmed {
        station: bid.station,
        verdict: bid.word(),
        settled: bid.settled.map(|fits| verdict_word(Some(fits))),
        blocking_stations: &bid.blocking,
    };
    let bids = result
        .as_ref()
        .ok()
        .filter(|audit| audit.refused.is_some())
        .map(|audit| audit.bids.iter().map(confirmed).collect());
    Audited { verdict, verified: result.is_ok(), reason, bids, inputs: input_files(question) }
}
