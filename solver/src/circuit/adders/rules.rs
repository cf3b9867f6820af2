//! Rules write a leaf that does not cancel as a sum of other literals, with whole factors.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::recognise::Adders;
use crate::circuit::clauses::{FALSE, Facts, Goals, TRUE};
use crate::circuit::signals::{Signals, signature};
use crate::circuit::table::{INPUTS, MAX_INPUTS, forced, negated_if};
use crate::literal::{Lit, Var};

/// Beyond these sizes a search for a rule, or the proof that counts its terms, takes too long.
const MAX_LEAVES_FOR_PAIRS: usize = 80;
const MAX_LEAVES_ON_A_CUT: usize = 8;
const MAX_WEIGHT: i32 = 70;

/// Its facts imply that the signal is the sum of the terms.
pub(super) struct Rule {
    pub terms: Vec<(Lit, i32)>,
    pub facts: Facts,
}

/// The factor of each signal. Signal 0 has the constant term.
#[derive(Default)]
pub(super) struct LinearForm(pub BTreeMap<Var, i32>);

#[derive(Default)]
pub(super) struct Rules {
    pub by_signal: FxHashMap<Var, Rule>,
    /// These products of inputs are what polynomials are made of, so no rule opens them.
    pub monomials: FxHashSet<Var>,
    tried: FxHashSet<[Var; 3]>,
}

/// The table of `signal`, from the `known` ones below it.
fn table_of(signals: &Signals, signal: Var, known: &mut FxHashMap<Var, u64>) -> u64 {
    if !known.contains_key(&signal) {
        for &input in &signals[signal].gate.inputs {
            table_of(signals, input, known);
        }
        known.insert(
            signal,
            forced(signal.positive(), signals[signal].gate.facts.clauses.iter(), |input| known[&input]),
        );
    }
    known[&signal]
}

impl Rules {
    /// Adds a multiple of `literal` to `form`, in signals that have no rule.
    pub fn add_to(&self, form: &mut LinearForm, literal: Lit, mut factor: i32) {
        if literal.is_negative() {
            *form.0.entry(Var(0)).or_default() += factor;
            factor = -factor;
        }
        match self.by_signal.get(&literal.var()) {
            Some(rule) => {
                rule.terms.iter().for_each(|&(term, own)| self.add_to(form, term, own.saturating_mul(factor)))
            }
            None if literal.var() != Var(0) => *form.0.entry(literal.var()).or_default() += factor,
            None => {}
        }
    }

    fn insert(&mut self, literal: Lit, mut terms: Vec<(Lit, i32)>, facts: Facts) {
        if literal.is_negative() {
            terms = Vec::from_iter([(TRUE, 1)].into_iter().chain(terms.into_iter().map(|(term, own)| (term, -own))));
        }
        self.by_signal.insert(literal.var(), Rule { terms, facts });
    }

    /// Some of the `odd` leaves may be constant, or equal to others.
    pub fn equate_leaves(&mut self, adders: &mut Adders, odd: &[Var]) -> bool {
        let (mut classes, before) = (FxHashMap::from_iter([(0, vec![Var(0)])]), self.by_signal.len());
        let (monomials, others): (Vec<Var>, Vec<Var>) = odd.iter().partition(|leaf| self.monomials.contains(leaf));
        for leaf in monomials.into_iter().chain(others) {
            let class = classes.entry(adders.signals[leaf].signature).or_default();
            let near = class.iter().take(2).chain(class.iter().skip(2).rev().take(2));
            for &other in near.filter(|_| !self.monomials.contains(&leaf)).collect::<Vec<_>>() {
                let twin = adders.signals.signed_as(other, &adders.signals[leaf].words);
                if self.tried.insert([leaf, other, other])
                    && let Some(facts) =
                        adders.prove_about(leaf.positive(), &[twin], &Goals::equal(leaf.positive(), twin), true)
                {
                    self.insert(leaf.positive(), vec![(twin, 1)], facts);
                    break;
                }
            }
            class.extend((!self.by_signal.contains_key(&leaf)).then_some(leaf));
        }
        self.by_signal.len() > before
    }

