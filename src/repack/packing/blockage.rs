//! A certified "no": stations that cannot be packed together, with the proof.

use super::encoding::Encoding;
use super::network::Network;
use crate::SolverError;
use crate::SolverOptions;
use crate::checker::TrimmedProof;
use crate::queries::{Core, CoreAnswer, unsatisfiable_core};
use crate::repack::channels::{Assignment, Channels};
use crate::text::counted;

pub struct Blockage {
    /// The stations that the proof needs.
    pub members: Vec<usize>,
    /// The positions of the clauses that it needs.
    pub core: Vec<usize>,
    pub evidence: Box<(Encoding, TrimmedProof)>,
}

pub enum Decision {
    Fits(Assignment),
    Blocked(Blockage),
    Open,
}

/// Hands `members` to the solver.
pub fn decide(network: &Network, members: &[usize], options: &SolverOptions) -> Result<Decision, SolverError> {
    let encoding = Encoding::new(network, members);
    Ok(match unsatisfiable_core(&encoding.formula, options)? {
        CoreAnswer::Satisfiable(model) => Decision::Fits(encoding.assignment_of(&model)),
        CoreAnswer::Unknown => Decision::Open,
        CoreAnswer::Unsatisfiable(Core { positions, proof, .. }) => Decision::Blocked(Blockage {
            members: positions.iter().map_while(|&position| members.get(position).copied()).collect(),
            core: positions,
            evidence: Box::new((encoding, proof)),
        }),
    })
}

impl Blockage {
    pub fn channels(&self, network: &Network) -> Channels {
        self.members.iter().fold(0, |all, &station| all | network.domains[station])
    }

    /// Whether no two of the stations can share any channel.
    fn all_interfere(&self, network: &Network) -> bool {
        let cannot_share = |first: usize, second: usize| {
            network.domains[first] & network.domains[second]
                == network.link(first, second).map_or(0, |link| link.co_channel())
        };
        (0..self.members.len())
            .all(|end| self.members[..end].iter().all(|&first| cannot_share(first, self.members[end])))
    }

    /// Whether counting alone explains it.
    pub fn is_overfull_clique(&self, network: &Network) -> bool {
        self.members.len() > self.channels(network).count_ones() as usize && self.all_interfere(network)
    }

    pub fn explanation(&self, network: &Network) -> String {
        let (count, channels) = (self.members.len(), counted(self.channels(network).count_ones(), "channel"));
        let bans_adjacent_channels = |&first: &usize| {
            self.members
                .iter()
                .filter_map(|&second| network.link(first, second))
                .any(|link| link.bans_adjacent_channels())
        };
        if count == 1 {
            "this station can use none of the channels".to_owned()
        } else if self.is_overfull_clique(network) {
            format!("these {count} stations all interfere and have {channels} between them")
        } else if self.all_interfere(network) && self.members.iter().any(bans_adjacent_channels) {
            format!(
                "these {count} stations all interfere, some on adjacent channels too, and do not fit into {channels}"
            )
        } else {
            format!("these {count} stations cannot all be placed on the {channels} that they have between them")
        }
    }
}
