//! Cube-and-conquer (Heule, Kullmann, Wieringa and Biere, HVC 2011) on the threads of one machine.
//! The calling thread hands out the work and joins the proofs.
//!
//! One thread first tries the whole formula for a while, so that an easy one is not cut up in vain. A cube that
//! outlasts its budget is split again, and its pieces get twice the budget, so that a formula which does not split
//! well is solved in the end.

use std::io::Write;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use certsat_checker::cubes::{JoinError, Joiner, formula_under, refutation_by_cubes};
use certsat_checker::kernel::Refutation;
use certsat_checker::{Premises, TrimmedProof};
use certsat_proof_format::{Dialect, Lit};
use certsat_solver::Statistics;

use super::cube::{solve_for_proof, split};
use super::options::{ProofTarget, SolveOptions};
use super::outcome::{Answer, Solution};
use super::single::solve_alone;
use super::verdict::Claim;
use crate::control::{Control, lock};
use crate::error::SolverError;

const CUBES_PER_THREAD: usize = 32;
const PIECES: usize = 8;
const CONFLICTS_PER_CUBE: u64 = 100_000;
const POLL_INTERVAL: Duration = Duration::from_millis(10);
const STACK_SIZE: usize = 16 << 20;

enum Task {
    /// With the number of pieces, and the budget of each.
    Split(Vec<Lit>, usize, u64),
    Solve(Vec<Lit>, u64),
}

enum Done {
    Split(Vec<Vec<Lit>>, u64),
    Solved(Vec<Lit>, u64, Box<(Claim, Option<TrimmedProof>)>),
}

struct Coordinator<'a, 'b> {
    options: &'a SolveOptions,
    tasks: Sender<Task>,
    unfinished: usize,
    joiner: Option<Joiner<&'b mut (dyn Write + Send)>>,
    /// Each with the kernel's word on it, unless checking is off or the joiner has its proof.
    refuted: Vec<(Vec<Lit>, Option<Refutation>)>,
    total: Solution,
}

impl From<JoinError> for SolverError {
    fn from(error: JoinError) -> SolverError {
        match error {
            JoinError::Write(error) => SolverError::Io(error),
            other => SolverError::SelfCheck(other.to_string()),
        }
    }
}

pub(super) fn solve_on_threads(
    premises: &Premises<'_>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Claim, SolverError> {
    let (formula, mut joiner) = (premises.formula, None);
    if let Some(target) = proof {
        let dialect = if target.keeps_witnesses { Dialect::Sr } else { Dialect::Plain };
        joiner =
            Some(Joiner::new(formula, target.writer, target.format, target.encoding)?.in_dialect(dialect, formula));
    }
    let (start, keeps_proofs) = (Instant::now(), joiner.is_some());
    let ((tasks, queue), (finished, results)) = (channel(), sync_channel(0));
    let (queue, each) = (Mutex::new(queue), SolveOptions { control: Arc::default(), ..options.clone() });
    let total = Solution::unchecked(Answer::Unknown, Statistics::default());
    let mut coordinator = Coordinator { options, tasks, unfinished: 0, joiner, refuted: Vec::new(), total };
    let Claim(solution, refutation) = std::thread::scope(|scope| {
        let (queue, each) = (&queue, &each);
        let spawn = |finished| {
            let builder = std::thread::Builder::new().stack_size(STACK_SIZE);
            builder.spawn_scoped(scope, move || work(premises, each, keeps_proofs, queue, finished))
        };
        // If the system allows fewer threads, those do all the work.
        spawn(finished.clone()).map_err(SolverError::NoThread)?;
        let others = std::iter::repeat_n(finished, options.threads - 1);
        let started = 1 + others.map(spawn).take_while(Result::is_ok).count();
        let answer = coordinator.run(started, &results);
        each.control.stop();
        drop(results);
        coordinator.conclude(answer?)
    })?;
    Ok(Claim(Solution { search_time: start.elapsed(), ..solution }, refutation))
}

