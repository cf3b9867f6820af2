//! The compiled forms, each with its check.

use std::io::Write;

use certsat_engine::{Solver, SolverError, Verdict};
use certsat_logic::compile::{self, Circuit, Goal, Projection};
use certsat_logic::files::KnowledgeBase;
use certsat_logic::{Clause, Error};
use certsat_proof_format::{Formula, Lit, StepBatch};
use num_bigint::BigUint;

use super::cpog::CpogWriter;
use super::entailment::{add_downward_clauses, add_upward_clauses, compile_implied, confirm_implied};
use super::forgetting::forget_hidden;
use super::options::{Options, Outcome, STOPPED, rejected};
use super::preprocessing::{Shown, find_backbone, narrowed, with_units};

/// A decision-DNNF. The check confirms its structure, and refutes that it and `base` differ in either direction.
pub fn compile_ddnnf(base: &KnowledgeBase, options: &Options) -> Outcome<Circuit> {
    compile_onto(base, &Projection::default(), options)
}

/// A decision-DNNF over the `shown` variables, whose models are the assignments to them that extend to one of `base`.
pub fn compile_projection(base: &KnowledgeBase, shown: &[u32], options: &Options) -> Outcome<Circuit> {
    compile_onto(base, &projection_of(base, shown)?, options)
}

pub(super) fn projection_of(base: &KnowledgeBase, shown: &[u32]) -> Outcome<Projection> {
    compile::refuse_too_many(base.clauses().variable_count())?;
    if shown.iter().any(|variable| !(1..=base.variable_count()).contains(variable)) {
        return Err(Error::Unsuitable("the projection has a variable that the formula lacks".to_owned()).into());
    }
    Ok(Projection::onto(shown, base.variable_count()))
}

/// Hides the helpers of named formulas too.
pub(super) fn without_helpers(base: &KnowledgeBase, projection: &Projection) -> Outcome<Projection> {
    compile::refuse_too_many(base.clauses().variable_count())?;
    let is_hidden = |variable| variable > base.variable_count() || projection.hides(variable);
    Ok(Projection::hiding(base.clauses().variable_count(), is_hidden))
}

fn compile_onto(base: &KnowledgeBase, projection: &Projection, options: &Options) -> Outcome<Circuit> {
    let hidden = without_helpers(base, projection)?;
    let forgotten = (!projection.is_whole()).then(|| forget_hidden(base.clauses(), &hidden));
    let circuit = compile_clauses(forgotten.as_ref().unwrap_or(base.clauses()), &hidden, None, options)?;
    Ok(circuit.projected(base.variable_count()))
}

/// A circuit that still has its hidden leaves. Any `proof` gets its certificate.
pub(super) fn compile_clauses(
    formula: &Formula,
    projection: &Projection,
    proof: Option<&mut (dyn Write + Send)>,
    options: &Options,
) -> Outcome<Circuit> {
    let mut writer = proof.map(|out| CpogWriter::new(formula, out));
    let (circuit, lemma) = match find_backbone(formula, writer.as_mut(), options)? {
        Shown::NoModel(lemma) => (Circuit::new(formula.variable_count(), projection.clone()).as_constant(false), lemma),
        Shown::Backbone(units, lemmas) => {
            let is_written = writer.as_mut().map(|writer| writer.adopt(&lemmas)).is_some();
            // cake_scpog finds that the graph implies a tautology only if every path has its variable.
            let bound = Vec::from_iter(formula.clauses().filter(|_| is_written).filter_map(clashing_variable));
            let goal = Goal { formula: &with_units(formula, &units), projection, bound: &bound };
            let mut listener = |circuit: &Circuit, steps: &mut StepBatch| {
                if let Some(writer) = &mut writer {
                    writer.add_nodes(circuit);
                    writer.add_steps(steps);
                }
            };
            let mut compiled = None;
            options.self_check(|| {
                let (circuit, _) = compiled.insert(compile_implied(goal, &mut listener, options)?);
                circuit.check_structure().map_err(rejected)?;
                options.within_limits(|limits| confirm_implied(circuit, &Vec::from_iter(formula.clauses()), limits))
            })?;
            match compiled {
                Some(compiled) => compiled,
                None if is_written => {
                    options.within_limits(|limits| compile::compile_ddnnf(goal, limits, Some(&mut listener)))?
                }
                None => options.within_limits(|limits| compile::compile_ddnnf(goal, limits, None))?,
            }
        }
    };
    if let Some((writer, lemma)) = writer.zip(lemma) {
        writer.finish(circuit.is_consistent(&[]), lemma).map_err(SolverError::Io)?;
    }
    Ok(circuit)
}

