//! Spectrum repacking: whether TV stations fit into a set of channels, on the FCC's files.
//!
//! ```
//! use certsat_repack::{Files, Options, Question, Verdict, decide};
//!
//! let mut files = Files::new("../examples/repack/Domain.csv", "../examples/repack/Interference_Paired.csv");
//! files.channels = Some("14-17".parse()?);
//! let outcome = decide(&Question::read(&files)?, &Options::default())?;
//! let Verdict::Infeasible(blocking) = &outcome.verdict else { panic!("five stations cannot share four channels") };
//! assert_eq!(blocking.stations, [101, 102, 103, 104, 105]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A verdict rests on the readers (`data`, `question`), on the `audit`, which checks plans and clauses by the rows
//! themselves, and on the kernel. The search and the encoder (`packing`) are not trusted, and the audit uses neither.

mod auction;
mod audit;
mod cache;
mod channels;
mod data;
mod error;
mod folder;
mod manifest;
mod memory;
mod outcome;
mod packing;
mod page;
mod question;
mod record;
mod repacker;
#[doc(hidden)]
pub mod reports;
mod saving;
mod settle;

pub use auction::{decide, decide_each};
pub use audit::{Audit, Claims, ConfirmedBid, PlanCheck, check_plan};
pub use channels::{Assignment, Channel, ChannelSet, Station};
pub use data::{Dialect, Heading, Source};
pub use error::Error;
pub use outcome::{Bid, BlockingSet, Lowest, Outcome, Verdict};
pub use question::{Files, Question};
pub use record::{audit, audit_claims, export_refusals};
pub use repacker::{Options, Repacker};
pub use settle::{Listener, OpenBids};
