//! A network with all that the search for sums needs to know about each signal, and with room for signals of its own.
//!
//! Deep merges would destroy adders. So two signals are merged only if they have one table on one cut.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::clauses::{FALSE, Facts, Goals, TRUE, is_constant};
use super::cuts::{Cut, cuts_of};
use super::decompose::{Decomposition, decompose};
use super::network::{Gate, Network};
use super::prover::Prover;
use super::replacements::Replacements;
use super::table::{INPUTS, MAX_INPUTS, clauses_of, majority, negated_if};
use crate::literal::{Lit, Var};

const WORDS: usize = 32;
/// A window of this many gates holds any cut's.
const NEAR: usize = 24;

/// The values of a signal in all patterns.
pub(super) type Words = [u64; WORDS];

/// It is the same for a signal and its negation, and 0 for a constant.
pub(super) fn signature(words: &Words) -> u64 {
    let normal = words.map(|word| negated_if(word, words[0] & 1 == 1));
    if normal == [0; WORDS] { 0 } else { FxBuildHasher.hash_one(normal) | 1 }
}

pub(super) fn majority_of(words: [&Words; 3]) -> Words {
    std::array::from_fn(|index| majority(words.map(|words| words[index])))
}

/// The four ways to sign three literals that keep their exclusive or.
pub(super) fn signings([a, b, c]: [Lit; 3]) -> [[Lit; 3]; 4] {
    [[a, b, c], [!a, b, !c], [a, !b, !c], [!a, !b, c]]
}

#[derive(Clone)]
pub(super) struct Signal {
    pub gate: Gate,
    /// A signal comes after those that it depends on.
    pub position: usize,
    pub words: Words,
    pub signature: u64,
    /// The smallest come first, and last the signal itself.
    pub cuts: Vec<Cut>,
    /// The inputs of the circuit that it depends on, if they are few. Each has the sign that products seem to use.
    pub support: Option<Vec<Lit>>,
    pub feeds_parity: bool,
}

impl Signal {
    /// The cuts on which it is an exclusive or, the widest first.
    pub fn parities(&self) -> impl DoubleEndedIterator<Item = Cut> + use<> {
        Vec::from_iter(self.cuts.iter().rev().copied().filter(|cut| cut.parity_sign().is_some())).into_iter()
    }
}

pub(super) struct Signals<'a, 'p> {
    pub prover: &'p mut Prover<'a>,
    /// By variable. Replaced signals and the variables of counters have none.
    list: Vec<Option<Box<Signal>>>,
    pub order: Vec<Var>,
    pub replacements: Replacements,
    by_signature: FxHashMap<u64, Vec<Var>>,
    by_cut: FxHashMap<Cut, Lit>,
    /// These were defined here, and are found by their gate.
    defined: FxHashMap<(Vec<Lit>, u64), Lit>,
    pub constraints: Facts,
    /// Sweeping has proved these signals constant, or equal to earlier ones.
    pub swept: &'p Replacements,
    /// The signals from this position on were defined in the search for sums.
    pub first_added: usize,
    pub tick_limit: u64,
}

impl std::ops::Index<Var> for Signals<'_, '_> {
    type Output = Signal;

    fn index(&self, var: Var) -> &Signal {
        self.list[var.0 as usize].as_ref().expect("it is a signal that has not been replaced")
    }
}

impl<'a, 'p> Signals<'a, 'p> {
    pub fn new(
        network: &Network,
        swept: &'p Replacements,
        prover: &'p mut Prover<'a>,
        random: &mut Rng,
    ) -> Signals<'a, 'p> {
        let (list, order, replacements, by_signature, by_cut, defined, constraints) = Default::default();
        let mut signals = Signals {
            prover,
            list,
            order,
            replacements,
            by_signature,
            by_cut,
            defined,
            constraints,
            swept,
            first_added: 0,
            tick_limit: 0,
        };
        signals.install(Var(0), Gate::default(), [0; WORDS], Some(Vec::new()));
        for input in likely_signs(network) {
            // The carries of high columns are rare unless most inputs are true.
            let words = std::array::from_fn(|index| {
                let dense = (0..=index.saturating_sub(8) / 4).fold(0, |any, _| any | random.u64(..));
                negated_if(dense, input.is_negative() != (index % 4 == 3))
            });
            signals.install(input.var(), Gate::default(), words, Some(vec![input]));
        }
        for output in network.gate_outputs() {
            let facts = signals.replacements.restate(signals.prover, &network.gate(output).facts);
            let gate = signals.without_hidden_signals(output, Gate::new(output, facts));
            signals.add_gate(output, gate);
            signals.merge_if_congruent(output);
        }
        signals.first_added = signals.order.len();
        signals.constraints = network.constraints.clone();
        signals
    }

