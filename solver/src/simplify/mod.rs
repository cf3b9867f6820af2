//! Inprocessing: the passes that simplify the formula between stretches of search.
//!
//! A pass starts at the root with clean, watched clauses and ends the same way, unless it says otherwise. Its budget is
//! in ticks.

mod backbone;
mod candidates;
mod congruence;
mod definitions;
mod eliminate;
mod factor;
mod substitute;
mod subsume;
mod sweep;
mod vivify;

pub(crate) use backbone::Backbone;
pub(crate) use congruence::merge_congruent_gates;
pub(crate) use eliminate::{Elimination, eliminate_named};
pub(crate) use factor::factor;
pub(crate) use substitute::substitute;
pub(crate) use subsume::subsume;
pub(crate) use sweep::Sweeping;
pub(crate) use vivify::Vivification;
