//! Forward subsumption and self-subsuming resolution on the irredundant clauses. They are visited by size, checked
//! against the smaller ones, and then listed under their rarest literal. It leaves the watches spoiled.
//!
//! Proof: a shortened clause cites the clause that shortens it and its old self.

use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Table, Watch};
use crate::{Solver, Technique};

enum Relation {
    Subsumed,
    /// Resolving with the other clause takes this literal out.
    Shortened(Lit, ClauseRef),
}

impl Solver {
    pub(super) fn subsume(&mut self) -> OrRefuted {
        let tuning = &self.options.tuning;
        let (max_length, budget) = (tuning.subsume_limit as usize, self.budget(tuning.subsume_effort));
        self.remove_fixed_literals()?;
        let mut fresh: Table<Var, bool> = Table::new(self.variable_count(), false);
        self.variables().for_each(|var| fresh[var] = std::mem::take(&mut self.flags[var].subsume));
        let mut counts: Table<Var, u32> = Table::new(self.variable_count(), 0);
        let mut candidates = Vec::new();
        for clause in self.arena.irredundant().filter(|&clause| self.arena.len(clause) <= max_length) {
            // One of the two clauses must be new, so they share at least two variables that gained a clause.
            let literals = self.arena.literals(clause);
            if literals.iter().filter(|literal| fresh[literal.var()]).count() >= 2 {
                literals.iter().for_each(|literal| counts[literal.var()] += 1);
                candidates.push(clause);
            }
        }
        candidates.sort_by_key(|&clause| self.arena.len(clause));
        self.watches.reset(std::iter::empty());

        // A pass always gets through the formula once if the checks are cheap.
        let tick_limit = self.stats.ticks + budget + 10 * candidates.len() as u64;
        let (mut pending, mut shorter) = (candidates.into_iter(), Vec::new());
        while !self.is_out_of_time(tick_limit)
            && let Some(clause) = pending.next()
        {
            if self.simplify_by_smaller(clause, &mut shorter)? {
                self.list_under_rarest(clause, &counts);
            }
        }
        for clause in pending {
            self.arena
                .literals(clause)
                .iter()
                .for_each(|literal| self.flags[literal.var()].subsume |= fresh[literal.var()]);
        }
        Ok(())
    }

    /// Whether the clause is still there afterwards.
    fn simplify_by_smaller(&mut self, clause: ClauseRef, shorter: &mut Vec<Lit>) -> OrRefuted<bool> {
        loop {
            self.set_marks(clause, true);
            let relation = self.find_smaller(clause);
            self.set_marks(clause, false);
            let Some(relation) = relation else { return Ok(true) };
            self.stats.credit(Technique::Subsume, 1);
            let Relation::Shortened(dropped, other) = relation else {
                self.retire(clause);
                return Ok(false);
            };
            shorter.clear();
            shorter.extend(self.arena.literals(clause).iter().filter(|&&literal| literal != dropped));
            self.proof.cite(self.arena.id(other));
            self.proof.cite(self.arena.id(clause));
            let subsumes_other = self.arena.len(other) == self.arena.len(clause);
            let remains = self.rewrite(clause, shorter)?;
            if subsumes_other {
                self.retire(other);
            }
            if !remains {
                return Ok(false);
            }
        }
    }

    /// The literals of `clause` are marked.
    fn find_smaller(&mut self, clause: ClauseRef) -> Option<Relation> {
        for listed in self.arena.literals(clause).iter().flat_map(|&literal| [literal, !literal]) {
            self.stats.ticks += 1 + self.watches.of(listed).len() as u64 / 16;
            for watch in self.watches.of(listed) {
                if !(self.marked[watch.blocker] || self.marked[listed] && self.marked[!watch.blocker]) {
                    continue;
                }
                self.stats.ticks += 1;
                let mut missing = self.arena.literals(watch.clause()).iter().filter(|&&literal| !self.marked[literal]);
                match missing.next() {
                    _ if self.arena.is_garbage(watch.clause()) => {}
                    None => return Some(Relation::Subsumed),
                    Some(&literal) if self.marked[!literal] && missing.next().is_none() => {
                        return Some(Relation::Shortened(!literal, watch.clause()));
                    }
                    Some(_) => {}
                }
            }
        }
        None
    }

    /// The second rarest literal goes along as a filter.
    fn list_under_rarest(&mut self, clause: ClauseRef, counts: &Table<Var, u32>) {
        let rarest_but = |skipped| {
            let others = self.arena.literals(clause).iter().copied().filter(|&literal| literal != skipped);
            others.min_by_key(|literal| counts[literal.var()]).expect("a stored clause has two literals")
        };
        let rarest = rarest_but(Lit::NONE);
        if self.watches.of(rarest).len() < self.options.tuning.subsume_limit as usize {
            self.watches.push(rarest, Watch::new(rarest_but(rarest), clause, false));
        }
    }
}
