//! Writes a proof as plain steps that other checkers accept. The kernel checks exactly those steps.

use std::io::{self, Write};

use certsat_proof_format::{Dialect, Encoding, Formula, ProofFormat, ProofWriter, Step};

use super::{Lowering, LoweringError};
use crate::steps::{StepChecker, Tally};

pub(crate) struct PortableWriter<W> {
    lowering: Lowering,
    checker: StepChecker,
    writer: ProofWriter<W>,
    format: ProofFormat,
    /// For LSR: it follows the plain steps, and gives their hints in the one form that lsr-check takes.
    normaliser: Option<Lowering>,
}

/// DRAT checkers disagree on what deleting a unit means.
pub(crate) fn is_unsafe_deletion(step: Step<'_>, format: ProofFormat) -> bool {
    matches!(step, Step::Delete { literals, .. } if format == ProofFormat::Drat && literals.iter().all(|&other| other == literals[0]))
}

impl<W: Write> PortableWriter<W> {
    pub fn new(formula: &Formula, out: W, format: ProofFormat, encoding: Encoding) -> Result<Self, LoweringError> {
        let writer = ProofWriter::new(out, format, encoding, formula.clause_count());
        Ok(PortableWriter {
            lowering: Lowering::new(formula),
            checker: StepChecker::new(formula)?,
            writer,
            format,
            normaliser: None,
        })
    }

    /// Writes the same steps as DSR or LSR. Call it before the first step.
    pub fn into_sr(mut self, formula: &Formula) -> Self {
        self.writer = self.writer.in_dialect(Dialect::Sr, formula);
        self.normaliser = (self.format == ProofFormat::Lrat).then(|| Lowering::for_kernel(formula));
        self
    }

    /// The inner error is about the step, and the outer one about the file.
    pub fn write(&mut self, step: Step<'_>) -> io::Result<Result<(), LoweringError>> {
        let plain = match self.lowering.lower(step) {
            Ok(plain) => plain,
            Err(error) => return Ok(Err(error)),
        };
        for step in plain.steps() {
            if let Err(fault) = self.checker.apply(step) {
                return Ok(Err(fault.into()));
            }
            let normalised = match self.normaliser.as_mut().map(|lowering| lowering.normalise(step)).transpose() {
                Ok(hints) => hints,
                Err(error) => return Ok(Err(error)),
            };
            match (step, &normalised) {
                _ if is_unsafe_deletion(step, self.format) => {}
                (Step::Add { id, literals, .. }, Some(hints)) => {
                    self.writer.write(Step::Add { id, literals, hints })?
                }
                _ => self.writer.write(step)?,
            }
        }
        Ok(Ok(()))
    }

    pub fn tally(&self) -> &Tally {
        self.checker.tally()
    }

    /// Gives the proof's length in bytes.
    pub fn finish(self) -> io::Result<u64> {
        self.writer.finish().map(|(_, bytes)| bytes)
    }
}
