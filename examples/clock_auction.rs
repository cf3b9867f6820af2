//! A descending-clock auction, which buys out stations until the rest fit into fewer channels.
//!
//! The price falls. A station that values staying on the air above the price leaves the auction, and must then be given a
//! channel. Once a station can no longer be given one, it is frozen, and is paid the price of that moment.
//!
//! `cargo run --example clock_auction`

use std::path::Path;
use std::time::Duration;

use certsat::repack::{Assignment, Files, Options, Question, Repacker, Verdict};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let town = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/repack");
    let mut files = Files::new(town.join("Domain.csv"), town.join("Interference_Paired.csv"));
    files.channels = Some("14-16".parse()?);
    let question = Question::read(&files)?;
    let (mut repacker, mut plan) = (Repacker::new(&question, &Options::default())?, Assignment::new());
    let mut bidding = Vec::from_iter(question.stations().map(|(station, _)| station));
    let value_of = |station: u32| 10 + station * 37 % 80;

    for price in (0..=100).rev() {
        for station in std::mem::take(&mut bidding) {
            let together = Vec::from_iter(plan.keys().copied().chain([station]));
            let outcome = repacker.fits(&together, &plan, Some(Duration::from_secs(1)))?;
            match &outcome.verdict {
                Verdict::Feasible if price < value_of(station) => {
                    println!("at {price}, {station} stays on the air");
                    plan = outcome.plan;
                }
                Verdict::Feasible => bidding.push(station),
                Verdict::Infeasible(blocking) => println!("at {price}, {station} is bought: {blocking}"),
                _ => println!("at {price}, {station} is bought, as no plan was found in time"),
            }
        }
    }
    println!("plan: {plan:?}");
    Ok(())
}
