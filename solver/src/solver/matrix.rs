//! Gauss-Jordan elimination during the search (Soos, Nohl and Castelluccia, SAT 2009). A second solver gets the long XOR
//! constraints as a matrix, and the other clauses as they are. It runs until it has an answer, or the matrix is idle.
//!
//! Proof: that solver's steps are recorded. Only those that its refutation uses are written, and only their reasons are
//! proved, see [`ReasonProver`]. Model: it is handed to the ordinary search, as decisions.

use certsat_proof_format::{ClauseId, Formula, Model};

use super::Solver;
use crate::answer::Answer;
use crate::database::{self, Database, OrRefuted};
use crate::decide::Decider;
use crate::literal::{ExternalLit, Lit};
use crate::meter::Meter;
use crate::options::{Options, Tuning};
use crate::proof::SharedRecord;
use crate::storage::{Kind, Table};
use crate::structure::NEEDED_VARIABLES;
use crate::structure::matrix::{Plan, ReasonProver, Rows};
use crate::technique::Technique;
use crate::trail::Trail;

/// There is one try in a call.
#[derive(Clone, Default)]
pub(super) struct MatrixSearch {
    due_conflicts: u64,
    has_looked: bool,
    /// This holds until there are new clauses.
    pub is_useless: bool,
}

impl MatrixSearch {
    /// The first try comes before elimination can blur the constraints. Later calls are often easy, and so wait.
    pub fn start_call(&mut self, conflicts: u64, options: &Options) {
        let has_other_limits = options.decision_limit.or(options.propagation_limit).is_some();
        self.due_conflicts = match self.has_looked {
            _ if self.is_useless || has_other_limits || !options.is_enabled(Technique::Matrix) => u64::MAX,
            true => conflicts + options.tuning.matrix_delay,
            false => conflicts + 1,
        };
    }

    #[inline]
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.due_conflicts
    }

    /// A model is left on the trail, and a clause against the assumptions in the database. Without a matrix, the search
    /// is left just as it was.
    pub fn run(
        &mut self,
        (db, trail, decider): (&mut Database, &mut Trail, &mut Decider),
        meter: &mut Meter,
        options: &Options,
        last_conflict: u64,
    ) -> OrRefuted {
        *self = MatrixSearch { due_conflicts: u64::MAX, has_looked: true, is_useless: true };
        if db.clauses.irredundant_count() > options.tuning.matrix_clauses
            || db.numbering.spare_variables() < 2 * NEEDED_VARIABLES
            || decider.phases().any_is_forced()
            || Plan::of(db, &options.tuning).is_none()
        {
            return Ok(());
        }
        decider.backtrack(trail, 0);
        database::clean_root(db, trail, meter)?;
        let Some(plan) = Plan::of(db, &options.tuning) else { return Ok(()) };
        self.is_useless = false;
        if trail.assumptions().iter().any(|&assumption| trail.is_false(assumption)) {
            return Ok(());
        }
        let open = trail.assumptions().iter().filter(|&&assumption| trail.is_open(assumption));
        let assumptions = Vec::from_iter(open.map(|&assumption| renamed(&plan, assumption)));
        let attempt = Attempt { plan: &plan, assumptions: &assumptions, options, last_conflict };
        let mut ending = attempt.run(db, meter, false);
        if matches!(ending, Ending::Unrecorded) {
            ending = meter.uncounted(|meter| Attempt { last_conflict: u64::MAX, ..attempt }.run(db, meter, true));
        }
        meter.credit(Technique::Matrix, usize::from(matches!(ending, Ending::Model(_) | Ending::Lemma(..))));
        match ending {
            Ending::Model(model) => follow(&model, &plan, db, trail, meter),
            Ending::Lemma(id, literals) if literals.len() < 2 => _ = db.adopt(trail, id, &literals)?,
            Ending::Lemma(id, literals) => {
                let clause = db.adopt_unwatched(id, &literals, Kind::Learned { glue: 1 });
                db.clauses.watch(clause);
            }
            Ending::Idle => self.is_useless = true,
            Ending::Unrecorded | Ending::Stopped => {}
        }
        Ok(())
    }
}

/// Returns the second solver's literal.
fn renamed(plan: &Plan, literal: Lit) -> ExternalLit {
    ExternalLit::new(plan.places[literal.var()] as u32 + 1, literal.is_negative())
}

fn original(plan: &Plan, literal: ExternalLit) -> Lit {
    plan.variables[literal.variable() as usize - 1].with_sign(literal.is_negative())
}

enum Ending {
    Model(Model),
    /// The proof has this clause of negated assumptions.
    Lemma(ClauseId, Vec<Lit>),
    /// There is no model, but the record of that had grown too large.
    Unrecorded,
    Idle,
    Stopped,
}

struct Attempt<'a> {
    plan: &'a Plan,
    assumptions: &'a [ExternalLit],
    options: &'a Options,
    last_conflict: u64,
}

