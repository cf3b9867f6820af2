//! Trimming: keep the lemmas that the empty clause rests on, number them without gaps, and delete each clause after
//! its last use.

use std::io::{self, Write};

use certsat_proof_format::{ClauseId, Encoding, Formula, Hint, Lit, Place, ProofFormat, ProofWriter, Step, StepBatch};

use crate::kernel::{Kernel, Share, Verdict};
use crate::report::rejected;
use crate::trace::{Derivation, Index, Link, Trace};
use crate::turns::Turns;
use crate::{CheckError, Options, in_parallel};

const UNUSED: u32 = u32::MAX;

/// The needed part of a proof, with hints.
pub struct TrimmedProof {
    trace: Trace,
    /// The kept derivations, by their position in the trace.
    kept: Vec<u32>,
    /// By clause: the position of the last kept derivation that cites it.
    last_use: Vec<u32>,
    /// By clause: its id in the trimmed proof.
    new_ids: Vec<u32>,
    /// Known once the kernel has seen the steps.
    has_rat_steps: bool,
}

impl TrimmedProof {
    pub(crate) fn new(mut trace: Trace, keep_all: bool) -> TrimmedProof {
        let mut goal = trace.derivations.iter().position(|derivation| trace.clause(derivation.lemma).is_empty());
        // Other checkers want an explicit empty clause even if the formula has one.
        if goal.is_none()
            && let Some(empty) = (0..trace.input_count()).find(|&index| trace.clause(index).is_empty())
            && let Some(lemma) = trace.push(&[])
        {
            goal = Some(trace.derivations.len());
            trace.derive(lemma, [Link::new(empty, false)].into());
        }
        let (mut kept, mut last_use) = (Vec::new(), vec![UNUSED; trace.len() as usize]);
        for (position, Derivation { lemma, links }) in trace.derivations.iter().enumerate().rev() {
            if keep_all || goal == Some(position) || last_use[*lemma as usize] != UNUSED {
                kept.push(position as u32);
                for link in links.iter().filter(|link| !link.is_candidate()) {
                    let last = &mut last_use[link.clause() as usize];
                    *last = if *last == UNUSED { position as u32 } else { *last };
                }
            }
        }
        kept.reverse();
        let mut new_ids: Vec<u32> = (1..=trace.len()).collect();
        for (id, &position) in (trace.input_count() + 1..).zip(&kept) {
            new_ids[trace.derivations[position as usize].lemma as usize] = id;
        }
        TrimmedProof { trace, kept, last_use, new_ids, has_rat_steps: false }
    }

    /// The number of lemmas that are left. In a trimmed DRAT proof, each literal that is implied at the top level and
    /// needed has a unit lemma of its own.
    pub fn lemma_count(&self) -> usize {
        self.kept.len()
    }

    /// The formula's clauses that the proof uses, in their order. They are unsatisfiable by themselves.
    pub fn core(&self, formula: &Formula) -> Formula {
        let used = formula.clauses().zip(&self.last_use).filter(|&(_, &last)| last != UNUSED);
        let mut core: Formula = used.map(|(clause, _)| clause).collect();
        core.declare_variables(formula.variable_count());
        core
    }

    /// The positions of those clauses in the formula, from 0 and rising.
    pub fn core_positions(&self) -> impl Iterator<Item = usize> {
        (0..self.trace.input_count() as usize).filter(|&position| self.last_use[position] != UNUSED)
    }

    /// Whether a lemma that is left needs the RAT rule, for which TraceCheck has no place.
    pub fn has_rat_steps(&self) -> bool {
        self.has_rat_steps
    }

    /// The steps, in which the formula's clauses keep their ids and the lemmas follow without gaps.
    pub fn steps(&self) -> StepBatch {
        let mut batch = StepBatch::default();
        let Ok(()) = self.replay::<std::convert::Infallible>(
            || true,
            |step| {
                match step {
                    Step::Add { id, literals, hints } => batch.add(id, literals.iter().copied(), hints.iter().copied()),
                    Step::Delete { id, literals } => batch.delete(id, literals.iter().copied()),
                }
                Ok(())
            },
        );
        batch
    }

