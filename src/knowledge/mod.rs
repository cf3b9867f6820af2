//! Compiling a knowledge base, counting its models, interpolation and diagnosis. Each result is checked before it is
//! returned, unless the options say otherwise.
//!
//! ```
//! use certsat::Lit;
//! use certsat::knowledge::{KnowledgeBase, Options, compile_ddnnf};
//! use certsat::logic::Theory;
//!
//! let mut theory = Theory::default();
//! theory.read("example", "rain -> wet\nsprinkler -> wet")?;
//! let circuit = compile_ddnnf(&KnowledgeBase::from(theory), &Options::default())?;
//! assert_eq!(circuit.count(&[]), 5u8.into());
//! assert!(circuit.entails(&[Lit::new(1, true), Lit::new(2, false)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backbone;
mod base;
mod compiling;
mod counting;
mod diagnosis;
mod entailment;
mod interpolation;

use certsat_logic::compile::Limits;
use certsat_proof_format::Formula;

use crate::{Answer, SolveOptions, SolverError, SolverOptions};
pub use base::KnowledgeBase;
pub use certsat_logic::compile::{Circuit, CircuitFile};
pub use compiling::{compile_ddnnf, compile_obdd, prime_implicants, prime_implicates, smooth, verify};
pub use counting::{count, weighted_count};
pub use diagnosis::{Diagnoses, diagnose};
pub use interpolation::{Interpolation, interpolate};
pub use num_bigint::BigUint;
pub use num_rational::BigRational;

/// Settings for the functions of this module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to check, how to stop, and the settings of the fast solver.
    pub solver: SolverOptions,
    /// In bytes, as estimated from the large tables; 4 GiB by default. A third of it is for the component cache.
    pub memory_limit: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options::from(SolverOptions::default())
    }
}

impl From<SolverOptions> for Options {
    fn from(solver: SolverOptions) -> Options {
        Options { solver, memory_limit: usize::try_from(4u64 << 30).unwrap_or(usize::MAX / 2) }
    }
}

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KnowledgeError {
    /// The work was stopped, is past a limit, or does not fit its input.
    #[error(transparent)]
    Logic(#[from] certsat_logic::Error),
    /// A self-check failed, or the fast solver met trouble.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// [`verify`] does not accept the form, for this reason.
    #[error("{0}")]
    Rejected(String),
}

type Outcome<T> = Result<T, KnowledgeError>;

const STOPPED: KnowledgeError = KnowledgeError::Logic(certsat_logic::Error::Stopped);

fn rejected(reason: impl ToString) -> KnowledgeError {
    KnowledgeError::Rejected(reason.to_string())
}

impl Options {
    fn within_limits<T, E: Into<KnowledgeError>>(&self, work: impl FnOnce(Limits<'_>) -> Result<T, E>) -> Outcome<T> {
        work(Limits::new(self.memory_limit, &|| self.solver.control.is_stopped())).map_err(Into::into)
    }

    /// Runs `check` unless checking is off. What it rejects is our own work.
    fn self_check(&self, check: impl FnOnce() -> Outcome<()>) -> Outcome<()> {
        match if self.solver.skip_check { Ok(()) } else { check() } {
            Err(KnowledgeError::Rejected(reason)) => Err(SolverError::SelfCheck(reason).into()),
            other => other,
        }
    }

    fn refute(&self, formula: &Formula, otherwise: &str) -> Outcome<()> {
        let mut options = SolveOptions::default();
        (options.search, options.control) = (self.solver.search.clone(), self.solver.control.clone());
        match crate::solve(formula, &options, None).map_err(SolverError::from)?.answer {
            Answer::Unsatisfiable => Ok(()),
            Answer::Satisfiable(_) => Err(rejected(otherwise)),
            Answer::Unknown => Err(STOPPED),
        }
    }
}
