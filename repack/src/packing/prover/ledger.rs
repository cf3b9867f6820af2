//! The solver's proof, as lemmas in the store. They stay there unwritten, until a refutation is known to need them.

use std::sync::{Arc, Mutex};

use certsat_engine::internal::lock;
use certsat_proof_format::{ClauseId, Lit, Step, StepBatch};
use certsat_solver::{ProofDetail, ProofSink};
use rustc_hash::FxHashMap;

use crate::packing::constraints::{ConstraintStore, Kind, Literal};
use crate::packing::lemmas::{LemmaRef, LemmaStore};

/// The solver leaves its steps here. The reason that a constraint has given is a step without hints.
#[derive(Clone, Default)]
pub struct Inbox(Arc<Mutex<StepBatch>>);

impl ProofSink for Inbox {
    fn detail(&self) -> ProofDetail {
        ProofDetail { hints: true, deleted_literals: false }
    }

    fn accept_input(&mut self, id: ClauseId, literals: &[Lit], _restates: Option<usize>) {
        lock(&self.0).add(id, literals.iter().copied(), []);
    }

    fn accept(&mut self, batch: &mut StepBatch) {
        let mut steps = lock(&self.0);
        for step in batch.steps() {
            steps.append(step);
        }
    }
}

#[derive(Default)]
pub struct Ledger {
    pub inbox: Inbox,
    pub lemmas: LemmaStore,
    /// This has each of the solver's clauses but the given binary ones.
    pub live: FxHashMap<ClauseId, LemmaRef>,
    /// Those are millions, and become lemmas only when they are cited. Each run of them comes with its first id.
    pub pairs: Vec<(ClauseId, Vec<[Literal; 2]>)>,
    clause: Vec<Literal>,
    premises: Vec<LemmaRef>,
}

impl Ledger {
    pub fn lemma(&mut self, id: ClauseId) -> LemmaRef {
        self.live.get(&id).copied().unwrap_or_else(|| {
            let (first, pairs) = &self.pairs[self.pairs.partition_point(|&(first, _)| first <= id) - 1];
            self.lemmas.pair(pairs[(id.0 - first.0) as usize])
        })
    }

    pub fn read_inbox(&mut self, store: &ConstraintStore) {
        let inbox = self.inbox.clone();
        let mut steps = lock(&inbox.0);
        for step in steps.steps() {
            match step {
                Step::Add { id, literals, hints } => {
                    self.clause.clear();
                    self.clause.extend(literals.iter().map(|&literal| Literal::from_solver(literal)));
                    self.premises.clear();
                    for hint in hints {
                        let premise = self.lemma(hint.clause());
                        self.premises.push(premise);
                    }
                    let lemma = if hints.is_empty() {
                        self.reason(store)
                    } else {
                        self.lemmas.derive(&self.clause, &self.premises)
                    };
                    self.live.insert(id, lemma);
                }
                Step::Delete { id, .. } => _ = self.live.remove(&id),
            }
        }
        steps.clear();
    }

    fn reason(&mut self, store: &ConstraintStore) -> LemmaRef {
        let own = self.clause.iter().find(|&&literal| store.constraint_of(literal).kind != Kind::Absence);
        let index = store.places[own.expect("a reason has the literal that it implies").variable()].0 as usize;
        self.lemmas.count(index, &store.constraints[index], |literal| self.clause.contains(literal))
    }
}
