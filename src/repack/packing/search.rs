//! Local search on a plan that is always free of interference but may leave stations out. A waiting station takes the
//! channel that evicts the least weight, and those that it evicts wait in turn, so one placement sets off a whole chain.
//! A station gains weight with each eviction, so the weights also show where the trouble lies.
//!
//! Left alone, a chain spreads and wrecks tight regions that had nothing to do with the trouble. So a station likes its
//! channel in the best plan so far, and the search goes back to that plan when too many wait.
//!
//! Only a waiting station needs scores, and reading its neighbours once is cheaper than updating them all at each move.

use std::collections::VecDeque;

use super::network::{Network, REACH};
use crate::repack::channels::{Channel, MAX_CHANNEL, each_channel};

/// By station: its channel, or [`NOWHERE`].
pub type Layout = Vec<Channel>;
pub const NOWHERE: Channel = 0;

/// By channel, with room for an offset on either side.
type Costs = [u32; 256];

const FIRST_WEIGHT: u32 = 4;
/// With more, the sum for a channel could overflow. The weights start afresh then.
const MAX_WEIGHT: u32 = 1 << 16;
/// How many more stations may wait than in the best plan.
const MAX_SETBACK: usize = 14;
/// After this many moves, a plan that is only as good replaces the best.
const DRIFT_MOVES: u64 = 2000;
/// For between this many moves and twice as many, a station does not evict another from the channel that it has lost.
const TABU_MOVES: u64 = 3;
/// A cost is multiplied by one of these, plus a random byte.
const AWAY: u64 = 512;
const HOME: u64 = 320;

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
    /// By station: all its evictions.
    pub heat: Vec<u64>,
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
            rules: std::iter::repeat_with(|| None).take(count).collect(),
            best: (seats.iter().map(|seat| seat.channel).collect(), waiting.clone()),
            seats,
            waiting,
            lost: vec![(NOWHERE, 0); count],
            moves: 0,
            best_move: 0,
            heat: vec![0; count],
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn layout(&self) -> Layout {
        self.seats.iter().map(|seat| seat.channel).collect()
    }

    /// Goes on from `proposal`, with the other `members` where they were if that is still free.
    pub fn adopt(&mut self, members: &[usize], mut proposal: Layout) {
        self.waiting.clear();
        for &member in members {
            let old = self.seats[member].channel;
            if proposal[member] == NOWHERE && !self.network.place(&mut proposal, member, 1 << old) {
                self.waiting.push_back(member);
            }
            self.seats[member].channel = proposal[member];
        }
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
            if self.waiting.len() < self.best.1.len() + usize::from(self.moves > self.best_move + DRIFT_MOVES) {
                (self.best, self.best_move) = ((self.layout(), self.waiting.clone()), self.moves);
            } else if self.waiting.len() > self.best.1.len() + MAX_SETBACK {
                self.seats.iter_mut().zip(&self.best.0).for_each(|(seat, &channel)| seat.channel = channel);
                self.waiting.clone_from(&self.best.1);
            }
        }
        self.waiting.is_empty()
    }

    /// Each cost is blurred a little, which keeps the search out of cycles.
    fn cheapest_channel(&mut self, station: usize, rules: &[Rule], costs: &mut Costs) -> Channel {
        let domain = self.network.domains[station];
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
        self.heat[station] += 1;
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
