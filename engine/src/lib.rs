//! The checked session that joins certsat's solver to its checker: for one formula or a growing one, on one thread or many.
//!
//! The crate `certsat` re-exports all of it.

mod control;
pub mod cubes;
mod dense;
mod encode;
mod error;
mod incremental;
pub mod queries;
mod session;
mod solve;

pub use certsat_solver::{Options as SearchOptions, Preset, Statistics, Technique};
pub use control::Control;
pub use dense::{Propagation, SolverOptions};
pub use error::SolverError;
pub use incremental::{AddedClause, Decision, Fact, IntoLiteral, Propagator, Prover, Solver, Term, Verdict};
pub use solve::{Answer, ProofTarget, Solution, SolveOptions, Strategy, solve, solve_premises};

/// For certsat's other crates. It is no part of the library's promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::control::lock;
    pub use crate::dense::Engine;
    pub use crate::encode::{Counter, Totalizers};
    pub use crate::session::GrowingCheck;
}
