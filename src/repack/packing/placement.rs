//! Local search on a plan that is always free of interference but may leave stations out. A waiting station takes the
//! channel that evicts the least weight, and gains weight itself. So the weights also show where the trouble lies.

use super::network::Network;
use crate::repack::channels::{Channel, MAX_CHANNEL, each_channel};

const SLOTS: usize = MAX_CHANNEL as usize + 1;

#[derive(Clone)]
pub struct Placement<'a> {
    network: &'a Network,
    pub channels: Vec<Option<Channel>>,
    /// A station's weight changes only while it waits, which keeps `costs` right.
    pub weights: Vec<u64>,
    /// By station and channel: the weight of the stations that are in the way.
    costs: Vec<[u64; SLOTS]>,
    /// By station: the channel that it last lost.
    lost: Vec<Option<Channel>>,
    random: fastrand::Rng,
}

impl<'a> Placement<'a> {
    pub fn new(network: &'a Network, seed: u64) -> Placement<'a> {
        let count = network.stations.len();
        Placement {
            network,
            channels: vec![None; count],
            weights: vec![1; count],
            costs: vec![[0; SLOTS]; count],
            lost: vec![None; count],
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Puts a waiting station on `wanted` if that is free, or failing that on its lowest free channel if `or_any`.
    pub fn settle(&mut self, station: usize, wanted: Option<Channel>, or_any: bool) -> bool {
        let free =
            each_channel(self.network.domains[station]).filter(|&channel| self.costs[station][channel as usize] == 0);
        let channel =
            free.filter(|&channel| or_any || Some(channel) == wanted).min_by_key(|&channel| Some(channel) != wanted);
        channel.inspect(|&channel| self.place(station, channel)).is_some()
    }

    pub fn remove(&mut self, station: usize) {
        if let Some(channel) = self.channels[station].take() {
            self.spread(station, channel, self.weights[station].wrapping_neg());
        }
    }

    fn place(&mut self, station: usize, channel: Channel) {
        self.channels[station] = Some(channel);
        self.spread(station, channel, self.weights[station]);
    }

    fn spread(&mut self, station: usize, channel: Channel, change: u64) {
        for link in &self.network.links[station] {
            for excluded in each_channel(link.excluded_by(channel)) {
                let cost = &mut self.costs[link.neighbour][excluded as usize];
                *cost = cost.wrapping_add(change);
            }
        }
    }

    /// Makes up to `moves` moves to place all `members`, and says whether they are. It evicts only their neighbours.
    pub fn search(&mut self, members: &[usize], moves: u64, should_stop: impl Fn() -> bool) -> bool {
        let mut waiting: Vec<usize> =
            members.iter().copied().filter(|&station| self.channels[station].is_none()).collect();
        for step in 0..moves {
            if waiting.is_empty() || step % 1024 == 0 && should_stop() {
                break;
            }
            let station = waiting.swap_remove(self.random.usize(..waiting.len()));
            let Some(channel) = self.cheapest_channel(station) else { return false };
            for link in self.network.links[station].iter() {
                let in_the_way =
                    |&theirs: &Channel| theirs.abs_diff(channel) <= 2 && link.excluded_by(channel) >> theirs & 1 == 1;
                if let Some(theirs) = self.channels[link.neighbour].filter(in_the_way) {
                    self.remove(link.neighbour);
                    self.lost[link.neighbour] = Some(theirs);
                    self.weights[link.neighbour] += 1;
                    waiting.push(link.neighbour);
                }
            }
            self.place(station, channel);
        }
        waiting.is_empty()
    }

    /// Going straight back would only undo the last move.
    fn cheapest_channel(&mut self, station: usize) -> Option<Channel> {
        let rank = |&channel: &Channel| {
            let cost = self.costs[station][channel as usize];
            (cost > 0 && self.lost[station] == Some(channel), cost, self.random.u32(..))
        };
        each_channel(self.network.domains[station]).min_by_key(rank)
    }

    /// Starts the weights afresh, so that they speak of the next question only.
    pub fn forget_weights(&mut self) {
        for station in (0..self.weights.len()).filter(|&station| self.weights[station] > 1).collect::<Vec<_>>() {
            let channel = self.channels[station];
            self.remove(station);
            self.weights[station] = 1;
            channel.into_iter().for_each(|channel| self.place(station, channel));
        }
    }
}
