//! What the compiler makes of its decisions: a circuit, or just a number.

use certsat_proof_format::Lit;
use num_bigint::BigInt;

use crate::compile::{Circuit, Weights, product};

pub(super) trait Target {
    type Value: Clone + Send;

    /// `literals` are implied, and the `free` variables may have either value.
    fn conjunction(&mut self, literals: &[Lit], free: &[u32], parts: Vec<Self::Value>) -> Self::Value;

    fn disjunction(&mut self, cases: [Self::Value; 2]) -> Self::Value;

    /// The memory that a value holds on the heap.
    fn bytes_of(_value: &Self::Value) -> usize {
        0
    }

    /// Each call above adds one node at its end, after any new leaves.
    fn circuit(&self) -> Option<&Circuit> {
        None
    }
}

pub(super) struct Builder {
    pub circuit: Circuit,
    children: Vec<u32>,
}

impl Builder {
    pub fn new(circuit: Circuit) -> Builder {
        Builder { circuit, children: Vec::new() }
    }
}

impl Target for Builder {
    type Value = u32;

    fn conjunction(&mut self, literals: &[Lit], _: &[u32], parts: Vec<u32>) -> u32 {
        self.children.extend(literals.iter().map(|&literal| self.circuit.leaf(literal)));
        self.circuit.and(self.children.drain(..).chain(parts))
    }

    fn disjunction(&mut self, cases: [u32; 2]) -> u32 {
        self.circuit.or(cases)
    }

    fn circuit(&self) -> Option<&Circuit> {
        Some(&self.circuit)
    }
}

/// Counts the models, and keeps no circuit.
pub(super) struct WeightedCount<'a>(pub &'a Weights);

impl Target for WeightedCount<'_> {
    type Value = BigInt;

    fn conjunction(&mut self, literals: &[Lit], free: &[u32], parts: Vec<BigInt>) -> BigInt {
        let mut product = product(parts.into_iter());
        let weights = &self.0.0;
        if weights.is_empty() {
            return product << free.len();
        }
        for weight in literals.iter().filter_map(|&literal| self.0.of(literal)) {
            product *= weight;
        }
        let weighted = free.iter().filter_map(|variable| weights.get(variable));
        let unweighted = free.len() - weighted.clone().count();
        for [if_true, if_false] in weighted {
            product *= if_true + if_false;
        }
        product << unweighted
    }

    fn disjunction(&mut self, [first, second]: [BigInt; 2]) -> BigInt {
        first + second
    }

    fn bytes_of(value: &BigInt) -> usize {
        32 + value.bits() as usize / 8
    }
}
