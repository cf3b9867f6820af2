//! Splitting, solving on threads, and joining the proofs.

use certsat::checker::cubes::{JoinError, Joiner, formula_under, prove_cover};
use certsat::checker::{self, Conclusion, UnitDeletion};
use certsat::cubes::{solve_and_trim, split};
use certsat::format::{Encoding, Input, ProofFormat};
use certsat::logic::generate;
use certsat::queries::conquer;
use certsat::{Answer, Control, Formula, ProofTarget, SolveOptions, Technique, solve};
use fastrand::Rng;

use crate::{all_models, formula_of, holds, literals, random_clause, random_options};

/// Under both readings of DRAT, with every lemma checked. Text is LRAT, which must suit other checkers too.
/// Gives the number of RAT lemmas.
pub fn assert_refutes(formula: &Formula, proof: &[u8]) -> u64 {
    let counts = [UnitDeletion::Operational, UnitDeletion::Specified].map(|reading| {
        let mut options = checker::Options::default();
        (options.forward, options.unit_deletion, options.threads) = (true, reading, 1);
        let report = checker::check(formula, Input::from_bytes("proof", proof.to_vec()).unwrap(), &options).unwrap();
        assert_eq!((report.conclusion, report.warnings), (Conclusion::Unsatisfiable, Vec::new()));
        report.proof.unwrap().rat_lemmas
    });
    if proof.first().is_some_and(u8::is_ascii_digit) {
        crate::incremental::strict::check_file(formula, proof).unwrap();
    }
    counts[0]
}

#[test]
fn each_assignment_lies_in_exactly_one_cube() {
    let mut full = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let clauses = Vec::from_iter(
            (0..rng.usize(..30))
                .map(|index| random_clause(rng, 10, [3, 4, 2, 5, 3, 1][index % 6 % (1 + seed as usize % 6)])),
        );
        let wanted = rng.usize(1..20);
        let cubes = split(&formula_of(&clauses), &[], wanted, &Control::default());
        let has_row = |row: u32| cubes.iter().filter(|cube| cube.iter().all(|own| holds(row, own.to_dimacs()))).count();
        assert!(cubes.len() <= wanted && (0..1 << 10).all(|row| has_row(row) == 1), "seed {seed}");
        assert!(prove_cover(cubes.iter().rev().map(Vec::as_slice)).is_ok());
        assert!(prove_cover(cubes[1..].iter().map(Vec::as_slice)).is_err_and(|why| why.contains("gap")));
        full += usize::from(cubes.len() == wanted);
    }
    assert!(full > 100, "{full}");
}

#[test]
fn threads_agree_with_brute_force_and_write_one_proof() {
    for seed in 0..60 {
        let (rng, mut options, mut proof) = (&mut Rng::with_seed(seed), SolveOptions::default(), Vec::new());
        let clauses = Vec::from_iter((0..rng.usize(350..650)).map(|_| random_clause(rng, 14, 5)));
        (options.search, options.threads, options.cube_conflicts) =
            (random_options(rng).search, rng.usize(2..4), Some(2));
        let target = match seed % 3 {
            0 => None,
            1 => Some(ProofTarget::lrat(&mut proof, Encoding::Text)),
            _ => Some(ProofTarget::drat(&mut proof, Encoding::Binary)),
        };
        let solution = solve(&formula_of(&clauses), &options, target).unwrap();
        let is_refuted = solution.answer == Answer::Unsatisfiable;
        assert!(solution.checked && is_refuted == all_models(&clauses, 14).next().is_none(), "seed {seed}");
        if is_refuted && seed % 3 > 0 {
            assert_refutes(&formula_of(&clauses), &proof);
        }
    }
}

#[test]
fn a_cube_that_outlasts_its_budget_is_split_again() {
    let (formula, mut options, mut proof) =
        (generate::random(50, 1400, 5, false, 1).unwrap().formula, SolveOptions::default(), Vec::new());
    (options.threads, options.cube_conflicts) = (2, Some(30));
    options.search.disable(Technique::Sweep);
    let solution = solve(&formula, &options, Some(ProofTarget::lrat(&mut proof, Encoding::Binary))).unwrap();
    assert!(solution.cubes > 100, "{}", solution.cubes);
    assert_refutes(&formula, &proof);
}

