//! The order of the passes: once before the search, and in rounds of probing and of elimination during it.

use super::Solver;
use super::rounds::Earnings;
use crate::clauses::OrRefuted;
use crate::literal::ExternalLit;
use crate::search::walk_first;
use crate::simplify::{eliminate_named, factor, merge_congruent_gates, substitute, subsume};
use crate::structure::{
    NEEDED_VARIABLES, ParityFinding, count_behind_encodings, count_pigeons, evaluate_circuit, reason_about_parity,
};
use crate::symmetry::{break_symmetry, looks_symmetric};
use crate::technique::Technique;

impl Solver {
    /// Returns whether the saved phases are a model.
    pub(super) fn preprocess(&mut self) -> OrRefuted<bool> {
        self.clean_root()?;
        self.passes.clauses_at_counting = self.clauses.irredundant_count();
        self.count_behind_encodings()?;
        let has_model = self.use_counting_and_symmetry()? || self.simplify_first()?;
        self.passes.backdoor.note_hubs(&self.clauses, &self.options.tuning);
        self.passes.are_scheduled = true;
        self.passes.schedule_probing(&self.meter, &self.options.tuning, self.clauses.irredundant_count());
        self.passes.schedule_elimination(&self.meter, &self.options.tuning, self.clauses.irredundant_count());
        self.compact_if_sparse().map(|()| has_model)
    }

    /// Returns whether the saved phases are a model.
    fn simplify_first(&mut self) -> OrRefuted<bool> {
        let earnings = Earnings::minimum(&self.options.tuning);
        self.evaluate_circuit()?;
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

    /// For the later calls of an incremental solver, which breaks no symmetry.
    pub(super) fn count_again_if_grown(&mut self) -> OrRefuted {
        if self.clauses.irredundant_count() > 2 * self.passes.clauses_at_counting {
            self.clean_root()?;
            self.count_behind_encodings()?;
            self.count_pigeons(self.options.tuning.counting_ticks, self.options.is_enabled(Technique::NearMisses))?;
            self.passes.clauses_at_counting = self.clauses.irredundant_count();
        }
        Ok(())
    }

    pub(super) fn probe(&mut self) -> OrRefuted {
        let mut earnings = self.passes.probing.start(&self.meter, &self.options.tuning);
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
        self.passes.schedule_probing(&self.meter, &self.options.tuning, self.clauses.irredundant_count());
        self.compact_if_sparse()?;
        self.look_for_backdoor()
    }

    pub(super) fn eliminate(&mut self) -> OrRefuted {
        let earnings = self.passes.eliminating.start(&self.meter, &self.options.tuning);
        let has_news = |var| self.clauses.news(var).eliminate && !self.clauses.status(var).removed;
        if !self.company.follows_a_leader() && self.clauses.variables().any(has_news) {
            self.clean_root()?;
            let Solver { clauses, trail, meter, options, passes, .. } = self;
            let tuning = &options.tuning;
            let budgets = [tuning.subsume_effort, tuning.eliminate_effort].map(|effort| earnings.budget(effort));
            for _ in 0..tuning.eliminate_rounds {
                meter.run(Technique::Subsume, |meter| subsume(clauses, trail, meter, tuning, budgets[0]))?;
                let eliminated = meter.run(Technique::Eliminate, |meter| {
                    passes.elimination.eliminate(clauses, trail, meter, options, budgets[1])
                })?;
                if eliminated == 0 {
                    break;
                }
            }
            passes.elimination.relax_if_complete(clauses, trail, tuning);
            clauses.resume_watching(trail, meter)?;
            passes.restorations = 0;
            self.decider.phases().forget_lengths();
        }
        self.passes.schedule_elimination(&self.meter, &self.options.tuning, self.clauses.irredundant_count());
        self.compact_if_sparse()
    }

    /// For a member of a portfolio, whose leader has eliminated these variables.
    pub(super) fn eliminate_as_advised(&mut self, names: &[ExternalLit]) -> OrRefuted {
        self.clean_root()?;
        let Solver { clauses, trail, meter, options, .. } = self;
        let budget = Earnings::minimum(&options.tuning).budget(options.tuning.subsume_effort);
        meter.run(Technique::Subsume, |meter| subsume(clauses, trail, meter, &options.tuning, budget))?;
        meter.run(Technique::Eliminate, |meter| eliminate_named(clauses, trail, meter, options, names))?;
        clauses.resume_watching(trail, meter)?;
        self.decider.phases().forget_lengths();
        self.compact_if_sparse()
    }

    /// Counting comes before and after symmetry: it may make that needless, and its near misses would spoil it.
    /// Local search does too, as broken symmetry hides models from it.
    /// Returns whether the saved phases are a model.
    fn use_counting_and_symmetry(&mut self) -> OrRefuted<bool> {
        let ticks = self.options.tuning.counting_ticks;
        // Breaking a symmetry loses models, and an assumption may need just those.
        if self.clauses.may_log_witnesses()
            && self.trail.assumptions().is_empty()
            && self.meter.run(Technique::Symmetry, |meter| Ok(looks_symmetric(&self.clauses, &self.trail, meter)))?
        {
            self.count_pigeons(ticks, false)?;
            if self.walk_first()? {
                self.clauses.close_witnesses();
                return Ok(true);
            }
            let Solver { clauses, trail, meter, options, .. } = self;
            meter.run(Technique::Symmetry, |meter| break_symmetry(clauses, trail, meter, options))?;
        }
        self.clauses.close_witnesses();
        self.count_pigeons(ticks, self.options.is_enabled(Technique::NearMisses)).map(|()| false)
    }
}

/// Each pass, with the parts that it may change.
impl Solver {
    fn clean_root(&mut self) -> OrRefuted {
        self.decider.backtrack(&mut self.trail, 0);
        self.clauses.clean_root(&mut self.trail, &mut self.meter)
    }

