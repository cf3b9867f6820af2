//! The released interface of `certsat-logic`.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::io::Write;
use std::ops::{Deref, Not};
use std::{error, io};

use certsat_logic::classes::{Equation, Symmetries};
use certsat_logic::compile::{
    Circuit, CircuitFile, CircuitModels, Drawing, Gate, LemmaSink, Limits, MAX_PRIMES, Source, StructureFault, Weights,
};
use certsat_logic::forms::{Conversion, Form, MAX_SIZE, MAX_TABLE_VARIABLES};
use certsat_logic::generate::{Generated, MAX_LITERALS};
use certsat_logic::methods::{
    Edge, Evidence, Explanation, Figure, Flip, MAX_CLAUSES, MAX_STEPS, Method, Node, Outcome, Propagation, Role,
    Settings, Step,
};
use certsat_logic::{
    Clausal, Clause, Connective, Error, Expr, Grade, Kind, Mistake, Notation, Theory, Vocabulary, classes, compile,
    forms, generate, grade, marked_literals, methods,
};
use certsat_proof_format::{ClauseId, Formula, Lit, Model, StepBatch};
use num_bigint::{BigInt, BigUint};

use super::Plain;

fn free_items() {
    let _: fn(&Formula) -> Result<Vec<(Equation, Vec<usize>)>, usize> = classes::equations;
    let _: fn(&Formula) -> Result<Symmetries, Error> = classes::symmetries;
    let _: fn(&Formula) -> Option<usize> = classes::first_not_horn;
    let _: fn(&Formula) -> Option<usize> = classes::first_not_dual_horn;
    let _: fn(&Formula) -> Option<usize> = classes::first_not_binary;
    let _: fn(&Formula) -> Vec<Lit> = classes::pure_literals;
    let _: fn(&Formula, &[Lit]) -> bool = classes::is_autarky;
    let _: fn(&Formula) -> Option<Vec<u32>> = classes::horn_renaming;
    let _: fn(&Formula, u32, Limits<'_>, Option<LemmaSink<'_>>) -> Result<(Circuit, Option<ClauseId>), Error> =
        compile::compile_ddnnf;
    let _: fn(&Formula, &Weights, Limits<'_>) -> Result<Option<BigInt>, Error> = compile::count_models;
    let _: fn(Source<'_>, &[u32], Limits<'_>) -> Result<(Circuit, Vec<u32>), Error> = compile::compile_obdd;
    let _: fn(&Formula, usize, &StepBatch, Limits<'_>) -> Result<Expr, Error> = compile::interpolant;
    let _: usize = MAX_PRIMES;
    let _: fn(&[Clause], Limits<'_>) -> Result<bool, Error> = compile::are_all_primes;
    let _: fn(Source<'_>, &[u32], Limits<'_>) -> Result<Vec<Clause>, Error> = compile::prime_implicants;
    let _: fn(Source<'_>, &[u32], Limits<'_>) -> Result<Vec<Clause>, Error> = compile::prime_implicates;
    let _: u32 = compile::MAX_VARIABLES;
    let _: fn(u32) -> Result<(), Error> = compile::refuse_too_many;
    let _: fn(&Theory) -> Result<Formula, Error> = forms::equivalent_clauses;
    let _: u64 = MAX_SIZE;
    let _: usize = MAX_TABLE_VARIABLES;
    let _: fn(&Expr, &[Lit]) -> Option<bool> = forms::value_in;
    let _: fn(&Theory, Form) -> Result<Conversion, Error> = forms::convert;
    let _: u128 = MAX_LITERALS;
    let _: fn(u32, u32) -> Result<Generated, Error> = generate::pigeonhole;
    let _: fn(u32, u32) -> Result<Generated, Error> = generate::pebbling;
    let _: fn(u32, u32, u32, bool, u64) -> Result<Generated, Error> = generate::random;
    let _: fn(u32, bool, u64) -> Result<Generated, Error> = generate::parity;
    let _: fn(u32, u32, u32, u64) -> Result<Generated, Error> = generate::colouring;
    let _: fn(u32) -> Result<Generated, Error> = generate::queens;
    let _: fn(&Clausal, &Model) -> Result<Explanation, Error> = methods::explain_model;
    let _: fn(&Clausal, &StepBatch, bool) -> Result<Explanation, Error> = methods::explain_proof;
    let _: u32 = methods::MAX_VARIABLES;
    let _: usize = MAX_CLAUSES;
    let _: usize = MAX_STEPS;
    let _: fn(Method, &Theory, &Clausal, &Settings) -> Result<Explanation, Error> = methods::explain;
    let _: fn(&[Lit], &str) -> String = marked_literals;
    let _: fn(&Clausal, &str, &str) -> Result<Grade, Error> = grade;
}

fn call_rows(variables: &[u32]) -> Result<impl Iterator<Item = Vec<Lit>> + Send + Sync, Error> {
    forms::rows(variables)
}

fn call_local_search(
    formula: &Formula,
    start: &Model,
    flips: u64,
    noise: f64,
    seed: u64,
    observe: impl FnMut(Flip),
) -> Option<Model> {
    methods::local_search(formula, start, flips, noise, seed, observe)
}

fn equation_type(it: Equation) {
    let variables: BTreeSet<u32> = it.variables;
    let is_odd: bool = it.is_odd;
    let _ = Equation { variables, is_odd };
    let _: fn(&Equation) -> String = Equation::marked;
}

fn symmetries_type(it: Symmetries) {
    let _: Vec<Vec<Vec<Lit>>> = it.generators;
    let _: Vec<usize> = it.orbit_sizes;
}

fn circuit_type() {
    let _: fn(&Circuit) -> Result<Drawing, Error> = Circuit::drawing;
    let _: fn(&Circuit) -> Result<Drawing, Error> = Circuit::drawing_as_diagram;
    let _: fn(&Circuit) -> usize = Circuit::test_count;
    let _: for<'s> fn(&'s Circuit, &[Lit]) -> CircuitModels<'s> = Circuit::models;
    let _: fn(&Circuit, &[Lit]) -> bool = Circuit::is_consistent;
    let _: fn(&Circuit, &[Lit]) -> bool = Circuit::entails;
    let _: fn(&Circuit, &[Lit]) -> bool = Circuit::is_valid;
    let _: fn(&Circuit, &[Lit]) -> BigUint = Circuit::count;
    let _: fn(&Circuit, &Weights, Limits<'_>) -> Result<BigInt, Error> = Circuit::weighted_count;
    let _: fn(&Circuit, Limits<'_>) -> Result<Circuit, Error> = Circuit::smoothed;
    let _: fn(&Circuit) -> Result<(), StructureFault> = Circuit::check_structure;
    let _: fn(&Circuit) -> Result<(), StructureFault> = Circuit::check_smoothness;
    let _: fn(&Circuit, &[u32]) -> Result<(), StructureFault> = Circuit::check_order;
    let _: fn(bool, u32) -> Circuit = Circuit::constant;
    let _: fn(&Circuit) -> u32 = Circuit::variable_count;
    let _: fn(&Circuit) -> usize = Circuit::node_count;
    let _: fn(&Circuit) -> usize = Circuit::edge_count;
    let _: fn(&Circuit) -> u32 = Circuit::root;
    let _: fn(&Circuit, u32) -> Gate<'_> = Circuit::gate;
    let _: fn(&Circuit, u32, u32) -> Lit = Circuit::literal_for;
    let _: fn(&Circuit) -> usize = Circuit::bytes;
}

fn circuit_gates(this: &Circuit) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator + Send + Sync {
    Circuit::gates(this)
}

fn circuit_write(this: &Circuit, out: impl Write, names: Option<&Vocabulary>) -> io::Result<()> {
    Circuit::write(this, out, names)
}

fn circuit_file_type(it: CircuitFile) {
    let _: Circuit = it.circuit;
    let _: Option<Vocabulary> = it.names;
    let _: bool = it.declares_variables;
    let _: fn(&str) -> bool = CircuitFile::is_recognised;
    let _: fn(&str, &str) -> Result<CircuitFile, Error> = CircuitFile::read;
    let _: fn(&mut CircuitFile, u32) -> Result<(), Error> = CircuitFile::declare_variables;
}

fn drawing_type(it: Drawing) {
    let _: Vec<Step> = it.steps;
    let _: Figure = it.figure;
}

fn gate_type<'a>(it: Gate<'a>) {
    let _: fn(Lit) -> Gate<'a> = Gate::Literal;
    let _: fn(&'a [u32]) -> Gate<'a> = Gate::And;
    let _: fn(&'a [u32]) -> Gate<'a> = Gate::Or;
    let (Gate::Literal(..) | Gate::And(..) | Gate::Or(..)) = it;
    let _: fn(Gate<'a>) -> &'a [u32] = Gate::children;
}

fn structure_fault_type() {
    let _: fn(u32) -> StructureFault = StructureFault::NotDecomposable;
    let _: fn(u32) -> StructureFault = StructureFault::NotDeterministic;
    let _: fn(u32) -> StructureFault = StructureFault::NotSmooth;
    let _: fn(u32) -> StructureFault = StructureFault::NotOrdered;
}

fn lemma_sink_alias<'a>(it: LemmaSink<'a>) -> &'a mut (dyn FnMut(&Circuit, &mut StepBatch) + Send) {
    it
}

fn source_type<'a>(_: Source<'a>) {
    let _: fn(&'a Formula) -> Source<'a> = Source::Clauses;
    let _: fn(&'a Theory) -> Source<'a> = Source::Theory;
}

fn limits_type<'a>(_: Limits<'a>) {
    let _: fn(usize, &'a (dyn Fn() -> bool + Sync)) -> Limits<'a> = Limits::new;
    let _: fn(&Limits<'a>, usize) -> Result<(), Error> = Limits::allow;
}

fn weights_type() {
    let _: fn(&mut Weights, u32, BigInt, BigInt) = Weights::set;
}

fn form_type() {
    let _ = [Form::Nnf, Form::Cnf, Form::Dnf];
    let _ = [Form::FullCnf, Form::FullDnf, Form::Tseitin];
    let _ = [Form::ThreeCnf, Form::Ite, Form::Implication];
    let _ = [Form::Nand, Form::Nor];
    let _: fn(Form) -> bool = Form::is_equivalent;
}

fn conversion_type(it: Conversion) {
    let _: Theory = it.result;
    let _: Vec<(String, Expr)> = it.steps;
}

fn generated_type(it: Generated) {
    let _: Formula = it.formula;
    let _: Vocabulary = it.vocabulary;
}

fn edge_type(it: Edge) {
    let _: usize = it.from;
    let _: usize = it.to;
    let _: String = it.label;
    let _: bool = it.is_special;
}

fn evidence_type() {
    let _: fn(StepBatch) -> Evidence = Evidence::Proof;
    let _: fn(Vec<usize>) -> Evidence = Evidence::Core;
    let _ = [Evidence::Source];
}

fn explanation_type(it: Explanation) {
    let _: Clausal = it.clausal;
    let _: Vec<Step> = it.steps;
    let _: Vec<Figure> = it.figures;
    let _: Outcome = it.outcome;
    let _: fn(&Explanation) -> usize = Explanation::resolutions;
}

fn figure_type(it: Figure) {
    let _: String = it.title;
    let _: Vec<Node> = it.nodes;
    let _: Vec<Edge> = it.edges;
    let _: bool = it.ends_in_its_point;
}

fn node_type(it: Node) {
    let _: String = it.label;
    let _: Role = it.role;
    let _: usize = it.step;
}

fn outcome_type(it: Outcome) {
    let _: fn(Model) -> Outcome = Outcome::Satisfied;
    let _: fn(Evidence) -> Outcome = Outcome::Refuted;
    let _: fn(String) -> Outcome = Outcome::GaveUp;
    let (Outcome::Satisfied(..) | Outcome::Refuted(..) | Outcome::GaveUp(..)) = it;
}

fn role_type() {
    let _ = [Role::Given, Role::Derived, Role::Special];
    let _ = [Role::Failure, Role::Success];
}

fn step_type(it: Step) {
    let _: Option<usize> = it.number;
    let _: usize = it.depth;
    let _: String = it.text;
    let _: String = it.reason;
    let _: Vec<usize> = it.parents;
    let _: Option<u32> = it.pivot;
    let _: Option<usize> = it.figure;
}

fn flip_type(it: Flip) {
    let _: Lit = it.literal;
    let _: bool = it.is_random;
    let _: i64 = it.rank;
    let _: usize = it.false_clauses;
}

fn method_type() {
    let _ = [Method::Resolution, Method::SemanticResolution, Method::Dp];
    let _ = [Method::Dpll, Method::Cdcl, Method::Tableau];
    let _ = [Method::Horn, Method::Sld, Method::TwoSat];
    let _ = [Method::Gauss, Method::Gsat, Method::Gwsat];
}

fn propagation_type() {
    let _ = [Propagation::Counters, Propagation::Watches];
}

fn settings_type(it: Settings) {
    let _: Vec<Lit> = it.decisions;
    let _: Vec<Lit> = it.assignment;
    let _: bool = it.lookahead;
    let _: Option<Propagation> = it.propagation;
    let _: Option<u64> = it.tries;
    let _: Option<u64> = it.flips;
    let _: Option<f64> = it.noise;
    let _: u64 = it.seed;
}

fn clause_type() {
    let _: fn(&[Lit]) -> Clause = Clause::new;
    let _: fn(&Clause) -> bool = Clause::is_tautology;
    let _: fn(&Clause, &Clause) -> bool = Clause::subsumes;
    let _: fn(&Clause, &Clause) -> Vec<Lit> = Clause::clashes;
    let _: fn(&Clause, &Clause, Lit) -> Clause = Clause::resolve;
    let _: fn(&Clause) -> String = Clause::marked;
}

fn clausal_type(it: Clausal) {
    let _: Formula = it.formula;
    let _: Vocabulary = it.vocabulary;
    let _: u32 = it.inputs;
    let _: Vec<Expr> = it.definitions;
    let _: fn(&Vocabulary) -> Clausal = Clausal::new;
    let _: fn(&Theory) -> Clausal = Clausal::of;
    let _: fn(&Theory) -> Clausal = Clausal::by_definitions;
    let _: fn(&mut Clausal, &Expr) = Clausal::assert;
    let _: fn(&mut Clausal, &Expr) -> Lit = Clausal::literal;
}

fn grade_type(it: Grade) {
    let _ = |resolutions: usize, proof: StepBatch| Grade::Refutation { resolutions, proof };
    let _: fn(Mistake) -> Grade = Grade::Wrong;
    let (Grade::Unfinished | Grade::Refutation { .. } | Grade::Wrong(..)) = it;
}

fn mistake_type(it: Mistake) {
    let _: usize = it.line;
    let _: u64 = it.step;
    let _: &'static str = it.kind;
    let _: String = it.message;
}

fn connective_type() {
    let _ = [Connective::Not, Connective::And, Connective::Or];
    let _ = [Connective::Xor, Connective::Nand, Connective::Nor];
    let _ = [Connective::Implies, Connective::Iff, Connective::Ite];
    let _: fn(Connective, &[Option<bool>]) -> Option<bool> = Connective::value;
}

fn expr_type() {
    let _: fn(bool) -> Expr = Expr::constant;
    let _: fn(Lit) -> Expr = Expr::literal;
    let _: fn(&Expr) -> &Kind = Expr::kind;
    let _: fn(&Expr) -> u64 = Expr::size;
    let _: fn(&Expr) -> Option<(Connective, &[Expr])> = Expr::parts;
    let _: fn(&Expr) -> Option<Lit> = Expr::as_literal;
    let _: fn(&Expr) -> Expr = Expr::opposite;
    let _: fn(&Expr) -> Vec<Expr> = Expr::subformulas;
    let _: fn(&Expr) -> Vec<u32> = Expr::variables;
    let _: fn(&Expr) -> String = Expr::marked;
}

fn expr_apply(connective: Connective, operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::apply(connective, operands)
}

fn expr_all(operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::all(operands)
}

fn expr_any(operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::any(operands)
}

fn expr_value(this: &Expr, of_variable: &impl Fn(u32) -> Option<bool>) -> Option<bool> {
    Expr::value(this, of_variable)
}

fn kind_type(it: Kind) {
    let _: fn(bool) -> Kind = Kind::Constant;
    let _: fn(u32) -> Kind = Kind::Variable;
    let _: fn(Connective, Vec<Expr>) -> Kind = Kind::Apply;
    let (Kind::Constant(..) | Kind::Variable(..) | Kind::Apply(..)) = it;
}

fn notation_type() {
    let _ = [Notation::Plain, Notation::Symbols, Notation::Latex];
}

fn theory_type(it: Theory) {
    let _: Vocabulary = it.vocabulary;
    let _: Vec<Expr> = it.formulas;
    let _: usize = Theory::MAX_DEPTH;
    let _: u32 = Theory::MAX_NUMBERED_VARIABLES;
    let _: fn(&mut Theory, &str, &str) -> Result<(), Error> = Theory::read;
    let _: fn(&mut Theory, &str, &str) -> Result<Vec<Expr>, Error> = Theory::parse;
    let _: fn(&mut Theory, &Formula) -> Result<(), Error> = Theory::add_clauses;
    let _: fn(&Theory) -> Expr = Theory::conjunction;
}

fn vocabulary_type() {
    let _: fn(&mut Vocabulary, &str) -> u32 = Vocabulary::declare;
    let _: fn(&Vocabulary, &str) -> Option<u32> = Vocabulary::number;
    let _: fn(&Vocabulary, u32) -> String = Vocabulary::name;
    let _: fn(&Vocabulary) -> u32 = Vocabulary::count;
    let _: fn(&Vocabulary, &str, Notation) -> String = Vocabulary::render;
}

fn error_type() {
    let _: fn(String) -> Error = Error::Syntax;
    let _: fn(String) -> Error = Error::TooLarge;
    let _: fn(String) -> Error = Error::Unsuitable;
    let _ = [Error::Stopped];
}

fn implementations()
where
    Equation: Clone + Debug + Ord + Plain,
    Symmetries: Plain,
    Circuit: Clone + Debug + Eq + Plain,
    CircuitFile: Clone + Debug + Plain,
    CircuitModels<'static>: Iterator<Item = Model> + Plain,
    Drawing: Plain,
    Gate<'static>: Copy + Debug + Eq + Plain,
    StructureFault: Clone + Eq + error::Error + Plain,
    Source<'static>: Copy + Plain,
    Limits<'static>: Send + Sync + Unpin + Copy,
    Weights: Clone + Debug + Default + Plain,
    Form: Copy + Debug + Eq + Plain,
    Conversion: Plain,
    Generated: Default + Plain,
    Edge: Clone + Debug + Plain,
    Evidence: Plain,
    Explanation: Plain,
    Figure: Clone + Debug + Default + Plain,
    Node: Clone + Debug + Plain,
    Outcome: Plain,
    Role: Copy + Debug + Eq + Plain,
    Step: Clone + Debug + Default + Plain,
    Flip: Copy + Debug + Plain,
    Method: Copy + Debug + Eq + Plain,
    Propagation: Copy + Debug + Eq + Plain,
    Settings: Clone + Debug + Default + Plain,
    Clause: Clone + Debug + Default + Ord + Hash + FromIterator<Lit> + Deref<Target = [Lit]> + Plain,
    Clausal: Clone + Debug + Plain,
    Grade: Plain,
    Mistake: Plain,
    Connective: Copy + Debug + Eq + Hash + Plain,
    Expr: Clone + Debug + Eq + Hash + Not<Output = Expr> + Plain,
    Kind: Debug + Eq + Hash + Plain,
    Notation: Copy + Debug + Eq + Plain,
    Theory: Clone + Debug + Default + Plain,
    Vocabulary: Clone + Debug + Default + Plain,
    Error: Clone + Eq + error::Error + Plain,
{
}
