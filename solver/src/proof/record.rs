//! Another solver's proof, held back so that only what matters is ever written. A clause stays while that solver has it,
//! or an unwritten one that stays cites it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use certsat_proof_format::{ClauseId, Step, StepBatch};
use rustc_hash::FxHashMap;

use super::log::{ProofDetail, ProofSink};
use crate::literal::ExternalLit;

/// Where a record's clauses go. It speaks in the variables of the recorded solver.
pub(crate) trait RecordWriter {
    /// Derives a clause of the propagator.
    fn prove_input(&mut self, literals: &[ExternalLit]) -> ClauseId;
    fn add_lemma(&mut self, literals: &[ExternalLit], premises: &[ClauseId]) -> ClauseId;
    fn delete(&mut self, id: ClauseId, literals: &[ExternalLit]);
    fn should_stop(&mut self) -> bool;
}

struct Entry {
    literals: Box<[ExternalLit]>,
    /// A propagator's clause has none.
    premises: Box<[ClauseId]>,
    /// The solver counts as one.
    holders: u32,
    is_in_solver: bool,
    written_as: Option<ClauseId>,
}

#[derive(Default)]
pub(crate) struct Record {
    /// These are the writer's ids for the solver's first clauses.
    given: Vec<ClauseId>,
    entries: FxHashMap<ClauseId, Entry>,
    /// These are written, and of no more use.
    spent: Vec<(ClauseId, Box<[ExternalLit]>)>,
    released: Vec<ClauseId>,
    /// This counts the literals and premises of the unwritten entries.
    pub words: usize,
    pub is_abandoned: bool,
}

/// The solver has one copy as its sink. It must log nothing but resolution.
#[derive(Clone)]
pub(crate) struct SharedRecord(Arc<Mutex<Record>>);

impl SharedRecord {
    pub fn new(given: Vec<ClauseId>) -> SharedRecord {
        SharedRecord(Arc::new(Mutex::new(Record { given, ..Record::default() })))
    }

    pub fn lock(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ProofSink for SharedRecord {
    fn detail(&self) -> ProofDetail {
        ProofDetail { hints: true, deleted_literals: false }
    }

    fn accept_input(&mut self, id: ClauseId, literals: &[ExternalLit], _restates: Option<usize>) {
        self.lock().add(id, literals, std::iter::empty());
    }

    fn accept(&mut self, batch: &mut StepBatch) {
        let mut record = self.lock();
        for step in batch.steps() {
            match step {
                Step::Add { id, literals, hints } => record.add(id, literals, hints.iter().map(|hint| hint.clause())),
                Step::Delete { id, .. } => record.take_from_solver(id),
            }
        }
    }
}

impl Record {
    fn add(&mut self, id: ClauseId, literals: &[ExternalLit], premises: impl Iterator<Item = ClauseId>) {
        if self.is_abandoned {
            return;
        }
        let premises = Box::from_iter(premises);
        for premise in &premises {
            if let Some(entry) = self.entries.get_mut(premise) {
                entry.holders += 1;
            }
        }
        self.words += literals.len() + premises.len();
        self.entries.insert(
            id,
            Entry { literals: literals.into(), premises, holders: 1, is_in_solver: true, written_as: None },
        );
    }

    fn take_from_solver(&mut self, id: ClauseId) {
        if self.entries.get_mut(&id).is_some_and(|entry| std::mem::take(&mut entry.is_in_solver)) {
            self.release(&[id]);
        }
    }

    fn release(&mut self, ids: &[ClauseId]) {
        self.released.extend(ids);
        while let Some(id) = self.released.pop() {
            let Some(entry) = self.entries.get_mut(&id) else { continue };
            entry.holders -= 1;
            if entry.holders == 0
                && let Some(Entry { literals, premises, written_as, .. }) = self.entries.remove(&id)
            {
                self.released.extend(&premises);
                match written_as {
                    Some(written) => self.spent.push((written, literals)),
                    None => self.words -= literals.len() + premises.len(),
                }
            }
        }
    }

    /// Frees all, and takes no more.
    pub fn abandon(&mut self) {
        *self = Record { is_abandoned: true, ..Record::default() };
    }

    /// Keeps only `goal` and what it rests on, once the solver is done.
    pub fn narrow_to(&mut self, goal: Option<ClauseId>) {
        for id in Vec::from_iter(self.entries.keys().copied().filter(|&id| Some(id) != goal)) {
            self.take_from_solver(id);
        }
    }

    /// Returns the writer's id for a clause, unless that is unwritten.
    pub fn written(&self, id: ClauseId) -> Option<ClauseId> {
        self.given.get(id.0 as usize - 1).copied().or_else(|| self.entries.get(&id)?.written_as)
    }

    /// Writes all that stays, unless the writer stops. Each clause is deleted after its last use.
    pub fn write(&mut self, writer: &mut impl RecordWriter) {
        let mut unwritten = Vec::from_iter(self.entries.keys().copied().filter(|&id| self.written(id).is_none()));
        unwritten.sort_unstable();
        for id in unwritten {
            self.delete_spent(writer);
            if writer.should_stop() {
                return;
            }
            let Entry { literals, premises, .. } = &self.entries[&id];
            let cited = Vec::from_iter(premises.iter().filter_map(|&premise| self.written(premise)));
            let written =
                if cited.is_empty() { writer.prove_input(literals) } else { writer.add_lemma(literals, &cited) };
            let entry = self.entries.get_mut(&id).expect("it was just read");
            entry.written_as = Some(written);
            let premises = std::mem::take(&mut entry.premises);
            self.words -= entry.literals.len() + premises.len();
            // No step may follow the empty clause.
            if entry.literals.is_empty() {
                return;
            }
            self.release(&premises);
        }
        self.delete_spent(writer);
    }

    /// Units stay, since DRAT checkers disagree on what deleting one means.
    fn delete_spent(&mut self, writer: &mut impl RecordWriter) {
        for (id, literals) in self.spent.drain(..).filter(|(_, literals)| literals.len() > 1) {
            writer.delete(id, &literals);
        }
    }
}
