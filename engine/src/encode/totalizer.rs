//! Totalizers: trees of unary counters whose outputs are made on demand, so that a bound can rise later.

use certsat_proof_format::Lit;
use rustc_hash::FxHashMap;

use crate::SolverError;
use crate::dense::Engine;

struct Node {
    /// Entry `k` is true if more than `k` inputs are.
    outputs: Vec<Lit>,
    halves: Option<[Counter; 2]>,
}

/// One of the [`Totalizers`].
#[derive(Clone, Copy)]
pub struct Counter {
    node: usize,
    /// How many literals it counts.
    pub inputs: usize,
}

/// Counters on overlapping inputs share their common parts, so that what is learned about one holds for the others.
#[derive(Default)]
pub struct Totalizers {
    nodes: Vec<Node>,
    known: FxHashMap<Vec<Lit>, Counter>,
}

impl Totalizers {
    /// `inputs` must not be empty. Sorted ones are cut where their numbers differ most, which makes parts recur.
    pub fn counter(&mut self, inputs: &[Lit]) -> Counter {
        if let Some(&counter) = self.known.get(inputs) {
            return counter;
        }
        let middle = match (inputs[0].code() ^ inputs[inputs.len() - 1].code()).checked_ilog2() {
            Some(bit) if inputs.is_sorted() => inputs.partition_point(|literal| literal.code() >> bit & 1 == 0),
            _ => inputs.len() / 2,
        };
        let node = match inputs {
            [only] => Node { outputs: vec![*only], halves: None },
            _ => Node {
                outputs: Vec::new(),
                halves: Some([&inputs[..middle], &inputs[middle..]].map(|half| self.counter(half))),
            },
        };
        self.nodes.push(node);
        *self.known.entry(inputs.to_vec()).or_insert(Counter { node: self.nodes.len() - 1, inputs: inputs.len() })
    }

    /// A literal that must be true if more than `bound` inputs are. There must be that many.
    pub fn exceeds(&mut self, counter: Counter, bound: usize, engine: &mut Engine) -> Result<Lit, SolverError> {
        self.exceeds_observed(counter, bound, engine, &mut |_, _| {})
    }

    /// `observe` hears of each counter that has just got another output, and a clause for each of its splits.
    pub(crate) fn exceeds_observed(
        &mut self,
        counter: Counter,
        bound: usize,
        engine: &mut Engine,
        observe: &mut dyn FnMut(&Totalizers, Counter),
    ) -> Result<Lit, SolverError> {
        let made = self.outputs(counter).len();
        if let Some(halves) = self.nodes[counter.node].halves.filter(|_| made <= bound) {
            for half in halves {
                self.exceeds_observed(half, bound.min(half.inputs - 1), engine, observe)?;
            }
            for total in made + 1..=bound + 1 {
                let output = engine.new_variable()?;
                for split in self.splits(counter, total) {
                    let premises =
                        split.into_iter().filter_map(|(half, count)| Some(!self.outputs(half)[count.checked_sub(1)?]));
                    engine.add(&premises.chain([output]).collect::<Vec<_>>());
                }
                self.nodes[counter.node].outputs.push(output);
                observe(self, counter);
            }
        }
        Ok(self.outputs(counter)[bound])
    }

    /// The ways in which `total` true inputs can lie in the two halves.
    pub(crate) fn splits(&self, counter: Counter, total: usize) -> impl Iterator<Item = [(Counter, usize); 2]> {
        self.nodes[counter.node].halves.into_iter().flat_map(move |[left, right]| {
            let from_left = total.saturating_sub(right.inputs)..=total.min(left.inputs);
            from_left.map(move |count| [(left, count), (right, total - count)])
        })
    }

    /// The outputs so far. That of a single input is the input itself.
    pub(crate) fn outputs(&self, counter: Counter) -> &[Lit] {
        &self.nodes[counter.node].outputs
    }

    pub(crate) fn inputs(&self, counter: Counter) -> Vec<Lit> {
        match self.nodes[counter.node].halves {
            Some(halves) => halves.map(|half| self.inputs(half)).concat(),
            None => self.outputs(counter).to_vec(),
        }
    }
}
