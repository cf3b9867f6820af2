//! The embedded solver's search: watches, first-UIP learning and a move-to-front order, without restarts.

use super::{Embedded, Lemma, Watcher};
use crate::literal::{Lit, Var};
use crate::storage::ClauseRef;

impl Embedded {
    /// Whether there is a model in which the assumptions hold; none if `max_ticks` were not enough.
    pub fn solve(&mut self, assumptions: &[Lit], max_ticks: u64) -> Option<bool> {
        let tick_limit = self.ticks.saturating_add(max_ticks);
        self.backtrack(0);
        self.assign_pending_units();
        while self.empty_clause.is_none() {
            if let Some(conflict) = self.propagate() {
                self.learn_from(conflict);
            } else if let Some(&assumption) = assumptions.get(self.level_starts.len()) {
                let local = self.import(assumption);
                if self.value(local) < 0 {
                    self.refutation = Some(self.refute(local));
                    return Some(false);
                }
                self.level_starts.push(self.trail.len());
                if self.value(local) == 0 {
                    self.assign(local, Lemma::NONE);
                }
            } else if self.trail.len() == self.variables.len() {
                return Some(true);
            } else if self.ticks > tick_limit {
                return None;
            } else {
                self.decide();
            }
        }
        self.refutation = self.empty_clause;
        Some(false)
    }

    /// Whether the model just found stays one when this variable alone is flipped. A clause with a single true literal
    /// watches it, as there are no blockers.
    pub fn can_flip(&mut self, var: Var) -> bool {
        let Some(local) = self.find(var.positive()) else { return true };
        let holding = local.negated_if(self.value(local) < 0);
        if self.variables[local.var().0 as usize].reason != Lemma::NONE {
            return false;
        }
        self.ticks += 1;
        let has_other_true =
            |clause| self.literals_of(clause).iter().any(|&literal| literal != holding && self.value(literal) > 0);
        self.watchers[holding.0 as usize].iter().all(|watcher| has_other_true(watcher.clause))
    }

    fn assign_pending_units(&mut self) {
        while let Some(clause) = self.pending_units.pop() {
            match *self.literals_of(clause) {
                [unit] if self.value(unit) == 0 => self.assign(unit, clause),
                [unit] if self.value(unit) > 0 => {}
                _ => self.empty_clause = Some(self.resolve_with_units(clause, None)),
            }
        }
    }

    #[inline]
    fn assign(&mut self, local: Lit, mut reason: Lemma) {
        if self.level_starts.is_empty() && self.span(reason).len() > 1 {
            reason = self.resolve_with_units(reason, Some(local));
        }
        self.values[local.0 as usize] = 1;
        self.values[(!local).0 as usize] = -1;
        let variable = &mut self.variables[local.var().0 as usize];
        (variable.level, variable.reason) = (self.level_starts.len() as u32, reason);
        self.trail.push(local);
    }

    /// The lemma that is left of a clause whose literals, but for `kept`, are false at the root.
    #[cold]
    fn resolve_with_units(&mut self, clause: Lemma, kept: Option<Lit>) -> Lemma {
        let starts = (self.literals.len(), self.antecedents.len());
        for &literal in self.literals[self.span(clause)].iter().filter(|&&literal| Some(literal) != kept) {
            self.antecedents.push(self.variables[literal.var().0 as usize].reason);
        }
        self.antecedents.push(clause);
        self.literals.extend(kept);
        self.close_clause(starts.0, starts.1, ClauseRef::NONE)
    }

    fn decide(&mut self) {
        loop {
            self.order_cursor -= 1;
            let var = self.order[self.order_cursor];
            if self.value(var.positive()) == 0 {
                self.level_starts.push(self.trail.len());
                return self.assign(var.with_sign(self.variables[var.0 as usize].negative_phase), Lemma::NONE);
            }
        }
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        for local in self.trail.drain(start..) {
            self.values[local.0 as usize] = 0;
            self.values[(!local).0 as usize] = 0;
            let variable = &mut self.variables[local.var().0 as usize];
            variable.negative_phase = local.is_negative();
            self.order_cursor = self.order_cursor.max(variable.rank as usize + 1);
        }
        self.level_starts.truncate(level);
        self.propagated = start;
    }

