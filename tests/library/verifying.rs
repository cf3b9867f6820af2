//! The random formulas for testing other solvers.

use std::collections::BTreeSet;

use certsat::verify::random_formula;
use certsat::{Answer, Lit, SolveOptions, solve};

#[test]
fn random_formulas_have_both_answers_and_every_shape() {
    let (mut satisfiable, mut shapes) = (0, BTreeSet::new());
    for seed in 0..60 {
        let formula = random_formula(seed).unwrap();
        let answer = solve(&formula, &SolveOptions::default(), None).unwrap().answer;
        satisfiable += u32::from(matches!(answer, Answer::Satisfiable(_)));

        let clauses: BTreeSet<BTreeSet<Lit>> = formula.clauses().map(|own| own.iter().copied().collect()).collect();
        let has = |literals: &[Lit]| clauses.contains(&literals.iter().copied().collect());
        let used: BTreeSet<u32> = formula.clauses().flatten().map(|literal| literal.variable()).collect();
        shapes.extend((used.len() < formula.variable_count() as usize).then_some("unused variable"));
        shapes.extend(formula.clauses().filter_map(|clause| match *clause {
            [a, .., b] if a == b => Some("repeated literal"),
            [a, .., b] if a == !b => Some("tautology"),
            [a, b] if has(&[!a, !b]) => Some("equivalence"),
            [a, b, c] if has(&[!a, !b]) && has(&[!a, !c]) && has(&[!b, !c]) => Some("exactly one"),
            [a, b, c] if has(&[!a, !c]) && has(&[!b, !c]) => Some("and gate"),
            [a, b, c, d] if has(&[!a, !b, c, d]) && has(&[a, !b, !c, d]) && has(&[!a, !b, !c, !d]) => Some("xor"),
            _ => None,
        }));
    }
    assert!((18..=42).contains(&satisfiable), "{satisfiable}");
    assert_eq!(shapes.len(), 7, "{shapes:?}");
    assert_eq!(random_formula(7).unwrap(), random_formula(7).unwrap());
}
