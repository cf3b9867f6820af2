//! Each technique, made to run at every opportunity on formulas shaped to trigger it: first with the other simplifiers
//! off, so that they cannot do its work, and then among them.

use certsat_solver::Technique::{self, *};
use fastrand::Rng;

use crate::formulas::{self, Shape};
use crate::harness::{eager, solve_checked};

const SEEDS: u64 = 18;

fn exercise(technique: Technique, companions: &[Technique], shapes: &[Shape]) {
    let mut fired = 0;
    for seed in 0..SEEDS {
        let formula = shapes[seed as usize % shapes.len()](&mut Rng::with_seed(seed));
        let mut alone = eager(seed);
        let others = Technique::ALL
            .iter()
            .filter(|&other| *other != technique && *other != Reduce && !companions.contains(other));
        others.for_each(|&other| alone.disable(other));
        let checked = solve_checked(&formula, &alone);
        checked.assert_valid_as_drat(&formula);
        fired += u64::from(checked.statistics.effect(technique) > 0);
        assert!(
            checked.rat_lemmas == 0
                || [Factor, Counting, NearMisses, Parity, Colours, Cardinality, Symmetry, Adders, Matrix]
                    .contains(&technique)
        );

        let mut without = eager(seed);
        assert_eq!(solve_checked(&formula, &without).is_satisfiable, checked.is_satisfiable);
        without.disable(technique);
        assert_eq!(solve_checked(&formula, &without).statistics.effect(technique), 0, "it is switched off");
    }
    assert!(3 * fired >= SEEDS, "{technique:?} had an effect on only {fired} of {SEEDS} formulas");
}

macro_rules! exercises {
    ($($name:ident: $technique:ident with [$($companion:ident),*] on [$($shape:ident),*];)*) => {
        $(#[test]
        fn $name() {
            exercise($technique, &[$($companion),*], &[$(formulas::$shape),*]);
        })*

        #[test]
        fn every_technique_has_a_test() {
            assert_eq!([$($technique),*], Technique::ALL);
        }
    };
}

exercises! {
    lucky_phases: Lucky with [] on [easy, easy, implications];
    shrinking: Shrink with [] on [three_sat, miter, pigeons];
    on_the_fly_strengthening: Strengthen with [] on [three_sat, miter, parities];
    chronological_backtracking: Chronological with [Shrink, Strengthen] on [three_sat, miter, colouring];
    reduction: Reduce with [] on [three_sat, miter];
    rephasing: Rephase with [] on [three_sat, miter];
    local_search: Walk with [Rephase] on [three_sat, colouring];
    compaction: Compact with [Eliminate] on [miter, circuit];
    subsumption: Subsume with [] on [mixed_lengths, miter];
    elimination: Eliminate with [] on [miter, circuit, parities, pigeons];
    definitions: Definitions with [Eliminate] on [miter, circuit];
    vivification: Vivify with [] on [miter, three_sat, colouring];
    substitution: Substitute with [] on [implications, miter, parities];
    backbones: Backbone with [] on [implications];
    congruence_closure: Congruence with [Substitute] on [miter, circuit];
    sweeping: Sweep with [Substitute] on [miter, circuit, parities];
    simulation: Simulate with [Substitute] on [miter, circuit, small_arithmetic];
    variable_addition: Factor with [] on [pigeons, colouring];
    counting: Counting with [] on [pigeons, stations, chessboard];
    near_misses: NearMisses with [Counting] on [stations, stations, colouring];
    gaussian_elimination: Parity with [] on [parities, parities_among_clauses];
    colour_fixing: Colours with [Symmetry] on [colouring];
    encoded_cardinality: Cardinality with [] on [uneven_holes, small_partition];
    symmetry_breaking: Symmetry with [] on [colouring, pigeons];
    adder_networks: Adders with [Simulate] on [small_arithmetic, small_arithmetic, small_counter_miter];
    backdoors: Backdoor with [] on [factoring, miter, three_sat, circuit, parities];
    matrices: Matrix with [] on [hash_constraints, hash_constraints, parities_among_clauses];
}
