//! The check of a formula that grows. Small pieces are checked on the spot. A large one hands the kernel to a second
//! thread, until an answer is due. So no thread need run between two calls to a solver, and the caller may fork.

use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread::JoinHandle;

use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, Formula, Lit, StepBatch, display_clause};

use super::check::{Check, Piece, check_steps};
use super::queue::{self, Queue};
use crate::error::SolverError;

/// Fewer bytes than this are checked sooner than a thread starts.
const WORTH_A_THREAD: usize = 1 << 15;

/// Checks a proof whose formula gets more clauses along the way. After an error it accepts nothing more.
pub struct GrowingCheck(Place);

enum Place {
    Here(Box<StepChecker>),
    Away(Queue, JoinHandle<Result<Box<StepChecker>, SolverError>>),
    Failed,
}

impl Default for GrowingCheck {
    fn default() -> GrowingCheck {
        GrowingCheck(Place::Here(Box::new(StepChecker::growing())))
    }
}

impl GrowingCheck {
    /// Adds clauses of the formula, under consecutive ids from `first` on.
    pub fn add_inputs(&mut self, first: ClauseId, clauses: Formula) -> Result<(), SolverError> {
        self.take(&mut Piece::Inputs(first, Arc::new(clauses)))
    }

    /// Checks steps, now or before the next [`refute`](GrowingCheck::refute).
    pub fn add_steps(&mut self, steps: StepBatch) -> Result<(), SolverError> {
        self.take(&mut Piece::Steps(steps))
    }

    /// Waits for the kernel, and has it confirm that `lemma` rules out the `failed` assumptions. Contradictory ones need none.
    pub fn refute(&mut self, lemma: Option<ClauseId>, failed: &[Lit]) -> Result<(), SolverError> {
        if self.catch_up()?.refutes(failed, lemma) {
            return Ok(());
        }
        let ground = lemma.map_or("the lack of a lemma".to_owned(), |id| format!("lemma {id}"));
        Err(SolverError::SelfCheck(format!("{ground} does not rule out the assumptions {}", display_clause(failed))))
    }

    /// Waits until the kernel has checked everything, and is back on this thread.
    pub fn catch_up(&mut self) -> Result<&mut StepChecker, SolverError> {
        self.0 = match std::mem::replace(&mut self.0, Place::Failed) {
            Place::Away(queue, thread) => {
                drop(queue);
                Place::Here(thread.join().map_err(|_| SolverError::refused("the checker crashed"))??)
            }
            other => other,
        };
        match &mut self.0 {
            Place::Here(kernel) => Ok(kernel),
            _ => Err(SolverError::refused("an earlier step was refused")),
        }
    }
}

impl Check for GrowingCheck {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        let bytes = match piece {
            Piece::Inputs(_, formula) => 4 * formula.literal_count(),
            Piece::Steps(batch) => batch.bytes(),
        };
        let mut place = match std::mem::replace(&mut self.0, Place::Failed) {
            Place::Here(kernel) if bytes >= WORTH_A_THREAD => start_thread(kernel),
            other => other,
        };
        match &mut place {
            Place::Here(kernel) => kernel.take(piece)?,
            Place::Away(queue, _) => queue.take(piece)?,
            Place::Failed => {}
        }
        self.0 = place;
        Ok(())
    }
}

/// A library must leave no thread behind, since its code may be unloaded.
impl Drop for GrowingCheck {
    fn drop(&mut self) {
        _ = self.catch_up();
    }
}

impl Check for Box<StepChecker> {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        match piece {
            Piece::Inputs(first, formula) => {
                for (id, clause) in (first.0..).zip(formula.clauses()) {
                    self.add_input(ClauseId(id), clause).map_err(SolverError::refused)?;
                }
                Ok(())
            }
            Piece::Steps(batch) => check_steps(self, batch),
        }
    }
}

/// The thread only saves time, so if the system refuses it, the kernel stays here.
fn start_thread(kernel: Box<StepChecker>) -> Place {
    // A thread that cannot start drops what it has captured, so the kernel is sent after it.
    let (sender, receiver) = sync_channel::<Box<StepChecker>>(1);
    let (queue, consumer) = queue::of_length(queue::MAX_LENGTH);
    let work = move || consumer.run(receiver.recv().map_err(SolverError::refused)?);
    match std::thread::Builder::new().spawn(work) {
        Ok(thread) => {
            // If the thread is gone it has panicked, which shows when it is joined.
            let _ = sender.send(kernel);
            Place::Away(queue, thread)
        }
        Err(_) => Place::Here(kernel),
    }
}
