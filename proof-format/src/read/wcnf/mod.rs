//! WCNF, the format of weighted partial MaxSAT: the old form with a `p wcnf` header and a top weight, and that of 2022
//! with `h` before each hard clause. In a plain `p cnf` file every clause is soft, with weight 1.

mod problem;
mod reader;
mod weight;

use crate::{Diagnostic, Input, ReadError, Strictness};
pub use problem::{ScaledFormula, WeightedFormula};

/// Reads a MaxSAT problem whose weights are whole and not negative, and the warnings about it.
pub fn read_weighted_formula(
    input: Input,
    strictness: Strictness,
) -> Result<(WeightedFormula, Vec<Diagnostic>), ReadError> {
    reader::read(input, strictness, false).map(|(scaled, warnings)| (scaled.formula, warnings))
}

/// Reads a MaxSAT problem with any weights, and the warnings about it.
pub fn read_scaled_formula(
    input: Input,
    strictness: Strictness,
) -> Result<(ScaledFormula, Vec<Diagnostic>), ReadError> {
    reader::read(input, strictness, true)
}
