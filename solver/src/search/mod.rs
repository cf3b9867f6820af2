//! What the search does between conflicts: its modes, restarts, reductions and changes of phases and order.

mod assume;
mod lucky;
mod mode;
mod reduce;
mod rephase;
mod restart;
mod walk;

pub(crate) use assume::Assumer;
pub(crate) use lucky::try_lucky_phases;
pub(crate) use mode::Modes;
pub(crate) use reduce::Reduction;
pub(crate) use rephase::Rephasing;
pub(crate) use restart::Restarts;
pub(crate) use walk::walk_first;
