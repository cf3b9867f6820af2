//! Feeds an LRAT file to the kernel as it arrives. Each thread reads all of it and checks one share of the lemmas,
//! passing over the hints of the others, so that decoding runs in parallel too.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use certsat_proof_format::{
    ClauseId, Diagnostic, Encoding, Formula, Input, Lit, LratReader, LratStep, Place, ProofFormat, display_clause,
};
use rustc_hash::FxHashMap;

use crate::kernel::{Attestation, Fault, Kernel, Rule, Share, Verdict};
use crate::report::{AbsentDeletions, PR_WITNESS, WRONG_FORMULA, conclude, rejected};
use crate::trace::{Index, Link, Trace};
use crate::turns::Turns;
use crate::{CheckError, Options, ProofSummary, Report, in_parallel};

const STEPS_BETWEEN_REPORTS: u64 = 1 << 10;

struct Job<'a> {
    formula: &'a Formula,
    file: String,
    encoding: Encoding,
    options: &'a Options,
    /// The earliest step at which a thread has failed. The others go on up to it, in case they fail sooner.
    first_failure: AtomicU64,
    turns: Turns,
}

/// A failure comes with the number of its step. A thread that was overtaken by another's failure has no outcome.
type Outcome = Result<Option<(Attestation, AbsentDeletions)>, (u64, CheckError)>;

pub(crate) fn check(
    formula: &Formula,
    proof: Input,
    encoding: Encoding,
    options: &Options,
) -> Result<Report, CheckError> {
    let job = Job::new(formula, &proof, encoding, options);
    let threads = options.thread_count(formula);
    let share = if threads == 1 { Share::WHOLE } else { Share::BY_TURNS };
    job.report(in_parallel(proof.duplicate(threads), |input| job.run(share, input, |_, _| Some(()))))
}

pub(crate) fn check_and_record(
    formula: &Formula,
    proof: Input,
    encoding: Encoding,
    options: &Options,
) -> Result<(Report, Trace), CheckError> {
    let job = Job::new(formula, &proof, encoding, options);
    let mut recorder = Recorder::new(formula).ok_or_else(|| Trace::too_large(&job.file))?;
    let outcome = job.run(Share::WHOLE, proof, |step, rule| recorder.record(step, rule));
    Ok((job.report(vec![outcome])?, recorder.trace))
}

