//! The checker under the names, arguments and exit codes of other tools. `docs/drop-in.md` lists the differences.

mod drat_trim;
mod lrat_trim;

pub use drat_trim::{Arguments as DratTrimArguments, run as run_drat_trim};
pub use lrat_trim::{Arguments as LratTrimArguments, run as run_lrat_trim};
