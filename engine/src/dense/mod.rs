//! The search joined to the checker, for a formula that grows. It works on densely numbered variables.

mod assumed;
mod implications;
mod options;
mod propagator;

use std::sync::{Arc, Mutex};

use certsat_checker::Valuation;
use certsat_checker::kernel::FIRST_RESERVED;
use certsat_proof_format::{ClauseId, Formula, Lit, Step};
use certsat_solver::propagator::Propagator;
use certsat_solver::{Answer, Monitor, ProofDetail, Refutation, Statistics};

use crate::control::{Control, lock};
use crate::error::SolverError;
use crate::session::{Check, GrowingCheck, Piece, Session, Settings};
pub(crate) use assumed::{Assumed, Origin};
use implications::Implications;
pub use implications::Propagation;
pub use options::SolverOptions;
pub(crate) use propagator::ClauseList;

pub(crate) type LemmaListener = Box<dyn FnMut(&[Lit]) + Send>;

/// It sees each piece of the proof before the checker does, with all hints.
pub(crate) type Tap = Box<dyn FnMut(&Piece) + Send>;

/// Where the proof goes.
pub(crate) struct ProofUses {
    /// None if checking is off.
    check: Option<GrowingCheck>,
    /// The whole proof, if it is to be kept.
    pub record: Option<Vec<Piece>>,
    pub listener: Option<LemmaListener>,
    tap: Option<Tap>,
    pub assumed: Assumed,
}

impl Check for ProofUses {
    fn take_input(&mut self, id: ClauseId, literals: &[Lit], restates: Option<usize>) -> Result<(), SolverError> {
        let origin = self.assumed.note(literals, restates);
        if self.record.is_some() {
            self.assumed.origins.insert(id, origin);
        }
        self.take(&mut Piece::Inputs(id, Arc::new(Formula::from_iter([literals]))))
    }

    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        if let (Some(listener), Piece::Steps(batch)) = (&mut self.listener, &*piece) {
            for step in batch.steps() {
                if let Step::Add { literals, .. } = step {
                    listener(literals);
                }
            }
        }
        if let Some(tap) = &mut self.tap {
            tap(piece);
        }
        if let Some(record) =
            self.record.as_mut().filter(|_| !matches!(piece, Piece::Steps(batch) if batch.bytes() == 0))
        {
            record.push(piece.clone());
        }
        self.check.as_mut().map_or(Ok(()), |check| check.take(piece))
    }
}

pub(crate) type StopCallback = Box<dyn FnMut() -> bool + Send>;

/// What may end a call early.
#[derive(Default)]
pub(crate) struct StopConditions {
    pub deadline: Option<std::time::Instant>,
    pub callback: Option<StopCallback>,
}

struct StopMonitor {
    control: Arc<Control>,
    stop_conditions: Arc<Mutex<StopConditions>>,
}

impl Monitor for StopMonitor {
    fn should_stop(&mut self, statistics: &Statistics) -> bool {
        self.control.publish(statistics);
        let StopConditions { deadline, callback } = &mut *lock(&self.stop_conditions);
        self.control.is_stopped()
            || deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline)
            || callback.as_mut().is_some_and(|callback| callback())
    }
}

/// An incremental solver whose every answer is checked.
pub struct Engine {
    pub(crate) search: certsat_solver::Solver,
    pub(crate) session: Session<ProofUses>,
    pub(crate) stop_conditions: Arc<Mutex<StopConditions>>,
    /// The clauses that every model is evaluated on.
    pub(crate) inputs: Formula,
    /// The clauses that the search has yet to get.
    pending: Formula,
    /// Made when it is first needed.
    implications: Option<Box<Implications>>,
    pub(crate) variables: u32,
    checks: bool,
    pub(crate) latest: Answer,
    /// The model of the latest satisfiable call.
    values: Valuation,
    /// What the checker has refused. The solver then answers no more.
    refusal: Option<String>,
}

impl Engine {
    pub(crate) fn new(options: &SolverOptions, tap: Option<Tap>) -> Engine {
        let (mut search_options, checks) = (options.search.clone(), !options.skip_check);
        search_options.incremental = true;
        let hints = checks || options.keep_proof || tap.is_some();
        let uses = ProofUses {
            check: checks.then(GrowingCheck::default),
            record: options.keep_proof.then(Vec::new),
            listener: None,
            tap,
            assumed: Assumed::default(),
        };
        let settings = Settings {
            detail: ProofDetail { hints, deleted_literals: options.keep_proof },
            is_for_other_checkers: options.keep_proof,
            takes_witnesses: false,
            tamper: options.tamper,
        };
        let (session, stop_conditions) = (Session::new(uses, settings, &Arc::default()), Arc::default());
        let mut search = certsat_solver::Solver::with_proof(search_options, Box::new(session.clone()));
        search.set_monitor(Box::new(StopMonitor {
            control: Arc::clone(&options.control),
            stop_conditions: Arc::clone(&stop_conditions),
        }));
        Engine {
            search,
            session,
            stop_conditions,
            inputs: Formula::new(),
            pending: Formula::new(),
            implications: None,
            variables: 0,
            checks,
            latest: Answer::Unknown,
            values: Valuation::default(),
            refusal: None,
        }
    }

    pub(crate) fn new_variable(&mut self) -> Result<Lit, SolverError> {
        if self.variables + 1 >= FIRST_RESERVED {
            return Err(SolverError::TooManyVariables);
        }
        self.variables += 1;
        Ok(Lit::new(self.variables, false))
    }

