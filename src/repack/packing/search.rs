//! Local search on a plan that is always free of interference but may leave stations out. A waiting station takes the
//! channel that evicts the least weight, and those that it evicts wait in turn, so one placement sets off a whole chain.
//! A station gains weight with each eviction, so the chain learns to spare those that are hard to place.
//!
//! Left alone, a chain spreads and wrecks tight regions that had nothing to do with the trouble. So a station likes its
//! channel in the latest plan with the fewest waiting, and the search goes back to that plan when too many wait.
//!
//! Only a waiting station needs scores, and reading its neighbours once is cheaper than updating them all at each move.

use std::collections::VecDeque;

use super::network::{Network, REACH};
use crate::repack::channels::{Channel, Channels, MAX_CHANNEL, each_channel};

/// By station: its channel, or [`NOWHERE`].
pub type Layout = Vec<Channel>;
pub const NOWHERE: Channel = 0;

/// By channel, with room for an offset on either side.
type Costs = [u32; 256];

const FIRST_WEIGHT: u32 = 16;
/// With more, the sum for a channel could overflow. The weights start afresh then.
const MAX_WEIGHT: u32 = 1 << 16;
/// How many more stations may wait than in the best plan.
const MAX_SETBACK: usize = 8;
/// How many placements and evictions it may be away from that plan.
const MAX_DETOUR: usize = 1 << 20;
/// After this many moves without a plan as good as the best, one with two waiting may replace it.
const PATIENCE: u64 = 1000;
/// For between this many moves and twice as many, a station does not evict another from the channel that it has lost.
const TABU_MOVES: u64 = 3;
/// A cost is multiplied by one of these, plus a random byte.
const AWAY: u64 = 300;
const HOME: u64 = 210;

/// One neighbour's channels that each exclude the own channel at one distance from it.
struct Rule {
    theirs: [u64; 2],
    neighbour: u32,
    offset: i8,
}

#[derive(Clone, Copy)]
struct Seat {
    weight: u32,
    channel: Channel,
}

impl Rule {
    /// The own channel that is excluded, if the second part is 1.
    #[inline]
    fn effect(&self, seat: Seat) -> (Channel, u32) {
        let holds = self.theirs[usize::from(seat.channel / 64 % 2)] >> (seat.channel % 64) & 1;
        (seat.channel.wrapping_add_signed(self.offset), holds as u32)
    }
}

pub struct Search<'a> {
    network: &'a Network,
    is_member: Vec<bool>,
    domains: Vec<Channels>,
    /// By station: its rules with other members, from the first time that it waits.
    rules: Vec<Option<Box<[Rule]>>>,
    seats: Vec<Seat>,
    waiting: VecDeque<usize>,
    /// A plan with the fewest waiting stations, and those.
    best: (Layout, VecDeque<usize>),
    /// By station: the channel that it last lost, and the move from which it may fight for it again.
    lost: Vec<(Channel, u64)>,
    moves: u64,
    best_move: u64,
    /// The stations that may have moved since.
    moved: Vec<usize>,
    random: fastrand::Rng,
}

