//! The code that every verdict rests on: the rules of LRAT, the check of a model, and a strict reader of DIMACS.
//!
//! `recheck` translates this crate to Lean and proves what `lean/Statements.lean` states about it, for any sequence of
//! public calls. So it is written in the small subset of Rust that `translator/` takes:
//!
//! - Every `let` has a type, every loop is a `for`, and a function comes before its callers.
//! - A call that changes its receiver is a whole statement, or the whole value of a `let`.
//! - Arithmetic says what happens on overflow.
//! - A public call that changes an object takes it by value. If it panics, no object is left to give a verdict.
//!
//! A literal is twice its variable, plus one if it is negative. A list of clauses is their literals in a row, and their
//! lengths.
#![forbid(unsafe_code)]

mod counts;
mod evidence;
mod formula;
mod kernel;
mod model;
mod reader;
mod store;
mod values;
mod variables;

pub use crate::evidence::{Attested, Refutation};
pub use crate::formula::Formula;
pub use crate::kernel::{FIRST_RESERVED, Kernel};
pub use crate::model::satisfies;
pub use crate::reader::Reader;
pub use crate::values::Outcome;
