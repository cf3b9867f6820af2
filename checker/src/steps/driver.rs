//! Calls the kernel, which has slots for ids, and says in a proof's own terms why it has refused a step.

use certsat_kernel::{Kernel, Outcome, Refutation};
use certsat_proof_format::{ClauseId, Hint, Lit};
use rustc_hash::FxHashSet;

use super::fault::{Fault, Rule};

/// What the lemmas so far have shown.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Tally {
    /// The kernel's word, once it has had the empty clause.
    pub refutation: Option<Refutation>,
    /// The number of lemmas.
    pub lemmas: u64,
    /// How many of them needed the RAT rule.
    pub rat_lemmas: u64,
}

#[derive(Clone)]
pub(super) struct Driver {
    /// A call takes the kernel and gives it back, so after a panic there is none.
    kernel: Option<Box<Kernel>>,
    pub tally: Tally,
}

const LOST: &str = "the kernel has panicked";

fn literals_of(codes: Vec<u32>) -> Vec<Lit> {
    codes.into_iter().filter_map(Lit::from_code).collect()
}

impl Driver {
    pub fn new(kernel: Box<Kernel>) -> Driver {
        Driver { kernel: Some(kernel), tally: Tally::default() }
    }

    #[inline]
    pub fn kernel(&self) -> &Kernel {
        self.kernel.as_ref().expect(LOST)
    }

    #[inline]
    pub fn call(&mut self, step: impl FnOnce(Box<Kernel>) -> Box<Kernel>) -> Outcome {
        let kernel = step(self.kernel.take().expect(LOST));
        self.kernel.insert(kernel).outcome()
    }

    /// Keeps the refutation, if `slot` holds the empty clause.
    pub fn conclude_from(&mut self, slot: usize) {
        if let Some(refutation) = self.kernel().refutation(slot) {
            self.tally.refutation = Some(refutation);
        }
    }

    /// `slot` is the one that the lemma gets. None if it is refused.
    #[inline]
    pub fn add(&mut self, slot: usize, literals: &[Lit], located: &[u32]) -> Option<Rule> {
        let rule = match self.call(|kernel| kernel.add_lemma(Lit::codes(literals), located)) {
            Outcome::Rup => Rule::Rup(self.kernel().position()),
            Outcome::Rat => Rule::Rat,
            _ => return None,
        };
        self.tally.lemmas += 1;
        self.tally.rat_lemmas += u64::from(rule == Rule::Rat);
        if literals.is_empty() {
            self.conclude_from(slot);
        }
        Some(rule)
    }

    /// The live clauses, from the `ids` of all slots.
    pub fn clauses(&self, ids: impl Iterator<Item = Option<ClauseId>>) -> impl Iterator<Item = (ClauseId, Vec<Lit>)> {
        ids.enumerate().filter_map(|(slot, id)| Some((id?, literals_of(self.kernel().clause(slot)?))))
    }

    /// Why the latest step was refused.
    #[cold]
    pub fn fault(
        &self,
        lemma: &[Lit],
        (hints, located): (&[Hint], &[u32]),
        ids: impl Iterator<Item = Option<ClauseId>>,
    ) -> Fault {
        let kernel = self.kernel();
        let cited = || hints[kernel.position()].clause();
        let literals = || literals_of(kernel.clause(located[kernel.position()] as usize >> 1).unwrap_or_default());
        match kernel.outcome() {
            Outcome::NotLive => Fault::NotLive(cited()),
            Outcome::NotUnit => {
                let are_false = FxHashSet::from_iter(literals_of(kernel.false_literals()));
                let value = |literal: Lit| match are_false.contains(&literal) {
                    true => Some(false),
                    false => are_false.contains(&!literal).then_some(true),
                };
                Fault::NotUnit {
                    hint: cited(),
                    literals: literals().into_iter().map(|own| (own, value(own))).collect(),
                }
            }
            Outcome::NoCandidate => Fault::NoCandidate { candidate: cited(), literals: literals() },
            Outcome::GroupFails => Fault::GroupFails { candidate: cited(), literals: literals() },
            Outcome::GroupMissing => {
                let named =
                    FxHashSet::from_iter(hints.iter().filter(|hint| hint.is_candidate()).map(|hint| hint.clause()));
                match self.clauses(ids).find(|(id, clause)| clause.contains(&!lemma[0]) && !named.contains(id)) {
                    Some((candidate, literals)) if !named.is_empty() => Fault::GroupMissing { candidate, literals },
                    _ => Fault::NoContradiction,
                }
            }
            Outcome::SharedPivot => Fault::SharedPivot,
            Outcome::Private => Fault::Private,
            Outcome::Foreign => Fault::Foreign,
            Outcome::TooLarge => Fault::TooLarge,
            Outcome::NoConflict | Outcome::Done | Outcome::Rup | Outcome::Rat => Fault::NoContradiction,
        }
    }
}
