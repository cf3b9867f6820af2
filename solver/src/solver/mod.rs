//! The solver's public interface, and the schedules that decide which technique runs when.

mod diversify;
mod matrix;
mod observing;
mod portfolio;
mod rounds;
mod search;
mod simplify;

use certsat_proof_format::{ClauseId, Formula};

use crate::answer::{Answer, Refutation};
use crate::database::{self, Database, OrRefuted, Refuted, Status};
use crate::literal::ExternalLit;
use crate::meter::Monitor;
use crate::options::Options;
use crate::proof::{ProofLog, ProofSink};
use crate::propagator::{self, Deriver};
use crate::sharing::Exchange;
use crate::statistics::Statistics;
use crate::technique::Technique;
use diversify::diversify;
use portfolio::{Link, Portfolio};
use search::Search;

/// With fewer unused names than this, the threads of a portfolio could run out of them, and so define no variables.
const ROOM_FOR_NAMES: u32 = 1 << 30;

/// The solver decides formulas by conflict-driven clause learning with inprocessing.
pub struct Solver {
    search: Search,
    portfolio: Portfolio,
    /// What a propagator has derived lasts from one call to the next.
    deriver: Option<Box<Deriver>>,
}

impl Solver {
    /// This is the largest variable that the user may name under [`Options::incremental`].
    pub const MAX_INCREMENTAL_VARIABLE: u32 = (1 << 30) - 1;

    /// Makes a solver without clauses, which logs no proof.
    pub fn new(options: Options) -> Solver {
        Solver::with_log(options, ProofLog::new(None))
    }

    /// Makes a solver without clauses, which sends its proof to `sink`.
    pub fn with_proof(options: Options, sink: Box<dyn ProofSink>) -> Solver {
        Solver::with_log(options, ProofLog::new(Some(sink)))
    }

    fn with_log(options: Options, proof: ProofLog) -> Solver {
        let db = Database::new(proof, options.incremental.then_some(Solver::MAX_INCREMENTAL_VARIABLE));
        Solver { search: Search::new(options, db), portfolio: Portfolio::None, deriver: None }
    }

    /// Lets `monitor` watch and stop the calls that follow.
    pub fn set_monitor(&mut self, monitor: Box<dyn Monitor>) {
        self.search.meter.set_monitor(monitor);
    }

