//! The search for a refutation, in rounds of growing effort: cliques round the bidder, then its neighbours or the most
//! troubled region, and now and then all that is connected to it.

use std::cmp::Reverse;
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::blockage::refute;
use super::network::Network;
use super::search::NOWHERE;
use super::suspects::{Detective, Trial, overfull_part};
use super::{Notes, Verdict};
use crate::control::lock;
use crate::repack::channels::Channel;
use crate::{SolverError, SolverOptions};

/// The effort of the first round, which doubles with each further one.
const FIRST_CLIQUES: u64 = 30;
const FIRST_MOVES: u64 = 1_000;
const FIRST_CONFLICTS: u64 = 4_000;
/// A set that cannot be shrunk below this many stations is beyond the solver, or has a plan that takes longer to find.
const HOPELESS: usize = 80;
/// From this round on, every second one gives the solver a whole component, in case local search is the wrong tool.
const FIRST_WHOLE_ROUND: u32 = 7;

pub struct Refuter<'a> {
    detective: Detective<'a>,
    members: &'a [usize],
    notes: &'a Mutex<Notes>,
    options: &'a SolverOptions,
    seen_cliques: FxHashSet<Vec<usize>>,
    /// The smallest set that local search has not packed yet.
    suspect: Option<Vec<usize>>,
}

impl<'a> Refuter<'a> {
    pub(super) fn new(
        network: &'a Network,
        members: &'a [usize],
        start: &'a [Channel],
        notes: &'a Mutex<Notes>,
        options: &'a SolverOptions,
    ) -> Refuter<'a> {
        let random = fastrand::Rng::with_seed(!options.search.seed);
        let detective = Detective { network, start, random, control: &options.control };
        Refuter { detective, members, notes, options, seen_cliques: FxHashSet::default(), suspect: None }
    }

    pub fn run(mut self) -> Result<Verdict, SolverError> {
        let mut round = 0;
        while !self.options.control.is_stopped() {
            match self.take_round(round.min(40))? {
                Verdict::Unknown => round += 1,
                verdict => return Ok(verdict),
            }
        }
        Ok(Verdict::Unknown)
    }

    fn take_round(&mut self, round: u32) -> Result<Verdict, SolverError> {
        let (network, moves, ranked) = (self.detective.network, FIRST_MOVES << round, self.rank());
        if let Some(overfull) = self.try_cliques(&ranked, round) {
            return self.ask_solver(&overfull, round + 4);
        }
        let is_near = |&station: &usize| station == ranked[0] || network.link(ranked[0], station).is_some();
        let neighbourhood = Vec::from_iter(ranked.iter().copied().filter(is_near));
        let trial = match self.detective.try_out(&neighbourhood, moves) {
            Trial::Fits(_) => self.detective.region(&ranked, moves),
            failure => failure,
        };
        match trial {
            Trial::Fits(layout) => return Ok(Verdict::Feasible(layout)),
            Trial::Fails(region) => self.consider(region, moves),
        }
        if let Some(suspect) = self.suspect.take() {
            match self.detective.try_out(&suspect, 8 * moves) {
                Trial::Fits(layout) => lock(self.notes).proposal = Some(layout),
                Trial::Fails(_) => match self.ask_solver(&suspect, round)? {
                    Verdict::Feasible(layout) => lock(self.notes).proposal = Some(layout),
                    Verdict::Unknown => self.suspect = Some(suspect),
                    refutation => return Ok(refutation),
                },
            }
        }
        if round >= FIRST_WHOLE_ROUND && round % 2 == 1 {
            match self.ask_solver(&network.tight_component(self.members, &ranked), round)? {
                Verdict::Feasible(layout) => lock(self.notes).proposal = Some(layout),
                other => return Ok(other),
            }
        }
        Ok(Verdict::Unknown)
    }

    /// The members, with the most troubled first. A lone bidder is part of every blocking set, and so leads.
    fn rank(&self) -> Vec<usize> {
        let mut waiting = self.members.iter().filter(|&&member| self.detective.start[member] == NOWHERE);
        let bidder = waiting.next().filter(|_| waiting.next().is_none());
        let (heat, mut ranked) = (lock(self.notes).heat.clone(), self.members.to_vec());
        ranked.sort_by_key(|member| (Some(member) != bidder, Reverse(heat[*member])));
        ranked
    }

    /// Returns one that is overfull. One that fails for its adjacent channels may become the suspect.
    fn try_cliques(&mut self, ranked: &[usize], round: u32) -> Option<Vec<usize>> {
        let mut fresh = Vec::new();
        for _ in 0..FIRST_CLIQUES << round.min(3) {
            let mut clique = self.detective.clique(ranked);
            if let Some(overfull) = overfull_part(self.detective.network, &clique) {
                return Some(overfull);
            }
            clique.sort_unstable();
            fresh.extend(self.seen_cliques.insert(clique.clone()).then_some(clique));
        }
        for clique in fresh {
            if let Trial::Fails(clique) = self.detective.try_out(&clique, FIRST_MOVES << round.min(3)) {
                self.consider(clique, FIRST_MOVES << round.min(3));
                break;
            }
        }
        None
    }

    fn consider(&mut self, failing: Vec<usize>, moves: u64) {
        let shrunk = self.detective.shrink(failing, moves, HOPELESS);
        if shrunk.len() < HOPELESS && self.suspect.as_ref().is_none_or(|suspect| shrunk.len() < suspect.len()) {
            self.suspect = Some(shrunk);
        }
    }

    fn ask_solver(&self, stations: &[usize], round: u32) -> Result<Verdict, SolverError> {
        let (mut options, mut stations) = (self.options.clone(), stations.to_vec());
        options.search.conflict_limit = Some(FIRST_CONFLICTS << round);
        stations.sort_unstable();
        refute(self.detective.network, &stations, &options)
    }
}
