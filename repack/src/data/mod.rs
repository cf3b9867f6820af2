//! The FCC's files, read into memory as they stand. No ban is derived from an interference row here.
//!
//! Every cell is understood, or is a comment or heading by the rules of `table`, or is named in a warning or an error.

mod constraints;
mod coverage;
mod lists;
mod record;
mod srpk;
mod table;

pub use constraints::{Constraints, Dialect, Row};
pub use coverage::check_coverage;
pub use lists::{read_assignment, read_meanings, read_stations, read_verdicts};
pub use srpk::Srpk;
pub use table::{Heading, Notes, Source, Table};
