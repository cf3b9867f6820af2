//! Propositional logic as a course teaches it: formulas with names, normal forms, and the textbook methods with every
//! step recorded, and knowledge compilation. The code is meant to be read, and knows nothing of certsat's fast solver.
//!
//! ```
//! use certsat_logic::{Clausal, Theory};
//!
//! let mut theory = Theory::default();
//! theory.read("example", "rain -> wet\nrain\n~wet")?;
//! assert_eq!(Clausal::of(&theory).formula.clause_count(), 3);
//! # Ok::<(), certsat_logic::Error>(())
//! ```

#[doc(hidden)]
pub mod classes;
mod clause;
pub mod compile;
mod error;
pub mod files;
pub mod forms;
pub mod generate;
mod grading;
pub mod methods;
mod random;
mod syntax;

pub use clause::Clause;
pub use error::Error;
pub use forms::tseitin::Clausal;
pub use grading::{Grade, Mark, MarkedLine, Marking, Mistake};
pub use syntax::{Connective, Entailment, Expr, Kind, Notation, Theory, Vocabulary};
#[doc(hidden)]
pub use {clause::marked_literals, grading::mark};
