//! Verifies a SAT solver's answer: a model, or a DRAT, LRAT, FRAT, PR or SR proof, and the LIDRUP or IDRUP proof of an
//! incremental session. It shares no code with any solver.
//!
//! Every certificate is judged by the proved [`kernel`]. This crate finds hints, lowers witnesses, trims and explains, and
//! a bug there can lose a verdict but not forge one.
//!
//! ```
//! use certsat_checker::{Conclusion, Options, check};
//! use certsat_proof_format::{Input, Strictness, read_formula};
//!
//! let cnf = b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n".to_vec();
//! let (formula, _) = read_formula(Input::from_bytes("formula", cnf)?, Strictness::Normal)?;
//! let proof = Input::from_bytes("proof", b"1 0\n0\n".to_vec())?;
//! assert_eq!(check(&formula, proof, &Options::default())?.conclusion, Conclusion::Unsatisfiable);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod basis;
mod certificate;
#[doc(hidden)]
pub mod command;
#[doc(hidden)]
pub mod cubes;
mod digest;
mod drat;
mod entry;
mod findings;
mod lower;
mod lrat;
mod model;
mod options;
mod parallel;
mod premises;
mod report;
mod session;
pub mod steps;
mod trace;
mod trim;
mod variables;
mod verdict;

pub use basis::Basis;
pub use certsat_kernel as kernel;
pub use entry::{check, check_path, trim};
pub use model::{ModelFault, Valuation, check_model};
pub use options::{Options, Progress, UnitDeletion};
pub use premises::{Premises, StrictReading};
pub use report::{CheckError, Conclusion, ProofSummary, Report};
pub use session::{SessionReport, check_session};
pub use trim::TrimmedProof;

// These are for certsat's other crates, and are no part of the library's promise.
#[doc(hidden)]
pub use {
    digest::FileDigest,
    lower::{Lowering, LoweringError},
};
