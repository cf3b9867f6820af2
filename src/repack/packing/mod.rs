//! Deciding whether stations fit. One thread looks for a plan, from the one so far. If that takes more than a moment, a
//! second looks for a refutation where the first keeps failing, and whichever succeeds stops the other.

mod blockage;
mod encoding;
mod minimal;
mod network;
mod refuter;
mod search;
mod suspects;

use std::cmp::Reverse;
use std::sync::{Arc, Mutex};

use super::channels::{Assignment, Channel};
use crate::control::lock;
use crate::{Control, SolverError, SolverOptions};
use blockage::refute;
pub use blockage::{Blockage, Evidence};
pub use encoding::Encoding;
pub use minimal::minimise;
pub use network::Network;
use refuter::Refuter;
use search::Search;
pub use search::{Layout, NOWHERE};

/// Most bids need fewer moves than this, and no second thread.
const FIRST_MOVES: u64 = 5_000;
/// Between two looks at the other thread and the clock.
const MOVES_PER_TURN: u64 = 2_000;

pub enum Verdict {
    Feasible(Layout),
    Infeasible(Blockage),
    Unknown,
}

/// What the two threads tell each other.
struct Notes {
    /// By station: how often the search for a plan has evicted it.
    heat: Vec<u64>,
    /// A plan for the stations round the trouble, for the search to go on from.
    proposal: Option<Layout>,
}

/// Places those of `members` that can be without moving another: on their `previous` channels if those are free, and
/// otherwise on the lowest that is. Says whether all are placed.
pub fn settle(network: &Network, layout: &mut [Channel], members: &[usize], previous: &Assignment) -> bool {
    let mut waiting = Vec::from_iter(members.iter().copied().filter(|&member| layout[member] == NOWHERE));
    let wanted =
        |station: usize| previous.get(&network.stations[station]).and_then(|&own| 1u128.checked_shl(own.into()));
    waiting.retain(|&station| !network.place(layout, station, wanted(station).unwrap_or(0)));
    waiting.sort_by_key(|&station| Reverse(network.links[station].len()));
    waiting.retain(|&station| !network.place(layout, station, !0));
    waiting.is_empty()
}

/// `start` places some of `members`, without interference.
pub fn pack(
    network: &Network,
    members: &[usize],
    start: &[Channel],
    options: &SolverOptions,
) -> Result<Verdict, SolverError> {
    let stranded = Vec::from_iter(members.iter().copied().filter(|&member| network.domains[member] == 0));
    if !stranded.is_empty() {
        return Ok(match refute(network, &stranded, &SolverOptions::default())? {
            Verdict::Infeasible(blockage) => Verdict::Infeasible(Blockage { members: stranded, ..blockage }),
            other => other,
        });
    }
    let mut search = Search::new(network, members, start, options.search.seed);
    if options.control.is_stopped() {
        return Ok(Verdict::Unknown);
    } else if search.run(FIRST_MOVES) {
        return Ok(Verdict::Feasible(search.layout()));
    }
    let notes = Mutex::new(Notes { heat: search.heat.clone(), proposal: None });
    let race = SolverOptions { control: Arc::new(Control::default()), ..options.clone() };
    std::thread::scope(|scope| {
        let refuting = std::thread::Builder::new().spawn_scoped(scope, || {
            let _ending = Ending(&race.control);
            Refuter::new(network, members, start, &notes, &race).run()
        });
        let refuting = refuting.map_err(SolverError::NoThread)?;
        let plan = find_plan(search, members, &notes, [&options.control, &race.control]);
        let refutation = refuting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(plan.map_or(refutation, Verdict::Feasible))
    })
}

/// Stops the other thread, also after a panic.
struct Ending<'a>(&'a Control);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

fn find_plan(mut search: Search, members: &[usize], notes: &Mutex<Notes>, controls: [&Control; 2]) -> Option<Layout> {
    let [caller, race] = controls;
    let _ending = Ending(race);
    while !caller.is_stopped() && !race.is_stopped() {
        if search.run(MOVES_PER_TURN) {
            return Some(search.layout());
        }
        caller.publish(&race.statistics());
        let mut notes = lock(notes);
        notes.heat.clone_from(&search.heat);
        if let Some(proposal) = notes.proposal.take() {
            search.adopt(members, proposal);
        }
    }
    None
}
