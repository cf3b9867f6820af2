//! Local search for cheap models. After a greedy start, annealing and clause weighting take turns, in rounds that grow
//! longer. The first suits problems whose clauses are mostly soft, and the second those that ask for a cover.

mod anneal;
mod greedy;
mod walk;
mod weighting;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use certsat_proof_format::{Model, WeightedFormula};

use crate::control::lock;
use walk::Walk;

/// The first turn has this many ticks for each literal.
const FIRST_TURN: u64 = 8;
/// The search gives its core back once it has run this many times as long as it took to find its best model, and at
/// least this many ticks, which take a few seconds.
const PATIENCE: u64 = 16;
const MIN_TICKS: u64 = 1 << 30;

/// What the two threads leave for each other.
#[derive(Default)]
pub(super) struct Mailbox {
    pub found: Mutex<Option<Model>>,
    /// A model of the core-guided search, to go on from.
    pub offered: Mutex<Option<Model>>,
    is_closed: AtomicBool,
}

impl Mailbox {
    pub fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }
}

pub(super) fn search(formula: &WeightedFormula, seed: u64, mailbox: &Mailbox) {
    search_at_least(formula, seed, mailbox, MIN_TICKS);
}

fn search_at_least(formula: &WeightedFormula, seed: u64, mailbox: &Mailbox, min_ticks: u64) {
    let Some(mut walk) = Walk::new(formula, seed, &mailbox.is_closed) else { return };
    let (mut posted, mut improved_at) = (i64::MAX, 0);
    let mut post = |walk: &Walk<'_>| {
        if walk.best_cost < posted {
            (posted, improved_at) = (walk.best_cost, walk.ticks);
            *lock(&mailbox.found) = Some(walk.best_model());
        }
        !walk.is_stopped() && walk.best_cost > 0 && walk.ticks < min_ticks.max(PATIENCE * improved_at)
    };
    greedy::complete(&mut walk);
    let mut turn = FIRST_TURN * walk.literal_count();
    while post(&walk) {
        anneal::run(&mut walk, turn);
        greedy::complete(&mut walk);
        if let Some(model) = lock(&mailbox.offered).take() {
            walk.move_to_model(&model);
        }
        if post(&walk) && walk.has_hard_clauses() {
            walk.return_to_best();
            weighting::run(&mut walk, turn);
        }
        walk.return_to_best();
        turn += turn / 2;
    }
}

#[cfg(test)]
mod tests {
    use certsat_checker::check_model;
    use certsat_proof_format::Lit;

    use super::*;

    fn random_problem(random: &mut fastrand::Rng, hard: usize) -> WeightedFormula {
        let mut formula = WeightedFormula::default();
        for index in 0..hard + 40 {
            let length = if index < hard { 3 } else { random.usize(0..4) };
            let clause = Vec::from_iter((0..length).map(|_| Lit::new(7 * random.u32(1..=9), random.bool())));
            if index < hard { formula.add_hard(&clause) } else { formula.add_soft(&clause, random.u64(0..20)) }
        }
        formula
    }

    #[test]
    fn nearly_all_small_problems_get_their_optimum() {
        let mut missed = 0;
        for seed in 0..60 {
            let formula = random_problem(&mut fastrand::Rng::with_seed(seed), [0, 8, 20][seed as usize % 3]);
            let models =
                (0..512).map(|bits| Model::from_iter((0..9).map(|at| Lit::new(7 * at + 7, bits >> at & 1 == 1))));
            let models = models.filter(|model| check_model(formula.hard(), model).is_ok());
            let mailbox = Mailbox::default();
            search_at_least(&formula, seed, &mailbox, 300_000);
            let found = lock(&mailbox.found).take();
            assert!(found.iter().all(|model| check_model(formula.hard(), model).is_ok()));
            let least = models.map(|model| formula.cost_of(&model)).min();
            assert_eq!(found.is_some(), least.is_some(), "seed {seed}");
            missed += usize::from(found.map(|model| formula.cost_of(&model)) != least);
        }
        assert!(missed <= 3, "{missed}");
    }

    /// Half of the vertices are a cover, and a matching shows that no fewer are.
    #[test]
    fn each_method_finds_a_hidden_cover_that_greed_misses() {
        let (mut random, mut formula) = (fastrand::Rng::with_seed(1), WeightedFormula::default());
        for edge in 0..600 {
            let ends = if edge < 150 { [edge, edge] } else { [random.u32(..150), random.u32(..150)] };
            formula.add_hard(&[Lit::new(2 * ends[0] + 1, false), Lit::new(2 * ends[1] + 2, false)]);
        }
        for vertex in 1..=300 {
            formula.add_soft(&[Lit::new(vertex, true)], 1);
        }
        for method in [anneal::run, weighting::run] {
            let stop = AtomicBool::new(false);
            let mut walk = Walk::new(&formula, 0, &stop).unwrap();
            greedy::complete(&mut walk);
            assert!(formula.cost_of(&walk.best_model()) > 150);
            method(&mut walk, 2_000_000);
            greedy::complete(&mut walk);
            assert_eq!(formula.cost_of(&walk.best_model()), 150);
        }
    }
}
