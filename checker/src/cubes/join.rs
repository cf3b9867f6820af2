//! One proof from the proofs of the cubes.
//!
//! Every lemma gets the negated cube as further literals, and so needs the cube's units no more. A cube's fresh
//! variables are renamed apart from all others, and its lemmas are deleted when it is done, while the formula's clauses
//! stay. So a RAT step on a fresh variable meets just the candidates that it had. The kernel checks the result.

use std::io::{self, Write};

use certsat_proof_format::{
    ClauseId, Diagnostic, Dialect, Encoding, Formula, Hint, Lit, Place, ProofFormat, Step, StepBatch, display_clause,
};
use rustc_hash::FxHashMap;

use super::cover::Frontier;
use crate::kernel::Refutation;
use crate::lower::PortableWriter;
use crate::report::rejected;
use crate::steps::Tally;
use crate::trim::sub_formula;
use crate::{CheckError, TrimmedProof};

const FILE: &str = "the joined proof";

/// Why proofs were not joined.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JoinError {
    /// A part or the whole is not accepted.
    #[error(transparent)]
    Check(#[from] CheckError),
    /// The result could not be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// A joined proof that the kernel has accepted.
#[derive(Clone)]
#[non_exhaustive]
pub struct Joined {
    /// The kernel's word on it.
    pub refutation: Refutation,
    /// Its number of lemmas.
    pub lemmas: u64,
    /// How many of them need the RAT rule.
    pub rat_lemmas: u64,
    /// Its length.
    pub bytes: u64,
    /// The formula's clauses that it uses, by their positions from 0.
    pub core_positions: Vec<usize>,
}

impl Joined {
    /// The formula's clauses that it uses, in their order.
    pub fn core(&self, formula: &Formula) -> Formula {
        sub_formula(formula, |position| self.core_positions.binary_search(&position).is_ok())
    }
}

/// Writes one DRAT or LRAT proof, as the refutations of a split tree's leaves come in.
pub struct Joiner<W> {
    writer: PortableWriter<W>,
    /// By the position of the formula's clauses.
    is_used: Vec<bool>,
    variables: u32,
    latest_variable: u32,
    latest_id: u64,
    frontier: Frontier,
}

fn unjoinable(why: impl std::fmt::Display) -> JoinError {
    rejected(FILE, Place::File, why.to_string()).into()
}

impl<W: Write> Joiner<W> {
    /// A joiner for the cubes of `formula`.
    pub fn new(formula: &Formula, out: W, format: ProofFormat, encoding: Encoding) -> Result<Joiner<W>, JoinError> {
        if format == ProofFormat::TraceCheck {
            return Err(io::Error::other("cubes are joined into DRAT or LRAT; trim that again for TraceCheck").into());
        }
        Ok(Joiner {
            writer: PortableWriter::new(formula, out, format, encoding).map_err(unjoinable)?,
            is_used: vec![false; formula.clause_count()],
            variables: formula.variable_count(),
            latest_variable: formula.variable_count(),
            latest_id: formula.clause_count() as u64,
            frontier: Frontier::default(),
        })
    }

    /// For SR, writes the proof of `formula` as dsr-trim or lsr-check reads it. Call it before the first cube is added.
    #[must_use]
    pub fn in_dialect(self, dialect: Dialect, formula: &Formula) -> Joiner<W> {
        if dialect == Dialect::Sr { Joiner { writer: self.writer.into_sr(formula), ..self } } else { self }
    }

    /// Adds a refutation of the [formula under](super::formula_under) `cube`, whose RAT steps are on fresh variables.
    pub fn add(&mut self, cube: &[Lit], proof: &TrimmedProof) -> Result<(), JoinError> {
        if self.frontier.is_complete() {
            return Ok(());
        }
        let (steps, clauses) = (proof.steps(), self.is_used.len() as u64);
        let (units, offset) = (cube.len() as u64, self.latest_id - clauses);
        let moved = |id: ClauseId| {
            id.0.checked_sub(units + 1).map(|index| index + 1 + if index < clauses { 0 } else { offset })
        };
        let (mut fresh, mut lifted, mut own_hints) = (FxHashMap::default(), Vec::new(), Vec::new());
        // In the order of their ids: whether the lemmas have not been deleted.
        let mut live = Vec::new();
        for step in steps.steps() {
            match step {
                Step::Add { literals, hints, .. } => {
                    self.lift(literals, cube, &mut fresh, &mut lifted)?;
                    let kept =
                        hints.iter().filter_map(|hint| Some((ClauseId(moved(hint.clause())?), hint.is_candidate())));
                    own_hints.clear();
                    own_hints.extend(kept.map(
                        |(id, is_candidate)| if is_candidate { Hint::candidate(id) } else { Hint::propagate(id) },
                    ));
                    self.latest_id += 1;
                    self.emit(Step::Add { id: ClauseId(self.latest_id), literals: &lifted, hints: &own_hints })?;
                    live.push(true);
                }
                Step::Delete { id, .. } if id.0 > units + clauses => {
                    self.emit(Step::Delete { id: ClauseId(id.0 - units + offset), literals: &[] })?;
                    live[(id.0 - units - clauses - 1) as usize] = false;
                }
                Step::Delete { .. } => {}
            }
        }
        live.pop();
        // Nothing follows the empty clause.
        for (id, _) in (clauses + offset + 1..).zip(live).filter(|&(_, is_live)| is_live && !cube.is_empty()) {
            self.emit(Step::Delete { id: ClauseId(id), literals: &[] })?;
        }
        for position in proof.core_positions().filter_map(|position| position.checked_sub(cube.len())) {
            self.is_used[position] = true;
        }
        let mut resolvents = StepBatch::default();
        self.frontier.close(cube, ClauseId(self.latest_id), &mut self.latest_id, &mut resolvents);
        resolvents.steps().try_for_each(|step| self.emit(step))
    }

    fn lift(
        &mut self,
        literals: &[Lit],
        cube: &[Lit],
        fresh: &mut FxHashMap<u32, u32>,
        lifted: &mut Vec<Lit>,
    ) -> Result<(), JoinError> {
        lifted.clear();
        for &literal in literals {
            if literal.variable() <= self.variables {
                lifted.push(literal);
                continue;
            } else if self.latest_variable == Lit::MAX_VARIABLE {
                return Err(io::Error::other("the variable numbers have run out").into());
            }
            let renamed = fresh.entry(literal.variable()).or_insert_with(|| {
                self.latest_variable += 1;
                self.latest_variable
            });
            lifted.push(Lit::new(*renamed, literal.is_negative()));
        }
        lifted.extend(cube.iter().map(|&literal| !literal).filter(|denied| !literals.contains(denied)));
        Ok(())
    }

    fn emit(&mut self, step: Step<'_>) -> Result<(), JoinError> {
        let (Step::Add { id, literals, .. } | Step::Delete { id, literals }) = step;
        let advice = "a cube's proof can be joined only if its RAT steps are on fresh variables";
        let refused = |fault| {
            let message = format!("lemma {id}, {}: {fault}\n{advice}", display_clause(literals));
            JoinError::Check(CheckError::Unsupported(Diagnostic::new(FILE, Place::File, message)))
        };
        self.writer.write(step)?.map_err(refused)
    }

    /// Writes out the lemmas so far, which refute nothing, and gives their length in bytes.
    pub fn abandon(self) -> io::Result<u64> {
        self.writer.finish()
    }

    /// Ends the proof. It fails unless the cubes so far cover everything.
    pub fn finish(self) -> Result<Joined, JoinError> {
        let Tally { refutation, lemmas, rat_lemmas, .. } = self.writer.tally().clone();
        let refutation = refutation.ok_or_else(|| unjoinable(self.frontier.describe_gap()))?;
        let core_positions = (0..self.is_used.len()).filter(|&position| self.is_used[position]).collect();
        Ok(Joined { refutation, lemmas, rat_lemmas, bytes: self.writer.finish()?, core_positions })
    }
}
