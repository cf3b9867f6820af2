//! Deciding whether stations fit. Those that always can are set aside, and each component of the rest gets local search
//! from the plan so far. Where that fails, the solver tries the stations round the trouble first, and then ever more.

mod blockage;
mod encoding;
mod network;
mod placement;

use std::cmp::Reverse;

use super::channels::Assignment;
use crate::SolverError;
use crate::SolverOptions;
pub use blockage::Blockage;
use blockage::{Decision, decide};
pub use encoding::Encoding;
pub use network::Network;
use placement::Placement;

/// The first round's effort; it doubles with each further one, as does the number of suspects.
const MOVES_PER_STATION: u64 = 20;
const FIRST_MOVES: u64 = 5_000;
const FIRST_SUSPECTS: usize = 32;
const FIRST_CONFLICTS: u64 = 5_000;
/// The effort that may go into making a blocking set smaller.
const SHRINK_ATTEMPTS: usize = 8;
const SHRINK_CONFLICTS: u64 = 2_000;

pub enum Verdict {
    Feasible,
    Infeasible(Blockage),
    Unknown,
}

/// Keeps its plan from one question to the next.
pub struct Packer<'a> {
    network: &'a Network,
    placement: Placement<'a>,
}

impl<'a> Packer<'a> {
    pub fn new(network: &'a Network, seed: u64) -> Packer<'a> {
        Packer { network, placement: Placement::new(network, seed) }
    }

    /// Puts the `members` on their `previous` channels, as far as those are free.
    fn start_from(&mut self, members: &[usize], previous: &Assignment) {
        for &station in members {
            self.placement.settle(station, previous.get(&self.network.stations[station]).copied(), false);
        }
    }

    pub fn plan(&self) -> Assignment {
        let placed = self.network.stations.iter().zip(&self.placement.channels);
        placed.filter_map(|(&station, &channel)| Some((station, channel?))).collect()
    }

    /// The `members` that are not `new` are placed already. Unless all fit, the plan stays as it was.
    pub fn pack(
        &mut self,
        members: &[usize],
        new: &[usize],
        previous: &Assignment,
        options: &SolverOptions,
    ) -> Result<Verdict, SolverError> {
        self.start_from(new, previous);
        let (placement, mut waiting) = (&mut self.placement, new.to_vec());
        waiting.retain(|&station| placement.channels[station].is_none());
        waiting.sort_by_key(|&station| Reverse(self.network.links[station].len()));
        waiting.retain(|&station| !placement.settle(station, None, true));
        if waiting.is_empty() {
            return Ok(Verdict::Feasible);
        }
        placement.forget_weights();
        let before = placement.clone();
        let (aside, components) = self.network.decompose(members);
        aside.iter().for_each(|&station| placement.remove(station));
        let verdict = self.pack_components(components, options)?;
        if matches!(verdict, Verdict::Feasible) {
            aside
                .into_iter()
                .rev()
                .for_each(|station| _ = self.placement.settle(station, before.channels[station], true));
        } else {
            self.placement = before;
            new.iter().for_each(|&station| self.placement.remove(station));
        }
        Ok(verdict)
    }

    /// The components take turns, since one "no" settles the question.
    fn pack_components(&mut self, mut open: Vec<Vec<usize>>, options: &SolverOptions) -> Result<Verdict, SolverError> {
        let mut round = 0;
        while !open.is_empty() {
            let is_last = open.len() == 1;
            for component in std::mem::take(&mut open) {
                match self.attempt(&component, round, is_last, options)? {
                    Verdict::Feasible => {}
                    Verdict::Infeasible(blockage) => return self.shrink(blockage, options).map(Verdict::Infeasible),
                    Verdict::Unknown if options.control.is_stopped() => return Ok(Verdict::Unknown),
                    Verdict::Unknown => open.push(component),
                }
            }
            round = (round + 1).min(30);
        }
        Ok(Verdict::Feasible)
    }

    fn attempt(
        &mut self,
        component: &[usize],
        round: u32,
        is_last: bool,
        options: &SolverOptions,
    ) -> Result<Verdict, SolverError> {
        let moves = (FIRST_MOVES + MOVES_PER_STATION * component.len() as u64) << (2 * round).min(round + 3);
        if self.placement.search(component, moves, || options.control.is_stopped()) {
            return Ok(Verdict::Feasible);
        }
        let mut suspects = component.to_vec();
        suspects.sort_by_key(|&station| (self.network.domains[station] != 0, Reverse(self.placement.weights[station])));
        suspects.truncate(FIRST_SUSPECTS << round);
        suspects.sort_unstable();
        // Once the whole has had a turn with a limit, starting over would only waste the solver's work.
        let is_final = is_last && round > 2 && FIRST_SUSPECTS << (round - 1) >= component.len();
        let limited = with_conflict_limit(options, (!is_final).then_some(FIRST_CONFLICTS << round));
        Ok(match decide(self.network, &suspects, &limited)? {
            Decision::Blocked(blockage) => Verdict::Infeasible(blockage),
            Decision::Open => Verdict::Unknown,
            Decision::Fits(assignment) if self.take_over(component, &assignment, moves, options) => Verdict::Feasible,
            Decision::Fits(_) => Verdict::Unknown,
        })
    }

    /// Moves some stations to the solver's channels, and lets local search fit the others round them.
    fn take_over(&mut self, component: &[usize], assignment: &Assignment, moves: u64, options: &SolverOptions) -> bool {
        let others = self.plan();
        component.iter().for_each(|&station| self.placement.remove(station));
        self.start_from(component, assignment);
        let waiting: Vec<usize> =
            component.iter().copied().filter(|&station| self.placement.channels[station].is_none()).collect();
        self.start_from(&waiting, &others);
        self.placement.search(component, moves, || options.control.is_stopped())
    }

    /// Tries the stations on their own, and then without each of those that have fewest neighbours among them.
    fn shrink(&self, mut blockage: Blockage, options: &SolverOptions) -> Result<Blockage, SolverError> {
        let (options, mut needed) = (with_conflict_limit(options, Some(SHRINK_CONFLICTS)), Vec::new());
        let mut attempts = 0;
        while attempts < SHRINK_ATTEMPTS && !blockage.is_overfull_clique(self.network) && !options.control.is_stopped()
        {
            let is_member = self.network.membership(&blockage.members);
            let company =
                |&station: &usize| self.network.links[station].iter().filter(|link| is_member[link.neighbour]).count();
            let Some(spared) =
                blockage.members.iter().copied().filter(|station| !needed.contains(station)).min_by_key(company)
            else {
                break;
            };
            let rest: Vec<usize> = blockage.members.iter().copied().filter(|&station| station != spared).collect();
            if Placement::new(self.network, options.search.seed).search(&rest, FIRST_MOVES, || false) {
                needed.push(spared);
                continue;
            }
            attempts += 1;
            match decide(self.network, &rest, &options)? {
                Decision::Blocked(smaller) => blockage = smaller,
                _ => needed.push(spared),
            }
        }
        Ok(blockage)
    }
}

fn with_conflict_limit(options: &SolverOptions, limit: Option<u64>) -> SolverOptions {
    let mut options = options.clone();
    options.search.conflict_limit = limit;
    options
}
