//! The HTML report: one file, with no script and nothing to fetch.

use std::f64::consts::TAU;

use maud::{DOCTYPE, Markup, html};

use super::channels::{Channel, ChannelSet};
use super::outcome::{BlockingSet, Outcome, Verdict};
use crate::draw::head;

const STYLE: &str = include_str!("page.css");

fn sentence(text: &str) -> String {
    format!("{}{}.", text[..1].to_uppercase(), &text[1..])
}

impl Outcome {
    /// A self-contained page with the verdict, the plan or the graph of the blocking stations, and the inputs.
    pub fn html(&self) -> String {
        let verdict = &self.verdict;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head(&format!("Repacking: {}", verdict.word()), STYLE))
                body {
                    h1 class=(verdict.word()) { (sentence(&self.describe_bids().unwrap_or_else(|| verdict.word().to_owned()))) }
                    p { (sentence(&self.question.to_string())) " " (sentence(&self.describe_check())) }
                    @match verdict {
                        Verdict::Feasible => (self.plan_table()),
                        Verdict::Infeasible(blockage) => (self.blockage(blockage)),
                        Verdict::Unknown => {}
                    }
                    @if !self.bids.is_empty() { (self.bid_table()) }
                    h2 { "Inputs" }
                    table {
                        tr { th { "Role" } th { "File" } th { "SHA-256" } }
                        @for source in self.question.sources() {
                            tr { td { (source.role) } td.long { (source.name) } td.long { code { (source.sha256) } } }
                        }
                    }
                }
            }
        };
        page.into_string()
    }

    fn plan_table(&self) -> Markup {
        let on = |wanted: Channel| {
            self.plan.iter().filter(move |&(_, &channel)| channel == wanted).map(|(station, _)| station)
        };
        let fullest = self.question.channels().iter().map(|channel| on(channel).count()).max().unwrap_or(0);
        html! {
            h2 { "Channel plan" }
            table {
                tr { th { "Channel" } th colspan="2" { "Load" } th { "Stations" } }
                @for channel in self.question.channels().iter() {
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

    fn blockage(&self, blockage: &BlockingSet) -> Markup {
        let members = Vec::from_iter(blockage.stations.iter().filter_map(|&station| self.network.index_of(station)));
        html! {
            h2 { "Blocking stations" }
            p { (sentence(&blockage.explanation)) }
            (self.graph(&members))
            p.legend { "A line joins two stations that interfere; a coloured one, if they do so on adjacent channels too." }
            table {
                tr { th { "Station" } th { "Channels it could use" } }
                @for &member in &members {
                    tr { td { (self.network.stations[member]) } td { (ChannelSet(self.network.domains[member])) } }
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

    fn bid_table(&self) -> Markup {
        html! {
            h2 { "Bids" }
            table {
                tr { th { "Station" } th { "Verdict" } th { "Reason" } }
                @for bid in &self.bids {
                    tr {
                        td { (bid.station) }
                        td class=(bid.verdict.word()) { (bid.verdict.word()) }
                        td {
                            @if let Verdict::Infeasible(blockage) = &bid.verdict {
                                (blockage)
                            }
                        }
                    }
                }
            }
        }
    }
}
