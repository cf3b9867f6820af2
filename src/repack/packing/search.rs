//! Local search on a plan that is always free of interference but may leave stations out. A waiting station takes the
//! channel that evicts the least weight, and those that it evicts wait in turn, so one placement sets off a whole chain.
//! A station gains weight with each eviction, so the chain learns to spare those that are hard to place.
//!
//! Left alone, a chain spreads and wrecks tight regions that had nothing to do with the trouble. So a station likes its
//! channel in the latest plan with the fewest waiting, and the search goes back to that plan when too many wait.
//!
//! Only a waiting station needs scores, and reading its neighbours once is cheaper than updating them all at each move.

use std::collections::VecDeque;

use super::network::{Network, REACH, shifted};
use crate::repack::channels::{Channel, Channels, each_channel};

/// By station: its channel, or [`NOWHERE`].
pub type Layout = Vec<Channel>;
pub const NOWHERE: Channel = 0;

/// The seat of a waiting station, which no offset brings near a channel.
const STANDING: Channel = 192;

const FIRST_WEIGHT: u32 = 16;
/// With more, the sum for a channel could overflow. The weights start afresh then.
const MAX_WEIGHT: u32 = 1 << 16;
/// How many more stations may wait than in the best plan.
const MAX_SETBACK: usize = 8;
/// How many placements and evictions it may be away from that plan.
const MAX_DETOUR: usize = 1 << 20;
/// For between this many moves and twice as many, a station does not evict another from the channel that it has lost.
const TABU_MOVES: u64 = 3;
/// A cost is multiplied by one of these, plus a random byte.
const AWAY: u64 = 300;
const HOME: u64 = 210;

/// The neighbours of a station that exclude it from the channel at one distance from their own.
struct Rules {
    offset: i8,
    /// Those that do so wherever they are, which is most.
    always: Box<[u32]>,
    /// The others, with the channels on which they do.
    sometimes: Box<[(u32, Channels)]>,
}

#[derive(Clone, Copy)]
struct Seat {
    weight: u32,
    channel: Channel,
}

/// By channel: the weight of the stations that are in the way, and one of them.
type Obstacles = [(u32, u32); 256];

/// Shows `visit` each neighbour with its weight and the channel that it excludes.
#[inline]
fn each_obstacle(rules: &[Rules], seats: &[Seat], mut visit: impl FnMut(u32, u32, Channel)) {
    for Rules { offset, always, sometimes } in rules {
        let holds = |&&(neighbour, on): &&(u32, Channels)| {
            on.checked_shr(seats[neighbour as usize].channel.into()).is_some_and(|rest| rest & 1 == 1)
        };
        always.iter().chain(sometimes.iter().filter(holds).map(|(neighbour, _)| neighbour)).for_each(|&neighbour| {
            let Seat { weight, channel } = seats[neighbour as usize];
            visit(neighbour, weight, channel.wrapping_add_signed(*offset));
        });
    }
}

fn seat_of(channel: Channel) -> Channel {
    if channel == NOWHERE { STANDING } else { channel }
}

pub struct Search<'a> {
    network: &'a Network,
    is_member: Vec<bool>,
    domains: Vec<Channels>,
    /// By station: its rules with other members, from the first time that it waits.
    rules: Vec<Option<Box<[Rules]>>>,
    seats: Vec<Seat>,
    waiting: VecDeque<usize>,
    /// The seats in the latest plan with the fewest waiting stations, and those.
    best: (Vec<Channel>, VecDeque<usize>),
    /// By station: the channel that it last lost, and the move from which it may fight for it again.
    lost: Vec<(Channel, u64)>,
    moves: u64,
    /// The stations that may have moved since.
    moved: Vec<usize>,
    random: fastrand::Rng,
}

