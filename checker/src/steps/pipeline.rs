//! One kernel, and a second thread that feeds it. That one reads or works out the steps, and finds their slots.

use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

use certsat_kernel::Kernel;
use certsat_proof_format::{ClauseId, Hint, Lit, Place};

use super::driver::Driver;
use super::slots::{NOWHERE, Slots};
use super::{Fault, StepChecker};

/// In literals, hints and tasks. Some batches of this size fit a core's cache.
const BATCH_SIZE: usize = 1 << 13;
const BATCHES_AHEAD: usize = 8;

enum Task {
    Add { id: ClauseId, is_in_use: bool, literals: u32, hints: u32, place: Place },
    Delete(usize),
    Compact,
}

#[derive(Default)]
struct Batch {
    tasks: Vec<Task>,
    literals: Vec<Lit>,
    located: Vec<u32>,
    /// They are only looked at to explain a refusal.
    hints: Vec<Hint>,
}

/// A lemma that was not accepted.
pub(crate) struct Refused {
    pub id: ClauseId,
    pub literals: Vec<Lit>,
    pub place: Place,
    pub fault: Fault,
    /// That of the first lemma that was fed.
    pub first_id: ClauseId,
}

impl StepChecker {
    /// The two ends, each for a thread of its own.
    pub(crate) fn into_pipeline(self) -> (Feed, Worker) {
        let (StepChecker { driver, slots, .. }, (full, batches), (spent, emptied)) =
            (self, sync_channel(BATCHES_AHEAD), channel());
        let (input_ids, later_ids) = (slots.input_ids(), slots.later_ids().collect());
        let worker = Worker { driver, batches, spent, input_ids, later_ids, first_id: None };
        (Feed { slots, batch: Batch::default(), full, emptied, has_stopped: false }, worker)
    }
}

pub(crate) struct Feed {
    slots: Slots,
    batch: Batch,
    full: SyncSender<Batch>,
    emptied: Receiver<Batch>,
    has_stopped: bool,
}

/// What is left of a feed.
pub(crate) struct Fed(Slots);

impl Feed {
    /// Whether a lemma has been refused, so that further steps are of no use.
    #[inline]
    pub fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    #[inline]
    pub fn add(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint], place: Place) {
        let (batch, is_in_use) = (&mut self.batch, self.slots.find(id) != NOWHERE);
        if self.slots.compact_if_due() {
            batch.tasks.push(Task::Compact);
        }
        batch.tasks.push(Task::Add {
            id,
            is_in_use,
            literals: literals.len() as u32,
            hints: hints.len() as u32,
            place,
        });
        batch.literals.extend_from_slice(literals);
        batch.hints.extend_from_slice(hints);
        self.slots.locate(hints, &mut batch.located);
        self.slots.insert(id, literals.len());
        self.flush_if_full();
    }

    /// False if no clause with this id is live.
    #[inline]
    pub fn delete(&mut self, id: ClauseId) -> bool {
        let Some(slot) = self.slots.remove(id) else { return false };
        self.batch.tasks.push(Task::Delete(slot));
        self.flush_if_full();
        true
    }

    #[inline]
    fn flush_if_full(&mut self) {
        if self.batch.tasks.len() + self.batch.literals.len() + self.batch.hints.len() >= BATCH_SIZE {
            self.flush();
        }
    }

    /// Hands over the steps so far.
    pub fn flush(&mut self) {
        let batch = std::mem::replace(&mut self.batch, self.emptied.try_recv().unwrap_or_default());
        self.has_stopped |= self.full.send(batch).is_err();
    }

    pub fn close(mut self) -> Fed {
        self.flush();
        Fed(self.slots)
    }
}

pub(crate) struct Worker {
    driver: Driver,
    batches: Receiver<Batch>,
    spent: Sender<Batch>,
    /// The feed's table is ahead, so naming a clause in a refusal takes lists of its own.
    input_ids: Range<u64>,
    later_ids: Vec<Option<ClauseId>>,
    first_id: Option<ClauseId>,
}

impl Worker {
    /// Checks the steps up to the first that is refused, or until the feed is closed.
    pub fn run(mut self) -> Result<Worker, Refused> {
        while let Ok(mut batch) = self.batches.recv() {
            self.check(&batch)?;
            batch.tasks.clear();
            batch.literals.clear();
            batch.located.clear();
            batch.hints.clear();
            // The feed may be closed already.
            _ = self.spent.send(batch);
        }
        Ok(self)
    }

    pub fn rejoin(self, Fed(slots): Fed) -> StepChecker {
        StepChecker { driver: self.driver, slots, located: Vec::new() }
    }

    fn check(&mut self, batch: &Batch) -> Result<(), Refused> {
        let (inputs, mut first_literal, mut first_hint) = (self.input_ids.clone().count(), 0, 0);
        for task in &batch.tasks {
            match *task {
                Task::Add { id, is_in_use, literals, hints, place } => {
                    let literals = &batch.literals[first_literal..][..literals as usize];
                    let hints = first_hint..first_hint + hints as usize;
                    (first_literal, first_hint) = (first_literal + literals.len(), hints.end);
                    let (located, first_id) = (&batch.located[hints.clone()], *self.first_id.get_or_insert(id));
                    if is_in_use || self.driver.add(inputs + self.later_ids.len(), literals, located).is_none() {
                        let fault =
                            if is_in_use { Fault::IdInUse } else { self.fault(literals, &batch.hints[hints], located) };
                        return Err(Refused { id, literals: literals.to_vec(), place, fault, first_id });
                    }
                    self.later_ids.push(Some(id));
                }
                Task::Delete(slot) => {
                    if let Some(index) = slot.checked_sub(inputs) {
                        self.later_ids[index] = None;
                    }
                    self.driver.call(|kernel| kernel.delete(slot));
                }
                Task::Compact => {
                    self.later_ids.retain(Option::is_some);
                    self.driver.call(Kernel::compact);
                }
            }
        }
        Ok(())
    }

    fn fault(&self, literals: &[Lit], hints: &[Hint], located: &[u32]) -> Fault {
        let ids = self.input_ids.clone().map(|id| Some(ClauseId(id))).chain(self.later_ids.iter().copied());
        self.driver.fault(literals, (hints, located), ids)
    }
}
