//! A SAT solver whose every answer is verified by a small independent checker before it is given.
//!
//! ```
//! use certsat::format::{Input, Strictness, read_formula};
//! use certsat::{Answer, SolveOptions, solve};
//!
//! let cnf = b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n".to_vec();
//! let (formula, _warnings) = read_formula(Input::from_bytes("example", cnf)?, Strictness::Normal)?;
//! let solution = solve(&formula, &SolveOptions::default(), None)?;
//! assert_eq!(solution.answer, Answer::Unsatisfiable);
//! assert!(solution.checked);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod control;
mod proof_stream;
mod solve;

pub use certsat_checker as checker;
pub use certsat_proof_format as format;
pub use certsat_solver::{Options as SearchOptions, Preset, Statistics, Technique};
pub use control::Control;
pub use solve::{Answer, ProofTarget, Solution, SolveError, SolveOptions, solve};
