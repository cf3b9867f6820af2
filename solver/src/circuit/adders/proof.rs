//! The proof of one column. It starts from the equation that both sides have had equally many carries, extends that to
//! all their leaves, and halves it. The lowest bit equates the outputs, and the rest is the equation for the next
//! column.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::column::Tree;
use super::counts::{Chain, Counts, Equation};
use super::rules::Rules;
use crate::circuit::clauses::{FALSE, Facts, Goals, TRUE};
use crate::circuit::prover::Prover;
use crate::circuit::tries::{EMPTY, Set};
use crate::literal::Lit;

type Token = (Lit, Set);

/// The count of the leaves below a node is, in binary, its sum and then the count of the carries below it.
#[derive(Default)]
struct Halved {
    leaves: Set,
    carries: Set,
    bits: Vec<Facts>,
}

pub(super) struct ColumnProver {
    counts: Counts,
    /// Both sides have had equally many carries.
    invariant: Equation,
    carries: [Vec<Token>; 2],
    /// The lemmas of the latest column, which the next one still needs.
    pub written: Facts,
    /// The keys of a column's leaves and of each side's carries lie in ranges of their own.
    next_keys: [u64; 3],
}

/// The tokens that an equation must yet gain on each side, and those that it must lose from both at the end.
#[derive(Default)]
struct Debts {
    owed: [Vec<Token>; 2],
    surplus: Set,
}

impl Debts {
    fn take(&mut self, side: usize, literal: Lit) -> Option<Set> {
        let position = self.owed[side].iter().position(|&(own, _)| own == literal)?;
        Some(self.owed[side].remove(position).1)
    }
}

impl ColumnProver {
    pub fn new() -> ColumnProver {
        let (invariant, carries, written) = Default::default();
        ColumnProver { counts: Counts::new(), invariant, carries, written, next_keys: [0, 1 << 24, 2 << 24] }
    }

    pub fn carries(&self) -> [Vec<Lit>; 2] {
        self.carries.each_ref().map(|tokens| tokens.iter().map(|&(literal, _)| literal).collect())
    }

    /// The next column starts another word.
    pub fn drop_carries(&mut self) {
        (self.invariant, self.carries) = Default::default();
    }

    fn token(&mut self, range: usize, literal: Lit) -> Set {
        self.next_keys[range] += 1;
        self.counts.token(self.next_keys[range] - 1, literal)
    }

    /// Equates the sums of two balanced trees.
    pub fn prove(&mut self, prover: &mut Prover, trees: &[Tree; 2], rules: &Rules) -> Facts {
        let lasting = std::mem::take(&mut prover.written);
        self.counts.start_column();
        self.next_keys = self.next_keys.map(|key| (key >> 24 << 24) + (4 << 24));
        let (tokens, shared, debts) = self.hand_out_tokens(trees);
        let halves = [0, 1].map(|side| self.halve(prover, &trees[side], &tokens[side]));
        let (paid, surplus) = self.pay(prover, debts, rules);
        let mut leaves = std::mem::take(&mut self.invariant);
        for more in [&Equation { sets: [shared; 2], bits: Vec::new() }, &paid] {
            leaves = self.counts.sum_of(prover, leaves, more);
        }
        let leaves = self.counts.without(prover, leaves, surplus);
        assert!(leaves.sets == [halves[0].leaves, halves[1].leaves], "the trees are balanced");
        let equate = |prover: &mut Prover, bit: usize, [left, right]: [Lit; 2]| {
            let given = Vec::from_iter(
                [&leaves.bits, &halves[0].bits, &halves[1].bits].into_iter().filter_map(|bits| bits.get(bit)),
            );
            prover.derive(&given, &Goals::equal(left, right))
        };
        let sets = [halves[0].carries, halves[1].carries];
        let [left, right] = sets.map(|set| self.counts.number(prover, set));
        let bits =
            (0..left.width().max(right.width())).map(|bit| equate(prover, bit + 1, [left.bit(bit), right.bit(bit)]));
        self.invariant = Equation { sets, bits: bits.collect() };
        let column = std::mem::replace(&mut prover.written, lasting);
        let equality = equate(prover, 0, trees.each_ref().map(|tree| tree.0[tree.root()].sum));
        prover.forget(&std::mem::replace(&mut self.written, column), |_| false);
        equality
    }

    /// Gives each leaf and each carry a token, by node. A leaf gets that of a carry that has come in, or else that of
    /// an equal leaf of the other side, if it can. Those of the second kind come back as a set.
    fn hand_out_tokens(&mut self, trees: &[Tree; 2]) -> ([Vec<Set>; 2], Set, Debts) {
        let (mut debts, mut shared) = (Debts::default(), EMPTY);
        let mut unshared = FxHashMap::<Lit, Vec<Set>>::default();
        let tokens = [0, 1].map(|side| {
            let (mut incoming, mut tokens) =
                (std::mem::take(&mut self.carries[side]), vec![EMPTY; trees[side].0.len()]);
            for index in trees[side].walk() {
                let node = &trees[side].0[index];
                tokens[index] = if let Some(adder) = &node.adder {
                    let token = if adder.carry == FALSE { EMPTY } else { self.token(1 + side, adder.carry) };
                    self.carries[side].extend((token != EMPTY).then_some((adder.carry, token)));
                    token
                } else if let Some(position) = incoming.iter().position(|&(carry, _)| carry == node.sum) {
                    incoming.remove(position).1
                } else if let Some(token) = unshared.get_mut(&node.sum).filter(|_| side == 1).and_then(Vec::pop) {
                    shared = self.counts.tries.toggle(shared, token);
                    debts.owed[0].retain(|&(_, owed)| owed != token);
                    token
                } else {
                    let token = self.token(0, node.sum);
                    unshared.entry(node.sum).or_default().extend((side == 0).then_some(token));
                    debts.owed[side].push((node.sum, token));
                    token
                };
            }
            // A carry that is no leaf can be taken off only once the other side has it too.
            for unused @ (_, token) in incoming {
                debts.owed[1 - side].push(unused);
                debts.surplus = self.counts.tries.toggle(debts.surplus, token);
            }
            tokens
        });
        (tokens, shared, debts)
    }

