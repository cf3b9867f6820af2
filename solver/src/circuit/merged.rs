//! A network in which signals are merged from the inputs upward, and the windows in which the next merge is looked for.

use std::collections::VecDeque;

use super::clauses::{Facts, Goals};
use super::network::Network;
use super::prover::Prover;
use super::replacements::Replacements;
use crate::literal::{Lit, Var};

/// These bound the search for a signal's neighbours.
const NEAR_GATES: usize = 12;
const MAX_READERS: usize = 8;
const MAX_NEIGHBOURS: usize = 200;

/// A window has at most so many gates, and passes so many merged signals on any path.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub gates: usize,
    pub depth: u32,
}

/// Its signals come breadth first.
#[derive(Default)]
pub(super) struct Window {
    opened: Vec<Var>,
    /// These have been replaced, so the window has their equalities.
    linked: Vec<Var>,
}

impl Window {
    pub fn size(&self) -> usize {
        self.opened.len()
    }
}

#[derive(Clone, Default)]
struct State {
    is_merged: bool,
    /// Its gate says no more than that of the signal that has replaced it.
    is_copy: bool,
    /// These earlier gates read it, or a signal that it has replaced.
    readers: Vec<Var>,
    /// This marks the signals of the latest walk.
    stamp: u32,
}

pub(super) struct Merged<'a> {
    pub network: &'a Network,
    pub replacements: Replacements,
    states: Vec<State>,
    stamp: u32,
}

impl<'a> Merged<'a> {
    pub fn new(network: &'a Network) -> Merged<'a> {
        let states = vec![State::default(); network.gates.len()];
        Merged { network, replacements: Replacements::default(), states, stamp: 0 }
    }

    /// `equality` equates `signal` and `by`, which comes before it.
    pub fn replace(&mut self, signal: Var, by: Lit, equality: Facts, is_copy: bool) {
        self.states[by.var().0 as usize].is_merged = true;
        self.states[signal.0 as usize] = State { is_merged: true, is_copy, ..State::default() };
        self.replacements.replace(signal, by, equality);
    }

    /// Lets later signals find this one as a neighbour.
    pub fn register(&mut self, signal: Var) {
        if !self.states[signal.0 as usize].is_copy {
            for input in &self.network.gate(signal).inputs {
                self.states[self.replacements.of(input.positive()).var().0 as usize].readers.push(signal);
            }
        }
    }

    /// Returns whether the latest walk sees `signal` for the first time.
    fn visit(&mut self, signal: Var) -> bool {
        std::mem::replace(&mut self.states[signal.0 as usize].stamp, self.stamp) != self.stamp
    }

    /// The registered signals that have some of the same gates below them as `signal`, the nearest first.
    pub fn neighbours(&mut self, signal: Var) -> Vec<Var> {
        let near = self.window(&[signal.positive()], Extent { gates: NEAR_GATES, depth: 1 }).opened;
        let mut found = Vec::from_iter(near.iter().flat_map(|&gate| &self.network.gate(gate).inputs).copied());
        self.stamp += 1;
        let mut next = 0;
        while let Some(&below) = found.get(next).filter(|_| found.len() < MAX_NEIGHBOURS) {
            next += 1;
            let below = self.replacements.of(below.positive()).var().0 as usize;
            for position in (0..self.states[below].readers.len()).rev().take(MAX_READERS) {
                let reader = self.states[below].readers[position];
                if self.visit(reader) {
                    found.push(reader);
                }
            }
        }
        found
    }

    /// The gates below `roots`. The gate of a replaced signal stays, unless it is a copy: what a deep proof has shown
    /// about one circuit may be needed to match the other.
    pub fn window(&mut self, roots: &[Lit], extent: Extent) -> Window {
        self.stamp += 1;
        let (mut window, mut queue) = (Window::default(), VecDeque::new());
        for root in roots {
            self.reach(root.var(), 0, &mut window, &mut queue);
        }
        while let Some((signal, passed)) = queue.pop_front().filter(|_| window.opened.len() < extent.gates) {
            if passed <= extent.depth {
                window.opened.push(signal);
                for &input in &self.network.gate(signal).inputs {
                    let passed = passed + u32::from(self.states[input.0 as usize].is_merged);
                    self.reach(input, passed, &mut window, &mut queue);
                }
            }
        }
        window
    }

    fn reach(&mut self, signal: Var, passed: u32, window: &mut Window, queue: &mut VecDeque<(Var, u32)>) {
        if !self.visit(signal) {
            return;
        }
        if signal.0 >= self.network.first_gate && !self.states[signal.0 as usize].is_copy {
            queue.push_back((signal, passed));
        }
        if self.replacements.contains(signal) {
            window.linked.push(signal);
            self.reach(self.replacements.of(signal.positive()).var(), passed, window, queue);
        }
    }

    pub fn facts_of(&self, window: &Window) -> Vec<&Facts> {
        let gates = window.opened.iter().map(|&signal| &self.network.gate(signal).facts);
        gates.chain(window.linked.iter().map(|&signal| self.replacements.equality(signal))).collect()
    }

    /// Looks for the empty clause among the constraints, the merges of their signals, and the gates just below.
    pub fn refute(&mut self, prover: &mut Prover, ticks: u64) -> Option<Facts> {
        let roots = Vec::from_iter(self.network.constraints.clauses.iter().flatten().copied());
        let window = self.window(&roots, Extent { gates: 4 * roots.len(), depth: 0 });
        let given = [vec![&self.network.constraints], self.facts_of(&window)].concat();
        prover.prove(&given, &Goals::empty_clause(), ticks).ok()
    }
}
