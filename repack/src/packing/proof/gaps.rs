//! The refutation of a [`GappedClique`]. A group leaves a *gap* on a channel if it occupies the one below, but not this
//! one. Each group leaves one somewhere, and no station or other gap can share it. So gaps are pigeons as stations are,
//! and the pigeonhole proof finds too many.

use certsat_engine::SolverError;
use certsat_solver::extended::{FALSE, Fact, Gate, Lit, Pigeon, Place, Premises, count_occupied_holes};

use super::certify::check_and_trim;
use super::sink::{Builder, LratSink, ban, demand};
use crate::audit::shared_proof::ProofSegment;
use crate::channels::{Channel, MAX_CHANNEL, each_channel};
use crate::packing::blockage::Blockage;
use crate::packing::gaps::GappedClique;
use crate::packing::network::Network;

/// These literals describe one group on one channel.
struct Usage {
    choices: Vec<Lit>,
    is_occupied: Gate,
    is_gap: Gate,
}

struct Group {
    /// This is the demand of any one of its stations.
    demand: Fact,
    channels: Vec<Usage>,
}

/// The stations are the first pigeons, and the groups' gaps follow.
struct StationsAndGaps {
    demands: Vec<Fact>,
    groups: Vec<Group>,
}

pub fn refute_gapped_clique(network: &Network, clique: &GappedClique) -> Result<Blockage, SolverError> {
    check_and_trim(network, write_clique_proof(network, clique))
}

/// The steps are not checked yet.
pub fn write_clique_proof(network: &Network, clique: &GappedClique) -> ProofSegment {
    let mut builder = Builder::new(LratSink::new(network));
    // The channel above the highest there can be has no bit.
    let top_gap = (clique.channels >> MAX_CHANNEL == 1).then_some(MAX_CHANNEL + 1);
    let channels = Vec::from_iter(each_channel(clique.channels | clique.channels << 1).chain(top_gap));
    let mut stations = clique.stations.clone();
    stations.sort_unstable();
    let mut pigeons = Vec::new();
    let mut premises = StationsAndGaps { demands: Vec::new(), groups: Vec::new() };
    for station in stations {
        let choices = builder.sink.choices(network, station);
        premises.demands.push(demand(&mut builder, &choices));
        pigeons.push(Pigeon { id: pigeons.len(), places: builder.sink.places(network, station, &channels) });
    }
    for members in &clique.groups {
        let group = Group::define(&mut builder, network, members, &channels);
        let gaps = group.channels.iter().map(|usage| usage.is_gap.output).enumerate();
        pigeons.push(Pigeon { id: pigeons.len(), places: gaps.filter(|&(_, gap)| gap != FALSE).collect() });
        premises.groups.push(group);
    }
    // This writes the empty clause, or else the check fails.
    count_occupied_holes(&mut builder, &pigeons, FALSE, &premises);
    builder.sink.segment
}

impl Group {
    fn define(builder: &mut Builder, network: &Network, members: &[usize], channels: &[Channel]) -> Group {
        let mut usages = Vec::<Usage>::new();
        for &channel in channels {
            let choices =
                Vec::from_iter(members.iter().filter_map(|&member| builder.sink.choice(network, member, channel)));
            let is_occupied = builder.or(&choices);
            let below = usages.last().map_or(FALSE, |usage| usage.is_occupied.output);
            usages.push(Usage { is_gap: builder.and(&[below, !is_occupied.output]), choices, is_occupied });
        }
        let choices = builder.sink.choices(network, members[0]);
        Group { demand: demand(builder, &choices), channels: usages }
    }

    /// Shows that the gap in `hole` excludes `choice`. That is one of the group's there, or excludes all those below.
    fn exclude(&self, hole: usize, choice: Lit, builder: &mut Builder) -> Fact {
        let [below, here] = [hole - 1, hole].map(|at| &self.channels[at]);
        let mut facts = here.is_gap.facts.clone();
        if here.choices.contains(&choice) {
            facts.extend(&here.is_occupied.facts);
        } else {
            facts.extend(below.choices.iter().map(|&lower| ban(builder, choice, lower)));
            facts.extend(&below.is_occupied.facts);
        }
        builder.prove(&[!here.is_gap.output, !choice], &facts)
    }
}

impl StationsAndGaps {
    fn group(&self, pigeon: usize) -> Option<&Group> {
        Some(&self.groups[pigeon.checked_sub(self.demands.len())?])
    }
}

impl Premises<LratSink> for StationsAndGaps {
    /// Without a gap, each empty channel has an empty one below it, and the group's stations would have none.
    fn at_least_one(&self, pigeon: usize, builder: &mut Builder) -> Fact {
        let Some(group) = self.group(pigeon) else { return self.demands[pigeon] };
        let gaps = Vec::from_iter(group.channels.iter().map(|usage| usage.is_gap.output));
        let gates = group.channels.iter().rev().flat_map(|usage| [&usage.is_occupied, &usage.is_gap]);
        builder.prove(&gaps, &Vec::from_iter(gates.flat_map(|gate| &gate.facts).copied().chain([group.demand])))
    }

    fn at_most_one(&self, hole: usize, later: Place, earlier: Place, builder: &mut Builder) -> Fact {
        match [later, earlier].map(|place| self.group(place.pigeon)) {
            [None, _] => ban(builder, later.literal, earlier.literal),
            [Some(group), None] => group.exclude(hole, earlier.literal, builder),
            [Some(group), Some(other)] => {
                let below = &other.channels[hole - 1];
                let mut facts =
                    Vec::from_iter(below.choices.iter().map(|&choice| group.exclude(hole, choice, builder)));
                facts.extend(below.is_occupied.facts.iter().chain(&other.channels[hole].is_gap.facts));
                builder.prove(&[!later.literal, !earlier.literal], &facts)
            }
        }
    }
}
