//! A greedy pass (Chvátal, 1979): flip the variable that repairs the most hard clauses for its cost, and in the end
//! take back what has become needless.

use std::collections::BinaryHeap;

use super::walk::{HARD, SOFT, Walk};

/// The hard weight that a flip repairs for each unit of cost. A flip that is free counts as very cheap.
#[inline]
pub(super) fn merit(gains: [i64; 2]) -> f64 {
    gains[HARD] as f64 / (gains[SOFT].min(0).unsigned_abs() as f64 + 0.01)
}

pub(super) fn complete(walk: &mut Walk<'_>) {
    walk.weigh_hard_clauses_equally();
    // Positive numbers are ordered as their bits are.
    let entry = |walk: &Walk<'_>, variable: usize| {
        (walk.gains[variable][HARD] > 0).then(|| (merit(walk.gains[variable]).to_bits(), variable))
    };
    let mut queue = BinaryHeap::from_iter((0..walk.gains.len()).filter_map(|variable| entry(walk, variable)));
    while let Some(queued) = queue.pop().filter(|_| !walk.is_stopped()) {
        match entry(walk, queued.1) {
            Some(current) if current >= queued => walk.flip(queued.1),
            stale => queue.extend(stale),
        }
    }
    let saves = |walk: &Walk<'_>, variable: usize| walk.gains[variable][HARD] >= 0 && walk.gains[variable][SOFT] > 0;
    let mut savings = Vec::from_iter((0..walk.gains.len()).filter(|&variable| saves(walk, variable)));
    savings.sort_by_key(|&variable| -walk.gains[variable][SOFT]);
    for variable in savings {
        if saves(walk, variable) {
            walk.flip(variable);
        }
    }
}
