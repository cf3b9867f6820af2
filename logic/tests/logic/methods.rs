//! Every complete method agrees with the truth table, and its evidence passes the checker.

use certsat_checker::check_model;
use certsat_checker::steps::StepChecker;
use certsat_logic::methods::{Evidence, Explanation, Method, Outcome, Propagation, Settings, explain, explain_proof};
use certsat_logic::{Clausal, Error, Theory, generate};
use certsat_proof_format::{Formula, Lit, Step};
use fastrand::Rng;

use crate::{models, random_clauses, random_theory, theory, theory_of};

const GENERAL: [Method; 6] =
    [Method::Resolution, Method::SemanticResolution, Method::Dp, Method::Dpll, Method::Cdcl, Method::Tableau];

/// Whether it found a model; none if it gave up.
fn checked(explanation: &Explanation) -> Option<bool> {
    let formula = &explanation.clausal.formula;
    match &explanation.outcome {
        Outcome::Satisfied(model) => return check_model(formula, model).map(|()| Some(true)).unwrap(),
        Outcome::GaveUp(_) => return None,
        Outcome::Refuted(Evidence::Proof(proof)) => {
            let mut kernel = StepChecker::new(formula).unwrap();
            proof.steps().for_each(|step| {
                if let Step::Add { id, literals, hints } = step {
                    kernel.add(id, literals, hints).unwrap();
                }
            });
            assert!(kernel.tally().refutation.is_some());
        }
        Outcome::Refuted(Evidence::Core(positions)) => {
            let core: Formula = positions.iter().map(|&position| formula.clauses().nth(position).unwrap()).collect();
            assert!(models(&theory_of(&core), core.variable_count()).is_empty());
        }
        Outcome::Refuted(_) => panic!("a method must bring its own evidence"),
    }
    Some(false)
}

fn assert_agree(methods: &[Method], seeds: u64, make: impl Fn(&mut Rng) -> Theory) {
    let mut satisfiable = 0;
    for seed in 0..seeds {
        let (rng, mut settings) = (&mut Rng::with_seed(seed), Settings::default());
        let theory = make(rng);
        let (variables, clausal) = (theory.vocabulary.count(), Clausal::of(&theory));
        let expected = !models(&theory, variables).is_empty();
        satisfiable += u64::from(expected);
        settings.decisions = (0..rng.usize(..4)).map(|_| Lit::new(rng.u32(1..=variables), rng.bool())).collect();
        settings.assignment = (1..=variables).map(|variable| Lit::new(variable, rng.bool())).collect();
        (settings.lookahead, settings.propagation) =
            (rng.bool(), [None, Some(Propagation::Counters), Some(Propagation::Watches)][rng.usize(..3)]);
        for &method in methods {
            let explanation = explain(method, &theory, &clausal, &settings).unwrap();
            assert_eq!(checked(&explanation), Some(expected), "seed {seed}, {method:?}");
            assert!(
                explanation
                    .steps
                    .iter()
                    .enumerate()
                    .all(|(position, step)| step.parents.iter().all(|&parent| parent < position))
            );
            if let Outcome::Refuted(Evidence::Proof(proof)) = &explanation.outcome {
                assert_eq!(
                    checked(&explain_proof(&explanation.clausal, proof, seed % 16 == 0, usize::MAX).unwrap()),
                    Some(false)
                );
            }
        }
    }
    assert!((seeds / 8..seeds * 7 / 8).contains(&satisfiable), "{satisfiable} of {seeds}");
}

#[test]
fn on_formulas() {
    assert_agree(&GENERAL, 200, |rng| random_theory(rng, 4));
}

#[test]
fn on_clauses() {
    assert_agree(&GENERAL[..5], 300, |rng| theory_of(&random_clauses(rng, 8, 44, 2..=5)));
    assert_agree(&GENERAL, 100, |rng| theory_of(&random_clauses(rng, 4, 9, 1..=3)));
}

#[test]
fn on_horn_clauses() {
    assert_agree(&[Method::Horn, Method::Sld], 400, |rng| {
        let signed = |clause: &[Lit]| {
            clause
                .iter()
                .enumerate()
                .map(|(index, &literal)| {
                    Lit::new(literal.variable(), index > 0 || clause.len() > 2 && literal.is_negative())
                })
                .collect::<Vec<_>>()
        };
        theory_of(&random_clauses(rng, 7, 16, 1..=3).clauses().map(signed).collect())
    });
}

#[test]
fn on_binary_clauses() {
    assert_agree(&[Method::TwoSat], 400, |rng| theory_of(&random_clauses(rng, 8, 15, 2..=2)));
}

#[test]
fn on_equations() {
    assert_agree(&[Method::Gauss], 200, |rng| {
        let mut equation = |_| {
            let length = rng.usize(1..4);
            rng.choose_multiple(0..7, length)
                .into_iter()
                .map(|variable| format!("{}v{variable}", ["", "~"][rng.usize(..2)]))
                .collect::<Vec<_>>()
                .join(" xor ")
        };
        theory(&(0..7).map(&mut equation).collect::<Vec<_>>().join("\n"))
    });
}

#[test]
fn local_search_finds_planted_models_and_never_refutes() {
    for (method, noise) in [(Method::Gsat, None), (Method::Gwsat, Some(0.3))] {
        let mut settings = Settings::default();
        (settings.tries, settings.noise) = (Some(10), noise);
        let run = |theory: Theory| checked(&explain(method, &theory, &Clausal::of(&theory), &settings).unwrap());
        assert!(
            (0..10).all(|seed| run(theory_of(&generate::random(20, 70, 3, true, seed).unwrap().formula)) == Some(true))
        );
        assert_eq!([run(theory("a\n~a")), run(theory("false"))], [None, None]);
    }
}

#[test]
fn a_method_for_a_class_names_the_clause_that_is_outside_it() {
    let theory = theory("a\na | b | ~c");
    for method in [Method::Horn, Method::Sld, Method::TwoSat, Method::Gauss] {
        let result = explain(method, &theory, &Clausal::of(&theory), &Settings::default());
        assert!(matches!(result, Err(Error::Unsuitable(message)) if message.contains("clause 2, a | b | ~c,")));
    }
}

#[test]
fn on_exclusive_ors_that_repeat_variables() {
    assert_agree(&[Method::Gauss], 300, |rng| {
        let mut line =
            || Vec::from_iter((0..rng.usize(1..8)).map(|_| ["a", "~b", "c", "d"][rng.usize(..4)])).join(" xor ");
        theory(&[line(), line(), line()].join("\n"))
    });
}
