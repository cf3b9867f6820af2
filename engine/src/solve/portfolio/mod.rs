//! A portfolio: threads that search the whole formula in different ways, and exchange what they learn, as in ManySAT
//! (Hamadi, Jabbour and Sais, JSAT 2009).
//!
//! They start as one solver, whose proof is checked on a second thread. Then each gets a copy of it and of its kernel.
//! If there is a file to write, the kernel stays with the calling thread instead, which merges their proofs and checks the
//! result.

mod exchange;
mod kernel;
mod member;
mod merge;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::sync_channel;

use certsat_checker::Premises;
use certsat_checker::kernel::Refutation;
use certsat_solver::{ForkPoint, ProofSink};

use super::options::{ProofTarget, SolveOptions};
use super::outcome::{Answer, Solution};
use super::single::with_solver;
use super::verdict::Claim;
use super::verifier::{Verifier, settings_for};
use crate::control::{Observer, RunState};
use crate::error::SolverError;
use crate::session::{Session, Settings};
use exchange::Mailboxes;
use kernel::MemberKernel;
use member::{MemberCheck, MemberMonitor, Portfolio, Position};
use merge::Merger;

/// How many entries a member may be ahead of the proof file.
const LOG_LENGTH: usize = 128;
const STACK_SIZE: usize = 16 << 20;

/// A member's answer, and its kernel's refutation if that has accepted one.
type Finding = Result<(Answer, Option<Refutation>), SolverError>;

pub(super) fn solve_together(
    premises: &Premises<'_>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Claim, SolverError> {
    let (run, settings) = (Arc::new(RunState::default()), settings_for(options, proof.as_ref()));
    let (start, mut verifier) =
        with_solver(premises, options, proof, &run, |mut solver| match solver.solve_until_fork() {
            Some(answer) => Err(Box::new(Solution::at_end_of(&run, answer.into(), solver.statistics().clone()))),
            None => Ok(ForkPoint::new(solver)),
        })?;
    let (solution, refutation) = match start {
        Err(early) => (*early, None),
        Ok(fork) => {
            let mailboxes = Mailboxes::new(options.threads, fork.statistics(), options.repeatable);
            let portfolio =
                Arc::new(Portfolio { mailboxes, control: Arc::clone(&options.control), run: Arc::clone(&run) });
            let (answer, refutation) = run_members(fork, options.threads, &portfolio, &mut verifier, settings)?;
            let total = Solution::at_end_of(&run, answer, portfolio.mailboxes.total());
            (Solution { members: portfolio.mailboxes.members(), ..total }, refutation)
        }
    };
    let (own_refutation, proof_bytes) = verifier.finish()?;
    let solution = Solution { proof_bytes, check_time: solution.time_since(&run), ..solution };
    Ok(Claim(solution, refutation.or(own_refutation)))
}

fn run_members(
    fork: ForkPoint,
    count: usize,
    portfolio: &Arc<Portfolio>,
    verifier: &mut Verifier<'_>,
    settings: Settings,
) -> Finding {
    let first_private = (fork.first_private_id(), fork.first_private_variable());
    let kernel =
        verifier.part(first_private).map(|(kernel, renaming)| MemberKernel::new(kernel, renaming, first_private.1));
    let kernel = kernel.transpose()?;
    let is_written = settings.is_for_other_checkers;
    let wants_steps = is_written || kernel.is_some();
    // Symmetry is broken before the members part. Their steps are merged, so each takes the form that any checker accepts.
    let settings = Settings { takes_witnesses: false, is_for_other_checkers: true, ..settings };
    std::thread::scope(|scope| {
        let (mut threads, mut logs, mut trouble) = (Vec::new(), Vec::new(), Ok(()));
        for (member, (fork, kernel)) in std::iter::repeat_n((fork, kernel), count).enumerate() {
            let (log, entries) = is_written.then(|| sync_channel(LOG_LENGTH)).unzip();
            let position = Arc::new(Position { portfolio: Arc::clone(portfolio), member, round: 0.into() });
            let session = Session::new(MemberCheck::new(&position, kernel, log), settings, &portfolio.run);
            let work = move || run_member(fork, count, &position, &session, wants_steps);
            match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
                Ok(thread) => threads.push(thread),
                Err(error) => trouble = Err(SolverError::NoThread(error)),
            }
            logs.extend(entries);
            // Copying takes a while, in which the run may end.
            if trouble.is_err() || portfolio.control.is_stopped() {
                for absent in threads.len()..count {
                    portfolio.mailboxes.leave(absent, None);
                }
                break;
            }
        }
        let merge = || Merger::new(count, first_private).run(logs, |batch| verifier.take_steps(batch));
        let trouble = trouble.and_then(|()| catch_unwind(AssertUnwindSafe(merge)).unwrap_or_else(|_| Err(crash())));
        portfolio.run.failed.fetch_or(trouble.is_err(), Relaxed);
        let findings = Vec::from_iter(threads.into_iter().map(|thread| thread.join().unwrap_or_else(|_| Err(crash()))));
        let mut findings = findings.into_iter().collect::<Result<Vec<_>, _>>()?;
        trouble?;
        Ok(portfolio.mailboxes.winner().map_or((Answer::Unknown, None), |winner| findings.swap_remove(winner)))
    })
}

fn run_member(
    fork: ForkPoint,
    count: usize,
    position: &Arc<Position>,
    session: &Session<MemberCheck>,
    wants_steps: bool,
) -> Finding {
    let Position { portfolio, member, round } = &**position;
    let search = || {
        let sink = wants_steps.then(|| Box::new(session.clone()) as Box<dyn ProofSink>);
        let mut solver = fork.into_solver((*member, count), sink, Box::new(session.clone()));
        let observer = Observer::new(&portfolio.control, &portfolio.run);
        solver.set_monitor(Box::new(MemberMonitor { position: Arc::clone(position), observer }));
        let answer = Answer::from(solver.solve());
        let has_answer = answer != Answer::Unknown;
        portfolio.mailboxes.report(*member, solver.statistics());
        portfolio.mailboxes.leave(*member, has_answer.then(|| round.load(Relaxed)));
        Ok((answer, session.finish()?.finish(has_answer)))
    };
    catch_unwind(AssertUnwindSafe(search)).unwrap_or_else(|_| {
        portfolio.run.failed.store(true, Relaxed);
        portfolio.mailboxes.leave(*member, None);
        Err(crash())
    })
}

fn crash() -> SolverError {
    SolverError::refused("a thread crashed")
}
