//! Weighted partial MaxSAT. Cores raise the lower bound, while local search lowers the upper one on a second thread.

mod answer;
mod incumbent;
mod local;
mod objective;
mod places;
mod proof;
mod search;
mod veripb;

use std::io::Write;

use certsat_proof_format::{ScaledFormula, WeightedFormula};

use crate::{SolverError, SolverOptions};
pub use answer::{Candidate, MaxSatAnswer};
use incumbent::with_local_search;
use proof::Proof;

/// Finds a model of the hard clauses that costs least. `improved` sees each model that is better than those before.
///
/// Unless there is a conflict limit, local search runs beside all but the smallest searches. Its models count if the
/// work is stopped. A search that runs to its end gives the same model every time.
pub fn maxsat(
    formula: &WeightedFormula,
    options: &SolverOptions,
    mut improved: impl FnMut(&Candidate),
) -> Result<MaxSatAnswer, SolverError> {
    with_local_search(formula, options, &mut improved, |incumbent| search::optimise(formula, options, None, incumbent))
}

/// The same, with a VeriPB 3 proof of the optimum, or of the bounds that were reached. The proof is about the WCNF
/// file, in the format of 2022, that lists the clauses in the order in which they were added.
pub fn maxsat_with_proof(
    file: &ScaledFormula,
    options: &SolverOptions,
    proof: &mut dyn Write,
    mut improved: impl FnMut(&Candidate),
) -> Result<MaxSatAnswer, SolverError> {
    if let Some(weight) = &file.beyond_veripb {
        return Err(SolverError::Inexpressible(weight.clone()));
    }
    with_local_search(&file.formula, options, &mut improved, |incumbent| {
        search::optimise(&file.formula, options, Some(Proof::new(file, proof)), incumbent)
    })
}
