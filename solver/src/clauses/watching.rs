//! Keeping the watch lists in step with the clauses, and in the orders that some passes need.

use super::Clauses;
use crate::literal::Lit;
use crate::storage::{ClauseRef, Watch};
use crate::trail::Trail;

impl Clauses {
    /// Watches the first two literals.
    #[inline]
    pub fn watch(&mut self, clause: ClauseRef) {
        let ([first, second], binary) = (self.arena.pair(clause), self.arena.len(clause) == 2);
        self.watches.push(first, Watch::new(second, clause, binary));
        self.watches.push(second, Watch::new(first, clause, binary));
    }

    pub fn unwatch(&mut self, clause: ClauseRef) {
        self.arena.pair(clause).into_iter().for_each(|literal| self.watches.remove(literal, clause));
    }

    /// Builds the watches anew, with the binary clauses first in each list.
    pub(super) fn watch_all(&mut self) {
        self.watches.reset(self.arena.live().flat_map(|clause| self.arena.pair(clause)));
        self.watch_from(ClauseRef::FIRST);
    }

    pub(super) fn watch_from(&mut self, first: ClauseRef) {
        for binary in [true, false] {
            let mut cursor = first;
            while let Some(clause) = self.arena.next_live(&mut cursor) {
                if (self.arena.len(clause) == 2) == binary {
                    self.watch(clause);
                }
            }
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

    pub fn put_binaries_first(&mut self) {
        for literal in self.all_literals() {
            let list = self.watches.of_mut(literal);
            let mut binaries = 0;
            for index in 0..list.len() {
                if list[index].is_binary() {
                    list.swap(binaries, index);
                    binaries += 1;
                }
            }
        }
    }

    /// Orders each watch list by the other literal of its binary clauses, so that one can be looked up.
    pub fn sort_binary_watches(&mut self) {
        self.put_binaries_first();
        for literal in self.all_literals() {
            let list = self.watches.of_mut(literal);
            let binaries = list.partition_point(|watch| watch.is_binary());
            list[..binaries].sort_unstable_by_key(|watch| watch.blocker);
        }
    }

    /// Needs [sorted](Clauses::sort_binary_watches) watches.
    pub fn find_binary(&self, first: Lit, second: Lit) -> Option<ClauseRef> {
        let list = self.watches.of(first);
        let found = list.get(list.partition_point(|watch| watch.is_binary() && watch.blocker < second))?;
        (found.is_binary() && found.blocker == second).then(|| found.clause())
    }
}
