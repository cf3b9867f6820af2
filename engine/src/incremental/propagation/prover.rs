//! How a propagator proves its clauses. Each step goes through the kernel like any other.

use std::ops::Not;

use certsat_proof_format::Lit;
use certsat_solver::extended::Fact;
use certsat_solver::propagator::Deriver;
use rustc_hash::FxHashMap;

use crate::dense::ClauseList;
use crate::incremental::names::Names;

/// A literal of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    literal: Lit,
    /// Whether the proof has defined its variable, which is then numbered as the solver does.
    is_defined: bool,
}

impl From<Lit> for Term {
    fn from(literal: Lit) -> Term {
        Term { literal, is_defined: false }
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term { literal: !self.literal, ..self }
    }
}

/// It derives clauses from the solver's. A [`Fact`] lasts as long as its solver, unless it is forgotten.
pub struct Prover<'a> {
    pub(super) deriver: &'a mut Deriver,
    pub(super) names: &'a Names,
    pub(super) clauses: &'a ClauseList,
    /// By position.
    pub(super) cited: &'a mut FxHashMap<usize, Fact>,
}

impl Prover<'_> {
    /// The clause that was added when [`Solver::clause_count`](crate::Solver::clause_count) was `position`, if any was.
    pub fn clause(&mut self, position: usize) -> Option<Fact> {
        let clause = (position < self.clauses.len()).then(|| self.clauses.get(position))?;
        Some(*self.cited.entry(position).or_insert_with(|| self.deriver.restate(position, clause)))
    }

    /// Derives `goal` from `facts`, by propagation and case splits. None if it does not follow.
    pub fn derive(&mut self, goal: impl IntoIterator<Item: Into<Term>>, facts: &[Fact]) -> Option<Fact> {
        let goal = self.translate(goal)?;
        self.deriver.derive(&goal, facts)
    }

    /// Defines a variable as the disjunction of `inputs`. The facts say that each input implies it, and then that it
    /// implies one of them. None unless the inputs are two or more variables that the solver has, and all different.
    pub fn define_or(&mut self, inputs: impl IntoIterator<Item: Into<Term>>) -> Option<(Term, Vec<Fact>)> {
        let inputs = self.translate(inputs)?;
        let variables = std::collections::BTreeSet::from_iter(inputs.iter().map(|input| input.variable()));
        let (literal, facts) = (variables.len() == inputs.len().max(2)).then(|| self.deriver.define_or(&inputs))?;
        Some((Term { literal, is_defined: true }, facts))
    }

    /// Frees a derived fact, which must not be used again.
    pub fn forget(&mut self, fact: Fact) {
        self.deriver.forget(fact);
    }

    fn translate(&self, terms: impl IntoIterator<Item: Into<Term>>) -> Option<Vec<Lit>> {
        let inner = |Term { literal, is_defined }| if is_defined { Some(literal) } else { self.names.find(literal) };
        terms.into_iter().map(|term| inner(term.into())).collect()
    }
}
