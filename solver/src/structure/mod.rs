//! Reasoning that resolution cannot do in polynomial size. It runs before elimination and variable addition blur the
//! structure, under small budgets, and logs nothing until it has a result. The proofs define fresh variables.

mod cardinality;
mod counting;
mod hall;
mod parity;
mod sink;

pub(crate) use cardinality::count_behind_encodings;
pub(crate) use counting::count_pigeons;
pub(crate) use parity::{ParityFinding, matrix, reason_about_parity};
pub(crate) use sink::Builder;

/// This is more fresh variables than the largest proof that any budget here allows can use.
pub(crate) const NEEDED_VARIABLES: u32 = 1 << 28;
