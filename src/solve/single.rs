//! One search, with its proof checked and written on a second thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use certsat_checker::check_model;
use certsat_proof_format::{Formula, ProofFormat, ProofWriter};
use certsat_solver::{ProofDetail, Solver};

use super::options::{ProofTarget, SolveOptions};
use super::outcome::{Answer, Solution, SolveError};
use crate::control::{Observer, RunState, lock};
use crate::proof_stream::{self, Consumed};

pub(super) fn solve_alone(
    formula: &Formula,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolveError> {
    let (start, run, checking) = (Instant::now(), Arc::new(RunState::default()), !options.skip_check);
    let writes = |format| proof.as_ref().is_some_and(|target| target.format == format);
    let detail =
        ProofDetail { hints: checking || writes(ProofFormat::Lrat), deleted_literals: writes(ProofFormat::Drat) };
    let writer =
        proof.map(|target| ProofWriter::new(target.writer, target.format, target.encoding, formula.clause_count()));

    let (mut solution, consumed) = std::thread::scope(|scope| {
        if !checking && writer.is_none() {
            return (search(Solver::new(options.search.clone()), formula, options, &run), Ok(Consumed::default()));
        }
        let (producer, consumer) = proof_stream::queue(detail, writer.is_some());
        let consuming = scope.spawn(|| {
            consumer
                .run(checking.then_some(formula), writer, options.tamper, &run)
                .inspect_err(|_| run.failed.store(true, Relaxed))
        });
        let solution = search(Solver::with_proof(options.search.clone(), Box::new(producer)), formula, options, &run);
        (solution, consuming.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let consumed = consumed?;
    solution.checked = match &solution.answer {
        Answer::Satisfiable(model) if checking => {
            check_model(formula, model).map_err(|fault| SolveError::SelfCheck(fault.to_string()))?;
            true
        }
        Answer::Unsatisfiable if checking && !consumed.verdict.is_some_and(|verdict| verdict.refuted) => {
            return Err(SolveError::SelfCheck("the proof never reaches the empty clause".to_owned()));
        }
        Answer::Unsatisfiable => checking,
        _ => false,
    };
    solution.proof_bytes = consumed.bytes_written;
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