fn clashing_variable(clause: &[Lit]) -> Option<u32> {
    let mut sorted = clause.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0] == !pair[1]).map(|pair| pair[0].variable())
}

/// Confirms the circuit's structure, and that each of its models is one of `base`.
fn confirm_sound(base: &KnowledgeBase, circuit: &Circuit, options: &Options) -> Outcome<()> {
    circuit.check_structure().map_err(rejected)?;
    let is_shown = |clause: &[Lit]| clause.iter().all(|literal| literal.variable() <= circuit.variable_count());
    let shown: Vec<&[Lit]> = base.clauses().clauses().filter(|clause| is_shown(clause)).collect();
    options.within_limits(|limits| confirm_implied(circuit, &shown, limits))?;
    if shown.len() < base.clauses().clause_count() {
        let mut counterexample = base.violation(|clause| !is_shown(clause));
        add_downward_clauses(&mut counterexample, circuit);
        options.refute(&counterexample, "it has a model that falsifies a formula")?;
    }
    Ok(())
}

/// Confirms that any circuit is decomposable, deterministic and equivalent to `base`: the kernel confirms that each of
/// its models is one of `base`, and it has as many as a checked [`count`](super::count) finds. A circuit with a
/// projection is held against a checked one of the same projection instead.
pub fn verify(base: &KnowledgeBase, circuit: &Circuit, options: &Options) -> Outcome<()> {
    let [found, wanted] = [circuit.variable_count(), base.variable_count()];
    let mut options = options.clone();
    options.solver.skip_check = false;
    if found != wanted {
        return Err(rejected(format!("it has {found} variables, and the formula has {wanted}")));
    }
    if !circuit.projection().is_whole() {
        let reference = compile_onto(base, circuit.projection(), &options)?;
        confirm_within(circuit, &reference, &options)?;
        return same_count(circuit, &reference.count(&[]));
    }
    confirm_sound(base, circuit, &options)?;
    let reference = compile_clauses(&*narrowed(base.clauses())?, &Projection::default(), None, &options)?;
    same_count(circuit, &reference.count(&[]))
}

/// Confirms the circuit's structure, and that each of its models is one of `reference`.
fn confirm_within(circuit: &Circuit, reference: &Circuit, options: &Options) -> Outcome<()> {
    circuit.check_structure().map_err(rejected)?;
    let mut counterexample = Formula::new();
    add_downward_clauses(&mut counterexample, circuit);
    let after = counterexample.variable_count().max(reference.variable_count());
    for node in 0..=reference.root() {
        add_upward_clauses(&mut counterexample, reference, node, after);
    }
    counterexample.add_clause(&[!reference.literal_for(reference.root(), after)]);
    options.refute(&counterexample, "it has a model that extends to none of the formula")
}

fn same_count(circuit: &Circuit, wanted: &BigUint) -> Outcome<()> {
    match circuit.count(&[]) {
        found if found == *wanted => Ok(()),
        found => Err(rejected(format!("it has {found} models, and the formula has {wanted}"))),
    }
}

/// An equivalent circuit in which all cases of a disjunction have the same variables. `circuit` must be right for
/// `base`, if that is given; without it, the check confirms only the structure and the number of models.
pub fn smooth(circuit: &Circuit, base: Option<&KnowledgeBase>, options: &Options) -> Outcome<Circuit> {
    let smoothed = options.within_limits(|limits| compile::smoothed(circuit, limits))?;
    options.self_check(|| {
        smoothed.check_smoothness().map_err(rejected)?;
        match base {
            Some(_) if !circuit.projection().is_whole() => confirm_within(&smoothed, circuit, options)?,
            Some(base) => confirm_sound(base, &smoothed, options)?,
            None => smoothed.check_structure().map_err(rejected)?,
        }
        same_count(&smoothed, &circuit.count(&[]))
    })?;
    Ok(smoothed)
}

