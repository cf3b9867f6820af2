//! The solver: its parts, its public interface, and the schedules that decide which technique runs when.

mod input;
mod member;
mod rounds;
mod search;
mod simplify;
mod steering;

use certsat_proof_format::ClauseId;
use fastrand::Rng;

use crate::answer::{Answer, Refutation};
use crate::clauses::{Clauses, Refuted};
use crate::decide::Decider;
use crate::learn::Learner;
use crate::literal::ExternalLit;
use crate::meter::{Meter, Monitor};
use crate::options::Options;
use crate::proof::{ProofLog, ProofSink};
use crate::search::{Assumer, Modes, Reduction, Rephasing, Restarts};
use crate::statistics::Statistics;
use crate::trail::Trail;
use member::Company;
pub use member::Origin;
use rounds::Passes;

/// A CDCL solver with inprocessing.
pub struct Solver {
    options: Options,
    meter: Meter,
    random: Rng,
    clauses: Clauses,
    trail: Trail,
    decider: Decider,
    learner: Learner,
    assumer: Assumer,
    schedule: Schedule,
    passes: Passes,
    company: Company,
    has_searched: bool,
}

/// When each periodic task of the search is due.
#[derive(Clone)]
struct Schedule {
    modes: Modes,
    restarts: Restarts,
    reduction: Reduction,
    rephasing: Rephasing,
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
        let schedule = Schedule {
            modes: Modes::new(&options),
            restarts: Restarts::default(),
            reduction: Reduction::new(&options.tuning),
            rephasing: Rephasing::new(&options.tuning),
        };
        Solver {
            meter: Meter::new(&options),
            random: Rng::with_seed(options.seed),
            clauses: Clauses::new(proof, options.incremental.then_some(Solver::MAX_INCREMENTAL_VARIABLE)),
            trail: Trail::default(),
            decider: Decider::new(&options),
            learner: Learner::default(),
            assumer: Assumer::default(),
            schedule,
            passes: Passes::default(),
            company: Company::None,
            has_searched: false,
            options,
        }
    }

    /// Lets `monitor` watch and stop the calls that follow.
    pub fn set_monitor(&mut self, monitor: Box<dyn Monitor>) {
        self.meter.set_monitor(monitor);
    }

    /// Replaces [`Options::conflict_limit`].
    pub fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.options.conflict_limit = limit;
    }

    /// The id that the next clause will get.
    pub fn next_clause_id(&self) -> ClauseId {
        self.clauses.next_id()
    }

    /// The counters, as of the end of the latest call.
    pub fn statistics(&self) -> &Statistics {
        self.meter.statistics()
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
        self.meter.start_call();
        self.assumer.forget_refutation(&mut self.clauses);
        let answer = self.set_assumptions(assumptions).and_then(|()| self.search()).unwrap_or_else(|Refuted| {
            Answer::Unsatisfiable(Refutation { failed_assumptions: Vec::new(), lemma: self.clauses.empty_clause() })
        });
        self.has_searched = true;
        self.decider.backtrack(&mut self.trail, 0);
        self.clauses.set_assumptions(&mut self.trail, &[]);
        self.refresh_statistics();
        self.clauses.flush_proof();
        answer
    }

    pub(crate) fn glue_per_level(&self) -> f64 {
        self.learner.averages(false).glue_per_level()
    }

    fn refresh_statistics(&mut self) {
        self.meter.note_sizes(self.clauses.sizes(&self.trail));
    }
}
