//! The proof's way from the solver to the kernel and the proof file: batches through a bounded queue, to a second
//! thread. The batches come back empty for reuse.

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

use certsat_checker::kernel::{Kernel, Verdict};
use certsat_proof_format::{Formula, ProofWriter, Step, StepBatch, display_clause};
use certsat_solver::{ProofDetail, ProofSink};

use crate::SolveError;
use crate::control::RunState;

/// How many batches the solver may be ahead. It absorbs the burst of steps from a simplification.
const QUEUE_LENGTH: usize = 128;

pub(crate) struct Producer {
    detail: ProofDetail,
    is_written: bool,
    full: SyncSender<StepBatch>,
    emptied: Receiver<StepBatch>,
}

pub(crate) struct Consumer {
    full: Receiver<StepBatch>,
    emptied: Sender<StepBatch>,
}

pub(crate) fn queue(detail: ProofDetail, is_written: bool) -> (Producer, Consumer) {
    let ((full_in, full_out), (emptied_in, emptied_out)) = (sync_channel(QUEUE_LENGTH), channel());
    (
        Producer { detail, is_written, full: full_in, emptied: emptied_out },
        Consumer { full: full_out, emptied: emptied_in },
    )
}

impl ProofSink for Producer {
    fn detail(&self) -> ProofDetail {
        self.detail
    }

    fn is_for_other_checkers(&self) -> bool {
        self.is_written
    }

    fn accept(&mut self, batch: &mut StepBatch) {
        // If the consumer is gone it has failed, and says so when it is joined.
        let _ = self.full.send(std::mem::replace(batch, self.emptied.try_recv().unwrap_or_default()));
    }
}

#[derive(Default)]
pub(crate) struct Consumed {
    /// None if checking was off or given up.
    pub verdict: Option<Verdict>,
    pub bytes_written: Option<u64>,
}

impl Consumer {
    /// Runs until the solver is dropped. It checks the steps if it is given the formula.
    pub fn run(
        self,
        formula: Option<&Formula>,
        mut writer: Option<ProofWriter<&mut (dyn Write + Send)>>,
        tamper: Option<fn(&mut StepBatch)>,
        run: &RunState,
    ) -> Result<Consumed, SolveError> {
        let mut kernel =
            formula.map(Kernel::new).transpose().map_err(|fault| SolveError::SelfCheck(fault.to_string()))?;
        for mut batch in &self.full {
            tamper.into_iter().for_each(|tamper| tamper(&mut batch));
            if run.proof_is_moot.load(Relaxed) {
                kernel = None;
            }
            if let Some(kernel) = &mut kernel {
                check_steps(kernel, &batch)?;
            }
            if let Some(writer) = &mut writer {
                batch.steps().try_for_each(|step| writer.write(step)).map_err(SolveError::WriteProof)?;
            }
            // The solver may have finished already.
            let _ = self.emptied.send(batch);
        }
        let finished = writer.map(ProofWriter::finish).transpose().map_err(SolveError::WriteProof)?;
        Ok(Consumed {
            verdict: kernel.and_then(|kernel| Verdict::of(&[kernel.attestation()])),
            bytes_written: finished.map(|(_, bytes)| bytes),
        })
    }
}

fn check_steps(kernel: &mut Kernel, batch: &StepBatch) -> Result<(), SolveError> {
    for step in batch.steps() {
        let complaint = match step {
            Step::Add { id, literals, hints } => match kernel.add(id, literals, hints) {
                Ok(_) => continue,
                Err(fault) => format!("lemma {id}, {}, does not follow: {fault}", display_clause(literals)),
            },
            Step::Delete { id, .. } if kernel.delete(id) => continue,
            Step::Delete { id, .. } => format!("clause {id} is deleted but not live"),
        };
        return Err(SolveError::SelfCheck(complaint));
    }
    Ok(())
}
