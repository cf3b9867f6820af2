//! Listing a circuit's models. One case of each disjunction on the way down gives a partial model, and determinism
//! keeps those apart. The choices and then the open variables run like the digits of a counter.

use certsat_proof_format::{Lit, Model};

use super::{Assumed, Circuit, Gate};

/// An iterator over the models of a [`Circuit`].
pub struct CircuitModels<'a> {
    circuit: &'a Circuit,
    /// The assumptions, which are taken away once the list has ended.
    assumed: Option<Assumed>,
    viable: Vec<bool>,
    /// Each disjunction on the way down, with the index of its chosen case.
    choices: Vec<(u32, usize)>,
    /// The next model, over the shown variables.
    values: Vec<Lit>,
    /// The indices of the values that neither the choices nor the assumptions fix.
    open: Vec<usize>,
}

impl<'a> CircuitModels<'a> {
    pub(super) fn new(circuit: &'a Circuit, assumptions: &[Lit]) -> CircuitModels<'a> {
        let assumed = Assumed::new(assumptions, circuit.variables);
        let viable = assumed.as_ref().map_or_else(Vec::new, |assumed| circuit.viable(assumed));
        let assumed = assumed.filter(|_| viable[circuit.root() as usize]);
        let mut models = CircuitModels { circuit, assumed, viable, choices: vec![], values: vec![], open: vec![] };
        models.descend();
        models
    }

    fn viable_case(&self, node: u32, from: usize) -> Option<usize> {
        let cases = self.circuit.gate(node).children();
        (from..cases.len()).find(|&index| self.viable[cases[index] as usize])
    }

    /// Follows the choices so far, and then the first viable cases.
    fn descend(&mut self) {
        let Some(assumed) = &self.assumed else { return };
        let positive = (1..=self.circuit.variables).map(|variable| Lit::new(variable, false));
        let mut fixed: Vec<Option<bool>> = positive.map(|literal| assumed.value(literal)).collect();
        let mut pending = vec![self.circuit.root()];
        let mut made = 0;
        while let Some(node) = pending.pop() {
            match self.circuit.gate(node) {
                Gate::Literal(literal) => fixed[literal.variable() as usize - 1] = Some(!literal.is_negative()),
                Gate::And(parts) => pending.extend(parts),
                Gate::Or(cases) => {
                    if made == self.choices.len() {
                        self.choices.push((node, self.viable_case(node, 0).expect("the node is viable")));
                    }
                    pending.push(cases[self.choices[made].1]);
                    made += 1;
                }
            }
        }
        self.open.clear();
        self.values.clear();
        for (index, variable) in self.circuit.projection.shown(self.circuit.variables).enumerate() {
            let value = fixed[variable as usize - 1];
            self.open.extend(value.is_none().then_some(index));
            self.values.push(Lit::new(variable, value != Some(true)));
        }
    }

    fn advance(&mut self) {
        for &index in self.open.iter().rev() {
            self.values[index] = !self.values[index];
            if !self.values[index].is_negative() {
                return;
            }
        }
        while let Some((node, index)) = self.choices.pop() {
            if let Some(next) = self.viable_case(node, index + 1) {
                self.choices.push((node, next));
                return self.descend();
            }
        }
        self.assumed = None;
    }
}

impl Iterator for CircuitModels<'_> {
    type Item = Model;

    fn next(&mut self) -> Option<Model> {
        self.assumed.as_ref()?;
        let model = self.values.iter().copied().collect();
        self.advance();
        Some(model)
    }
}
