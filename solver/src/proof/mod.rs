//! The proof. A technique collects the [`Hints`] of a lemma, in the order in which a checker will find them unit, and
//! passes them along with the lemma.

mod hints;
mod log;
mod record;

pub(crate) use hints::Hints;
pub(crate) use log::ProofLog;
pub use log::{ProofDetail, ProofSink};
pub(crate) use record::{RecordWriter, SharedRecord};
