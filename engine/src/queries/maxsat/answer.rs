//! What the search for an optimum gives.

use certsat_proof_format::Model;

/// A model of the hard clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The values of all variables that occur in a clause.
    pub model: Model,
    /// The weight of the soft clauses that it falsifies, computed from the model.
    pub cost: u128,
    /// No model costs less than this.
    pub lower_bound: u128,
    /// How many cores the lower bound rests on.
    pub cores: u64,
}

/// The outcome of [`maxsat`](super::maxsat()).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MaxSatAnswer {
    /// The cost equals the lower bound.
    Optimum(Candidate),
    /// The work was stopped, and this is the best model so far.
    Satisfiable(Candidate),
    /// The hard clauses have no model.
    Unsatisfiable,
    /// The work was stopped before any model was found.
    Unknown,
}