    fn propagate(&mut self) -> Option<Lemma> {
        let mut conflict = None;
        while conflict.is_none()
            && let Some(&assigned) = self.trail.get(self.propagated)
        {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watchers[(!assigned).0 as usize]);
            self.ticks += 1 + watchers.len() as u64 / 16;
            watchers.retain(|watcher| conflict.is_some() || self.visit(*watcher, !assigned, &mut conflict));
            self.watchers[(!assigned).0 as usize] = watchers;
        }
        conflict
    }

    /// Returns whether the watcher stays.
    #[inline]
    fn visit(&mut self, watcher: Watcher, falsified: Lit, conflict: &mut Option<Lemma>) -> bool {
        let (literals, values) = (&mut self.literals[watcher.start as usize..watcher.end as usize], &self.values);
        self.ticks += u64::from(literals.len() > 2);
        let other = falsified.other_of([literals[0], literals[1]]);
        if values[other.0 as usize] > 0 {
            return true;
        }
        if let Some(position) = (2..literals.len()).find(|&position| values[literals[position].0 as usize] >= 0) {
            (literals[0], literals[1], literals[position]) = (other, literals[position], falsified);
            self.watchers[literals[1].0 as usize].push(watcher);
            return false;
        }
        if self.value(other) < 0 {
            *conflict = Some(watcher.clause)
        } else {
            self.assign(other, watcher.clause)
        }
        true
    }

    fn learn_from(&mut self, conflict: Lemma) {
        let level = self.level_starts.len() as u32;
        if level == 0 {
            self.empty_clause = Some(self.resolve_with_units(conflict, None));
            return;
        }
        let lemma = self.analyse(conflict, None);
        let span = self.span(lemma);
        let (literals, variables) = (&mut self.literals[span], &self.variables);
        let level_of = |literal: &Lit| variables[literal.var().0 as usize].level;
        literals.sort_unstable_by_key(|literal| std::cmp::Reverse(level_of(literal)));
        let (implied, target) = (literals[0], literals.get(1).map_or(0, level_of));
        self.backtrack(target as usize);
        self.watch(lemma);
        self.assign(implied, lemma);
    }

    /// The clause of negated assumptions that make `assumption` false, itself included.
    fn refute(&mut self, assumption: Lit) -> Lemma {
        let variable = self.variables[assumption.var().0 as usize];
        if variable.level == 0 { variable.reason } else { self.analyse(variable.reason, Some(!assumption)) }
    }

    /// Resolves backwards from `start`: to the first UIP, or, if `start` is the reason of `implied`, all the way to
    /// the decisions.
    fn analyse(&mut self, start: Lemma, implied: Option<Lit>) -> Lemma {
        let (literals_start, antecedents_start) = (self.literals.len(), self.antecedents.len());
        let lowest_resolved = if implied.is_some() { 1 } else { self.level_starts.len() as u32 };
        self.literals.extend(implied);
        let (mut clause, mut open, mut position) = (Some(start), 0, self.trail.len());
        loop {
            if let Some(clause) = clause {
                self.antecedents.push(clause);
                open += self.mark_false_literals(clause, lowest_resolved);
            }
            if open == 0 {
                break;
            }
            let is_seen = |literal: &Lit| self.variables[literal.var().0 as usize].seen;
            position = self.trail[..position].iter().rposition(is_seen).expect("an open literal is on the trail");
            let literal = self.trail[position];
            open -= 1;
            let is_uip = open == 0 && implied.is_none();
            clause = Some(self.variables[literal.var().0 as usize].reason)
                .filter(|&reason| reason != Lemma::NONE && !is_uip);
            if clause.is_none() {
                self.literals.push(!literal);
            }
        }
        for var in self.seen.drain(..).rev() {
            let variable = &mut self.variables[var.0 as usize];
            variable.seen = false;
            if variable.level == 0 {
                self.antecedents.push(variable.reason);
            } else {
                variable.rank = self.order.len() as u32;
                self.order.push(var);
            }
        }
        self.antecedents[antecedents_start..].reverse();
        self.drop_stale_order_entries();
        self.close_clause(literals_start, antecedents_start, ClauseRef::NONE)
    }

    /// Returns how many are new and will be resolved; the other new ones go into the lemma.
    fn mark_false_literals(&mut self, clause: Lemma, lowest_resolved: u32) -> usize {
        self.ticks += 1;
        let mut opened = 0;
        for position in self.span(clause) {
            let literal = self.literals[position];
            let variable = &mut self.variables[literal.var().0 as usize];
            if self.values[literal.0 as usize] < 0 && !std::mem::replace(&mut variable.seen, true) {
                self.seen.push(literal.var());
                if variable.level >= lowest_resolved {
                    opened += 1;
                } else if variable.level > 0 {
                    self.literals.push(literal);
                }
            }
        }
        opened
    }

    fn drop_stale_order_entries(&mut self) {
        if self.order.len() > 4 * self.variables.len() {
            let current = (0..).zip(&self.order).filter(|(rank, var)| self.variables[var.0 as usize].rank == *rank);
            self.order = current.map(|(_, &var)| var).collect();
            (0..).zip(&self.order).for_each(|(rank, var)| self.variables[var.0 as usize].rank = rank);
            self.order_cursor = self.order.len();
        }
    }
}
