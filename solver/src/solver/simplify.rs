//! The order of the passes: once before the search, and in rounds of probing and of elimination during it.

use fastrand::Rng;

use super::rounds::{Earnings, Passes};
use crate::circuit::{Conclusions, Network, recover_circuit};
use crate::database::{self, Database, OrRefuted};
use crate::decide::Decider;
use crate::learn::Learner;
use crate::literal::{ExternalLit, Var};
use crate::meter::Meter;
use crate::options::Options;
use crate::search::walk_first;
use crate::sharing::Invitation;
use crate::simplify::{eliminate_named, factor, merge_congruent_gates, substitute, subsume};
use crate::structure::{NEEDED_VARIABLES, ParityFinding, count_behind_encodings, count_pigeons, reason_about_parity};
use crate::symmetry::{break_symmetry, looks_symmetric};
use crate::technique::Technique;
use crate::trail::Trail;

/// It borrows the parts of the solver that simplification may change.
pub(super) struct Simplifier<'a> {
    pub db: &'a mut Database,
    pub trail: &'a mut Trail,
    pub decider: &'a mut Decider,
    pub learner: &'a mut Learner,
    pub passes: &'a mut Passes,
    pub meter: &'a mut Meter,
    pub random: &'a mut Rng,
    pub options: &'a Options,
    /// In a portfolio, all threads but one leave the choice of variables to eliminate to that one.
    pub follows_a_leader: bool,
}

