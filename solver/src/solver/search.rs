//! Conflict-driven clause learning (Marques-Silva and Sakallah, ICCAD 1996), interleaved with simplification
//! (Järvisalo, Heule and Biere, IJCAR 2012). The main loop reads as the schedule.

use fastrand::Rng;

use super::portfolio::Portfolio;
use super::rounds::Passes;
use super::simplify::Simplifier;
use crate::answer::Answer;
use crate::database::{self, Database, OrRefuted};
use crate::decide::Decider;
use crate::learn::Learner;
use crate::meter::Meter;
use crate::options::Options;
use crate::propagator::{Consultation, Link, Parts};
use crate::search::{Assumer, Modes, Reduction, Rephasing, Restarts, try_lucky_phases};
use crate::technique::Technique;
use crate::trail::Trail;

/// This is the whole state of a search. Each thread of a portfolio starts from a copy.
#[derive(Clone)]
pub(super) struct Search {
    pub options: Options,
    pub meter: Meter,
    pub random: Rng,
    pub db: Database,
    pub trail: Trail,
    pub decider: Decider,
    pub learner: Learner,
    pub assumer: Assumer,
    pub modes: Modes,
    pub restarts: Restarts,
    reduction: Reduction,
    rephasing: Rephasing,
    pub passes: Passes,
    pub has_run: bool,
}

impl Search {
    pub fn new(options: Options, db: Database) -> Search {
        Search {
            meter: Meter::new(&options),
            random: Rng::with_seed(options.seed),
            db,
            trail: Trail::default(),
            decider: Decider::new(&options),
            learner: Learner::default(),
            assumer: Assumer::default(),
            modes: Modes::new(&options),
            restarts: Restarts::default(),
            reduction: Reduction::new(&options.tuning),
            rephasing: Rephasing::new(&options.tuning),
            passes: Passes::default(),
            has_run: false,
            options,
        }
    }

    pub fn run(&mut self, portfolio: &mut Portfolio, link: &mut Option<Link<'_>>) -> OrRefuted<Answer> {
        let after = |done: u64, limit: Option<u64>| done.saturating_add(limit.unwrap_or(u64::MAX));
        let last_conflict = after(self.meter.conflicts(), self.options.conflict_limit);
        let last_decision = after(self.meter.statistics.decisions, self.options.decision_limit);
        let last_propagation = after(self.meter.statistics.propagations, self.options.propagation_limit);
        self.reduction.start_call(self.meter.conflicts());
        self.passes.backdoor.start_call(&mut self.db, &self.meter);
        self.passes.matrix.start_call(self.meter.conflicts(), &self.options);
        self.db.propagate_root(&mut self.trail, &mut self.meter)?;
        if self.passes.are_scheduled {
            self.simplifier(portfolio).count_again_if_grown()?;
        } else if self.meter.conflicts() < last_conflict
            && !self.try_luck()?
            && !self.simplifier(portfolio).preprocess()?
        {
            self.try_luck()?;
        }
        loop {
            let Search { db, trail, decider, learner, meter, options, .. } = self;
            let conflict = db.propagate(trail, meter);
            let found = match link {
                Some(link) => link.consult(Parts { db, trail, decider, meter }, conflict)?,
                None => conflict.map_or(Consultation::Nothing, Consultation::Conflict),
            };
            match found {
                Consultation::Nothing => {}
                Consultation::Progress => continue,
                Consultation::Conflict(conflict) => {
                    learner.learn_from(conflict, db, trail, decider, meter, options)?;
                    // A propagator may reject one model after another, so that the schedule below is never reached.
                    if link.is_some() && (meter.conflicts() >= last_conflict || meter.should_stop()) {
                        return Ok(Answer::Unknown);
                    }
                    continue;
                }
                Consultation::Stop => return Ok(Answer::Unknown),
            }
            if meter.is_about_to_poll() {
                self.refresh_statistics();
            }
            let Search { db, trail, decider, learner, meter, options, .. } = self;
            let conflicts = meter.conflicts();
            let is_stable = decider.is_stable();
            let tuning = &options.tuning;
            let is_assuming = (trail.level() as usize) < trail.assumptions().len();
            // Assumptions are no decisions, so they are made even if none of those is allowed.
            let is_at_limit = conflicts >= last_conflict
                || meter.statistics.decisions >= last_decision && !is_assuming
                || meter.statistics.propagations >= last_propagation;
            if trail.is_complete() && !is_assuming {
                return Ok(Answer::Satisfiable(db.model(trail)));
            } else if is_at_limit || meter.should_stop() {
                return Ok(Answer::Unknown);
            } else if self.passes.matrix.is_due(conflicts) {
                let matrix = &mut self.passes.matrix;
                meter
                    .run(Technique::Matrix, |meter| matrix.run((db, trail, decider), meter, options, last_conflict))?;
            } else if self.reduction.is_due(conflicts) {
                self.reduce_learned_clauses()?;
                self.simplifier(portfolio).compact_if_sparse()?;
            } else if self.modes.switch_is_due(is_stable, meter) {
                self.modes.switch(decider, learner.averages(false), meter, tuning);
                self.restarts.start_mode(!is_stable, meter, options);
            } else if self.restarts.is_due(trail, is_stable, learner.averages(is_stable), meter, tuning) {
                self.restarts.restart(trail, decider, meter, options);
            } else if self.rephasing.is_due(is_stable, conflicts) {
                self.rephasing.rephase(db, trail, decider, &mut self.random, meter, options)?;
            } else if self.passes.probing.is_due(meter) {
                self.simplifier(portfolio).probe()?;
            } else if self.passes.eliminating.is_due(meter) {
                self.simplifier(portfolio).eliminate()?;
            } else if portfolio.is_due(&self.passes, meter, tuning) {
                let parts = self.simplifier(portfolio);
                let Portfolio::Running(link) = portfolio else {
                    *portfolio = Portfolio::None;
                    return Ok(Answer::Unknown);
                };
                link.exchange_clauses(parts)?;
            } else if self.passes.backdoor.is_due(meter) && link.is_none() {
                self.search_backdoor()?;
            } else if let Some(link) = link
                && link.takes_turn(Parts { db, trail, decider, meter })?
            {
                continue;
            } else if !is_assuming {
                decider.decide(trail, meter);
            } else if let Some(refutation) = self.assumer.assume_next(db, trail, meter) {
                return Ok(Answer::Unsatisfiable(refutation));
            }
        }
    }

