//! A solver in a portfolio: the common start, the copy that each member gets of it, and a member's turn at the exchange.

use certsat_proof_format::ClauseId;

use super::Solver;
use super::rounds::Passes;
use crate::answer::Answer;
use crate::clauses::{Arrival, OrRefuted};
use crate::marks::scramble;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::proof::ProofSink;
use crate::statistics::Statistics;
use crate::team::{Exchange, Role, Start};

/// With fewer unused names than this, the members could run out of them together, and so define no variables.
const ROOM_FOR_NAMES: u32 = 1 << 30;

/// Whether a solver has company.
#[derive(Default)]
pub(super) enum Company {
    #[default]
    None,
    /// The search ends once it is time to part.
    Awaited,
    Member(Box<Membership>),
}

impl Company {
    #[inline]
    pub fn is_due(&self, passes: &Passes, meter: &Meter, tuning: &Tuning) -> bool {
        match self {
            Company::None => false,
            Company::Awaited => passes.probing.count() > tuning.common_probings && meter.ticks() >= tuning.common_ticks,
            Company::Member(member) => meter.statistics().rounds > member.traded_round,
        }
    }

    pub fn follows_a_leader(&self) -> bool {
        matches!(self, Company::Member(member) if !member.leads)
    }
}

pub(super) struct Membership {
    exchange: Box<dyn Exchange>,
    leads: bool,
    /// The literals to send in one round.
    budget: usize,
    traded_round: u64,
    arrival: Arrival,
}

/// A search at the point where the members of a portfolio part. What it has done, none of them does again.
pub struct Origin(Solver);

impl Clone for Origin {
    fn clone(&self) -> Origin {
        let own = &self.0;
        Origin(Solver {
            options: own.options.clone(),
            meter: own.meter.clone(),
            random: own.random.clone(),
            clauses: own.clauses.clone(),
            trail: own.trail.clone(),
            decider: own.decider.clone(),
            learner: own.learner.clone(),
            assumer: Default::default(),
            schedule: own.schedule.clone(),
            passes: own.passes.clone(),
            company: Company::None,
            has_searched: own.has_searched,
        })
    }
}

impl Origin {
    /// Takes a solver for which [`Solver::solve_until_parting`] gave none, and drops its sink and monitor.
    pub fn new(mut solver: Solver) -> Origin {
        solver.clauses.set_sink(None);
        solver.clauses.start_sharing();
        solver.options.resolution_only |= solver.clauses.spare_variables() < ROOM_FOR_NAMES;
        solver.meter.start_rounds(solver.options.tuning.round_work);
        Origin(solver)
    }

    /// The counters of the common start. Those of every member go on from here.
    pub fn statistics(&self) -> &Statistics {
        self.0.statistics()
    }

    /// Every member numbers its lemmas from this id on.
    pub fn first_private_id(&self) -> ClauseId {
        self.0.next_clause_id()
    }

    /// Every member names its fresh variables from this one on. Only they are pivots of its RAT steps.
    pub fn first_private_variable(&self) -> u32 {
        self.0.clauses.first_unused_name()
    }

    /// Member `index` of `count`, ready to [solve](Solver::solve). It gets an equal part of the conflicts that are left.
    /// `sink` takes the rest of the proof, in the detail that the first sink asked for.
    pub fn into_member(
        self,
        (index, count): (usize, usize),
        sink: Option<Box<dyn ProofSink>>,
        exchange: Box<dyn Exchange>,
    ) -> Solver {
        let Origin(mut solver) = self;
        let Solver { options, meter, random, clauses, decider, learner, schedule, .. } = &mut solver;
        let role = Role::assign(index, options);
        meter.enable_as(options);
        clauses.set_sink(sink);
        let part = |limit: u64| limit.saturating_sub(meter.conflicts()).saturating_add(index as u64) / count as u64;
        options.conflict_limit = options.conflict_limit.map(part);
        random.seed(options.seed ^ scramble(index as u64));
        if role.start != Start::AsItWas {
            decider.scatter(random, role.start == Start::Random);
        }
        if role.is_stable != decider.is_stable() {
            schedule.modes.switch(decider, learner.averages(false), meter, &options.tuning);
            schedule.restarts.start_mode(role.is_stable, meter, options);
        }
        let budget = (options.tuning.received_literals as usize).div_ceil(count.max(2) - 1);
        let (traded_round, arrival) = Default::default();
        let membership = Membership { exchange, leads: role.leads, budget, traded_round, arrival };
        solver.company = Company::Member(Box::new(membership));
        solver
    }
}

impl Solver {
    /// Like [`solve`](Solver::solve), but gives none once the work is done that a portfolio should do only once: the
    /// use of structure and symmetry, and the first simplification. An [`Origin`] takes it from there.
    pub fn solve_until_parting(&mut self) -> Option<Answer> {
        self.company = Company::Awaited;
        let answer = self.solve();
        let has_parted = matches!(std::mem::take(&mut self.company), Company::None);
        (!has_parted).then_some(answer)
    }

    /// Returns false if it is time to part instead.
    pub(super) fn trade(&mut self) -> OrRefuted<bool> {
        let Solver { clauses, trail, decider, learner, meter, options, company, .. } = self;
        let Company::Member(member) = company else {
            *company = Company::None;
            return Ok(false);
        };
        member.traded_round = meter.statistics().rounds;
        let [_, tier2] = learner.tier_limits(decider.is_stable());
        let mut outgoing = clauses.take_parcel(member.budget, tier2.min(options.tuning.shared_glue as u32));
        if !member.leads {
            outgoing.eliminated.clear();
        }
        meter.count_sent(outgoing.clauses().len());
        clauses.flush_proof();
        let mut advised = Vec::new();
        for (first_id, parcel) in member.exchange.trade(outgoing) {
            for ((id, glue), (_, literals)) in (first_id.0..).zip(parcel.glues()).zip(parcel.clauses()) {
                let (clause, arrival) = ((ClauseId(id), glue, literals), &mut member.arrival);
                let is_taken =
                    clauses.receive(trail, clause, arrival, |trail, level| decider.backtrack(trail, level))?;
                meter.count_received(is_taken);
            }
            advised.extend(&parcel.eliminated);
        }
        if !advised.is_empty() {
            self.eliminate_as_advised(&advised)?;
        }
        Ok(true)
    }
}
