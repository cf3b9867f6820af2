//! Formulas that are far out of resolution's reach are settled without a single conflict, however they are shuffled.

use certsat_proof_format::Formula;
use certsat_solver::Options;
use fastrand::Rng;

use crate::formulas::{hidden_clique, mutilated_board, tseitin_graph};
use crate::harness::solve_checked;

fn assert_settled_outright(is_satisfiable: bool, formula: impl Fn(&mut Rng) -> Formula) {
    for seed in 0..3 {
        let mut options = Options::default();
        options.conflict_limit = Some(1);
        let checked = solve_checked(&formula(&mut Rng::with_seed(seed)), &options);
        assert_eq!((checked.is_satisfiable, checked.statistics.conflicts), (is_satisfiable, 0), "seed {seed}");
    }
}

#[test]
fn a_hidden_clique_with_too_few_channels() {
    assert_settled_outright(false, |rng| hidden_clique(17, 16, 1, rng));
}

#[test]
fn a_clique_that_needs_every_other_channel_free() {
    assert_settled_outright(false, |rng| hidden_clique(12, 20, 2, rng));
}

#[test]
fn the_mutilated_chessboard() {
    assert_settled_outright(false, |rng| mutilated_board(14, 14, rng));
}

#[test]
fn parity_on_an_expander() {
    assert_settled_outright(false, |rng| tseitin_graph(150, false, rng));
    assert_settled_outright(true, |rng| tseitin_graph(150, true, rng));
}
