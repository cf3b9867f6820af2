//! Learning a clause from each conflict, by the first unique implication point, and forgetting the idle ones.
//!
//! The search does not jump back: a decision's other branch comes next in any case, and starts from that clause.

use certsat_proof_format::Lit;

use super::search::{ClauseRef, DECIDED, Search, watch};

/// What one recent conflict adds to a variable's score, where one occurrence adds 1.
const ACTIVITY_WEIGHT: f64 = 2.0;
const DECISIONS_PER_HALVING: u64 = 64;
const FIRST_CAPACITY: usize = 500;
const CAPACITY_STEP: usize = 5;
const MAX_CAPACITY: usize = 20_000;

#[derive(Default)]
pub(super) struct Learning {
    activities: Vec<f64>,
    bump: f64,
    conflicts: u64,
    decisions: u64,
    /// By variable.
    pub units: Vec<Option<ClauseRef>>,
    pub has_units: bool,
    /// By clause: the conflict in which it last took part.
    last_uses: Vec<u64>,
    /// The clauses that may be forgotten.
    transient: Vec<ClauseRef>,
    vacant: Vec<ClauseRef>,
    capacity: usize,
    /// By variable; all false between uses.
    pub is_marked: Vec<bool>,
}

impl Learning {
    pub fn new(variables: usize) -> Learning {
        let (activities, units, is_marked) = (vec![0.0; variables], vec![None; variables], vec![false; variables]);
        Learning { activities, bump: 1.0, units, capacity: FIRST_CAPACITY, is_marked, ..Learning::default() }
    }

    /// Halving all activities is the same as doubling what later conflicts add. They fade by decisions, so that
    /// conflicts steer the search only where they are frequent.
    pub fn count_decision(&mut self) {
        self.decisions += 1;
        self.bump *= if self.decisions.is_multiple_of(DECISIONS_PER_HALVING) { 2.0 } else { 1.0 };
        if self.bump > 1e100 {
            self.activities.iter_mut().for_each(|activity| *activity /= self.bump);
            self.bump = 1.0;
        }
    }
}

impl Search {
    #[inline]
    pub fn activity(&self, variable: u32) -> f64 {
        self.learning.activities[variable as usize] * (ACTIVITY_WEIGHT / self.learning.bump)
    }

    /// The new clause, whose first literal is implied once this level is undone. None if `conflict` is that already.
    pub fn learn(&mut self, conflict: ClauseRef) -> Option<ClauseRef> {
        self.learning.conflicts += 1;
        let (level, level_of) =
            (self.level(), |search: &Search, own: Lit| search.assigned[own.variable() as usize].level);
        if self.literals(conflict).iter().filter(|&&literal| level_of(self, literal) == level).count() < 2 {
            return None;
        }
        let mut literals = self.resolve_to_first_point(conflict);
        if let Some(latest) = (1..literals.len()).max_by_key(|&index| level_of(self, literals[index])) {
            literals.swap(1, latest);
        }
        let id = self.prove_learned(&literals, conflict);
        let (header, learning) = (self.store(id, &literals), &mut self.learning);
        let clause = learning.vacant.pop().unwrap_or(self.headers.len() as ClauseRef);
        match self.headers.get_mut(clause as usize) {
            Some(vacant) => *vacant = header,
            None => self.headers.push(header),
        }
        learning.last_uses.resize(self.headers.len(), 0);
        learning.last_uses[clause as usize] = learning.conflicts;
        match literals[..] {
            [first, second, ..] => watch(&mut self.watches, clause, [first, second]),
            _ => (learning.units[literals[0].variable() as usize], learning.has_units) = (Some(clause), true),
        }
        learning.transient.extend((literals.len() > 1).then_some(clause));
        Some(clause)
    }

    fn resolve_to_first_point(&mut self, conflict: ClauseRef) -> Vec<Lit> {
        let (mut literals, mut marked, mut unresolved) = (Vec::new(), Vec::new(), 0);
        let (mut clause, mut position) = (conflict, self.trail.len());
        let point = loop {
            if let Some(last_use) = self.learning.last_uses.get_mut(clause as usize) {
                *last_use = self.learning.conflicts;
            }
            for index in 0..self.literals(clause).len() {
                let literal = self.literals(clause)[index];
                let (variable, level) = (literal.variable() as usize, self.assigned[literal.variable() as usize].level);
                if level > 0 && !std::mem::replace(&mut self.learning.is_marked[variable], true) {
                    marked.push(variable);
                    if level == self.level() { unresolved += 1 } else { literals.push(literal) }
                }
            }
            let is_marked = |literal: &Lit| self.learning.is_marked[literal.variable() as usize];
            position = self.trail[..position].iter().rposition(is_marked).expect("a literal is unresolved");
            unresolved -= 1;
            if unresolved == 0 {
                break self.trail[position];
            }
            clause = self.assigned[self.trail[position].variable() as usize].reason;
        };
        // A literal whose reason has only marked ones besides it follows from the others.
        let is_known = |other: &Lit| {
            self.learning.is_marked[other.variable() as usize] || self.assigned[other.variable() as usize].level == 0
        };
        literals.retain(|literal| match self.assigned[literal.variable() as usize].reason {
            DECIDED => true,
            reason => !self.literals(reason).iter().all(is_known),
        });
        literals.insert(0, !point);
        for variable in marked {
            self.learning.is_marked[variable] = false;
            self.learning.activities[variable] += self.learning.bump;
        }
        literals
    }

    /// Forgets the half of the learned clauses that has been idle longest, where short ones age slowly.
    #[inline]
    pub fn reduce_if_due(&mut self) {
        if self.learning.transient.len() > self.learning.capacity {
            self.reduce();
        }
    }

    #[cold]
    fn reduce(&mut self) {
        let mut transient = std::mem::take(&mut self.learning.transient);
        let idleness = |&clause: &ClauseRef| {
            let is_reason = self.literals(clause)[..2]
                .iter()
                .any(|&literal| self.is_true(literal) && self.assigned[literal.variable() as usize].reason == clause);
            let age = self.learning.conflicts - self.learning.last_uses[clause as usize] + 1;
            if is_reason { 0 } else { age * (self.literals(clause).len() as u64 - 1) }
        };
        transient.sort_by_cached_key(idleness);
        let kept = transient.partition_point(|clause| idleness(clause) == 0).max(transient.len() / 2);
        for clause in transient.drain(kept..) {
            self.log.delete(self.headers[clause as usize].id);
            self.headers[clause as usize].length = 0;
            self.learning.vacant.push(clause);
        }
        self.learning.capacity = (self.learning.capacity + CAPACITY_STEP).min(MAX_CAPACITY).max(kept + kept / 2);
        self.learning.transient = transient;
        let headers = &mut self.headers;
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| headers[watch.clause as usize].length > 0));
        let mut pool = Vec::with_capacity(self.pool.len());
        for header in headers {
            let start = std::mem::replace(&mut header.start, pool.len() as u32) as usize;
            pool.extend_from_slice(&self.pool[start..start + header.length as usize]);
        }
        self.pool = pool;
    }
}
