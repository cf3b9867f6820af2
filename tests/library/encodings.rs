//! Each constraint allows exactly the assignments that it should.

use certsat::{Solver, Verdict};
use fastrand::Rng;

use crate::{holds, random_clause};

const VARIABLES: i32 = 7;

fn assert_allows_exactly(mut solver: Solver, is_allowed: impl Fn(u32) -> bool) {
    for values in 0..1 << VARIABLES {
        let assumptions = (1..=VARIABLES).map(|variable| if holds(values, variable) { variable } else { -variable });
        assert_eq!(
            solver.solve_assuming(assumptions).unwrap() == Verdict::Satisfiable,
            is_allowed(values),
            "{values:b}"
        );
    }
    assert_eq!(solver.variable_count(), VARIABLES as u32, "helper variables stay hidden");
}

#[test]
fn cardinalities() {
    for seed in 0..90 {
        let rng = &mut Rng::with_seed(seed);
        let (length, bound) = (rng.usize(..10), rng.usize(..7));
        let (literals, mut solver) = (random_clause(rng, VARIABLES, length), Solver::new());
        let (added, allowed) = match seed % 3 {
            0 => (solver.add_at_most(&literals, bound), 0..=bound),
            1 => (solver.add_at_least(&literals, bound), bound..=usize::MAX),
            _ => (solver.add_exactly_one(&literals), 1..=1),
        };
        added.unwrap();
        assert_allows_exactly(solver, |values| {
            allowed.contains(&literals.iter().filter(|&&literal| holds(values, literal)).count())
        });
    }
}

#[test]
fn weighted_sums() {
    for seed in 0..90 {
        let (rng, scale) = (&mut Rng::with_seed(seed), [4, 50, i64::MAX][seed as usize % 3]);
        let terms: Vec<(i64, i32)> =
            random_clause(rng, VARIABLES, 8).into_iter().map(|literal| (rng.i64(-scale..=scale), literal)).collect();
        let (low, high, mut solver) = (rng.i64(-scale..=0), rng.i64(0..=scale), Solver::new());
        solver.add_weighted_sum(terms.clone(), low..high).unwrap();
        let sum =
            |values| terms.iter().filter(|term| holds(values, term.1)).map(|term| i128::from(term.0)).sum::<i128>();
        assert_allows_exactly(solver, |values| (i128::from(low)..i128::from(high)).contains(&sum(values)));
    }
}

#[test]
fn a_sum_too_large_for_a_diagram() {
    let (mut solver, mut rng) = (Solver::new(), Rng::with_seed(1));
    let weights: Vec<i64> = (0..60).map(|_| rng.i64(1..1 << 40)).collect();
    let bound: i64 = weights[..30].iter().sum();
    solver.add_weighted_sum(weights.iter().copied().zip(1..), ..=bound).unwrap();
    assert_eq!(solver.solve_assuming((1..=30).chain(-60..=-31)).unwrap(), Verdict::Satisfiable);
    assert_eq!(solver.solve_assuming((1..=31).chain(-60..=-32)).unwrap(), Verdict::Unsatisfiable);
}

#[test]
fn a_long_xor_has_the_models_of_its_parity() {
    for (length, is_odd) in (0..10).flat_map(|length| [(length, false), (length, true)]) {
        let mut solver = Solver::new();
        solver.add_xor(1..=length, is_odd).unwrap();
        for row in 0..1u32 << length {
            let values = (1..=length).map(|variable| if holds(row, variable) { variable } else { -variable });
            let is_model = solver.solve_assuming(values).unwrap() == Verdict::Satisfiable;
            assert_eq!(is_model, (row.count_ones() % 2 == 1) == is_odd, "{length} {row}");
        }
    }
}
