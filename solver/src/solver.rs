//! The solver's state, and its public interface.

use certsat_proof_format::{ClauseId, Model};

use crate::literal::{ExternalLit, Lit, Var};
use crate::numbering::Numbering;
use crate::proof::{ProofLog, ProofSink};
use crate::reconstruction::Reconstruction;
use crate::search::{Analysis, Heap, Phases, Queue, Schedule, Tiers, Trail};
use crate::simplify::Simplification;
use crate::storage::{Arena, Table, Watches};
use crate::{Options, Statistics, Technique};

/// The result of a call to solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The model gives a value to every variable that occurs in a clause or assumption.
    Satisfiable(Model),
    /// No model exists, at least under the assumptions.
    Unsatisfiable(Refutation),
    /// A limit was reached, or the monitor said to stop.
    Unknown,
}

/// Why there is no model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refutation {
    /// Assumptions that cannot all hold; empty if the clauses alone are unsatisfiable.
    pub failed_assumptions: Vec<ExternalLit>,
    /// The proof's clause that consists of their negations; none if they contradict each other outright.
    pub lemma: Option<ClauseId>,
}

/// Watches a run from outside, and may end it.
pub trait Monitor: Send {
    /// Called every few milliseconds of work; true makes the solver answer [`Answer::Unknown`].
    fn should_stop(&mut self, statistics: &Statistics) -> bool;

    /// Called when a pass of a technique starts, and with `None` when the search takes over again.
    fn switch_to(&mut self, _technique: Option<Technique>) {}
}

/// The empty clause has been logged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refuted;

pub(crate) type OrRefuted<T = ()> = Result<T, Refuted>;

#[derive(Clone, Copy)]
pub(crate) struct Flags {
    /// Eliminated or substituted. Such a variable is in no clause, and holds an arbitrary value at the root.
    pub removed: bool,
    /// Assumed in the current call, so it must stay.
    pub frozen: bool,
    /// Assumed in some call, and so likely to be again.
    pub was_assumed: bool,
    /// Lost a clause since elimination last tried it.
    pub eliminate: bool,
    /// Gained a clause since the last subsumption pass.
    pub subsume: bool,
    /// Gained a clause since variable addition last tried it.
    pub factor: bool,
    /// Not yet reached in the current round of sweeping.
    pub sweep: bool,
    /// Not yet reached in the current round of probing for failed literals.
    pub backbone: bool,
}

const NEW_VARIABLE: Flags = Flags {
    removed: false,
    frozen: false,
    was_assumed: false,
    eliminate: true,
    subsume: true,
    factor: true,
    sweep: false,
    backbone: false,
};

/// A CDCL solver with inprocessing.
pub struct Solver {
    pub(crate) options: Options,
    pub(crate) stats: Statistics,
    pub(crate) numbering: Numbering,
    pub(crate) flags: Table<Var, Flags>,
    /// Scratch marks for the literals of one clause; all false between uses.
    pub(crate) marked: Table<Lit, bool>,
    pub(crate) arena: Arena,
    pub(crate) watches: Watches,
    pub(crate) trail: Trail,
    pub(crate) proof: ProofLog,
    pub(crate) reconstruction: Reconstruction,
    pub(crate) analysis: Analysis,
    pub(crate) queue: Queue,
    pub(crate) heap: Heap,
    pub(crate) phases: Phases,
    pub(crate) tiers: Tiers,
    pub(crate) schedule: Schedule,
    pub(crate) simplification: Simplification,
    pub(crate) random: fastrand::Rng,
    pub(crate) assumptions: Vec<Lit>,
    pub(crate) empty_clause: Option<ClauseId>,
    /// The length of the root trail when the clauses were last cleared of fixed literals.
    pub(crate) cleaned_units: usize,
    pub(crate) has_searched: bool,
    /// The lemma that refuted the previous call's assumptions.
    pub(crate) spent_lemma: Option<(ClauseId, Vec<ExternalLit>)>,
    monitor: Option<Box<dyn Monitor>>,
    next_poll: u64,
    stopped: bool,
}

impl Solver {
    /// The largest variable that the user may name under [`Options::incremental`].
    pub const MAX_INCREMENTAL_VARIABLE: u32 = (1 << 30) - 1;

    /// A solver without clauses, which logs no proof.
    pub fn new(options: Options) -> Solver {
        Solver::with_log(options, ProofLog::new(None))
    }

    /// A solver without clauses, which sends its proof to `sink`.
    pub fn with_proof(options: Options, sink: Box<dyn ProofSink>) -> Solver {
        Solver::with_log(options, ProofLog::new(Some(sink)))
    }