impl<'a> Job<'a> {
    fn new(formula: &'a Formula, proof: &Input, encoding: Encoding, options: &'a Options) -> Job<'a> {
        Job {
            formula,
            file: proof.name().to_owned(),
            encoding,
            options,
            first_failure: AtomicU64::new(u64::MAX),
            turns: Turns::default(),
        }
    }

    fn run(&self, share: Share, input: Input, accepted: impl FnMut(LratStep<'_>, Rule) -> Option<()>) -> Outcome {
        let mut steps = 0;
        self.follow(share, LratReader::new(input, self.encoding), &mut steps, accepted).map_err(|error| {
            self.first_failure.fetch_min(steps, Relaxed);
            (steps, error)
        })
    }

    fn follow(
        &self,
        share: Share,
        mut reader: LratReader,
        steps: &mut u64,
        mut accepted: impl FnMut(LratStep<'_>, Rule) -> Option<()>,
    ) -> Result<Option<(Attestation, AbsentDeletions)>, CheckError> {
        let mut kernel = Kernel::for_share(self.formula, share).map_err(|fault| self.too_large(&fault))?;
        let (mut absent, mut first_id, mut unreported, mut lemmas) = (AbsentDeletions::default(), None, 0, 0);
        while *steps <= self.first_failure.load(Relaxed) {
            self.turns.offer(&mut kernel, lemmas);
            let next = if kernel.checks_next_lemma() { reader.next_step() } else { reader.next_step_without_hints() };
            let Some((step, place)) = next? else { return Ok(Some((kernel.attestation(), absent))) };
            let mut rule = Rule::Skipped;
            match step {
                LratStep::Add { id, literals, hints } => {
                    let first_id = *first_id.get_or_insert(id);
                    rule = kernel
                        .add(id, literals, hints)
                        .map_err(|fault| self.explain(&fault, (id, literals, place), first_id))?;
                    if rule == Rule::Rat && self.options.rup_only {
                        return Err(rejected(
                            &self.file,
                            place,
                            format!("lemma {id} needs the RAT rule, but only RUP is allowed"),
                        ));
                    }
                    lemmas += 1;
                    unreported += u64::from(rule != Rule::Skipped);
                }
                LratStep::Delete(ids) => ids.iter().filter(|&&id| !kernel.delete(id)).for_each(|_| absent.note(place)),
            }
            accepted(step, rule).ok_or_else(|| Trace::too_large(&self.file))?;
            *steps += 1;
            if steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
                self.options.progress.advance(std::mem::take(&mut unreported))?;
            }
        }
        Ok(None)
    }

    fn too_large(&self, fault: &Fault) -> CheckError {
        CheckError::TooLarge(Diagnostic::new(&self.file, Place::File, fault.to_string()))
    }

    #[cold]
    fn explain(
        &self,
        fault: &Fault,
        (id, literals, place): (ClauseId, &[Lit], Place),
        first_id: ClauseId,
    ) -> CheckError {
        if *fault == Fault::TooLarge {
            return self.too_large(fault);
        }
        let clauses = self.formula.clause_count() as u64;
        let cause = if literals.len() > 1 && literals[1..].contains(&literals[0]) {
            format!("\n{PR_WITNESS}")
        } else if first_id.0 != clauses + 1
            && (id == first_id || matches!(fault, Fault::NotLive(hint) if (clauses + 1..first_id.0).contains(&hint.0)))
        {
            format!("\nthe proof's ids start at {first_id}, but the formula has {clauses} clauses: {WRONG_FORMULA}")
        } else if id == first_id && *fault != Fault::IdInUse {
            format!("\nit is the very first lemma: {WRONG_FORMULA}")
        } else {
            String::new()
        };
        rejected(
            &self.file,
            place,
            format!("lemma {id}, {}, does not follow\n{fault}{cause}", display_clause(literals)),
        )
    }

    fn report(&self, outcomes: Vec<Outcome>) -> Result<Report, CheckError> {
        let (threads, mut finished, mut failures) = (outcomes.len(), Vec::new(), Vec::new());
        for outcome in outcomes {
            match outcome {
                Ok(share) => finished.extend(share),
                Err(failure) => failures.push(failure),
            }
        }
        // A thread that is cut off by another's failure reports a fault in reading, which is the vaguer message.
        let rank =
            |(step, error): &(u64, CheckError)| (*step, matches!(error, CheckError::Unreadable(_)), error.to_string());
        if let Some((_, error)) = failures.into_iter().min_by_key(rank) {
            return Err(error);
        }
        let (attestations, absent): (Vec<_>, Vec<_>) = finished.into_iter().unzip();
        let verdict = Verdict::of(&attestations)
            .ok_or_else(|| rejected(&self.file, Place::File, "the file changed while it was read"))?;
        let Verdict { lemmas, rat_lemmas, .. } = verdict;
        Ok(Report {
            conclusion: conclude(verdict, &self.file, self.options)?,
            proof: Some(ProofSummary {
                format: ProofFormat::Lrat,
                encoding: self.encoding,
                lemmas,
                checked_lemmas: lemmas,
                rat_lemmas,
                threads,
                cubes: 0,
            }),
            warnings: absent[0].warning(&self.file).into_iter().collect(),
        })
    }
}

/// Keeps the accepted steps for trimming. Its methods give none if they do not fit.
struct Recorder {
    trace: Trace,
    live: FxHashMap<ClauseId, Index>,
}

impl Recorder {
    fn new(formula: &Formula) -> Option<Recorder> {
        let trace = Trace::new(formula)?;
        Some(Recorder {
            live: (0..trace.input_count()).map(|index| (ClauseId(u64::from(index) + 1), index)).collect(),
            trace,
        })
    }

    fn record(&mut self, step: LratStep<'_>, rule: Rule) -> Option<()> {
        match step {
            LratStep::Add { id, literals, hints } => {
                let used = if let Rule::Rup(count) = rule { &hints[..count] } else { hints };
                let links = used
                    .iter()
                    .filter_map(|hint| Some(Link::new(*self.live.get(&hint.clause())?, hint.is_candidate())));
                let (links, index) = (links.collect(), self.trace.push(literals)?);
                self.trace.derive(index, links);
                self.live.insert(id, index);
            }
            LratStep::Delete(ids) => ids.iter().for_each(|id| _ = self.live.remove(id)),
        }
        Some(())
    }
}
