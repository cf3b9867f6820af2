//! The clauses that a scratchpad knows to hold.

use std::ops::Range;

use certsat_proof_format::ClauseId;

use crate::literal::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::structure) struct Fact(u32);

impl Fact {
    /// Stands for any tautology, which needs no proof and is no help in one.
    pub const TRIVIAL: Fact = Fact(0);
}

struct Entry {
    id: ClauseId,
    literals: Range<usize>,
    /// Whether the scratchpad has logged the clause and is yet to delete it.
    is_owned: bool,
}

pub(super) struct Facts {
    entries: Vec<Entry>,
    literals: Vec<Lit>,
}

impl Facts {
    pub fn new() -> Facts {
        Facts {
            entries: vec![Entry { id: ClauseId::default(), literals: 0..0, is_owned: false }],
            literals: Vec::new(),
        }
    }

    pub fn add(&mut self, id: ClauseId, literals: &[Lit], is_owned: bool) -> Fact {
        let start = self.literals.len();
        self.literals.extend_from_slice(literals);
        self.entries.push(Entry { id, literals: start..self.literals.len(), is_owned });
        Fact(self.entries.len() as u32 - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = Fact> + use<> {
        (1..self.entries.len() as u32).map(Fact)
    }

    pub fn id(&self, fact: Fact) -> ClauseId {
        self.entries[fact.0 as usize].id
    }

    pub fn literals(&self, fact: Fact) -> &[Lit] {
        &self.literals[self.entries[fact.0 as usize].literals.clone()]
    }

    /// Whether it was owned until now.
    pub fn disown(&mut self, fact: Fact) -> bool {
        std::mem::take(&mut self.entries[fact.0 as usize].is_owned)
    }
}
