//! The incremental solver, in the user's own variable numbers.

mod constraints;
mod export;
mod names;
mod observing;
mod propagation;
mod transcript;

use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use certsat_proof_format::{ClauseId, Formula, Lit, LiveOutput, Model, OutputError, StepBatch};
use certsat_solver::{Answer, Statistics};

use crate::control::{Control, lock};
use crate::dense::{Engine, LemmaListener, Propagation, SolverOptions, Tap};
use crate::encode::Totalizers;
use crate::error::SolverError;
use crate::session::Piece;
pub use names::IntoLiteral;
use names::Names;
use observing::Observing;
pub use propagation::{AddedClause, Decision, Fact, Propagator, Prover, Term};
use transcript::Transcript;

/// The outcome of a call to [`Solver::solve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is a [model](Solver::model).
    Satisfiable,
    /// There is none, at least under the [failed assumptions](Solver::failed_assumptions).
    Unsatisfiable,
    /// A limit was reached, or the call was interrupted.
    Unknown,
}

/// An incremental SAT solver that checks each of its answers.
///
/// Variables need no declaration, and may be any numbers from 1 to 2^31 - 1. Those that the solver or an encoding
/// makes for itself are kept apart from them. What one call learns and simplifies helps the next.
///
/// No thread runs between calls, so a process may fork then, and go on with the solver on both sides.
pub struct Solver {
    #[doc(hidden)]
    pub engine: Engine,
    pub(crate) names: Names,
    /// Those of the constraints that a literal switches on, which tend to come again with another bound.
    pub(crate) totalizers: Totalizers,
    options: SolverOptions,
    time_limit: Option<Duration>,
    /// The latest assumptions, in the engine's numbering.
    assumed: Vec<Lit>,
    scratch: Vec<Lit>,
    /// A copy of the names for the lemma listener, which runs in the middle of a search.
    shared_names: Option<Arc<Mutex<Names>>>,
    transcript: Option<Arc<Mutex<Transcript>>>,
    observing: Observing,
}

