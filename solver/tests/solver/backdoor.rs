//! Trying all inputs of a multiplier, which the solver must find worthwhile by itself.

use certsat_solver::{Options, Technique};
use fastrand::Rng;

use crate::formulas::factors_of;
use crate::harness::{eager, solve_checked};

#[test]
fn a_prime_is_refuted_with_the_default_settings() {
    const PRIME: u64 = 4_294_967_311;
    let checked = solve_checked(&factors_of(PRIME, 17, &mut Rng::with_seed(0)), &Options::default());
    assert_eq!((checked.is_satisfiable, checked.statistics.effect(Technique::Backdoor)), (false, 1));
}

#[test]
fn factors_that_it_finds_become_the_model() {
    let mut found = 0;
    for (seed, product) in (0..).zip([1009 * 1013, 757 * 997, 883 * 919, 1019 * 1021, 641 * 977, 811 * 953]) {
        let mut options = eager(seed);
        options.disable(Technique::Matrix);
        let checked = solve_checked(&factors_of(product, 10, &mut Rng::with_seed(seed)), &options);
        assert!(checked.is_satisfiable, "{product}");
        found += checked.statistics.effect(Technique::Backdoor);
    }
    assert!(found >= 3, "it found only {found}");
}
