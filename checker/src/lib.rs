//! Verifies a SAT solver's answer: a model, or a DRAT or LRAT proof. It shares no code with any solver.
//!
//! Every refutation is judged by the [`kernel`]. The rest of this crate finds hints, trims and schedules threads, and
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

mod certificate;
pub mod cubes;
mod drat;
pub mod kernel;
mod lrat;
mod model;
mod options;
mod report;
mod trace;
mod trim;
mod turns;

pub use certificate::{check, trim};
pub use model::{ModelFault, check_model};
pub use options::{Options, Progress, UnitDeletion};
pub use report::{CheckError, Conclusion, ProofSummary, Report};
pub use trim::TrimmedProof;

/// Runs `work` on each item side by side, the first on this thread, and returns the results in order.
fn in_parallel<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let (mut items, work) = (items.into_iter(), &work);
        let own = items.next();
        let threads: Vec<_> = items.map(|item| scope.spawn(move || work(item))).collect();
        let mut results = Vec::from_iter(own.map(work));
        results.extend(
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        );
        results
    })
}
