//! Compiled forms, counts, interpolants and diagnoses against truth tables.

use std::collections::{BTreeMap, BTreeSet};

use certsat::format::{Input, Step, StepBatch};
use certsat::knowledge::*;
use certsat::logic::compile::{Drawing, Goal, Limits, Source, StructureFault, count_models};
use certsat::logic::{Clause, Connective, Expr, Theory, generate};
use certsat::{Formula, Lit, SolverError, Technique};
use fastrand::Rng;

use crate::{formula_of, holds, literals, random_clause};

const VARIABLES: u32 = 7;

/// Bit `i` of a row is variable `i + 1`.
type Rows = BTreeSet<u32>;

fn random_formula(rng: &mut Rng, variables: std::ops::RangeInclusive<u32>, depth: u32) -> Expr {
    use Connective::*;
    if depth == 0 {
        let literal = Expr::literal(Lit::new(rng.u32(variables), rng.bool()));
        return if rng.u8(..30) == 0 { Expr::constant(rng.bool()) } else { literal };
    }
    let shapes =
        [(Not, 1), (And, 2), (Or, 2), (Or, 3), (Xor, 2), (Nand, 2), (Nor, 2), (Implies, 2), (Iff, 2), (Ite, 3)];
    let (connective, arity) = shapes[rng.usize(..shapes.len())];
    Expr::apply(connective, (0..arity).map(|_| random_formula(rng, variables.clone(), depth - 1)))
}

fn empty_theory() -> Theory {
    let mut theory = Theory::default();
    ["a", "t1", "and", "two \"words\"", "é\\", "x1", "c"]
        .into_iter()
        .for_each(|name| _ = theory.vocabulary.declare(name));
    theory
}

fn rows_of(formulas: &[Expr]) -> Rows {
    let is_model = |row: &u32| {
        formulas.iter().all(|formula| formula.value(&|variable| Some(row >> (variable - 1) & 1 == 1)) == Some(true))
    };
    (0..1 << VARIABLES).filter(is_model).collect()
}

/// Clauses and named formulas by turns. The deep ones among the latter need helper variables.
fn random_base(rng: &mut Rng) -> (KnowledgeBase, Rows) {
    let mut theory = empty_theory();
    if rng.bool() {
        theory.formulas = (0..rng.u32(..3)).map(|index| random_formula(rng, 1..=VARIABLES, 5 - 3 * index)).collect();
        return (theory.clone().into(), rows_of(&theory.formulas));
    }
    let lengths: Vec<usize> = (0..rng.usize(..16)).map(|_| [1, 2, 2, 3, 3, 3, 3, 4, 5][rng.usize(..9)]).collect();
    let mut formula =
        formula_of(&Vec::from_iter(lengths.into_iter().map(|length| random_clause(rng, VARIABLES as i32, length))));
    formula.declare_variables(VARIABLES);
    theory.formulas = formula.clauses().map(|clause| Expr::any(clause.iter().copied().map(Expr::literal))).collect();
    (formula.into(), rows_of(&theory.formulas))
}

fn options(checks: bool) -> Options {
    let mut options = Options::default();
    options.solver.skip_check = !checks;
    options
}

fn listed(circuit: &Circuit, assumptions: &[Lit]) -> Vec<u32> {
    let row = |model: &[Lit]| {
        model.iter().filter(|literal| !literal.is_negative()).map(|literal| 1 << (literal.variable() - 1)).sum()
    };
    let mut rows: Vec<u32> = circuit.models(assumptions).map(|model| row(model.literals())).collect();
    rows.sort_unstable();
    rows
}

