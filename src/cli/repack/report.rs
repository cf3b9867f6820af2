//! What `repack` prints: comments, a status line and the plan or the blocking stations, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::repack::{Assignment, Audit, Bid, BlockingSet, Error, Heading, Outcome, Question, Source, Verdict};
use serde_json::{Value, json};

use super::arguments::Arguments;
use crate::cli::console::{one_line, with_warnings};

fn plan_json(plan: &Assignment) -> Value {
    Value::Object(plan.iter().map(|(station, &channel)| (station.to_string(), channel.into())).collect())
}

fn add_blocking(json: &mut Value, blocking: &BlockingSet) {
    (json["blocking_stations"], json["explanation"]) = (json!(blocking.stations), json!(blocking.explanation));
    if let Some(witnesses) = &blocking.witnesses {
        json["witnesses"] = blocking.stations.iter().map(u32::to_string).zip(witnesses.iter().map(plan_json)).collect();
    }
}

fn verdict_json(verdict: &Verdict) -> Value {
    let mut json = json!({ "verdict": verdict.word() });
    if let Verdict::Infeasible(blocking) = verdict {
        add_blocking(&mut json, blocking);
    }
    json
}

fn inputs_json(question: &Question) -> Value {
    let heading = |heading: &Heading| json!({ "line": heading.line, "cells": heading.cells });
    let entry = |source: &Source| {
        let headings = Value::from_iter(source.headings.iter().map(heading));
        (source.role, json!({ "file": source.name, "sha256": source.sha256, "headings": headings }))
    };
    question.sources().iter().map(entry).collect()
}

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
    let json = with_warnings(json!({ "verdict": "unknown", "checked": null }));
    if as_json { writeln!(out, "{json}") } else { writeln!(out, "s UNKNOWN") }
}

pub fn write_audit(
    out: &mut dyn Write,
    arguments: &Arguments,
    question: &Question,
    result: &Result<Audit, Error>,
) -> io::Result<()> {
    let verdict =
        result.as_ref().map_or("unknown", |audit| if audit.plan.is_some() { "feasible" } else { "infeasible" });
    if arguments.json {
        let (reason, inputs) = (result.as_ref().err().map(Error::to_string), inputs_json(question));
        let json = json!({ "verdict": verdict, "verified": result.is_ok(), "reason": reason, "inputs": inputs });
        return writeln!(out, "{}", with_warnings(json));
    }
    if !arguments.quiet {
        write_headings(out, question)?;
        result.iter().try_for_each(|audit| writeln!(out, "c {audit}\nc the question is {verdict}"))?;
    }
    writeln!(out, "s {}VERIFIED", if result.is_ok() { "" } else { "NOT " })
}

pub fn write_outcome(out: &mut dyn Write, arguments: &Arguments, outcome: &Outcome, time: Duration) -> io::Result<()> {
    if arguments.json {
        return writeln!(out, "{}", with_warnings(outcome_json(outcome, time)));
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

fn outcome_json(outcome: &Outcome, time: Duration) -> Value {
    let (question, mut json) = (outcome.question(), verdict_json(&outcome.verdict));
    json["checked"] = matches!(outcome.verdict, Verdict::Infeasible(_)).then_some("proof").into();
    if matches!(outcome.verdict, Verdict::Feasible) {
        json["checked"] = "assignment".into();
        json["assignment"] = plan_json(&outcome.plan);
    }
    if let Some(lowest) = &outcome.lowest {
        json["lowest"] = json!({ "top": lowest.top, "exact": lowest.is_exact, "refuted_top": null });
        if let Some((top, blocking)) = &lowest.refuted {
            json["lowest"]["refuted_top"] = (*top).into();
            add_blocking(&mut json["lowest"], blocking);
        }
    }
    if question.bids().is_some() {
        let entry = |bid: &Bid| {
            let mut entry = verdict_json(&bid.verdict);
            (entry["station"], entry["seconds"]) = (bid.station.into(), bid.time.as_secs_f64().into());
            entry
        };
        json["bids"] = outcome.bids.iter().map(entry).collect();
    }
    json["stations"] = question.stations().len().into();
    json["channels"] = question.channels().iter().collect();
    json["dialect"] = question.dialect().name().into();
    json["inputs"] = inputs_json(question);
    json["seconds"] = json!({ "total": time.as_secs_f64() });
    json
}
