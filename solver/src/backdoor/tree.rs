//! The exhaustive search decides in a fixed order, and after a conflict flips the latest decision that had a part in
//! it. That is conflict-directed backjumping (Prosser, Computational Intelligence 1993).
//!
//! Proof: the clauses are derived once more, since the solver goes on changing its own. Each flip has a lemma, from
//! the reasons between that decision and the conflict. It is deleted when the flip is undone.

use certsat_proof_format::ClauseId;

use super::replica::{Assignment, NO_REASON, Place, Replica};
use crate::database::{Database, OrRefuted};
use crate::literal::{ExternalLit, Lit, Var};
use crate::meter::Meter;
use crate::storage::Table;

const TICKS_PER_CONFLICT: u64 = 5;

pub(super) enum Outcome {
    Paused,
    /// It is one of the copies.
    Model(Vec<ExternalLit>),
    /// This lemma is false under the cube.
    Refuted(ClauseId, Vec<ExternalLit>),
}

#[derive(Clone)]
pub(super) struct Tree {
    replica: Replica,
    names: Table<Lit, ExternalLit>,
    /// This gives the proof id for each place. The lemmas follow the copies.
    ids: Vec<ClauseId>,
    copies: Place,
    order: Vec<Var>,
    ranks: Table<Var, u32>,
    /// The variables of lower rank have values.
    rank: usize,
    /// These are the first decisions, which are never flipped.
    cube: Vec<Lit>,
    is_seen: Table<Var, bool>,
    /// It has room for every variable, and one more.
    seen: Vec<Lit>,
    resolved: Vec<ClauseId>,
    named: Vec<ExternalLit>,
}

impl Tree {
    /// `replica` holds the irredundant clauses as they are now, and `order` all their variables.
    pub fn new(db: &mut Database, replica: Replica, order: Vec<Var>) -> Tree {
        let mut ids = Vec::new();
        for (place, clause) in (0..).zip(Vec::from_iter(db.clauses.irredundant())) {
            let hints = db.hints_from([clause]);
            ids.push(db.log_lemma(replica.clause(place), hints));
        }
        let count = db.clauses.variable_count();
        let mut ranks = Table::new(count, 0);
        for (rank, &var) in (0..).zip(&order) {
            ranks[var] = rank;
        }
        Tree {
            replica,
            names: db.clauses.all_literals().map(|literal| db.numbering.external(literal)).collect(),
            copies: ids.len() as Place,
            ids,
            order,
            ranks,
            rank: 0,
            cube: Vec::new(),
            is_seen: Table::new(count, false),
            seen: vec![Lit::NONE; count + 1],
            resolved: Vec::new(),
            named: Vec::new(),
        }
    }

    /// The variables of the cube must be the first of the order, but for those that the copies lack.
    pub fn start_cube(&mut self, cube: &[ExternalLit]) {
        let chosen = |var: &Var| var.literals().into_iter().find(|&literal| cube.contains(&self.names[literal]));
        self.cube = self.order.iter().map_while(chosen).collect();
    }

    /// Goes on up to `tick_limit`, or to the end of the cube.
    pub fn explore(&mut self, db: &mut Database, meter: &mut Meter, tick_limit: u64) -> OrRefuted<Outcome> {
        while meter.ticks() < tick_limit {
            let Some(skipped) = self.order[self.rank..].iter().position(|var| self.replica.is_open(var.positive()))
            else {
                return Ok(Outcome::Model(
                    self.replica.trail().iter().map(|entry| self.names[entry.literal]).collect(),
                ));
            };
            self.rank += skipped;
            let decision = self.cube.get(self.rank).copied().unwrap_or(!self.order[self.rank].positive());
            let mut conflict = self.replica.assign(decision, NO_REASON);
            while let Some(clause) = conflict {
                meter.tick(TICKS_PER_CONFLICT);
                match self.learn(db, clause)? {
                    Ok((flipped, lemma)) => conflict = self.replica.assign(flipped, lemma),
                    Err(outcome) => return Ok(outcome),
                }
            }
            meter.tick(1 + self.replica.take_ticks());
        }
        Ok(Outcome::Paused)
    }

    pub fn abandon(mut self, db: &mut Database) {
        self.forget_from(db, 0);
    }

    /// Returns the flipped decision and its reason, unless only decisions of the cube are left.
    fn learn(&mut self, db: &mut Database, conflict: Place) -> OrRefuted<Result<(Lit, Place), Outcome>> {
        let mut count = self.resolve(conflict, 0);
        let mut kept = self.ids.len() as Place;
        self.named.clear();
        let decision = loop {
            let Some(Assignment { literal, reason }) = self.replica.undo_latest() else { break None };
            kept -= Place::from((self.copies..NO_REASON).contains(&reason));
            if !self.is_seen[literal.var()] {
                continue;
            } else if reason != NO_REASON {
                count = self.resolve(reason, count);
            } else if self.ranks[literal.var()] as usize >= self.cube.len() {
                break Some(literal);
            } else {
                self.named.push(self.names[!literal]);
            }
        };
        let mut hints = db.proof.hints();
        hints.extend(self.resolved.iter().rev().copied());
        self.resolved.clear();
        let Some(decision) = decision else {
            if self.named.is_empty() {
                return Err(db.refute(hints));
            }
            let outcome = Outcome::Refuted(db.proof.add(&self.named, hints), self.named.clone());
            self.is_seen.set(self.seen[..count].iter().map(|literal| literal.var()), false);
            self.forget_from(db, kept);
            self.rank = 0;
            return Ok(Err(outcome));
        };
        let flipped = !decision;
        self.rank = self.ranks[flipped.var()] as usize;

        let mut length = 0;
        for index in 0..count {
            let literal = self.seen[index];
            self.is_seen[literal.var()] = false;
            self.seen[length] = literal;
            length += usize::from(!self.replica.is_open(literal));
        }
        self.seen[length] = flipped;
        self.named.clear();
        self.named.extend(self.seen[..=length].iter().map(|&literal| self.names[literal]));
        let id = db.proof.add(&self.named, hints);
        self.forget_from(db, kept);
        self.ids.push(id);
        Ok(Ok((flipped, self.replica.push_clause(&self.seen[..=length]))))
    }

    /// Adds the literals of `clause` to the `count` that are seen, and returns the new count. A branch on each literal
    /// would be mispredicted too often.
    #[inline(always)]
    fn resolve(&mut self, clause: Place, mut count: usize) -> usize {
        self.resolved.push(self.ids[clause as usize]);
        for &literal in self.replica.clause(clause) {
            self.seen[count] = literal;
            count += usize::from(self.is_seen.insert(literal.var()));
        }
        count
    }

    fn forget_from(&mut self, db: &mut Database, first: Place) {
        for (place, id) in (first..).zip(self.ids.drain(first as usize..)) {
            self.named.clear();
            self.named.extend(self.replica.clause(place).iter().map(|&literal| self.names[literal]));
            db.proof.delete(id, &self.named);
        }
        self.replica.keep_clauses(first);
    }
}
