//! From what a search claims to a checked answer. Every answer to one formula leaves through here, so nothing before it is
//! trusted.

use certsat_checker::kernel::Refutation;
use certsat_checker::{ModelFault, Premises};

use super::outcome::{Answer, Solution};
use crate::error::SolverError;

/// An unchecked solution, and the refutation that a kernel has made along the way.
pub(crate) struct Claim(pub Solution, pub Option<Refutation>);

impl Claim {
    /// It stays unchecked only if it is `trusted`, or has no answer.
    pub fn conclude(self, premises: &Premises<'_>, trusted: bool) -> Result<Solution, SolverError> {
        let Claim(solution, refutation) = self;
        let checked = match &solution.answer {
            Answer::Unsatisfiable if refutation.is_some_and(|evidence| premises.is_refuted_by(&evidence)) => true,
            _ if trusted => false,
            Answer::Unsatisfiable => return Err(SolverError::refused("the proof never reaches the empty clause")),
            Answer::Satisfiable(model) if premises.is_satisfied_by(model) => true,
            Answer::Satisfiable(model) => return Err(SolverError::refused(ModelFault::of(premises.formula, model))),
            Answer::Unknown => false,
        };
        Ok(Solution { checked, basis: checked.then(|| premises.basis()), ..solution })
    }
}