impl<'a> Search<'a> {
    /// Every member needs a channel in its domain. Those that `start` places must not interfere.
    pub fn new(network: &'a Network, members: &[usize], start: &[Channel], seed: u64) -> Search<'a> {
        let count = network.stations.len();
        let mut seats = vec![Seat { weight: FIRST_WEIGHT, channel: STANDING }; count];
        members.iter().for_each(|&member| seats[member].channel = seat_of(start[member]));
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
            moved: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn layout(&self) -> Layout {
        self.seats.iter().map(|seat| if seat.channel == STANDING { NOWHERE } else { seat.channel }).collect()
    }

    /// From now on each station is put only on those of its channels that are `open`.
    pub fn keep_to(&mut self, open: Vec<Channels>) {
        self.domains.iter_mut().zip(open).filter(|(own, open)| **own & open != 0).for_each(|(own, open)| *own &= open);
    }

    /// Makes up to `moves` moves, and says whether all members are placed.
    pub fn run(&mut self, moves: u64) -> bool {
        let (mut obstacles, mut evicted) = ([(0, 0); 256], Vec::new());
        for _ in 0..moves {
            let Some(station) = self.waiting.pop_front() else { break };
            let rules = self.rules[station].take().unwrap_or_else(|| self.rules_of(station));
            let channel = self.cheapest_channel(station, &rules, &mut obstacles);
            match obstacles[usize::from(channel)] {
                (0, _) => {}
                (weight, only) if weight == self.seats[only as usize].weight => evicted.push(only),
                _ => each_obstacle(&rules, &self.seats, |own, _, excluded| {
                    evicted.extend((excluded == channel).then_some(own))
                }),
            }
            evicted.drain(..).for_each(|neighbour| self.evict(neighbour as usize));
            (self.seats[station].channel, self.rules[station]) = (channel, Some(rules));
            self.moves += 1;
            self.moved.push(station);
            self.compare_with_best();
        }
        self.waiting.is_empty()
    }

    fn compare_with_best(&mut self) {
        let (layout, waiting) = &mut self.best;
        if self.waiting.len() <= waiting.len() {
            self.moved.drain(..).for_each(|station| layout[station] = self.seats[station].channel);
            waiting.clone_from(&self.waiting);
        } else if self.waiting.len() > waiting.len() + MAX_SETBACK || self.moved.len() > MAX_DETOUR {
            self.moved.drain(..).for_each(|station| self.seats[station].channel = layout[station]);
            self.waiting.clone_from(waiting);
        }
    }

    /// Each cost is blurred a little, which keeps the search out of cycles.
    fn cheapest_channel(&mut self, station: usize, rules: &[Rules], obstacles: &mut Obstacles) -> Channel {
        let domain = self.domains[station];
        obstacles[domain.trailing_zeros() as usize..=domain.ilog2() as usize].fill((0, 0));
        each_obstacle(rules, &self.seats, |neighbour, weight, channel| {
            let entry = &mut obstacles[usize::from(channel)];
            *entry = (entry.0.wrapping_add(weight), neighbour);
        });
        let (mut best, mut noise, home) = (u64::MAX, self.random.u64(..), self.best.0[station]);
        let tabu = Some(self.lost[station]).filter(|lost| lost.1 > self.moves).map_or(NOWHERE, |lost| lost.0);
        for channel in each_channel(domain) {
            noise = noise.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let (cost, blur) = (u64::from(obstacles[usize::from(channel)].0), noise >> 56);
            let blurred = if channel == home { cost * (HOME + blur) } else { cost * (AWAY + blur) + blur };
            best = best.min(u64::from(channel == tabu && cost > 0) << 63 | blurred << 8 | u64::from(channel));
        }
        best as Channel
    }

    fn evict(&mut self, station: usize) {
        let Seat { weight, channel } = self.seats[station];
        self.seats[station] = Seat { weight: weight + 1, channel: STANDING };
        if weight >= MAX_WEIGHT {
            self.seats.iter_mut().for_each(|seat| seat.weight = FIRST_WEIGHT);
        }
        self.lost[station] = (channel, self.moves + self.random.u64(TABU_MOVES..=2 * TABU_MOVES));
        self.moved.push(station);
        self.waiting.push_back(station);
    }

    fn rules_of(&self, station: usize) -> Box<[Rules]> {
        let Network { links, domains, .. } = self.network;
        let at_distance = |distance: i32| {
            let (mut always, mut sometimes) = (Vec::new(), Vec::new());
            for link in links[station].iter().filter(|link| self.is_member[link.neighbour]) {
                match link.theirs_at(distance) {
                    0 => {}
                    on if on == domains[link.neighbour] & shifted(domains[station], distance) => {
                        always.push(link.neighbour as u32)
                    }
                    on => sometimes.push((link.neighbour as u32, on)),
                }
            }
            Rules { offset: -distance as i8, always: always.into(), sometimes: sometimes.into() }
        };
        (-REACH..=REACH).map(at_distance).filter(|rules| rules.always.len() + rules.sometimes.len() > 0).collect()
    }
}
