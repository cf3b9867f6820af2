//! Finds the adder whose sum a signal is. An exclusive or is a sum if some signal that feeds another exclusive or
//! simulates like the majority of its inputs, and can be proved to be that. This covers prefix adders too.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::clauses::{FALSE, Facts, Goals, TRUE, is_constant};
use crate::circuit::cuts::Cut;
use crate::circuit::signals::{Signals, Words, majority_of, signature, signings};
use crate::circuit::table::{INPUTS, majority};
use crate::literal::{Lit, Var};

/// How many signals are tried as one carry, and how many ways to group an exclusive or.
const MAX_CARRIES: usize = 4;
const MAX_GROUPINGS: usize = 60;

/// The inputs add up to the sum and twice the carry. A half adder has a constant input.
#[derive(Clone)]
pub(super) struct Adder {
    pub inputs: [Lit; 3],
    pub carry: Lit,
    pub facts: Rc<Facts>,
}

impl Adder {
    /// Negating the sum negates everything.
    pub fn negated_if(&self, condition: bool) -> Adder {
        let inputs = self.inputs.map(|input| input.negated_if(condition));
        Adder { inputs, carry: self.carry.negated_if(condition), facts: Rc::clone(&self.facts) }
    }
}

/// Where a carry is looked for, in the order of preference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    SameCut,
    Anywhere,
    /// It has never been seen to be true.
    Rare,
}

pub(super) struct Adders<'s, 'a, 'p> {
    pub signals: &'s mut Signals<'a, 'p>,
    /// By the sum's variable. None records a search that has failed.
    pub(super) found: FxHashMap<Var, Option<Adder>>,
    carries: FxHashSet<Var>,
    /// These inputs of adders are no carries, so a proof about a chain of carries need not look below them.
    operands: FxHashSet<Var>,
}

/// Literals whose exclusive or is the gate of a parity cut.
pub(super) fn addends(cut: &Cut) -> [Lit; 3] {
    let literals = cut.literals();
    [literals[0], literals[1], literals.get(2).unwrap_or(&FALSE).negated_if(cut.parity_sign() == Some(true))]
}