fn text_of(circuit: &Circuit, base: &KnowledgeBase) -> String {
    let mut bytes = Vec::new();
    circuit.write(&mut bytes, base.names()).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_form_answers_every_query_like_the_truth_table() {
    let mut with_helpers = 0;
    for seed in 0..200 {
        let (rng, options) = (&mut Rng::with_seed(seed), options(seed % 4 > 0));
        let ((base, rows), mut order) = (random_base(rng), Vec::from_iter(1..=VARIABLES));
        with_helpers += usize::from(base.clauses().variable_count() > VARIABLES);
        rng.shuffle(&mut order);
        let ddnnf = compile_ddnnf(&base, &options).unwrap();
        let smoothed = smooth(&ddnnf, Some(&base), &options).unwrap();
        assert_eq!(smoothed.check_smoothness(), Ok(()));
        assert_eq!(count(&base, &options).unwrap(), rows.len().into(), "seed {seed}");
        for circuit in [ddnnf, smoothed, compile_obdd(&base, &order[..rng.usize(..=7)], &options).unwrap()] {
            let read = CircuitFile::read("test", &text_of(&circuit, &base)).unwrap();
            assert_eq!((&read.circuit, circuit.check_structure()), (&circuit, Ok(())), "seed {seed}");
            assert_eq!(read.names.map(|names| names.name(4)), base.names().map(|names| names.name(4)));
            for length in 0..5 {
                let assumed = random_clause(rng, VARIABLES as i32, length);
                let fits = |row: &u32| assumed.iter().all(|&literal| holds(*row, literal));
                let (wanted, given) = (Vec::from_iter(rows.iter().copied().filter(fits)), literals(&assumed));
                assert_eq!(
                    (listed(&circuit, &given), circuit.count(&given)),
                    (wanted.clone(), wanted.len().into()),
                    "seed {seed}"
                );
                assert_eq!(circuit.is_consistent(&given), !wanted.is_empty());
                assert_eq!(circuit.is_valid(&given), wanted.len() == (0..1 << VARIABLES).filter(fits).count());
                assert_eq!(
                    circuit.entails(&given),
                    rows.iter().all(|&row| assumed.iter().any(|&number| holds(row, number)))
                );
            }
        }
    }
    assert!(with_helpers > 20, "{with_helpers}");
}

#[test]
fn a_diagram_has_one_test_for_each_subfunction() {
    for seed in 0..60 {
        let (base, rows) = random_base(&mut Rng::with_seed(seed));
        let subfunction = |level: u32, prefix: u32| {
            Vec::from_iter((0..1 << (VARIABLES - level)).map(|rest| rows.contains(&(prefix | rest << level))))
        };
        let tables = (0..VARIABLES).flat_map(|level| (0..1 << level).map(move |prefix| subfunction(level, prefix)));
        let tests: BTreeSet<Vec<bool>> =
            tables.filter(|table| table.chunks(2).any(|pair| pair[0] != pair[1])).collect();
        let circuit = compile_obdd(&base, &[], &options(true)).unwrap();
        let figure = Drawing::of_obdd(&circuit).unwrap().figure;
        assert_eq!((circuit.test_count(), figure.edges.len()), (tests.len(), 2 * tests.len()), "seed {seed}");
    }
}

#[test]
fn weighted_counts_are_exact() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let ((base, rows), fraction) =
            (random_base(rng), |above: i32, below: i32| BigRational::new(above.into(), below.into()));
        let weighted = literals(&random_clause(rng, VARIABLES as i32, 8));
        let weights = BTreeMap::from_iter(
            weighted.into_iter().map(|literal| (literal, fraction(rng.i32(-2..9), rng.i32(1..11)))),
        );
        let weight = |literal: Lit| {
            weights.get(&literal).cloned().or(weights.get(&!literal).map(|other| fraction(1, 1) - other))
        };
        let product = |&row: &u32| {
            (1..=VARIABLES)
                .filter_map(|variable| weight(Lit::new(variable, !holds(row, variable as i32))))
                .product::<BigRational>()
        };
        let wanted = (!rows.is_empty()).then(|| rows.iter().map(product).sum::<BigRational>());
        assert_eq!(weighted_count(&base, &weights, &options(seed % 2 == 0)).unwrap(), wanted, "seed {seed}");
    }
}

