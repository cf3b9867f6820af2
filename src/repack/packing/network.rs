//! The interference graph of a question: stations by index, and the banned channel pairs between neighbours.

use rustc_hash::FxHashMap;

use crate::repack::channels::{Channel, Channels, Domains, Station, each_channel};
use crate::repack::data::{Constraints, Dialect, Row};

/// The farthest that two interfering channels are apart.
const REACH: i32 = 2;

/// Entry `REACH + d` has the own channels `c` that exclude the neighbour's channel `c + d`.
type Offsets = [Channels; 2 * REACH as usize + 1];

#[derive(Clone, Copy)]
pub struct Link {
    pub neighbour: usize,
    offsets: Offsets,
    /// The most own channels that one choice of the neighbour can take away.
    pub threat: u32,
}

pub struct Network {
    pub stations: Vec<Station>,
    pub domains: Vec<Channels>,
    /// By station, in the order of the neighbours.
    pub links: Vec<Vec<Link>>,
}

fn shifted(channels: Channels, by: i32) -> Channels {
    if by < 0 { channels >> -by } else { channels << by }
}

impl Link {
    /// The neighbour's channels that `own` excludes.
    #[inline]
    pub fn excluded_by(&self, own: Channel) -> Channels {
        let at = |(offset, channels): (i32, &Channels)| shifted(channels & 1 << own, offset);
        (-REACH..).zip(&self.offsets).map(at).fold(0, |all, one| all | one)
    }

    pub fn co_channel(&self) -> Channels {
        self.offsets[REACH as usize]
    }

    pub fn bans_adjacent_channels(&self) -> bool {
        (-REACH..).zip(self.offsets).any(|(offset, channels)| offset != 0 && channels != 0)
    }
}

/// What a row bans, as seen from its subject.
fn offsets_of(row: &Row, dialect: Dialect) -> Offsets {
    let (mut offsets, distance) = (Offsets::default(), i32::from(row.distance));
    if dialect == Dialect::Unabridged {
        offsets[(REACH + distance) as usize] = 1 << row.first;
        return offsets;
    }
    let range: Channels = (row.first..=row.second).map(|channel| 1 << channel).sum();
    for offset in 0..=distance {
        (0..=distance - offset).for_each(|slide| offsets[(REACH + offset) as usize] |= range << slide);
    }
    offsets
}

impl Network {
    pub fn new(constraints: &Constraints, question: &Domains) -> Network {
        let (stations, domains): (Vec<Station>, Vec<Channels>) = question.iter().unzip();
        let indices: FxHashMap<Station, usize> = stations.iter().copied().zip(0..).collect();
        let mut pairs = vec![FxHashMap::<usize, Offsets>::default(); stations.len()];
        for (row, &subject) in constraints.rows.iter().filter_map(|row| Some((row, indices.get(&row.subject)?))) {
            for (offset, own) in (-REACH..).zip(offsets_of(row, constraints.dialect)) {
                let targets = row.targets.iter().filter(|_| own & domains[subject] != 0);
                for &target in targets.filter_map(|target| indices.get(target)) {
                    let theirs = shifted(own & domains[subject], offset) & domains[target];
                    if theirs != 0 {
                        pairs[subject].entry(target).or_default()[(REACH + offset) as usize] |=
                            shifted(theirs, -offset);
                        pairs[target].entry(subject).or_default()[(REACH - offset) as usize] |= theirs;
                    }
                }
            }
        }
        let links_of = |(station, own): (usize, &FxHashMap<usize, Offsets>)| {
            let link = |(&neighbour, &offsets): (&usize, &Offsets)| {
                let back = Link { neighbour: station, offsets: pairs[neighbour][&station], threat: 0 };
                let threats = each_channel(domains[neighbour]).map(|channel| back.excluded_by(channel).count_ones());
                Link { neighbour, offsets, threat: threats.max().unwrap_or(0) }
            };
            let mut links: Vec<Link> = own.iter().map(link).collect();
            links.sort_unstable_by_key(|link| link.neighbour);
            links
        };
        Network { links: pairs.iter().enumerate().map(links_of).collect(), stations, domains }
    }

    pub fn index_of(&self, station: Station) -> Option<usize> {
        self.stations.binary_search(&station).ok()
    }

    pub fn link(&self, from: usize, to: usize) -> Option<&Link> {
        self.links[from].binary_search_by_key(&to, |link| link.neighbour).ok().map(|index| &self.links[from][index])
    }

    pub fn membership(&self, members: &[usize]) -> Vec<bool> {
        let mut is_member = vec![false; self.stations.len()];
        members.iter().for_each(|&member| is_member[member] = true);
        is_member
    }

    /// Sets aside, one after another, the stations that keep a channel whatever the rest do. Returns those in that
    /// order, and the connected components of what is left, smallest first.
    pub fn decompose(&self, members: &[usize]) -> (Vec<usize>, Vec<Vec<usize>>) {
        let mut is_left = self.membership(members);
        let mut threats = vec![0; self.stations.len()];
        for &station in members {
            threats[station] =
                self.links[station].iter().filter(|link| is_left[link.neighbour]).map(|link| link.threat).sum();
        }
        let (mut pending, mut aside) = (members.to_vec(), Vec::new());
        while let Some(station) = pending.pop() {
            if threats[station] < self.domains[station].count_ones() && std::mem::take(&mut is_left[station]) {
                aside.push(station);
                for neighbour in self.links[station].iter().map(|link| link.neighbour).filter(|&other| is_left[other]) {
                    threats[neighbour] -= self.link(neighbour, station).map_or(0, |link| link.threat);
                    pending.push(neighbour);
                }
            }
        }
        let mut components = Vec::new();
        for &start in members {
            let (mut component, mut next) = (Vec::from_iter(std::mem::take(&mut is_left[start]).then_some(start)), 0);
            while let Some(&station) = component.get(next) {
                let neighbours = self.links[station].iter().map(|link| link.neighbour);
                component.extend(neighbours.filter(|&neighbour| std::mem::take(&mut is_left[neighbour])));
                next += 1;
            }
            component.sort_unstable();
            components.extend((next > 0).then_some(component));
        }
        components.sort_by_key(Vec::len);
        (aside, components)
    }
}
