//! A SAT solver whose every answer is verified by a small independent checker before it is given.
//!
//! ```
//! use certsat::{Solver, Verdict};
//!
//! let mut solver = Solver::new();
//! solver.add_clause([1, 2])?;
//! solver.add_clause([-1, 3])?;
//! assert_eq!(solver.solve()?, Verdict::Satisfiable);
//! assert!(solver.value(2)? || solver.value(3)?);
//! assert_eq!(solver.solve_assuming([-2, -3, 4])?, Verdict::Unsatisfiable);
//! assert_eq!(solver.failed_assumptions()?.len(), 2);
//! # Ok::<(), certsat::SolverError>(())
//! ```
//!
//! - [`Solver`] answers many related questions, and encodes counting constraints.
//! - [`solve()`] answers one, and can stream its proof to a file and use many threads. [`cubes`] spreads it over machines.
//! - [`queries`] has unsatisfiable cores, model enumeration and MaxSAT.
//! - [`knowledge`] compiles, counts models, interpolates and diagnoses.
//! - [`logic`] has formulas with names, normal forms and the textbook methods, and [`teach`] checks their work.
//! - [`checker`] verifies any solver's certificate, and [`format`](mod@format) reads and writes the files.
//!
//! Three more modules are features of the same names, which the default feature `cli` implies: `repack` fits TV
//! stations into channels, `draw` makes documents of explanations, and `verify` tests another solver.

// The commands use the library as any other program does.
#[cfg(feature = "cli")]
extern crate self as certsat;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod control;
pub mod cubes;
#[cfg(feature = "draw")]
pub mod draw;
mod encode;
mod incremental;
pub mod knowledge;
pub mod queries;
#[cfg(feature = "repack")]
pub mod repack;
mod solve;
pub mod teach;
#[doc(hidden)]
pub mod text;
#[cfg(feature = "verify")]
pub mod verify;

pub use certsat_checker as checker;
pub use certsat_logic as logic;
pub use certsat_proof_format as format;
pub use certsat_proof_format::{Formula, Lit, Model};
pub use certsat_solver::{Options as SearchOptions, Preset, Statistics, Technique};
pub use control::Control;
pub use incremental::{IntoLiteral, Propagation, Solver, SolverError, SolverOptions, Verdict};
pub use solve::{Answer, ProofTarget, Solution, SolveError, SolveOptions, Strategy, solve};
