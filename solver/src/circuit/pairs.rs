//! The pairs of outputs that a miter compares.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Facts, Goals};
use super::signals::{Signals, signature, signings};
use super::table::INPUTS;
use crate::literal::{Lit, Var};

/// These have simulated alike.
pub(super) type Pair = [Lit; 2];

/// The constraints compare them, directly or through gates that look constant. Those with the smallest cones come
/// first.
pub(super) fn find_pairs(signals: &mut Signals) -> Vec<Pair> {
    let mut compared = Vec::new();
    for signal in comparing_gates(signals) {
        let cut = signals[signal].parities().last().unwrap_or(signals[signal].cuts[0]);
        match *cut.signals() {
            [first, second] => compared.push([first, second]),
            [a, b, c] if cut.parity_sign().is_some() => compared.push(split_sum(signals, [a, b, c])),
            _ => {}
        }
    }
    let mut first_with = FxHashMap::default();
    for signal in constrained(signals) {
        let first = *first_with.entry(signals[signal].signature).or_insert(signal);
        compared.push([first.min(signal), first.max(signal)]);
    }
    let mut seen = FxHashSet::default();
    compared.retain(|&pair @ [first, second]| {
        let [own, other] = pair.map(|signal| signals[signal].signature);
        first != second && own == other && own != 0 && seen.insert(pair)
    });
    compared.sort_by_cached_key(|pair| cone_size(signals, pair));
    compared
        .iter()
        .map(|&[first, second]| [first.positive(), signals.signed_as(second, &signals[first].words)])
        .collect()
}

fn constrained(signals: &Signals) -> Vec<Var> {
    signals.constraints.clauses.iter().flatten().map(|&literal| signals.replacements.of(literal).var()).collect()
}

fn comparing_gates(signals: &Signals) -> Vec<Var> {
    let mut pending = constrained(signals);
    // If a gate of the comparison has been missed, the constraints do not lead to all the others.
    if pending.iter().any(|&signal| signals[signal].signature != 0) {
        pending.clone_from(&signals.order);
    }
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(signal) = pending.pop() {
        if signals[signal].signature == 0 && seen.insert(signal) {
            found.push(signal);
            pending.extend(&signals[signal].gate.inputs);
        }
    }
    found.sort_by_key(|&signal| signals[signal].position);
    found
}

/// An encoder may join the comparison with the last exclusive or of one side. That is of two signals of which neither
/// is a part of the other. One of them may be a part of the other side too, and they may have a carry.
fn split_sum(signals: &mut Signals, [a, b, c]: [Var; 3]) -> [Var; 2] {
    let has_part = |sum: Var, part: Var| signals[sum].parities().any(|cut| cut.signals().contains(&part));
    let merit = |&[first, second, other]: &[Var; 3]| {
        let are_apart = !has_part(first, second) && !has_part(second, first);
        (are_apart, has_part(other, first) || has_part(other, second), has_carry(signals, [first, second, Var(0)]))
    };
    let [first, second, other] =
        [[a, c, b], [a, b, c], [b, c, a]].into_iter().max_by_key(merit).expect("there are three");
    [signals.define(&[first.positive(), second.positive()], INPUTS[0] ^ INPUTS[1]).var(), other]
}

/// Whether some signal simulates like the majority of three, under any signs.
fn has_carry(signals: &Signals, addends: [Var; 3]) -> bool {
    signings(addends.map(Var::positive)).into_iter().any(|inputs| {
        let words = signals.majority_words(inputs);
        signature(&words) != 0 && !signals.with_values(&words).is_empty()
    })
}

/// The number of inputs in the cone, and then that of all its signals.
fn cone_size(signals: &mut Signals, roots: &[Var]) -> (usize, usize) {
    let (mut is_reached, mut pending, mut size) = (vec![false; signals.order.len()], roots.to_vec(), (0, 0));
    while let Some(signal) = pending.pop() {
        if !std::mem::replace(&mut is_reached[signals[signal].position], true) {
            size = (size.0 + usize::from(signals[signal].gate.inputs.is_empty()), size.1 + 1);
            pending.extend(&signals[signal].gate.inputs);
        }
    }
    signals.prover.meter.tick(size.1 as u64);
    size
}

/// Looks for the empty clause in the constraints and the gates down to the pairs that are `proved` equal.
pub(super) fn refute(signals: &mut Signals, proved: &[(Pair, Facts)], ticks: u64) -> Option<Facts> {
    let (mut given, mut roots) = (signals.constraints.clone(), Vec::new());
    for &literal in signals.constraints.clauses.iter().flatten() {
        given.extend(signals.replacements.equality(literal.var()));
        roots.push(signals.replacements.of(literal));
    }
    let leaves = FxHashSet::from_iter(proved.iter().flat_map(|(pair, _)| pair.map(Lit::var)));
    let is_defined_here = |var: &&Var| !signals.prover.is_of_network(**var);
    let hidden = Vec::from_iter(leaves.iter().filter(is_defined_here).map(|var| var.positive()));
    for (_, equality) in proved {
        given.extend(equality);
    }
    given.extend(&signals.window(&hidden, hidden.len(), |_| false));
    given.extend(&signals.window(&roots, 100 * (roots.len() + leaves.len()), |signal| leaves.contains(&signal)));
    signals.prover.prove(&[&given], &Goals::empty_clause(), ticks).ok()
}
