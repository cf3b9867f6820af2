//! Bounded variable addition: when every (f ∨ Q) is present, for factors f in F and quotients Q in a set of clause
//! remainders, replace them by (x ∨ f) and (¬x ∨ Q) with a fresh variable x.
//!
//! Proof: each (x ∨ f) is RAT on x, as ¬x occurs nowhere. The helper (¬x ∨ ¬f1 ∨ ... ∨ ¬fm) is blocked on ¬x. Each
//! (¬x ∨ Q) follows from its old clauses and the helper, which is then deleted.
//! Model: nothing, since the new clauses imply the old ones.

use std::collections::BinaryHeap;

use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Kind};
use crate::{Solver, Technique};

/// A factor, with one clause for each quotient that it shares with all the factors before it.
struct Row {
    factor: Lit,
    /// Each clause comes with the index of its quotient's entry in the previous row.
    clauses: Vec<(ClauseRef, u32)>,
}

/// A clause that has the quotient of entry `index` of the latest row, with another factor.
#[derive(Clone, Copy)]
struct Match {
    factor: Lit,
    index: u32,
    clause: ClauseRef,
}

#[derive(Default)]
struct Scratch {
    matches: Vec<Match>,
    /// By literal: how many quotients it matched, and one more than the index of the latest.
    tallies: Vec<(u32, u32)>,
}

impl Solver {
    pub(super) fn factor(&mut self, budget: u64) -> OrRefuted {
        let tick_limit = self.stats.ticks + budget;
        self.list_occurrences(self.options.tuning.factor_clause_size as usize)?;
        let entry = |literal: Lit| (self.watches.of(literal).len(), std::cmp::Reverse(literal));
        let mut agenda: BinaryHeap<_> =
            self.literals().filter(|literal| self.flags[literal.var()].factor).map(entry).collect();
        let (first_fresh, mut scratch) = (self.variable_count(), Scratch::default());
        while !self.is_out_of_time(tick_limit)
            && self.numbering.spare_variables() > 0
            && let Some((count @ 2.., std::cmp::Reverse(first))) = agenda.pop()
        {
            let current = self.prune_occurrences(first);
            if current < count {
                agenda.push((current, std::cmp::Reverse(first)));
                continue;
            }
            self.flags[first.var()].factor = false;
            let rows = self.best_factoring(first, tick_limit, &mut scratch);
            if !rows.is_empty() {
                let fresh = self.apply_factoring(&rows);
                for literal in [first, fresh.positive(), !fresh.positive()] {
                    agenda.push((self.prune_occurrences(literal), std::cmp::Reverse(literal)));
                }
            }
        }
        self.give_lowest_priority(first_fresh);
        self.resume_watching()
    }

    /// Adds factors greedily, and returns the prefix that saves most clauses; none if that is no more than the slack,
    /// since elimination would then undo it.
    fn best_factoring(&mut self, first: Lit, tick_limit: u64, scratch: &mut Scratch) -> Vec<Row> {
        let mut rows =
            vec![Row { factor: first, clauses: self.occurrences(first).map(|clause| (clause, 0)).collect() }];
        let (mut best_saving, mut best_length) = (self.simplification.slack as i64, 0);
        while !self.is_out_of_time(tick_limit)
            && let Some(row) = self.next_row(&rows, tick_limit, scratch)
        {
            let (factors, quotients) = (rows.len() as i64 + 1, row.clauses.len() as i64);
            rows.push(row);
            if factors * quotients - factors - quotients > best_saving {
                (best_saving, best_length) = (factors * quotients - factors - quotients, rows.len());
            }
        }
        rows.truncate(best_length);
        rows
    }