/// The clauses since the last call belong to the session's proof too.
impl Drop for Solver {
    fn drop(&mut self) {
        _ = self.flush_session_proof();
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl Solver {
    /// A solver without clauses.
    pub fn new() -> Solver {
        Solver::with_options(SolverOptions::default())
    }

    /// The same, with other settings.
    pub fn with_options(options: SolverOptions) -> Solver {
        Solver::with_tap(options, None)
    }

    pub(crate) fn with_tap(options: SolverOptions, tap: Option<Tap>) -> Solver {
        Solver {
            engine: Engine::new(&options, tap),
            names: Names::default(),
            totalizers: Totalizers::default(),
            options,
            time_limit: None,
            assumed: Vec::new(),
            scratch: Vec::new(),
            shared_names: None,
            transcript: None,
            observing: Observing::default(),
        }
    }

    /// A solver that writes one LIDRUP proof of all its answers to `out`, which is flushed after each. That format has
    /// no RAT steps, so the search uses resolution only.
    pub fn with_session_proof(mut options: SolverOptions, out: impl Write + Send + 'static) -> Solver {
        options.search.resolution_only = true;
        let transcript = Arc::new(Mutex::new(Transcript::new(Box::new(out))));
        let tapped = Arc::clone(&transcript);
        let mut solver = Solver::with_tap(options, Some(Box::new(move |piece| lock(&tapped).take(piece))));
        solver.transcript = Some(transcript);
        solver
    }

    /// The same with a file, which is compressed if its name says so. It replaces only another session's proof.
    pub fn with_session_file(options: SolverOptions, path: &Path) -> Result<Solver, OutputError> {
        Ok(Solver::with_session_proof(options, LiveOutput::create(path, certsat_proof_format::FileKind::SESSION)?))
    }

    /// Adds the clauses since the last call to the session's proof, if there is one. Dropping the solver does so too,
    /// but cannot say whether it has failed.
    pub fn flush_session_proof(&mut self) -> Result<(), SolverError> {
        self.transcribe_clauses()?;
        self.engine.join_checker();
        self.transcript.as_ref().map_or(Ok(()), |transcript| lock(transcript).flush())
    }

    fn transcribe_clauses(&mut self) -> Result<(), SolverError> {
        if let Some(transcript) = &self.transcript {
            lock(transcript).catch_up(&self.names, self.engine.variables)?;
            self.engine.hand_over_clauses();
        }
        Ok(())
    }

    /// A solver on `formula` whose steps `listener` sees, in the formula's numbers and by resolution only.
    #[doc(hidden)]
    pub fn overheard(
        formula: &Formula,
        mut options: SolverOptions,
        mut listener: impl FnMut(&StepBatch) + Send + 'static,
    ) -> Result<Solver, SolverError> {
        options.search.resolution_only = true;
        let tap = move |piece: &Piece| {
            if let Piece::Steps(batch) = piece {
                listener(batch);
            }
        };
        let mut solver = Solver::with_tap(options, Some(Box::new(tap)));
        solver.import((1..=formula.variable_count()).map(|variable| Lit::new(variable, false)))?;
        solver.add_formula(formula).map(|()| solver)
    }

    /// The clause of the negated failed assumptions, among the steps that are [overheard](Solver::overheard).
    #[doc(hidden)]
    pub fn refuting_lemma(&self) -> Option<ClauseId> {
        if let Answer::Unsatisfiable(refutation) = &self.engine.latest { refutation.lemma } else { None }
    }

    /// Adds a clause for good. It may be empty, and may repeat literals.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = impl IntoLiteral>) -> Result<(), SolverError> {
        let mut literals = std::mem::take(&mut self.scratch);
        self.import_into(clause, &mut literals)?;
        self.engine.add(&literals);
        self.scratch = literals;
        Ok(())
    }

    /// Adds every clause of `formula`, and counts its declared variables as taken.
    pub fn add_formula(&mut self, formula: &Formula) -> Result<(), SolverError> {
        self.names.largest = self.names.largest.max(formula.variable_count());
        for clause in formula.clauses() {
            self.add_clause(clause)?;
        }
        Ok(())
    }

    /// The variable after the largest so far.
    pub fn new_variable(&mut self) -> Result<Lit, SolverError> {
        let next = i32::try_from(self.names.largest + 1).map_err(|_| SolverError::TooManyVariables)?.into_literal()?;
        self.names.import(next, &mut self.engine).map(|_| next)
    }

    /// The largest variable so far.
    pub fn variable_count(&self) -> u32 {
        self.names.largest
    }

    /// The number of clauses so far, with those of encodings.
    pub fn clause_count(&self) -> usize {
        self.engine.inputs.clause_count()
    }

    /// Decides the clauses so far.
    pub fn solve(&mut self) -> Result<Verdict, SolverError> {
        self.solve_assuming::<Lit>([])
    }

    /// Decides the clauses so far, with `assumptions` true for this call only.
    pub fn solve_assuming<L: IntoLiteral>(
        &mut self,
        assumptions: impl IntoIterator<Item = L>,
    ) -> Result<Verdict, SolverError> {
        self.answer(assumptions, |solver| solver.engine.solve(&solver.assumed))
    }

    /// Does all that goes with a call, around its `search`.
    fn answer<L: IntoLiteral>(
        &mut self,
        assumptions: impl IntoIterator<Item = L>,
        search: impl FnOnce(&mut Solver) -> Result<Option<bool>, SolverError>,
    ) -> Result<Verdict, SolverError> {
        let mut literals = std::mem::take(&mut self.scratch);
        self.import_into(assumptions, &mut literals)?;
        self.scratch = std::mem::replace(&mut self.assumed, literals);
        if let Some(shared) = &self.shared_names {
            lock(shared).catch_up_with(&self.names);
        }
        lock(&self.engine.stop_conditions).deadline =
            self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        self.transcribe_clauses()?;
        if let Some(transcript) = &self.transcript {
            lock(transcript).add_query(&self.assumed);
        }
        let has_model = search(self);
        if let Some(transcript) = &self.transcript {
            let mut transcript = lock(transcript);
            transcript.add_answer(&self.engine);
            transcript.flush()?;
        }
        Ok(match has_model? {
            Some(true) => Verdict::Satisfiable,
            Some(false) => Verdict::Unsatisfiable,
            None => Verdict::Unknown,
        })
    }

    /// Unit propagation of `assumptions`, one after another, on the clauses as they were added. What the search has
    /// learned or simplified plays no part, and its latest answer stays. Each literal and any conflict is checked.
    ///
    /// ```
    /// let mut solver = certsat_engine::Solver::new();
    /// solver.add_at_most([1, 2, 3], 1)?;
    /// assert_eq!(solver.propagate([1])?.literals.len(), 3);
    /// assert!(solver.propagate([1, 3])?.has_conflict);
    /// # Ok::<(), certsat_engine::SolverError>(())
    /// ```
    pub fn propagate<L: IntoLiteral>(
        &mut self,
        assumptions: impl IntoIterator<Item = L>,
    ) -> Result<Propagation, SolverError> {
        let assumptions = self.import(assumptions)?;
        let found = self.engine.propagate(&assumptions)?;
        Ok(Propagation {
            literals: found.literals.iter().filter_map(|&inner| self.names.owner(inner)).collect(),
            ..found
        })
    }

    /// Whether `literal` is true in the model of the latest call. A variable that was never mentioned is false.
    #[inline]
    pub fn value(&self, literal: impl IntoLiteral) -> Result<bool, SolverError> {
        let literal = literal.into_literal()?;
        match self.engine.latest {
            Answer::Satisfiable(_) => {
                Ok(self.names.find(literal).map_or(literal.is_negative(), |inner| self.engine.holds(inner)))
            }
            _ => Err(SolverError::NoModel),
        }
    }

    /// The model of the latest call, for every variable that a clause or assumption has mentioned.
    pub fn model(&self) -> Result<Model, SolverError> {
        let value = |(inner, outer): (Lit, Lit)| if self.engine.holds(inner) { outer } else { !outer };
        matches!(self.engine.latest, Answer::Satisfiable(_))
            .then(|| self.names.pairs().map(value).collect())
            .ok_or(SolverError::NoModel)
    }

    /// Assumptions of the latest call that cannot all hold. It is empty if the proof needs none of them.
    pub fn failed_assumptions(&self) -> Result<Vec<Lit>, SolverError> {
        let failed = self.engine.failed_assumptions().iter().filter_map(|&inner| self.names.owner(inner));
        matches!(self.engine.latest, Answer::Unsatisfiable(_))
            .then(|| failed.collect())
            .ok_or(SolverError::NoRefutation)
    }

    /// Ends each later call as [`Verdict::Unknown`] after this many conflicts.
    pub fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.engine.set_conflict_limit(limit);
    }

