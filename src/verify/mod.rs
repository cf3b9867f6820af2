//! Testing another SAT or MaxSAT solver, model counter or incremental solver: run it on given or random formulas, check each answer, and keep and shrink what fails.
//!
//! ```no_run
//! use certsat::verify::{Batch, Options};
//!
//! let batch = Batch::new("kissat {cnf} {proof}".parse()?, vec!["formula.cnf".into()], Options::default())?;
//! batch.run()?;
//! let report = batch.finish();
//! assert!(report.passed(), "{report}");
//! # Ok::<(), certsat::verify::Error>(())
//! ```

mod batch;
mod case;
mod error;
mod generate;
mod instance;
mod judge;
mod junit;
mod keep;
mod kind;
mod problem;
mod process;
mod report;
mod shrink;
mod solver;

pub use batch::{Batch, Options};
pub use case::{Case, Shrunk, Status};
pub use error::Error;
pub use generate::random_formula;
pub use kind::{ExitCodes, Kind};
pub use report::{Fuzzed, Report};
pub use solver::SolverCommand;
