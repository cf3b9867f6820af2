//! What solving gives.

use std::io;
use std::time::Duration;

use certsat_proof_format::{Lit, Model};
use certsat_solver::{Statistics, Technique};

use crate::control::book;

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

/// An answer, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The answer.
    pub answer: Answer,
    /// Whether the checker accepted the model or the proof.
    pub checked: bool,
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
    /// How many cubes were refuted; 0 on one thread.
    pub cubes: usize,
    /// From [`conquer`](crate::queries::conquer): no cube has an assignment in which these literals are true.
    pub uncovered: Option<Vec<Lit>>,
}

impl Solution {
    pub(crate) fn unchecked(answer: Answer, statistics: Statistics) -> Solution {
        let (checked, proof_bytes, search_time, check_time, technique_times, cubes, uncovered) = Default::default();
        Solution {
            answer,
            checked,
            statistics,
            proof_bytes,
            search_time,
            check_time,
            technique_times,
            cubes,
            uncovered,
        }
    }

    /// Adds the work on one cube.
    pub(crate) fn absorb(&mut self, part: &Solution) {
        self.statistics.absorb(&part.statistics);
        part.technique_times.iter().for_each(|&(technique, time)| book(&mut self.technique_times, technique, time));
    }
}

/// Why there is no [`Solution`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The checker refused the solver's certificate. That is a bug in certsat, or faulty hardware.
    #[error("the self-check failed: {0}")]
    SelfCheck(String),
    /// The proof could not be written.
    #[error("cannot write the proof: {0}")]
    WriteProof(#[source] io::Error),
}