    fn substitute(&mut self) -> OrRefuted {
        self.meter.run(Technique::Substitute, |meter| substitute(&mut self.clauses, &mut self.trail, meter))
    }

    fn find_backbone(&mut self, earnings: Earnings) -> OrRefuted {
        let Solver { clauses, trail, meter, options, passes, .. } = self;
        let budget = earnings.budget(options.tuning.backbone_effort);
        meter.run(Technique::Backbone, |meter| passes.backbone.find_units(clauses, trail, meter, budget))
    }

    fn vivify(&mut self, earnings: Earnings) -> OrRefuted {
        let Solver { clauses, trail, meter, options, passes, learner, .. } = self;
        let (tuning, tiers) = (&options.tuning, learner.tier_limits(false));
        let budget = earnings.budget(tuning.vivify_effort);
        meter.run(Technique::Vivify, |meter| passes.vivification.vivify(clauses, trail, meter, tuning, tiers, budget))
    }

    fn close_congruences(&mut self) -> OrRefuted {
        let Solver { clauses, trail, meter, options, passes, .. } = self;
        passes.congruence_back_off.take_turn(&options.tuning, || {
            meter.run(Technique::Congruence, |meter| merge_congruent_gates(clauses, trail, meter, &options.tuning))
        })
    }

    fn sweep(&mut self, earnings: Earnings) -> OrRefuted {
        let Solver { clauses, trail, meter, options, passes, random, .. } = self;
        let (tuning, budget) = (&options.tuning, earnings.budget(options.tuning.sweep_effort));
        passes.sweep_back_off.take_turn(tuning, || {
            meter.run(Technique::Sweep, |meter| passes.sweeping.sweep(clauses, trail, meter, random, tuning, budget))
        })
    }

