//! The HTML report: one file, with no script and nothing to fetch.

use std::f64::consts::TAU;

use maud::{DOCTYPE, Markup, html};

use super::{Findings, list_of, word};
use crate::cli::page::head;
use crate::cli::repack::data::{Channel, describe_channels, each_channel};
use crate::cli::repack::packing::{Blockage, Verdict};

const STYLE: &str = include_str!("page.css");

fn sentence(text: &str) -> String {
    format!("{}{}.", text[..1].to_uppercase(), &text[1..])
}

impl Findings<'_> {
    pub fn page(&self) -> String {
        let verdict = &self.outcome.verdict;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head(&format!("Repacking: {}", word(verdict)), STYLE))
                body {
                    h1 class=(word(verdict)) { (sentence(&self.describe_bids().unwrap_or_else(|| word(verdict).to_owned()))) }
                    p { (sentence(&self.describe_question())) " " (sentence(&self.describe_check())) }
                    @match verdict {
                        Verdict::Feasible => (self.plan()),
                        Verdict::Infeasible(blockage) => (self.blockage(blockage)),
                        Verdict::Unknown => {}
                    }
                    @if !self.outcome.bids.is_empty() { (self.bids()) }
                    h2 { "Inputs" }
                    table {
                        tr { th { "Role" } th { "File" } th { "SHA-256" } }
                        @for source in &self.question.sources {
                            tr { td { (source.role) } td.long { (source.name) } td.long { code { (source.sha256) } } }
                        }
                    }
                }
            }
        };
        page.into_string()
    }

    fn plan(&self) -> Markup {
        let on = |wanted: Channel| {
            self.outcome.plan.iter().filter(move |&(_, &channel)| channel == wanted).map(|(station, _)| station)
        };
        let fullest = each_channel(self.question.channels()).map(|channel| on(channel).count()).max().unwrap_or(0);
        html! {
            h2 { "Channel plan" }
            table {
                tr { th { "Channel" } th colspan="2" { "Load" } th { "Stations" } }
                @for channel in each_channel(self.question.channels()) {
                    tr {
                        td { (channel) }
                        td { (on(channel).count()) }
                        td { meter max=(fullest) value=(on(channel).count()) {} }
                        td { @for station in on(channel) { (station) " " } }
                    }
                }
            }
        }
    }

    fn blockage(&self, blockage: &Blockage) -> Markup {
        html! {
            h2 { "Blocking stations" }
            p { (sentence(&blockage.explanation(self.network))) }
            (self.graph(&blockage.members))
            p.legend { "A line joins two stations that interfere; a coloured one, if they do so on adjacent channels too." }
            table {
                tr { th { "Station" } th { "Channels it could use" } }
                @for &member in &blockage.members {
                    tr { td { (self.network.stations[member]) } td { (describe_channels(self.network.domains[member])) } }
                }
            }
        }
    }

    /// On a circle, which suits a graph that is nearly complete.
    fn graph(&self, members: &[usize]) -> Markup {
        const NODE: f64 = 26.0;
        let radius = (members.len() as f64 * NODE * 2.5 / TAU).max(4.0 * NODE);
        let centre = |index: usize| {
            let (across, up) = (TAU * index as f64 / members.len() as f64).sin_cos();
            ((radius * across).round(), (-radius * up).round())
        };
        let edge = (radius + NODE + 2.0).round();
        html! {
            svg viewBox={ (-edge) " " (-edge) " " (2.0 * edge) " " (2.0 * edge) } role="img" aria-label="Interference graph" {
                @for (second, &to) in members.iter().enumerate() {
                    @for (first, &from) in members[..second].iter().enumerate() {
                        @if let Some(link) = self.network.link(from, to) {
                            line.adjacent[link.bans_adjacent_channels()] x1=(centre(first).0) y1=(centre(first).1)
                                x2=(centre(second).0) y2=(centre(second).1) {}
                        }
                    }
                }
                @for (index, &member) in members.iter().enumerate() {
                    circle cx=(centre(index).0) cy=(centre(index).1) r=(NODE) {}
                    text x=(centre(index).0) y=(centre(index).1) { (self.network.stations[member]) }
                }
            }
        }
    }

    fn bids(&self) -> Markup {
        html! {
            h2 { "Bids" }
            table {
                tr { th { "Station" } th { "Verdict" } th { "Reason" } }
                @for bid in &self.outcome.bids {
                    tr {
                        td { (bid.station) }
                        td class=(word(&bid.verdict)) { (word(&bid.verdict)) }
                        td {
                            @if let Verdict::Infeasible(blockage) = &bid.verdict {
                                (blockage.explanation(self.network)) ": " (list_of(blockage, self.network))
                            }
                        }
                    }
                }
            }
        }
    }
}
