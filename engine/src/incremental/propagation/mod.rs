//! Propagators: a user's own reasoning in the middle of the search, as in IPASIR-UP (Fazekas, Niemetz, Preiner,
//! Kirchweger, Szeider and Biere, SAT 2023).

mod adapter;
mod contract;
mod prover;

pub use certsat_solver::extended::Fact;
pub use certsat_solver::propagator::{AddedClause, Decision};

pub(super) use adapter::{Adapter, Carried};
pub use contract::Propagator;
pub use prover::{Prover, Term};