#[test]
fn primes_are_the_minimal_sets_that_hold() {
    let set = |code: u32| {
        (0..VARIABLES).filter_map(move |variable| {
            [None, Some(1), Some(-1)][(code / 3u32.pow(variable) % 3) as usize].map(|sign| sign * (variable as i32 + 1))
        })
    };
    let sets: Vec<Vec<i32>> = (0..3u32.pow(VARIABLES)).map(|code| set(code).collect()).collect();
    for seed in 0..50 {
        let (base, rows) = random_base(&mut Rng::with_seed(seed));
        let minimal = |is_right: &dyn Fn(&[i32]) -> bool| {
            let is_minimal = |set: &&Vec<i32>| {
                is_right(set) && (0..set.len()).all(|gap| !is_right(&[&set[..gap], &set[gap + 1..]].concat()))
            };
            BTreeSet::from_iter(sets.iter().filter(is_minimal).map(|set| Clause::new(&literals(set))))
        };
        let implicates = minimal(&|clause| rows.iter().all(|&row| clause.iter().any(|&number| holds(row, number))));
        let implicants = minimal(&|term| {
            (0..1 << VARIABLES).all(|row| !term.iter().all(|&number| holds(row, number)) || rows.contains(&row))
        });
        assert_eq!(
            BTreeSet::from_iter(prime_implicates(&base, &[3], &options(true)).unwrap()),
            implicates,
            "seed {seed}"
        );
        assert_eq!(
            BTreeSet::from_iter(prime_implicants(&base, &[], &options(true)).unwrap()),
            implicants,
            "seed {seed}"
        );
    }
}

/// Blocks of clauses near the threshold that share a few variables: components recur, fail, and teach clauses.
fn linked_blocks(rng: &mut Rng) -> Formula {
    let (hubs, size) = (6, rng.i32(9..15));
    let mut clause = |block: i32| {
        let mut clause: Vec<i32> =
            random_clause(rng, size, 3).iter().map(|number| number + number.signum() * (hubs + block * size)).collect();
        clause.splice(..usize::from(rng.u8(..4) == 0), (rng.u8(..3) == 0).then(|| random_clause(rng, hubs, 1)[0]));
        clause
    };
    formula_of(&Vec::from_iter((0..4 * size * 7 / 2).map(|index| clause(index % 4))))
}

#[test]
fn learning_and_a_small_cache_leave_counts_right() {
    for seed in 0..150 {
        let formula = linked_blocks(&mut Rng::with_seed(seed));
        let limits = Limits::new(1 << 30, &|| false);
        let wanted =
            certsat::logic::compile::compile_obdd(Source::Clauses(&formula), &[], limits).unwrap().0.count(&[]);
        let mut cramped = options(false);
        cramped.memory_limit = 48 << 10;
        for options in [options(true), options(false), cramped] {
            assert_eq!(count(&formula.clone().into(), &options).unwrap(), wanted, "seed {seed}");
        }
    }
}

#[test]
fn known_counts() {
    let chain = formula_of(&Vec::from_iter((1..20_000).map(|number| vec![-number, number + 1])));
    let (queens, pigeons) = (generate::queens(10).unwrap().formula, generate::pigeonhole(12, 12).unwrap().formula);
    for (formula, wanted) in [(queens, 724u32), (pigeons, 479_001_600), (chain, 20_001)] {
        assert_eq!(count(&formula.into(), &options(true)).unwrap(), wanted.into());
    }
}

