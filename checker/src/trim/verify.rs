//! The kernel's verdict on a trimmed proof.

use std::cell::RefCell;

use certsat_proof_format::{ClauseId, Formula, Place};

use super::TrimmedProof;
use crate::kernel::{Attestation, Verdict};
use crate::parallel::in_parallel;
use crate::report::{rejected, unless_too_large};
use crate::turns::{TurnTaker, Turns};
use crate::{CheckError, Lowering, LoweringError, Options};

impl TrimmedProof {
    pub(crate) fn verify(&mut self, formula: &Formula, file: &str, options: &Options) -> Result<Verdict, CheckError> {
        let refused = |why: String| {
            rejected(file, Place::File, format!("the kernel refuses the hints that were worked out\n{why}"))
        };
        let (turns, threads) = (Turns::default(), options.thread_count(formula));
        let attestations = in_parallel(0..threads, |_| self.attest(formula, TurnTaker::new(formula, &turns, threads)?));
        let attestations: Result<Vec<_>, _> = attestations.into_iter().collect();
        let verdict =
            Verdict::of(&attestations.map_err(|error| unless_too_large(&error, file, || refused(error.to_string())))?);
        self.has_rat_steps = self.has_witnesses || verdict.is_some_and(|verdict| verdict.rat_lemmas > 0);
        verdict.ok_or_else(|| refused("its threads disagree".to_owned()))
    }

    fn attest(&self, formula: &Formula, mut taker: TurnTaker<'_>) -> Result<Attestation, LoweringError> {
        if self.has_witnesses {
            let mut lowering = Lowering::of_clauses(formula, (1..).map(ClauseId), false);
            self.replay_without_repeats::<LoweringError>(|step| {
                Ok(lowering.lower(step)?.steps().try_for_each(|plain| taker.apply(plain))?)
            })?;
            return Ok(taker.kernel.attestation());
        }
        let taker = RefCell::new(taker);
        self.replay(|| taker.borrow().kernel.checks_next_lemma(), |step| taker.borrow_mut().apply(step))?;
        Ok(taker.into_inner().kernel.attestation())
    }
}