    /// One of them may be the sum of two earlier ones that exclude each other.
    pub fn split_leaf(&mut self, adders: &mut Adders, odd: &[Var]) -> bool {
        let odd = if odd.len() <= MAX_LEAVES_FOR_PAIRS { odd } else { &[] };
        let by_signature = FxHashMap::from_iter(odd.iter().map(|&leaf| (adders.signals[leaf].signature, leaf)));
        adders.signals.prover.meter.tick(4 * (odd.len() as u64).pow(2));
        for (first, second) in
            odd.iter().flat_map(|&own| odd.iter().filter(move |&&other| own < other).map(move |&other| (own, other)))
        {
            let words = std::array::from_fn(|at| adders.signals[first].words[at] ^ adders.signals[second].words[at]);
            let Some(&leaf) = by_signature.get(&signature(&words)).filter(|_| signature(&words) != 0) else { continue };
            // A signal of the circuit is written in those that were added, such as the carries of two half adders.
            let rank = |signal: Var| {
                let position = adders.signals[signal].position;
                (!self.monomials.contains(&signal), position < adders.signals.first_added, position)
            };
            if rank(leaf) <= rank(first).max(rank(second)) || !self.tried.insert([leaf, first, second]) {
                continue;
            }
            for [a, b] in first.literals().into_iter().flat_map(|own| second.literals().map(|other| [own, other])) {
                let sum = adders.signals.signed_as(leaf, &words).negated_if(a.is_negative() != b.is_negative());
                let goals = Goals::parity(sum, &[a, b]).and(&Goals::majority(FALSE, [a, b, FALSE]));
                if signature(&adders.signals.majority_words([a, b, FALSE])) == 0
                    && let Some(facts) = adders.prove_about(sum, &[a, b], &goals, true)
                {
                    let terms =
                        if sum.is_negative() { vec![(TRUE, 1), (a, -1), (b, -1)] } else { vec![(a, 1), (b, 1)] };
                    return self.insert_unless_circular(leaf, terms, facts);
                }
            }
        }
        false
    }

    /// Two leaves on the same two inputs, such as `x & y` and `x | y`, differ by little once they are polynomials.
    pub fn expand_siblings(&mut self, signals: &mut Signals, odd: &[Var]) -> bool {
        let mut by_inputs = BTreeMap::<_, Vec<Var>>::new();
        for &leaf in odd {
            if let Some(&[first, second]) = signals[leaf].support.as_deref() {
                by_inputs.entry([first, second]).or_default().push(leaf);
            }
        }
        let siblings = by_inputs.into_values().filter(|leaves| leaves.len() > 1).flatten();
        siblings.filter(|&leaf| self.expand(signals, leaf)).count() > 0
    }

    /// A leaf may be equal to an earlier signal that is no leaf.
    pub fn equate_with_earlier(&mut self, adders: &mut Adders, leaf: Var) -> bool {
        let twin = adders.signals.with_values(&adders.signals[leaf].words)[0];
        if twin.var() == leaf || self.monomials.contains(&leaf) || !self.tried.insert([leaf, twin.var(), twin.var()]) {
            return false;
        }
        let facts = adders.prove_about(leaf.positive(), &[twin], &Goals::equal(leaf.positive(), twin), true);
        facts.is_some_and(|facts| self.insert_unless_circular(leaf, vec![(twin, 1)], facts))
    }

