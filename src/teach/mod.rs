//! The textbook methods of [`logic`](crate::logic), joined to the solver and the checker: no explanation, normal form
//! or mark is given before it has been checked.
//!
//! ```
//! use certsat::logic::Theory;
//! use certsat::{Answer, SolveOptions, teach::Explained};
//!
//! let mut theory = Theory::default();
//! theory.read("example", "p -> q\np\n~q")?;
//! let explained = Explained::by_solver(&theory, &SolveOptions::default())?;
//! assert_eq!(explained.answer, Answer::Unsatisfiable);
//! assert_eq!(explained.title, "A refutation in 2 resolution steps");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod classes;
mod error;
mod explained;
mod judge;
mod table;

pub use classes::Classification;
pub use error::Error;
pub use explained::Explained;
pub use judge::{convert, grade};
pub use table::TruthTable;
