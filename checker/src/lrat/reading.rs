//! The progress through an LRAT file, read with or without witnesses.

use certsat_proof_format::{
    ClauseId, Dialect, Encoding, Formula, Hint, Lit, LratStep, Place, ProofFormat, Step, Witness,
};

use super::record::Recorder;
use crate::findings::{Findings, evidence_of};
use crate::report::{
    AbsentDeletions, WRONG_FORMULA, does_not_follow, note_on_recurring_pivot, rejected, unless_too_large,
};
use crate::steps::{Fault, Refused, Rule, StepChecker};
use crate::trace::Trace;
use crate::{CheckError, Lowering, LoweringError, Options, ProofSummary};

/// What is the same for both readings.
pub(super) struct Task<'a> {
    pub formula: &'a Formula,
    pub file: &'a str,
    pub options: &'a Options,
    pub encoding: Encoding,
    pub threads: usize,
}

/// The source's lemmas, which after a witness are no longer the kernel's.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    lemmas: u64,
    rat_lemmas: u64,
    witness_lemmas: u64,
    has_pairs: bool,
    pub absent: AbsentDeletions,
    first_id: Option<ClauseId>,
}

impl Counts {
    #[inline]
    pub fn note_lemma(&mut self, id: ClauseId) {
        self.first_id.get_or_insert(id);
        self.lemmas += 1;
    }
}

pub(super) struct Reading<'a> {
    task: &'a Task<'a>,
    checker: StepChecker,
    lowering: Option<Box<Lowering>>,
    recorder: Option<Recorder>,
    counts: Counts,
}

