//! The one way from the solver to the checker.
//!
//! The solver writes its proof into a [`Session`], which hands each batch of steps to a [`Check`]. That is a kernel on the
//! solver's own thread, or a [queue] to one on another thread.

mod check;
mod growing;
pub(crate) mod queue;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use certsat_proof_format::{ClauseId, Lit, StepBatch};
use certsat_solver::{ProofDetail, ProofSink};

use crate::control::{RunState, lock};
use crate::error::SolverError;
pub(crate) use check::{Check, Piece, check_steps, describe};
pub use growing::GrowingCheck;

/// What a session asks of the solver, and what it does to the steps.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub detail: ProofDetail,
    /// Whether the proof is also written, for checkers that are stricter about RAT steps than the kernel is.
    pub is_for_other_checkers: bool,
    pub takes_witnesses: bool,
    pub tamper: Option<fn(&mut StepBatch)>,
}

/// The solver holds one handle as its sink, and its caller another, both on one thread.
pub(crate) struct Session<C> {
    settings: Settings,
    run: Arc<RunState>,
    /// The first failure stays, and ends the checking.
    check: Arc<Mutex<Result<C, Option<SolverError>>>>,
}

impl<C> Clone for Session<C> {
    fn clone(&self) -> Session<C> {
        Session { settings: self.settings, run: Arc::clone(&self.run), check: Arc::clone(&self.check) }
    }
}

impl<C> Session<C> {
    /// A failure of `check` stops the `run`.
    pub fn new(check: C, settings: Settings, run: &Arc<RunState>) -> Session<C> {
        Session { settings, run: Arc::clone(run), check: Arc::new(Mutex::new(Ok(check))) }
    }

    /// Gives none if `work` fails, or if the session has failed or ended before.
    pub fn with<T>(&self, work: impl FnOnce(&mut C) -> Result<T, SolverError>) -> Option<T> {
        let mut check = lock(&self.check);
        match work(check.as_mut().ok()?) {
            Ok(result) => Some(result),
            Err(failure) => {
                *check = Err(Some(failure));
                self.run.failed.store(true, Relaxed);
                None
            }
        }
    }

    /// Ends the session, and gives its check or the reason why that failed.
    pub fn finish(&self) -> Result<C, SolverError> {
        let check = std::mem::replace(&mut *lock(&self.check), Err(None));
        check.map_err(|failure| failure.unwrap_or_else(|| SolverError::refused("the check has ended")))
    }
}

impl<C: Check> ProofSink for Session<C> {
    fn detail(&self) -> ProofDetail {
        self.settings.detail
    }

    fn is_for_other_checkers(&self) -> bool {
        self.settings.is_for_other_checkers
    }

    fn takes_witnesses(&self) -> bool {
        self.settings.takes_witnesses
    }

    fn accept_input(&mut self, id: ClauseId, literals: &[Lit], restates: Option<usize>) {
        self.with(|check| check.take_input(id, literals, restates));
    }

    fn accept(&mut self, batch: &mut StepBatch) {
        if let Some(tamper) = self.settings.tamper {
            tamper(batch);
        }
        let mut piece = Piece::Steps(std::mem::take(batch));
        self.with(|check| check.take(&mut piece));
        // The solver fills the storage again that the check has left it.
        if let Piece::Steps(storage) = piece {
            *batch = storage;
        }
    }
}