impl<'s, 'a, 'p> Adders<'s, 'a, 'p> {
    pub fn new(signals: &'s mut Signals<'a, 'p>) -> Adders<'s, 'a, 'p> {
        Adders { signals, found: FxHashMap::default(), carries: FxHashSet::default(), operands: FxHashSet::default() }
    }

    /// The adder of which `sum` is the sum.
    pub fn of(&mut self, sum: Lit) -> Option<Adder> {
        if let Entry::Vacant(entry) = self.found.entry(sum.var()) {
            entry.insert(None);
            self.search(sum.var());
        }
        self.found[&sum.var()].as_ref().map(|adder| adder.negated_if(sum.is_negative()))
    }

    pub fn define_carry(&mut self, inputs: [Lit; 3]) -> Lit {
        self.signals.define(&inputs, majority([INPUTS[0], INPUTS[1], INPUTS[2]]))
    }

    fn search(&mut self, sum: Var) -> bool {
        let cuts = Vec::from_iter(self.signals[sum].parities());
        let try_cuts = |adders: &mut Self, widths: &[usize], reach| {
            let mut fitting = cuts.iter().filter(|cut| widths.contains(&cut.signals().len()));
            fitting.any(|cut| adders.try_addends(sum, addends(cut), reach))
        };
        if cuts.is_empty() {
            return self.behind_multiplexer(sum);
        }
        try_cuts(self, &[3, 2], Reach::SameCut)
            || try_cuts(self, &[3], Reach::Anywhere)
            || self.regroup(sum, 5)
            || try_cuts(self, &[2], Reach::Anywhere)
            || self.regroup(sum, 4)
            || try_cuts(self, &[3, 2], Reach::Rare)
    }

    /// The signals with these values that feed an exclusive or, those nearest to `sum` first.
    fn carries_like(&self, sum: Var, words: &Words) -> Vec<Lit> {
        let mut alike = self.signals.with_values(words);
        alike.retain(|carry| self.signals[carry.var()].feeds_parity && carry.var() != sum);
        alike.sort_by_key(|carry| self.signals[carry.var()].position.abs_diff(self.signals[sum].position));
        alike
    }

    fn try_addends(&mut self, sum: Var, addends: [Lit; 3], reach: Reach) -> bool {
        let mut cut = Vec::from_iter(addends.iter().filter(|&&own| !is_constant(own)).map(|own| own.var()));
        cut.sort_unstable();
        for inputs in signings(addends) {
            let words = self.signals.majority_words(inputs);
            let (is_rare, mut carries) = (signature(&words) == 0, self.carries_like(sum, &words));
            carries.retain(|carry| !cut.contains(&carry.var()));
            match reach {
                Reach::SameCut => {
                    carries.retain(|own| self.signals[own.var()].cuts.iter().any(|its| its.signals() == cut))
                }
                _ if is_rare != (reach == Reach::Rare) => continue,
                _ if is_rare && is_constant(inputs[2]) => carries.insert(0, self.signals.signed_as(Var(0), &words)),
                _ => {}
            }
            if carries.into_iter().take(MAX_CARRIES).any(|carry| self.accept(sum.positive(), inputs, carry)) {
                return true;
            }
        }
        false
    }

    /// Proves an adder and records it.
    pub fn accept(&mut self, sum: Lit, inputs: [Lit; 3], carry: Lit) -> bool {
        if inputs.iter().any(|input| input.var() == sum.var()) {
            return false;
        }
        let goals = Goals::majority(carry, inputs);
        let Some(mut facts) = self.prove_about(carry, &inputs, &goals, !is_constant(carry)) else { return false };
        let Some(more) = self.prove_about(sum, &inputs, &Goals::parity(sum, &inputs), true) else { return false };
        facts.extend(&more);
        self.record(sum, Adder { inputs, carry, facts: Rc::new(facts) });
        true
    }

    pub fn record(&mut self, sum: Lit, adder: Adder) {
        self.carries.insert(adder.carry.var());
        self.operands.extend(adder.inputs.iter().map(|input| input.var()).filter(|var| !self.carries.contains(var)));
        self.found.insert(sum.var(), Some(adder.negated_if(sum.is_negative())));
    }

    /// Proves how `root` depends on some other signals, in ever larger windows.
    pub fn prove_about(&mut self, root: Lit, others: &[Lit], goals: &Goals, may_go_far: bool) -> Option<Facts> {
        if let Some(facts) = self.signals.prove_above(&[root], others, goals) {
            return Some(facts);
        }
        let windows = [(40, false, 20_000), (3000, true, 1_000_000), (300, false, 300_000), (3000, false, 500_000)];
        for &(size, stops_at_operands, ticks) in &windows[..if may_go_far { windows.len() } else { 1 }] {
            if self.signals.is_out_of_time() {
                break;
            }
            let is_leaf = |signal| stops_at_operands && self.operands.contains(&signal);
            let window = self.signals.window(&[&[root], others].concat(), size, is_leaf);
            if let Ok(facts) = self.signals.prover.prove(&[&window], goals, ticks) {
                return Some(facts);
            }
        }
        None
    }

    /// A 4:2 compressor groups its exclusive ors in another way than its two adders, so that the first sum is no
    /// signal. This looks for two such adders on `width` signals, and defines that sum.
    fn regroup(&mut self, sum: Var, width: usize) -> bool {
        for leaves in self.groupings(sum, width) {
            for subset in (0..1u32 << width).filter(|subset| (width as u32 - 2..=3).contains(&subset.count_ones())) {
                let part = |is_inner: bool| {
                    let chosen =
                        leaves.iter().enumerate().filter(move |(index, _)| (subset >> index & 1 == 1) == is_inner);
                    Vec::from_iter(chosen.map(|(_, leaf)| leaf.positive()).chain([FALSE; 2]))
                };
                let (inner, outer) = (part(true), part(false));
                let [a, b, c, d, e] =
                    [inner[0], inner[1], inner[2], outer[0], outer[1]].map(|own| self.signals.words(own));
                let first_sum = std::array::from_fn(|index| a[index] ^ b[index] ^ c[index]);
                if !self.has_carry(sum, [a, b, c]) || !self.has_carry(sum, [first_sum, d, e]) {
                    continue;
                }
                let hidden = self.signals.define(&inner[..3], INPUTS[0] ^ INPUTS[1] ^ INPUTS[2]);
                let is_negated = (self.signals[sum].words[0] ^ first_sum[0] ^ d[0] ^ e[0]) & 1 == 1;
                if self.of(hidden).is_some()
                    && self.try_addends(sum, [hidden, outer[0], outer[1].negated_if(is_negated)], Reach::Anywhere)
                {
                    return true;
                }
            }
        }
        false
    }

    fn has_carry(&mut self, sum: Var, [a, b, c]: [Words; 3]) -> bool {
        self.signals.prover.meter.tick(40);
        let [not_a, not_b, not_c] = [a, b, c].map(|words| words.map(|word| !word));
        let carries = [[&a, &b, &c], [&not_a, &b, &c], [&a, &not_b, &c], [&a, &b, &not_c]].map(majority_of);
        carries.iter().any(|words| signature(words) != 0 && !self.carries_like(sum, words).is_empty())
    }

    /// Sets of `width` signals of which `sum` is the exclusive or.
    fn groupings(&self, sum: Var, width: usize) -> Vec<Vec<Var>> {
        let (mut all, mut next) = (vec![vec![sum]], 0);
        while let Some(leaves) = all.get(next).filter(|_| next < MAX_GROUPINGS).cloned() {
            next += 1;
            for &leaf in &leaves {
                for cut in self.signals[leaf].parities() {
                    let mut opened =
                        Vec::from_iter(leaves.iter().filter(|&&own| own != leaf).chain(cut.signals()).copied());
                    opened.sort_unstable();
                    if opened.len() <= width
                        && opened.windows(2).all(|pair| pair[0] != pair[1])
                        && !all.contains(&opened)
                    {
                        all.push(opened);
                    }
                }
            }
        }
        all.retain(|leaves| leaves.len() == width);
        all
    }

    /// For an exclusive or whose carry is missing, or feeds no other. `is_carry` tells the carries into its column.
    pub fn define_missing_carry(&mut self, sum: Var, is_carry: impl Fn(Lit) -> bool) -> bool {
        let choices = self.signals[sum].parities().flat_map(|cut| signings(addends(&cut)));
        let merit = |inputs: &[Lit; 3]| match inputs[2] {
            FALSE | TRUE => 2 + usize::from(inputs[2] == FALSE) + inputs.iter().filter(|&&own| is_carry(own)).count(),
            _ => 8 * usize::from(!self.signals.with_values(&self.signals.majority_words(*inputs)).is_empty()),
        };
        let Some(inputs) = choices.min_by_key(|inputs| std::cmp::Reverse(merit(inputs))) else { return false };
        let carry = self.define_carry(inputs);
        self.accept(sum.positive(), inputs, carry)
    }
}
