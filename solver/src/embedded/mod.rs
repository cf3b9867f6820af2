//! The embedded solver answers questions about a few hundred clauses, for sweeping and for the proofs of merges (Biere,
//! Fazekas, Fleury and Froleyks, FMCAD 2024). It has watches, first-UIP learning and a move-to-front order. Unlike the
//! main solver it is cheap to refill, never forgets a lemma, and records what each one rests on, so that the few that
//! matter can be replayed into the real proof.

mod replay;

use std::ops::Range;

use certsat_proof_format::ClauseId;

use crate::literal::{Lit, Var};
use crate::storage::ClauseRef;
pub(crate) use replay::{adopt_lemma, forget_replayed_lemmas, replay};

/// This is the index of a clause of the embedded solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lemma(pub u32);

impl Lemma {
    const NONE: Lemma = Lemma(u32::MAX);
}

struct Clause {
    literals: Range<u32>,
    /// This one is a copy of that clause of the main solver, or was learned here if that is `NONE`.
    origin: ClauseRef,
    /// The clause follows from these, in an order in which each is unit and the last one false.
    antecedents: Range<u32>,
    /// This is its id in the real proof, once it has been replayed.
    logged_as: Option<ClauseId>,
}

#[derive(Clone, Copy)]
struct Watcher {
    clause: Lemma,
    /// This says where its literals are.
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Variable {
    outer: Var,
    level: u32,
    /// At the root, the reason is a unit clause.
    reason: Lemma,
    negative_phase: bool,
    seen: bool,
    /// This is its latest place in `order`.
    rank: u32,
}

/// The literals inside are numbered locally. The interface takes and gives the main solver's.
#[derive(Default)]
pub(crate) struct Embedded {
    local_of: Vec<Var>,
    variables: Vec<Variable>,
    values: Vec<i8>,
    watchers: Vec<Vec<Watcher>>,
    clauses: Vec<Clause>,
    literals: Vec<Lit>,
    antecedents: Vec<Lemma>,
    /// These are clauses of fewer than two literals that are not yet assigned.
    pending_units: Vec<Lemma>,
    trail: Vec<Lit>,
    propagated: usize,
    level_starts: Vec<usize>,
    /// This is the decision order, last first. A bump appends the variable again and leaves a stale entry behind.
    order: Vec<Var>,
    /// Everything from here on in `order` is assigned or stale.
    order_cursor: usize,
    empty_clause: Option<Lemma>,
    refutation: Option<Lemma>,
    replayed: Vec<Lemma>,
    seen: Vec<Var>,
    ticks: u64,
}

impl Embedded {
    pub fn clear(&mut self) {
        for watchers in &mut self.watchers[..2 * self.variables.len()] {
            watchers.clear();
        }
        for variable in self.variables.drain(..) {
            self.local_of[variable.outer.0 as usize] = Var::NONE;
        }
        self.values.clear();
        self.clauses.clear();
        self.literals.clear();
        self.antecedents.clear();
        self.pending_units.clear();
        self.trail.clear();
        self.level_starts.clear();
        self.order.clear();
        self.replayed.clear();
        self.propagated = 0;
        self.order_cursor = 0;
        self.empty_clause = None;
        self.refutation = None;
    }

    /// All clauses come before the first call to solve. `literals` may leave out some of the origin's; for a replay,
    /// those must be false at the root.
    pub fn add_clause(&mut self, origin: ClauseRef, literals: impl Iterator<Item = Lit>) {
        let start = self.literals.len();
        for literal in literals {
            let local = self.import(literal);
            self.literals.push(local);
        }
        self.ticks += 2;
        let clause = self.close_clause(start, self.antecedents.len(), origin);
        if self.literals.len() - start < 2 { self.pending_units.push(clause) } else { self.watch(clause) }
    }

    /// Adds a clause that the caller will cite by its number.
    pub fn add_fact(&mut self, literals: &[Lit]) {
        self.add_clause(ClauseRef::NONE, literals.iter().copied());
    }

    /// Lets clauses be added after a call to solve. The root is propagated again, as they may watch false literals.
    pub fn reopen(&mut self) {
        self.backtrack(0);
        self.propagated = 0;
    }

