//! Keeps the accepted steps of an LRAT proof for trimming.

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Witness};
use rustc_hash::FxHashMap;

use crate::trace::{Index, Link, Trace};

/// Its methods give none if the steps do not fit.
#[derive(Clone)]
pub(super) struct Recorder {
    pub trace: Trace,
    live: FxHashMap<ClauseId, Index>,
}

impl Recorder {
    pub fn new(formula: &Formula) -> Option<Recorder> {
        let trace = Trace::new(formula)?;
        let live = (0..trace.input_count()).map(|index| (ClauseId(u64::from(index) + 1), index)).collect();
        Some(Recorder { live, trace })
    }

    pub fn add(&mut self, id: ClauseId, literals: &[Lit], witness: Option<Witness>, hints: &[Hint]) -> Option<()> {
        let index = self.trace.push(literals)?;
        let link = |hint: &Hint| match self.live.get(&hint.clause()) {
            Some(&clause) => Some(Link::new(clause, hint.is_candidate())),
            None => (*hint == Hint::candidate(id) && witness.is_some()).then(|| Link::new(index, true)),
        };
        self.trace.derive(index, hints.iter().filter_map(link).collect());
        self.trace.witnesses.extend(witness.map(|witness| (index, witness)));
        self.live.insert(id, index);
        Some(())
    }

    pub fn delete(&mut self, id: ClauseId) {
        self.live.remove(&id);
    }
}