    /// Replaces [`Options::conflict_limit`].
    pub fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.search.options.conflict_limit = limit;
    }

    /// Gives up after this many decisions in one call. Assumptions do not count.
    pub fn set_decision_limit(&mut self, limit: Option<u64>) {
        self.search.options.decision_limit = limit;
    }

    /// Gives up at the first decision after this many propagations in one call.
    pub fn set_propagation_limit(&mut self, limit: Option<u64>) {
        self.search.options.propagation_limit = limit;
    }

    /// Returns the id that the next clause will get.
    pub fn next_clause_id(&self) -> ClauseId {
        self.search.db.proof.next_id()
    }

    /// Returns the counters, as of the end of the latest call.
    pub fn statistics(&self) -> &Statistics {
        &self.search.meter.statistics
    }

    pub(crate) fn glue_per_level(&self) -> f64 {
        self.search.learner.averages(false).glue_per_level()
    }

    /// Adds the clauses of `formula`. They take the next ids in order, and the first of these is returned; so the
    /// first formula is numbered as LRAT requires.
    ///
    /// # Panics
    /// It panics if it follows a call to solve without [`Options::incremental`], if it breaks that option's limit on
    /// variables, or if the clauses need more than 8 GiB.
    pub fn add_formula(&mut self, formula: &Formula) -> ClauseId {
        self.assert_within_limit(formula.variable_count());
        let Search { db, options, passes, .. } = &mut self.search;
        passes.matrix.is_useless = false;
        let clause_count = db.clauses.irredundant_count() + formula.clause_count() as u64;
        if !options.is_enabled(Technique::Symmetry) || clause_count > options.tuning.symmetry_clauses {
            db.proof.close_witnesses();
        }
        db.numbering.expect(formula.variable_count(), formula.literal_count());
        let first_id = db.proof.reserve_ids(formula.clause_count());
        // A refutation is remembered, and reported by the next call to solve.
        if self.import_variables(|| formula.clauses().flatten().copied()).is_ok() {
            _ = database::import_formula(&mut self.search.db, &mut self.search.trail, first_id, formula);
        }
        self.search.refresh_statistics();
        first_id
    }

    /// Decides the clauses added so far. On return, the sink has received the whole proof.
    pub fn solve(&mut self) -> Answer {
        self.solve_assuming(&[])
    }

    /// Works like [`solve`](Solver::solve), with `assumptions` held true for this call only.
    ///
    /// # Panics
    /// It panics if assumptions follow an earlier call without [`Options::incremental`], or break its limit on
    /// variables.
    pub fn solve_assuming(&mut self, assumptions: &[ExternalLit]) -> Answer {
        self.run(assumptions, &mut None)
    }

    fn run(&mut self, assumptions: &[ExternalLit], link: &mut Option<propagator::Link<'_>>) -> Answer {
        self.search.meter.start_call();
        self.search.assumer.forget_refutation(&mut self.search.db);
        let outcome = self.import_named(assumptions).and_then(|()| {
            self.set_assumptions(assumptions);
            self.search.run(&mut self.portfolio, link)
        });
        self.search.has_run = true;
        self.search.decider.backtrack(&mut self.search.trail, 0);
        self.set_assumptions(&[]);
        self.search.refresh_statistics();
        self.search.db.proof.flush();
        outcome.unwrap_or_else(|Refuted| {
            Answer::Unsatisfiable(Refutation { failed_assumptions: Vec::new(), lemma: self.search.db.empty_clause() })
        })
    }

    /// Works like [`solve`](Solver::solve), but returns none once the work is done that a portfolio should do only
    /// once: the use of structure and symmetry, and the first simplification. A [`ForkPoint`] takes it from there.
    pub fn solve_until_fork(&mut self) -> Option<Answer> {
        self.portfolio = Portfolio::BeforeFork;
        let answer = self.solve();
        let has_reached_fork = matches!(std::mem::take(&mut self.portfolio), Portfolio::None);
        (!has_reached_fork).then_some(answer)
    }

    /// Has every decision on the variable of `literal` make it true. The variable is not simplified away any more.
    ///
    /// # Panics
    /// It panics where an assumption would.
    pub fn force_phase(&mut self, literal: ExternalLit) {
        if self.import_between_calls(&[literal]) {
            let internal = self.search.db.numbering.import(literal);
            let status = &mut self.search.db.statuses[internal.var()];
            *status = Status { frozen: true, was_assumed: true, pinned: true, ..*status };
            self.search.decider.phases().force(internal.var(), Some(internal.is_negative()));
        }
    }

    /// Takes back [`force_phase`](Solver::force_phase) for the variable of `literal`.
    pub fn release_phase(&mut self, literal: ExternalLit) {
        if let Some(internal) = self.search.db.numbering.internal(literal) {
            self.search.decider.phases().force(internal.var(), None);
        }
    }

    /// Has the search start from these values, as if it had last seen them itself.
    ///
    /// # Panics
    /// It panics where assumptions would.
    pub fn save_phases(&mut self, literals: &[ExternalLit]) {
        // A mere hint is not worth bringing a variable back.
        let present = Vec::from_iter(literals.iter().copied().filter(|&literal| !self.has_lost(literal)));
        if self.import_between_calls(&present) {
            for internal in present.into_iter().filter_map(|literal| self.search.db.numbering.internal(literal)) {
                self.search.decider.phases().save(internal);
            }
        }
    }

    /// Freezes these variables, which must have been imported, and thaws those of the previous assumptions.
    fn set_assumptions(&mut self, assumptions: &[ExternalLit]) {
        let Search { db, trail, .. } = &mut self.search;
        let internal = assumptions.iter().map(|&assumption| db.numbering.import(assumption)).collect();
        for old in trail.replace_assumptions(internal) {
            db.statuses[old.var()].frozen = db.statuses[old.var()].pinned;
        }
        for new in trail.assumptions() {
            db.statuses[new.var()].frozen = true;
            db.statuses[new.var()].was_assumed = true;
        }
    }

    /// Returns false if the clauses are refuted, which the next call to solve reports.
    fn import_between_calls(&mut self, literals: &[ExternalLit]) -> bool {
        let outcome = self.import_named(literals);
        // Restoring clauses may have logged steps, which must not be overtaken by the next formula.
        self.search.db.proof.flush();
        outcome.is_ok()
    }

    /// Imports the variables of literals that come without a clause.
    fn import_named(&mut self, literals: &[ExternalLit]) -> OrRefuted {
        self.assert_within_limit(literals.iter().map(|literal| literal.variable()).max().unwrap_or(0));
        self.import_variables(|| literals.iter().copied())
    }

    fn assert_within_limit(&self, variable: u32) {
        let is_within = !self.search.options.incremental || variable <= Solver::MAX_INCREMENTAL_VARIABLE;
        assert!(is_within, "variable {variable} is too large");
    }

    /// Numbers new variables by first appearance, and brings back removed ones with their clauses.
    fn import_variables<I: Iterator<Item = ExternalLit>>(&mut self, literals: impl Fn() -> I) -> OrRefuted {
        if self.search.db.empty_clause().is_some() {
            return Err(Refuted);
        }
        let may_follow = !self.search.has_run || self.search.options.incremental || literals().next().is_none();
        assert!(may_follow, "input follows a search, but `incremental` is not set");
        let restores = self.search.has_run && literals().any(|literal| self.has_lost(literal));
        let mut parts = self.search.simplifier(&self.portfolio);
        if restores {
            let survivors = database::compact_variables(parts.db, parts.trail, parts.meter)?;
            parts.keep_variables(&survivors);
        }
        for literal in literals() {
            parts.db.numbering.import(literal);
        }
        parts.db.make_room_for_variables(parts.trail);
        if restores {
            // Each restoration costs a pass over the formula.
            parts.passes.restorations += 1;
            let restores_all = parts.passes.restorations >= parts.options.tuning.restore_all_after;
            database::restore_clauses(parts.db, parts.trail, restores_all)?;
        }
        parts.make_room_for_variables();
        Ok(())
    }

    /// Returns whether the variable was removed, or dropped by compaction.
    fn has_lost(&self, literal: ExternalLit) -> bool {
        let db = &self.search.db;
        match db.numbering.internal(literal) {
            Some(internal) => db.statuses[internal.var()].removed,
            None => db.numbering.is_dropped(literal),
        }
    }
}

