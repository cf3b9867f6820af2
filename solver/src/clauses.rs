//! The life of a clause. Every change to the formula goes through here, so that none can miss the proof.
//!
//! A function that adds a clause takes the citations made since the last one as its hints.

use certsat_proof_format::ClauseId;

use crate::Solver;
use crate::literal::{Lit, Var};
use crate::solver::{OrRefuted, Refuted};
use crate::storage::{ClauseRef, Kind, Watch};

impl Solver {
    /// Logs and stores a clause, without watching it. A unit is assigned instead, and needs the root level.
    pub(crate) fn derive(&mut self, literals: &[Lit], kind: Kind) -> OrRefuted<Option<ClauseRef>> {
        match *literals {
            [] => Err(self.derive_empty()),
            [unit] => self.derive_unit(unit).map(|()| None),
            _ => Ok(Some(self.derive_clause(literals, kind))),
        }
    }

    /// [`derive`](Solver::derive) for two or more literals.
    pub(crate) fn derive_clause(&mut self, literals: &[Lit], kind: Kind) -> ClauseRef {
        let id = self.proof.add(literals, &self.numbering);
        self.store(id, literals, kind)
    }

    pub(crate) fn derive_unit(&mut self, unit: Lit) -> OrRefuted {
        debug_assert_eq!(self.trail.level(), 0);
        if self.trail.is_true(unit) {
            self.proof.discard_chain();
            return Ok(());
        }
        let id = self.proof.add(&[unit], &self.numbering);
        self.adopt_unit(unit, id)
    }

    /// Assigns a unit that the proof has already, and that may contradict the root.
    pub(crate) fn adopt_unit(&mut self, unit: Lit, id: ClauseId) -> OrRefuted {
        if self.trail.is_false(unit) {
            self.proof.cite_unit(unit.var());
            self.proof.cite(id);
            return Err(self.derive_empty());
        }
        if !self.trail.is_true(unit) {
            self.fix(unit, id);
        }
        Ok(())
    }

    pub(crate) fn derive_empty(&mut self) -> Refuted {
        self.empty_clause = Some(self.proof.add(&[], &self.numbering));
        Refuted
    }

    /// Assigns an open literal for good.
    pub(crate) fn fix(&mut self, unit: Lit, id: ClauseId) {
        self.proof.unit_ids[unit.var()] = id;
        self.trail.assign(unit, 0, ClauseRef::NONE, Lit::NONE);
    }

    /// Stores a clause that the proof has already. Binary clauses are never reduced, so they count as irredundant.
    #[inline]
    pub(crate) fn store(&mut self, id: ClauseId, literals: &[Lit], kind: Kind) -> ClauseRef {
        let clause = self.arena.allocate(id, literals, if literals.len() == 2 { Kind::Irredundant } else { kind });
        self.count_in(clause);
        clause
    }

    /// Replaces a clause, in place, by one that follows from it and is no longer. The caller sees to its watches.
    /// Returns false if the result was a unit, so that the clause is gone.
    pub(crate) fn rewrite(&mut self, clause: ClauseRef, literals: &[Lit]) -> OrRefuted<bool> {
        if literals.len() < 2 {
            self.derive(literals, Kind::Irredundant)?;
            self.retire(clause);
            return Ok(false);
        }
        let id = self.proof.add(literals, &self.numbering);
        self.proof.delete(self.arena.id(clause), self.arena.literals(clause), &self.numbering);
        self.count_out(clause);
        self.arena.rewrite(clause, id, literals);
        if literals.len() == 2 {
            self.arena.mark_irredundant(clause);
        }
        self.count_in(clause);
        Ok(true)
    }

    pub(crate) fn make_irredundant(&mut self, clause: ClauseRef) {
        self.count_out(clause);
        self.arena.mark_irredundant(clause);
        self.count_in(clause);
    }

    /// Deletes a clause. Propagation drops the watches of a long one as it meets them, but never looks at a binary
    /// one: that must be unwatched, or the watches rebuilt.
    pub(crate) fn retire(&mut self, clause: ClauseRef) {
        self.proof.delete(self.arena.id(clause), self.arena.literals(clause), &self.numbering);
        self.discard(clause);
    }

    /// Takes a clause out of the formula along with the variable of `witness`.
    pub(crate) fn retire_to_stack(&mut self, clause: ClauseRef, witness: Lit, scratch: &mut Vec<Lit>) {
        self.arena.literals(clause).clone_into(scratch);
        self.retire_lemma_to_stack(self.arena.id(clause), witness, scratch);
        self.discard(clause);
    }

    /// The same for a clause that only the proof holds.
    pub(crate) fn retire_lemma_to_stack(&mut self, id: ClauseId, witness: Lit, literals: &[Lit]) {
        self.stack_clause(id, witness, literals);
        if !self.options.incremental {
            self.proof.delete(id, literals, &self.numbering);
        }
    }

    /// Deactivates a variable whose clauses are gone. Giving it a value keeps every heuristic away from it.
    pub(crate) fn remove_variable(&mut self, var: Var) {
        debug_assert!(!self.flags[var].frozen);
        self.flags[var].removed = true;
        self.fix(!var.positive(), ClauseId::default());
    }

    fn discard(&mut self, clause: ClauseRef) {
        debug_assert!(!self.arena.is_garbage(clause));
        self.count_out(clause);
        self.arena.mark_garbage(clause);
    }

    #[inline]
    fn count_in(&mut self, clause: ClauseRef) {
        if self.arena.is_learned(clause) {
            self.stats.learned_clauses += 1;
            return;
        }
        self.stats.irredundant_clauses += 1;
        for literal in self.arena.literals(clause) {
            let flags = &mut self.flags[literal.var()];
            (flags.subsume, flags.factor) = (true, true);
        }
    }

    #[inline]
    fn count_out(&mut self, clause: ClauseRef) {
        if self.arena.is_learned(clause) {
            self.stats.learned_clauses -= 1;
            return;
        }
        self.stats.irredundant_clauses -= 1;
        self.arena.literals(clause).iter().for_each(|literal| self.flags[literal.var()].eliminate = true);
    }

    /// Watches the first two literals.
    #[inline]
    pub(crate) fn watch(&mut self, clause: ClauseRef) {
        let ([first, second], binary) = (self.arena.pair(clause), self.arena.len(clause) == 2);
        self.watches.push(first, Watch::new(second, clause, binary));
        self.watches.push(second, Watch::new(first, clause, binary));
    }

    pub(crate) fn unwatch(&mut self, clause: ClauseRef) {
        self.arena.pair(clause).into_iter().for_each(|literal| self.watches.remove(literal, clause));
    }

    #[inline]
    pub(crate) fn set_marks(&mut self, clause: ClauseRef, marked: bool) {
        self.arena.literals(clause).iter().for_each(|&literal| self.marked[literal] = marked);
    }
}
