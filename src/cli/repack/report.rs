//! What `repack` prints: comments, a status line and the plan or the blocking stations, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::repack::{Audit, Bid, Error, Heading, Outcome, Question, Source, Station, Verdict, reports};
use serde_json::json;

use super::arguments::Arguments;
use crate::cli::console::{one_line, print_json};
use crate::cli::json::Members;

fn write_headings(out: &mut dyn Write, question: &Question) -> io::Result<()> {
    for Source { name, headings, .. } in question.sources() {
        for Heading { line, cells, .. } in headings {
            writeln!(out, "c {}", one_line(&format!("{name}:{line}: taken as a heading: {}", cells.join(","))))?;
        }
    }
    Ok(())
}

pub fn write_bid(out: &mut dyn Write, bid: &Bid) -> io::Result<()> {
    let why = if let Verdict::Infeasible(blocking) = &bid.verdict { format!(" ({blocking})") } else { String::new() };
    writeln!(out, "s {} {}{why}", bid.verdict.word().to_uppercase(), bid.station)
}

/// For a run that was stopped before it had read its files.
pub fn write_unread(out: &mut dyn Write, as_json: bool) -> io::Result<()> {
    if as_json {
        print_json(out, &Members(vec![("verdict", Some("unknown")), ("checked", None)]))
    } else {
        writeln!(out, "s UNKNOWN")
    }
}

pub fn write_audit(
    out: &mut dyn Write,
    arguments: &Arguments,
    question: &Question,
    result: &Result<Audit, Error>,
) -> io::Result<()> {
    if arguments.json {
        return print_json(out, &reports::audit(question, result));
    }
    if !arguments.quiet {
        write_headings(out, question)?;
        result.iter().flat_map(|audit| &audit.bids).try_for_each(|bid| writeln!(out, "c {bid}"))?;
        result.iter().try_for_each(|audit| writeln!(out, "c {audit}\nc the question is {}", audit.word()))?;
    }
    writeln!(out, "s {}VERIFIED", if result.is_ok() { "" } else { "NOT " })
}

pub fn write_plan_check(out: &mut dyn Write, faults: &[String], as_json: bool) -> io::Result<()> {
    if as_json {
        return print_json(out, &json!({ "verified": faults.is_empty(), "faults": faults }));
    }
    writeln!(out, "s {}VERIFIED", if faults.is_empty() { "" } else { "NOT " })
}

pub fn write_settled(out: &mut dyn Write, station: Station, fits: Option<bool>) -> io::Result<()> {
    let remark = if fits == Some(true) { " (the auction would have gone another way)" } else { "" };
    writeln!(out, "s {} {station}{remark}", reports::verdict_word(fits).to_uppercase())
}

pub fn write_findings(out: &mut dyn Write, findings: &[(Station, Option<bool>)]) -> io::Result<()> {
    let bids =
        findings.iter().map(|&(station, fits)| json!({ "station": station, "verdict": reports::verdict_word(fits) }));
    print_json(out, &json!({ "bids": Vec::from_iter(bids) }))
}

pub fn write_outcome(out: &mut dyn Write, arguments: &Arguments, outcome: &Outcome, time: Duration) -> io::Result<()> {
    if arguments.json {
        return print_json(out, &reports::outcome(outcome, time));
    }
    let (question, bids) = (outcome.question(), outcome.describe_bids());
    if !arguments.quiet {
        write_headings(out, question)?;
        writeln!(out, "c {question}\nc {} in {:.2} s", outcome.describe_check(), time.as_secs_f64())?;
        bids.iter().try_for_each(|summary| writeln!(out, "c {summary}"))?;
    }
    if let Some(lowest) = &outcome.lowest {
        writeln!(out, "c {lowest}")?;
        let mut refuted = lowest.refuted.iter().filter(|_| !arguments.quiet);
        refuted.try_for_each(|(top, blocking)| writeln!(out, "c up to channel {top}, {blocking}"))?;
    }
    if bids.is_some() {
        return Ok(());
    }
    writeln!(out, "s {}", outcome.verdict.word().to_uppercase())?;
    if let Verdict::Infeasible(blocking) = &outcome.verdict {
        if !arguments.quiet {
            writeln!(out, "c {}:", blocking.explanation)?;
        }
        writeln!(out, "v {}", Vec::from_iter(blocking.stations.iter().map(u32::to_string)).join(" "))?;
    }
    outcome.plan.iter().try_for_each(|(station, channel)| writeln!(out, "v {station} {channel}"))
}