#[test]
fn a_form_with_one_edge_changed_fails_the_check() {
    let mut reasons = BTreeSet::new();
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (base, rows) = random_base(rng);
        let circuit = if seed % 2 == 0 {
            compile_ddnnf(&base, &options(false))
        } else {
            compile_obdd(&base, &[], &options(false))
        };
        let text = text_of(&circuit.unwrap(), &base);
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let inner = (2..lines.len()).filter(|&line| lines[line].starts_with(['A', 'O']));
        let Some(line) = rng.choice(Vec::from_iter(inner)) else { continue };
        lines[line] = format!("{} {}", lines[line].rsplit_once(' ').unwrap().0, rng.usize(..line - 1));
        let changed = CircuitFile::read("test", &(lines.join("\n") + "\n")).unwrap().circuit;
        // Now and then the new edge leads to an equal function.
        let is_right = changed.check_structure().is_ok() && listed(&changed, &[]) == Vec::from_iter(rows);
        match verify(&base, &changed, &options(false)) {
            Ok(()) => assert!(is_right, "seed {seed}"),
            Err(KnowledgeError::Rejected(reason)) if !is_right => reasons.extend(
                ["decomposable", "deterministic", "the clause", "a formula", "models"]
                    .into_iter()
                    .find(|word| reason.contains(word)),
            ),
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
    assert_eq!(reasons.len(), 5, "{reasons:?}");
}

#[test]
fn order_and_smoothness_are_checked() {
    let circuit = compile_obdd(&formula_of(&[vec![1, 2]]).into(), &[], &options(true)).unwrap();
    assert_eq!(circuit.check_order(&[2, 1]), Err(StructureFault::NotOrdered(2)));
    assert_eq!(circuit.check_smoothness(), Err(StructureFault::NotSmooth(2)));
    assert_eq!(Circuit::constant(true, 1).check_smoothness(), Err(StructureFault::NotSmooth(1)));
}

#[test]
fn a_damaged_lemma_of_the_compiler_fails_the_check() {
    let mut options = options(true);
    options.solver.tamper = Some(|batch: &mut StepBatch| {
        for step in std::mem::take(batch).steps() {
            if let Step::Add { id, literals, hints } = step {
                batch.add(id, literals.iter().copied().take(1), hints.iter().copied());
            }
        }
    });
    let outcome = count(&generate::queens(5).unwrap().formula.into(), &options);
    assert!(matches!(outcome, Err(KnowledgeError::Solver(SolverError::SelfCheck(_)))), "{outcome:?}");
}

#[test]
fn interpolants_lie_between_their_formulas() {
    let (names, mut found) = (empty_theory().vocabulary, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let [a, b] = [1..=5, 3..=7]
            .map(|range| Vec::from_iter((0..3).map(|index| random_formula(rng, range.clone(), 2 + index))));
        let (rows_of_a, rows_of_b) = (rows_of(&a), rows_of(&b));
        match interpolate(&names, &a, &b, &options(seed % 2 == 0)).unwrap() {
            Interpolation::Interpolant(between) => {
                let rows = rows_of(std::slice::from_ref(&between));
                assert!(rows.is_superset(&rows_of_a) && rows.is_disjoint(&rows_of_b), "seed {seed}");
                assert!(between.variables().iter().all(|variable| (3..=5).contains(variable)), "seed {seed}");
                found += usize::from(between.size() > 2);
            }
            Interpolation::Consistent(model) => {
                let row = model
                    .literals()
                    .iter()
                    .filter(|literal| !literal.is_negative())
                    .map(|literal| 1 << (literal.variable() - 1))
                    .sum();
                assert!(rows_of_a.contains(&row) && rows_of_b.contains(&row), "seed {seed}");
            }
        }
    }
    assert!(found > 10, "{found}");
}

#[test]
fn diagnoses_are_the_minimal_sets_smallest_first() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let ((base, rows), healthy) = (random_base(rng), [1, -2, 4, 5, -7]);
        let failing: BTreeSet<Vec<i32>> =
            rows.iter().map(|&row| healthy.into_iter().filter(|&number| !holds(row, number)).collect()).collect();
        let is_minimal = |set: &&Vec<i32>| {
            failing.iter().all(|other| other == *set || other.iter().any(|number| !set.contains(number)))
        };
        let mut diagnoses = diagnose(&base, &literals(&healthy), &options(true)).unwrap();
        let mut found: Vec<Vec<Lit>> = diagnoses.by_ref().map(Result::unwrap).collect();
        assert!(found.is_sorted_by_key(Vec::len) && diagnoses.is_exhausted());
        found.sort();
        assert_eq!(
            found,
            Vec::from_iter(BTreeSet::from_iter(failing.iter().filter(is_minimal).map(|set| literals(set)))),
            "seed {seed}"
        );
    }
}

