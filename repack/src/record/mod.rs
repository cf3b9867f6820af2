//! An auction's certificate as a record: writing it bid by bid, and what can be done with it afterwards.

mod export;
mod save;
mod shared_steps;
mod writer;

use std::path::Path;

use certsat_checker as checker;

use super::audit::shared_proof::ProofSegment;
use super::audit::{self, Audit, Claims};
use super::error::Error;
use super::packing::{GappedClique, Network, write_clique_proof};
use super::question::Question;
pub use export::export_refusals;
pub use save::save_refutation;
pub use writer::{Recorder, finding_of};

/// Verifies that `folder`, as [`Outcome::save`](super::Outcome::save) writes it, answers `question`. If it does not,
/// the error is [`Error::Rejected`].
pub fn audit(question: &Question, folder: &Path, options: &checker::Options) -> Result<Audit, Error> {
    audit_claims(question, folder, &Claims::default(), options)
}

/// Works as [`audit`] does, and also holds the certificate against what was published.
pub fn audit_claims(
    question: &Question,
    folder: &Path,
    claims: &Claims,
    options: &checker::Options,
) -> Result<Audit, Error> {
    audit::examine(question, folder, claims, options, prove_clique)
}

pub(super) fn prove_clique(clique: &Question) -> Option<ProofSegment> {
    let network = Network::new(&clique.constraints, &clique.domains);
    let members = Vec::from_iter(0..network.stations.len());
    GappedClique::of(&network, &members).map(|clique| write_clique_proof(&network, &clique))
}
