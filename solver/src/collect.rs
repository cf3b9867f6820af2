//! Garbage collection, and the rebuilding of watches that goes with it.
//!
//! Proof: a clause that loses false literals cites their units and its old self.

use crate::Solver;
use crate::solver::OrRefuted;
use crate::storage::ClauseRef;

impl Solver {
    /// Frees retired clauses, on any level. Old clauses rarely die, so usually only the arena's tail moves.
    pub(crate) fn collect_garbage(&mut self) {
        let first_moved = self.arena.first_garbage();
        self.arena.compact(|pair, old, new| self.trail.follow_reason(pair, old, new));
        self.analysis.forget_recent_clauses();
        if self.watches.is_fragmented() {
            return self.watch_all();
        }
        for literal in self.literals() {
            self.watches.retain(literal, |watch| watch.clause() < first_moved);
        }
        self.watch_from(first_moved);
    }

    /// Builds the watches anew, with the binary clauses first in each list.
    pub(crate) fn watch_all(&mut self) {
        self.watches.reset(self.arena.live().flat_map(|clause| self.arena.pair(clause)));
        self.watch_from(ClauseRef::FIRST);
    }

    pub(crate) fn watch_from(&mut self, first: ClauseRef) {
        for binary in [true, false] {
            let mut cursor = first;
            while let Some(clause) = self.arena.next_live(&mut cursor) {
                if (self.arena.len(clause) == 2) == binary {
                    self.watch(clause);
                }
            }
        }
    }

    pub(crate) fn has_new_units(&self) -> bool {
        self.trail.root_length() > self.cleaned_units
    }

    /// Goes to the root, and leaves every clause free of fixed literals and watched.
    pub(crate) fn clean_root(&mut self) -> OrRefuted {
        self.backtrack(0);
        self.propagate_root()?;
        if self.has_new_units() { self.resume_watching() } else { Ok(()) }
    }

    /// Returns to watches after a pass that rewrote clauses or kept other lists in their place. Afterwards the root
    /// is propagated and clean.
    pub(crate) fn resume_watching(&mut self) -> OrRefuted {
        loop {
            let units = self.trail.literals.len();
            self.remove_fixed_literals()?;
            self.arena.compact(|_, _, _| {});
            self.analysis.forget_recent_clauses();
            self.watch_all();
            self.trail.propagated = units;
            self.propagate_root()?;
            if !self.has_new_units() {
                return Ok(());
            }
        }
    }

    /// One pass over the clauses, which may find further units. It spoils the watches.
    pub(crate) fn remove_fixed_literals(&mut self) -> OrRefuted {
        if !self.has_new_units() {
            return Ok(());
        }
        self.cleaned_units = self.trail.literals.len();
        let (mut cursor, mut open) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.next_live(&mut cursor) {
            let literals = self.arena.literals(clause);
            if literals.iter().all(|&literal| self.trail.is_open(literal)) {
                continue;
            }
            // Learned clauses may still hold eliminated variables, whose values mean nothing.
            if literals.iter().any(|&literal| self.trail.is_true(literal) || self.flags[literal.var()].removed) {
                self.retire(clause);
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&literal| self.trail.is_open(literal)));
            self.cite_with_units(clause);
            self.rewrite(clause, &open)?;
        }
        Ok(())
    }
}