#[test]
fn a_formula_that_is_hard_to_satisfy_keeps_its_count() {
    for seed in 0..4 {
        let (formula, mut options) = (generate::random(150, 640, 3, true, seed).unwrap().formula, options(true));
        // Without these the first model takes a search, and then the backbone is looked for.
        [Technique::Lucky, Technique::Walk].into_iter().for_each(|technique| options.solver.search.disable(technique));
        let goal = Goal { formula: &formula, projection: &Default::default(), bound: &[] };
        let plain = count_models(goal, &Default::default(), Limits::new(1 << 30, &|| false)).unwrap().unwrap();
        let (base, task, mut proof) = (formula.into(), Task::default(), Vec::new());
        assert_eq!(count(&base, &options).unwrap(), *plain.magnitude());
        count_with_proof(&base, &task, &mut proof, &options).unwrap();
        let checked = check_count(&base, &task, Input::from_bytes("proof", proof).unwrap(), &options).unwrap();
        assert_eq!(checked.sum, plain.into());
    }
}

#[test]
fn a_long_clause_and_a_wide_gate_compile_to_linear_size() {
    let (length, mut cramped) = (6000i32, options(true));
    cramped.memory_limit = 48 << 20;
    let (all, rows) = (Vec::from_iter(1..=length), BigUint::from(1u8) << length);
    let mut gate = Vec::from_iter(all.iter().map(|&input| vec![-input, length + 1]));
    gate.push([&all[..], &[-length - 1]].concat());
    for (clauses, wanted) in [
        (vec![all.clone()], &rows - 1u8),
        (vec![all.clone(), all.iter().map(|number| -number).collect()], &rows - 2u8),
        (vec![all.clone(), vec![-7]], (&rows >> 1) - 1u8),
        (gate, rows.clone()),
    ] {
        let base = formula_of(&clauses).into();
        let circuit = compile_ddnnf(&base, &cramped).unwrap();
        assert!(circuit.edge_count() <= 10 * length as usize, "{}", circuit.edge_count());
        assert_eq!((circuit.count(&[]), count(&base, &cramped).unwrap()), (wanted.clone(), wanted));
    }
}

#[test]
fn long_clauses_among_short_ones_keep_their_count() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let mut clauses = Vec::from_iter((0..12).map(|_| random_clause(rng, 8, 3)));
        for first in [1, 4] {
            clauses.push((first..90).map(|number| if rng.bool() { number } else { -number }).collect());
        }
        let base = KnowledgeBase::from(formula_of(&clauses));
        let (diagram, half) =
            (compile_obdd(&base, &[], &options(false)).unwrap(), BigRational::new(1.into(), 2.into()));
        assert_eq!(compile_ddnnf(&base, &options(true)).unwrap().count(&[]), diagram.count(&[]), "seed {seed}");
        let weights = BTreeMap::from([(Lit::new(50, false), half.clone())]);
        let wanted = half * BigRational::from_integer(diagram.count(&[]).into());
        assert_eq!(weighted_count(&base, &weights, &options(false)).unwrap().unwrap_or_default(), wanted);
    }
}

#[test]
fn a_variable_that_is_shared_deep_in_a_large_form_is_found() {
    let form = |last: u32| {
        let links = (1..=3000).map(|number| format!("L {number}\nA 2 {} {}\n", 2 * number - 2, 2 * number - 1));
        let text = format!("nnf 6001 0 4000\nL {last}\n{}", String::from_iter(links));
        CircuitFile::read("test", &text).unwrap().circuit.check_structure()
    };
    assert_eq!([form(3001), form(2999)], [Ok(()), Err(StructureFault::NotDecomposable(2999))]);
}
