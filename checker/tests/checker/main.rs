//! The checker against bad proofs, and against a naive checker written for these tests.

mod derivations;
mod differential;
mod exhaustive;
mod formats;
mod independence;
mod kernel_rules;
mod lowering;
mod manifests;
mod portability;
mod premises;
mod proofs;
mod reference;
mod strict;
mod team;
mod trimming;
mod witnesses;

use certsat_checker::{CheckError, Options, Report, check};
use certsat_proof_format::{Formula, Input, Strictness, read_formula};

fn input(bytes: impl AsRef<[u8]>) -> Input {
    Input::from_bytes("proof", bytes.as_ref().to_vec()).unwrap()
}

/// Clauses as in DIMACS, with `/` for each closing 0.
fn formula(clauses: &str) -> Formula {
    let text = format!("p cnf 0 {}\n{}\n", clauses.matches('/').count(), clauses.replace('/', " 0\n"));
    read_formula(input(text), Strictness::Normal).unwrap().0
}

fn check_with(
    formula: &Formula,
    proof: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut Options),
) -> Result<Report, CheckError> {
    let mut options = Options::default();
    adjust(&mut options);
    check(formula, input(proof), &options)
}
