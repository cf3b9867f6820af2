//! Compiling a knowledge base, counting its models, interpolation and diagnosis. Each result is checked before it is
//! returned, unless the options say otherwise.
//!
//! ```
//! use certsat_proof_format::Lit;
//! use certsat_knowledge::{KnowledgeBase, Options, compile_ddnnf};
//! use certsat_logic::Theory;
//!
//! let mut theory = Theory::default();
//! theory.read("example", "rain -> wet\nsprinkler -> wet")?;
//! let circuit = compile_ddnnf(&KnowledgeBase::from(theory), &Options::default())?;
//! assert_eq!(circuit.count(&[]), 5u8.into());
//! assert!(circuit.entails(&[Lit::new(1, true), Lit::new(2, false)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chains;
mod compiling;
mod counting;
mod cpog;
mod diagnosis;
mod entailment;
mod forgetting;
mod form;
mod interpolation;
mod options;
mod preprocessing;
mod questions;
mod task;

pub use certsat_logic::compile::{Circuit, CircuitFile, Projection};
pub use certsat_logic::files::KnowledgeBase;
pub use compiling::{
    compile_ddnnf, compile_obdd, compile_projection, prime_implicants, prime_implicates, smooth, verify,
};
pub use counting::{ModelCount, check_count, count, count_task, count_with_proof, weighted_count};
pub use diagnosis::{Diagnoses, diagnose, observe};
pub use form::read_circuit;
#[doc(hidden)]
pub use form::{COMPILED_FORM, Form, holds_circuit};
pub use interpolation::{Interpolation, interpolate};
pub use num_bigint::BigUint;
pub use num_rational::BigRational;
pub use options::{KnowledgeError, Options};
pub use questions::{Question, QuestionKind, read_questions};
pub use task::Task;
#[doc(hidden)]
pub use task::parse_rational;
