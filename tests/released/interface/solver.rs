//! The released interface of `certsat-solver`.

use std::fmt::Debug;
use std::hash::Hash;

use certsat_proof_format::{ClauseId, Formula, Lit, Model, StepBatch};
use certsat_solver::{
    Answer, Monitor, Options, Preset, ProofDetail, ProofSink, Refutation, Solver, Statistics, Technique, split,
};

use super::Plain;

fn free_items() {
    let _: &dyn ProofSink = &OwnProofSink;
    let _: &dyn Monitor = &OwnMonitor;
}

fn call_split(formula: &Formula, cube: &[Lit], count: usize, should_stop: impl FnMut() -> bool) -> Vec<Vec<Lit>> {
    split(formula, cube, count, should_stop)
}

fn options_type(it: Options) {
    let _: u64 = it.seed;
    let _: Option<u64> = it.conflict_limit;
    let _: bool = it.resolution_only;
    let _: Preset = it.preset;
    let _: bool = it.incremental;
    let _: fn(&mut Options, Technique) = Options::disable;
    let _: fn(&Options, Technique) -> bool = Options::is_enabled;
}

fn preset_type() {
    let _ = [Preset::Balanced, Preset::Satisfiable, Preset::Unsatisfiable];
}

fn proof_detail_type(it: ProofDetail) {
    let hints: bool = it.hints;
    let deleted_literals: bool = it.deleted_literals;
    let _ = ProofDetail { hints, deleted_literals };
}

struct OwnProofSink;

impl ProofSink for OwnProofSink {
    fn detail(&self) -> ProofDetail {
        unreachable!()
    }

    fn accept(&mut self, _: &mut StepBatch) {
        unreachable!()
    }
}

fn answer_type(it: Answer) {
    let _: fn(Model) -> Answer = Answer::Satisfiable;
    let _: fn(Refutation) -> Answer = Answer::Unsatisfiable;
    let (Answer::Unknown | Answer::Satisfiable(..) | Answer::Unsatisfiable(..)) = it;
}

struct OwnMonitor;

impl Monitor for OwnMonitor {
    fn should_stop(&mut self, _: &Statistics) -> bool {
        unreachable!()
    }
}

struct OverridingMonitor;

impl Monitor for OverridingMonitor {
    fn should_stop(&mut self, _: &Statistics) -> bool {
        unreachable!()
    }

    fn switch_to(&mut self, _: Option<Technique>) {
        unreachable!()
    }
}

fn refutation_type(it: Refutation) {
    let _: Vec<Lit> = it.failed_assumptions;
    let _: Option<ClauseId> = it.lemma;
}

fn solver_type() {
    let _: fn(&mut Solver, &Formula) -> ClauseId = Solver::add_formula;
    let _: u32 = Solver::MAX_INCREMENTAL_VARIABLE;
    let _: fn(Options) -> Solver = Solver::new;
    let _: fn(Options, Box<dyn ProofSink>) -> Solver = Solver::with_proof;
    let _: fn(&mut Solver, Box<dyn Monitor>) = Solver::set_monitor;
    let _: fn(&mut Solver, Option<u64>) = Solver::set_conflict_limit;
    let _: fn(&Solver) -> ClauseId = Solver::next_clause_id;
    let _: fn(&Solver) -> &Statistics = Solver::statistics;
    let _: fn(&mut Solver) -> Answer = Solver::solve;
    let _: fn(&mut Solver, &[Lit]) -> Answer = Solver::solve_assuming;
}

fn statistics_type(it: Statistics) {
    let _: u64 = it.conflicts;
    let _: u64 = it.decisions;
    let _: u64 = it.propagations;
    let _: u64 = it.restarts;
    let _: u64 = it.ticks;
    let _: u64 = it.active_variables;
    let _: u64 = it.irredundant_clauses;
    let _: u64 = it.learned_clauses;
    let _: u64 = it.lemmas;
    let _: u64 = it.hints;
    let _: fn(&Statistics, Technique) -> u64 = Statistics::runs;
    let _: fn(&Statistics, Technique) -> u64 = Statistics::effect;
    let _: fn(&Statistics, Technique) -> u64 = Statistics::ticks_of;
    let _: fn(&mut Statistics, &Statistics) = Statistics::absorb;
}

fn technique_type() {
    let _ = [Technique::Lucky, Technique::Shrink, Technique::Strengthen];
    let _ = [Technique::Chronological, Technique::Reduce, Technique::Rephase];
    let _ = [Technique::Walk, Technique::Reorder, Technique::Compact];
    let _ = [Technique::Subsume, Technique::Eliminate, Technique::Definitions];
    let _ = [Technique::Vivify, Technique::Substitute, Technique::Backbone];
    let _ = [Technique::Transitive, Technique::Congruence, Technique::Sweep];
    let _ = [Technique::Factor, Technique::Counting, Technique::NearMisses];
    let _ = [Technique::Parity, Technique::Colours];
    let _: &[Technique] = Technique::ALL;
    let _: fn(Technique) -> &'static str = Technique::name;
    let _: fn(Technique) -> &'static str = Technique::effect_unit;
}

fn implementations()
where
    Options: Clone + Debug + Default + Plain,
    Preset: Copy + Debug + Default + Eq + Plain,
    ProofDetail: Copy + Debug + Default + Eq + Plain,
    dyn ProofSink: Send,
    Answer: Clone + Debug + Eq + Plain,
    dyn Monitor: Send,
    Refutation: Clone + Debug + Eq + Plain,
    Solver: Send + Unpin,
    Statistics: Clone + Debug + Default + Plain,
    Technique: Copy + Debug + Eq + Hash + Plain,
{
}
