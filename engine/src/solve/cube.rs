//! Splitting a cube, and solving one.

use certsat_checker::cubes::formula_under;
use certsat_checker::{CheckError, Premises, TrimmedProof};
use certsat_proof_format::{Encoding, Formula, Input, Lit, ProofFormat};

use super::options::{ProofTarget, SolveOptions};
use super::outcome::{Answer, Solution};
use super::single::solve_alone;
use super::verdict::Claim;
use crate::control::Control;
use crate::error::SolverError;

/// Splits `cube` by looking ahead into at most `count` cubes that begin with it and together cover it. There are fewer
/// if looking ahead settles them, or if `control` is stopped.
pub fn split(formula: &Formula, cube: &[Lit], count: usize, control: &Control) -> Vec<Vec<Lit>> {
    certsat_solver::split(formula, cube, count, || control.is_stopped())
}

/// Solves the [formula under](formula_under) `cube` on this thread. A refutation comes trimmed, and is always checked.
pub fn solve_and_trim(
    formula: &Formula,
    cube: &[Lit],
    options: &SolveOptions,
) -> Result<(Solution, Option<TrimmedProof>), SolverError> {
    let under = formula_under(formula, cube);
    let premises = Premises::of(&under);
    let (solution, trimmed) = solve_for_proof(&premises, options)?;
    let solution = match &trimmed {
        Some(_) => Solution { checked: true, basis: Some(premises.basis()), ..solution },
        None => Claim(solution, None).conclude(&premises, false)?,
    };
    Ok((solution, trimmed))
}

/// The answer is unchecked, unless it comes with a proof.
pub(super) fn solve_for_proof(
    premises: &Premises<'_>,
    options: &SolveOptions,
) -> Result<(Solution, Option<TrimmedProof>), SolverError> {
    let (unchecked, mut proof) = (SolveOptions { skip_check: true, ..options.clone() }, Vec::new());
    let Claim(solution, _) = solve_alone(premises, &unchecked, Some(ProofTarget::lrat(&mut proof, Encoding::Binary)))?;
    let trimmed = (solution.answer == Answer::Unsatisfiable).then(|| trim(premises, proof)).transpose()?;
    Ok((solution, trimmed))
}

fn trim(premises: &Premises<'_>, proof: Vec<u8>) -> Result<TrimmedProof, SolverError> {
    let mut options = certsat_checker::Options::default();
    options.format = Some(ProofFormat::Lrat);
    options.encoding = Some(Encoding::Binary);
    options.threads = 1;
    let input = Input::from_bytes("a cube's proof", proof).map_err(CheckError::from);
    match input.and_then(|input| premises.trim(input, &options)) {
        Ok((_, trimmed)) => Ok(trimmed),
        Err(CheckError::NoThread(error)) => Err(SolverError::NoThread(error)),
        Err(error) => Err(SolverError::refused(error)),
    }
}