    fn with_log(options: Options, proof: ProofLog) -> Solver {
        Solver {
            stats: Statistics::default(),
            numbering: Numbering::new(options.incremental.then_some(Solver::MAX_INCREMENTAL_VARIABLE)),
            flags: Table::default(),
            marked: Table::default(),
            arena: Arena::default(),
            watches: Watches::default(),
            trail: Trail::default(),
            proof,
            reconstruction: Reconstruction::default(),
            analysis: Analysis::default(),
            queue: Queue::default(),
            heap: Heap::default(),
            phases: Phases::default(),
            tiers: Tiers::default(),
            schedule: Schedule::new(&options.tuning),
            simplification: Simplification::default(),
            random: fastrand::Rng::with_seed(options.seed),
            assumptions: Vec::new(),
            empty_clause: None,
            cleaned_units: 0,
            has_searched: false,
            spent_lemma: None,
            monitor: None,
            next_poll: 0,
            stopped: false,
            options,
        }
    }

    /// Lets `monitor` watch and stop the calls that follow.
    pub fn set_monitor(&mut self, monitor: Box<dyn Monitor>) {
        self.monitor = Some(monitor);
    }

    /// Replaces [`Options::conflict_limit`].
    pub fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.options.conflict_limit = limit;
    }

    /// The id that the next clause will get.
    pub fn next_clause_id(&self) -> ClauseId {
        self.proof.next_id()
    }

    /// The counters, as of the end of the latest call.
    pub fn statistics(&self) -> &Statistics {
        &self.stats
    }

    /// Decides the clauses added so far. On return, the sink has received the whole proof.
    pub fn solve(&mut self) -> Answer {
        self.solve_assuming(&[])
    }

    /// Like [`solve`](Solver::solve), with `assumptions` held true for this call only.
    ///
    /// # Panics
    /// If assumptions follow an earlier call without [`Options::incremental`], or break its limit on variables.
    pub fn solve_assuming(&mut self, assumptions: &[ExternalLit]) -> Answer {
        (self.stopped, self.next_poll) = (false, 0);
        if let Some((id, literals)) = self.spent_lemma.take() {
            self.proof.delete_named(id, literals.into_iter());
        }
        let answer = self.set_assumptions(assumptions).and_then(|()| self.search()).unwrap_or_else(|Refuted| {
            Answer::Unsatisfiable(Refutation { failed_assumptions: Vec::new(), lemma: self.empty_clause })
        });
        self.has_searched = true;
        self.backtrack(0);
        for assumption in std::mem::take(&mut self.assumptions) {
            self.flags[assumption.var()].frozen = false;
        }
        self.refresh_statistics();
        self.proof.flush();
        answer
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.flags.variable_count()
    }

    pub(crate) fn variables(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (0..self.variable_count() as u32).map(Var)
    }

    pub(crate) fn literals(&self) -> impl DoubleEndedIterator<Item = Lit> + Clone + use<> {
        (0..2 * self.variable_count() as u32).map(Lit)
    }

    pub(crate) fn active_variable_count(&self) -> usize {
        self.variable_count() - self.trail.root_length()
    }

    /// Sizes every table for the variables that the numbering has handed out.
    pub(crate) fn make_room_for_variables(&mut self) {
        let count = self.numbering.variable_count();
        self.flags.resize(count, NEW_VARIABLE);
        self.marked.resize(count, false);
        self.watches.resize(count);
        self.trail.resize(count);
        self.proof.resize(count);
        self.analysis.resize(count);
        self.queue.resize(count);
        self.heap.resize(count);
        self.phases.resize(count);
    }

    #[inline]
    pub(crate) fn should_stop(&mut self) -> bool {
        if self.stats.ticks >= self.next_poll {
            self.poll_monitor();
        }
        self.stopped
    }

    #[cold]
    fn poll_monitor(&mut self) {
        const TICKS_BETWEEN_POLLS: u64 = 100_000;
        self.next_poll = self.stats.ticks + TICKS_BETWEEN_POLLS;
        self.refresh_statistics();
        if let Some(monitor) = &mut self.monitor {
            self.stopped |= monitor.should_stop(&self.stats);
        }
    }

    fn refresh_statistics(&mut self) {
        self.stats.active_variables = self.active_variable_count() as u64;
        (self.stats.lemmas, self.stats.hints) = (self.proof.lemma_count, self.proof.hint_count);
    }

    /// Runs `pass` if its technique is on, and books its ticks and time. Passes do not nest.
    pub(crate) fn run<T: Default>(
        &mut self,
        technique: Technique,
        pass: impl FnOnce(&mut Solver) -> OrRefuted<T>,
    ) -> OrRefuted<T> {
        if !self.options.is_enabled(technique) || self.should_stop() {
            return Ok(T::default());
        }
        self.monitor.iter_mut().for_each(|monitor| monitor.switch_to(Some(technique)));
        let ticks_before = self.stats.ticks;
        let result = pass(self);
        self.stats.record_run(technique, self.stats.ticks - ticks_before);
        self.monitor.iter_mut().for_each(|monitor| monitor.switch_to(None));
        result
    }
}