#[test]
fn fresh_variables_of_different_cubes_stay_apart() {
    let (pigeons, parity) =
        (generate::pigeonhole(9, 8).unwrap().formula, generate::parity(40, false, 1).unwrap().formula);
    for (formula, without) in
        [(&pigeons, Technique::Factor), (&pigeons, Technique::Counting), (&parity, Technique::Sweep)]
    {
        for format in [ProofFormat::Lrat, ProofFormat::Drat] {
            let (mut options, mut proof) = (SolveOptions::default(), Vec::new());
            options.search.disable(without);
            let encoding = if format == ProofFormat::Lrat { Encoding::Text } else { Encoding::Binary };
            let mut joiner = Joiner::new(formula, &mut proof, format, encoding).unwrap();
            for cube in split(formula, &[], 4, &Control::default()) {
                joiner.add(&cube, &solve_and_trim(formula, &cube, &options).unwrap().1.unwrap()).unwrap();
            }
            joiner.finish().unwrap();
            assert!(assert_refutes(formula, &proof) > 0, "{without:?}");
        }
    }
}

#[test]
fn a_rat_step_that_holds_only_under_its_cube_is_not_joined() {
    // With clause 6 deleted, the unit 2 is RAT; the joined proof has to keep that clause for the other cubes.
    let formula = formula_of(&[vec![3, 4, -1], vec![3, -4, -1], vec![-3, 4, -1], vec![-3, -4, -1], vec![-2, 5]]);
    let (cube, proof) = (literals(&[1]), b"6 d 6 0\n7 2 0 0\n8 3 0 7 1 2 3 0\n9 0 1 8 4 5 0\n".to_vec());
    let input = Input::from_bytes("proof", proof).unwrap();
    let (_, trimmed) = checker::trim(&formula_under(&formula, &cube), input, &Default::default()).unwrap();
    let mut joiner = Joiner::new(&formula, Vec::new(), ProofFormat::Lrat, Encoding::Text).unwrap();
    assert!(matches!(joiner.add(&cube, &trimmed), Err(JoinError::Check(_))));
    assert!(joiner.finish().is_err());
}

#[test]
fn limits_and_stops_end_a_run_on_threads() {
    let (formula, mut options) = (generate::random(400, 1800, 3, false, 1).unwrap().formula, SolveOptions::default());
    (options.threads, options.strategy) = (2, certsat::Strategy::Cubes);
    for limit in [Some(0), Some(500), None] {
        options.search.conflict_limit = limit;
        if limit.is_none() {
            options.control.stop();
        }
        assert_eq!(solve(&formula, &options, None).unwrap().answer, Answer::Unknown);
    }
}

#[test]
fn the_cubes_of_any_splitter_give_one_proof_or_an_assignment_that_they_miss() {
    let mut outcomes = [0; 3];
    for seed in 0..300 {
        let (rng, mut options, mut proof) = (&mut Rng::with_seed(seed), SolveOptions::default(), Vec::new());
        let clauses = Vec::from_iter((0..rng.usize(35..70)).map(|_| random_clause(rng, 10, 3)));
        let cubes = Vec::from_iter((0..rng.usize(1..12)).map(|_| random_clause(rng, 3, 2)));
        options.search = random_options(rng).search;
        let (formula, given) = (formula_of(&clauses), Vec::from_iter(cubes.iter().map(|cube| literals(cube))));
        let solution =
            conquer(&formula, &given, &options, Some(ProofTarget::lrat(&mut proof, Encoding::Text))).unwrap();
        let is_covered = |row: u32| cubes.iter().any(|cube| cube.iter().all(|&literal| holds(row, literal)));
        match solution.answer {
            Answer::Satisfiable(_) => outcomes[0] += usize::from(all_models(&clauses, 10).next().is_some()),
            Answer::Unsatisfiable => {
                assert_refutes(&formula, &proof);
                outcomes[1] += 1;
            }
            Answer::Unknown => {
                let gap = solution.uncovered.unwrap();
                let mut rows = (0..8).filter(|&row| gap.iter().all(|own| holds(row, own.to_dimacs())));
                assert!(rows.clone().count() > 0 && !rows.any(is_covered), "seed {seed}");
                assert!(!all_models(&clauses, 10).any(is_covered), "seed {seed}");
                outcomes[2] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 5), "{outcomes:?}");
}