    /// Adds a clause for good.
    pub fn add(&mut self, clause: &[Lit]) {
        self.inputs.add_clause(clause);
        if let Some(implications) = &mut self.implications {
            implications.clauses.push(clause);
        }
        self.add_unevaluated(clause);
    }

    /// For a clause that the caller tests models against by other means, and that is not exported.
    pub fn add_unevaluated(&mut self, clause: &[Lit]) {
        self.latest = Answer::Unknown;
        self.pending.add_clause(clause);
    }

    pub(crate) fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.search.set_conflict_limit(limit);
    }

    pub(crate) fn statistics(&self) -> &Statistics {
        self.search.statistics()
    }

    /// Whether there is a model; none if the call was cut short.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Option<bool>, SolverError> {
        self.solve_with(None, assumptions)
    }

    pub(crate) fn solve_with(
        &mut self,
        propagator: Option<&mut dyn Propagator>,
        assumptions: &[Lit],
    ) -> Result<Option<bool>, SolverError> {
        self.latest = Answer::Unknown;
        self.unless_refused(|engine| {
            engine.hand_over_clauses();
            let answer = match propagator {
                Some(propagator) => engine.search.solve_with(propagator, assumptions),
                None => engine.search.solve_assuming(assumptions),
            };
            if let Answer::Satisfiable(model) = &answer {
                engine.values.assign(model, engine.variables);
            }
            engine.join_checker();
            if engine.checks {
                engine.check(&answer, assumptions)?;
            }
            let has_model = (!matches!(answer, Answer::Unknown)).then_some(matches!(answer, Answer::Satisfiable(_)));
            engine.latest = answer;
            Ok(has_model)
        })
    }

    /// Holds the latest answer to what a propagator has done: a proof must have cited the `given` clauses as they are,
    /// and a model must satisfy the `kept` ones.
    pub(crate) fn confirm_propagation(&mut self, given: &ClauseList, kept: &Formula) -> Result<(), SolverError> {
        let restated = self.session.with(|uses| Ok(std::mem::take(&mut uses.assumed.restated))).unwrap_or_default();
        let confirmed = self.unless_refused(|engine| {
            if restated.iter().any(|(position, clause)| *position >= given.len() || given.get(*position) != clause) {
                return Err(SolverError::refused("a proof has cited a clause that the solver was not given"));
            }
            let has_model = engine.checks && matches!(engine.latest, Answer::Satisfiable(_));
            if has_model { engine.values.check(kept, &[]).map_err(SolverError::refused) } else { Ok(()) }
        });
        confirmed.inspect_err(|_| self.latest = Answer::Unknown)
    }

    /// Every call that may log proof steps ends with this, since the child of a fork would not have the checker's thread.
    pub(crate) fn join_checker(&mut self) {
        self.session.with(|uses| uses.check.as_mut().map(GrowingCheck::catch_up).transpose().map(drop));
    }

    pub(crate) fn propagate(&mut self, assumptions: &[Lit]) -> Result<Propagation, SolverError> {
        self.unless_refused(|engine| {
            let implications = engine.implications.get_or_insert_with(|| Box::new(Implications::of(&engine.inputs)));
            implications.propagate(assumptions, engine.variables).map_err(SolverError::SelfCheck)
        })
    }

    fn unless_refused<T>(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Result<T, SolverError>,
    ) -> Result<T, SolverError> {
        if let Some(complaint) = &self.refusal {
            return Err(SolverError::refused(complaint));
        }
        let outcome = work(self);
        if let Err(SolverError::SelfCheck(complaint)) = &outcome {
            self.refusal = Some(complaint.clone());
        }
        outcome
    }

    pub(crate) fn hand_over_clauses(&mut self) {
        if self.pending.clause_count() > 0 {
            let clauses = Arc::new(std::mem::take(&mut self.pending));
            let mut piece = Piece::Inputs(self.search.next_clause_id(), Arc::clone(&clauses));
            self.session.with(|uses| uses.take(&mut piece));
            self.search.add_formula(&clauses);
        }
    }

    fn check(&self, answer: &Answer, assumptions: &[Lit]) -> Result<(), SolverError> {
        match answer {
            Answer::Satisfiable(_) => self.values.check(&self.inputs, assumptions).map_err(SolverError::refused),
            Answer::Unsatisfiable(Refutation { failed_assumptions, lemma, .. }) => {
                self.check_refutation(*lemma, failed_assumptions, assumptions)
            }
            Answer::Unknown => Ok(()),
        }
    }

    fn check_refutation(
        &self,
        lemma: Option<ClauseId>,
        failed: &[Lit],
        assumptions: &[Lit],
    ) -> Result<(), SolverError> {
        let mut sorted = assumptions.to_vec();
        sorted.sort_unstable();
        if let Some(stranger) = failed.iter().find(|literal| sorted.binary_search(literal).is_err()) {
            return Err(SolverError::SelfCheck(format!("{stranger} is said to fail, but was not assumed")));
        }
        match self.session.with(|uses| uses.check.as_mut().map(|check| check.refute(lemma, failed)).transpose()) {
            Some(Some(())) => Ok(()),
            _ => Err(self.session.finish().err().unwrap_or_else(|| SolverError::refused("the check has ended"))),
        }
    }

    /// The value of `literal` in the latest model. A variable that is newer than the model is false.
    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        self.values.holds(literal)
    }

    /// Empty unless the latest call was unsatisfiable.
    pub fn failed_assumptions(&self) -> &[Lit] {
        if let Answer::Unsatisfiable(refutation) = &self.latest { &refutation.failed_assumptions } else { &[] }
    }
}