fn work(
    premises: &Premises<'_>,
    options: &SolveOptions,
    keeps_proofs: bool,
    queue: &Mutex<Receiver<Task>>,
    finished: SyncSender<Result<Done, SolverError>>,
) {
    let (control, mut options): (&Control, _) = (&options.control, options.clone());
    let mut perform = |task| match task {
        Task::Split(cube, count, budget) => Ok(Done::Split(split(premises.formula, &cube, count, control), budget)),
        Task::Solve(cube, budget) => {
            options.search.conflict_limit = Some(budget);
            let under = formula_under(premises.formula, &cube);
            let outcome = match keeps_proofs {
                true => solve_for_proof(&Premises::of(&under), &options)
                    .map(|(found, proof)| (Claim(found, None), proof))?,
                false if options.skip_check => (solve_alone(&Premises::of(&under), &options, None)?, None),
                false => (solve_alone(&premises.under(&under, &cube), &options, None)?, None),
            };
            Ok(Done::Solved(cube, budget, Box::new(outcome)))
        }
    };
    for task in std::iter::from_fn(|| lock(queue).recv().ok()) {
        // Without a result the coordinator would wait for ever.
        let done = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| perform(task)));
        if finished.send(done.unwrap_or_else(|_| Err(SolverError::SelfCheck("a thread crashed".to_owned())))).is_err() {
            return;
        }
    }
}

impl Coordinator<'_, '_> {
    fn submit(&mut self, task: Task) {
        self.unfinished += 1;
        self.tasks.send(task).expect("the queue outlives the coordinator");
    }

    fn run(&mut self, threads: usize, results: &Receiver<Result<Done, SolverError>>) -> Result<Answer, SolverError> {
        let limit = self.options.search.conflict_limit.unwrap_or(u64::MAX);
        let budget = self.options.cube_conflicts.unwrap_or(CONFLICTS_PER_CUBE).max(1).min(limit);
        self.submit(Task::Solve(Vec::new(), budget));
        self.submit(Task::Split(Vec::new(), CUBES_PER_THREAD * threads, budget));
        let mut is_trying_the_whole = true;
        while self.unfinished > usize::from(is_trying_the_whole) || self.refuted.is_empty() {
            let done = match results.recv_timeout(POLL_INTERVAL) {
                _ if self.options.control.is_stopped() => return Ok(Answer::Unknown),
                Ok(done) => done?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Err(SolverError::SelfCheck("no thread runs".to_owned())),
            };
            self.unfinished -= 1;
            let (cube, budget, (Claim(solution, refutation), proof)) = match done {
                Done::Solved(cube, budget, outcome) => (cube, budget, *outcome),
                Done::Split(cubes, budget) => {
                    let budget = if cubes.len() > 1 { budget } else { limit };
                    for cube in cubes {
                        self.submit(Task::Solve(cube, budget));
                    }
                    continue;
                }
            };
            self.total.absorb(&solution);
            self.options.control.publish(&self.total.statistics);
            is_trying_the_whole &= !cube.is_empty();
            match solution.answer {
                Answer::Unsatisfiable => {
                    if let (Some(joiner), Some(proof)) = (&mut self.joiner, &proof) {
                        joiner.add(&cube, proof)?;
                    }
                    if cube.is_empty() {
                        self.refuted = vec![(cube, refutation)];
                        break;
                    }
                    self.refuted.push((cube, refutation));
                }
                Answer::Unknown if cube.is_empty() => {}
                Answer::Unknown => self.submit(Task::Split(cube, PIECES, budget.saturating_mul(2).min(limit))),
                model => return Ok(model),
            }
            if self.total.statistics.conflicts >= limit {
                return Ok(Answer::Unknown);
            }
        }
        Ok(Answer::Unsatisfiable)
    }

    /// Taking the coordinator closes the queue, which ends the threads.
    fn conclude(self, answer: Answer) -> Result<Claim, SolverError> {
        let cubes = self.refuted.len();
        let parts = self.refuted.into_iter().filter_map(|(cube, refutation)| Some((cube, refutation?)));
        let (refutation, proof_bytes) = match (answer == Answer::Unsatisfiable, self.joiner) {
            (true, Some(joiner)) => joiner.finish().map(|joined| (Some(joined.refutation), Some(joined.bytes)))?,
            (true, None) => (refutation_by_cubes(parts), None),
            (false, joiner) => (None, joiner.map(Joiner::abandon).transpose()?),
        };
        Ok(Claim(Solution { answer, proof_bytes, cubes, ..self.total }, refutation))
    }
}