    /// The sum of a few leaves may be even on a common cut. Half of it is then defined, in unary.
    pub fn halve_on_a_cut(&mut self, signals: &mut Signals, odd: &[Var], form: &LinearForm) -> bool {
        let subject =
            odd.iter().find(|leaf| !self.monomials.contains(leaf)).filter(|_| odd.len() <= MAX_LEAVES_ON_A_CUT);
        let Some(&subject) = subject else { return false };
        let (mut cut, mut facts) =
            (BTreeSet::from_iter(odd.iter().map(|&leaf| (signals[leaf].position, leaf))), Facts::default());
        while let Some((_, top)) = cut.pop_last().filter(|&(_, top)| !signals[top].gate.inputs.is_empty()) {
            facts.extend(&signals[top].gate.facts);
            cut.extend(signals[top].gate.inputs.iter().map(|&input| (signals[input].position, input)));
            if cut.len() > 2 * MAX_INPUTS + 3 || facts.ids.len() > 300 {
                break;
            } else if cut.len() > MAX_INPUTS {
                continue;
            }
            let mut known = FxHashMap::from_iter(cut.iter().map(|&(_, signal)| signal).zip(INPUTS));
            let terms =
                Vec::from_iter(odd.iter().map(|&leaf| (table_of(signals, leaf, &mut known), form.0[&leaf].signum())));
            let sums: [i32; 64] =
                std::array::from_fn(|row| terms.iter().map(|(table, sign)| sign * (table >> row & 1) as i32).sum());
            let (least, most) = (sums.into_iter().fold(i32::MAX, i32::min), sums.into_iter().fold(i32::MIN, i32::max));
            if sums.iter().any(|sum| (sum - least) % 2 != 0) {
                continue;
            }
            let (sign, inputs) = (form.0[&subject].signum(), Vec::from_iter(cut.iter().map(|(_, own)| own.positive())));
            let others = odd.iter().filter(|&&leaf| leaf != subject);
            let mut terms = Vec::from_iter(others.map(|leaf| (leaf.positive(), -sign * form.0[leaf].signum())));
            terms.push((TRUE, sign * least));
            for bound in (least + 2..=most).step_by(2) {
                let reached =
                    signals.define(&inputs, (0..64).fold(0, |table, row| table | u64::from(sums[row] >= bound) << row));
                facts.extend(&signals.above(&[reached], &inputs));
                terms.push((reached, 2 * sign));
            }
            return self.insert_unless_circular(subject, terms, facts);
        }
        false
    }

    /// Writes a leaf of few inputs, such as a product of Booth's multiplier, as its polynomial.
    pub fn expand(&mut self, signals: &mut Signals, leaf: Var) -> bool {
        let is_open = !self.monomials.contains(&leaf) && !signals[leaf].gate.inputs.is_empty();
        let Some(inputs) = signals[leaf].support.clone().filter(|_| is_open) else { return false };
        let tables =
            inputs.iter().zip(INPUTS).map(|(input, table)| (input.var(), negated_if(table, input.is_negative())));
        let table = table_of(signals, leaf, &mut FxHashMap::from_iter(tables));
        let mut factors = Vec::from_iter((0..1 << inputs.len()).map(|row| (table >> row & 1) as i32));
        for (bit, row) in (0..inputs.len()).flat_map(|bit| (0..1 << inputs.len()).map(move |row| (bit, row))) {
            factors[row] -= if row >> bit & 1 == 1 { factors[row ^ 1 << bit] } else { 0 };
        }
        if factors.iter().map(|factor| factor.abs()).sum::<i32>() > MAX_WEIGHT {
            return false;
        }
        let mut terms = Vec::new();
        for (row, &factor) in factors.iter().enumerate().filter(|(_, factor)| **factor != 0) {
            let chosen = inputs.iter().enumerate().filter(|(bit, _)| row >> bit & 1 == 1);
            let monomial = chosen.fold(TRUE, |rest, (_, &input)| signals.define(&[rest, input], INPUTS[0] & INPUTS[1]));
            self.monomials.insert(monomial.var());
            terms.push((monomial, factor));
        }
        let roots = Vec::from_iter(terms.iter().map(|&(term, _)| term).chain([leaf.positive()]));
        let facts = signals.window(&roots, usize::MAX, |_| false);
        self.insert_unless_circular(leaf, terms, facts)
    }

    /// For a sum that no tree opens, because it is also a carry or the term of a rule.
    pub fn use_adder(&mut self, adders: &mut Adders, leaf: Var) -> bool {
        let Some(adder) = adders.of(leaf.positive()) else { return false };
        let terms = adder.inputs.iter().map(|&input| (input, 1)).chain([(adder.carry, -2)]).collect();
        self.insert_unless_circular(leaf, terms, Facts::clone(&adder.facts))
    }

    fn insert_unless_circular(&mut self, leaf: Var, terms: Vec<(Lit, i32)>, facts: Facts) -> bool {
        let mut form = LinearForm::default();
        for &(term, factor) in &terms {
            self.add_to(&mut form, term, factor);
        }
        let is_circular = form.0.contains_key(&leaf);
        if !is_circular {
            self.insert(leaf.positive(), terms, facts);
        }
        !is_circular
    }
}
