//! Cores, model lists and MaxSAT.

use std::collections::BTreeSet;

use certsat::format::WeightedFormula;
use certsat::queries::{CoreAnswer, MaxSatAnswer, maxsat, minimal_core, models, unsatisfiable_core};
use certsat::{Model, SolverOptions};
use fastrand::Rng;

use crate::{Clause, all_models, formula_of, holds, literals, random_clause, random_options};

const VARIABLES: i32 = 10;

fn random_clauses(rng: &mut Rng, count: std::ops::Range<usize>, lengths: std::ops::Range<usize>) -> Vec<Clause> {
    let lengths: Vec<usize> = (0..rng.usize(count)).map(|_| rng.usize(lengths.clone())).collect();
    lengths.into_iter().map(|length| random_clause(rng, VARIABLES, length)).collect()
}

fn bits_of(model: &Model) -> u32 {
    model.literals().iter().filter(|literal| !literal.is_negative()).map(|literal| 1 << (literal.variable() - 1)).sum()
}

#[test]
fn cores_are_unsatisfiable_and_minimal_on_request() {
    let mut shrunk = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (clauses, options) = (random_clauses(rng, 40..90, 2..5), random_options(rng));
        let has_model = |kept: &[usize]| {
            all_models(&Vec::from_iter(kept.iter().map(|&position| clauses[position].clone())), VARIABLES).count() > 0
        };
        match [unsatisfiable_core, minimal_core].map(|find| find(&formula_of(&clauses), &options).unwrap()) {
            [CoreAnswer::Unsatisfiable(any), CoreAnswer::Unsatisfiable(minimal)] => {
                let kept = &minimal.positions;
                assert!(!has_model(&any.positions) && !has_model(kept) && minimal.is_minimal, "seed {seed}");
                assert!(
                    (0..kept.len()).all(|left_out| has_model(&[&kept[..left_out], &kept[left_out + 1..]].concat())),
                    "seed {seed}"
                );
                shrunk += usize::from(kept.len() < any.positions.len());
            }
            [CoreAnswer::Satisfiable(_), CoreAnswer::Satisfiable(_)] => {
                assert!(all_models(&clauses, VARIABLES).count() > 0)
            }
            _ => panic!("seed {seed}"),
        }
    }
    assert!(shrunk > 10, "{shrunk}");
}

fn assert_lists_every_model(clauses: &[Clause], variables: i32, projection: Option<Vec<u32>>, options: &SolverOptions) {
    let mut formula = formula_of(clauses);
    formula.declare_variables(variables as u32);
    let mask = projection.as_ref().map_or(u32::MAX, |shown| shown.iter().map(|variable| 1 << (variable - 1)).sum());
    let mut found = models(&formula, projection.as_deref(), options).unwrap();
    let mut listed: Vec<u32> = found.by_ref().map(|model| bits_of(&model.unwrap())).collect();
    listed.sort_unstable();
    assert_eq!(
        listed,
        Vec::from_iter(all_models(clauses, variables).map(|values| values & mask).collect::<BTreeSet<_>>())
    );
    assert!(found.is_exhausted());
}

#[test]
fn models_are_listed_once_each() {
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let projection = (seed % 2 == 0).then(|| (1..=VARIABLES as u32).filter(|_| rng.bool()).collect());
        assert_lists_every_model(&random_clauses(rng, 10..45, 2..5), VARIABLES, projection, &random_options(rng));
    }
}

#[test]
fn enough_models_to_split_into_cubes() {
    assert_lists_every_model(&random_clauses(&mut Rng::with_seed(1), 5..6, 3..4), 14, None, &SolverOptions::default());
}

#[test]
fn maxsat_finds_the_least_cost() {
    let mut cores = 0;
    for seed in 0..300 {
        let (rng, heaviest) = (&mut Rng::with_seed(seed), [1, 3, 100, i64::MAX as u64][seed as usize % 4]);
        let (hard, mut formula) = (random_clauses(rng, 0..22, 2..4), WeightedFormula::default());
        let lengths = if seed % 3 == 0 { 0..4 } else { 1..3 };
        let soft: Vec<(Clause, u64)> =
            random_clauses(rng, 0..70, lengths).into_iter().map(|clause| (clause, rng.u64(..=heaviest))).collect();
        hard.iter().for_each(|clause| formula.add_hard(&literals(clause)));
        soft.iter().for_each(|(clause, weight)| formula.add_soft(&literals(clause), *weight));
        let cost = |values: u32| {
            let falsified = soft.iter().filter(|(clause, _)| !clause.iter().any(|&literal| holds(values, literal)));
            falsified.map(|&(_, weight)| u128::from(weight)).sum::<u128>()
        };
        let mut reported = Vec::new();
        match maxsat(&formula, &random_options(rng), |better| reported.push(better.cost)).unwrap() {
            MaxSatAnswer::Optimum(best) => {
                assert_eq!(Some(best.cost), all_models(&hard, VARIABLES).map(cost).min(), "seed {seed}");
                assert!(
                    all_models(&hard, VARIABLES)
                        .any(|values| values == bits_of(&best.model) && cost(values) == best.cost)
                );
                assert!(reported.is_sorted_by(|earlier, later| earlier > later) && reported.last() == Some(&best.cost));
                cores += best.cores;
            }
            answer => assert_eq!((answer, all_models(&hard, VARIABLES).next()), (MaxSatAnswer::Unsatisfiable, None)),
        }
    }
    assert!(cores > 1000, "{cores}");
}