impl<'a> Reading<'a> {
    /// It goes on from the steps that `checker` has had, which `counts` are about.
    pub fn plain(task: &'a Task<'a>, checker: StepChecker, recorder: Option<Recorder>, counts: Counts) -> Reading<'a> {
        let counts = Counts { rat_lemmas: checker.tally().rat_lemmas, ..counts };
        Reading { task, checker, lowering: None, recorder, counts }
    }

    /// A reading that goes on from here, and takes a recurring first literal for the start of a witness.
    pub fn with_witnesses(&self) -> Reading<'a> {
        let mut live = self.checker.live_clauses();
        live.sort_unstable_by_key(|(id, _)| *id);
        let formula: Formula = live.iter().map(|(_, literals)| literals).collect();
        let lowering = Some(Box::new(Lowering::of_clauses(&formula, live.iter().map(|(id, _)| *id), false)));
        Reading { checker: self.checker.clone(), lowering, recorder: self.recorder.clone(), ..*self }
    }

    pub fn finish(self) -> Result<(Findings, Option<Trace>), CheckError> {
        let (&Task { file, options, encoding, threads, .. }, counts) = (self.task, self.counts);
        let summary = ProofSummary {
            dialect: Dialect::of_witnesses(counts.witness_lemmas > 0, counts.has_pairs),
            lemmas: counts.lemmas,
            checked_lemmas: counts.lemmas,
            rat_lemmas: counts.rat_lemmas,
            witness_lemmas: counts.witness_lemmas,
            ..ProofSummary::empty(ProofFormat::Lrat, encoding, threads)
        };
        let evidence = evidence_of(self.checker.tally(), file, options.derivation)?;
        let findings =
            Findings { evidence, proof: Some(summary), warnings: Vec::from_iter(counts.absent.warning(file)) };
        Ok((findings, self.recorder.map(|recorder| recorder.trace)))
    }

    #[inline]
    pub fn take(&mut self, step: LratStep<'_>, place: Place) -> Result<(), CheckError> {
        match step {
            LratStep::Add { id, literals, hints } => {
                self.counts.note_lemma(id);
                let recorded = match self.lowering {
                    None => self.add_plain(id, literals, hints, place)?,
                    Some(_) => self.add_lowered(id, literals, hints, place)?,
                };
                recorded.ok_or_else(|| Trace::too_large(self.task.file))
            }
            LratStep::Delete(ids) => {
                for &id in ids {
                    if !self.delete(id) {
                        self.counts.absent.note(place);
                    }
                }
                Ok(())
            }
        }
    }

    #[inline]
    fn delete(&mut self, id: ClauseId) -> bool {
        if let Some(recorder) = &mut self.recorder {
            recorder.delete(id);
        }
        let Some(lowering) = &mut self.lowering else { return self.checker.delete(id) };
        let is_live = lowering.is_live(id);
        let plain = lowering.lower(Step::Delete { id, literals: &[] });
        plain.is_ok_and(|plain| plain.steps().all(|step| self.checker.apply(step).is_ok())) && is_live
    }

    /// Gives none if the lemma is too much to record.
    #[inline]
    fn add_plain(
        &mut self,
        id: ClauseId,
        literals: &[Lit],
        hints: &[Hint],
        place: Place,
    ) -> Result<Option<()>, CheckError> {
        let rule = self.checker.add(id, literals, hints);
        let rule =
            rule.map_err(|fault| self.task.explain(self.counts.first_id, &fault.into(), (id, literals, None), place))?;
        if rule == Rule::Rat && self.task.options.rup_only {
            let message = format!("lemma {id} needs the RAT rule, but only RUP is allowed");
            return Err(rejected(self.task.file, place, message));
        }
        self.counts.rat_lemmas += u64::from(rule == Rule::Rat);
        let used = if let Rule::Rup(count) = rule { &hints[..count] } else { hints };
        Ok(self.recorder.as_mut().map_or(Some(()), |recorder| recorder.add(id, literals, None, used)))
    }

    fn add_lowered(
        &mut self,
        id: ClauseId,
        spelled: &[Lit],
        hints: &[Hint],
        place: Place,
    ) -> Result<Option<()>, CheckError> {
        let Some(lowering) = &mut self.lowering else { return Ok(None) };
        let (literals, witness) = Witness::split(spelled).unwrap_or((spelled, None));
        let lowered = lowering.lower(Step::Add { id, literals: spelled, hints });
        let checked = match lowered.map(|plain| plain.steps().try_for_each(|step| self.checker.apply(step))) {
            Ok(Err(fault)) if fault != Fault::TooLarge => {
                // The kernel speaks of the lowered ids and names, so the step is followed again as it was written.
                let _ = lowering.lower(Step::Delete { id, literals: &[] });
                Err(lowering.complete(id, spelled, hints).err().unwrap_or(Fault::NoContradiction.into()))
            }
            outcome => outcome.and_then(|applied| Ok(applied?)),
        };
        let completed = self.recorder.as_ref().and_then(|_| lowering.completed_hints());
        checked.map_err(|error| {
            self.task.explain(self.counts.first_id, &error, (id, literals, witness.as_ref()), place)
        })?;
        self.counts.witness_lemmas += u64::from(witness.is_some());
        self.counts.has_pairs |= witness.as_ref().is_some_and(|witness| !witness.pairs().is_empty());
        let is_rat = hints.is_empty() || hints.iter().any(|hint| hint.is_candidate());
        self.counts.rat_lemmas += u64::from(witness.is_none() && is_rat);
        let hints = completed.as_deref().unwrap_or(hints);
        Ok(self.recorder.as_mut().map_or(Some(()), |recorder| recorder.add(id, literals, witness, hints)))
    }
}

impl Task<'_> {
    pub fn explain_refused(&self, lemma: &Refused) -> CheckError {
        self.explain(Some(lemma.first_id), &lemma.fault.clone().into(), (lemma.id, &lemma.literals, None), lemma.place)
    }

    #[cold]
    fn explain(
        &self,
        first_id: Option<ClauseId>,
        error: &LoweringError,
        (id, literals, witness): (ClauseId, &[Lit], Option<&Witness>),
        place: Place,
    ) -> CheckError {
        let (clauses, first_id) = (self.formula.clause_count() as u64, first_id.unwrap_or(id));
        let is_in_gap = |hint: &ClauseId| (clauses + 1..first_id.0).contains(&hint.0);
        let cause = if let Some(note) = note_on_recurring_pivot(literals) {
            note
        } else if first_id.0 != clauses + 1
            && (id == first_id || matches!(error, LoweringError::Step(Fault::NotLive(hint)) if is_in_gap(hint)))
        {
            format!("\nthe proof's ids start at {first_id}, but the formula has {clauses} clauses: {WRONG_FORMULA}")
        } else if id == first_id && *error != Fault::IdInUse.into() {
            format!("\nit is the very first lemma: {WRONG_FORMULA}")
        } else {
            String::new()
        };
        let message = format!("{}\n{error}{cause}", does_not_follow(id.0, literals, witness));
        unless_too_large(error, self.file, || rejected(self.file, place, message))
    }
}
