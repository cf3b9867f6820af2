//! Keeping the watch lists in step with the clauses, and in the orders that some passes need.

use super::Clauses;
use crate::literal::Lit;
use crate::storage::{ClauseRef, Watch};
use crate::trail::Trail;

impl Clauses {
    /// Watches the first two literals.
    #[inline]
    pub fn watch(&mut self, clause: ClauseRef) {
        let [first, second] = self.arena.pair(clause);
        for (literal, blocker) in [(first, second), (second, first)] {
            match self.arena.len(clause) {
                2 => self.watches.push_binary(literal, Watch { blocker, clause }),
                _ => self.watches.push(literal, Watch { blocker, clause }),
            }
        }
    }

    pub fn unwatch(&mut self, clause: ClauseRef) {
        self.arena.pair(clause).into_iter().for_each(|literal| self.watches.remove(literal, clause));
    }

    pub(super) fn watch_all(&mut self) {
        self.watches.reset(self.arena.live().flat_map(|clause| self.arena.pair(clause)));
        self.watch_from(ClauseRef::FIRST);
    }

    pub(super) fn watch_from(&mut self, first: ClauseRef) {
        let mut cursor = first;
        while let Some(clause) = self.arena.next_live(&mut cursor) {
            self.watch(clause);
        }
    }

    /// Makes the two literals of the highest levels the watched ones, and returns them in that order.
    #[inline]
    pub fn watch_highest_levels(&mut self, trail: &Trail, conflict: ClauseRef) -> [Lit; 2] {
        let pair = self.arena.pair(conflict);
        if pair.iter().all(|literal| trail.level_of(literal.var()) == trail.level()) {
            return pair;
        }
        let literals = self.arena.literals_mut(conflict);
        for slot in 0..2 {
            let highest = (slot..literals.len()).rev().max_by_key(|&index| trail.level_of(literals[index].var()));
            literals.swap(slot, highest.unwrap_or(slot));
        }
        let new_pair = self.arena.pair(conflict);
        if !new_pair.iter().all(|literal| pair.contains(literal)) {
            pair.into_iter().for_each(|literal| self.watches.remove(literal, conflict));
            self.watch(conflict);
        }
        new_pair
    }

    /// Orders the binary clauses of each literal by the other one, so that they can be looked up.
    pub fn sort_binary_watches(&mut self) {
        self.all_literals().for_each(|literal| self.watches.sort_binaries(literal));
    }

    /// Needs [sorted](Clauses::sort_binary_watches) watches.
    #[inline]
    pub fn find_binary(&self, first: Lit, second: Lit) -> Option<ClauseRef> {
        let lists = [first, second].map(|literal| self.watches.binaries(literal));
        let (list, wanted) = if lists[0].len() <= lists[1].len() { (lists[0], second) } else { (lists[1], first) };
        list.binary_search_by_key(&wanted, |watch| watch.blocker).ok().map(|index| list[index].clause)
    }
}