impl Simplifier<'_> {
    /// Returns whether the saved phases are a model.
    pub(super) fn preprocess(&mut self) -> OrRefuted<bool> {
        self.clean_root()?;
        self.passes.clauses_at_counting = self.db.clauses.irredundant_count();
        self.count_behind_encodings()?;
        let has_model = self.use_counting_and_symmetry()? || self.simplify_first()?;
        self.passes.backdoor.note_hubs(self.db, &self.options.tuning);
        self.passes.are_scheduled = true;
        self.passes.schedule_probing(self.meter, &self.options.tuning, self.db.clauses.irredundant_count());
        self.passes.schedule_elimination(self.meter, &self.options.tuning, self.db.clauses.irredundant_count());
        self.compact_if_sparse().map(|()| has_model)
    }

    /// Returns whether the saved phases are a model.
    fn simplify_first(&mut self) -> OrRefuted<bool> {
        let earnings = Earnings::minimum(&self.options.tuning);
        if self.use_circuit()? {
            return Ok(true);
        }
        let active_before = self.trail.active_variable_count();
        self.close_congruences()?;
        self.substitute()?;
        if self.use_parity()? || self.trail.assumptions().is_empty() && self.walk_first()? {
            return Ok(true);
        }
        self.find_backbone(earnings)?;
        if self.trail.active_variable_count() < active_before {
            self.count_pigeons(self.options.tuning.counting_ticks / 8, false)?;
        }
        self.sweep(earnings)?;
        self.substitute()?;
        self.factor_if_small(self.options.tuning.factor_initial_ticks).map(|()| false)
    }

    /// Counts again in a later call of an incremental solver, if the formula has doubled since the last time.
    pub(super) fn count_again_if_grown(&mut self) -> OrRefuted {
        if self.db.clauses.irredundant_count() > 2 * self.passes.clauses_at_counting {
            self.clean_root()?;
            self.count_behind_encodings()?;
            self.count_pigeons(self.options.tuning.counting_ticks, self.options.is_enabled(Technique::NearMisses))?;
            self.passes.clauses_at_counting = self.db.clauses.irredundant_count();
        }
        Ok(())
    }

    pub(super) fn probe(&mut self) -> OrRefuted {
        let mut earnings = self.passes.probing.start(self.meter, &self.options.tuning);
        self.clean_root()?;
        self.use_parity()?;
        for _ in 0..2 {
            let active_before = self.trail.active_variable_count();
            self.close_congruences()?;
            self.substitute()?;
            self.find_backbone(earnings)?;
            self.vivify(earnings)?;
            self.sweep(earnings)?;
            self.substitute()?;
            self.find_backbone(earnings)?;
            self.factor_if_small(earnings.budget(self.options.tuning.factor_effort))?;
            if 100 * self.trail.active_variable_count() >= 99 * active_before {
                break;
            }
            // The search has earned nothing since the first turn.
            earnings = Earnings::minimum(&self.options.tuning);
        }
        self.passes.schedule_probing(self.meter, &self.options.tuning, self.db.clauses.irredundant_count());
        self.compact_if_sparse()?;
        self.look_for_backdoor()
    }

    pub(super) fn eliminate(&mut self) -> OrRefuted {
        let earnings = self.passes.eliminating.start(self.meter, &self.options.tuning);
        let has_news = |var| self.db.clauses.changes[var].eliminate && !self.db.statuses[var].removed;
        if !self.follows_a_leader && self.db.clauses.variables().any(has_news) {
            self.clean_root()?;
            let Simplifier { db, trail, meter, options, passes, .. } = self;
            let tuning = &options.tuning;
            let budgets = [tuning.subsume_effort, tuning.eliminate_effort].map(|effort| earnings.budget(effort));
            for _ in 0..tuning.eliminate_rounds {
                meter.run(Technique::Subsume, |meter| subsume(db, trail, meter, tuning, budgets[0]))?;
                let eliminated = meter.run(Technique::Eliminate, |meter| {
                    passes.elimination.eliminate(db, trail, meter, options, budgets[1])
                })?;
                if eliminated == 0 {
                    break;
                }
            }
            passes.elimination.relax_if_complete(db, trail, tuning);
            database::resume_watching(db, trail, meter)?;
            passes.restorations = 0;
            self.decider.phases().forget_lengths();
        }
        self.passes.schedule_elimination(self.meter, &self.options.tuning, self.db.clauses.irredundant_count());
        self.compact_if_sparse()
    }

    /// Eliminates the variables that the leader of the portfolio has eliminated.
    pub(super) fn eliminate_as_advised(&mut self, names: &[ExternalLit]) -> OrRefuted {
        self.clean_root()?;
        let Simplifier { db, trail, meter, options, .. } = self;
        let budget = Earnings::minimum(&options.tuning).budget(options.tuning.subsume_effort);
        meter.run(Technique::Subsume, |meter| subsume(db, trail, meter, &options.tuning, budget))?;
        meter.run(Technique::Eliminate, |meter| eliminate_named(db, trail, meter, options, names))?;
        database::resume_watching(db, trail, meter)?;
        self.decider.phases().forget_lengths();
        self.compact_if_sparse()
    }

    pub(super) fn join_backdoor_search(&mut self, invitation: &Invitation) -> OrRefuted {
        self.clean_root()?;
        self.passes.backdoor.accept(self.db, invitation);
        Ok(())
    }

    /// Counting comes before and after symmetry: it may make that needless, and its near misses would spoil it.
    /// Local search does too, as broken symmetry hides models from it.
    /// Returns whether the saved phases are a model.
    fn use_counting_and_symmetry(&mut self) -> OrRefuted<bool> {
        let ticks = self.options.tuning.counting_ticks;
        // Breaking a symmetry loses models, and an assumption may need just those.
        if self.db.proof.may_add_witness()
            && self.trail.assumptions().is_empty()
            && self.meter.run(Technique::Symmetry, |meter| Ok(looks_symmetric(&self.db.clauses, self.trail, meter)))?
        {
            self.count_pigeons(ticks, false)?;
            if self.walk_first()? {
                self.db.proof.close_witnesses();
                return Ok(true);
            }
            let Simplifier { db, trail, meter, options, .. } = self;
            meter.run(Technique::Symmetry, |meter| break_symmetry(db, trail, meter, options))?;
        }
        self.db.proof.close_witnesses();
        self.count_pigeons(ticks, self.options.is_enabled(Technique::NearMisses)).map(|()| false)
    }
}