    /// Makes the variables of these literals the next to be decided.
    pub fn bump(&mut self, literals: &[Lit]) {
        for &literal in literals {
            let var = self.import(literal).var();
            self.variables[var.0 as usize].rank = self.order.len() as u32;
            self.order.push(var);
        }
        self.order_cursor = self.order.len();
        self.drop_stale_order_entries();
    }

    pub fn lemma_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn outer_literals(&self, lemma: Lemma) -> impl Iterator<Item = Lit> {
        let outer = |local: &Lit| self.variables[local.var().0 as usize].outer.with_sign(local.is_negative());
        self.literals_of(lemma).iter().map(outer)
    }

    /// Starts from a random order of decisions, with random phases.
    pub fn shuffle(&mut self, random: &mut fastrand::Rng) {
        self.randomise_phases(random);
        self.order = (0..self.variables.len() as u32).map(Var).collect();
        random.shuffle(&mut self.order);
        self.rank_as_ordered();
    }

    fn rank_as_ordered(&mut self) {
        for (rank, var) in (0..).zip(&self.order) {
            self.variables[var.0 as usize].rank = rank;
        }
        self.order_cursor = self.order.len();
    }

    pub fn randomise_phases(&mut self, random: &mut fastrand::Rng) {
        self.backtrack(0);
        for chunk in self.variables.chunks_mut(64) {
            let bits = random.u64(..);
            for (index, variable) in chunk.iter_mut().enumerate() {
                variable.negative_phase = bits >> index & 1 == 1;
            }
        }
    }

    /// Returns whether `literal` is true in the model just found.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.find(literal).is_some_and(|local| self.value(local) > 0)
    }