/// The optimum, and the ticks that it took.
fn optimum_and_ticks(hard: &[Clause], soft: &[(Clause, u64)]) -> (u128, u64) {
    let (mut formula, options) = (WeightedFormula::default(), SolverOptions::default());
    hard.iter().for_each(|clause| formula.add_hard(&literals(clause)));
    soft.iter().for_each(|(clause, weight)| formula.add_soft(&literals(clause), *weight));
    match maxsat(&formula, &options, |_| {}).unwrap() {
        MaxSatAnswer::Optimum(best) => (best.cost, options.control.statistics().ticks),
        other => panic!("{other:?}"),
    }
}

#[test]
fn many_easy_cores_take_linear_work() {
    let count = 3000;
    let opposed = Vec::from_iter((1..=count).flat_map(|own| [(vec![own], 2), (vec![-own], 3)]));
    let mut names = Vec::from_iter(1..=3 * count);
    let unwanted = Vec::from_iter(names.iter().map(|&own| (vec![-own], 1)));
    let rng = &mut Rng::with_seed(1);
    rng.shuffle(&mut names);
    let apart = Vec::from_iter(names.chunks(3).map(<[i32]>::to_vec));
    let denied = Vec::from_iter(names.iter().map(|&own| vec![own]));
    for (hard, soft, wanted) in
        [(&[][..], &opposed, 2 * count), (&apart, &unwanted, count), (&denied, &unwanted, 3 * count)]
    {
        let (cost, ticks) = optimum_and_ticks(hard, soft);
        assert_eq!(cost, wanted as u128);
        assert!(ticks < 1000 * count as u64, "{ticks}");
    }
}

#[test]
fn a_sweep_keeps_the_optimum_of_many_small_problems() {
    let (rng, mut hard, mut soft, mut wanted) = (&mut Rng::with_seed(2), Vec::new(), Vec::new(), 0);
    for part in 0..130 {
        let own_hard = Vec::from_iter((0..3).map(|_| random_clause(rng, 6, 3)));
        let own_soft = Vec::from_iter((0..12).map(|index| (random_clause(rng, 6, 1 + index % 2), rng.u64(1..4))));
        let cost = |values: u32| {
            let falsified = own_soft.iter().filter(|(clause, _)| !clause.iter().any(|&own| holds(values, own)));
            falsified.map(|&(_, weight)| u128::from(weight)).sum::<u128>()
        };
        wanted += all_models(&own_hard, 6).map(cost).min().unwrap();
        let moved = |clause: &Clause| Vec::from_iter(clause.iter().map(|own| own + own.signum() * 6 * part));
        hard.extend(own_hard.iter().map(moved));
        soft.extend(own_soft.iter().map(|(clause, weight)| (moved(clause), *weight)));
    }
    assert_eq!(optimum_and_ticks(&hard, &soft).0, wanted);
}

#[test]
fn a_large_core_is_made_minimal_with_or_without_a_spare_part() {
    let chain = |first: i32, last: i32| (first..last).map(|variable| vec![-variable, variable + 1]);
    let mut clauses = Vec::from_iter(chain(1, 3000));
    clauses.extend([vec![1, 3001], vec![1, -3001], vec![-3000, 3002], vec![-3000, -3002]]);
    let needed = clauses.len();
    for spare in [vec![], vec![vec![3003, 3004], vec![-1500, 3003]]] {
        clauses.extend(spare);
        let answer = minimal_core(&formula_of(&clauses), &SolverOptions::default()).unwrap();
        assert!(matches!(answer, CoreAnswer::Unsatisfiable(core) if core.is_minimal && core.positions.len() == needed));
    }
}

#[test]
fn a_heavy_unit_at_the_head_of_a_long_chain_is_kept_only_if_that_pays() {
    const LENGTH: i32 = 1200;
    for (weight, cost) in [(100_000, 1199), (1200, 1199), (1199, 1199), (1198, 1198), (40, 40)] {
        let mut formula = WeightedFormula::default();
        formula.add_soft(&literals(&[1]), weight);
        for variable in 2..=LENGTH {
            formula.add_hard(&literals(&[1 - variable, variable]));
            formula.add_soft(&literals(&[-variable]), 1);
        }
        let answer = maxsat(&formula, &SolverOptions::default(), |_| {}).unwrap();
        assert!(matches!(answer, MaxSatAnswer::Optimum(best) if best.cost == cost), "{weight}");
    }
}