    /// It knows nothing of assumptions or forced phases. In a portfolio the others would only do as the leader does.
    fn look_for_backdoor(&mut self) -> OrRefuted {
        if !self.trail.assumptions().is_empty()
            || self.decider.phases().any_is_forced()
            || self.company.follows_a_leader()
        {
            return Ok(());
        }
        let Solver { clauses, trail, meter, options, passes, random, .. } = self;
        meter.run(Technique::Backdoor, |meter| {
            clauses.clean_root(trail, meter)?;
            passes.backdoor.look(clauses, random, meter, &options.tuning);
            Ok(())
        })
    }

    /// On large formulas, variable addition waits until elimination has had a few turns.
    fn factor_if_small(&mut self, budget: u64) -> OrRefuted {
        let Solver { clauses, trail, meter, options, passes, .. } = self;
        let (known, slack) = (clauses.variable_count(), passes.elimination.slack());
        if u64::from(trail.active_variable_count().max(1).ilog10()) <= 3 + passes.eliminating.count().max(1) {
            passes.factor_back_off.take_turn(&options.tuning, || {
                meter.run(Technique::Factor, |meter| factor(clauses, trail, meter, &options.tuning, slack, budget))?;
                Ok(clauses.variable_count() > known)
            })?;
        }
        self.decide_fresh_variables_last(known);
        Ok(())
    }

    /// Returns whether the saved phases are a model.
    fn walk_first(&mut self) -> OrRefuted<bool> {
        let Solver { clauses, trail, decider, meter, options, random, .. } = self;
        meter.run(Technique::Walk, |meter| Ok(walk_first(clauses, trail, decider, random, meter, &options.tuning)))
    }

    /// Returns whether the saved phases are a model.
    fn use_parity(&mut self) -> OrRefuted<bool> {
        if !self.has_room_for_proofs() {
            return Ok(false);
        }
        let Solver { clauses, trail, meter, options, passes, .. } = self;
        let mut finding = ParityFinding::Nothing;
        passes.parity_back_off.take_turn(&options.tuning, || {
            finding = meter.run(Technique::Parity, |meter| reason_about_parity(clauses, trail, meter, options))?;
            Ok(finding != ParityFinding::Nothing)
        })?;
        let ParityFinding::Model(model) = finding else { return Ok(false) };
        model.into_iter().for_each(|literal| self.decider.phases().save(literal));
        Ok(true)
    }

    fn evaluate_circuit(&mut self) -> OrRefuted {
        if !self.has_room_for_proofs() {
            return Ok(());
        }
        let Solver { clauses, trail, meter, options, .. } = self;
        meter.run(Technique::Diagrams, |meter| evaluate_circuit(clauses, trail, meter, &options.tuning))
    }

    fn count_behind_encodings(&mut self) -> OrRefuted {
        if !self.has_room_for_proofs() {
            return Ok(());
        }
        let Solver { clauses, trail, meter, options, .. } = self;
        let known = clauses.variable_count();
        meter.run(Technique::Cardinality, |meter| count_behind_encodings(clauses, trail, meter, &options.tuning))?;
        self.decide_fresh_variables_last(known);
        Ok(())
    }

    /// Without `near_misses` it leaves the formula as it is, unless it refutes it.
    fn count_pigeons(&mut self, budget: u64, near_misses: bool) -> OrRefuted {
        if self.has_room_for_proofs() {
            let Solver { clauses, trail, meter, options, .. } = self;
            let known = clauses.variable_count();
            meter
                .run(Technique::Counting, |meter| count_pigeons(clauses, trail, meter, options, budget, near_misses))?;
            self.decide_fresh_variables_last(known);
        }
        Ok(())
    }

    fn has_room_for_proofs(&self) -> bool {
        self.clauses.spare_variables() >= NEEDED_VARIABLES
    }

    /// Deciding a fresh variable early would steer the search away from the formula's own structure.
    fn decide_fresh_variables_last(&mut self, known: usize) {
        if known < self.clauses.variable_count() {
            self.make_room_for_variables();
            self.decider.put_last(known as u32..self.clauses.variable_count() as u32);
        }
    }
}
