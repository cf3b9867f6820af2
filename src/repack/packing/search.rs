//! Local search on a plan that is always free of interference but may leave stations out. A waiting station takes the
//! channel that evicts the least weight, and those that it evicts wait in turn, so one placement sets off a whole chain.
//! A station gains weight with each eviction, so the weights also show where the trouble lies.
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

const FIRST_WEIGHT: u32 = 16;
/// With more, the sum for a channel could overflow. The weights start afresh then.
const MAX_EVICTIONS: u32 = 4000;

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
    /// By station, since the weights last started afresh.
    evictions: Vec<u32>,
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
        Search {
            network,
            is_member: network.membership(members),
            rules: std::iter::repeat_with(|| None).take(count).collect(),
            seats,
            waiting: members.iter().copied().filter(|&member| start[member] == NOWHERE).collect(),
            evictions: vec![0; count],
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
        let (mut best, mut noise) = (u64::MAX, self.random.u64(..));
        for channel in each_channel(domain) {
            noise = noise.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let blurred = u64::from(costs[usize::from(channel)]) * (knob("base", 512) + (noise >> 56)) + (noise >> 56);
            best = best.min(blurred << 8 | u64::from(channel));
        }
        best as Channel
    }

    fn evict(&mut self, station: usize) {
        if self.evictions[station] >= (knob("max", MAX_EVICTIONS.into()) as u32) {
            self.evictions.fill(0);
            self.seats.iter_mut().for_each(|seat| seat.weight = FIRST_WEIGHT);
        }
        self.evictions[station] += 1;
        self.heat[station] += 1;
        let weight = FIRST_WEIGHT as f32 * (1.0 + (self.evictions[station] as f32).powf(knob("pow", 120) as f32 / 100.0));
        self.seats[station] = Seat { weight: weight as u32, channel: NOWHERE };
        self.waiting.push_back(station);
    }

    fn rules_of(&self, station: usize) -> Box<[Rule]> {
        let links = self.network.links[station].iter().filter(|link| self.is_member[link.neighbour]);
        let rules = links.flat_map(|link| {
            (-REACH..=REACH).map(|distance| (distance, link.theirs_at(distance))).filter(|&(_, theirs)| theirs != 0).map(
                |(distance, theirs)| Rule {
                    theirs: [theirs as u64, (theirs >> 64) as u64],
                    neighbour: link.neighbour as u32,
                    offset: -distance as i8,
                },
            )
        });
        rules.collect()
    }
}

// TMP
#[inline]
pub fn knob(name: &'static str, default: u64) -> u64 {
    static K: std::sync::LazyLock<[u64; 8]> = std::sync::LazyLock::new(|| {
        ["base", "max", "pow", "probe", "conf", "log", "again", "tries"].map(|n| std::env::var(n).map_or(u64::MAX, |v| v.parse().unwrap()))
    });
    let i = match name { "base" => 0, "max" => 1, "pow" => 2, "probe" => 3, "conf" => 4, "log" => 5, "again" => 6, _ => 7 };
    if K[i] == u64::MAX { default } else { K[i] }
}
