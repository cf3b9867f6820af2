//! One search, with its proof checked and written on a second thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use certsat_checker::check_model;
use certsat_proof_format::Formula;
use certsat_solver::Solver;

use super::options::{ProofTarget, SolveOptions};
use super::outcome::{Answer, Solution, SolveError};
use super::stream;
use super::verifier::{Verifier, needed_detail};
use crate::control::{Observer, RunState, lock};

pub(super) fn solve_alone(
    formula: &Formula,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolveError> {
    let (start, run, checking) = (Instant::now(), Arc::new(RunState::default()), !options.skip_check);
    let (mut solution, verified) = std::thread::scope(|scope| {
        if !checking && proof.is_none() {
            return (search(Solver::new(options.search.clone()), formula, options, &run), Ok((None, None)));
        }
        let (producer, consumer) = stream::queue(needed_detail(checking, proof.as_ref()), proof.is_some());
        let verify = || {
            let is_written = proof.is_some();
            let mut verifier = Verifier::new(formula, checking, proof)?;
            let is_moot = || run.proof_is_moot.load(Relaxed);
            consumer.run(|batch| {
                options.tamper.into_iter().for_each(|tamper| tamper(batch));
                if is_moot() {
                    verifier.stop_checking();
                }
                verifier.take(batch, || is_moot() && !is_written)
            })?;
            verifier.finish()
        };
        let verifying = scope.spawn(|| verify().inspect_err(|_| run.failed.store(true, Relaxed)));
        let solution = search(Solver::with_proof(options.search.clone(), Box::new(producer)), formula, options, &run);
        (solution, verifying.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let (verdict, proof_bytes) = verified?;
    solution.checked = match &solution.answer {
        Answer::Satisfiable(model) if checking => {
            check_model(formula, model).map_err(|fault| SolveError::SelfCheck(fault.to_string()))?;
            true
        }
        Answer::Unsatisfiable if checking && !verdict.is_some_and(|verdict| verdict.refuted) => {
            return Err(SolveError::SelfCheck("the proof never reaches the empty clause".to_owned()));
        }
        Answer::Unsatisfiable => checking,
        _ => false,
    };
    solution.proof_bytes = proof_bytes;
    solution.check_time = start.elapsed().saturating_sub(solution.search_time);
    Ok(solution)
}

/// The unchecked solution. Dropping the solver closes the proof's queue.
fn search(mut solver: Solver, formula: &Formula, options: &SolveOptions, run: &Arc<RunState>) -> Solution {
    let start = Instant::now();
    solver.set_monitor(Box::new(Observer {
        control: Arc::clone(&options.control),
        run: Arc::clone(run),
        current: None,
    }));
    solver.add_formula(formula);
    let answer = match solver.solve() {
        certsat_solver::Answer::Satisfiable(model) => Answer::Satisfiable(model),
        certsat_solver::Answer::Unsatisfiable(_) => Answer::Unsatisfiable,
        certsat_solver::Answer::Unknown => Answer::Unknown,
    };
    run.proof_is_moot.store(answer != Answer::Unsatisfiable, Relaxed);
    Solution {
        search_time: start.elapsed(),
        technique_times: std::mem::take(&mut lock(&run.technique_times)),
        ..Solution::unchecked(answer, solver.statistics().clone())
    }
}
