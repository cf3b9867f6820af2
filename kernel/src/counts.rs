//! How often the live clauses hold each literal. A RAT step has left out no candidate if its own hold the pivot's negation
//! that often.

use crate::store::Store;

/// Most proofs have no RAT step, so counting starts with the first.
#[derive(Clone)]
pub(crate) struct Counts {
    is_counting: bool,
    /// By code.
    occurrences: Vec<u32>,
}

pub(crate) fn copies(codes: &[u32], wanted: u32) -> usize {
    let mut count: usize = 0;
    for &code in codes {
        if code == wanted {
            count = count.strict_add(1);
        }
    }
    count
}

/// The slots that the hints name as candidates, in rising order.
fn candidates(hints: &[u32]) -> Vec<u32> {
    let mut slots: Vec<u32> = Vec::new();
    for &hint in hints {
        if hint & 1 == 1 {
            slots.push(hint >> 1);
        }
    }
    slots.sort_unstable();
    slots
}

impl Counts {
    pub(crate) fn new() -> Counts {
        Counts { is_counting: false, occurrences: Vec::new() }
    }

    #[inline]
    fn count_of(&self, code: u32) -> u32 {
        if code as usize >= self.occurrences.len() {
            return 0;
        }
        self.occurrences[code as usize]
    }

    #[inline]
    pub(crate) fn enter(&mut self, codes: &[u32]) {
        if self.is_counting {
            for &code in codes {
                if code as usize >= self.occurrences.len() {
                    self.occurrences.resize((code as usize).strict_add(1), 0);
                }
                self.occurrences[code as usize] = self.occurrences[code as usize].strict_add(1);
            }
        }
    }

    #[inline]
    pub(crate) fn leave(&mut self, codes: &[u32]) {
        if self.is_counting {
            for &code in codes {
                self.occurrences[code as usize] = self.occurrences[code as usize].strict_sub(1);
            }
        }
    }

    pub(crate) fn start_counting(&mut self, store: &Store) {
        if !self.is_counting {
            self.is_counting = true;
            for slot in 0..store.slots() {
                if store.holds(slot) {
                    self.enter(store.codes_in(slot));
                }
            }
        }
    }

    /// Whether the hints, whose candidates must be live, name every clause with `code`.
    pub(crate) fn are_all_named(&self, store: &Store, code: u32, hints: &[u32]) -> bool {
        let mut named: usize = 0;
        let mut next: usize = 0;
        for &slot in &candidates(hints) {
            // A candidate that is named twice counts once.
            if slot as usize >= next {
                named = named.strict_add(copies(store.codes_in(slot as usize), code));
                next = (slot as usize).strict_add(1);
            }
        }
        named == self.count_of(code) as usize
    }
}
