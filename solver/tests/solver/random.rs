//! Random formulas under random options.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use certsat_proof_format::{Formula, Lit};
use certsat_solver::{Answer, Monitor, Options, Solver, Statistics};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::formulas::{SHAPES, miter, pigeons};
use crate::harness::{brute_force, random_options, solve_checked};

const VARIABLES: u32 = 9;

fn clauses() -> impl Strategy<Value = Vec<Vec<Lit>>> {
    let literal = (1..=VARIABLES, any::<bool>()).prop_map(|(variable, negative)| Lit::new(variable, negative));
    let length = prop_oneof![1 => 0..2usize, 10 => Just(2), 60 => 3..6usize];
    prop::collection::vec(length.prop_flat_map(move |length| prop::collection::vec(literal.clone(), length)), 0..90)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn small_formulas_agree_with_brute_force(clauses in clauses(), seed: u64) {
        let formula: Formula = clauses.iter().collect();
        let checked = solve_checked(&formula, &random_options(&mut Rng::with_seed(seed)));
        prop_assert_eq!(checked.is_satisfiable, brute_force(&clauses, VARIABLES));
        checked.assert_valid_as_drat(&formula);
    }

    #[test]
    fn sparse_variable_numbers_change_nothing(clauses in clauses(), seed: u64) {
        let spread = |literal: &Lit| Lit::new(Lit::MAX_VARIABLE - (literal.variable() - 1) * 200_000_000, literal.is_negative());
        let formula: Formula = clauses.iter().map(|clause| clause.iter().map(spread).collect::<Vec<_>>()).collect();
        let checked = solve_checked(&formula, &random_options(&mut Rng::with_seed(seed)));
        prop_assert_eq!(checked.is_satisfiable, brute_force(&clauses, VARIABLES));
    }
}

fn check_shapes(seeds: impl Iterator<Item = u64>) {
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let (formula, options) = (SHAPES[seed as usize % SHAPES.len()](&mut rng), random_options(&mut rng));
        let outcome = std::panic::catch_unwind(|| {
            let checked = solve_checked(&formula, &options);
            if seed % 3 == 0 {
                checked.assert_valid_as_drat(&formula);
            }
        });
        assert!(outcome.is_ok(), "seed {seed}");
    }
}

#[test]
fn structured_formulas_under_random_options() {
    check_shapes(0..600);
}

#[test]
#[ignore = "takes minutes; run it after changing a technique"]
fn a_hundred_thousand_formulas() {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let next = AtomicU64::new(600);
    let seeds = || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&seed| seed < 100_600);
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(|| check_shapes(seeds()))));
}

#[test]
fn logging_a_proof_does_not_change_the_run() {
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let (formula, options) = (SHAPES[seed as usize % SHAPES.len()](&mut rng), random_options(&mut rng));
        let mut silent = Solver::new(options.clone());
        silent.add_formula(&formula);
        silent.solve();
        let (with, without) = (solve_checked(&formula, &options).statistics, silent.statistics());
        assert_eq!((with.conflicts, with.ticks), (without.conflicts, without.ticks), "seed {seed}");
    }
}

#[test]
fn the_conflict_limit_holds_for_each_call() {
    let formula = (0..)
        .map(|seed| pigeons(&mut Rng::with_seed(seed)))
        .find(|formula| solve_checked(formula, &Options::default()).statistics.conflicts > 50);
    let mut options = Options::default();
    options.conflict_limit = Some(10);
    let mut solver = Solver::new(options);
    solver.add_formula(&formula.unwrap());
    for call in 1..3 {
        assert_eq!(solver.solve(), Answer::Unknown);
        assert!((10 * call..20 * call).contains(&solver.statistics().conflicts));
    }
}

struct StopEveryOtherTime(bool);

impl Monitor for StopEveryOtherTime {
    fn should_stop(&mut self, _: &Statistics) -> bool {
        self.0 = !self.0;
        !self.0
    }
}

#[test]
fn a_stopped_search_can_be_resumed() {
    let mut interruptions = 0;
    for seed in 0..40 {
        let formula = miter(&mut Rng::with_seed(seed));
        let mut solver = Solver::new(crate::harness::eager(seed));
        solver.set_monitor(Box::new(StopEveryOtherTime(false)));
        solver.add_formula(&formula);
        let answer = std::iter::repeat_with(|| solver.solve())
            .inspect(|answer| interruptions += usize::from(*answer == Answer::Unknown))
            .find(|answer| *answer != Answer::Unknown);
        assert_eq!(
            matches!(answer, Some(Answer::Satisfiable(_))),
            solve_checked(&formula, &Options::default()).is_satisfiable
        );
    }
    assert!(interruptions > 0);
}
