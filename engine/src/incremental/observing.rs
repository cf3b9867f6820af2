//! The solver's calls that concern a [`Propagator`].

use std::collections::BTreeSet;

use certsat_proof_format::{Formula, Lit};
use certsat_solver::Answer;

use super::propagation::{Adapter, Carried, Propagator};
use super::{IntoLiteral, Solver, Verdict};
use crate::error::SolverError;

#[derive(Default)]
pub(super) struct Observing {
    /// In the engine's numbering, as are the clauses.
    variables: BTreeSet<u32>,
    /// The clauses that a propagator has added for good.
    kept: Formula,
    carried: Carried,
}

impl Solver {
    /// Has a propagator hear of the variables of `literals`, and lets it name them. Simplification leaves them alone.
    pub fn observe(&mut self, literals: impl IntoIterator<Item = impl IntoLiteral>) -> Result<(), SolverError> {
        for inner in self.import(literals)? {
            self.observing.variables.insert(inner.variable());
            self.engine.search.observe(inner, true);
        }
        self.engine.join_checker();
        Ok(())
    }

    /// Takes back [`observe`](Solver::observe) for the variable of `literal`.
    pub fn ignore(&mut self, literal: impl IntoLiteral) -> Result<(), SolverError> {
        let inner = self.names.find(literal.into_literal()?);
        if let Some(inner) = inner.filter(|inner| self.observing.variables.remove(&inner.variable())) {
            self.engine.search.observe(inner, false);
        }
        Ok(())
    }

    /// Ignores every variable. Do so before another propagator takes over, which then hears of the fixed ones too.
    pub fn reset_observed(&mut self) {
        for variable in std::mem::take(&mut self.observing.variables) {
            self.engine.search.observe(Lit::new(variable, false), false);
        }
    }

    /// Decides the clauses so far together with `propagator`. The clauses that it gives stay, for later calls too.
    pub fn solve_with<L: IntoLiteral>(
        &mut self,
        propagator: &mut dyn Propagator,
        assumptions: impl IntoIterator<Item = L>,
    ) -> Result<Verdict, SolverError> {
        self.answer(assumptions, |solver| solver.search_with(propagator))
    }

    /// New variables can come only between searches, so the search pauses for them.
    fn search_with(&mut self, propagator: &mut dyn Propagator) -> Result<Option<bool>, SolverError> {
        loop {
            let Observing { kept, carried, .. } = &mut self.observing;
            for clause in self.engine.inputs.clauses().skip(carried.clauses.len()) {
                carried.clauses.push(clause);
            }
            let mut adapter = Adapter::new(propagator, &self.names, carried);
            let has_model = self.engine.solve_with(Some(&mut adapter), &self.assumed)?;
            let Adapter { breach, kept: added, .. } = adapter;
            if let Some(breach) = breach {
                self.engine.latest = Answer::Unknown;
                return Err(SolverError::Propagator(breach));
            }
            for clause in added {
                kept.add_clause(&clause);
            }
            self.engine.confirm_propagation(&carried.clauses, kept)?;
            let newly_observed = std::mem::take(&mut carried.newly_observed);
            self.observe(&newly_observed)?;
            if has_model.is_some() || newly_observed.is_empty() {
                return Ok(has_model);
            }
            self.transcribe_clauses()?;
        }
    }

    /// How many [`assumed_clauses`](Solver::assumed_clauses) there are. With none, an answer rests on no propagator.
    pub fn assumed_count(&self) -> usize {
        self.engine.session.with(|uses| Ok(uses.assumed.clauses.clause_count())).unwrap_or_default()
    }

    /// The clauses that propagators have given without a proof, each once. An answer of "unsatisfiable" holds if they
    /// do, which is for their own theory to say.
    pub fn assumed_clauses(&self) -> Formula {
        let owned = |clause: &[Lit]| Vec::from_iter(clause.iter().filter_map(|&inner| self.names.owner(inner)));
        self.engine.session.with(|uses| Ok(uses.assumed.clauses.clauses().map(owned).collect())).unwrap_or_default()
    }
}
