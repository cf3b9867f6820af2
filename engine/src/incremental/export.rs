//! One answer as files that stand alone: the clauses so far with the assumptions as units, and a model or proof.

use std::io::Write;

use certsat_proof_format::{
    ClauseId, Encoding, Formula, Hint, Lit, ProofFormat, ProofWriter, Step, write_formula, write_model,
};
use certsat_solver::Answer;
use rustc_hash::FxHashMap;

use super::Solver;
use super::names::Names;
use crate::dense::{Assumed, Origin};
use crate::error::SolverError;
use crate::session::Piece;
use crate::{ProofTarget, SolveOptions};

/// Gives the variables that are not the user's the numbers after the user's last.
struct Renaming<'a> {
    names: &'a Names,
    others: FxHashMap<u32, u32>,
}

impl Renaming<'_> {
    fn clause(&mut self, literals: &[Lit]) -> Result<Vec<Lit>, SolverError> {
        let mut rename = |inner: Lit| {
            let next = self.names.largest + 1 + self.others.len() as u32;
            let variable = self
                .names
                .owner(inner)
                .map_or_else(|| *self.others.entry(inner.variable()).or_insert(next), Lit::variable);
            (variable <= Lit::MAX_VARIABLE)
                .then(|| Lit::new(variable, inner.is_negative()))
                .ok_or(SolverError::TooManyVariables)
        };
        literals.iter().map(|&inner| rename(inner)).collect()
    }
}

impl Solver {
    /// Writes the [`assumed_clauses`](Solver::assumed_clauses) alone, as DIMACS, for a check in their own theory.
    pub fn export_assumed(&self, clauses: impl Write) -> Result<(), SolverError> {
        buffered(clauses, |out| Ok(write_formula(out, &self.assumed_clauses())?))
    }

    /// Writes the latest answer as two files that any checker can verify by themselves.
    ///
    /// `formula` gets the clauses so far as DIMACS, and then the assumptions as units: all of them after a satisfiable
    /// call, else the failed ones. `certificate` gets the model, or an LRAT proof in `encoding`. Unless
    /// [`keep_proof`](crate::SolverOptions::keep_proof) is set, that proof is found anew, which takes a search.
    ///
    /// After an unsatisfiable call, any [`assumed_clauses`](Solver::assumed_clauses) come last, and a comment before the
    /// header says where they start.
    pub fn export(
        &self,
        formula: impl Write,
        certificate: impl Write + Send,
        encoding: Encoding,
    ) -> Result<(), SolverError> {
        let mut renaming = Renaming { names: &self.names, others: FxHashMap::default() };
        let units = match &self.engine.latest {
            Answer::Satisfiable(_) => &self.assumed,
            Answer::Unsatisfiable(refutation) => &refutation.failed_assumptions,
            Answer::Unknown => return Err(SolverError::NoAnswer),
        };
        let clauses = self.engine.inputs.clauses().chain(units.chunks(1));
        let mut query = clauses.map(|clause| renaming.clause(clause)).collect::<Result<Formula, _>>()?;
        let first_assumed = query.clause_count() + 1;
        if let Answer::Unsatisfiable(_) = self.engine.latest {
            for clause in self.assumed_clauses().clauses() {
                query.add_clause(clause);
            }
        }
        query.declare_variables(self.names.largest);
        buffered(formula, |out| {
            if query.clause_count() >= first_assumed {
                writeln!(
                    out,
                    "c the clauses from number {first_assumed} on are a propagator's, which has not proved them"
                )?;
            }
            Ok(write_formula(out, &query)?)
        })?;
        buffered(certificate, |out| match &self.engine.latest {
            Answer::Satisfiable(model) => {
                writeln!(out, "s SATISFIABLE")?;
                Ok(write_model(out, &renaming.clause(model.literals())?.into_iter().collect(), query.variable_count())?)
            }
            _ if self.options.keep_proof => {
                self.replay(&mut renaming, ProofWriter::new(out, ProofFormat::Lrat, encoding, query.clause_count()))
            }
            _ => self.prove_anew(&query, ProofTarget::lrat(out, encoding)),
        })
    }

    /// Writes the lemmas of all calls so far as DRAT. They end in the empty clause if the latest call was unsatisfiable,
    /// and then refute the formula that [`export`](Solver::export) writes.
    pub fn write_drat(&self, out: impl Write, encoding: Encoding) -> Result<(), SolverError> {
        let mut renaming = Renaming { names: &self.names, others: FxHashMap::default() };
        self.engine.inputs.clauses().try_for_each(|clause| renaming.clause(clause).map(drop))?;
        buffered(out, |out| self.replay(&mut renaming, ProofWriter::new(out, ProofFormat::Drat, encoding, 0)))
    }