    pub fn is_out_of_time(&mut self) -> bool {
        self.prover.meter.is_out_of_time(self.tick_limit)
    }

    pub fn words(&self, literal: Lit) -> Words {
        self[literal.var()].words.map(|word| negated_if(word, literal.is_negative()))
    }

    pub fn majority_words(&self, inputs: [Lit; 3]) -> Words {
        majority_of(inputs.map(|input| self.words(input)).each_ref())
    }

    /// The literal of `var` that agrees with `words` in the first pattern.
    pub fn signed_as(&self, var: Var, words: &Words) -> Lit {
        var.with_sign((self[var].words[0] ^ words[0]) & 1 == 1)
    }

    /// The literals that have these values, the oldest first.
    pub fn with_values(&self, words: &Words) -> Vec<Lit> {
        let alike = self.by_signature.get(&signature(words)).into_iter().flatten();
        alike.map(|&var| self.signed_as(var, words)).collect()
    }

    fn install(&mut self, var: Var, gate: Gate, words: Words, support: Option<Vec<Lit>>) {
        let is_gate = !gate.facts.ids.is_empty();
        let mut cuts = if is_gate { cuts_of(var, &gate, |input| &self[input].cuts) } else { Vec::new() };
        cuts.push(Cut::of_itself(var));
        self.prover.meter.tick(40 + 10 * cuts.len() as u64);
        let (position, signature) = (self.order.len(), signature(&words));
        let signal = Signal { gate, position, words, signature, cuts, support, feeds_parity: false };
        self.list.resize_with(self.list.len().max(var.0 as usize + 1), || None);
        self.list[var.0 as usize] = Some(Box::new(signal));
        self.order.push(var);
        self.by_signature.entry(signature).or_default().push(var);
    }

    fn add_gate(&mut self, output: Var, gate: Gate) {
        let mut words = [0; WORDS];
        for clause in gate.facts.clauses.iter().filter(|clause| clause.contains(&output.positive())) {
            let mut product = [u64::MAX; WORDS];
            for &literal in clause.iter().filter(|literal| literal.var() != output) {
                let factor = self.words(!literal);
                product = std::array::from_fn(|index| product[index] & factor[index]);
            }
            words = std::array::from_fn(|index| words[index] | product[index]);
        }
        let support = gate.inputs.iter().try_fold(Vec::new(), |mut all, &input| {
            all.extend(self[input].support.as_ref()?);
            all.sort_unstable();
            all.dedup();
            (all.len() <= MAX_INPUTS).then_some(all)
        });
        self.install(output, gate, words, support);
    }

    /// Replaces the latest signal if a cut shows it to be a constant, an input of the cut, or an earlier signal.
    /// Conjunctions and exclusive ors of three stay apart, as their groupings belong to different adders.
    fn merge_if_congruent(&mut self, signal: Var) -> Lit {
        let cuts = self[signal].cuts.clone();
        let cuts = &cuts[..cuts.len() - 1];
        let is_telling =
            |cut: &&Cut| cut.signals().len() < 3 || cut.table.count_ones() == 32 && cut.parity_sign().is_none();
        let own_cut = cuts.iter().filter(|cut| cut.signals() == self[signal].gate.inputs);
        let keys = Vec::from_iter(cuts.iter().filter(is_telling).chain(own_cut).map(|cut| cut.normalised()));
        let trivial = cuts.iter().find_map(|cut| {
            let literals = cut.signals().iter().flat_map(|own| own.literals()).map(|own| (own, cut.table_of(own)));
            let same =
                [(FALSE, 0), (TRUE, u64::MAX)].into_iter().chain(literals).find(|&(_, table)| table == cut.table);
            same.map(|(literal, _)| (literal, *cut))
        });
        let twin = || keys.iter().find_map(|&(cut, sign)| Some((self.by_cut.get(&cut)?.negated_if(sign), cut)));
        // If `a & (a & b)` were absorbed, an exclusive or that is built on it would be none any more.
        let inputs = &self[signal].gate.inputs;
        let is_harmless = |(twin, cut): &(Lit, Cut)| !inputs.contains(&twin.var()) || cut.signals() == inputs;
        if let Some((twin, cut)) = trivial.or_else(twin).filter(is_harmless)
            && let Some(equality) =
                self.prove_above(&[signal.positive(), twin], &cut.literals(), &Goals::equal(signal.positive(), twin))
        {
            let removed = self.list[signal.0 as usize].take().expect("it has just been added");
            self.by_signature.entry(removed.signature).or_default().pop();
            self.order.pop();
            self.replacements.replace(signal, twin, equality);
            return twin;
        }
        self.by_cut.extend(keys.into_iter().map(|(cut, sign)| (cut, signal.with_sign(sign))));
        for cut in self[signal].parities() {
            for input in cut.signals() {
                self.list[input.0 as usize].as_mut().expect("a cut has no replaced signal").feeds_parity = true;
            }
        }
        signal.positive()
    }

