//! Finds the signals that an encoder has hidden inside a table: a gate may be g(h(some inputs), the others)
//! (Ashenhurst, 1957).

use super::table::{INPUTS, cofactor, parity_sign};

pub(super) struct Decomposition {
    /// The positions of the inputs of h, and its table.
    pub inner: (Vec<usize>, u64),
    /// Those of the other inputs, and the table of g on them and then on h.
    pub outer: (Vec<usize>, u64),
}

/// An exclusive or is split off last, since which of its inputs belong together shows only once the rest is gone. One
/// of three inputs stays whole.
pub(super) fn decompose(table: u64, inputs: usize) -> Option<Decomposition> {
    if inputs < 3 || inputs == 3 && parity_sign(table, 3).is_some() {
        return None;
    }
    let subsets = (1..(1u32 << inputs) - 1).filter(|subset| matches!(subset.count_ones(), 2 | 3));
    let found = subsets.filter_map(|subset| split(table, inputs, subset));
    let ranked = found.filter_map(|found| {
        let (count, inner) = (found.inner.0.len(), found.inner.1);
        let is_parity = parity_sign(inner, count).is_some();
        (count == 2 || is_parity || decompose(inner, 3).is_none()).then_some(((is_parity, count), found))
    });
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, found)| found)
}

/// It works if fixing the inputs of `subset` leaves one of just two functions of the others.
fn split(table: u64, inputs: usize, subset: u32) -> Option<Decomposition> {
    let (bound, free): (Vec<_>, Vec<_>) = (0..inputs).partition(|index| subset >> index & 1 == 1);
    let fixed = |table, positions: &[usize], row: usize| {
        positions.iter().enumerate().fold(table, |rest, (bit, &index)| cofactor(rest, index, row >> bit & 1 == 1))
    };
    let rests = Vec::from_iter((0..1 << bound.len()).map(|row| fixed(table, &bound, row)));
    let kinds = [rests[0], *rests.iter().find(|&&rest| rest != rests[0])?];
    if !rests.iter().all(|rest| kinds.contains(rest)) {
        return None;
    }
    let tabulate = |value: &dyn Fn(usize) -> bool| (0..64).fold(0, |table, row| table | u64::from(value(row)) << row);
    let inner = tabulate(&|row| rests[row % rests.len()] != kinds[0]);
    let outer = tabulate(&|row| fixed(kinds[row >> free.len() & 1], &free, row) & INPUTS[0] != 0);
    Some(Decomposition { inner: (bound, inner), outer: (free, outer) })
}

#[cfg(test)]
#[test]
fn a_product_is_found_inside_a_sum_and_a_majority_stays_whole() {
    let [a, b, c, d, ..] = INPUTS;
    let found = decompose(a ^ (b & !d) ^ c, 4).unwrap();
    assert_eq!((found.inner, found.outer), ((vec![1, 3], a & !b), (vec![0, 2], a ^ b ^ c)));
    assert!(decompose(super::table::majority([a, b, c]), 3).is_none() && decompose(a ^ b ^ c, 3).is_none());
}