    /// Has every decision on the variable of `literal` make it true, until [`clear_phase`](Solver::clear_phase).
    /// Propagation may still make it false. Simplification leaves the variable alone from now on.
    pub fn set_phase(&mut self, literal: impl IntoLiteral) -> Result<(), SolverError> {
        let inner = self.names.import(literal.into_literal()?, &mut self.engine)?;
        self.engine.search.force_phase(inner);
        self.engine.join_checker();
        Ok(())
    }

    /// Lets the search choose the value of the variable of `literal` again.
    pub fn clear_phase(&mut self, literal: impl IntoLiteral) -> Result<(), SolverError> {
        if let Some(inner) = self.names.find(literal.into_literal()?) {
            self.engine.search.release_phase(inner);
        }
        Ok(())
    }

    /// Offers values to start from, such as an earlier model. The search may move away from them at once.
    pub fn suggest_phases(&mut self, literals: impl IntoIterator<Item = impl IntoLiteral>) -> Result<(), SolverError> {
        let inner = self.import(literals)?;
        self.engine.search.save_phases(&inner);
        self.engine.join_checker();
        Ok(())
    }

    /// Ends each later call as [`Verdict::Unknown`] after this many decisions.
    pub fn set_decision_limit(&mut self, limit: Option<u64>) {
        self.engine.search.set_decision_limit(limit);
    }

    /// Ends each later call as [`Verdict::Unknown`] at the first decision after this many
    /// propagations.
    pub fn set_propagation_limit(&mut self, limit: Option<u64>) {
        self.engine.search.set_propagation_limit(limit);
    }

    /// Ends each later call as [`Verdict::Unknown`] after this long.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// The interrupt handle. After [`Control::stop`], calls end as [`Verdict::Unknown`] until [`Control::resume`].
    pub fn control(&self) -> Arc<Control> {
        Arc::clone(&self.options.control)
    }

    /// Has the search ask `should_stop` every few milliseconds, on the calling thread.
    pub fn set_stop_callback(&mut self, should_stop: Option<Box<dyn FnMut() -> bool + Send>>) {
        lock(&self.engine.stop_conditions).callback = should_stop;
    }

    /// Shows `listener` the derived clauses that hold only the user's variables, on the calling thread. They follow
    /// from the clauses so far, but the checker has not seen them yet.
    #[allow(clippy::type_complexity)]
    pub fn set_lemma_listener(&mut self, listener: Option<Box<dyn FnMut(&[Lit]) + Send>>) {
        self.shared_names = listener.as_ref().map(|_| Arc::default());
        let translated = listener.zip(self.shared_names.clone()).map(|(mut listener, names)| {
            Box::new(move |lemma: &[Lit]| {
                let translated: Option<Vec<Lit>> = lemma.iter().map(|&inner| lock(&names).owner(inner)).collect();
                if let Some(translated) = translated {
                    listener(&translated);
                }
            }) as LemmaListener
        });
        self.engine.session.with(|uses| Ok(std::mem::replace(&mut uses.listener, translated)));
    }

    /// The counters of all calls so far.
    pub fn statistics(&self) -> &Statistics {
        self.engine.statistics()
    }

    /// Fills `inner` with the engine's form of `literals`. If one is invalid, none is introduced.
    pub(crate) fn import_into(
        &mut self,
        literals: impl IntoIterator<Item = impl IntoLiteral>,
        inner: &mut Vec<Lit>,
    ) -> Result<(), SolverError> {
        inner.clear();
        for literal in literals {
            inner.push(literal.into_literal()?);
        }
        for literal in inner {
            *literal = self.names.import(*literal, &mut self.engine)?;
        }
        Ok(())
    }

    /// The engine's form of `literals`.
    #[doc(hidden)]
    pub fn import(&mut self, literals: impl IntoIterator<Item = impl IntoLiteral>) -> Result<Vec<Lit>, SolverError> {
        let mut inner = Vec::new();
        self.import_into(literals, &mut inner).map(|()| inner)
    }
}
