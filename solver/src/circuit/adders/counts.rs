//! Counting in binary. A *token* is one occurrence of a literal. The count of a set of tokens is defined once, as the
//! ripple-carry sum of the counts of its two branches. Every lemma is about one bit, so it has a small proof.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::circuit::clauses::{FALSE, Facts, Goals};
use crate::circuit::prover::Prover;
use crate::circuit::tries::{EMPTY, Set, Tries};
use crate::literal::Lit;

/// One bit of an addition: its carry, and the clauses of a full adder.
pub(super) struct Slice {
    pub carry: Lit,
    pub facts: Facts,
}

/// It shows that the counts of two sets add up to that of their union. Beyond its slices, all is zero.
#[derive(Clone, Default)]
pub(super) struct Addition(Rc<[Slice]>);

impl Addition {
    pub fn carry(&self, bit: usize) -> Lit {
        self.0.get(bit).map_or(FALSE, |slice| slice.carry)
    }

    pub fn facts(&self, bit: usize) -> Option<&Facts> {
        self.0.get(bit).map(|slice| &slice.facts)
    }
}

/// Its top bits may be always zero. They are kept, so that counts are exact without lemmas on their range.
#[derive(Clone, Default)]
pub(super) struct Number {
    bits: Rc<[Lit]>,
    definition: Addition,
}

impl Number {
    pub fn bit(&self, bit: usize) -> Lit {
        self.bits.get(bit).copied().unwrap_or(FALSE)
    }

    pub fn width(&self) -> usize {
        self.bits.len()
    }
}

/// Two sets have the same count.
#[derive(Clone, Default)]
pub(super) struct Equation {
    pub sets: [Set; 2],
    pub bits: Vec<Facts>,
}

pub(super) struct Counts {
    pub tries: Tries,
    /// Those of this column, and of the one before.
    numbers: [FxHashMap<Set, Number>; 2],
    additions: FxHashMap<[Set; 2], Addition>,
}

/// Proves the bits of a chain of lemmas in turn. From each to the next it carries that two lists of carries count as
/// many.
#[derive(Default)]
pub(super) struct Chain(Facts);

impl Chain {
    pub fn step<'f>(
        &mut self,
        prover: &mut Prover,
        given: impl IntoIterator<Item = Option<&'f Facts>>,
        goals: Goals,
        carries: [&[Lit]; 2],
    ) -> Facts {
        let (count, earlier) = (goals.iter().count(), std::mem::take(&mut self.0));
        let mut facts: Vec<&Facts> = given.into_iter().flatten().collect();
        facts.push(&earlier);
        let mut proved = prover.derive(&facts, &goals.and_as_many(carries[0], carries[1]));
        self.0 = proved.split_off(count);
        proved
    }
}

fn define_carry(prover: &mut Prover, inputs @ [a, b, c]: [Lit; 3]) -> Slice {
    let repeated = [[a, b, c], [a, c, b], [b, c, a]].into_iter().find(|[first, second, _]| first.var() == second.var());
    let (carry, facts) = match repeated {
        Some([first, second, other]) => (if first == second { first } else { other }, Facts::default()),
        None => prover.define(|carry| Goals::majority(carry, inputs)),
    };
    Slice { carry, facts }
}

fn define_sum(prover: &mut Prover, inputs @ [a, b, c]: [Lit; 3]) -> (Lit, Facts) {
    match [[a, b, c], [a, c, b], [b, c, a]].into_iter().find(|[first, second, _]| first.var() == second.var()) {
        Some([first, second, other]) => (other.negated_if(first != second), Facts::default()),
        None => prover.define(|sum| Goals::parity(sum, &inputs)),
    }
}

impl Counts {
    pub fn new() -> Counts {
        Counts { tries: Tries::new(), numbers: Default::default(), additions: FxHashMap::default() }
    }

    /// Only the sets of the column that has just ended may be used again.
    pub fn start_column(&mut self) {
        self.numbers = [FxHashMap::default(), std::mem::take(&mut self.numbers[0])];
        self.additions.clear();
    }

    pub fn token(&mut self, key: u64, literal: Lit) -> Set {
        let set = self.tries.single(key);
        self.numbers[0].insert(set, Number { bits: Rc::new([literal]), definition: Addition::default() });
        set
    }

    pub fn number(&mut self, prover: &mut Prover, set: Set) -> Number {
        let known = self.numbers.iter().find_map(|numbers| numbers.get(&set));
        let (None, Some(branches)) = (known, self.tries.branches(set)) else {
            return known.cloned().unwrap_or_default();
        };
        let [low, high] = branches.map(|branch| self.number(prover, branch));
        let (mut bits, mut slices, mut carry) = (Vec::new(), Vec::new(), FALSE);
        while bits.len() < low.width().max(high.width()) || carry != FALSE {
            let inputs = [low.bit(bits.len()), high.bit(bits.len()), carry];
            let ((sum, facts), mut slice) = (define_sum(prover, inputs), define_carry(prover, inputs));
            slice.facts.extend(&facts);
            carry = slice.carry;
            bits.push(sum);
            slices.push(slice);
        }
        let number = Number { bits: bits.into(), definition: Addition(slices.into()) };
        self.numbers[0].entry(set).or_insert(number).clone()
    }