    /// Defines each signal that is hidden in a table, and restates the gate over it.
    fn without_hidden_signals(&mut self, output: Var, mut gate: Gate) -> Gate {
        while let Some(table) = gate.table(output) {
            let Some(Decomposition { inner, outer }) = decompose(table, gate.inputs.len()) else { break };
            let literals = |positions: &[usize]| Vec::from_iter(positions.iter().map(|&at| gate.inputs[at].positive()));
            let inputs = literals(&inner.0);
            let (hidden, definition) = self.prover.define(|hidden| clauses_of(hidden, &inputs, inner.1));
            self.add_gate(hidden.var(), Gate::new(hidden.var(), definition.clone()));
            let rest = [literals(&outer.0), vec![self.merge_if_congruent(hidden.var())]].concat();
            let given = [&gate.facts, &definition, self.replacements.equality(hidden.var())];
            gate = Gate::new(output, self.prover.derive(&given, &clauses_of(output.positive(), &rest, outer.1)));
        }
        gate
    }

    /// A signal with this table on `inputs`, which is defined unless it is one of them or a constant.
    pub fn define(&mut self, inputs: &[Lit], table: u64) -> Lit {
        let mut signals =
            Vec::from_iter(inputs.iter().filter(|&&own| !is_constant(own)).map(|own| own.var().positive()));
        signals.sort_unstable();
        signals.dedup();
        let table_of = |literal: Lit| {
            let index = signals.iter().position(|own| own.var() == literal.var());
            negated_if(index.map_or(0, |index| INPUTS[index]), literal.is_negative())
        };
        let row_of = |row: u32| inputs.iter().rev().fold(0, |bits, &input| bits << 1 | table_of(input) >> row & 1);
        let table = (0..64).fold(0, |new, row| new | (table >> row_of(row) & 1) << row);
        let candidates = signals.iter().chain([&FALSE]).flat_map(|own| own.var().literals());
        if let Some(same) = candidates.into_iter().find(|&literal| table_of(literal) == table) {
            return same;
        }
        let (sign, key) = (table & 1 == 1, (signals, negated_if(table, table & 1 == 1)));
        if !self.defined.contains_key(&key) {
            let (output, facts) = self.prover.define(|output| clauses_of(output, &key.0, key.1));
            self.add_gate(output.var(), Gate::new(output.var(), facts));
            self.defined.insert(key.clone(), output);
        }
        self.defined[&key].negated_if(sign)
    }

    /// At most `size` gates below `roots`, breadth first. It opens no signal that is a `leaf`.
    pub fn window(&mut self, roots: &[Lit], size: usize, is_leaf: impl Fn(Var) -> bool) -> Facts {
        let mut seen = FxHashSet::default();
        let mut queue = Vec::from_iter(roots.iter().map(|root| root.var()).filter(|&var| seen.insert(var)));
        let (mut facts, mut next, mut opened) = (Facts::default(), 0, 0);
        while let Some(&signal) = queue.get(next).filter(|_| opened < size) {
            next += 1;
            if is_constant(self.swept.of(signal.positive())) {
                facts.extend(self.swept.equality(signal));
            }
            if !is_leaf(signal) {
                opened += 1;
                facts.extend(&self[signal].gate.facts);
                queue.extend(self[signal].gate.inputs.iter().filter(|&&input| seen.insert(input)));
            }
        }
        self.prover.meter.tick(next as u64);
        facts
    }

    /// The gates between `roots` and a cut.
    pub fn above(&mut self, roots: &[Lit], cut: &[Lit]) -> Facts {
        self.window(roots, NEAR, |signal| cut.iter().any(|leaf| leaf.var() == signal))
    }

    /// Proves `goals` from those gates alone.
    pub fn prove_above(&mut self, roots: &[Lit], cut: &[Lit], goals: &Goals) -> Option<Facts> {
        let window = self.above(roots, cut);
        self.prover.prove(&[&window], goals, 10_000).ok()
    }
}

/// Each input, with the sign in which most conjunctions have it.
fn likely_signs(network: &Network) -> Vec<Lit> {
    let mut balance = vec![0; network.first_gate as usize];
    for clause in network.gates.iter().flat_map(|gate| gate.facts.clauses.iter()).filter(|clause| clause.len() == 2) {
        for literal in clause {
            if let Some(votes) = balance.get_mut(literal.var().0 as usize) {
                *votes += if literal.is_negative() { -1 } else { 1 };
            }
        }
    }
    network.inputs().map(|input| input.with_sign(balance[input.0 as usize] < 0)).collect()
}