    /// Writes the proof, and returns its length in bytes. TraceCheck fails if [there are RAT steps](Self::has_rat_steps).
    pub fn write(&self, out: impl Write, format: ProofFormat, encoding: Encoding) -> io::Result<u64> {
        let mut writer = ProofWriter::new(out, format, encoding, self.trace.input_count() as usize);
        let mut distinct = Vec::new();
        if format == ProofFormat::TraceCheck {
            if self.has_rat_steps() {
                return Err(io::Error::other("the proof needs RAT steps, which TraceCheck cannot express"));
            }
            for index in (0..self.trace.input_count()).filter(|&index| self.last_use[index as usize] != UNUSED) {
                writer.write(Step::Add {
                    id: self.id(index),
                    literals: without_repeats(self.trace.clause(index), &mut distinct),
                    hints: &[],
                })?;
            }
        }
        self.replay(
            || true,
            |step| match step {
                Step::Add { id, literals, hints } => {
                    writer.write(Step::Add { id, literals: without_repeats(literals, &mut distinct), hints })
                }
                // DRAT checkers disagree on what deleting a unit means.
                Step::Delete { literals, .. }
                    if format == ProofFormat::Drat && literals.iter().all(|&literal| literal == literals[0]) =>
                {
                    Ok(())
                }
                deletion => writer.write(deletion),
            },
        )?;
        writer.finish().map(|(_, length)| length)
    }

    /// The kernel's verdict on exactly the steps that would be written.
    pub(crate) fn verify(&mut self, formula: &Formula, file: &str, options: &Options) -> Result<Verdict, CheckError> {
        let refused = |why: String| {
            rejected(file, Place::File, format!("the kernel refuses the hints that were worked out\n{why}"))
        };
        let turns = Turns::default();
        let attestations = in_parallel(0..options.thread_count(formula), |_| {
            let (kernel, mut lemmas) = (std::cell::RefCell::new(Kernel::for_share(formula, Share::BY_TURNS)?), 0);
            self.replay(
                || {
                    turns.offer(&mut kernel.borrow_mut(), lemmas);
                    lemmas += 1;
                    kernel.borrow().checks_next_lemma()
                },
                |step| match step {
                    Step::Add { id, literals, hints } => kernel.borrow_mut().add(id, literals, hints).map(drop),
                    Step::Delete { id, .. } => Ok(_ = kernel.borrow_mut().delete(id)),
                },
            )?;
            Ok(kernel.into_inner().attestation())
        });
        let attestations: Result<Vec<_>, crate::kernel::Fault> = attestations.into_iter().collect();
        let verdict = Verdict::of(&attestations.map_err(|fault| refused(fault.to_string()))?);
        self.has_rat_steps = verdict.is_some_and(|verdict| verdict.rat_lemmas > 0);
        verdict.ok_or_else(|| refused("its threads disagree".to_owned()))
    }

    pub(crate) fn into_trace(self) -> Trace {
        self.trace
    }

    fn id(&self, index: Index) -> ClauseId {
        ClauseId(self.new_ids[index as usize].into())
    }

    /// Gives `emit` every step. A lemma's hints are left out unless `wants_hints` says otherwise just before.
    fn replay<E>(
        &self,
        mut wants_hints: impl FnMut() -> bool,
        mut emit: impl FnMut(Step<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut expiring: Vec<Index> =
            (0..self.trace.len()).filter(|&index| self.last_use[index as usize] != UNUSED).collect();
        expiring.sort_by_key(|&index| std::cmp::Reverse(self.last_use[index as usize]));
        let delete = |index| Step::Delete { id: self.id(index), literals: self.trace.clause(index) };
        for index in (0..self.trace.input_count()).filter(|&index| self.last_use[index as usize] == UNUSED) {
            emit(delete(index))?;
        }
        let mut hints = Vec::new();
        for &position in &self.kept {
            let Derivation { lemma, links } = &self.trace.derivations[position as usize];
            hints.clear();
            if wants_hints() {
                self.renumber(links, position, &mut hints);
            }
            emit(Step::Add { id: self.id(*lemma), literals: self.trace.clause(*lemma), hints: &hints })?;
            if self.kept.last() == Some(&position) {
                break;
            }
            while let Some(index) = expiring.pop_if(|index| self.last_use[*index as usize] == position) {
                emit(delete(index))?;
            }
            if self.last_use[*lemma as usize] == UNUSED {
                emit(delete(*lemma))?;
            }
        }
        Ok(())
    }

    /// A RAT candidate that is deleted by now in the trimmed proof loses its group.
    fn renumber(&self, links: &[Link], position: u32, hints: &mut Vec<Hint>) {
        for group in links.chunk_by(|_, next| !next.is_candidate()) {
            let (first, mut chain) = (group[0].clause(), group);
            if group[0].is_candidate() {
                if !(position..UNUSED).contains(&self.last_use[first as usize]) {
                    continue;
                }
                hints.push(Hint::candidate(self.id(first)));
                chain = &group[1..];
            }
            hints.extend(chain.iter().map(|link| Hint::propagate(self.id(link.clause()))));
        }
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