/// The reduced ordered decision diagram, as a circuit. The variables that `order` leaves out follow it in rising order.
/// It is checked like any other by [`verify`], and for its order.
pub fn compile_obdd(base: &KnowledgeBase, order: &[u32], options: &Options) -> Outcome<Circuit> {
    let (circuit, order) = options.within_limits(|limits| compile::compile_obdd(base.source(), order, limits))?;
    options
        .self_check(|| circuit.check_order(&order).map_err(rejected).and_then(|()| verify(base, &circuit, options)))?;
    Ok(circuit)
}

/// The clauses that `base` entails and of which no part would do, shortest first. They are found on a decision
/// diagram, whose size depends on `order`.
pub fn prime_implicates(base: &KnowledgeBase, order: &[u32], options: &Options) -> Outcome<Vec<Clause>> {
    let clauses = options.within_limits(|limits| compile::prime_implicates(base.source(), order, limits))?;
    options.self_check(|| confirm_primes(&clauses, base.clauses(), base.violation(|_| true), options))?;
    Ok(clauses)
}

/// The conjunctions of literals that entail `base` and of which no part would do, shortest first.
pub fn prime_implicants(base: &KnowledgeBase, order: &[u32], options: &Options) -> Outcome<Vec<Clause>> {
    let terms = options.within_limits(|limits| compile::prime_implicants(base.source(), order, limits))?;
    options.self_check(|| {
        let clauses: Vec<Clause> = terms.iter().map(|term| term.iter().map(|&literal| !literal).collect()).collect();
        confirm_primes(&clauses, &base.violation(|_| true), base.clauses().clone(), options)
    })?;
    Ok(terms)
}

/// Confirms that `clauses` are the prime implicates of `function`.
fn confirm_primes(clauses: &[Clause], function: &Formula, mut negation: Formula, options: &Options) -> Outcome<()> {
    let mut solver = Solver::with_options(options.solver.clone());
    solver.add_formula(function)?;
    for clause in clauses {
        match solver.solve_assuming(clause.iter().map(|&literal| !literal))? {
            Verdict::Unsatisfiable => negation.add_clause(clause),
            Verdict::Satisfiable => return Err(rejected("a prime does not follow")),
            Verdict::Unknown => return Err(STOPPED),
        }
    }
    options.refute(&negation, "the primes are not equivalent to the formula")?;
    let are_all = options.within_limits(|limits| compile::are_all_primes(clauses, limits))?;
    are_all.then_some(()).ok_or_else(|| rejected("a prime is missing, or one contains another"))
}

#[cfg(test)]
#[test]
fn each_fault_in_a_list_of_primes_is_noticed() {
    let clause = |numbers: &[i32]| numbers.iter().filter_map(|&number| Lit::from_dimacs(number)).collect::<Clause>();
    let base = KnowledgeBase::from(Formula::from_iter([[1, 2], [-2, 3]].map(|numbers| clause(&numbers).to_vec())));
    let verdict_on = |list: &[&[i32]]| {
        let clauses: Vec<Clause> = list.iter().map(|numbers| clause(numbers)).collect();
        confirm_primes(&clauses, base.clauses(), base.violation(|_| true), &Options::default())
            .map_or_else(|error| error.to_string(), |()| "right".to_owned())
    };
    assert_eq!(verdict_on(&[&[1, 2], &[-2, 3], &[1, 3]]), "right");
    assert!(verdict_on(&[&[1], &[-2, 3]]).contains("does not follow"));
    assert!(verdict_on(&[&[1, 2], &[1, 3]]).contains("not equivalent"));
    assert!(verdict_on(&[&[1, 2], &[-2, 3]]).contains("missing"));
    assert!(verdict_on(&[&[1, 2], &[-2, 3], &[1, 3], &[1, 2, 3]]).contains("contains another"));
}
