//! Tells the two circuits of a miter apart. A merge across them is needed, and worth a long search. One inside a
//! circuit may rest on a deep invariant, and can usually be done without.

use super::clauses::is_constant;
use super::network::Network;
use super::simulate::Classes;
use crate::literal::{Lit, Var};

/// By signal, this has a bit for each of the deepest compared outputs that depend on it.
#[derive(Default)]
pub(super) struct Sides(Vec<u128>);

impl Sides {
    /// The gates that compare are those just below the constraints that look constant, or read two signals that look
    /// equal.
    pub fn new(network: &Network, classes: &Classes) -> Sides {
        let (mut masks, mut is_compared) = (vec![0; network.gates.len()], vec![false; network.gates.len()]);
        for literal in network.constraints.clauses.iter().flatten() {
            is_compared[literal.var().0 as usize] = true;
        }
        let mut next_bit = 1u128;
        for signal in network.gate_outputs().rev() {
            let (index, inputs) = (signal.0 as usize, &network.gate(signal).inputs);
            let reads_twins = matches!(inputs[..], [first, second] if classes.twin(first, second).is_some());
            let compares = is_compared[index] && (reads_twins || classes.leader(signal).is_some_and(is_constant));
            if is_compared[index] && !compares {
                masks[index] |= next_bit;
                next_bit <<= 1;
            }
            for input in inputs {
                is_compared[input.0 as usize] |= compares;
                masks[input.0 as usize] |= masks[index];
            }
        }
        Sides(masks)
    }

    /// A signal that has replaced another belongs to its side too.
    pub fn merge(&mut self, signal: Var, by: Lit) {
        let joined = self.0[signal.0 as usize] | self.0[by.var().0 as usize];
        (self.0[signal.0 as usize], self.0[by.var().0 as usize]) = (joined, joined);
    }

    pub fn lie_apart(&self, signal: Var, twin: Lit) -> bool {
        !is_constant(twin) && self.0[signal.0 as usize] & self.0[twin.var().0 as usize] == 0
    }
}
