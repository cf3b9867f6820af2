//! The proof. A technique cites the clauses behind a lemma, in the order in which a checker will find them unit, and
//! then adds the lemma, which takes those citations as its hints.

mod chain;
mod log;

pub(crate) use chain::Chain;
pub(crate) use log::ProofLog;
pub use log::{ProofDetail, ProofSink};
