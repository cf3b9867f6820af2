//! Projected counts and forms, and the certificates of counts.

use std::collections::BTreeSet;

use certsat::format::{Input, Strictness};
use certsat::knowledge::{
    BigRational, CircuitFile, KnowledgeBase, KnowledgeError, ModelCount, Options, Task, check_count,
    compile_projection, count_task, count_with_proof, smooth, verify,
};
use certsat::logic::files::FormulaFile;
use fastrand::Rng;

use crate::{all_models, damaged, formula_of, literals, random_clause, random_options};

const VARIABLES: i32 = 11;

/// A formula, a projection, and the assignments to it that extend to a model.
fn random_projection(rng: &mut Rng) -> (KnowledgeBase, Task, BTreeSet<u32>) {
    let lengths = Vec::from_iter((0..rng.usize(..45)).map(|_| [2, 2, 3, 3, 3, 3, 4][rng.usize(..7)]));
    let clauses = Vec::from_iter(lengths.into_iter().map(|length| random_clause(rng, VARIABLES - 1, length)));
    let (mut formula, mut task) = (formula_of(&clauses), Task::default());
    formula.declare_variables(VARIABLES as u32);
    let mask = if rng.u8(..4) == 0 { u32::MAX } else { rng.u32(..) };
    task.shown = Some((1..=VARIABLES as u32).filter(|variable| mask >> (variable - 1) & 1 == 1).collect());
    (formula.into(), task, all_models(&clauses, VARIABLES).map(|values| values & mask).collect())
}

fn whole(number: i32) -> BigRational {
    BigRational::from_integer(number.into())
}

fn checked(base: &KnowledgeBase, task: &Task, proof: &str) -> Result<ModelCount, KnowledgeError> {
    check_count(base, task, Input::from_bytes("proof", proof.into()).unwrap(), &Options::default())
}

