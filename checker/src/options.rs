//! How to check.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use certsat_proof_format::{Encoding, Formula, ProofFormat};

use crate::CheckError;

/// Settings for [`check`](crate::check) and [`trim`](crate::trim).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The proof's format; by default it is told from the content.
    pub format: Option<ProofFormat>,
    /// The proof's encoding; by default it is told from the content.
    pub encoding: Option<Encoding>,
    /// Checks every lemma of a DRAT proof, needed or not. LRAT proofs are always checked in full.
    pub forward: bool,
    /// Checks every lemma, and does not ask for a refutation.
    pub derivation: bool,
    /// Refuses lemmas that need the RAT rule.
    pub rup_only: bool,
    /// Keeps the clauses that a DRAT proof deletes.
    pub ignore_deletions: bool,
    /// What it means when a DRAT proof deletes a unit.
    pub unit_deletion: UnitDeletion,
    /// How many threads to use; 0 for one on each core. The verdict does not depend on it.
    pub threads: usize,
    /// For watching and cancelling the check from another thread.
    pub progress: Arc<Progress>,
}

/// The two readings of DRAT. They differ on deleting a unit clause, or the reason of a literal that is implied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnitDeletion {
    /// The literal stays true, as in drat-trim.
    #[default]
    Operational,
    /// The literal is taken back, as the format's specification says. Such a check runs on one thread.
    Specified,
}

/// A running check's lemma count, and a way to cancel it.
#[derive(Debug, Default)]
pub struct Progress {
    lemmas: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// How many lemmas have been checked so far.
    pub fn lemmas(&self) -> u64 {
        self.lemmas.load(Relaxed)
    }

    /// Makes the check end soon with [`CheckError::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn advance(&self, lemmas: u64) -> Result<(), CheckError> {
        self.lemmas.fetch_add(lemmas, Relaxed);
        if self.cancelled.load(Relaxed) { Err(CheckError::Cancelled) } else { Ok(()) }
    }
}

impl Options {
    /// Each thread holds its own copy of the live clauses, so a very large formula gets fewer.
    pub(crate) fn thread_count(&self, formula: &Formula) -> usize {
        const MAX_THREADS: usize = 64;
        const MAX_COPIED_LITERALS: usize = 1 << 28;
        let wanted =
            if self.threads > 0 { self.threads } else { std::thread::available_parallelism().map_or(1, usize::from) };
        wanted.min(MAX_COPIED_LITERALS / formula.literal_count().max(1)).clamp(1, MAX_THREADS)
    }

    pub(crate) fn checks_every_lemma(&self) -> bool {
        self.forward || self.derivation
    }
}