    /// Returns the clause of negated assumptions that the latest call derived, which must have found no model.
    pub fn refutation(&self) -> Lemma {
        self.refutation.expect("the latest call ended in a refutation")
    }

    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }

    fn find(&self, literal: Lit) -> Option<Lit> {
        let local = self.local_of.get(literal.var().0 as usize).filter(|&&local| local != Var::NONE)?;
        Some(local.with_sign(literal.is_negative()))
    }

    fn import(&mut self, literal: Lit) -> Lit {
        self.find(literal).unwrap_or_else(|| {
            let outer = literal.var();
            let local = Var(self.variables.len() as u32);
            if self.local_of.len() <= outer.0 as usize {
                self.local_of.resize(outer.0 as usize + 1, Var::NONE);
            }
            self.local_of[outer.0 as usize] = local;
            let rank = self.order.len() as u32;
            let reason = Lemma::NONE;
            self.variables.push(Variable { outer, level: 0, reason, negative_phase: false, seen: false, rank });
            self.values.extend([0, 0]);
            if self.watchers.len() < self.values.len() {
                self.watchers.resize_with(self.values.len(), Vec::new);
            }
            self.order.push(local);
            self.order_cursor = self.order.len();
            local.with_sign(literal.is_negative())
        })
    }

    /// Makes a clause of the literals and antecedents that were pushed since the given lengths.
    fn close_clause(&mut self, literals_start: usize, antecedents_start: usize, origin: ClauseRef) -> Lemma {
        let literals = literals_start as u32..self.literals.len() as u32;
        let antecedents = antecedents_start as u32..self.antecedents.len() as u32;
        self.clauses.push(Clause { literals, origin, antecedents, logged_as: None });
        Lemma(self.clauses.len() as u32 - 1)
    }

    fn watch(&mut self, clause: Lemma) {
        let [first, second, ..] = *self.literals_of(clause) else { return };
        let Range { start, end } = self.clauses[clause.0 as usize].literals;
        for literal in [first, second] {
            self.watchers[literal.0 as usize].push(Watcher { clause, start, end });
        }
    }

    #[inline]
    fn value(&self, local: Lit) -> i8 {
        self.values[local.0 as usize]
    }

    #[inline]
    fn span(&self, clause: Lemma) -> Range<usize> {
        let Range { start, end } = self.clauses[clause.0 as usize].literals;
        start as usize..end as usize
    }

    fn literals_of(&self, clause: Lemma) -> &[Lit] {
        &self.literals[self.span(clause)]
    }

    pub fn antecedents_of(&self, clause: Lemma) -> &[Lemma] {
        let Range { start, end } = self.clauses[clause.0 as usize].antecedents;
        &self.antecedents[start as usize..end as usize]
    }

    /// Returns whether there is a model in which the assumptions hold. There is no answer if `max_ticks` were not
    /// enough.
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

    /// Returns whether the model just found stays one when this variable alone is flipped. A clause with a single true
    /// literal watches it, as there are no blockers.
    pub fn can_flip(&mut self, var: Var) -> bool {
        let Some(local) = self.find(var.positive()) else { return true };
        let holding = local.negated_if(self.value(local) < 0);
        if self.variables[local.var().0 as usize].reason != Lemma::NONE {
            return false;
        }
        self.ticks += 1;
        self.watchers[holding.0 as usize].iter().all(|watcher| {
            let literals = &self.literals[watcher.start as usize..watcher.end as usize];
            literals.iter().any(|&literal| literal != holding && self.value(literal) > 0)
        })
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

    #[inline(always)]
    fn assign(&mut self, local: Lit, mut reason: Lemma) {
        if self.level_starts.is_empty() && self.span(reason).len() > 1 {
            reason = self.resolve_with_units(reason, Some(local));
        }
        self.values[local.0 as usize] = 1;
        self.values[(!local).0 as usize] = -1;
        let variable = &mut self.variables[local.var().0 as usize];
        variable.level = self.level_starts.len() as u32;
        variable.reason = reason;
        self.trail.push(local);
    }

    /// Returns the lemma that is left of a clause whose literals, but for `kept`, are false at the root.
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

    fn backtrack(&mut self, level: usize) {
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
        while let Some(&assigned) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let watchers = &mut self.watchers[(!assigned).0 as usize];
            self.ticks += 1 + watchers.len() as u64 / 16;
            if watchers.is_empty() {
                continue;
            }
            let mut watchers = std::mem::take(watchers);
            let conflict = self.visit(&mut watchers, !assigned);
            self.watchers[(!assigned).0 as usize] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Visits the clauses that watch `falsified`, up to the first one that is false, which it returns.
    #[inline(always)]
    fn visit(&mut self, watchers: &mut Vec<Watcher>, falsified: Lit) -> Option<Lemma> {
        let mut kept = 0;
        for index in 0..watchers.len() {
            let watcher = watchers[index];
            let literals = &mut self.literals[watcher.start as usize..watcher.end as usize];
            let [first, second, unwatched @ ..] = literals else { unreachable!("a watched clause has two literals") };
            self.ticks += u64::from(!unwatched.is_empty());
            let other = falsified.other_of([*first, *second]);
            let other_value = self.values[other.0 as usize];
            if other_value <= 0 {
                if let Some(found) = unwatched.iter_mut().find(|literal| self.values[literal.0 as usize] >= 0) {
                    *first = other;
                    *second = std::mem::replace(found, falsified);
                    self.watchers[second.0 as usize].push(watcher);
                    continue;
                } else if other_value < 0 {
                    watchers.drain(kept..index);
                    return Some(watcher.clause);
                }
                self.assign(other, watcher.clause);
            }
            watchers[kept] = watcher;
            kept += 1;
        }
        watchers.truncate(kept);
        None
    }

    fn learn_from(&mut self, conflict: Lemma) {
        let level = self.level_starts.len() as u32;
        if level == 0 {
            self.empty_clause = Some(self.resolve_with_units(conflict, None));
            return;
        }
        let lemma = self.analyse(conflict, None);
        let span = self.span(lemma);
        let literals = &mut self.literals[span];
        let variables = &self.variables;
        let level_of = |literal: &Lit| variables[literal.var().0 as usize].level;
        literals.sort_unstable_by_key(|literal| std::cmp::Reverse(level_of(literal)));
        let implied = literals[0];
        let target = literals.get(1).map_or(0, level_of);
        self.backtrack(target as usize);
        self.watch(lemma);
        self.assign(implied, lemma);
    }

    /// Returns the clause of negated assumptions that make `assumption` false, itself included.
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
        let mut clause = Some(start);
        let mut open = 0;
        let mut position = self.trail.len();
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
            self.rank_as_ordered();
        }
    }
}