/// Each of these methods runs one pass.
impl Simplifier<'_> {
    fn clean_root(&mut self) -> OrRefuted {
        self.decider.backtrack(self.trail, 0);
        database::clean_root(self.db, self.trail, self.meter)
    }

    fn substitute(&mut self) -> OrRefuted {
        let rounds = self.options.tuning.substitute_rounds;
        self.meter.run(Technique::Substitute, |meter| substitute(self.db, self.trail, meter, rounds))
    }

    fn find_backbone(&mut self, earnings: Earnings) -> OrRefuted {
        let Simplifier { db, trail, meter, options, passes, .. } = self;
        let budget = earnings.budget(options.tuning.backbone_effort);
        meter.run(Technique::Backbone, |meter| {
            passes.backbone.find_units(db, trail, meter, options.tuning.backbone_rounds, budget)
        })
    }

    fn vivify(&mut self, earnings: Earnings) -> OrRefuted {
        let Simplifier { db, trail, meter, options, passes, learner, .. } = self;
        let tuning = &options.tuning;
        let tiers = learner.tier_limits(false, &options.tuning);
        let budget = earnings.budget(tuning.vivify_effort);
        meter.run(Technique::Vivify, |meter| passes.vivification.vivify(db, trail, meter, tuning, tiers, budget))
    }

    fn close_congruences(&mut self) -> OrRefuted {
        let Simplifier { db, trail, meter, options, passes, .. } = self;
        passes.congruence_back_off.take_turn(&options.tuning, || {
            meter.run(Technique::Congruence, |meter| merge_congruent_gates(db, trail, meter, &options.tuning))
        })
    }

    fn sweep(&mut self, earnings: Earnings) -> OrRefuted {
        let Simplifier { db, trail, meter, options, passes, random, .. } = self;
        let tuning = &options.tuning;
        let budget = earnings.budget(options.tuning.sweep_effort);
        passes.sweep_back_off.take_turn(tuning, || {
            meter.run(Technique::Sweep, |meter| passes.sweeping.sweep(db, trail, meter, random, tuning, budget))
        })
    }

    /// It knows nothing of assumptions or forced phases. In a portfolio the leader decides for all.
    fn look_for_backdoor(&mut self) -> OrRefuted {
        if !self.trail.assumptions().is_empty() || self.decider.phases().any_is_forced() || self.follows_a_leader {
            return Ok(());
        }
        let Simplifier { db, trail, meter, options, passes, random, .. } = self;
        meter.run(Technique::Backdoor, |meter| {
            database::clean_root(db, trail, meter)?;
            passes.backdoor.look(db, random, meter, options);
            Ok(())
        })
    }

    /// On large formulas, variable addition waits until elimination has had a few turns.
    fn factor_if_small(&mut self, budget: u64) -> OrRefuted {
        let Simplifier { db, trail, meter, options, passes, .. } = self;
        let (known, slack) = (db.clauses.variable_count(), passes.elimination.slack());
        if u64::from(trail.active_variable_count().max(1).ilog10()) <= 3 + passes.eliminating.count().max(1) {
            passes.factor_back_off.take_turn(&options.tuning, || {
                meter.run(Technique::Factor, |meter| factor(db, trail, meter, &options.tuning, slack, budget))?;
                Ok(db.clauses.variable_count() > known)
            })?;
        }
        self.decide_fresh_variables_last(known);
        Ok(())
    }

    /// Returns whether the saved phases are a model.
    fn walk_first(&mut self) -> OrRefuted<bool> {
        let Simplifier { db, trail, decider, meter, options, random, .. } = self;
        meter.run(Technique::Walk, |meter| Ok(walk_first(db, trail, decider, random, meter, &options.tuning)))
    }

    /// Returns whether the saved phases are a model.
    fn use_parity(&mut self) -> OrRefuted<bool> {
        if !self.has_room_for_proofs() {
            return Ok(false);
        }
        let Simplifier { db, trail, meter, options, passes, .. } = self;
        let mut finding = ParityFinding::Nothing;
        passes.parity_back_off.take_turn(&options.tuning, || {
            finding = meter.run(Technique::Parity, |meter| reason_about_parity(db, trail, meter, options))?;
            Ok(finding != ParityFinding::Nothing)
        })?;
        let ParityFinding::Model(model) = finding else { return Ok(false) };
        for literal in model {
            self.decider.phases().save(literal);
        }
        Ok(true)
    }

    /// Yosys joins its gates by asserted equivalences, so a circuit may show only once those are substituted.
    fn find_circuit(&mut self) -> OrRefuted<Option<Network>> {
        let (tuning, active_before) = (&self.options.tuning, self.trail.active_variable_count());
        if !self.options.is_enabled(Technique::Simulate)
            || !(1..=tuning.circuit_clauses).contains(&self.db.clauses.irredundant_count())
        {
            return Ok(None);
        }
        let found = self.meter.run(Technique::Simulate, |meter| Ok(recover_circuit(self.db, meter, tuning, true)))?;
        if found.is_none() {
            self.substitute()?;
        }
        if 10 * self.trail.active_variable_count() >= 9 * active_before {
            return Ok(found);
        }
        self.meter.run(Technique::Simulate, |meter| Ok(recover_circuit(self.db, meter, tuning, false)))
    }

    /// Returns whether the saved phases are a model.
    fn use_circuit(&mut self) -> OrRefuted<bool> {
        let Some(mut conclusions) = self.find_circuit()?.map(Conclusions::about) else { return Ok(false) };
        let has_room_for_proofs = self.has_room_for_proofs();
        let Simplifier { db, trail, meter, options, random, .. } = self;
        let tuning = &options.tuning;
        let model = meter.run(Technique::Simulate, |meter| conclusions.sweep(db, meter, random, tuning))?;
        if has_room_for_proofs {
            meter.run(Technique::Adders, |meter| conclusions.compare_outputs(db, meter, random, tuning))?;
        }
        conclusions.adopt(db, trail, meter)?;
        let model = model.filter(|_| self.trail.assumptions().is_empty());
        for &literal in model.iter().flatten() {
            self.decider.phases().save(literal);
        }
        Ok(model.is_some())
    }

    fn count_behind_encodings(&mut self) -> OrRefuted {
        if !self.has_room_for_proofs() {
            return Ok(());
        }
        let Simplifier { db, trail, meter, options, .. } = self;
        let known = db.clauses.variable_count();
        meter.run(Technique::Cardinality, |meter| count_behind_encodings(db, trail, meter, &options.tuning))?;
        self.decide_fresh_variables_last(known);
        Ok(())
    }

    /// Without `near_misses` it leaves the formula as it is, unless it refutes it.
    fn count_pigeons(&mut self, budget: u64, near_misses: bool) -> OrRefuted {
        if self.has_room_for_proofs() {
            let Simplifier { db, trail, meter, options, .. } = self;
            let known = db.clauses.variable_count();
            meter.run(Technique::Counting, |meter| count_pigeons(db, trail, meter, options, budget, near_misses))?;
            self.decide_fresh_variables_last(known);
        }
        Ok(())
    }

    pub(super) fn compact_if_sparse(&mut self) -> OrRefuted {
        let inactive = self.trail.root_length().saturating_sub(self.trail.assumptions().len()) as u64;
        if 100 * inactive <= self.options.tuning.compact_percent * self.trail.variable_count() as u64 {
            return Ok(());
        }
        let survivors = self.meter.run(Technique::Compact, |meter| {
            self.decider.backtrack(self.trail, 0);
            database::compact_variables(self.db, self.trail, meter).map(Some)
        })?;
        if let Some(survivors) = survivors {
            self.keep_variables(&survivors);
        }
        Ok(())
    }

    /// Tells the heuristics of the variables that the database has gained.
    pub(super) fn make_room_for_variables(&mut self) {
        let count = self.trail.variable_count();
        self.decider.resize(count);
        self.learner.resize(count);
        self.passes.resize(count);
    }

    /// Tells the heuristics of the variables that a compaction has left.
    pub(super) fn keep_variables(&mut self, survivors: &[Var]) {
        self.decider.keep(survivors);
        self.learner.resize(survivors.len());
        self.passes.keep(survivors);
    }

    fn has_room_for_proofs(&self) -> bool {
        self.db.numbering.spare_variables() >= NEEDED_VARIABLES
    }

    /// Deciding a fresh variable early would steer the search away from the formula's own structure.
    fn decide_fresh_variables_last(&mut self, known: usize) {
        if known < self.db.clauses.variable_count() {
            self.make_room_for_variables();
            self.decider.put_last(known as u32..self.db.clauses.variable_count() as u32);
        }
    }
}
