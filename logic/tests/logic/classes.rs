//! The classes, the symmetries and the generated families.

use std::collections::BTreeSet;

use certsat_logic::classes::{completeness, first_not_horn, horn_renaming, is_autarky, pure_literals, symmetries};
use certsat_logic::{Clause, generate};
use certsat_proof_format::{Formula, Lit};
use fastrand::Rng;

use crate::{models, random_clauses, theory_of};

fn mapped(formula: &Formula, image: impl Fn(Lit) -> Lit) -> Formula {
    formula.clauses().map(|clause| clause.iter().map(|&literal| image(literal)).collect::<Vec<_>>()).collect()
}

#[test]
fn a_renaming_is_found_exactly_if_there_is_one() {
    let mut renamable = 0;
    for seed in 0..300 {
        let formula = random_clauses(&mut Rng::with_seed(seed), 5, 11, 2..=3);
        let is_horn = |flips: &dyn Fn(u32) -> bool| {
            first_not_horn(&mapped(&formula, |literal| if flips(literal.variable()) { !literal } else { literal }))
                .is_none()
        };
        match horn_renaming(&formula) {
            Some(flipped) => {
                renamable += u32::from(
                    is_horn(&|variable| flipped.contains(&variable)).then_some(true).expect("the renaming works"),
                )
            }
            None => assert!(!(0..64).any(|mask| is_horn(&|variable| mask >> variable & 1 == 1)), "seed {seed}"),
        }
        assert!(is_autarky(&formula, &pure_literals(&formula)));
    }
    assert!((50..250).contains(&renamable), "{renamable}");
}

#[test]
fn the_symmetries_are_counted_as_by_trying_every_permutation() {
    let as_set = |formula: &Formula| {
        formula.clauses().map(Clause::new).filter(|clause| !clause.is_tautology()).collect::<BTreeSet<_>>()
    };
    for seed in 0..200 {
        let formula = random_clauses(&mut Rng::with_seed(seed), 3, 2 + seed as usize % 5, 2..=3);
        let used: BTreeSet<u32> =
            as_set(&formula).iter().flat_map(|clause| clause.iter().map(|literal| literal.variable())).collect();
        let orders = [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]];
        let preserves = |&(order, flips): &([u32; 3], u32)| {
            let image = |literal: Lit| {
                Lit::new(
                    order[literal.variable() as usize - 1],
                    literal.is_negative() != (flips >> (literal.variable() - 1) & 1 == 1),
                )
            };
            as_set(&mapped(&formula, image)) == as_set(&formula)
        };
        let expected =
            orders.into_iter().flat_map(|order| (0..8).map(move |flips| (order, flips))).filter(preserves).count();
        assert!(
            used.len() < 3 || symmetries(&formula).unwrap().orbit_sizes.iter().product::<usize>() == expected,
            "seed {seed}"
        );
    }
    assert_eq!(
        symmetries(&generate::pigeonhole(6, 5).unwrap().formula).unwrap().orbit_sizes.iter().product::<usize>(),
        720 * 120
    );
}

#[test]
fn the_families_have_their_known_numbers_of_models() {
    for (generated, count) in [
        (generate::pigeonhole(3, 3), 6),
        (generate::pigeonhole(4, 3), 0),
        (generate::pebbling(3, 2), 0),
        (generate::parity(4, false, 1), 0),
        (generate::parity(4, true, 1), 8),
        (generate::colouring(3, 3, 3, 1), 6),
        (generate::queens(3), 0),
        (generate::queens(4), 2),
    ] {
        let formula = generated.unwrap().formula;
        assert_eq!(models(&theory_of(&formula), formula.variable_count()).len(), count);
    }
    assert!(!models(&theory_of(&generate::random(8, 200, 3, true, 1).unwrap().formula), 8).is_empty());
    assert!(generate::queens(u32::MAX).is_err() && generate::random(2, 1, 3, false, 0).is_err());
}

#[test]
fn posts_criterion_agrees_with_what_the_connectives_can_express() {
    const NAMES: [&str; 11] = ["not", "and", "or", "xor", "nand", "nor", "->", "<->", "ite", "true", "false"];
    for (first, second, third) in (0..11).flat_map(|a| (a..11).flat_map(move |b| [b, 9, 10].map(|c| (a, b, c)))) {
        let found = completeness(&[first, second, third].map(|index| NAMES[index]).join(", ")).unwrap();
        assert_eq!(found.shared.is_empty(), found.definitions.iter().all(|(_, formula)| formula.is_some()));
    }
    assert_eq!(completeness(r"\{\land, \lor\}").unwrap().shared, ["keeps false", "keeps true", "is monotone"]);
    assert!(completeness("→, ⊥").unwrap().shared.is_empty() && completeness("a").is_err());
}
