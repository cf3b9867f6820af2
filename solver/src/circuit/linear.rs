//! Networks of exclusive ors, such as CRCs and shift registers. Each signal is the parity of a set of leaves, and two
//! signals with the same set are equal.
//!
//! Proof: each set gets a variable, as the exclusive or of its two branches. That two sets add up to a third is proved
//! branch by branch, once, and then serves every gate that adds them again.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::clauses::{FALSE, Facts, Goals, is_constant};
use super::cuts::Cut;
use super::pairs::Pair;
use super::signals::Signals;
use super::tries::{EMPTY, Set, Tries};
use crate::literal::{Lit, Var};

/// Returns none unless all pairs are parities of the same leaves. Otherwise it equates as many as the ticks allow.
pub(super) fn equate_parities(signals: &mut Signals, pairs: &[Pair], ticks: u64) -> Option<Vec<(Pair, Facts)>> {
    let mut parities = Parities::new(signals);
    signals.tick_limit = signals.prover.meter.ticks() + ticks;
    let look_equal = pairs.iter().all(|&pair| parities.look_equal(signals, pair));
    look_equal.then(|| pairs.iter().map_while(|&pair| Some((pair, parities.equate(signals, pair)?))).collect())
}

struct Parities {
    /// By position, this has the exclusive or of a hash of each leaf, which shows cheaply whether two sets may be
    /// equal.
    hashes: Vec<u64>,
    tries: Tries,
    /// Each set's variable, and its definition.
    variables: FxHashMap<Set, (Lit, Facts)>,
    sums: FxHashMap<[Set; 2], Facts>,
    /// A signal's set, whether it is negated, and the clauses that equate the two.
    forms: FxHashMap<Var, (Set, bool, Facts)>,
}

fn narrowest_parity(signals: &Signals, signal: Var) -> Option<Cut> {
    signals[signal].parities().next_back().filter(|_| !is_constant(signals.swept.of(signal.positive())))
}

/// The signal by which sweeping has replaced a leaf, such as the constant for a carry that cannot happen.
fn earlier_twin(signals: &Signals, leaf: Var) -> Option<Lit> {
    signals.swept.contains(leaf).then(|| signals.replacements.of(signals.swept.of(leaf.positive())))
}

impl Parities {
    fn new(signals: &Signals) -> Parities {
        let mut hashes = Vec::with_capacity(signals.order.len());
        for &signal in &signals.order {
            hashes.push(match narrowest_parity(signals, signal) {
                Some(cut) => cut.signals().iter().fold(0, |sum, &input| sum ^ hashes[signals[input].position]),
                None => match earlier_twin(signals, signal) {
                    Some(twin) => hashes[signals[twin.var()].position],
                    None if signal == Var(0) => 0,
                    None => fastrand::Rng::with_seed(FxBuildHasher.hash_one(signal)).u64(..),
                },
            });
        }
        let variables = FxHashMap::from_iter([(EMPTY, (FALSE, Facts::default()))]);
        let forms = FxHashMap::from_iter([(Var(0), (EMPTY, false, Facts::default()))]);
        Parities { hashes, tries: Tries::new(), variables, sums: FxHashMap::default(), forms }
    }

    fn look_equal(&self, signals: &Signals, [first, second]: Pair) -> bool {
        self.hashes[signals[first.var()].position] == self.hashes[signals[second.var()].position]
    }

    /// None if time runs out, or if the sets differ after all.
    fn equate(&mut self, signals: &mut Signals, pair: Pair) -> Option<Facts> {
        let mut pending = pair.map(Lit::var).to_vec();
        while let Some(&signal) = pending.last() {
            let cut = narrowest_parity(signals, signal);
            let twin = earlier_twin(signals, signal).filter(|_| cut.is_none());
            let mut below = cut.iter().flat_map(Cut::signals).copied().chain(twin.map(Lit::var));
            let open = below.find(|input| !self.forms.contains_key(input));
            if signals.is_out_of_time() {
                return None;
            } else if let Some(input) = open {
                pending.push(input);
            } else if pending.pop().is_some() && !self.forms.contains_key(&signal) {
                let form = match (cut, twin) {
                    (Some(cut), _) => self.form_of_gate(signals, signal, &cut)?,
                    (None, Some(twin)) => self.form_of_twin(signals, signal, twin),
                    (None, None) => self.form_of_leaf(signal),
                };
                self.forms.insert(signal, form);
            }
        }
        let given = pair.map(|output| &self.forms[&output.var()].2);
        signals.prover.prove(&given, &Goals::equal(pair[0], pair[1]), u64::MAX).ok()
    }

    fn form_of_leaf(&mut self, signal: Var) -> (Set, bool, Facts) {
        let set = self.tries.single(signal.0.into());
        self.variables.insert(set, (signal.positive(), Facts::default()));
        (set, false, Facts::default())
    }

    fn form_of_twin(&self, signals: &mut Signals, signal: Var, twin: Lit) -> (Set, bool, Facts) {
        let (set, is_negated, equality) = &self.forms[&twin.var()];
        let (sign, between) = (is_negated ^ twin.is_negative(), signals.swept.of(signal.positive()).var());
        let given = [signals.swept.equality(signal), signals.replacements.equality(between), equality];
        (*set, sign, signals.prover.derive(&given, &Goals::equal(signal.with_sign(sign), self.variables[set].0)))
    }

    fn form_of_gate(&mut self, signals: &mut Signals, signal: Var, cut: &Cut) -> Option<(Set, bool, Facts)> {
        let (mut set, mut sign) = (EMPTY, cut.parity_sign()?);
        let gate = Goals::parity(signal.with_sign(sign), &cut.literals());
        let mut given = signals.prove_above(&[signal.positive()], &cut.literals(), &gate)?;
        for input in cut.signals() {
            let (more, is_negated, equality) = &self.forms[input];
            let more = *more;
            sign ^= is_negated;
            given.extend(equality);
            set = self.add(signals, [set, more], &mut given);
        }
        let goals = Goals::equal(signal.with_sign(sign), self.variables[&set].0);
        Some((set, sign, signals.prover.derive(&[&given], &goals)))
    }

    /// Returns the sum of two sets, and adds to `given` that its variable is the exclusive or of theirs.
    fn add(&mut self, signals: &mut Signals, sets @ [first, second]: [Set; 2], given: &mut Facts) -> Set {
        let (sum, key) = (self.tries.toggle(first, second), [first.min(second), first.max(second)]);
        if sets.contains(&EMPTY) || sum == EMPTY {
            return sum;
        } else if !self.sums.contains_key(&key) {
            let (halves, mut parts) = (self.tries.halves(sets), Facts::default());
            let branches = [0, 1].map(|side| self.add(signals, [halves[0][side], halves[1][side]], &mut parts));
            if !self.variables.contains_key(&sum) {
                let inputs = branches.map(|branch| self.variables[&branch].0);
                self.variables.insert(sum, signals.prover.define(|output| Goals::parity(output, &inputs)));
            }
            for (set, split) in [(first, halves[0]), (second, halves[1]), (sum, branches)] {
                if !split.contains(&EMPTY) {
                    parts.extend(&self.variables[&set].1);
                }
            }
            let goals = Goals::parity(self.variables[&sum].0, &sets.map(|set| self.variables[&set].0));
            self.sums.insert(key, signals.prover.derive(&[&parts], &goals));
        }
        given.extend(&self.sums[&key]);
        sum
    }
}