/// This is a search at the point where the threads of a portfolio fork. What it has done, none of them does again.
#[derive(Clone)]
pub struct ForkPoint(Search);

impl ForkPoint {
    /// Takes a solver for which [`Solver::solve_until_fork`] returned none, and drops its sink and monitor.
    pub fn new(Solver { mut search, .. }: Solver) -> ForkPoint {
        search.db.proof.set_sink(None);
        search.db.start_sharing();
        search.options.resolution_only |= search.db.numbering.spare_variables() < ROOM_FOR_NAMES;
        search.meter.start_rounds(search.options.tuning.round_work);
        ForkPoint(search)
    }

    /// Returns the counters of the common start. Those of every thread go on from here.
    pub fn statistics(&self) -> &Statistics {
        &self.0.meter.statistics
    }

    /// Every thread numbers its lemmas from this id on.
    pub fn first_private_id(&self) -> ClauseId {
        self.0.db.proof.next_id()
    }

    /// Every thread names its fresh variables from this one on. Only they are pivots of its RAT steps.
    pub fn first_private_variable(&self) -> u32 {
        self.0.db.numbering.first_unused_name()
    }

    /// Makes the solver for thread `index` of `count`, which gets an equal part of the conflicts that are left. `sink`
    /// takes the rest of the proof, in the detail that the first sink asked for.
    pub fn into_solver(
        self,
        (index, count): (usize, usize),
        sink: Option<Box<dyn ProofSink>>,
        exchange: Box<dyn Exchange>,
    ) -> Solver {
        let ForkPoint(mut search) = self;
        search.db.proof.set_sink(sink);
        diversify(&mut search, index);
        let Search { options, meter, .. } = &mut search;
        let part = |limit: u64| limit.saturating_sub(meter.conflicts()).saturating_add(index as u64) / count as u64;
        options.conflict_limit = options.conflict_limit.map(part);
        let budget = (options.tuning.received_literals as usize).div_ceil(count.max(2) - 1);
        Solver {
            search,
            portfolio: Portfolio::Running(Box::new(Link::new(exchange, index == 0, budget))),
            deriver: None,
        }
    }
}
