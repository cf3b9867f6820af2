//! Minimal diagnoses, smallest first. A bound on the number of failures rises from 0, and each set that is found is
//! blocked with all that contain it. So whatever is found next contains no other diagnosis.

use certsat_proof_format::Lit;

use super::base::KnowledgeBase;
use super::options::{Options, Outcome, STOPPED};
use crate::encode::{Counter, Totalizers};
use crate::{Solver, SolverError};

/// An iterator over minimal diagnoses. Each has the health literals of the components that fail, in the order given.
pub struct Diagnoses {
    solver: Solver,
    /// The user's and the engine's form of each.
    healthy: Vec<(Lit, Lit)>,
    totalizers: Totalizers,
    failures: Option<Counter>,
    /// No diagnosis that is left has fewer failures.
    size: usize,
    max_size: usize,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Searching,
    Exhausted,
    Ended,
}

/// The minimal sets of components whose failure makes `base` consistent. `base` has the system and the observation, and
/// each of `healthy` says that one component works. The observation is normal exactly if the first set is empty.
pub fn diagnose(base: &KnowledgeBase, healthy: &[Lit], options: &Options) -> Outcome<Diagnoses> {
    let mut variables: Vec<u32> = healthy.iter().map(|literal| literal.variable()).collect();
    variables.sort_unstable();
    if variables.windows(2).any(|pair| pair[0] == pair[1]) || variables.last() > Some(&base.variable_count()) {
        let why = "a component is named twice, or is no variable of the system";
        return Err(certsat_logic::Error::Unsuitable(why.to_owned()).into());
    }
    let mut solver = Solver::with_options(options.solver.clone());
    solver.add_formula(base.clauses())?;
    let inner = solver.import(healthy)?;
    let mut totalizers = Totalizers::default();
    let failures = (!inner.is_empty()).then(|| totalizers.counter(&Vec::from_iter(inner.iter().map(|&works| !works))));
    let healthy = healthy.iter().copied().zip(inner).collect();
    Ok(Diagnoses { solver, healthy, totalizers, failures, size: 0, max_size: usize::MAX, state: State::Searching })
}

impl Diagnoses {
    /// Ends the list before the diagnoses with more failures than this.
    pub fn set_max_size(&mut self, failures: usize) {
        self.max_size = failures;
    }

    /// Whether it has been shown that no diagnosis is left, of any size.
    pub fn is_exhausted(&self) -> bool {
        self.state == State::Exhausted
    }

    fn advance(&mut self) -> Outcome<Option<Vec<Lit>>> {
        let engine = &mut self.solver.engine;
        while self.size <= self.max_size {
            let counter = self.failures.filter(|failures| self.size < failures.inputs);
            let bound = counter
                .map(|failures| self.totalizers.exceeds(failures, self.size, engine))
                .transpose()?
                .map(|more| !more);
            if engine.solve(bound.as_slice())?.ok_or(STOPPED)? {
                let (failed, repairs): (Vec<Lit>, Vec<Lit>) =
                    self.healthy.iter().copied().filter(|&(_, works)| !engine.holds(works)).unzip();
                if failed.len() != self.size {
                    return Err(SolverError::SelfCheck("a diagnosis has the wrong size".to_owned()).into());
                }
                engine.add(&repairs);
                return Ok(Some(failed));
            } else if !engine.solve(&[])?.ok_or(STOPPED)? {
                self.state = State::Exhausted;
                break;
            }
            self.size += 1;
        }
        Ok(None)
    }
}

impl Iterator for Diagnoses {
    type Item = Outcome<Vec<Lit>>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = (self.state == State::Searching).then(|| self.advance().transpose())??;
        if next.is_err() {
            self.state = State::Ended;
        }
        Some(next)
    }
}
