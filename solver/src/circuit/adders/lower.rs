//! A miter may compare only high bits of two sums. The lower columns are there all the same, but for their last sums.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::circuit::cuts::Cut;
use crate::circuit::pairs::Pair;
use crate::circuit::signals::{Signals, signature};
use crate::circuit::table::INPUTS;
use crate::literal::{Lit, Var};

/// The last carry into a column is looked for among this many of its latest leaves.
const MAX_CARRIES: usize = 4;

/// Puts before each pair those of the columns below it that are not compared.
pub(super) fn with_lower_columns(signals: &mut Signals, pairs: &[Pair]) -> Vec<Pair> {
    let mut known = FxHashSet::from_iter(pairs.iter().map(|pair| signals[pair[0].var()].signature));
    let mut all = Vec::new();
    for &pair in pairs {
        let (start, mut next) = (all.len(), Some(pair));
        while let Some(pair) = next {
            all.insert(start, pair);
            next = pair_below(signals, pair, &mut known);
        }
    }
    all
}

/// Defines the outputs of the column below that of `pair`, as the sums that go with the last carries into it, unless
/// their signature is `known`.
fn pair_below(signals: &mut Signals, pair: Pair, known: &mut FxHashSet<u64>) -> Option<Pair> {
    let [left, right] = pair.map(|output| last_adders(signals, output.var()));
    let of_sum = |cut: &Cut| {
        let sum = |index: usize| cut.signals().iter().fold(0, |sum, &input| sum ^ signals[input].words[index]);
        signature(&std::array::from_fn(sum))
    };
    let mut choices = left.iter().flat_map(|own| right.iter().map(move |other| [own, other]));
    let cuts = choices.find(|[own, other]| own.signals() != other.signals() && of_sum(own) == of_sum(other))?;
    if !known.insert(of_sum(cuts[0])) {
        return None;
    }
    let [first, second] = cuts.map(|cut| sum_of(signals, cut));
    Some([first, signals.signed_as(second.var(), &signals.words(first))])
}

fn sum_of(signals: &mut Signals, cut: &Cut) -> Lit {
    signals.define(&cut.literals(), INPUTS[..cut.signals().len()].iter().fold(0, |sum, input| sum ^ input))
}

/// The cuts on which the latest leaves of the exclusive ors below `output` may be carries.
fn last_adders(signals: &Signals, output: Var) -> Vec<Cut> {
    let (mut pending, mut leaves, mut seen) = (vec![output], Vec::new(), FxHashSet::default());
    while let Some(signal) = pending.pop() {
        match signals[signal].parities().next_back() {
            Some(cut) => pending.extend(cut.signals().iter().filter(|&&input| seen.insert(input))),
            None => leaves.push(signal),
        }
    }
    leaves.sort_by_key(|&leaf| Reverse(signals[leaf].position));
    let cuts = leaves.iter().take(MAX_CARRIES).flat_map(|&leaf| &signals[leaf].cuts);
    cuts.filter(|cut| cut.signals().len() == 2 || cut.signals().len() == 3 && cut.table.count_ones() == 32)
        .copied()
        .collect()
}
