//! What `repack` prints: comments, a status line and the plan or the blocking stations, or one JSON object.

mod page;

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::Arguments;
use super::auction::{Bid, Outcome};
use super::data::{Station, describe_channels, each_channel};
use super::packing::{Blockage, Network, Verdict};
use super::question::Question;
use crate::cli::console::counted;

pub struct Findings<'a> {
    pub question: &'a Question,
    pub network: &'a Network,
    pub outcome: &'a Outcome,
    pub time: Duration,
}

fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Feasible => "feasible",
        Verdict::Infeasible(_) => "infeasible",
        Verdict::Unknown => "unknown",
    }
}

fn stations_of(blockage: &Blockage, network: &Network) -> Vec<Station> {
    blockage.members.iter().map(|&member| network.stations[member]).collect()
}

fn list_of(blockage: &Blockage, network: &Network) -> String {
    stations_of(blockage, network).iter().map(Station::to_string).collect::<Vec<_>>().join(" ")
}

fn verdict_json(verdict: &Verdict, network: &Network) -> Value {
    let mut json = json!({ "verdict": word(verdict) });
    if let Verdict::Infeasible(blockage) = verdict {
        json["blocking_stations"] = stations_of(blockage, network).into();
        json["explanation"] = blockage.explanation(network).into();
    }
    json
}

fn inputs_json(question: &Question) -> Value {
    let entry = |source: &super::data::Source| {
        (source.role.to_owned(), json!({ "file": source.name, "sha256": source.sha256 }))
    };
    Value::Object(question.sources.iter().map(entry).collect())
}

pub fn write_bid(out: &mut dyn Write, bid: &Bid, network: &Network) -> io::Result<()> {
    write!(out, "s {} {}", word(&bid.verdict).to_uppercase(), bid.station)?;
    match &bid.verdict {
        Verdict::Infeasible(blockage) => {
            writeln!(out, " ({}: {})", blockage.explanation(network), list_of(blockage, network))
        }
        _ => writeln!(out),
    }
}

/// For a run that was stopped before it had read its files.
pub fn write_unread(out: &mut dyn Write, as_json: bool) -> io::Result<()> {
    if as_json {
        writeln!(out, "{}", json!({ "verdict": "unknown", "checked": null }))
    } else {
        writeln!(out, "s UNKNOWN")
    }
}

pub fn write_audit(
    out: &mut dyn Write,
    arguments: &Arguments,
    question: &Question,
    result: &Result<(bool, String), String>,
) -> io::Result<()> {
    let finding =
        result.as_ref().ok().map(|(is_feasible, what)| (if *is_feasible { "feasible" } else { "infeasible" }, what));
    if arguments.json {
        let (verdict, reason) = (finding.map_or("unknown", |(verdict, _)| verdict), result.as_ref().err());
        return writeln!(
            out,
            "{}",
            json!({ "verdict": verdict, "verified": result.is_ok(), "reason": reason, "inputs": inputs_json(question) })
        );
    }
    if let Some((verdict, what)) = finding.filter(|_| !arguments.quiet) {
        writeln!(out, "c {what}\nc the question is {verdict}")?;
    }
    writeln!(out, "s {}VERIFIED", if result.is_ok() { "" } else { "NOT " })
}

impl Findings<'_> {
    fn describe_question(&self) -> String {
        let Question { domains, constraints, .. } = self.question;
        let channels = match self.question.channels() {
            0 => "no channel".to_owned(),
            channels => format!("channels {}", describe_channels(channels)),
        };
        let rows = counted(constraints.rows.len(), &format!("{} interference row", constraints.dialect.name()));
        format!("{} on {channels}, under {rows}", counted(domains.len(), "station"))
    }

    fn describe_check(&self) -> String {
        match &self.outcome.verdict {
            Verdict::Feasible => "checked the plan against every row".to_owned(),
            Verdict::Infeasible(blockage) => {
                format!("checked each clause against the rows, and a proof of {}", counted(blockage.lemmas, "lemma"))
            }
            Verdict::Unknown => "no answer: the search was stopped".to_owned(),
        }
    }

    /// None unless bids were heard.
    fn describe_bids(&self) -> Option<String> {
        let listed = self.question.bids.as_ref().filter(|_| matches!(self.outcome.verdict, Verdict::Feasible))?.len();
        let [kept, refused] = ["feasible", "infeasible"]
            .map(|wanted| self.outcome.bids.iter().filter(|bid| word(&bid.verdict) == wanted).count());
        Some(format!(
            "{}: {kept} kept, {refused} refused, {} undecided",
            counted(listed, "bid"),
            listed - kept - refused
        ))
    }

    pub fn write(&self, out: &mut dyn Write, quiet: bool) -> io::Result<()> {
        let (verdict, bids) = (&self.outcome.verdict, self.describe_bids());
        if !quiet {
            writeln!(
                out,
                "c {}\nc {} in {:.2} s",
                self.describe_question(),
                self.describe_check(),
                self.time.as_secs_f64()
            )?;
            bids.iter().try_for_each(|summary| writeln!(out, "c {summary}"))?;
        }
        if bids.is_some() {
            return Ok(());
        }
        writeln!(out, "s {}", word(verdict).to_uppercase())?;
        if let Verdict::Infeasible(blockage) = verdict {
            if !quiet {
                writeln!(out, "c {}:", blockage.explanation(self.network))?;
            }
            writeln!(out, "v {}", list_of(blockage, self.network))?;
        }
        self.outcome.plan.iter().try_for_each(|(station, channel)| writeln!(out, "v {station} {channel}"))
    }

    pub fn to_json(&self) -> Value {
        let Outcome { verdict, bids, plan } = self.outcome;
        let mut json = verdict_json(verdict, self.network);
        json["checked"] = match verdict {
            Verdict::Feasible => "assignment".into(),
            Verdict::Infeasible(_) => "proof".into(),
            Verdict::Unknown => Value::Null,
        };
        if matches!(verdict, Verdict::Feasible) {
            json["assignment"] =
                Value::Object(plan.iter().map(|(station, &channel)| (station.to_string(), channel.into())).collect());
        }
        if self.question.bids.is_some() {
            let entry = |bid: &Bid| {
                let mut entry = verdict_json(&bid.verdict, self.network);
                entry["station"] = bid.station.into();
                entry
            };
            json["bids"] = bids.iter().map(entry).collect();
        }
        json["stations"] = self.question.domains.len().into();
        json["channels"] = each_channel(self.question.channels()).collect();
        json["dialect"] = self.question.constraints.dialect.name().into();
        json["inputs"] = inputs_json(self.question);
        json["seconds"] = json!({ "total": self.time.as_secs_f64() });
        json
    }
}
