//! `certsat core`, `models` and `maxsat`.

mod cores;
mod effort;
mod maxsat;
mod models;

pub use cores::{Arguments as CoreArguments, run as run_core};
pub use effort::Effort;
pub use maxsat::{Arguments as MaxSatArguments, run as run_maxsat};
pub use models::{Arguments as ModelsArguments, run as run_models};
