//! What solving gives.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use certsat_checker::Basis;
use certsat_proof_format::{Lit, Model};
use certsat_solver::{Statistics, Technique};

use crate::control::{RunState, book, lock};

/// Whether a formula has a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It has this one, which gives a value to every variable that occurs in a clause.
    Satisfiable(Model),
    /// It has none.
    Unsatisfiable,
    /// The search was stopped, or reached its conflict limit.
    Unknown,
}

impl Answer {
    /// The model, if there is one.
    pub fn model(&self) -> Option<&Model> {
        if let Answer::Satisfiable(model) = self { Some(model) } else { None }
    }
}

impl From<certsat_solver::Answer> for Answer {
    fn from(found: certsat_solver::Answer) -> Answer {
        match found {
            certsat_solver::Answer::Satisfiable(model) => Answer::Satisfiable(model),
            certsat_solver::Answer::Unsatisfiable(_) => Answer::Unsatisfiable,
            certsat_solver::Answer::Unknown => Answer::Unknown,
        }
    }
}

/// An answer, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The answer.
    pub answer: Answer,
    /// Whether the checker accepted the model or the proof.
    pub checked: bool,
    /// What the answer rests on, if it did.
    pub basis: Option<Basis>,
    /// The solver's counters.
    pub statistics: Statistics,
    /// The proof's length before any compression, if one was written.
    pub proof_bytes: Option<u64>,
    /// The time until the solver had its answer.
    pub search_time: Duration,
    /// The time after that until the checker and the proof's writer were done.
    pub check_time: Duration,
    /// The part of the search time that the passes of each technique took.
    pub technique_times: Vec<(Technique, Duration)>,
    /// How many cubes were refuted; 0 if the formula was not split.
    pub cubes: usize,
    /// From [`conquer`](crate::queries::conquer): no cube has an assignment in which these literals are true.
    pub uncovered: Option<Vec<Lit>>,
    /// The counters of each member of a portfolio, their common start included. Empty if the threads never parted.
    pub members: Vec<Statistics>,
}

impl Solution {
    pub(crate) fn unchecked(answer: Answer, statistics: Statistics) -> Solution {
        Solution {
            answer,
            checked: false,
            basis: None,
            statistics,
            proof_bytes: None,
            search_time: Duration::ZERO,
            check_time: Duration::ZERO,
            technique_times: Vec::new(),
            cubes: 0,
            uncovered: None,
            members: Vec::new(),
        }
    }

    /// For a search that has just ended.
    pub(crate) fn at_end_of(run: &RunState, answer: Answer, statistics: Statistics) -> Solution {
        run.proof_is_moot.store(answer != Answer::Unsatisfiable, Relaxed);
        let technique_times = std::mem::take(&mut *lock(&run.technique_times));
        Solution { search_time: run.elapsed(), technique_times, ..Solution::unchecked(answer, statistics) }
    }

    /// How long the run has gone on after the search.
    pub(crate) fn time_since(&self, run: &RunState) -> Duration {
        run.elapsed().saturating_sub(self.search_time)
    }

    /// Adds the work on one cube.
    pub(crate) fn absorb(&mut self, part: &Solution) {
        self.statistics.absorb_since(&part.statistics, &Statistics::default());
        for &(technique, time) in &part.technique_times {
            book(&mut self.technique_times, technique, time);
        }
    }
}
