//! The proof log. A technique cites the clauses behind a lemma, in the order in which a checker will find them unit,
//! and then adds the lemma, which takes those citations as its hints.

mod chain;

use certsat_proof_format::{ClauseId, Hint, StepBatch};

use crate::literal::{ExternalLit, Lit, Var};
use crate::numbering::Numbering;
use crate::storage::Table;

/// Small enough that a batch is still in cache when the checker reads it.
const BATCH_BYTES: usize = 1 << 16;

/// What a [`ProofSink`] needs besides the lemmas. The solver does no work for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ProofDetail {
    /// Hints for every lemma, as LRAT needs.
    pub hints: bool,
    /// The literals of deleted clauses, as DRAT needs.
    pub deleted_literals: bool,
}

/// Receives the proof while the solver runs.
pub trait ProofSink: Send {
    /// What the steps must carry.
    fn detail(&self) -> ProofDetail;

    /// Takes the next steps. It may swap `batch` for another; the solver clears whichever is left.
    fn accept(&mut self, batch: &mut StepBatch);
}

#[derive(Default)]
pub(crate) struct ProofLog {
    sink: Option<Box<dyn ProofSink>>,
    detail: ProofDetail,
    batch: StepBatch,
    latest_id: u64,
    pub lemma_count: u64,
    pub hint_count: u64,
    /// The hints of the next lemma.
    chain: Vec<Hint>,
    /// For each variable that is fixed at the root, the unit clause that says so.
    pub unit_ids: Table<Var, ClauseId>,
    /// A variable bears `stamp` once the chain so far, or the lemma itself, gives the checker its value.
    stamps: Table<Var, u32>,
    stamp: u32,
    /// Scratch space for walks over reasons.
    pending: Vec<chain::Visit>,
}

impl ProofLog {
    pub fn new(sink: Option<Box<dyn ProofSink>>) -> ProofLog {
        let detail = sink.as_ref().map(|sink| sink.detail()).unwrap_or_default();
        ProofLog { sink, detail, stamp: 1, ..ProofLog::default() }
    }

    pub fn resize(&mut self, variables: usize) {
        self.unit_ids.resize(variables, ClauseId::default());
        self.stamps.resize(variables, 0);
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.unit_ids.keep(survivors);
        self.stamps.keep(survivors);
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    #[inline]
    pub fn wants_hints(&self) -> bool {
        self.detail.hints
    }

    pub fn next_id(&self) -> ClauseId {
        ClauseId(self.latest_id + 1)
    }

    /// Sets ids aside for input clauses, and returns the first.
    pub fn reserve_ids(&mut self, count: usize) -> ClauseId {
        let first = self.next_id();
        self.latest_id += count as u64;
        first
    }

    #[inline]
    pub fn cite(&mut self, id: ClauseId) {
        if self.detail.hints {
            self.chain.push(Hint::propagate(id));
        }
    }

    /// Names a clause that holds the negated pivot of the coming RAT step.
    pub fn cite_candidate(&mut self, id: ClauseId) {
        if self.detail.hints {
            self.chain.push(Hint::candidate(id));
        }
    }

    /// Cites the unit that fixes `var`, unless the chain has it already.
    #[inline]
    pub fn cite_unit(&mut self, var: Var) {
        if self.detail.hints && self.settle(var) {
            self.chain.push(Hint::propagate(self.unit_ids[var]));
        }
    }

    /// Notes that the checker knows the value of `var` from here on; false if it did already.
    #[inline]
    pub fn settle(&mut self, var: Var) -> bool {
        std::mem::replace(&mut self.stamps[var], self.stamp) != self.stamp
    }

    /// Forgets the citations of a lemma that is not added after all.
    #[inline]
    pub fn discard_chain(&mut self) {
        self.chain.clear();
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.stamps.entries_mut().fill(0);
            self.stamp = 1;
        }
    }

    pub fn add(&mut self, literals: &[Lit], numbering: &Numbering) -> ClauseId {
        self.add_named(literals.iter().map(|&literal| numbering.external(literal)))
    }

    pub fn add_named(&mut self, literals: impl Iterator<Item = ExternalLit>) -> ClauseId {
        let id = self.reserve_ids(1);
        self.lemma_count += 1;
        if self.is_on() {
            self.batch.add(id, literals, self.chain.iter().copied());
            self.hint_count += self.chain.len() as u64;
            self.discard_chain();
            self.flush_if_full();
        }
        id
    }

    pub fn delete(&mut self, id: ClauseId, literals: &[Lit], numbering: &Numbering) {
        self.delete_named(id, literals.iter().map(|&literal| numbering.external(literal)));
    }

    pub fn delete_named(&mut self, id: ClauseId, literals: impl Iterator<Item = ExternalLit>) {
        if self.is_on() {
            self.batch.delete(id, literals.take(if self.detail.deleted_literals { usize::MAX } else { 0 }));
            self.flush_if_full();
        }
    }

    #[inline]
    fn flush_if_full(&mut self) {
        if self.batch.bytes() >= BATCH_BYTES {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if let Some(sink) = &mut self.sink {
            sink.accept(&mut self.batch);
            self.batch.clear();
        }
    }
}
