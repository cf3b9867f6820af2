//! This is certsat's search engine: conflict-driven clause learning with inprocessing, where every derived clause is
//! logged with its LRAT hints.
//!
//! The solver touches no file, clock or thread. It sends its proof to a [`ProofSink`] and asks a [`Monitor`] when to
//! stop, and the same input and seed give the same run. In a portfolio it also gets an [`Exchange`]. It does not check
//! its own answers; the `certsat` crate does.
//!
//! ```
//! use certsat_proof_format::{Formula, Lit};
//! use certsat_solver::{Answer, Options, Solver};
//!
//! let (a, b) = (Lit::new(1, false), Lit::new(2, false));
//! let mut solver = Solver::new(Options::default());
//! solver.add_formula(&Formula::from_iter([vec![a, b], vec![!a]]));
//! let Answer::Satisfiable(model) = solver.solve() else { panic!("b alone satisfies it") };
//! assert!(model.contains(b));
//! ```

mod answer;
mod backdoor;
mod circuit;
#[doc(hidden)]
pub mod clique;
mod database;
mod decide;
mod embedded;
#[doc(hidden)]
pub mod extended;
mod gates;
mod heap;
mod learn;
mod literal;
mod lookahead;
mod marks;
mod meter;
mod numbering;
mod options;
mod proof;
#[doc(hidden)]
pub mod propagator;
mod search;
mod sharing;
mod simplify;
mod solver;
mod statistics;
mod storage;
mod structure;
mod symmetry;
mod technique;
mod timer;
mod tracer;
mod trail;

pub use answer::{Answer, Refutation};
#[doc(hidden)]
pub use heap::Heap;
pub use lookahead::{split, suits_splitting};
pub use meter::Monitor;
pub use options::{Options, Preset};
pub use proof::{ProofDetail, ProofSink};
pub use sharing::{Exchange, SharedClauses};
pub use solver::{ForkPoint, Solver};
pub use statistics::Statistics;
pub use technique::Technique;
