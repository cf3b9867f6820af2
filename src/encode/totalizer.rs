//! A totalizer: a tree of unary counters whose outputs are made on demand, so that its bound can rise later.

use certsat_proof_format::Lit;

use crate::SolverError;
use crate::incremental::Engine;

pub(crate) struct Totalizer {
    /// Entry `k` is true if more than `k` inputs are.
    outputs: Vec<Lit>,
    pub inputs: usize,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    /// `inputs` must not be empty.
    pub fn new(inputs: &[Lit]) -> Totalizer {
        if let [only] = inputs {
            return Totalizer { outputs: vec![*only], inputs: 1, halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        Totalizer {
            outputs: Vec::new(),
            inputs: inputs.len(),
            halves: Some(Box::new([left, right].map(Totalizer::new))),
        }
    }

    /// A literal that must be true if more than `bound` inputs are. There must be that many.
    pub fn exceeds(&mut self, bound: usize, engine: &mut Engine) -> Result<Lit, SolverError> {
        if let Some([left, right]) = self.halves.as_deref_mut().filter(|_| self.outputs.len() <= bound) {
            left.exceeds(bound.min(left.inputs - 1), engine)?;
            right.exceeds(bound.min(right.inputs - 1), engine)?;
            for total in self.outputs.len() + 1..=bound + 1 {
                let output = engine.new_variable()?;
                for from_left in total.saturating_sub(right.inputs)..=total.min(left.inputs) {
                    let parts = [(&*left, from_left), (&*right, total - from_left)];
                    let premises =
                        parts.into_iter().filter_map(|(half, count)| Some(!half.outputs[count.checked_sub(1)?]));
                    engine.add(&premises.chain([output]).collect::<Vec<_>>());
                }
                self.outputs.push(output);
            }
        }
        Ok(self.outputs[bound])
    }
}
