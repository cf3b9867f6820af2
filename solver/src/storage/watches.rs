//! A list of clauses for each literal, all in one pool. The search keeps watches in it, and simplifiers borrow it
//! for full occurrence lists.
//!
//! Invariant: the lists' ranges `start..start + capacity` are disjoint and inside the pool, and `length <= capacity`.
//! A position is taken from `range`, and not used after a push to that same list.

use std::ops::{Index, IndexMut, Range};

use super::{ClauseRef, Table};
use crate::literal::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub(crate) struct Watch {
    /// Another literal of the clause: if it is true, the clause need not be visited.
    pub blocker: Lit,
    tagged_clause: u32,
}

const BINARY: u32 = 1 << 31;

impl Watch {
    #[inline(always)]
    pub fn new(blocker: Lit, clause: ClauseRef, binary: bool) -> Watch {
        Watch { blocker, tagged_clause: clause.0 | if binary { BINARY } else { 0 } }
    }

    /// An entry of an occurrence list, which has no use for a blocker.
    #[inline(always)]
    pub fn occurrence(clause: ClauseRef) -> Watch {
        Watch::new(Lit(0), clause, false)
    }

    /// Whether the blocker is the clause's only other literal.
    #[inline(always)]
    pub fn is_binary(self) -> bool {
        self.tagged_clause & BINARY != 0
    }

    #[inline(always)]
    pub fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged_clause & !BINARY)
    }
}

const VACANT: Watch = Watch { blocker: Lit(0), tagged_clause: 0 };

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
    capacity: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Watches {
    lists: Table<Lit, List>,
    pool: Vec<Watch>,
    /// Pool entries left behind by lists that moved.
    abandoned: usize,
}

impl Watches {
    pub fn resize(&mut self, variables: usize) {
        self.lists.resize(variables, List::default());
    }

    /// Empties every list, and lays the lists out in order with room for the entries that `upcoming` names.
    pub fn reset(&mut self, upcoming: impl Iterator<Item = Lit>) {
        self.lists.entries_mut().fill(List::default());
        upcoming.for_each(|literal| self.lists[literal].capacity += 1);
        let mut total = 0;
        for list in self.lists.entries_mut() {
            list.start = total as u32;
            list.capacity += list.capacity.div_ceil(4);
            total += list.capacity as usize;
        }
        self.resize_pool(total);
        self.pool.shrink_to(2 * total);
        self.abandoned = 0;
    }

    pub fn is_fragmented(&self) -> bool {
        3 * self.abandoned > self.pool.len()
    }

    #[inline(always)]
    pub fn range(&self, literal: Lit) -> Range<usize> {
        let list = self.lists[literal];
        list.start as usize..list.start as usize + list.length as usize
    }

    #[inline(always)]
    pub fn of(&self, literal: Lit) -> &[Watch] {
        &self.pool[self.range(literal)]
    }

    pub fn of_mut(&mut self, literal: Lit) -> &mut [Watch] {
        let range = self.range(literal);
        &mut self.pool[range]
    }

    #[inline(always)]
    pub fn prefetch(&self, literal: Lit) {
        super::prefetch(self.pool.as_ptr().wrapping_add(self.lists[literal].start as usize));
    }

    /// Cuts the list off at `end`, a position in its range.
    #[inline(always)]
    pub fn end_at(&mut self, literal: Lit, end: usize) {
        let list = &mut self.lists[literal];
        debug_assert!(end - list.start as usize <= list.length as usize);
        list.length = end as u32 - list.start;
    }

    #[inline(always)]
    pub fn push(&mut self, literal: Lit, watch: Watch) {
        if self.lists[literal].length == self.lists[literal].capacity {
            self.enlarge(literal);
        }
        let position = self.range(literal).end;
        self[position] = watch;
        self.lists[literal].length += 1;
    }

    #[cold]
    fn enlarge(&mut self, literal: Lit) {
        let (range, start) = (self.range(literal), self.pool.len());
        let capacity = (2 * range.len()).max(4);
        self.resize_pool(start + capacity);
        self.lists[literal] = List { start: start as u32, length: range.len() as u32, capacity: capacity as u32 };
        self.abandoned += range.len();
        self.pool.copy_within(range, start);
    }

    fn resize_pool(&mut self, length: usize) {
        assert!(u32::try_from(length).is_ok(), "the watch lists outgrow the limit of 32 GiB");
        self.pool.resize(length, VACANT);
    }

    #[inline]
    pub fn retain(&mut self, literal: Lit, mut keep: impl FnMut(Watch) -> bool) {
        let range = self.range(literal);
        let mut end = range.start;
        for position in range {
            let watch = self[position];
            self[end] = watch;
            end += usize::from(keep(watch));
        }
        self.end_at(literal, end);
    }

    pub fn remove(&mut self, literal: Lit, clause: ClauseRef) {
        let list = self.of_mut(literal);
        if let Some(index) = list.iter().rposition(|watch| watch.clause() == clause) {
            list.copy_within(index + 1.., index);
            self.lists[literal].length -= 1;
        }
    }

    pub fn clear(&mut self, literal: Lit) {
        self.lists[literal].length = 0;
    }
}

impl Index<usize> for Watches {
    type Output = Watch;

    #[inline(always)]
    fn index(&self, position: usize) -> &Watch {
        debug_assert!(position < self.pool.len());
        // SAFETY: the module's invariant.
        unsafe { self.pool.get_unchecked(position) }
    }
}

impl IndexMut<usize> for Watches {
    #[inline(always)]
    fn index_mut(&mut self, position: usize) -> &mut Watch {
        debug_assert!(position < self.pool.len());
        // SAFETY: the module's invariant.
        unsafe { self.pool.get_unchecked_mut(position) }
    }
}
