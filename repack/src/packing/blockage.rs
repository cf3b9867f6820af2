//! A certified "no": stations that cannot be packed together, with the proof.

use std::sync::Arc;

use certsat_checker::TrimmedProof;
use certsat_engine::queries::{CoreAnswer, unsatisfiable_core};
use certsat_engine::{SolverError, SolverOptions};
use certsat_proof_format::text::counted;

use super::encoding::Encoding;
use super::excerpt::Excerpt;
use super::network::{Layout, NOWHERE, Network};
use crate::channels::Channels;

pub enum Verdict {
    Feasible(Layout),
    Infeasible(Blockage),
    Unknown,
}

/// The evidence is a formula, and a refutation that the kernel has checked.
pub struct Evidence {
    pub encoding: Encoding,
    pub proof: TrimmedProof,
}

#[derive(Clone)]
pub enum Grounds {
    Standalone(Arc<Evidence>),
    /// It builds on the lemmas of earlier questions, and the shared proof's checker has accepted it.
    Shared(Arc<Excerpt>),
}

pub struct Blockage {
    /// The proof needs these stations.
    pub members: Vec<usize>,
    pub grounds: Grounds,
}

/// Hands `members` to the general solver, whose formula names just these.
pub fn refute(network: &Network, members: &[usize], options: &SolverOptions) -> Result<Verdict, SolverError> {
    let encoding = Encoding::new(network, members);
    Ok(match unsatisfiable_core(&encoding.formula, options)? {
        CoreAnswer::Satisfiable(model) => {
            let plan = encoding.assignment_of(&model);
            let channel_of = |station| *plan.get(station).unwrap_or(&NOWHERE);
            Verdict::Feasible(network.stations.iter().map(channel_of).collect())
        }
        CoreAnswer::Unknown => Verdict::Unknown,
        CoreAnswer::Unsatisfiable(core) => {
            Verdict::Infeasible(Blockage::of(network, Evidence { encoding, proof: core.proof }))
        }
    })
}

impl Blockage {
    /// Blames the stations whose demands for a channel the proof uses.
    pub fn of(network: &Network, evidence: Evidence) -> Blockage {
        let core = evidence.proof.core(&evidence.encoding.formula);
        let meanings = &evidence.encoding.meanings;
        let firsts = core.clauses().filter_map(|clause| clause.first().filter(|first| !first.is_negative()));
        let mut members = network.members(firsts.map(|first| meanings[first.variable() as usize - 1].0));
        members.sort_unstable();
        Blockage { members, grounds: Grounds::Standalone(Arc::new(evidence)) }
    }
}

/// Says in words why `members` do not fit.
pub fn explanation(network: &Network, members: &[usize]) -> String {
    let count = members.len();
    let available = members.iter().fold(0, |all: Channels, &station| all | network.domains[station]).count_ones();
    let channels = counted(available, "channel");
    let all_interfere =
        (0..count).all(|end| members[..end].iter().all(|&first| network.keeps_apart(first, members[end])));
    let bans_adjacent_channels = |&first: &usize| {
        members.iter().filter_map(|&second| network.link(first, second)).any(|link| link.bans_adjacent_channels())
    };
    if count == 1 {
        "this station can use none of the channels".to_owned()
    } else if available == 0 {
        format!("these {count} stations can use none of the channels")
    } else if all_interfere && count > available as usize {
        format!("these {count} stations all interfere and have {channels} between them")
    } else if all_interfere && members.iter().any(bans_adjacent_channels) {
        format!("these {count} stations all interfere, some on adjacent channels too, and do not fit into {channels}")
    } else {
        format!("these {count} stations cannot all be placed on the {channels} that they have between them")
    }
}