    fn replay(&self, renaming: &mut Renaming<'_>, writer: ProofWriter<impl Write>) -> Result<(), SolverError> {
        let written = self.engine.session.with(|uses| {
            Ok(uses.record.as_ref().map(|record| self.write_record(record, &uses.assumed, renaming, writer)))
        });
        written
            .ok_or_else(|| SolverError::refused("a step of the proof was refused"))?
            .ok_or(SolverError::ProofNotKept)?
    }

    /// The inputs move to the front and the lemmas close up. RAT steps stay valid, as their pivots are in no input.
    fn write_record(
        &self,
        record: &[Piece],
        assumed: &Assumed,
        renaming: &mut Renaming<'_>,
        mut writer: ProofWriter<impl Write>,
    ) -> Result<(), SolverError> {
        let failed = self.engine.failed_assumptions();
        let first_unit = self.engine.inputs.clause_count() as u64 + 1;
        let first_assumed = first_unit + failed.len() as u64;
        let (mut ids, mut inputs, mut latest) =
            (vec![ClauseId(0)], 0, first_assumed + assumed.clauses.clause_count() as u64 - 1);
        // A propagator may give a clause again, or cite one, after the solver has deleted it.
        let last_kept = if assumed.origins.is_empty() { 0 } else { latest };
        for piece in record {
            match piece {
                Piece::Inputs(first, _) if let Some(origin) = assumed.origins.get(first) => ids.push(match *origin {
                    Origin::Restated(position) => ClauseId(position as u64 + 1),
                    Origin::Assumed(position) => ClauseId(first_assumed + position as u64),
                }),
                Piece::Inputs(_, clauses) => {
                    ids.extend((inputs + 1..).take(clauses.clause_count()).map(ClauseId));
                    inputs += clauses.clause_count() as u64;
                }
                Piece::Steps(batch) => {
                    for step in batch.steps() {
                        match step {
                            Step::Add { literals, hints, .. } => {
                                let renumber = |hint: &Hint| hint.citing(ids[hint.clause().0 as usize]);
                                let hints: Vec<Hint> = hints.iter().map(renumber).collect();
                                latest += 1;
                                ids.push(ClauseId(latest));
                                writer.write(Step::Add {
                                    id: ClauseId(latest),
                                    literals: &renaming.clause(literals)?,
                                    hints: &hints,
                                })?;
                                if literals.is_empty() {
                                    return Ok(writer.finish().map(drop)?);
                                }
                            }
                            Step::Delete { id, .. } if ids[id.0 as usize].0 <= last_kept => {}
                            Step::Delete { id, literals } => {
                                writer.write(Step::Delete {
                                    id: ids[id.0 as usize],
                                    literals: &renaming.clause(literals)?,
                                })?;
                            }
                        }
                    }
                }
            }
        }
        if let Answer::Unsatisfiable(refutation) = &self.engine.latest {
            let cited =
                (first_unit..).take(failed.len()).map(ClauseId).chain(refutation.lemma.map(|id| ids[id.0 as usize]));
            writer.write(Step::Add {
                id: ClauseId(latest + 1),
                literals: &[],
                hints: &Vec::from_iter(cited.map(Hint::propagate)),
            })?;
        }
        Ok(writer.finish().map(drop)?)
    }

    fn prove_anew(&self, query: &Formula, target: ProofTarget<'_>) -> Result<(), SolverError> {
        let mut options = SolveOptions::default();
        (options.search, options.skip_check) = (self.options.search.clone(), self.options.skip_check);
        (options.search.conflict_limit, options.control) = (None, self.options.control.clone());
        match crate::solve(query, &options, Some(target))?.answer {
            crate::Answer::Unsatisfiable => Ok(()),
            crate::Answer::Unknown => Err(SolverError::Interrupted),
            crate::Answer::Satisfiable(_) => Err(SolverError::SelfCheck("the exported formula has a model".to_owned())),
        }
    }
}

fn buffered<W: Write>(
    out: W,
    write: impl FnOnce(&mut std::io::BufWriter<W>) -> Result<(), SolverError>,
) -> Result<(), SolverError> {
    let mut out = std::io::BufWriter::new(out);
    write(&mut out)?;
    Ok(out.flush()?)
}
