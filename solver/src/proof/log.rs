//! Numbering the steps, and sending them to the sink in batches.

use std::borrow::Borrow;

use certsat_proof_format::{ClauseId, StepBatch, Witness};

use super::hints::{HintFinder, Hints};
use crate::literal::ExternalLit;

/// A batch is so small that it is still in the cache when the checker reads it.
const BATCH_BYTES: usize = 1 << 16;

/// This says what a [`ProofSink`] needs besides the lemmas. The solver does no work for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ProofDetail {
    /// Every lemma must have hints, as in LRAT.
    pub hints: bool,
    /// Every deletion must have the clause's literals, as in DRAT.
    pub deleted_literals: bool,
}

/// Receives the proof while the solver runs.
pub trait ProofSink: Send {
    /// Returns what the steps must carry.
    fn detail(&self) -> ProofDetail;

    /// Returns whether another checker than certsat's may get to see the steps. If not, the solver leaves out the
    /// clauses that only lrat-trim needs.
    fn is_for_other_checkers(&self) -> bool {
        true
    }

    /// Returns whether a lemma may carry a [`Witness`] after its literals, as in LSR, but without the groups for
    /// clauses whose image is a clause or true. Symmetry breaking needs that. If any lemma has a witness, one in the
    /// first batch has, and all steps have their hints, whatever [`detail`](ProofSink::detail) says.
    fn takes_witnesses(&self) -> bool {
        false
    }

    /// Takes a clause that a propagator does not prove, in its turn among the steps. If it `restates` one that the
    /// solver was given, that is its position.
    fn accept_input(&mut self, _id: ClauseId, _literals: &[ExternalLit], _restates: Option<usize>) {}

    /// Takes the next steps. It may swap `batch` for another; the solver clears whichever is left.
    fn accept(&mut self, batch: &mut StepBatch);
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Witnesses {
    /// The steps are held back, so that the first batch can tell the sink which kind of proof this is.
    #[default]
    MayCome,
    HaveCome,
    /// A witness must account for every live clause, which is out of reach once the proof has any of its own.
    AreOver,
}

#[derive(Default)]
pub(crate) struct ProofLog {
    sink: Option<Box<dyn ProofSink>>,
    detail: ProofDetail,
    needs_primers: bool,
    witnesses: Witnesses,
    batch: StepBatch,
    latest_id: u64,
    pub lemma_count: u64,
    pub hint_count: u64,
    pub finder: HintFinder,
}

/// A copy has no sink.
impl Clone for ProofLog {
    fn clone(&self) -> ProofLog {
        ProofLog { sink: None, batch: self.batch.clone(), finder: self.finder.clone(), ..*self }
    }
}

impl ProofLog {
    pub fn new(sink: Option<Box<dyn ProofSink>>) -> ProofLog {
        let detail = sink.as_ref().map(|sink| sink.detail()).unwrap_or_default();
        let needs_primers = detail.hints && sink.as_ref().is_some_and(|sink| sink.is_for_other_checkers());
        let takes_witnesses = sink.as_ref().is_none_or(|sink| sink.takes_witnesses());
        let witnesses = if takes_witnesses { Witnesses::MayCome } else { Witnesses::AreOver };
        let finder = HintFinder::new(detail.hints || takes_witnesses && sink.is_some());
        ProofLog { sink, detail, needs_primers, witnesses, finder, ..ProofLog::default() }
    }

