//! A place for proofs that need variables and clauses of their own. They go to the proof log but not into the solver,
//! except for the conclusions that a pass adopts at its end.
//!
//! Proof: every definition is built from AND gates, whose binary clauses are pure in the new variable and whose long
//! clause is blocked on it. That is the one form of RAT that lrat-trim accepts too. All else is RUP.

mod facts;
mod gates;
mod pad;
mod prover;

pub(super) use facts::Fact;
pub(super) use gates::Gate;
pub(super) use pad::Scratchpad;
