//! Full occurrence lists of the irredundant clauses, kept in the watch pool for as long as a pass runs. The lists may
//! hold retired clauses. `resume_watching` ends this state.

use crate::Solver;
use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Watch};

impl Solver {
    /// Lists the irredundant clauses of at most `max_length` literals, after clearing them of fixed literals.
    pub(super) fn list_occurrences(&mut self, max_length: usize) -> OrRefuted {
        while self.has_new_units() {
            self.remove_fixed_literals()?;
        }
        self.trail.propagated = self.trail.literals.len();
        let listed = self.arena.irredundant().filter(|&clause| self.arena.len(clause) <= max_length);
        self.watches.reset(listed.clone().flat_map(|clause| self.arena.literals(clause).iter().copied()));
        for clause in listed {
            self.arena
                .literals(clause)
                .iter()
                .for_each(|&literal| self.watches.push(literal, Watch::occurrence(clause)));
        }
        Ok(())
    }

    pub(super) fn add_occurrences(&mut self, clause: ClauseRef) {
        self.arena.literals(clause).iter().for_each(|&literal| self.watches.push(literal, Watch::occurrence(clause)));
    }

    pub(super) fn occurrences(&self, literal: Lit) -> impl Iterator<Item = ClauseRef> + Clone {
        self.watches.of(literal).iter().map(|watch| watch.clause()).filter(|&clause| !self.arena.is_garbage(clause))
    }

    /// Drops the retired clauses from a list, and returns how many are left.
    pub(super) fn prune_occurrences(&mut self, literal: Lit) -> usize {
        self.stats.ticks += 1 + self.watches.of(literal).len() as u64;
        self.watches.retain(literal, |watch| !self.arena.is_garbage(watch.clause()));
        self.watches.of(literal).len()
    }

    /// Unit propagation that retires and shortens the listed clauses. `leaving` sees each one before it changes.
    pub(super) fn propagate_occurrences(
        &mut self,
        mut leaving: impl FnMut(&Solver, ClauseRef, Option<Lit>),
    ) -> OrRefuted {
        let mut rest = Vec::new();
        while let Some(&unit) = self.trail.literals.get(self.trail.propagated) {
            self.trail.propagated += 1;
            for literal in [unit, !unit] {
                for position in self.watches.range(literal) {
                    let clause = self.watches[position].clause();
                    self.stats.ticks += 1;
                    if self.arena.is_garbage(clause) {
                        continue;
                    }
                    let literals = self.arena.literals(clause);
                    if literals.iter().any(|&other| self.trail.is_true(other)) {
                        leaving(self, clause, None);
                        self.retire(clause);
                        continue;
                    }
                    leaving(self, clause, Some(literal));
                    rest.clear();
                    rest.extend(literals.iter().filter(|&&other| other != literal));
                    self.proof.cite_unit(unit.var());
                    self.proof.cite(self.arena.id(clause));
                    self.rewrite(clause, &rest)?;
                }
                self.watches.clear(literal);
            }
        }
        Ok(())
    }
}
