//! Random choices that are the same in a browser. The crate's own depend on the width of `usize`.

use fastrand::Rng;

pub(crate) fn below(bound: usize, rng: &mut Rng) -> usize {
    rng.u64(..bound as u64) as usize
}

pub(crate) fn shuffle<T>(items: &mut [T], rng: &mut Rng) {
    for last in 1..items.len() {
        items.swap(last, below(last + 1, rng));
    }
}
