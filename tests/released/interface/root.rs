//! The released interface of `certsat`.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::io::Write;
use std::ops::RangeBounds;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{error, io};

use certsat::knowledge::{Diagnoses, Interpolation, KnowledgeBase, KnowledgeError};
use certsat::queries::{Candidate, Core, CoreAnswer, MaxSatAnswer, Models};
use certsat::{
    Answer, Control, IntoLiteral, ProofTarget, Solution, SolveError, SolveOptions, Solver, SolverError, SolverOptions,
    Verdict, cubes, knowledge, queries, solve,
};
use certsat_checker::TrimmedProof;
use certsat_checker::cubes::JoinError;
use certsat_logic::compile::Circuit;
use certsat_logic::{Clause, Expr, Theory, Vocabulary};
use certsat_proof_format::{Encoding, Formula, Lit, Model, WeightedFormula};
use certsat_solver::{Statistics, Technique};
use num_bigint::BigUint;
use num_rational::BigRational;

use super::Plain;

fn free_items() {
    let _: fn(&Formula, &[Lit], usize, &Control) -> Vec<Vec<Lit>> = cubes::split;
    let _: fn(&Formula, &[Lit], &SolveOptions) -> Result<(Solution, Option<TrimmedProof>), SolveError> =
        cubes::solve_and_trim;
    let _: fn(&KnowledgeBase, &knowledge::Options) -> Result<Circuit, KnowledgeError> = knowledge::compile_ddnnf;
    let _: fn(&KnowledgeBase, &[u32], &knowledge::Options) -> Result<Circuit, KnowledgeError> = knowledge::compile_obdd;
    let _: fn(&KnowledgeBase, &[u32], &knowledge::Options) -> Result<Vec<Clause>, KnowledgeError> =
        knowledge::prime_implicants;
    let _: fn(&KnowledgeBase, &[u32], &knowledge::Options) -> Result<Vec<Clause>, KnowledgeError> =
        knowledge::prime_implicates;
    let _: fn(&Circuit, Option<&KnowledgeBase>, &knowledge::Options) -> Result<Circuit, KnowledgeError> =
        knowledge::smooth;
    let _: fn(&KnowledgeBase, &Circuit, &knowledge::Options) -> Result<(), KnowledgeError> = knowledge::verify;
    let _: fn(&KnowledgeBase, &knowledge::Options) -> Result<BigUint, KnowledgeError> = knowledge::count;
    let _: fn(
        &KnowledgeBase,
        &BTreeMap<Lit, BigRational>,
        &knowledge::Options,
    ) -> Result<Option<BigRational>, KnowledgeError> = knowledge::weighted_count;
    let _: fn(&KnowledgeBase, &[Lit], &knowledge::Options) -> Result<Diagnoses, KnowledgeError> = knowledge::diagnose;
    let _: fn(&Vocabulary, &[Expr], &[Expr], &knowledge::Options) -> Result<Interpolation, KnowledgeError> =
        knowledge::interpolate;
    let _: fn(&Formula, &SolverOptions) -> Result<CoreAnswer, SolverError> = queries::minimal_core;
    let _: fn(&Formula, &SolverOptions) -> Result<CoreAnswer, SolverError> = queries::unsatisfiable_core;
    let _: fn(&Formula, Option<&[u32]>, &SolverOptions) -> Result<Models, SolverError> = queries::models;
    let _: &dyn IntoLiteral = &OwnIntoLiteral;
    let _: fn(&Formula, &SolveOptions, Option<ProofTarget<'_>>) -> Result<Solution, SolveError> = solve;
}

fn call_maxsat(
    formula: &WeightedFormula,
    options: &SolverOptions,
    improved: impl FnMut(&Candidate),
) -> Result<MaxSatAnswer, SolverError> {
    queries::maxsat(formula, options, improved)
}

fn knowledge_base_type() {
    let _: fn(&KnowledgeBase) -> u32 = KnowledgeBase::variable_count;
    let _: fn(&KnowledgeBase) -> Option<&Vocabulary> = KnowledgeBase::names;
    let _: fn(&KnowledgeBase) -> &Formula = KnowledgeBase::clauses;
}

fn diagnoses_type() {
    let _: fn(&mut Diagnoses, usize) = Diagnoses::set_max_size;
    let _: fn(&Diagnoses) -> bool = Diagnoses::is_exhausted;
}

fn interpolation_type(it: Interpolation) {
    let _: fn(Expr) -> Interpolation = Interpolation::Interpolant;
    let _: fn(Model) -> Interpolation = Interpolation::Consistent;
    let (Interpolation::Interpolant(..) | Interpolation::Consistent(..)) = it;
}

fn options_type(it: knowledge::Options) {
    let _: SolverOptions = it.solver;
    let _: usize = it.memory_limit;
}

fn knowledge_error_type() {
    let _: fn(certsat_logic::Error) -> KnowledgeError = KnowledgeError::Logic;
    let _: fn(SolverError) -> KnowledgeError = KnowledgeError::Solver;
    let _: fn(String) -> KnowledgeError = KnowledgeError::Rejected;
}

fn core_type(it: Core) {
    let _: Vec<usize> = it.positions;
    let _: bool = it.is_minimal;
    let _: TrimmedProof = it.proof;
}

fn core_answer_type(it: CoreAnswer) {
    let _: fn(Model) -> CoreAnswer = CoreAnswer::Satisfiable;
    let _: fn(Core) -> CoreAnswer = CoreAnswer::Unsatisfiable;
    let (CoreAnswer::Unknown | CoreAnswer::Satisfiable(..) | CoreAnswer::Unsatisfiable(..)) = it;
}

fn candidate_type(it: Candidate) {
    let _: Model = it.model;
    let _: u128 = it.cost;
    let _: u128 = it.lower_bound;
    let _: u64 = it.cores;
}

fn max_sat_answer_type(it: MaxSatAnswer) {
    let _: fn(Candidate) -> MaxSatAnswer = MaxSatAnswer::Optimum;
    let _: fn(Candidate) -> MaxSatAnswer = MaxSatAnswer::Satisfiable;
    match it {
        MaxSatAnswer::Unsatisfiable | MaxSatAnswer::Unknown | MaxSatAnswer::Optimum(..) => {}
        MaxSatAnswer::Satisfiable(..) => {}
    }
}

fn models_type() {
    let _: fn(&Models) -> bool = Models::is_exhausted;
}

fn control_type() {
    let _: fn(&Control) = Control::stop;
    let _: fn(&Control) = Control::resume;
    let _: fn(&Control, Option<Instant>) = Control::set_deadline;
    let _: fn(&Control) -> bool = Control::is_stopped;
    let _: fn(&Control) -> Statistics = Control::statistics;
}

struct OwnIntoLiteral;

impl IntoLiteral for OwnIntoLiteral {
    fn into_literal(self) -> Result<Lit, SolverError> {
        unreachable!()
    }
}

fn solver_type() {
    let _: fn() -> Solver = Solver::new;
    let _: fn(SolverOptions) -> Solver = Solver::with_options;
    let _: fn(&mut Solver, &Formula) -> Result<(), SolverError> = Solver::add_formula;
    let _: fn(&mut Solver) -> Result<Lit, SolverError> = Solver::new_variable;
    let _: fn(&Solver) -> u32 = Solver::variable_count;
    let _: fn(&Solver) -> usize = Solver::clause_count;
    let _: fn(&mut Solver) -> Result<Verdict, SolverError> = Solver::solve;
    let _: fn(&Solver) -> Result<Model, SolverError> = Solver::model;
    let _: fn(&Solver) -> Result<Vec<Lit>, SolverError> = Solver::failed_assumptions;
    let _: fn(&mut Solver, Option<u64>) = Solver::set_conflict_limit;
    let _: fn(&mut Solver, Option<Duration>) = Solver::set_time_limit;
    let _: fn(&Solver) -> Arc<Control> = Solver::control;
    let _: fn(&mut Solver, Option<Box<dyn FnMut() -> bool + Send>>) = Solver::set_stop_callback;
    let _: fn(&mut Solver, Option<Box<dyn FnMut(&[Lit]) + Send>>) = Solver::set_lemma_listener;
    let _: fn(&Solver) -> &Statistics = Solver::statistics;
}

fn solver_add_at_most(
    this: &mut Solver,
    literals: impl IntoIterator<Item = impl IntoLiteral>,
    bound: usize,
) -> Result<(), SolverError> {
    Solver::add_at_most(this, literals, bound)
}

fn solver_add_at_least(
    this: &mut Solver,
    literals: impl IntoIterator<Item = impl IntoLiteral>,
    bound: usize,
) -> Result<(), SolverError> {
    Solver::add_at_least(this, literals, bound)
}

fn solver_add_exactly_one(
    this: &mut Solver,
    literals: impl IntoIterator<Item = impl IntoLiteral>,
) -> Result<(), SolverError> {
    Solver::add_exactly_one(this, literals)
}

fn solver_add_weighted_sum(
    this: &mut Solver,
    terms: impl IntoIterator<Item = (i64, impl IntoLiteral)>,
    range: impl RangeBounds<i64>,
) -> Result<(), SolverError> {
    Solver::add_weighted_sum(this, terms, range)
}

fn solver_export(
    this: &Solver,
    formula: impl Write,
    certificate: impl Write + Send,
    encoding: Encoding,
) -> Result<(), SolverError> {
    Solver::export(this, formula, certificate, encoding)
}

fn solver_write_drat(this: &Solver, out: impl Write, encoding: Encoding) -> Result<(), SolverError> {
    Solver::write_drat(this, out, encoding)
}

fn solver_add_clause(this: &mut Solver, clause: impl IntoIterator<Item = impl IntoLiteral>) -> Result<(), SolverError> {
    Solver::add_clause(this, clause)
}

fn solver_solve_assuming<L: IntoLiteral>(
    this: &mut Solver,
    assumptions: impl IntoIterator<Item = L>,
) -> Result<Verdict, SolverError> {
    Solver::solve_assuming::<L>(this, assumptions)
}

fn solver_value(this: &Solver, literal: impl IntoLiteral) -> Result<bool, SolverError> {
    Solver::value(this, literal)
}

fn solver_error_type() {
    let _: fn(i32) -> SolverError = SolverError::InvalidLiteral;
    let _: fn(String) -> SolverError = SolverError::SelfCheck;
    let _: fn(io::Error) -> SolverError = SolverError::Io;
    let _ = [SolverError::TooManyVariables, SolverError::NoModel, SolverError::NoRefutation];
    let _ = [SolverError::NoAnswer, SolverError::ProofNotKept, SolverError::Interrupted];
}

fn solver_options_type(it: SolverOptions) {
    let _: certsat_solver::Options = it.search;
    let _: bool = it.skip_check;
    let _: bool = it.keep_proof;
    let _: Arc<Control> = it.control;
}

fn verdict_type(it: Verdict) {
    let (Verdict::Satisfiable | Verdict::Unsatisfiable | Verdict::Unknown) = it;
}

fn answer_type(it: Answer) {
    let _: fn(Model) -> Answer = Answer::Satisfiable;
    let (Answer::Unsatisfiable | Answer::Unknown | Answer::Satisfiable(..)) = it;
}

fn proof_target_type<'a>(_: ProofTarget<'a>) {
    let _: fn(&'a mut (dyn Write + Send), Encoding) -> ProofTarget<'a> = ProofTarget::drat;
    let _: fn(&'a mut (dyn Write + Send), Encoding) -> ProofTarget<'a> = ProofTarget::lrat;
}

fn solution_type(it: Solution) {
    let _: Answer = it.answer;
    let _: bool = it.checked;
    let _: Statistics = it.statistics;
    let _: Option<u64> = it.proof_bytes;
    let _: Duration = it.search_time;
    let _: Duration = it.check_time;
    let _: Vec<(Technique, Duration)> = it.technique_times;
    let _: usize = it.cubes;
}

fn solve_error_type() {
    let _: fn(String) -> SolveError = SolveError::SelfCheck;
    let _: fn(io::Error) -> SolveError = SolveError::WriteProof;
}

fn solve_options_type(it: SolveOptions) {
    let _: certsat_solver::Options = it.search;
    let _: bool = it.skip_check;
    let _: Arc<Control> = it.control;
    let _: usize = it.threads;
    let _: Option<u64> = it.cube_conflicts;
}

fn reference_into_literal<T: IntoLiteral + Copy>(literal: &T) -> impl IntoLiteral {
    literal
}

fn reexports() {
    let _ = |it: certsat::knowledge::Circuit| -> certsat_logic::compile::Circuit { it };
    let _ = |it: certsat::knowledge::CircuitFile| -> certsat_logic::compile::CircuitFile { it };
    let _ = |it: certsat::knowledge::BigUint| -> num_bigint::BigUint { it };
    let _ = |it: certsat::knowledge::BigRational| -> num_rational::BigRational { it };
    let _ = |it: certsat::checker::Report| -> certsat_checker::Report { it };
    let _ = |it: certsat::logic::Expr| -> certsat_logic::Expr { it };
    let _ = |it: certsat::format::Input| -> certsat_proof_format::Input { it };
    let _ = |it: certsat::Formula| -> certsat_proof_format::Formula { it };
    let _ = |it: certsat::Lit| -> certsat_proof_format::Lit { it };
    let _ = |it: certsat::Model| -> certsat_proof_format::Model { it };
    let _ = |it: certsat::SearchOptions| -> certsat_solver::Options { it };
    let _ = |it: certsat::Preset| -> certsat_solver::Preset { it };
    let _ = |it: certsat::Statistics| -> certsat_solver::Statistics { it };
    let _ = |it: certsat::Technique| -> certsat_solver::Technique { it };
}

fn implementations()
where
    KnowledgeBase: Clone + Debug + From<Formula> + From<Theory> + Plain,
    Diagnoses: Send + Unpin + Iterator<Item = Result<Vec<Lit>, KnowledgeError>>,
    Interpolation: Clone + Debug + Eq + Plain,
    knowledge::Options: Clone + Debug + Default + From<SolverOptions> + Plain,
    KnowledgeError: Send + Sync + Unpin + error::Error + From<certsat_logic::Error> + From<SolverError>,
    Core: Plain,
    CoreAnswer: Plain,
    Candidate: Clone + Debug + Eq + Plain,
    MaxSatAnswer: Clone + Debug + Eq + Plain,
    Models: Send + Unpin + Iterator<Item = Result<Model, SolverError>>,
    Control: Debug + Default + Plain,
    Lit: IntoLiteral,
    i32: IntoLiteral,
    Solver: Send + Unpin + Default,
    SolverError: Send + Sync + Unpin + error::Error + From<io::Error> + From<SolveError>,
    SolverOptions: Clone + Debug + Default + Plain,
    Verdict: Copy + Debug + Eq + Plain,
    Answer: Clone + Debug + Eq + Plain,
    ProofTarget<'static>: Send + Unpin,
    Solution: Clone + Debug + Plain,
    SolveError: Send + Sync + Unpin + From<JoinError> + error::Error,
    SolveOptions: Clone + Debug + Default + Plain,
{
}