impl Attempt<'_> {
    fn solver(&self, db: &Database, record: &SharedRecord) -> Solver {
        let options = self.options.beside_matrix();
        let mut solver =
            if db.proof.is_on() { Solver::with_proof(options, Box::new(record.clone())) } else { Solver::new(options) };
        let clause =
            |&clause| Vec::from_iter(db.clauses.literals(clause).iter().map(|&literal| renamed(self.plan, literal)));
        solver.add_formula(&Formula::from_iter(self.plan.clauses.iter().map(clause)));
        for column in 1..=self.plan.columns as u32 {
            solver.observe(ExternalLit::new(column, false), true);
        }
        solver
    }

    /// Proving reasons is wasted if there is a model. So a record that grows too large is written only if there
    /// `is_no_model`, and otherwise abandoned.
    fn run(&self, db: &mut Database, meter: &mut Meter, is_no_model: bool) -> Ending {
        let tuning = &self.options.tuning;
        let record = SharedRecord::new(self.plan.clauses.iter().map(|&clause| db.clauses.id(clause)).collect());
        let (mut solver, is_read) = (self.solver(db, &record), db.proof.is_on());
        let mut prover = ReasonProver::new(self.plan, db, tuning.matrix_equations as usize);
        let mut rows = Rows::new(self.plan, meter);
        let answer = loop {
            let answer = self.take_turn(&mut solver, &mut rows, tuning);
            if !matches!(answer, Ok(Answer::Unknown)) {
                break answer;
            }
            match &mut *record.lock() {
                record if record.words <= tuning.matrix_record as usize => {}
                record if is_no_model => record.write(&mut prover.writer(rows.meter)),
                record => record.abandon(),
            }
        };
        drop(solver);
        let mut record = record.lock();
        let refutation = if let Ok(Answer::Unsatisfiable(refutation)) = &answer { Some(refutation) } else { None };
        let goal = refutation.and_then(|refutation| refutation.lemma);
        let failed = refutation.iter().flat_map(|refutation| &refutation.failed_assumptions);
        let clause = Vec::from_iter(failed.map(|&failed| original(self.plan, !failed)));
        record.narrow_to(goal);
        meter.uncounted(|meter| record.write(&mut prover.writer(meter)));
        let written = goal.and_then(|goal| record.written(goal));
        if let Some(id) = written.filter(|_| clause.is_empty()) {
            return Ending::Lemma(id, clause);
        }
        prover.clear();
        match answer {
            Ok(Answer::Satisfiable(model)) => Ending::Model(model),
            Ok(_) if goal.is_some() && record.is_abandoned => Ending::Unrecorded,
            Ok(_) if written.is_some() || goal.is_some() && !is_read => {
                let mut hints = db.proof.hints();
                hints.extend(written);
                Ending::Lemma(db.log_lemma(&clause, hints), clause)
            }
            Ok(_) => Ending::Stopped,
            Err(ending) => ending,
        }
    }

    fn take_turn(&self, solver: &mut Solver, rows: &mut Rows<'_>, tuning: &Tuning) -> Result<Answer, Ending> {
        let (before, reasons) = (solver.statistics().clone(), rows.reasons);
        let turn = tuning.matrix_turn.max(before.conflicts / 8);
        solver.set_conflict_limit(Some(turn.min(self.last_conflict.saturating_sub(rows.meter.conflicts()))));
        let answer = solver.solve_with(rows, self.assumptions);
        let (after, total) = (solver.statistics(), &mut rows.meter.statistics);
        total.conflicts += after.conflicts - before.conflicts;
        total.decisions += after.decisions - before.decisions;
        total.propagations += after.propagations - before.propagations;
        total.ticks += after.ticks - before.ticks;
        match answer {
            Answer::Unknown if rows.meter.should_stop() || rows.meter.conflicts() >= self.last_conflict => {
                Err(Ending::Stopped)
            }
            Answer::Unknown if 100 * (rows.reasons - reasons) < tuning.matrix_use_percent * turn => Err(Ending::Idle),
            answer => Ok(answer),
        }
    }
}

/// Makes the assumptions and then the rest of the model, with the values that it implies for the inner variables.
fn follow(model: &Model, plan: &Plan, db: &mut Database, trail: &mut Trail, meter: &mut Meter) {
    let mut values = Table::new(plan.variables.len(), 0);
    let true_literals = model.literals().iter().filter(|literal| !literal.is_negative());
    values.set(true_literals.map(|&literal| original(plan, literal).var()), 1);
    let values = plan.system.substitute_back(values);
    let rest = plan.variables.iter().map(|&var| var.with_sign(values[var] & 1 == 0));
    for literal in Vec::from_iter(trail.assumptions().iter().copied().chain(rest)) {
        if trail.is_open(literal) {
            trail.decide(literal);
        } else if (trail.level() as usize) < trail.assumptions().len() && trail.is_true(literal) {
            trail.open_level(Lit::NONE);
        } else if (trail.level() as usize) < trail.assumptions().len() {
            return trail.undo_probes(0);
        }
        if db.propagate(trail, meter).is_some() {
            return trail.undo_probes(0);
        }
    }
}
