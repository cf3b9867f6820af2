//! The kernel's check of a trimmed proof.

use std::thread::Builder;

use certsat_proof_format::{Formula, Place, Step};

use super::TrimmedProof;
use crate::parallel::join;
use crate::report::{rejected, unless_too_large};
use crate::steps::{Fault, StepChecker, Tally};
use crate::{CheckError, Lowering, LoweringError, Options, Premises};

impl TrimmedProof {
    pub(crate) fn verify(
        &mut self,
        premises: &Premises<'_>,
        file: &str,
        options: &Options,
    ) -> Result<Tally, CheckError> {
        let refused = |error: LoweringError| {
            let message = format!("the kernel refuses the hints that were worked out\n{error}");
            unless_too_large(&error, file, || rejected(file, Place::File, message))
        };
        let mut checker = StepChecker::for_premises(premises).map_err(|fault| refused(fault.into()))?;
        if options.thread_count(premises.formula) == 1 {
            self.replay_plainly(premises.formula, |step| checker.apply(step)).map_err(refused)?;
        } else {
            let (mut feed, worker) = checker.into_pipeline();
            checker = std::thread::scope(|scope| {
                let thread = Builder::new().spawn_scoped(scope, || worker.run()).map_err(CheckError::NoThread)?;
                let replayed = self.replay_plainly(premises.formula, |step| {
                    match step {
                        Step::Add { id, literals, hints } => feed.add(id, literals, hints, Place::File),
                        Step::Delete { id, .. } => _ = feed.delete(id),
                    }
                    Ok(())
                });
                let fed = feed.close();
                let worker = join(thread).map_err(|lemma| refused(lemma.fault.into()))?;
                replayed.map(|()| worker.rejoin(fed)).map_err(refused)
            })?;
        }
        self.has_rat_steps = self.has_witnesses || checker.tally().rat_lemmas > 0;
        Ok(checker.tally().clone())
    }

    /// Gives `emit` every step, with any witnesses lowered.
    fn replay_plainly(
        &self,
        formula: &Formula,
        mut emit: impl FnMut(Step<'_>) -> Result<(), Fault>,
    ) -> Result<(), LoweringError> {
        if !self.has_witnesses {
            return Ok(self.replay(emit)?);
        }
        let mut lowering = Lowering::for_kernel(formula);
        self.replay_without_repeats(|step| Ok(lowering.lower(step)?.steps().try_for_each(&mut emit)?))
    }
}
