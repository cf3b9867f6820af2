//! What lasts from one search to the next. The solver has the clauses, and a propagator the cardinality constraints.

use certsat_proof_format::Formula;
use certsat_solver::{Options, Solver, Technique};

use super::ledger::Ledger;
use super::trail::Trail;
use crate::packing::constraints::{ConstraintStore, Literal};
use crate::packing::lemmas::{LemmaRef, Source};

pub struct State {
    pub store: ConstraintStore,
    pub trail: Trail,
    pub ledger: Ledger,
    pub solver: Solver,
}

impl Default for State {
    /// Simplification would spend its time on the whole country, while a search stays in one region.
    fn default() -> State {
        let (mut options, ledger) = (Options::default(), Ledger::default());
        (options.incremental, options.resolution_only) = (true, true);
        for &technique in Technique::ALL.iter().filter(|&each| ![Technique::Shrink, Technique::Reduce].contains(each)) {
            options.disable(technique);
        }
        let solver = Solver::with_proof(options, Box::new(ledger.inbox.clone()));
        State { store: ConstraintStore::default(), trail: Trail::default(), ledger, solver }
    }
}

impl State {
    /// Gives the solver the new variables and binary clauses.
    pub fn catch_up(&mut self) {
        let known = self.trail.variable_count();
        self.trail.catch_up_with(&self.store);
        for variable in known..self.trail.variable_count() {
            self.solver.observe(Literal::positive(variable).for_solver(), true);
        }
        let mut pairs = std::mem::take(&mut self.store.new_pairs);
        pairs.shrink_to_fit();
        let formula = Formula::from_iter(pairs.iter().map(|pair| pair.map(Literal::for_solver)));
        self.ledger.pairs.push((self.solver.add_formula(&formula), pairs));
    }

    /// Gives the solver the clause of a lemma.
    pub fn add(&mut self, lemma: LemmaRef) {
        let clause = Vec::from_iter(self.ledger.lemmas.get(lemma).1.iter().map(|literal| literal.for_solver()));
        self.ledger.live.insert(self.solver.add_formula(&Formula::from_iter([clause])), lemma);
    }

    pub fn add_clause(&mut self, source: Source, clause: &[Literal]) {
        let lemma = self.ledger.lemmas.add(source, clause, &[]);
        self.add(lemma);
    }

    /// Deletes the clauses about retired constraints.
    pub fn tidy(&mut self) {
        self.solver.retire_clauses_on(self.store.take_retired().map(Literal::for_solver));
        self.ledger.read_inbox(&self.store);
    }
}
