//! The clauses that a proof builder knows to hold.

use std::ops::Range;

use certsat_proof_format::ClauseId;

use crate::literal::Lit;

/// This literal is always true. Constants are folded away before anything is written.
pub const TRUE: Lit = Lit(u32::MAX - 3);
/// This literal is always false.
pub const FALSE: Lit = Lit(TRUE.0 + 1);

/// Returns [`TRUE`] or [`FALSE`].
pub fn constant(value: bool) -> Lit {
    if value { TRUE } else { FALSE }
}

/// A fact refers to a clause of the proof, until its builder is cleared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact(u32);

impl Fact {
    /// This stands for any tautology, which needs no proof and is no help in one.
    pub const TRIVIAL: Fact = Fact(u32::MAX);
}

/// A kept fact is a lemma that has left its builder. Whoever holds it decides when the proof deletes it.
pub struct KeptFact {
    /// The proof knows the lemma by this id.
    pub id: ClauseId,
    /// None of these is a constant.
    pub literals: Vec<Lit>,
}

struct Entry {
    id: ClauseId,
    literals: Range<usize>,
    /// This is set if the builder has written the clause and is yet to delete it.
    is_temporary: bool,
}

#[derive(Default)]
pub(super) struct Facts {
    entries: Vec<Entry>,
    literals: Vec<Lit>,
}

impl Facts {
    #[inline]
    pub fn add(&mut self, id: ClauseId, literals: &[Lit], is_temporary: bool) -> Fact {
        let start = self.literals.len();
        self.literals.extend_from_slice(literals);
        self.entries.push(Entry { id, literals: start..self.literals.len(), is_temporary });
        Fact(self.entries.len() as u32 - 1)
    }

    #[inline]
    pub fn all(&self) -> impl Iterator<Item = Fact> + use<> {
        (0..self.entries.len() as u32).map(Fact)
    }

    /// Returns false for the trivial fact too.
    #[inline]
    pub fn has(&self, fact: Fact) -> bool {
        (fact.0 as usize) < self.entries.len()
    }

    #[inline]
    pub fn id(&self, fact: Fact) -> ClauseId {
        self.entries[fact.0 as usize].id
    }

    #[inline]
    pub fn literals(&self, fact: Fact) -> &[Lit] {
        &self.literals[self.entries[fact.0 as usize].literals.clone()]
    }

    /// Ends the builder's duty to delete `fact`, and returns whether it had that duty.
    #[inline]
    pub fn release(&mut self, fact: Fact) -> bool {
        self.has(fact) && std::mem::take(&mut self.entries[fact.0 as usize].is_temporary)
    }

    #[inline]
    pub fn clear(&mut self) {
        self.entries.clear();
        self.literals.clear();
    }
}