    /// Returns the union of two disjoint sets, and that their counts add up to its own.
    ///
    /// If they are not its branches, one of them is A ∪ B across its top split, with A on the side of the other, Y.
    /// Then (A + B) + Y = (A + Y) + B, where each of the other three additions is known or smaller.
    pub fn add(&mut self, prover: &mut Prover, first: Set, second: Set) -> (Set, Addition) {
        let (union, key) = (self.tries.toggle(first, second), [first.min(second), first.max(second)]);
        if key[0] == EMPTY {
            return (union, Addition::default());
        } else if let Some(known) = self.additions.get(&key) {
            return (union, known.clone());
        }
        let (total, halves) = (self.number(prover, union), self.tries.halves(key));
        let Some(split) = halves.iter().position(|halves| !halves.contains(&EMPTY)) else {
            return (union, total.definition);
        };
        let ([whole, other], side) = ([key[split], key[1 - split]], usize::from(halves[1 - split][0] == EMPTY));
        let (partial, near) = self.add(prover, halves[split][side], other);
        let (_, far) = self.add(prover, partial, halves[split][1 - side]);
        let [whole, other] = [whole, other].map(|set| self.number(prover, set));
        let widths = [total.width(), whole.width(), other.width(), near.0.len(), far.0.len()];
        let (mut slices, mut chain, mut carry) = (Vec::new(), Chain::default(), FALSE);
        while widths.iter().any(|&width| slices.len() < width) || carry != FALSE {
            let bit = slices.len();
            let inputs = [whole.bit(bit), other.bit(bit), carry];
            let mut slice = define_carry(prover, inputs);
            let given = [Some(&slice.facts), whole.definition.facts(bit), near.facts(bit), far.facts(bit)];
            let carries = [[whole.definition.carry(bit), slice.carry], [near.carry(bit), far.carry(bit)]];
            let sum = chain.step(prover, given, Goals::parity(total.bit(bit), &inputs), [&carries[0], &carries[1]]);
            slice.facts.extend(&sum);
            carry = slice.carry;
            slices.push(slice);
        }
        (union, self.additions.entry(key).or_insert(Addition(slices.into())).clone())
    }

    pub fn sum_of(&mut self, prover: &mut Prover, first: Equation, second: &Equation) -> Equation {
        if second.sets == [EMPTY; 2] {
            return first;
        }
        let sums = [0, 1].map(|side| self.add(prover, first.sets[side], second.sets[side]));
        self.equate(prover, [sums[0].0, sums[1].0], [&first, second], [&sums[0].1, &sums[1].1])
    }

    /// Takes a set off both sides.
    pub fn without(&mut self, prover: &mut Prover, equation: Equation, common: Set) -> Equation {
        if common == EMPTY {
            return equation;
        }
        let rests = equation.sets.map(|set| self.tries.toggle(set, common));
        let [left, right] = rests.map(|rest| self.add(prover, rest, common).1);
        self.equate(prover, rests, [&equation, &Equation::default()], [&left, &right])
    }

    /// Of two additions, two pairs of corresponding numbers are `known` to be equal. This equates the third pair.
    fn equate(&mut self, prover: &mut Prover, sets: [Set; 2], known: [&Equation; 2], sums: [&Addition; 2]) -> Equation {
        let ([left, right], mut chain) = (sets.map(|set| self.number(prover, set)), Chain::default());
        let prove_bit = |bit| {
            let given = [sums[0].facts(bit), sums[1].facts(bit), known[0].bits.get(bit), known[1].bits.get(bit)];
            let goals = Goals::equal(left.bit(bit), right.bit(bit));
            chain.step(prover, given, goals, [&[sums[0].carry(bit)], &[sums[1].carry(bit)]])
        };
        Equation { sets, bits: (0..left.width().max(right.width())).map(prove_bit).collect() }
    }

    /// Equates two small sets by a search over their counters. It must follow from what is `given`.
    pub fn equate_small(&mut self, prover: &mut Prover, sets: [Set; 2], given: &Facts) -> Equation {
        let ([left, right], mut all, mut pending) =
            (sets.map(|set| self.number(prover, set)), given.clone(), sets.to_vec());
        while let Some(set) = pending.pop() {
            pending.extend(self.tries.branches(set).into_iter().flatten());
            for slice in self.number(prover, set).definition.0.iter() {
                all.extend(&slice.facts);
            }
        }
        let prove_bit = |bit| prover.derive(&[&all], &Goals::equal(left.bit(bit), right.bit(bit)));
        Equation { sets, bits: (0..left.width().max(right.width())).map(prove_bit).collect() }
    }
}
