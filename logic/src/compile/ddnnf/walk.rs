//! A walk from some assigned variables back through their reasons, which finds a lemma's hints.

use certsat_proof_format::Lit;

use super::clauses::Clauses;
use super::trail::{ClauseRef, Trail};

#[derive(Default)]
pub(super) struct Walk {
    ends: Vec<Lit>,
    passed: Vec<u32>,
    met: Vec<u32>,
    /// By variable; all false between walks.
    is_met: Vec<bool>,
}

impl Walk {
    pub fn new(variables: u32) -> Walk {
        Walk { is_met: vec![false; variables as usize + 1], ..Walk::default() }
    }

    /// The false literals at which it stopped.
    pub fn ends(&self) -> &[Lit] {
        &self.ends
    }

    /// The trail positions of the literals whose reasons it passed, in rising order.
    pub fn passed(&self) -> &[u32] {
        &self.passed
    }

    fn meet(&mut self, literals: &[Lit]) {
        let variables = literals.iter().map(|literal| literal.variable());
        self.met.extend(variables.filter(|&own| !std::mem::replace(&mut self.is_met[own as usize], true)));
    }

    /// `is_end` judges a variable above the root by its level and reason. Those of `known` are passed over.
    pub fn run<'a>(
        &mut self,
        clauses: &Clauses,
        trail: &Trail,
        known: &[Lit],
        seeds: impl IntoIterator<Item = &'a [Lit]>,
        is_end: impl Fn(u32, ClauseRef) -> bool,
    ) {
        self.ends.clear();
        self.passed.clear();
        self.meet(known);
        let mut next = self.met.len();
        seeds.into_iter().for_each(|literals| self.meet(literals));
        while let Some(&variable) = self.met.get(next) {
            next += 1;
            let own = trail.assigned(variable);
            if own.level == 0 {
                self.passed.push(own.position);
            } else if is_end(own.level, own.reason) {
                self.ends.push(!trail.literals()[own.position as usize]);
            } else {
                self.passed.push(own.position);
                self.meet(clauses.literals(own.reason));
            }
        }
        self.met.drain(..).for_each(|variable| self.is_met[variable as usize] = false);
        self.passed.sort_unstable();
    }
}
