//! One search, with its proof checked and written on a second thread.

use std::sync::Arc;

use certsat_checker::Premises;
use certsat_solver::Solver;

use super::options::{ProofTarget, SolveOptions};
use super::outcome::Solution;
use super::verdict::Claim;
use super::verifier::{Verifier, beside_verifier, settings_for};
use crate::control::{IS_BARE, Observer, RunState};
use crate::error::SolverError;
use crate::session::{Check, Session};

pub(super) fn solve_alone(
    premises: &Premises<'_>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Claim, SolverError> {
    let run = Arc::new(RunState::default());
    let (solution, verifier) = with_solver(premises, options, proof, &run, |mut solver| {
        let answer = solver.solve();
        Solution::at_end_of(&run, answer.into(), solver.statistics().clone())
    })?;
    let (refutation, proof_bytes) = verifier.finish()?;
    Ok(Claim(Solution { proof_bytes, check_time: solution.time_since(&run), ..solution }, refutation))
}

/// Gives `work` a solver that holds the formula. It must drop the solver or its sink, which closes the proof's queue.
pub(super) fn with_solver<'a, 'b: 'a, T>(
    premises: &'a Premises<'a>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'b>>,
    run: &Arc<RunState>,
    work: impl FnOnce(Solver) -> T,
) -> Result<(T, Verifier<'a>), SolverError> {
    let search = |mut solver: Solver| {
        solver.set_monitor(Box::new(Observer::new(&options.control, run)));
        solver.add_formula(premises.formula);
        work(solver)
    };
    if options.skip_check && proof.is_none() {
        return Ok((search(Solver::new(options.search.clone())), Verifier::new(premises, false, None, run)?));
    }
    let settings = settings_for(options, proof.as_ref());
    if IS_BARE {
        let session = Session::new(Vec::new(), settings, run);
        let result = search(Solver::with_proof(options.search.clone(), Box::new(session.clone())));
        let mut verifier = Verifier::new(premises, !options.skip_check, proof, run)?;
        for mut piece in session.finish()? {
            verifier.take(&mut piece)?;
        }
        return Ok((result, verifier));
    }
    beside_verifier(premises, !options.skip_check, proof, run, |queue| {
        search(Solver::with_proof(options.search.clone(), Box::new(Session::new(queue, settings, run))))
    })
}
