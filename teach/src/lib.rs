//! The textbook methods of [`logic`](certsat_logic), joined to the solver and the checker: no explanation, normal form
//! or mark is given before it has been checked.
//!
//! ```
//! use certsat_engine::{Answer, SolveOptions};
//! use certsat_logic::Theory;
//! use certsat_teach::Explained;
//!
//! let mut theory = Theory::default();
//! theory.read("example", "p -> q\np\n~q")?;
//! let explained = Explained::by_solver(&theory, &SolveOptions::default())?;
//! assert_eq!(explained.answer, Answer::Unsatisfiable);
//! assert_eq!(explained.title, "A refutation in 2 resolution steps");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checking;
mod classification;
mod document;
mod error;
mod explained;
mod homework;
mod practice;
mod proving;
#[doc(hidden)]
pub mod records;
mod table;

pub use checking::{convert, grade, mark};
pub use classification::Classification;
pub use error::Error;
pub use explained::Explained;
pub use homework::{Assignment, Class, Marks, Scheme, Student, StudentMarks, Submission, read_roster};
pub use practice::{exercise_page, practice_page};
pub use proving::Proved;
pub use table::TruthTable;
#[doc(hidden)]
pub use {
    checking::FORMS,
    document::Document,
    explained::METHODS,
    homework::{WHAT_TO_HAND_IN, is_archive, numbered_exercise, text_of},
};
