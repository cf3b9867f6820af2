//! A trimmed proof's steps, in the forms that other checkers take.

use std::io::{self, Write};

use certsat_proof_format::{Dialect, Encoding, Lit, ProofFormat, ProofWriter, Step, StepBatch};

use super::{TrimmedProof, UNUSED};
use crate::lower::{PortableWriter, is_unsafe_deletion};
use crate::trace::Index;
use crate::{Lowering, LoweringError};

impl TrimmedProof {
    /// The steps, in which the formula's clauses keep their ids and the lemmas follow without gaps. Witnesses are
    /// [lowered](Lowering).
    ///
    /// # Panics
    /// If lowering needs more than 2^31 variables.
    pub fn steps(&self) -> StepBatch {
        let (mut batch, mut lowering) =
            (StepBatch::default(), self.has_witnesses.then(|| Lowering::new(&self.trace.formula())));
        let collected = self.replay_without_repeats::<LoweringError>(|step| {
            match &mut lowering {
                Some(lowering) => {
                    for plain in lowering.lower(step)?.steps() {
                        batch.append(plain);
                    }
                }
                None => batch.append(step),
            }
            Ok(())
        });
        collected.expect("steps that were checked can be lowered");
        batch
    }

    /// Writes the proof without witnesses, and returns its length in bytes. What cake_lpr, lrat-trim or drat-trim would
    /// not take is [lowered](Lowering). TraceCheck fails if [there are RAT steps](Self::has_rat_steps).
    pub fn write(&self, out: &mut dyn Write, format: ProofFormat, encoding: Encoding) -> io::Result<u64> {
        let needs_lowering = match format {
            ProofFormat::Lrat => self.has_rat_steps || self.used_clauses().any(|index| self.repeats_a_variable(index)),
            ProofFormat::Drat => self.has_witnesses || self.has_rat_steps && !self.trace.keeps_units,
            _ if self.has_rat_steps => {
                return Err(io::Error::other("the proof needs RAT steps, which TraceCheck cannot express"));
            }
            _ => false,
        };
        if needs_lowering {
            let mut writer =
                PortableWriter::new(&self.trace.formula(), out, format, encoding).map_err(io::Error::other)?;
            self.replay_without_repeats(|step| writer.write(step)?.map_err(io::Error::other))?;
            return writer.finish();
        }
        let mut writer = ProofWriter::new(out, format, encoding, self.trace.input_count() as usize);
        let inputs = self.core_positions().map(|position| position as Index);
        for index in inputs.take_while(|_| format == ProofFormat::TraceCheck) {
            let literals = &mut Vec::new();
            writer.write(Step::Add {
                id: self.id(index),
                literals: without_repeats(self.trace.clause(index), literals),
                hints: &[],
            })?;
        }
        self.replay_without_repeats(|step| if is_unsafe_deletion(step, format) { Ok(()) } else { writer.write(step) })?;
        writer.finish().map(|(_, length)| length)
    }

    /// Writes DSR for [`ProofFormat::Drat`] and else LSR, with the hints that lsr-check takes, and returns the length in
    /// bytes.
    pub fn write_with_witnesses(
        &self,
        out: &mut dyn Write,
        format: ProofFormat,
        encoding: Encoding,
    ) -> io::Result<u64> {
        let format = if format == ProofFormat::Drat { format } else { ProofFormat::Lrat };
        let formula = self.trace.formula();
        let mut writer =
            ProofWriter::new(out, format, encoding, formula.clause_count()).in_dialect(Dialect::Sr, &formula);
        let mut lowering = Lowering::for_kernel(&formula);
        self.replay_without_repeats(|step| match step {
            _ if is_unsafe_deletion(step, format) => Ok(()),
            _ if format == ProofFormat::Drat => writer.write(step),
            Step::Add { id, literals, .. } => {
                let hints = &lowering.normalise(step).map_err(io::Error::other)?;
                writer.write(Step::Add { id, literals, hints })
            }
            Step::Delete { .. } => lowering.normalise(step).map_err(io::Error::other).and_then(|_| writer.write(step)),
        })?;
        writer.finish().map(|(_, length)| length)
    }

    /// A repeated first literal would open a witness.
    pub(super) fn replay_without_repeats<E>(&self, mut emit: impl FnMut(Step<'_>) -> Result<(), E>) -> Result<(), E> {
        let (mut lemmas, mut distinct) = (self.kept.iter(), Vec::new());
        let mut has_witness = || {
            let lemma = lemmas.next().map(|&position| self.trace.derivations[position as usize].lemma);
            lemma.is_some_and(|lemma| self.trace.witnesses.contains_key(&lemma))
        };
        self.replay(|step| match step {
            Step::Add { id, literals, hints } if !has_witness() => {
                emit(Step::Add { id, literals: without_repeats(literals, &mut distinct), hints })
            }
            other => emit(other),
        })
    }

    fn used_clauses(&self) -> impl Iterator<Item = Index> {
        (0..self.trace.len()).filter(|&index| self.last_use[index as usize] != UNUSED)
    }

    fn repeats_a_variable(&self, index: Index) -> bool {
        let mut variables = Vec::from_iter(self.trace.clause(index).iter().map(|literal| literal.variable()));
        variables.sort_unstable();
        variables.windows(2).any(|pair| pair[0] == pair[1])
    }
}

fn without_repeats<'a>(literals: &'a [Lit], scratch: &'a mut Vec<Lit>) -> &'a [Lit] {
    literals.clone_into(scratch);
    scratch.sort_unstable();
    scratch.dedup();
    if scratch.len() == literals.len() {
        return literals;
    }
    // The pivot has to stay in front.
    let pivot = scratch.partition_point(|&literal| literal < literals[0]);
    scratch.swap(0, pivot);
    scratch
}
