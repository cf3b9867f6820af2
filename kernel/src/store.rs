//! The live clauses, each in a slot. The formula's clauses have the first slots, and every other clause takes the next.

use std::sync::Arc;

use crate::formula::{Formula, MAX_LITERALS, MAX_SLOTS};

/// Where a clause's codes are. It ends before it starts if the clause is deleted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Store {
    pub(crate) formula: Arc<Formula>,
    /// The codes of the clauses that came later.
    added: Vec<u32>,
    /// By slot.
    spans: Vec<Span>,
}

impl Store {
    pub(crate) fn new(formula: Arc<Formula>) -> Store {
        let mut spans: Vec<Span> = Vec::new();
        spans.reserve(formula.lengths.len());
        let mut start: u32 = 0;
        for &length in &formula.lengths {
            spans.push(Span { start, end: start.strict_add(length) });
            start = start.strict_add(length);
        }
        Store { formula, added: Vec::new(), spans }
    }

    #[inline]
    pub(crate) fn slots(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(crate) fn holds(&self, slot: usize) -> bool {
        if slot >= self.spans.len() {
            return false;
        }
        self.spans[slot].start <= self.spans[slot].end
    }

    /// `formula` must be the store's own. A loop that has it as an argument need not look it up again and again.
    #[inline]
    pub(crate) fn codes_at<'a>(&'a self, formula: &'a Formula, slot: usize) -> &'a [u32] {
        let mut codes: &[u32] = &self.added;
        if slot < formula.lengths.len() {
            codes = &formula.codes;
        }
        &codes[self.spans[slot].start as usize..self.spans[slot].end as usize]
    }

    /// The slot must hold a clause.
    #[inline]
    pub(crate) fn codes_in(&self, slot: usize) -> &[u32] {
        self.codes_at(&self.formula, slot)
    }

    #[inline]
    pub(crate) fn has_room(&self, length: usize) -> bool {
        length <= MAX_LITERALS.strict_sub(self.added.len()) && self.spans.len() < MAX_SLOTS
    }

    #[inline]
    pub(crate) fn append(&mut self, codes: &[u32]) {
        let start: usize = self.added.len();
        self.added.extend_from_slice(codes);
        assert!(self.added.len() <= MAX_LITERALS);
        self.spans.push(Span { start: start as u32, end: self.added.len() as u32 });
    }

    #[inline]
    pub(crate) fn vacate(&mut self, slot: usize) {
        self.spans[slot] = Span { start: 1, end: 0 };
    }

    /// Moves a clause down to an earlier slot and to the position `free`, and gives the position after it.
    #[inline]
    fn move_down(&mut self, slot: usize, target: usize, free: u32) -> u32 {
        let span: Span = self.spans[slot];
        assert!(free <= span.start);
        self.added.copy_within(span.start as usize..span.end as usize, free as usize);
        let end: u32 = free.strict_add(span.end.strict_sub(span.start));
        self.spans[target] = Span { start: free, end };
        end
    }

    pub(crate) fn close_gaps(&mut self) {
        let mut kept: usize = self.formula.lengths.len();
        let mut free: u32 = 0;
        for slot in self.formula.lengths.len()..self.spans.len() {
            if self.holds(slot) {
                let end: u32 = self.move_down(slot, kept, free);
                free = end;
                kept = kept.strict_add(1);
            }
        }
        self.spans.truncate(kept);
        self.added.truncate(free as usize);
        self.added.shrink_to(self.added.len().strict_mul(2));
    }
}
