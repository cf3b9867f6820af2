//! Questions that take many calls to a solver. Each of those calls is checked, unless the options say otherwise.

mod conquest;
mod cores;
mod maxsat;
mod minimality;
mod models;
mod session;

pub use conquest::conquer;
pub use cores::{Core, CoreAnswer, minimal_core, unsatisfiable_core};
pub use maxsat::{Candidate, MaxSatAnswer, maxsat, maxsat_with_proof};
pub use models::{Models, models};
pub use session::Session;
