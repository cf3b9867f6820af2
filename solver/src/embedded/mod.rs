//! A small CDCL solver for questions about a few hundred clauses: sweeping, and the proofs of merges.
//! It is cheap to refill, never forgets a lemma, and records what each one rests on, so that the few that matter can be
//! replayed into the real proof.

mod replay;
mod search;

use std::ops::Range;

use certsat_proof_format::ClauseId;

use crate::literal::{Lit, Var};
use crate::storage::ClauseRef;

/// The index of a clause of the embedded solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lemma(u32);

impl Lemma {
    const NONE: Lemma = Lemma(u32::MAX);
}

struct Clause {
    literals: Range<u32>,
    /// The main solver's clause that this one copies; `NONE` if it was learned here.
    origin: ClauseRef,
    /// In an order in which each is unit, and the last one false.
    antecedents: Range<u32>,
    /// Its id in the real proof, once it has been replayed.
    logged_as: Option<ClauseId>,
}

#[derive(Clone, Copy)]
struct Watcher {
    clause: Lemma,
    /// Where its literals are.
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Variable {
    outer: Var,
    level: u32,
    /// At the root, a unit clause.
    reason: Lemma,
    negative_phase: bool,
    seen: bool,
    /// Its latest place in `order`.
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
    /// Clauses of fewer than two literals that are not yet assigned.
    pending_units: Vec<Lemma>,
    trail: Vec<Lit>,
    propagated: usize,
    level_starts: Vec<usize>,
    /// The decision order, last first. A bump appends the variable again and leaves a stale entry behind.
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
        self.watchers[..2 * self.variables.len()].iter_mut().for_each(Vec::clear);
        self.variables.drain(..).for_each(|variable| self.local_of[variable.outer.0 as usize] = Var::NONE);
        self.values.clear();
        self.clauses.clear();
        self.literals.clear();
        self.antecedents.clear();
        self.pending_units.clear();
        self.trail.clear();
        self.level_starts.clear();
        self.order.clear();
        self.replayed.clear();
        (self.propagated, self.order_cursor, self.empty_clause, self.refutation) = (0, 0, None, None);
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

    pub fn randomise_phases(&mut self, random: &mut fastrand::Rng) {
        self.backtrack(0);
        for chunk in self.variables.chunks_mut(64) {
            let bits = random.u64(..);
            chunk.iter_mut().enumerate().for_each(|(index, variable)| variable.negative_phase = bits >> index & 1 == 1);
        }
    }

    /// In the model just found.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.find(literal).is_some_and(|local| self.value(local) > 0)
    }

    /// The clause of negated assumptions that the latest call derived, which must have found no model.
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
            let (outer, local) = (literal.var(), Var(self.variables.len() as u32));
            if self.local_of.len() <= outer.0 as usize {
                self.local_of.resize(outer.0 as usize + 1, Var::NONE);
            }
            self.local_of[outer.0 as usize] = local;
            let rank = self.order.len() as u32;
            self.variables.push(Variable {
                outer,
                level: 0,
                reason: Lemma::NONE,
                negative_phase: false,
                seen: false,
                rank,
            });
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
        [first, second]
            .into_iter()
            .for_each(|literal| self.watchers[literal.0 as usize].push(Watcher { clause, start, end }));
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

    fn antecedents_of(&self, clause: Lemma) -> &[Lemma] {
        let Range { start, end } = self.clauses[clause.0 as usize].antecedents;
        &self.antecedents[start as usize..end as usize]
    }
}
