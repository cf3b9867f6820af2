//! Feeds an LRAT, LPR or LSR file to the kernel as it arrives.
//!
//! A lemma whose first literal recurs may have a witness, or merely a repeat, and a pipe cannot be read twice. So from
//! there on both readings are followed side by side, each until it fails.

mod reading;
mod record;

use std::thread::Builder;

use certsat_proof_format::{Encoding, Input, LratReader, LratStep, Place, ReadError, Witness};

use crate::findings::Findings;
use crate::report::{neither_reading, rejected, unless_too_large};
use crate::steps::{Fed, Feed, StepChecker};
use crate::trace::Trace;
use crate::{CheckError, Options, Premises};
use reading::{Counts, Reading, Task};
use record::Recorder;

const LEMMAS_BETWEEN_REPORTS: u64 = 1 << 10;

type Next<'a> = Result<Option<(LratStep<'a>, Place)>, ReadError>;

/// Gives the accepted steps too, if it `records` them.
pub(crate) fn examine(
    premises: &Premises<'_>,
    proof: Input,
    encoding: Encoding,
    records: bool,
    options: &Options,
) -> Result<(Findings, Option<Trace>), CheckError> {
    let (formula, file) = (premises.formula, &proof.name().to_owned());
    // Recording and refusing RAT need each lemma's rule at once.
    let threads = if records || options.rup_only { 1 } else { options.thread_count(formula).min(2) };
    let task = Task { formula, file, options, encoding, threads };
    let checker = StepChecker::for_premises(premises).map_err(|fault| {
        unless_too_large(&fault.clone().into(), file, || rejected(file, Place::File, fault.to_string()))
    })?;
    let mut source = Source { reader: LratReader::new(proof, encoding), options: options.clone(), lemmas: 0 };
    let mut plain = if threads > 1 {
        let (feed, worker) = checker.into_pipeline();
        // After a refusal nobody waits for this thread, which may itself be waiting for a pipe.
        let thread = Builder::new().spawn(move || read_ahead(source, feed)).map_err(CheckError::NoThread)?;
        let worker = worker.run().map_err(|lemma| task.explain_refused(&lemma))?;
        let (fed, counts);
        (source, fed, counts) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Reading::plain(&task, worker.rejoin(fed), None, counts)
    } else {
        let recorder = records.then(|| Recorder::new(formula).ok_or_else(|| Trace::too_large(file))).transpose()?;
        Reading::plain(&task, checker, recorder, Counts::default())
    };
    while let Some((step, place)) = source.next(|| {})?? {
        if may_have_witness(step, options.allows_witnesses()) {
            source.reader.put_back();
            return read_both_ways(file, source, plain);
        }
        plain.take(step, place)?;
    }
    plain.finish()
}

#[inline]
fn may_have_witness(step: LratStep<'_>, is_allowed: bool) -> bool {
    is_allowed && matches!(step, LratStep::Add { literals, .. } if matches!(Witness::split(literals), Ok((_, Some(_)))))
}

/// A reader that reports its progress.
struct Source {
    reader: LratReader,
    options: Options,
    lemmas: u64,
}

impl Source {
    /// The outer error is a cancellation.
    #[inline]
    fn next(&mut self, before_waiting: impl FnMut()) -> Result<Next<'_>, CheckError> {
        let next = self.reader.next_step_after(before_waiting);
        self.lemmas += u64::from(matches!(next, Ok(Some((LratStep::Add { .. }, _)))));
        if self.lemmas == LEMMAS_BETWEEN_REPORTS {
            self.options.progress.advance(std::mem::take(&mut self.lemmas))?;
        }
        Ok(next)
    }
}

/// Feeds the steps up to the end or the first witness.
fn read_ahead(mut source: Source, mut feed: Feed) -> Result<(Source, Fed, Counts), CheckError> {
    let (mut counts, allows_witnesses) = (Counts::default(), source.options.allows_witnesses());
    let mut read = || -> Result<(), CheckError> {
        while !feed.has_stopped() {
            match source.next(|| feed.flush())?? {
                None => break,
                Some((step, _)) if may_have_witness(step, allows_witnesses) => {
                    source.reader.put_back();
                    break;
                }
                Some((LratStep::Add { id, literals, hints }, place)) => {
                    counts.note_lemma(id);
                    feed.add(id, literals, hints, place);
                }
                Some((LratStep::Delete(ids), place)) => {
                    for _ in ids.iter().filter(|&&id| !feed.delete(id)) {
                        counts.absent.note(place);
                    }
                }
            }
        }
        Ok(())
    };
    // The kernel gets the steps before an error too, since it may refuse one of those.
    let (outcome, fed) = (read(), feed.close());
    outcome.map(|()| (source, fed, counts))
}

fn read_both_ways(file: &str, mut source: Source, plain: Reading<'_>) -> Result<(Findings, Option<Trace>), CheckError> {
    let mut readings = [Ok(plain.with_witnesses()), Ok(plain)];
    while readings.iter().any(Result::is_ok) {
        let (step, place) = match source.next(|| {})? {
            Ok(Some(next)) => next,
            Ok(None) => break,
            Err(error) => {
                let mut error = Some(CheckError::from(error));
                for reading in readings.iter_mut().filter(|reading| reading.is_ok()) {
                    let echo = || rejected(file, Place::File, "it cannot be read to its end");
                    *reading = Err(error.take().unwrap_or_else(echo));
                }
                break;
            }
        };
        for reading in &mut readings {
            if let Ok(active) = reading
                && let Err(error) = active.take(step, place)
            {
                *reading = Err(error);
            }
        }
    }
    let [witnessed, plain] = readings.map(|reading| reading.and_then(Reading::finish));
    plain.or_else(|error| witnessed.map_err(|reason| neither_reading(reason, error)))
}
