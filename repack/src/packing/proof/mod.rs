//! From the prover's reasoning to LRAT. The prover stores each lemma with its premises. Only when a refutation or the
//! lack of room asks for it are the lemmas that matter written out, with the definitions and counting that they rest
//! on.

mod at_least_k;
mod certify;
mod gaps;
mod sink;
mod writer;

pub use certify::{Goal, SharedProofWriter, check_and_trim, standalone};
pub use gaps::{refute_gapped_clique, write_clique_proof};
pub use writer::Context;