    /// The steps keep their detail, and the new sink must want no more.
    pub fn set_sink(&mut self, sink: Option<Box<dyn ProofSink>>) {
        self.sink = sink;
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    /// Returns whether lrat-trim may get to see the steps, which takes only the definitions of OR gates.
    pub fn needs_primers(&self) -> bool {
        self.needs_primers
    }

    /// Returns whether a clause came after all inputs.
    pub fn is_lemma(&self, id: ClauseId) -> bool {
        id.0 > self.latest_id - self.lemma_count
    }

    /// Starts the hints of a lemma.
    #[inline]
    pub fn hints(&mut self) -> Hints {
        self.finder.start()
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

    pub fn add(&mut self, literals: impl IntoIterator<Item: Borrow<ExternalLit>>, hints: Hints) -> ClauseId {
        let id = self.reserve_ids(1);
        self.lemma_count += 1;
        if self.is_on() {
            self.batch.add(id, literals.into_iter().map(|literal| *literal.borrow()), hints.as_slice().iter().copied());
            self.hint_count += hints.as_slice().len() as u64;
            self.flush_if_full();
        }
        self.finder.recycle(hints);
        id
    }

    /// Gives the sink an input in the middle of a search.
    pub fn add_input(&mut self, literals: &[ExternalLit], restates: Option<usize>) -> ClauseId {
        self.flush();
        let id = self.reserve_ids(1);
        if let Some(sink) = &mut self.sink {
            sink.accept_input(id, literals, restates);
        }
        id
    }

    pub fn may_add_witness(&self) -> bool {
        self.witnesses != Witnesses::AreOver
    }

    pub fn close_witnesses(&mut self) {
        if std::mem::replace(&mut self.witnesses, Witnesses::AreOver) == Witnesses::MayCome && !self.detail.hints {
            self.finder.stop();
        }
    }

    /// `wider` is a clause that the lemma narrows down, and that is false if both the lemma and its image are.
    pub fn add_witnessed(
        &mut self,
        lemma: &[ExternalLit],
        pairs: Vec<(ExternalLit, ExternalLit)>,
        wider: Option<ClauseId>,
    ) -> ClauseId {
        debug_assert!(self.may_add_witness());
        self.witnesses = Witnesses::HaveCome;
        let mut hints = self.hints();
        if let Some(wider) = wider {
            for group in [wider, self.next_id()] {
                hints.push_candidate(group);
                hints.push(wider);
            }
        }
        let spelled = Witness::new(Vec::new(), pairs).ok().and_then(|witness| witness.after(lemma));
        self.add(spelled.expect("a symmetry maps each variable once"), hints)
    }

    /// Adds the clause (¬g ∨ a ∨ b ∨ ...) for a fresh g, whose `binaries` (g ∨ ¬a), (g ∨ ¬b) and so on were just added.
    ///
    /// lrat-trim takes the last literal that it has not seen for the pivot, and it sees only the lemmas that are used.
    /// So two weaker copies of binaries, the primers, show it a, b and the rest, and count as used by being candidates.
    pub fn close_definition(&mut self, clause: &[ExternalLit], binaries: impl Iterator<Item = ClauseId>) -> ClauseId {
        let mut primers = Vec::new();
        if let [pivot, first, second, ref rest @ ..] = *clause
            && self.needs_primers
        {
            for primer in [[&[!pivot, !first, second], rest].concat(), vec![!pivot, !second, first]] {
                let none = self.hints();
                primers.push((self.add(&primer, none), primer));
            }
        }
        let mut hints = self.hints();
        for id in binaries.chain(primers.iter().map(|(id, _)| *id)) {
            hints.push_candidate(id);
        }
        let id = self.add(clause, hints);
        for (id, primer) in primers {
            self.delete(id, primer);
        }
        id
    }

    pub fn delete(&mut self, id: ClauseId, literals: impl IntoIterator<Item: Borrow<ExternalLit>>) {
        if self.is_on() {
            let literals = literals.into_iter().map(|literal| *literal.borrow());
            self.batch.delete(id, literals.take(if self.detail.deleted_literals { usize::MAX } else { 0 }));
            self.flush_if_full();
        }
    }

    #[inline]
    fn flush_if_full(&mut self) {
        if self.batch.bytes() >= BATCH_BYTES && self.witnesses != Witnesses::MayCome {
            self.send_batch();
        }
    }

    /// Sends the steps so far. This ends a call or a round of a portfolio, so no witness may follow.
    pub fn flush(&mut self) {
        self.close_witnesses();
        self.send_batch();
    }

    fn send_batch(&mut self) {
        if let Some(sink) = &mut self.sink {
            sink.accept(&mut self.batch);
            self.batch.clear();
        }
    }
}
