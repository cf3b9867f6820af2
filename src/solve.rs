//! From a formula to a checked answer.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use certsat_checker::check_model;
use certsat_proof_format::{Encoding, Formula, Model, ProofFormat, ProofWriter, StepBatch};
use certsat_solver::{ProofDetail, Solver, Statistics, Technique};

use crate::control::{Observer, RunState, book, lock};
use crate::proof_stream::{self, Consumed};
use crate::{Control, SearchOptions};

/// Settings for [`solve`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The seed, the conflict limit and the techniques.
    pub search: SearchOptions,
    /// Trusts the solver instead of checking its answer.
    pub skip_check: bool,
    /// For watching and stopping the run from another thread.
    pub control: Arc<Control>,
    /// With 2 or more, the formula is split into [cubes](crate::cubes), which are solved side by side. The run then does
    /// not repeat exactly, and the conflict limit is tested as cubes end.
    pub threads: usize,
    /// The conflicts after which a cube is split again; by default 100,000.
    pub cube_conflicts: Option<u64>,
    /// Damages the proof on its way to the checker, to show that the check can fail.
    #[doc(hidden)]
    pub tamper: Option<fn(&mut StepBatch)>,
}

/// Where a proof goes, and in which form.
pub struct ProofTarget<'a> {
    pub(crate) writer: &'a mut (dyn Write + Send),
    pub(crate) format: ProofFormat,
    pub(crate) encoding: Encoding,
}

impl<'a> ProofTarget<'a> {
    /// A DRAT proof.
    pub fn drat(writer: &'a mut (dyn Write + Send), encoding: Encoding) -> ProofTarget<'a> {
        ProofTarget { writer, format: ProofFormat::Drat, encoding }
    }

    /// An LRAT proof.
    pub fn lrat(writer: &'a mut (dyn Write + Send), encoding: Encoding) -> ProofTarget<'a> {
        ProofTarget { writer, format: ProofFormat::Lrat, encoding }
    }
}

/// Whether a formula has a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It has this one, which gives a value to every variable that occurs in a clause.
    Satisfiable(Model),
    /// It has none.
    Unsatisfiable,
    /// The search was stopped, or reached its conflict limit.
    Unknown,
}

/// An answer, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The answer.
    pub answer: Answer,
    /// Whether the checker accepted the model or the proof.
    pub checked: bool,
    /// The solver's counters.
    pub statistics: Statistics,
    /// The proof's length before any compression, if one was written.
    pub proof_bytes: Option<u64>,
    /// The time until the solver had its answer.
    pub search_time: Duration,
    /// The time after that until the checker and the proof's writer were done.
    pub check_time: Duration,
    /// The part of the search time that the passes of each technique took.
    pub technique_times: Vec<(Technique, Duration)>,
    /// How many cubes were refuted; 0 on one thread.
    pub cubes: usize,
}

impl Solution {
    pub(crate) fn unchecked(answer: Answer, statistics: Statistics) -> Solution {
        let (checked, proof_bytes, search_time, check_time, technique_times, cubes) = Default::default();
        Solution { answer, checked, statistics, proof_bytes, search_time, check_time, technique_times, cubes }
    }

    /// Adds the work on one cube.
    pub(crate) fn absorb(&mut self, part: &Solution) {
        self.statistics.absorb(&part.statistics);
        part.technique_times.iter().for_each(|&(technique, time)| book(&mut self.technique_times, technique, time));
    }
}

/// Why there is no [`Solution`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The checker refused the solver's certificate. That is a bug in certsat, or faulty hardware.
    #[error("the self-check failed: {0}")]
    SelfCheck(String),
    /// The proof could not be written.
    #[error("cannot write the proof: {0}")]
    WriteProof(#[source] io::Error),
}

/// Solves `formula`. The proof is checked, and written if there is a target, on a second thread during the search.
pub fn solve(
    formula: &Formula,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolveError> {
    if options.threads > 1 {
        return crate::cubes::solve_on_threads(formula, options, proof);
    }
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
        let (producer, consumer) = proof_stream::queue(detail);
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
