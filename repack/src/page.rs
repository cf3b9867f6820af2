//! The HTML report: one file, with no script and nothing to fetch.

use std::f64::consts::TAU;

use certsat_draw::head;
use maud::{DOCTYPE, Markup, html};

use super::audit::Audit;
use super::channels::{Channel, ChannelSet, Channels, MAX_CHANNEL};
use super::outcome::{Bid, BlockingSet, Outcome, Verdict};
use super::question::Question;

const STYLE: &str = include_str!("page.css");
/// Further refusals are only listed, since each graph adds some ten kilobytes.
const MAX_GRAPHS: usize = 100;
/// A graph of more stations shows nothing but ink.
const MAX_DRAWN: usize = 60;

fn sentence(text: &str) -> String {
    format!("{}{}.", text[..1].to_uppercase(), &text[1..])
}

fn inputs(question: &Question) -> Markup {
    html! {
        h2 { "Inputs" }
        table {
            tr { th { "Role" } th { "File" } th { "SHA-256" } }
            @for source in question.sources() {
                tr { td { (source.role) } td.long { (source.name) } td.long { code { (source.sha256) } } }
            }
        }
    }
}

impl Audit {
    /// A self-contained page with each verdict that the audit of `question` has confirmed.
    pub fn html(&self, question: &Question) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head("Repacking: audit", STYLE))
                body {
                    h1.feasible { "Verified." }
                    p { (sentence(&question.to_string())) " " (sentence(&self.to_string())) }
                    @if !self.bids.is_empty() {
                        (course(&Vec::from_iter(self.bids.iter().map(|bid| bid.word()))))
                        h2 { "Bids" }
                        table {
                            tr { th { "Station" } th { "Verdict" } th { "Remark" } th { "Blocking stations" } }
                            @for bid in &self.bids {
                                tr {
                                    td { (bid.station) }
                                    td class=(bid.word()) { (bid.word()) }
                                    td { (bid.remark().unwrap_or_default()) }
                                    td { @for station in &bid.blocking { (station) " " } }
                                }
                            }
                        }
                    }
                    (inputs(question))
                }
            }
        };
        page.into_string()
    }
}

/// Draws for each verdict a line of how many bids have had it so far.
fn course(verdicts: &[&str]) -> Markup {
    const WIDTH: usize = 800;
    const HEIGHT: usize = 240;
    let words = ["feasible", "infeasible", "unknown"];
    let count = |word: &str, heard: usize| verdicts[..heard].iter().filter(|&&verdict| verdict == word).count();
    let highest = words.map(|word| count(word, verdicts.len())).into_iter().max().unwrap_or(0).max(1);
    let (x, y) = (|heard: usize| heard * WIDTH / verdicts.len(), |total: usize| HEIGHT - total * HEIGHT / highest);
    let points = |word: &str| {
        let heard = (0..verdicts.len()).step_by(verdicts.len().div_ceil(WIDTH)).chain([verdicts.len()]);
        String::from_iter(heard.map(|heard| format!("{},{} ", x(heard), y(count(word, heard)))))
    };
    html! {
        h2 { "Course of the auction" }
        svg.course viewBox={ "-70 -12 " (WIDTH + 100) " " (HEIGHT + 62) } role="img" aria-label="Verdicts so far, bid by bid" {
            path.axes d={ "M0 0V" (HEIGHT) "H" (WIDTH) } {}
            @for heard in [0, verdicts.len() / 2, verdicts.len()] { text x=(x(heard)) y=(HEIGHT + 14) { (heard) } }
            @for total in [0, highest / 2, highest] { text x="-24" y=(y(total)) { (total) } }
            text x=(WIDTH / 2) y=(HEIGHT + 36) { "Bids heard" }
            text transform={ "translate(-58 " (HEIGHT / 2) ") rotate(-90)" } { "Bids with each verdict" }
            @for word in words { polyline class=(word) points=(points(word)) {} }
        }
        p.legend {
            @for (word, name) in words.into_iter().zip(["kept", "refused", "undecided"]) {
                span class=(word) { "\u{2501} " (count(word, verdicts.len())) " " (name) } " "
            }
        }
    }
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
                    @if let Some(lowest) = &self.lowest { p { (sentence(&lowest.to_string())) } }
                    @if !self.bids.is_empty() { (course(&Vec::from_iter(self.bids.iter().map(|bid| bid.verdict.word())))) }
                    @match verdict {
                        Verdict::Feasible => (self.plan_table()),
                        Verdict::Infeasible(blockage) => (self.blockage(blockage, None)),
                        Verdict::Unknown => {}
                    }
                    @if let Some((top, blockage)) = self.lowest.as_ref().and_then(|lowest| lowest.refuted.as_ref()) {
                        (self.blockage(blockage, Some(*top)))
                    }
                    @if !self.bids.is_empty() { (self.bid_table()) }
                    (inputs(&self.question))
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
            h2 { "Channel plan" @if let Some(lowest) = &self.lowest { ", with channels up to " (lowest.top) } }
            table {
                tr { th { "Channel" } th { "Load" } th { "From 0 to " (fullest) } th { "Stations" } }
                @for channel in self.question.channels().iter().filter(|&own| self.lowest.as_ref().is_none_or(|lowest| own <= lowest.top)) {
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

    /// `top` is the channel up to which they are blocked, if that is not the question's own.
    fn blockage(&self, blockage: &BlockingSet, top: Option<Channel>) -> Markup {
        let allowed = Channels::MAX >> (MAX_CHANNEL - top.unwrap_or(MAX_CHANNEL));
        let members = self.network.members(blockage.stations.iter().copied());
        html! {
            h2 { "Blocking stations" @if let Some(top) = top { ", with channels up to " (top) } }
            p { (sentence(&blockage.explanation)) }
            @if members.len() <= MAX_DRAWN {
                (self.graph(&members))
            }
            table {
                tr { th { "Station" } th { "Channels it could use" } }
                @for &member in &members {
                    tr { td { (self.network.stations[member]) } td { (ChannelSet(self.network.domains[member] & allowed)) } }
                }
            }
        }
    }

    /// Draws the stations on a circle, which suits a graph that is nearly complete.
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
            p.legend { "A line joins two stations that interfere; a coloured one, if they do so on adjacent channels too." }
        }
    }

    fn bid_table(&self) -> Markup {
        let is_small =
            |bid: &&Bid| matches!(&bid.verdict, Verdict::Infeasible(blocking) if blocking.stations.len() <= MAX_DRAWN);
        let refusals = self.bids.iter().filter(is_small);
        let drawn = Vec::from_iter(refusals.take(MAX_GRAPHS).map(|bid| bid.station));
        html! {
            h2 { "Bids" }
            table {
                tr { th { "Station" } th { "Verdict" } th { "Seconds" } th { "Reason" } }
                @for bid in &self.bids {
                    tr {
                        td { (bid.station) }
                        td class=(bid.verdict.word()) { (bid.verdict.word()) }
                        td { (format!("{:.3}", bid.time.as_secs_f64())) }
                        td {
                            @if let Verdict::Infeasible(blockage) = &bid.verdict {
                                @if drawn.contains(&bid.station) {
                                    details {
                                        summary { (blockage) }
                                        (self.graph(&self.network.members(blockage.stations.iter().copied())))
                                    }
                                } @else {
                                    details {
                                        summary { (blockage.explanation) }
                                        @for station in &blockage.stations { (station) " " }
                                    }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
