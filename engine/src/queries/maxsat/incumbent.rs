//! The best model so far, whether the search or local search has found it. Local search is not trusted: each of its
//! models is checked, and its cost worked out anew.

use std::thread::{Builder, ScopedJoinHandle};

use certsat_checker::check_model;
use certsat_proof_format::WeightedFormula;

use super::answer::Candidate;
use super::local::{self, Mailbox};
use crate::control::lock;
use crate::{SolverError, SolverOptions};

/// A search of fewer ticks, on fewer literals, is over before a thread could help it.
const WORTH_LOCAL_SEARCH: u64 = 100_000;

type Start<'a> = Box<dyn FnOnce() -> Option<ScopedJoinHandle<'a, ()>> + 'a>;

pub(super) struct Incumbent<'a> {
    formula: &'a WeightedFormula,
    mailbox: &'a Mailbox,
    /// None once it has been called, or if there is to be no local search.
    start: Option<Start<'a>>,
    thread: Option<ScopedJoinHandle<'a, ()>>,
    improved: Box<dyn FnMut(&Candidate) + 'a>,
    least_cost: u128,
    walked: Option<Candidate>,
}

pub(super) fn with_local_search<T>(
    formula: &WeightedFormula,
    options: &SolverOptions,
    improved: &mut dyn FnMut(&Candidate),
    work: impl FnOnce(&mut Incumbent<'_>) -> T,
) -> T {
    let (mailbox, seed) = (&Mailbox::default(), options.search.seed);
    std::thread::scope(|scope| {
        // The thread only finds better models sooner, so the search goes on if the system refuses it.
        let start: Start<'_> =
            Box::new(move || Builder::new().spawn_scoped(scope, move || local::search(formula, seed, mailbox)).ok());
        // Who counts conflicts rather than seconds wants the same answer on every run.
        let start = Some(start).filter(|_| options.search.conflict_limit.is_none());
        let improved = Box::new(improved);
        let mut incumbent =
            Incumbent { formula, mailbox, start, thread: None, improved, least_cost: u128::MAX, walked: None };
        let soft_literals: usize = formula.soft().map(|(clause, _)| clause.len()).sum();
        incumbent.start_if_due((formula.hard().literal_count() + soft_literals) as u64);
        work(&mut incumbent)
    })
}

impl Incumbent<'_> {
    fn start_if_due(&mut self, work: u64) {
        if let Some(start) = self.start.take_if(|_| work >= WORTH_LOCAL_SEARCH) {
            self.thread = start();
        }
    }

    /// Takes a model of the search.
    pub fn offer(&mut self, candidate: &Candidate) {
        if self.report(candidate) {
            *lock(&self.mailbox.offered) = Some(candidate.model.clone());
        }
    }

    fn report(&mut self, candidate: &Candidate) -> bool {
        let is_better = candidate.cost < self.least_cost;
        if is_better {
            self.least_cost = candidate.cost;
            (self.improved)(candidate);
        }
        is_better
    }

    /// Takes what local search has found, after so many `ticks` of the search.
    pub fn poll(&mut self, ticks: u64, lower_bound: u128, cores: u64) -> Result<(), SolverError> {
        self.start_if_due(ticks);
        let Some(model) = lock(&self.mailbox.found).take() else { return Ok(()) };
        check_model(self.formula.hard(), &model).map_err(SolverError::refused)?;
        let candidate = Candidate { cost: self.formula.cost_of(&model), model, lower_bound, cores };
        if self.report(&candidate) {
            self.walked = Some(candidate);
        }
        Ok(())
    }

    /// Ends the local search. Its model is given only if it is cheaper than the search's `own`.
    pub fn finish(
        &mut self,
        own: Option<Candidate>,
        lower_bound: u128,
        cores: u64,
    ) -> Result<Option<Candidate>, SolverError> {
        self.mailbox.close();
        if let Some(thread) = self.thread.take() {
            thread.join().map_err(|_| SolverError::refused("the local search crashed"))?;
            self.poll(0, lower_bound, cores)?;
        }
        let best = own.into_iter().chain(self.walked.take()).min_by_key(|candidate| candidate.cost);
        Ok(best.map(|best| Candidate { lower_bound, cores, ..best }))
    }
}

/// After an error too, the thread must end before its scope does.
impl Drop for Incumbent<'_> {
    fn drop(&mut self) {
        self.mailbox.close();
    }
}
