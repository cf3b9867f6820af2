//! Why a step cannot be lowered.

use certsat_proof_format::{ClauseId, Lit, display_clause};

use crate::steps::Fault;

/// What is wrong with a step, in the source proof's own ids and variables.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoweringError {
    /// It breaks a rule of LRAT.
    #[error(transparent)]
    Step(#[from] Fault),
    /// A clause is not shown to hold under the witness.
    #[error(
        "the witness turns clause {clause}, {}, into {}, which does not follow\n{}",
        display_clause(literals),
        display_clause(image),
        cause.as_ref().map_or("the step has no hints for it".to_owned(), Fault::to_string)
    )]
    #[non_exhaustive]
    Image {
        /// The clause, which may be the lemma itself.
        clause: ClauseId,
        /// Its literals.
        literals: Vec<Lit>,
        /// Its literals under the witness.
        image: Vec<Lit>,
        /// What is wrong with its group of hints, if it has one.
        cause: Option<Fault>,
    },
    /// The lowered proof does not fit. This says nothing about the source's validity.
    #[error("the lowered proof outgrows the limit of 2^31 variables or 2^63 ids")]
    TooLarge,
}
