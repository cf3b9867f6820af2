//! What takes a proof as it is made, and how its steps reach a kernel.

use std::sync::Arc;

use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, Formula, Lit, Step, StepBatch, display_clause};

use crate::error::SolverError;

/// A piece of a proof. Pieces come in the order in which the solver made them.
#[derive(Clone)]
pub(crate) enum Piece {
    /// Clauses that an incremental solver was given, with the id of the first.
    Inputs(ClauseId, Arc<Formula>),
    Steps(StepBatch),
}

pub(crate) trait Check: Send {
    /// It may keep the piece, and leave a batch of steps that is no longer needed in its place.
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError>;

    /// Takes a propagator's clause. Only a check that lists such clauses may do so.
    fn take_input(&mut self, id: ClauseId, _literals: &[Lit], _restates: Option<usize>) -> Result<(), SolverError> {
        Err(SolverError::SelfCheck(format!("clause {id} comes without a proof")))
    }
}

/// Where there is no second thread, the proof waits for the end of the search.
impl Check for Vec<Piece> {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        self.push(std::mem::replace(piece, Piece::Steps(StepBatch::default())));
        Ok(())
    }
}

/// Our own solver never deletes a clause twice, so that is refused too.
pub(crate) fn check_steps(checker: &mut StepChecker, batch: &StepBatch) -> Result<(), SolverError> {
    for step in batch.steps() {
        match step {
            Step::Add { id, literals, hints } => {
                if let Err(fault) = checker.add(id, literals, hints) {
                    return Err(SolverError::SelfCheck(format!("{}: {fault}", describe(step))));
                }
            }
            Step::Delete { id, .. } => {
                if !checker.delete(id) {
                    return Err(SolverError::SelfCheck(describe(step)));
                }
            }
        }
    }
    Ok(())
}

pub(crate) fn describe(refused: Step<'_>) -> String {
    match refused {
        Step::Add { id, literals, .. } => format!("lemma {id}, {}, does not follow", display_clause(literals)),
        Step::Delete { id, .. } => format!("clause {id} is deleted but not live"),
    }
}