    pub fn simplifier(&mut self, portfolio: &Portfolio) -> Simplifier<'_> {
        let Search { db, trail, decider, learner, passes, meter, random, options, .. } = self;
        let follows_a_leader = portfolio.follows_a_leader();
        Simplifier { db, trail, decider, learner, passes, meter, random, options, follows_a_leader }
    }

    /// Copies the counters that other parts keep into the statistics.
    pub fn refresh_statistics(&mut self) {
        let statistics = &mut self.meter.statistics;
        statistics.active_variables = self.trail.active_variable_count() as u64;
        statistics.irredundant_clauses = self.db.clauses.irredundant_count();
        statistics.learned_clauses = self.db.clauses.learned_count();
        statistics.lemmas = self.db.proof.lemma_count;
        statistics.hints = self.db.proof.hint_count;
    }

    /// Returns whether the trail holds a model.
    fn try_luck(&mut self) -> OrRefuted<bool> {
        let Search { db, trail, decider, meter, options, .. } = self;
        Ok(trail.assumptions().is_empty()
            && !decider.phases().any_is_forced()
            && meter.run(Technique::Lucky, |meter| try_lucky_phases(db, trail, meter, &options.tuning))?)
    }

    /// A model that it finds is left on the trail.
    fn search_backdoor(&mut self) -> OrRefuted {
        let Search { db, trail, decider, passes, meter, random, options, .. } = self;
        decider.backtrack(trail, 0);
        db.propagate_root(trail, meter)?;
        meter.run(Technique::Backdoor, |meter| passes.backdoor.advance(db, trail, random, meter, &options.tuning))
    }

    fn reduce_learned_clauses(&mut self) -> OrRefuted {
        let Search { db, trail, decider, learner, reduction, meter, options, .. } = self;
        reduction.schedule(meter.conflicts(), &options.tuning);
        let tiers = [learner.tier_limits(false, &options.tuning)[0], learner.tier_limits(true, &options.tuning)[1]];
        meter.run(Technique::Reduce, |meter| {
            reduction.retire_useless_clauses(db, trail, meter, &options.tuning, tiers);
            if db.has_new_units(trail) {
                decider.backtrack(trail, 0);
                return database::clean_root(db, trail, meter);
            }
            database::collect_garbage(db, trail);
            Ok(())
        })
    }
}
