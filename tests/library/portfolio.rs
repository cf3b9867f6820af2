//! Threads that share clauses.

use certsat::format::{Encoding, StepBatch};
use certsat::logic::generate;
use certsat::{Answer, Formula, ProofTarget, Solution, SolveOptions, SolverError, Strategy, Technique, solve};
use fastrand::Rng;

use crate::cubes::assert_refutes;
use crate::{all_models, formula_of, random_clause};

/// With every technique at every opportunity, and an exchange after a few steps.
fn eager(seed: u64, threads: usize) -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.search.seed, options.threads, options.strategy) = (seed, threads, Strategy::Portfolio);
    options.search.make_eager();
    options
}

fn with_proof(formula: &Formula, options: &SolveOptions, is_lrat: bool) -> (Solution, Vec<u8>) {
    let mut proof = Vec::new();
    let target = match is_lrat {
        true => ProofTarget::lrat(&mut proof, Encoding::Text),
        false => ProofTarget::drat(&mut proof, Encoding::Binary),
    };
    (solve(formula, options, Some(target)).unwrap(), proof)
}

#[test]
fn a_portfolio_agrees_with_brute_force_and_writes_one_proof() {
    let (mut refuted, mut taken) = (0, 0);
    for seed in 0..56 {
        let (rng, mut options) = (&mut Rng::with_seed(seed), eager(seed, 2 + seed as usize % 7));
        let clauses = Vec::from_iter((0..rng.usize(280..450)).map(|_| random_clause(rng, 16, 5)));
        (options.repeatable, options.skip_check) = (rng.bool(), rng.u8(..5) == 0);
        // Sweeping decides a formula of this size before the threads part.
        if seed % 4 > 0 {
            options.search.disable(Technique::Sweep);
        }
        let (solution, proof) = with_proof(&formula_of(&clauses), &options, rng.bool());
        let is_refuted = solution.answer == Answer::Unsatisfiable;
        assert_eq!(is_refuted, all_models(&clauses, 16).next().is_none(), "seed {seed}");
        assert_eq!(solution.checked, !options.skip_check);
        if is_refuted {
            assert_refutes(&formula_of(&clauses), &proof);
        }
        (refuted, taken) = (refuted + u32::from(is_refuted), taken + u32::from(solution.statistics.taken > 0));
    }
    assert!((10..46).contains(&refuted) && taken > 5, "{refuted} refuted, {taken} with an exchange");
}

#[test]
fn with_every_technique_on_a_portfolio_agrees_with_one_thread() {
    let mut taken = 0;
    for seed in 0..14 {
        let formula = generate::random(110, 480, 3, false, seed).unwrap().formula;
        let (solution, proof) = with_proof(&formula, &eager(seed, 2 + seed as usize % 7), seed % 2 == 0);
        if solve(&formula, &SolveOptions::default(), None).unwrap().answer == Answer::Unsatisfiable {
            assert_refutes(&formula, &proof);
        } else {
            assert!(solution.checked && matches!(solution.answer, Answer::Satisfiable(_)), "seed {seed}");
        }
        taken += u32::from(solution.statistics.taken > 0);
    }
    assert!(taken > 3, "{taken}");
}

#[test]
fn witnesses_and_fresh_variables_of_the_start_and_of_the_members_stay_apart() {
    let mut seen = [0; 2];
    for seed in 0..16 {
        let mut options = eager(seed, 2 + seed as usize % 3);
        let formula = match seed % 2 {
            0 => generate::colouring(26, 135, 4, seed).unwrap().formula,
            _ => generate::pigeonhole(7, 6).unwrap().formula,
        };
        let off =
            [Technique::Counting, Technique::Cardinality, Technique::Simulate, Technique::Colours, Technique::Symmetry];
        off[..4 + seed as usize % 2].iter().for_each(|&technique| options.search.disable(technique));
        let (solution, proof) = with_proof(&formula, &options, seed % 4 < 2);
        if solution.answer == Answer::Unsatisfiable && !solution.members.is_empty() {
            assert_refutes(&formula, &proof);
            let used = [Technique::Symmetry, Technique::Factor].map(|own| solution.statistics.effect(own) > 0);
            seen = [0, 1].map(|index| seen[index] + u32::from(used[index]));
        }
    }
    assert!(seen.iter().all(|&count| count > 1), "{seen:?}");
}