    /// The factor that keeps most quotients, if it keeps at least two.
    fn next_row(&mut self, rows: &[Row], tick_limit: u64, scratch: &mut Scratch) -> Option<Row> {
        let latest = rows.last()?;
        scratch.matches.clear();
        scratch.tallies.resize(2 * self.variable_count(), (0, 0));
        for (index, &(clause, _)) in (0..).zip(&latest.clauses) {
            if self.stats.ticks <= tick_limit {
                self.match_quotient(clause, latest.factor, index, scratch);
            }
        }
        let Scratch { matches, tallies } = scratch;
        rows.iter()
            .flat_map(|row| row.factor.var().literals())
            .for_each(|literal| tallies[literal.0 as usize] = (0, 0));
        let merit =
            |factor: &Lit| (tallies[factor.0 as usize].0, self.watches.of(*factor).len(), std::cmp::Reverse(*factor));
        let best = matches
            .iter()
            .map(|found| found.factor)
            .max_by_key(merit)
            .filter(|factor| tallies[factor.0 as usize].0 >= 2);
        matches.iter().for_each(|found| tallies[found.factor.0 as usize] = (0, 0));
        let factor = best?;
        let mut clauses: Vec<_> =
            matches.iter().filter(|found| found.factor == factor).map(|found| (found.clause, found.index)).collect();
        // Duplicates in the first row would claim one clause twice.
        clauses.sort_unstable();
        clauses.dedup_by_key(|(clause, _)| *clause);
        (clauses.len() >= 2).then_some(Row { factor, clauses })
    }

    /// Finds the clauses that differ from `clause` in `factor` alone.
    fn match_quotient(&mut self, clause: ClauseRef, factor: Lit, index: u32, scratch: &mut Scratch) {
        self.set_marks(clause, true);
        self.marked[factor] = false;
        let literals = self.arena.literals(clause);
        let rarest = literals
            .iter()
            .filter(|&&literal| literal != factor)
            .min_by_key(|&&literal| self.watches.of(literal).len());
        let rarest = *rarest.expect("a stored clause has two literals");
        self.stats.ticks += 1 + self.watches.of(rarest).len() as u64;
        for other in self.occurrences(rarest).filter(|&other| self.arena.len(other) == literals.len()) {
            let mut unmarked = self.arena.literals(other).iter().filter(|&&literal| !self.marked[literal]);
            if let (Some(&found), None) = (unmarked.next(), unmarked.next()) {
                let (count, latest) = &mut scratch.tallies[found.0 as usize];
                if std::mem::replace(latest, index + 1) != index + 1 {
                    *count += 1;
                    scratch.matches.push(Match { factor: found, index, clause: other });
                }
            }
        }
        self.set_marks(clause, false);
    }

    fn apply_factoring(&mut self, rows: &[Row]) -> Var {
        self.stats.credit(Technique::Factor, 1);
        let fresh = self.numbering.add_fresh().positive();
        self.make_room_for_variables();
        let dividers: Vec<ClauseRef> =
            rows.iter().map(|row| self.derive_clause(&[fresh, row.factor], Kind::Irredundant)).collect();
        for divider in dividers {
            self.add_occurrences(divider);
            self.proof.cite_candidate(self.arena.id(divider));
        }
        let helper: Vec<Lit> = std::iter::once(!fresh).chain(rows.iter().map(|row| !row.factor)).collect();
        let helper_id = self.proof.add(&helper, &self.numbering);

        let (last, mut column, mut quotient) = (&rows[rows.len() - 1], Vec::new(), Vec::new());
        for mut index in 0..last.clauses.len() as u32 {
            column.clear();
            for row in rows.iter().rev() {
                let clause;
                (clause, index) = row.clauses[index as usize];
                column.push(clause);
                self.proof.cite(self.arena.id(clause));
            }
            self.proof.cite(helper_id);
            quotient.clear();
            quotient.push(!fresh);
            quotient.extend(self.arena.literals(column[0]).iter().filter(|&&literal| literal != last.factor));
            let clause = self.derive_clause(&quotient, Kind::Irredundant);
            self.add_occurrences(clause);
            column.iter().for_each(|&old| self.retire(old));
        }
        self.proof.delete(helper_id, &helper, &self.numbering);
        fresh.var()
    }

    /// Deciding a fresh variable early would steer the search away from the formula's own structure.
    pub(crate) fn give_lowest_priority(&mut self, first_fresh: usize) {
        if first_fresh < self.variable_count() {
            let fresh = (first_fresh as u32..self.variable_count() as u32).map(Var);
            let old = self.queue.oldest_first().filter(|var| (var.0 as usize) < first_fresh);
            let order: Vec<Var> = fresh.clone().rev().chain(old).collect();
            self.queue.rebuild(&order);
            fresh.for_each(|var| self.heap.set_score(var, 0.0));
            self.heap.refill();
        }
    }
}
