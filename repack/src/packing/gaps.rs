//! Cliques that are too many for their channels because of the gaps between them. Stations on one mast may have
//! adjacent channels, but not next to those of a mast nearby. So the clique falls into such groups, and the channel
//! above the highest of each group stays empty: every group counts as one more station.

use certsat_solver::clique::{Candidates, Graph};

use super::network::Network;
use crate::channels::{Channels, each_channel};

/// A set has a bit for each of the stations round the centre.
type Set = u128;

/// This often, a part of the best clique so far is dropped and grown again.
const ROUNDS: u32 = 150;
const ROUNDS_PER_START: u32 = 30;

pub struct GappedClique {
    pub stations: Vec<usize>,
    /// No two stations can share a channel, and no two of different groups can have adjacent ones.
    pub groups: Vec<Vec<usize>>,
    /// The stations' channels, with those just above them, are fewer than stations and groups together.
    pub channels: Channels,
}

/// Returns how many stations and gaps these channels hold.
pub fn capacity(channels: Channels) -> u32 {
    channels.count_ones() + (channels & !(channels >> 1)).count_ones()
}

impl GappedClique {
    /// Returns none unless counting shows that `members` do not fit. It has no groups if the gaps need not be counted.
    pub fn of(network: &Network, members: &[usize]) -> Option<GappedClique> {
        let channels = members.iter().fold(0, |all, &member| all | network.domains[member]);
        let mut groups = Vec::<Vec<usize>>::new();
        for (index, &member) in members.iter().enumerate() {
            if network.domains[member] == 0 || !members[..index].iter().all(|&other| network.keeps_apart(member, other))
            {
                return None;
            }
            let is_close = |&other: &usize| !network.link(member, other).is_some_and(|link| link.keeps_spaced);
            let joined =
                Vec::from_iter(groups.extract_if(.., |group| group.iter().any(is_close)).flatten().chain([member]));
            groups.push(joined);
        }
        if members.len() > channels.count_ones() as usize {
            groups.clear();
        } else if members.len() + groups.len() <= capacity(channels) as usize {
            return None;
        }
        Some(GappedClique { stations: members.to_vec(), groups, channels })
    }
}

fn each(set: Set) -> impl Iterator<Item = usize> {
    each_channel(set).map(usize::from)
}

struct Vicinity {
    /// The centre comes first.
    stations: Vec<usize>,
    domains: Vec<Channels>,
    /// Two stations are neighbours here if they cannot share a channel.
    apart: Graph,
    /// For each station, this has those of its neighbours that may have an adjacent channel.
    close: Vec<Set>,
}

#[derive(Clone, Default)]
struct Clique {
    members: Set,
    groups: Vec<Set>,
    channels: Channels,
}

impl Clique {
    /// The excess is positive if the clique cannot be packed.
    fn excess(&self) -> i32 {
        self.members.count_ones() as i32 + self.groups.len() as i32 - capacity(self.channels) as i32
    }
}

impl Vicinity {
    /// If there are too many neighbours, those with bans on adjacent channels matter most.
    fn new(network: &Network, centre: usize, is_member: &[bool]) -> Vicinity {
        let mut links =
            Vec::from_iter(network.links[centre].iter().filter(|link| link.keeps_apart && is_member[link.neighbour]));
        links.sort_by_key(|link| !link.keeps_spaced);
        let neighbours = links.iter().map(|link| link.neighbour);
        let stations = Vec::from_iter([centre].into_iter().chain(neighbours).take(Set::BITS as usize));
        let mut apart = Graph::new(stations.len());
        let mut close = vec![0; stations.len()];
        for (at, &station) in stations.iter().enumerate() {
            for (other, &neighbour) in stations.iter().enumerate() {
                if let Some(link) = network.link(station, neighbour).filter(|link| link.keeps_apart) {
                    apart.add_arc(at, other);
                    close[at] |= Set::from(!link.keeps_spaced) << other;
                }
            }
        }
        Vicinity { domains: stations.iter().map(|&at| network.domains[at]).collect(), stations, apart, close }
    }

    fn add(&self, clique: &mut Clique, at: usize) {
        let joined = clique.groups.extract_if(.., |group| *group & self.close[at] != 0);
        let group = joined.fold(1 << at, |all, group| all | group);
        clique.groups.push(group);
        clique.members |= 1 << at;
        clique.channels |= self.domains[at];
    }

    fn clique_of(&self, members: Set) -> Clique {
        let mut clique = Clique::default();
        for at in each(members) {
            self.add(&mut clique, at);
        }
        clique
    }

    /// Adds the station that raises the excess most and leaves many candidates, for as long as one does not lower it.
    fn grow(&self, clique: &mut Clique, random: &mut fastrand::Rng) {
        let fits = |&other: &usize| each(clique.members).all(|at| self.apart.has_arc(at, other));
        let mut candidates = Candidates::new(&self.apart, (0..self.stations.len()).filter(fits));
        while clique.excess() <= 0 {
            let merit = |at: usize, degree: u32| {
                let joined = clique.groups.iter().filter(|&&group| group & self.close[at] != 0).count() as i32;
                let widening = capacity(clique.channels | self.domains[at]) - capacity(clique.channels);
                let gain = 2 - joined - widening as i32;
                (gain >= 0).then(|| 4 * gain + degree as i32 + random.i32(0..6))
            };
            let Some(best) = candidates.best(merit) else { return };
            self.add(clique, best);
            candidates.narrow_to(best);
        }
    }
}

/// Looks for such a clique that has `centre` and two groups or more.
pub fn gapped_clique_around(network: &Network, centre: usize, is_member: &[bool], seed: u64) -> Option<GappedClique> {
    let near = Vicinity::new(network, centre, is_member);
    let mut random = fastrand::Rng::with_seed(seed);
    let mut best = Clique::default();
    for round in 0..ROUNDS * u32::from(near.stations.len() > 1) {
        let is_start = round.is_multiple_of(ROUNDS_PER_START);
        let newcomer = random.usize(1..near.stations.len());
        let sample = if is_start { 0 } else { best.members & (random.u128(..) | random.u128(..)) };
        let kept: Set = each(sample).filter(|&at| near.apart.has_arc(newcomer, at)).map(|at| 1 << at).sum();
        let mut clique = near.clique_of(kept | 1 << newcomer | 1);
        near.grow(&mut clique, &mut random);
        if clique.excess() > 0 && clique.groups.len() > 1 {
            let stations = |&group: &Set| Vec::from_iter(each(group).map(|at| near.stations[at]));
            return Some(GappedClique {
                stations: stations(&clique.members),
                groups: clique.groups.iter().map(stations).collect(),
                channels: clique.channels,
            });
        } else if is_start || clique.excess() >= best.excess() {
            best = clique;
        }
    }
    None
}
