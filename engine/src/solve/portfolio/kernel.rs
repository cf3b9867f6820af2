//! A member's kernel, which checks its steps in turns with its search. Clauses come and go only as attestations.

use std::sync::Arc;

use certsat_checker::kernel::{Attested, Refutation};
use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, StepBatch};
use certsat_solver::SharedClauses;

use crate::error::SolverError;
use crate::session::check_steps;
use crate::solve::renaming::Renaming;

#[derive(Clone)]
pub(super) struct MemberKernel {
    kernel: StepChecker,
    renaming: Option<Arc<Renaming>>,
}

impl MemberKernel {
    pub fn new(
        mut kernel: StepChecker,
        renaming: Option<Renaming>,
        first_private: u32,
    ) -> Result<MemberKernel, SolverError> {
        let first_private = renaming.as_ref().map_or(first_private, Renaming::first_private_variable);
        kernel.found_team(first_private).map_err(SolverError::refused)?;
        Ok(MemberKernel { kernel, renaming: renaming.map(Arc::new) })
    }

    fn id(&self, id: ClauseId) -> ClauseId {
        self.renaming.as_ref().map_or(id, |renaming| renaming.id(id))
    }

    pub fn check(&mut self, batch: &StepBatch) -> Result<(), SolverError> {
        let renamed = self.renaming.as_ref().map(|renaming| renaming.steps(batch));
        check_steps(&mut self.kernel, renamed.as_ref().unwrap_or(batch))
    }

    pub fn attest(&self, clauses: &SharedClauses) -> Result<Vec<Attested>, SolverError> {
        clauses.clauses().map(|(id, _)| self.kernel.attest(self.id(id)).map_err(SolverError::refused)).collect()
    }

    pub fn import(&mut self, first_id: ClauseId, attested: &[Attested]) -> Result<(), SolverError> {
        for (id, clause) in (self.id(first_id).0..).zip(attested) {
            self.kernel.import(ClauseId(id), clause).map_err(SolverError::refused)?;
        }
        Ok(())
    }

    pub fn forget(&mut self, imports: std::ops::Range<u64>) {
        for id in imports {
            self.kernel.delete(self.id(ClauseId(id)));
        }
    }

    pub fn refutation(&self) -> Option<Refutation> {
        self.kernel.tally().refutation.clone()
    }
}
