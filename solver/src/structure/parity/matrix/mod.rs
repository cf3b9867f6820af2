//! The parts of a search with a matrix: which XOR constraints go into it, how it propagates, and the proof of its reasons.

mod plan;
mod reasons;
mod rows;

pub(crate) use plan::Plan;
pub(crate) use reasons::ReasonProver;
pub(crate) use rows::Rows;
