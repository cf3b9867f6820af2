//! Simulating a network on 64 patterns at a time, and sorting its signals into classes that have always agreed.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::network::Network;
use super::table::negated_if;
use crate::literal::{Lit, Var};

/// A factor of a product, in a sum of products.
#[derive(Clone, Copy)]
struct Factor {
    literal: Lit,
    ends_product: bool,
}

pub(super) struct Simulator {
    /// For each gate, this has the end of its factors, and whether their sum is its negation.
    sums: Vec<(u32, bool)>,
    factors: Vec<Factor>,
    first_gate: usize,
    /// By signal.
    pub words: Vec<u64>,
}

impl Simulator {
    pub fn new(network: &Network) -> Simulator {
        let (mut sums, mut factors) = (Vec::new(), Vec::new());
        for signal in network.gate_outputs() {
            let clauses = &network.gate(signal).facts.clauses;
            let with = |output: Lit| clauses.iter().filter(move |clause| clause.contains(&output));
            let output = signal.with_sign(with(!signal.positive()).count() < with(signal.positive()).count());
            for clause in with(output) {
                let others = clause.iter().filter(|&&literal| literal != output);
                factors.extend(others.map(|&literal| Factor { literal: !literal, ends_product: false }));
                factors.last_mut().expect("no clause is a unit").ends_product = true;
            }
            sums.push((factors.len() as u32, output.is_negative()));
        }
        Simulator { sums, factors, first_gate: network.first_gate as usize, words: vec![0; network.gates.len()] }
    }

    pub fn value(&self, literal: Lit) -> u64 {
        negated_if(self.words[literal.var().0 as usize], literal.is_negative())
    }

    /// Gives the gates their words, once the inputs have theirs. Returns the ticks that it has taken.
    pub fn run(&mut self) -> u64 {
        let mut start = 0;
        for (index, &(end, is_negated)) in self.sums.iter().enumerate() {
            let (mut sum, mut product) = (0, u64::MAX);
            for factor in &self.factors[start..end as usize] {
                product &= self.value(factor.literal);
                let ended = u64::from(factor.ends_product).wrapping_neg();
                sum |= product & ended;
                product |= ended;
            }
            self.words[self.first_gate + index] = negated_if(sum, is_negated);
            start = end as usize;
        }
        self.factors.len() as u64 / 8
    }

    /// Gives the inputs random words. Long carries and comparisons show only if nearly all bits agree, so `round`
    /// cycles through several densities of ones.
    pub fn randomise(&mut self, round: u64, random: &mut Rng) {
        let (rarity, is_dense) = ([0, 0, 1, 1, 2, 2, 3, 4][round as usize / 2 % 8], round % 2 == 1);
        for word in &mut self.words[1..self.first_gate] {
            *word = negated_if((0..=rarity).fold(u64::MAX, |all, _| all & random.u64(..)), is_dense);
        }
    }

    /// A bit for each pattern that satisfies the constraints too.
    pub fn models(&self, network: &Network) -> u64 {
        let mut all = u64::MAX;
        for clause in network.constraints.clauses.iter() {
            all &= clause.iter().fold(0, |any, &literal| any | self.value(literal));
            if all == 0 {
                break;
            }
        }
        all
    }
}

pub(super) struct Classes {
    /// By signal, this has the first literal that has always agreed with it, which may be its own or a constant.
    leaders: Vec<Lit>,
    /// These signals have another for their leader. They are in order.
    pub followers: Vec<Var>,
    /// By leader.
    last_members: Vec<Var>,
    regrouped: FxHashMap<(Var, u64), Lit>,
}

impl Classes {
    /// Everything looks constant on the first pattern alone.
    pub fn new(words: &[u64]) -> Classes {
        let leaders = Vec::from_iter(words.iter().map(|word| Var(0).with_sign(word & 1 == 1)));
        let (followers, last_members) = ((1..words.len() as u32).map(Var).collect(), vec![Var(0); words.len()]);
        Classes { leaders, followers, last_members, regrouped: FxHashMap::default() }
    }

    pub fn leader(&self, signal: Var) -> Option<Lit> {
        Some(self.leaders[signal.0 as usize]).filter(|leader| leader.var() != signal)
    }

    pub fn is_last_of_its_class(&self, signal: Var) -> bool {
        self.last_members[self.leaders[signal.0 as usize].var().0 as usize] == signal
    }

    /// The literal of `other` that has always agreed with `signal`, if there is one.
    pub fn twin(&self, signal: Var, other: Var) -> Option<Lit> {
        let [own, its] = [signal, other].map(|var| self.leaders[var.0 as usize]);
        (own.var() == its.var()).then_some(other.with_sign(own != its))
    }

    pub fn refine(&mut self, simulator: &Simulator) {
        self.regrouped.clear();
        self.followers.retain(|&signal| {
            let leader = &mut self.leaders[signal.0 as usize];
            let difference = simulator.value(*leader) ^ simulator.value(signal.positive());
            if difference != 0 {
                let (sign, key) = (leader.is_negative(), (leader.var(), difference));
                *leader = self.regrouped.entry(key).or_insert(signal.with_sign(sign)).negated_if(sign);
            }
            self.last_members[leader.var().0 as usize] = signal;
            leader.var() != signal
        });
    }
}