    /// Returns an equation that has the owed tokens, and the surplus. Each rule is a small equation, whose other terms
    /// are owed in turn. What is left then cancels: a literal against itself, or together with its negation against 1.
    fn pay(&mut self, prover: &mut Prover, mut debts: Debts, rules: &Rules) -> (Equation, Set) {
        let (none, mut parts, mut ones) = (Facts::default(), Vec::new(), [Vec::new(), Vec::new()]);
        let has_rule = |&(literal, _): &Token| rules.by_signal.contains_key(&literal.var());
        while let Some((side, at)) = (0..2).find_map(|side| Some((side, debts.owed[side].iter().position(has_rule)?))) {
            let (literal, token) = debts.owed[side].remove(at);
            let (rule, mut sets) = (&rules.by_signal[&literal.var()], [EMPTY; 2]);
            sets[side] = token;
            if let Some(twin) = debts.take(1 - side, literal) {
                sets[1 - side] = twin;
                parts.push((sets, &none));
                continue;
            }
            let sign = if literal.is_negative() { -1 } else { 1 };
            let terms =
                rule.terms.iter().map(|&(term, factor)| (term, sign * factor)).chain((sign < 0).then_some((TRUE, 1)));
            for (term, factor) in terms.filter(|&(term, _)| term != FALSE) {
                let own_side = if factor > 0 { 1 - side } else { side };
                for _ in 0..factor.abs() {
                    let token = self.token(0, term);
                    sets[own_side] = self.counts.tries.toggle(sets[own_side], token);
                    debts.surplus = self.counts.tries.toggle(debts.surplus, token);
                    debts.owed[1 - own_side].push((term, token));
                }
            }
            parts.push((sets, &rule.facts));
        }
        for (literal, token) in std::mem::take(&mut debts.owed[0]) {
            match debts.take(1, literal) {
                Some(twin) => parts.push(([token, twin], &none)),
                None => debts.owed[0].push((literal, token)),
            }
        }
        for (side, ones) in ones.iter_mut().enumerate() {
            while let Some((literal, token)) = debts.owed[side].pop() {
                let negation = (literal != TRUE).then(|| debts.take(side, !literal).expect("the trees are balanced"));
                ones.push(self.counts.tries.toggle(token, negation.unwrap_or(EMPTY)));
            }
        }
        parts.extend(ones[0].iter().zip(&ones[1]).map(|(&left, &right)| ([left, right], &none)));
        let mut equations =
            Vec::from_iter(parts.into_iter().map(|(sets, facts)| self.counts.equate_small(prover, sets, facts)));
        // Adding neighbours keeps most counts short.
        while equations.len() > 1 {
            let mut earlier = std::mem::take(&mut equations).into_iter();
            while let Some(first) = earlier.next() {
                equations.push(self.counts.sum_of(prover, first, &earlier.next().unwrap_or_default()));
            }
        }
        (equations.pop().unwrap_or_default(), debts.surplus)
    }

    fn halve(&mut self, prover: &mut Prover, tree: &Tree, tokens: &[Set]) -> Halved {
        let mut done = Vec::from_iter(tokens.iter().map(|&leaves| Halved { leaves, ..Halved::default() }));
        for index in tree.walk() {
            let (node, token) = (&tree.0[index], tokens[index]);
            let Some(adder) = &node.adder else { continue };
            let mut inputs = Vec::from_iter(node.inputs.iter().map(|&input| std::mem::take(&mut done[input])));
            inputs.sort_by_key(|input| Reverse(self.counts.tries.size(input.leaves)));
            let (mut halved, mut of_leaves, mut of_carries) = (Halved::default(), Vec::new(), Vec::new());
            for (leaves, carries) in inputs.iter().map(|input| (input.leaves, input.carries)).chain([(EMPTY, token)]) {
                let sums = [(halved.leaves, leaves), (halved.carries, carries)];
                let [first, second] = sums.map(|(all, more)| self.counts.add(prover, all, more));
                (halved.leaves, halved.carries) = (first.0, second.0);
                of_leaves.push(first.1);
                of_carries.push(second.1);
            }
            let [leaves, carries] = [halved.leaves, halved.carries].map(|set| self.counts.number(prover, set));
            let mut chain = Chain::default();
            for bit in 0..leaves.width().max(carries.width() + 1) {
                let lower = bit.checked_sub(1);
                let given =
                    inputs.iter().map(|input| input.bits.get(bit)).chain(of_leaves.iter().map(|sum| sum.facts(bit)));
                let given = given
                    .chain(of_carries.iter().map(|sum| sum.facts(lower?)))
                    .chain([(bit == 0).then_some(&*adder.facts)]);
                let left = Vec::from_iter(of_leaves.iter().map(|sum| sum.carry(bit)));
                let right =
                    lower.map_or(vec![adder.carry], |lower| of_carries.iter().map(|sum| sum.carry(lower)).collect());
                let goals = Goals::equal(leaves.bit(bit), lower.map_or(node.sum, |lower| carries.bit(lower)));
                halved.bits.push(chain.step(prover, given, goals, [&left, &right]));
            }
            done[index] = halved;
        }
        done.swap_remove(tree.root())
    }
}
