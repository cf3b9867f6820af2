//! Reverse unit propagation (Goldberg and Novikov, DATE 2003) over a few facts, which finds the hints of a lemma.

use certsat_proof_format::ClauseId;

use super::facts::{Fact, Facts, TRUE};
use crate::literal::Lit;

#[derive(Default)]
pub(super) struct Rup {
    /// After a success, these are the clauses that become unit, in order, and then the one that is false.
    pub hints: Vec<ClauseId>,
    /// Both tables are indexed by literal, and are all false between uses.
    is_false: Vec<bool>,
    is_needed: Vec<bool>,
    /// The tables grow to this length when hints are first asked for, so a mere definition allocates nothing.
    length: usize,
    /// This has the falsified literals, each with the fact that forced it, if any.
    trail: Vec<(Lit, Option<Fact>)>,
}

impl Rup {
    /// Makes room for the variables of `clause`.
    #[inline]
    pub fn reserve(&mut self, clause: &[Lit]) {
        let needed = clause.iter().map(|literal| (literal.0 | 1) as usize + 1).max().unwrap_or(0);
        self.length = self.length.max(needed);
    }

    /// Finds the hints for `goal`. If propagation is stuck, the error is a literal to split on, which is the first open
    /// one of `cases` if there is one. There is none if the facts all hold.
    pub fn find_hints(&mut self, all: &Facts, goal: &[Lit], facts: &[Fact], cases: &[Lit]) -> Result<(), Option<Lit>> {
        self.reserve(goal);
        self.is_false.resize(self.length, false);
        self.is_needed.resize(self.length, false);
        for &literal in goal {
            self.falsify(literal, None);
        }
        let result = match self.propagate(all, facts) {
            Ok(conflict) => {
                self.trace(all, conflict);
                Ok(())
            }
            Err(open) => {
                let is_false = |literal: Lit| self.is_false.get(literal.0 as usize) == Some(&true);
                let is_open = |&case: &Lit| case.var() != TRUE.var() && !is_false(case) && !is_false(!case);
                Err(open.map(|open| cases.iter().copied().find(is_open).unwrap_or(open)))
            }
        };
        for (literal, _) in self.trail.drain(..) {
            self.is_false[literal.0 as usize] = false;
        }
        result
    }

    fn falsify(&mut self, literal: Lit, reason: Option<Fact>) {
        self.is_false[literal.0 as usize] = true;
        self.trail.push((literal, reason));
    }

    /// Returns a fact that is false. Without one, the error is an open literal of a shortest unsatisfied fact.
    fn propagate(&mut self, all: &Facts, facts: &[Fact]) -> Result<Fact, Option<Lit>> {
        loop {
            let assigned = self.trail.len();
            let mut shortest = None;
            for &fact in facts {
                let clause = all.literals(fact);
                if clause.iter().any(|&literal| self.is_false[(!literal).0 as usize]) {
                    continue;
                }
                let mut open = clause.iter().filter(|literal| !self.is_false[literal.0 as usize]);
                match (open.next(), open.count()) {
                    (None, _) => return Ok(fact),
                    (Some(&unit), 0) => self.falsify(!unit, Some(fact)),
                    (Some(&first), others) if shortest.is_none_or(|(fewest, _)| others < fewest) => {
                        shortest = Some((others, first));
                    }
                    _ => {}
                }
            }
            if self.trail.len() == assigned {
                return Err(shortest.map(|(_, open)| open));
            }
        }
    }

    /// Collects the reasons that the conflict depends on.
    fn trace(&mut self, all: &Facts, conflict: Fact) {
        let Rup { trail, is_needed, hints, .. } = self;
        hints.clear();
        let mut cite = |fact: Fact, is_needed: &mut [bool]| {
            hints.push(all.id(fact));
            for literal in all.literals(fact) {
                is_needed[literal.0 as usize] = true;
            }
        };
        cite(conflict, is_needed);
        for &(literal, reason) in trail.iter().rev() {
            if let Some(reason) = reason.filter(|_| is_needed[literal.0 as usize]) {
                cite(reason, is_needed);
            }
            is_needed[literal.0 as usize] = false;
            is_needed[(!literal).0 as usize] = false;
        }
        hints.reverse();
    }
}