#[test]
fn the_members_share_the_tree_of_a_backdoor() {
    let mut settled = 0;
    for seed in 0..10 {
        let (formula, mut options) = (generate::random(110, 520, 3, false, seed).unwrap().formula, eager(seed, 3));
        options.repeatable = true;
        options.search.set("backdoor_stake", "1000").unwrap();
        let others = Technique::ALL.iter().filter(|&&technique| technique != Technique::Backdoor);
        others.for_each(|&technique| options.search.disable(technique));
        let (solution, proof) = with_proof(&formula, &options, seed % 2 == 0);
        if solution.answer == Answer::Unsatisfiable {
            assert_refutes(&formula, &proof);
            settled +=
                u32::from(solution.statistics.effect(Technique::Backdoor) > 0 && solution.statistics.received > 0);
        }
    }
    assert!(settled > 2, "{settled}");
}

#[test]
fn a_repeatable_run_gives_the_same_model_and_proof() {
    for seed in 0..6 {
        let (formula, mut options) = (generate::random(90, 385, 3, false, seed).unwrap().formula, eager(seed, 4));
        options.repeatable = true;
        let [first, second] = [(); 2].map(|()| with_proof(&formula, &options, true));
        assert!(first.0.answer == second.0.answer && first.1 == second.1, "seed {seed}");
    }
}

#[test]
fn a_member_that_errs_or_panics_ends_the_run_with_an_error() {
    /// The common start is checked on a thread too, but has no such ids.
    fn is_a_members(batch: &StepBatch) -> bool {
        use certsat::format::Step;
        batch
            .steps()
            .any(|step| matches!(step, Step::Add { hints, .. } if hints.iter().any(|own| own.clause().0 >> 62 > 0)))
    }
    let drop_steps = |batch: &mut StepBatch| {
        if is_a_members(batch) {
            *batch = StepBatch::default();
        }
    };
    let formula = generate::random(150, 750, 3, false, 1).unwrap().formula;
    for tamper in [drop_steps, |batch: &mut StepBatch| assert!(!is_a_members(batch), "a planted panic")] {
        for repeatable in [false, true] {
            let mut options = eager(0, 3);
            (options.tamper, options.repeatable) = (Some(tamper), repeatable);
            assert!(matches!(solve(&formula, &options, None), Err(SolverError::SelfCheck(_))));
        }
    }
}

#[test]
fn limits_and_stops_end_a_portfolio() {
    let formula = generate::random(600, 2900, 3, false, 1).unwrap().formula;
    for (limit, repeatable) in [(Some(300), false), (Some(300), true), (None, false), (None, true)] {
        let mut options = eager(0, 3);
        (options.search.conflict_limit, options.repeatable) = (limit, repeatable);
        let deadline = std::time::Instant::now() + std::time::Duration::from_millis(200);
        options.control.set_deadline(limit.is_none().then_some(deadline));
        assert_eq!(solve(&formula, &options, None).unwrap().answer, Answer::Unknown);
    }
}

#[test]
fn a_random_formula_is_split_and_an_encoded_one_is_not() {
    let is_split = |formula: Formula| {
        let mut options = SolveOptions::default();
        (options.threads, options.search.conflict_limit) = (2, Some(20_000));
        solve(&formula, &options, None).unwrap().members.is_empty()
    };
    assert!(is_split(generate::random(60, 1400, 5, false, 1).unwrap().formula));
    assert!(!is_split(generate::colouring(300, 1300, 4, 1).unwrap().formula));
}
