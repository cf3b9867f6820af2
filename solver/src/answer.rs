//! What a call to solve gives.

use certsat_proof_format::{ClauseId, Model};

use crate::literal::ExternalLit;

/// The result of a call to solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The model gives a value to every variable that occurs in a clause or assumption.
    Satisfiable(Model),
    /// No model exists, at least under the assumptions.
    Unsatisfiable(Refutation),
    /// A limit was reached, or the monitor said to stop.
    Unknown,
}

/// Why there is no model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refutation {
    /// Assumptions that cannot all hold; empty if the clauses alone are unsatisfiable.
    pub failed_assumptions: Vec<ExternalLit>,
    /// The proof's clause that consists of their negations; none if they contradict each other outright.
    pub lemma: Option<ClauseId>,
}