#[test]
fn a_projected_count_is_that_of_the_distinct_restrictions_and_has_a_proof() {
    let (mut skolem_nodes, mut refused) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let ((base, mut task, restrictions), options) = (random_projection(rng), random_options(rng).into());
        let is_weighted = task.shown.iter().any(|shown| shown.contains(&1)) && rng.bool();
        task.weights.extend(is_weighted.then(|| (literals(&[1])[0], whole(3))));
        let weight = |values: &u32| if is_weighted { [-2, 3][*values as usize & 1] } else { 1 };
        let counted = count_task(&base, &task, &options).unwrap();
        assert_eq!(counted.sum, whole(restrictions.iter().map(weight).sum()), "seed {seed}");
        assert_eq!(counted.is_satisfiable, !restrictions.is_empty());

        let mut proof = Vec::new();
        assert_eq!(count_with_proof(&base, &task, &mut proof, &options).unwrap(), counted, "seed {seed}");
        let proof = String::from_utf8(proof).unwrap();
        assert_eq!(checked(&base, &task, &proof).unwrap(), counted, "seed {seed}");
        skolem_nodes += proof.matches(" t ").count();
        for _ in 0..5 {
            match checked(&base, &task, &damaged(&proof, rng)) {
                Ok(count) => assert_eq!(count, counted, "seed {seed}"),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(skolem_nodes > 500 && refused > 1500, "{skolem_nodes} {refused}");
}

#[test]
fn a_projected_form_lists_the_restrictions_and_keeps_its_projection_in_a_file() {
    for seed in 0..120 {
        let ((base, task, restrictions), options) = (random_projection(&mut Rng::with_seed(seed)), Options::default());
        let shown = task.shown.unwrap();
        let circuit = smooth(&compile_projection(&base, &shown, &options).unwrap(), Some(&base), &options).unwrap();
        let mut text = Vec::new();
        circuit.write(&mut text, None).unwrap();
        let circuit = CircuitFile::read("form", &String::from_utf8(text).unwrap()).unwrap().circuit;
        verify(&base, &circuit, &options).unwrap();
        let mut listed = Vec::new();
        for model in circuit.models(&[]) {
            assert!(model.literals().iter().map(|literal| literal.variable()).eq(shown.iter().copied()));
            let true_ones = model.literals().iter().filter(|literal| !literal.is_negative());
            listed.push(true_ones.map(|literal| 1 << (literal.variable() - 1)).sum::<u32>());
        }
        listed.sort_unstable();
        assert_eq!(listed, Vec::from_iter(restrictions), "seed {seed}");
    }
}

#[test]
fn a_projected_form_of_another_formula_is_refused() {
    let base = |clause: &[i32]| KnowledgeBase::from(formula_of(&[clause.to_vec(), vec![-3, 2]]));
    let circuit = compile_projection(&base(&[1, 3]), &[1, 2], &Options::default()).unwrap();
    let refusal = verify(&base(&[-1, 3]), &circuit, &Options::default()).unwrap_err();
    assert!(refusal.to_string().contains("extends to none"), "{refusal}");
}

#[test]
fn a_projection_with_very_many_models_is_counted() {
    let gates = (0..100).flat_map(|at| [vec![3 * at + 1, 3 * at + 3], vec![3 * at + 2, -(3 * at + 3)]]);
    let mut task = Task::default();
    task.shown = Some((1..=300).filter(|variable| variable % 3 > 0).collect());
    assert_eq!(
        count_task(&formula_of(&Vec::from_iter(gates)).into(), &task, &Options::default()).unwrap().sum,
        whole(3).pow(100)
    );
}

#[test]
fn each_rule_of_a_counts_proof_has_a_proof_that_only_it_refuses() {
    const OR: &str = "p cnf 2 1\n1 2 0\n";
    const SHOWN: &str = "p cnf 2 1\nc p show 1 0\n1 2 0\n";
    const GRAPH: &str = "r 4\n2 p 3 -1 2 0\n5 s 4 1 3 3 0\n";
    let with = |rest: &str| format!("{GRAPH}{rest}");
    let cases = [
        (OR, with("8 a 4 0 6 7 2 1 0\n"), "3"),
        (OR, with("8 a 4 0 6 7 2 1 0\nd 1 8 5 4 0\n"), "3"),
        (SHOWN, "r 3\n2 t 3 2 0\n".to_owned(), "2"),
        ("p cnf 1 2\n1 0\n-1 0\n", "r -2\n3 p 2 0\n4 a -2 0 1 2 0\n".to_owned(), "0"),
        (OR, with("8 a 4 0 6 7 2 0\n"), "proof:4: lemma 8, (4), does not follow"),
        (OR, with("8 a 4 0 6 7 2 1 0\nd 1 8 5 0\n"), "does not follow from the rest"),
        (OR, with("8 a 4 0 6 7 2 1 0\nD 9 0\n"), "is not there"),
        (OR, with("8 a 4 0 6 7 2 1 0\nr 4\n"), "a second root"),
        (OR, with("8 a 1073741824 0 0\n9 a 4 0 6 7 2 1 0\n"), "lemma 8"),
        (OR, with(""), "is never derived"),
        (OR, "r 0\n".to_owned(), "the empty clause is never derived"),
        (OR, "2 p 3 0\n".to_owned(), "no `r` line"),
        (OR, "r 3\n2 p 3 0\n".to_owned(), "falsifies the clause (1 2)"),
        (OR, "r 3\n2 s 3 1 2 0\n5 a 3 0 3 4 1 0\n".to_owned(), "not shown to exclude"),
        ("p cnf 2 2\n1 2 0\n-1 -2 0\n", "r 3\n3 s 3 1 2 2 0\n".to_owned(), "not on the formula"),
        ("p cnf 2 2\n1 2 0\n-1 -2 0\n", "r 3\n3 as -1 -2 0 2 0\n4 s 3 1 2 3 0\n".to_owned(), "not on the formula"),
        ("p cnf 2 1\n1 0\n", "r 3\n2 p 3 1 1 0\n5 a 3 0 1 2 0\n".to_owned(), "not decomposable"),
        (OR, "r 2\n2 p 2 0\n".to_owned(), "cannot name a node"),
        (OR, "r 3\n2 p 3 1 2 0\n5 p 3 0\n".to_owned(), "cannot name a node"),
        (OR, "r 3\n2 p 3 3 0\n".to_owned(), "nor a node so far"),
        (OR, "r 3\n2 t 3 2 0\n".to_owned(), "does not leave out"),
        (SHOWN, with("8 a 4 0 6 7 2 1 0\n"), "outside any Skolem node"),
        (SHOWN, "r 3\n2 t 3 -2 0\n".to_owned(), "falsifies the clause (1 2)"),
        (SHOWN, "r 3\n2 t 3 2 -2 0\n".to_owned(), "not decomposable"),
    ];
    for (formula, proof, expected) in cases {
        let input = Input::from_bytes("formula", formula.into()).unwrap();
        let (file, _) = FormulaFile::read(input, Strictness::Normal, Task::COMMENTS).unwrap();
        match checked(&file.base, &Task::of("formula", &file).unwrap(), &proof) {
            Ok(count) => assert_eq!(count.sum.to_string(), expected, "{proof}"),
            Err(KnowledgeError::Rejected(why)) => assert!(expected.len() > 1 && why.contains(expected), "{proof}{why}"),
            Err(other) => panic!("{proof}{other}"),
        }
    }
}
