//! Small sets of stations that seem not to fit. Local search is the judge: it packs a small set at once if it can, and
//! costs far less than the solver, which then has only to confirm.

use std::cmp::Reverse;

use super::network::Network;
use super::search::{Layout, Search};
use crate::Control;
use crate::repack::channels::{Channel, Channels, MAX_CHANNEL, each_channel};

const FIRST_REGION: usize = 12;

pub struct Detective<'a> {
    pub network: &'a Network,
    /// The plan so far, from which every trial starts.
    pub start: &'a [Channel],
    pub random: fastrand::Rng,
    pub control: &'a Control,
}

pub enum Trial {
    Fits(Layout),
    /// The stations, with the most troubled first.
    Fails(Vec<usize>),
}

impl Detective<'_> {
    pub fn try_out(&mut self, members: &[usize], moves: u64) -> Trial {
        let mut search = Search::new(self.network, members, self.start, self.random.u64(..));
        if (0..moves.div_ceil(256)).take_while(|_| !self.control.is_stopped()).any(|_| search.run(256)) {
            return Trial::Fits(search.layout());
        }
        let mut members = members.to_vec();
        members.sort_by_key(|&member| Reverse(search.heat[member]));
        Trial::Fails(members)
    }

    /// Stations that all interfere, gathered round the first of `ranked` with a liking for the early ones.
    pub fn clique(&mut self, ranked: &[usize]) -> Vec<usize> {
        let (mut clique, mut candidates) = (Vec::new(), ranked.to_vec());
        let mut next = ranked.first().copied();
        while let Some(station) = next {
            clique.push(station);
            candidates.retain(|&other| {
                other != station
                    && self.network.link(station, other).is_some()
                    && self.network.keeps_apart(station, other)
            });
            let position = (0..).take_while(|_| self.random.bool()).count() % candidates.len().max(1);
            next = candidates.get(position).copied();
        }
        clique
    }

    /// The shortest start of `ranked` that fails, in growing steps, or else a plan for all.
    pub fn region(&mut self, ranked: &[usize], moves: u64) -> Trial {
        let mut size = FIRST_REGION;
        loop {
            match self.try_out(&ranked[..size.min(ranked.len())], moves) {
                Trial::Fits(_) if size < ranked.len() => size += size / 3,
                trial => return trial,
            }
        }
    }

    /// Drops the calmest stations, many at a time at first, as long as the rest still fails. It does not try them one
    /// by one while more than twice `hopeless` are left.
    pub fn shrink(&mut self, mut failing: Vec<usize>, moves: u64, hopeless: usize) -> Vec<usize> {
        let (mut needed, mut step) = (Vec::new(), failing.len() / 4);
        while !failing.is_empty() && !self.control.is_stopped() {
            step = step.clamp(1, failing.len());
            match self.try_out(&[&needed, &failing[..failing.len() - step]].concat(), moves) {
                Trial::Fails(rest) => failing = rest.into_iter().filter(|station| !needed.contains(station)).collect(),
                Trial::Fits(_) if needed.len() >= hopeless || step < 8 && failing.len() > 2 * hopeless => break,
                Trial::Fits(_) if step > 1 => step /= 2,
                Trial::Fits(_) => needed.extend(failing.pop()),
            }
        }
        needed.extend(failing);
        needed
    }
}

/// A part of `clique` that has fewer channels than stations, by Hall's theorem.
pub fn overfull_part(network: &Network, clique: &[usize]) -> Option<Vec<usize>> {
    type Holders = [Option<usize>; MAX_CHANNEL as usize + 1];
    fn seat(network: &Network, station: usize, holders: &mut Holders, tried: &mut Channels) -> bool {
        while let Some(channel) = each_channel(network.domains[station] & !*tried).next() {
            *tried |= 1 << channel;
            if holders[usize::from(channel)].is_none_or(|holder| seat(network, holder, holders, tried)) {
                holders[usize::from(channel)] = Some(station);
                return true;
            }
        }
        false
    }
    let mut holders = [None; _];
    clique.iter().find_map(|&station| {
        let mut tried = 0;
        let is_seated = seat(network, station, &mut holders, &mut tried);
        let rivals = each_channel(tried).filter_map(|channel| holders[usize::from(channel)]);
        (!is_seated).then(|| rivals.chain([station]).collect())
    })
}
