//! Truth tables of up to six inputs, in one word.

use super::clauses::Goals;
use crate::literal::{Lit, Var};

pub(super) const MAX_INPUTS: usize = 6;

/// The table of each input.
pub(super) const INPUTS: [u64; MAX_INPUTS] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

#[inline]
pub(super) fn negated_if(table: u64, condition: bool) -> u64 {
    table ^ u64::from(condition).wrapping_neg()
}

#[inline]
pub(super) fn majority([a, b, c]: [u64; 3]) -> u64 {
    a & b | c & (a | b)
}

/// Where the clauses that hold `output` force it, given the value of every other variable.
pub(super) fn forced<'a>(output: Lit, clauses: impl Iterator<Item = &'a [Lit]>, value: impl Fn(Var) -> u64) -> u64 {
    let mut anywhere = 0;
    for clause in clauses.filter(|clause| clause.contains(&output)) {
        let others = clause.iter().filter(|&&literal| literal != output);
        anywhere |=
            others.fold(u64::MAX, |all, literal| all & negated_if(value(literal.var()), !literal.is_negative()));
    }
    anywhere
}

/// The table with input `index` held at `value`.
pub(super) fn cofactor(table: u64, index: usize, value: bool) -> u64 {
    let half = if value { (table & INPUTS[index]) >> (1 << index) } else { table & !INPUTS[index] };
    half | half << (1 << index)
}

/// Whether the table is the exclusive or of its first `count` inputs, and then whether it is negated.
pub(super) fn parity_sign(table: u64, count: usize) -> Option<bool> {
    let difference = INPUTS[..count].iter().fold(table, |rest, input| rest ^ input);
    (difference == 0 || difference == u64::MAX).then_some(difference != 0)
}

/// The clauses of a gate, from irredundant sums of products for both its values.
pub(super) fn clauses_of(output: Lit, inputs: &[Lit], table: u64) -> Goals {
    let mut goals = Goals::default();
    for (output, on) in [(output, table), (!output, !table)] {
        cover([on, on], inputs, &mut vec![output], &mut goals);
    }
    goals
}

/// Covers all of `least` and at most `most` by the method of Minato and Morreale, and returns what it has covered. Each
/// product gives a clause that starts with `prefix`.
fn cover([least, most]: [u64; 2], inputs: &[Lit], prefix: &mut Vec<Lit>, goals: &mut Goals) -> u64 {
    let (Some((&last, rest)), true) = (inputs.split_last(), least != 0 && most != u64::MAX) else {
        if least != 0 {
            goals.add(prefix.iter().copied());
        }
        return if least == 0 { 0 } else { u64::MAX };
    };
    let [least, most] = [least, most].map(|table| [false, true].map(|value| cofactor(table, rest.len(), value)));
    let halves = [0, 1].map(|value| {
        prefix.push(last.negated_if(value == 1));
        let covered = cover([least[value] & !most[1 - value], most[value]], rest, prefix, goals);
        prefix.pop();
        covered
    });
    let both = cover([least[0] & !halves[0] | least[1] & !halves[1], most[0] & most[1]], rest, prefix, goals);
    both | halves[0] & !INPUTS[rest.len()] | halves[1] & INPUTS[rest.len()]
}

#[cfg(test)]
#[test]
fn the_clauses_of_a_table_force_just_that_table() {
    let (mut random, inputs) = (fastrand::Rng::with_seed(1), [2, 4, 6, 8, 10, 12].map(Lit));
    for _ in 0..200 {
        let table = random.u64(..) & random.u64(..) | INPUTS[random.usize(..6)] & INPUTS[random.usize(..6)];
        let clauses = clauses_of(Lit(14), &inputs, table);
        let tables = [Lit(14), Lit(15)].map(|output| forced(output, clauses.iter(), |var| INPUTS[var.0 as usize - 1]));
        assert_eq!(tables, [table, !table]);
    }
}
