//! Deciding whether stations fit into their channels. Local search looks for a plan, and a clause-learning prover for a
//! refutation. Nothing here is trusted, since the audit and the kernel check every answer.

mod blockage;
mod constraints;
mod decide;
mod encoding;
mod excerpt;
mod gaps;
mod lemmas;
mod minimal;
mod nearby;
mod network;
mod obstacles;
mod proof;
mod prover;
mod search;
mod task;
#[cfg(test)]
mod tests;

pub use blockage::{Blockage, Evidence, Grounds, Verdict, explanation};
pub use decide::{pack, settle};
pub use encoding::Encoding;
pub use excerpt::Excerpt;
pub use gaps::GappedClique;
pub use minimal::minimise;
pub use nearby::{Finding, decide_nearby};
pub use network::{Layout, NOWHERE, Network};
pub use proof::{check_and_trim, write_clique_proof};
pub use prover::Prover;
pub use task::Task;