impl<'a> Search<'a> {
    /// Every member needs a channel in its domain. Those that `start` places must not interfere.
    pub fn new(network: &'a Network, members: &[usize], start: &[Channel], seed: u64) -> Search<'a> {
        let count = network.stations.len();
        let mut seats = vec![Seat { weight: FIRST_WEIGHT, channel: NOWHERE }; count];
        members.iter().for_each(|&member| seats[member].channel = start[member]);
        let waiting = VecDeque::from_iter(members.iter().copied().filter(|&member| start[member] == NOWHERE));
        Search {
            network,
            is_member: network.membership(members),
            domains: network.domains.clone(),
            rules: std::iter::repeat_with(|| None).take(count).collect(),
            best: (seats.iter().map(|seat| seat.channel).collect(), waiting.clone()),
            seats,
            waiting,
            lost: vec![(NOWHERE, 0); count],
            moves: 0,
            best_move: 0,
            moved: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn layout(&self) -> Layout {
        self.seats.iter().map(|seat| seat.channel).collect()
    }

    /// From now on each station is put only on those of its channels that are `open`.
    pub fn keep_to(&mut self, open: Vec<Channels>) {
        self.domains.iter_mut().zip(open).filter(|(own, open)| **own & open != 0).for_each(|(own, open)| *own &= open);
    }

    /// Makes up to `moves` moves, and says whether all members are placed.
    pub fn run(&mut self, moves: u64) -> bool {
        let mut costs = [0; 256];
        for _ in 0..moves {
            let Some(station) = self.waiting.pop_front() else { break };
            let rules = self.rules[station].take().unwrap_or_else(|| self.rules_of(station));
            let channel = self.cheapest_channel(station, &rules, &mut costs);
            if costs[usize::from(channel)] > 0 {
                for rule in &rules {
                    if rule.effect(self.seats[rule.neighbour as usize]) == (channel, 1) {
                        self.evict(rule.neighbour as usize);
                    }
                }
            }
            (self.seats[station].channel, self.rules[station]) = (channel, Some(rules));
            self.moves += 1;
            self.moved.push(station);
            self.compare_with_best();
        }
        self.waiting.is_empty()
    }

    fn compare_with_best(&mut self) {
        let (layout, waiting) = &mut self.best;
        let is_stuck = self.moves > self.best_move + PATIENCE;
        if self.waiting.len() <= waiting.len().max(2 * usize::from(is_stuck)) {
            self.moved.drain(..).for_each(|station| layout[station] = self.seats[station].channel);
            waiting.clone_from(&self.waiting);
            self.best_move = self.moves;
        } else if self.waiting.len() > waiting.len() + MAX_SETBACK || self.moved.len() > MAX_DETOUR {
            self.moved.drain(..).for_each(|station| self.seats[station].channel = layout[station]);
            self.waiting.clone_from(waiting);
        }
    }

    /// Each cost is blurred a little, which keeps the search out of cycles.
    fn cheapest_channel(&mut self, station: usize, rules: &[Rule], costs: &mut Costs) -> Channel {
        let domain = self.domains[station];
        costs[domain.trailing_zeros() as usize..=usize::from(MAX_CHANNEL) - domain.leading_zeros() as usize].fill(0);
        for rule in rules {
            let seat = self.seats[rule.neighbour as usize];
            let (channel, holds) = rule.effect(seat);
            costs[usize::from(channel)] = costs[usize::from(channel)].wrapping_add(seat.weight * holds);
        }
        let (mut best, mut noise, home) = (u64::MAX, self.random.u64(..), self.best.0[station]);
        let tabu = Some(self.lost[station]).filter(|lost| lost.1 > self.moves).map_or(NOWHERE, |lost| lost.0);
        for channel in each_channel(domain) {
            noise = noise.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let (cost, blur) = (u64::from(costs[usize::from(channel)]), noise >> 56);
            let blurred = if channel == home { cost * (HOME + blur) } else { cost * (AWAY + blur) + blur };
            best = best.min(u64::from(channel == tabu && cost > 0) << 63 | blurred << 8 | u64::from(channel));
        }
        best as Channel
    }

    fn evict(&mut self, station: usize) {
        let Seat { weight, channel } = self.seats[station];
        self.seats[station] = Seat { weight: weight + 1, channel: NOWHERE };
        if weight >= MAX_WEIGHT {
            self.seats.iter_mut().for_each(|seat| seat.weight = FIRST_WEIGHT);
        }
        self.lost[station] = (channel, self.moves + self.random.u64(TABU_MOVES..=2 * TABU_MOVES));
        self.moved.push(station);
        self.waiting.push_back(station);
    }

    fn rules_of(&self, station: usize) -> Box<[Rule]> {
        let links = self.network.links[station].iter().filter(|link| self.is_member[link.neighbour]);
        let rules = links.flat_map(|link| {
            (-REACH..=REACH)
                .map(|distance| (distance, link.theirs_at(distance)))
                .filter(|&(_, theirs)| theirs != 0)
                .map(|(distance, theirs)| Rule {
                    theirs: [theirs as u64, (theirs >> 64) as u64],
                    neighbour: link.neighbour as u32,
                    offset: -distance as i8,
                })
        });
        rules.collect()
    }
}
