//! The check of a proof of one formula: it lowers any witnesses, runs the kernel and writes the proof file.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use certsat_checker::kernel::Refutation;
use certsat_checker::steps::StepChecker;
use certsat_checker::{Lowering, Premises};
use certsat_proof_format::{ClauseId, Dialect, Formula, ProofFormat, ProofWriter, Step, StepBatch, Witness};
use certsat_solver::ProofDetail;

use super::options::{ProofTarget, SolveOptions};
use super::renaming::Renaming;
use crate::control::RunState;
use crate::error::SolverError;
use crate::session::queue::{self, Queue};
use crate::session::{Check, Piece, Settings, check_steps, describe};

struct File<'a> {
    writer: ProofWriter<&'a mut (dyn Write + Send)>,
    format: ProofFormat,
    keeps_witnesses: bool,
}

pub(crate) struct Verifier<'a> {
    formula: &'a Formula,
    run: Arc<RunState>,
    kernel: Option<StepChecker>,
    file: Option<File<'a>>,
    /// Only a proof with a witness in its first batch needs one.
    lowering: Option<Lowering>,
    has_started: bool,
}

/// The settings of a session whose proof is checked, unless `options` say otherwise, and written to any `target`.
pub(crate) fn settings_for(options: &SolveOptions, target: Option<&ProofTarget<'_>>) -> Settings {
    let is_drat = target.is_some_and(|target| target.format == ProofFormat::Drat);
    let detail = ProofDetail { hints: !options.skip_check || !is_drat, deleted_literals: is_drat };
    Settings { detail, is_for_other_checkers: target.is_some(), takes_witnesses: true, tamper: options.tamper }
}

/// Runs `search` on this thread and a verifier on a second, with a queue between them. `search` must drop the queue.
pub(crate) fn beside_verifier<'a, 'b: 'a, T>(
    premises: &'a Premises<'a>,
    checking: bool,
    target: Option<ProofTarget<'b>>,
    run: &Arc<RunState>,
    search: impl FnOnce(Queue) -> T,
) -> Result<(T, Verifier<'a>), SolverError> {
    let (queue, consumer) = queue::of_length(queue::length_for(premises.formula.clause_count()));
    let verify = || {
        let verified = Verifier::new(premises, checking, target, run).and_then(|verifier| consumer.run(verifier));
        verified.inspect_err(|_| run.failed.store(true, Relaxed))
    };
    std::thread::scope(|scope| {
        let verifying = std::thread::Builder::new().spawn_scoped(scope, verify).map_err(SolverError::NoThread)?;
        let result = search(queue);
        Ok((result, verifying.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?))
    })
}

impl Check for Verifier<'_> {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        match piece {
            Piece::Steps(batch) => self.take_steps(batch),
            Piece::Inputs(..) => Err(SolverError::refused("a clause was added to the formula")),
        }
    }
}

impl<'a> Verifier<'a> {
    pub fn new<'b: 'a>(
        premises: &Premises<'a>,
        checking: bool,
        target: Option<ProofTarget<'b>>,
        run: &Arc<RunState>,
    ) -> Result<Verifier<'a>, SolverError> {
        let formula = premises.formula;
        let kernel = checking.then(|| StepChecker::for_premises(premises)).transpose().map_err(SolverError::refused)?;
        let file = target.map(|ProofTarget { writer, format, encoding, keeps_witnesses }| {
            let writer: &'a mut (dyn Write + Send) = writer;
            let dialect = if keeps_witnesses { Dialect::Sr } else { Dialect::Plain };
            let writer =
                ProofWriter::new(writer, format, encoding, formula.clause_count()).in_dialect(dialect, formula);
            File { writer, format, keeps_witnesses }
        });
        Ok(Verifier { formula, run: Arc::clone(run), kernel, file, lowering: None, has_started: false })
    }

    pub fn take_steps(&mut self, batch: &StepBatch) -> Result<(), SolverError> {
        if self.run.proof_is_moot.load(Relaxed) {
            self.kernel = None;
        }
        let has_witness = |step| matches!(step, Step::Add { literals, .. } if Witness::is_spelled_in(literals));
        if !std::mem::replace(&mut self.has_started, true) && batch.steps().any(has_witness) {
            self.lowering = match &self.file {
                Some(File { keeps_witnesses: false, .. }) => Some(Lowering::new(self.formula)),
                Some(File { format: ProofFormat::Drat, .. }) if self.kernel.is_none() => None,
                _ => Some(Lowering::for_kernel(self.formula)),
            };
        }
        if self.lowering.is_some() {
            for step in batch.steps() {
                // One witness can take as long as a whole batch of plain steps.
                if self.file.is_none() && self.run.proof_is_moot.load(Relaxed) {
                    break;
                }
                self.lower(step)?;
            }
            return Ok(());
        }
        if let Some(kernel) = &mut self.kernel {
            check_steps(kernel, batch)?;
        }
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(batch))
    }

    fn lower(&mut self, step: Step<'_>) -> Result<(), SolverError> {
        let Some(lowering) = &mut self.lowering else { return Ok(()) };
        let plain =
            lowering.lower(step).map_err(|fault| SolverError::SelfCheck(format!("{}: {fault}", describe(step))))?;
        if let Some(kernel) = &mut self.kernel {
            check_steps(kernel, plain)?;
        }
        match (&mut self.file, step) {
            (None, _) => Ok(()),
            (Some(file), _) if !file.keeps_witnesses => file.write_all(plain),
            (Some(file), Step::Add { id, literals, .. }) if Witness::is_spelled_in(literals) => {
                file.write(Step::Add { id, literals, hints: &lowering.completed_hints().unwrap_or_default() })
            }
            (Some(file), _) => file.write(step),
        }
    }

    /// Gives up the kernel and the lowering's view of it, for a portfolio to go on from. If there is a file, it keeps them
    /// instead, and checks the merged proof as it is written.
    pub(super) fn part(&mut self, first_private: (ClauseId, u32)) -> Option<(StepChecker, Option<Renaming>)> {
        let kernel = self.kernel.take_if(|_| self.file.is_none())?;
        Some((kernel, self.lowering.take().map(|lowering| Renaming::after(&lowering, first_private))))
    }

    /// Gives the kernel's refutation if it has accepted one, and the length of the file.
    pub fn finish(self) -> Result<(Option<Refutation>, Option<u64>), SolverError> {
        let finished = self.file.map(|file| file.writer.finish()).transpose()?;
        Ok((self.kernel.and_then(|kernel| kernel.tally().refutation.clone()), finished.map(|(_, bytes)| bytes)))
    }
}

impl File<'_> {
    fn write_all(&mut self, batch: &StepBatch) -> Result<(), SolverError> {
        for step in batch.steps() {
            self.write(step)?;
        }
        Ok(())
    }

    #[inline]
    fn write(&mut self, step: Step<'_>) -> Result<(), SolverError> {
        match step {
            // DRAT checkers disagree on what deleting a unit means.
            Step::Delete { literals: [_], .. } if self.format == ProofFormat::Drat => Ok(()),
            _ => Ok(self.writer.write(step)?),
        }
    }
}
