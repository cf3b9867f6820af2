//! The circuit that a formula describes. Its signals are numbered anew, from the inputs upward.

use super::clauses::Facts;
use super::recover::Peeled;
use super::table::{INPUTS, MAX_INPUTS, cofactor, forced};
use crate::database::Clauses;
use crate::literal::{Lit, Var};
use crate::storage::{ClauseRef, Table};

#[derive(Clone, Default)]
pub(super) struct Gate {
    /// An input of the circuit has none.
    pub facts: Facts,
    pub inputs: Vec<Var>,
}

impl Gate {
    pub fn new(output: Var, facts: Facts) -> Gate {
        let literals = facts.clauses.row.iter().filter(|&&literal| literal != Lit::NONE && literal.var() != output);
        let mut inputs = Vec::from_iter(literals.map(|literal| literal.var()));
        inputs.sort_unstable();
        inputs.dedup();
        Gate { facts, inputs }
    }

    /// None if it has too many inputs.
    pub fn table(&self, output: Var) -> Option<u64> {
        let value = |input| INPUTS[self.inputs.iter().position(|&own| own == input).unwrap_or(0)];
        (self.inputs.len() <= MAX_INPUTS).then(|| forced(output.positive(), self.facts.clauses.iter(), value))
    }
}

pub(crate) struct Network {
    /// Signal 0 is the constant. The inputs follow, and then the gates, by their depth.
    pub(super) gates: Vec<Gate>,
    pub(super) first_gate: u32,
    /// This has the solver's variable for each signal.
    pub(super) origins: Vec<Var>,
    pub(super) constraints: Facts,
}

impl Network {
    pub(super) fn new(formula: &Clauses, peeled: &Peeled) -> Network {
        let mut depths = Table::new(formula.variable_count(), None);
        let mut ranges = Table::new(formula.variable_count(), 0..0);
        for &clause in peeled.gate_clauses.iter().chain(&peeled.constraints) {
            depths.set(formula.literals(clause).iter().map(|literal| literal.var()), Some(0u32));
        }
        for (index, &(var, end)) in peeled.gates.iter().enumerate().rev() {
            ranges[var] = index.checked_sub(1).map_or(0, |before| peeled.gates[before].1)..end;
            let literals = peeled.gate_clauses[ranges[var].clone()].iter().flat_map(|&clause| formula.literals(clause));
            depths[var] = literals.filter_map(|literal| depths[literal.var()]).max().map(|deepest| deepest + 1);
        }
        let mut origins = Vec::from_iter(formula.variables().filter(|&var| depths[var].is_some()));
        origins.sort_by_key(|&var| depths[var]);
        let first_gate = 1 + origins.partition_point(|&var| depths[var] == Some(0)) as u32;
        let mut signals = Table::new(formula.variable_count(), Var::NONE);
        for (signal, &var) in (1..).zip(&origins) {
            signals[var] = Var(signal);
        }
        let facts_of = |clauses: &[ClauseRef]| {
            let mut facts = Facts::default();
            facts.ids.extend(clauses.iter().map(|&clause| formula.id(clause)));
            facts.clauses.row.reserve_exact(clauses.iter().map(|&clause| formula.len(clause) + 1).sum());
            for &clause in clauses {
                let renamed =
                    formula.literals(clause).iter().map(|own| signals[own.var()].with_sign(own.is_negative()));
                facts.clauses.row.extend(renamed.chain([Lit::NONE]));
            }
            facts
        };
        let gate = |&var: &Var| Gate::new(signals[var], facts_of(&peeled.gate_clauses[ranges[var].clone()]));
        let gates = [Gate::default()].into_iter().chain(origins.iter().map(gate)).collect();
        origins.insert(0, Var::NONE);
        Network { gates, first_gate, origins, constraints: facts_of(&peeled.constraints) }
    }

    pub(super) fn gate(&self, signal: Var) -> &Gate {
        &self.gates[signal.0 as usize]
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = Var> + Clone + use<> {
        (1..self.first_gate).map(Var)
    }

    pub(super) fn gate_outputs(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (self.first_gate..self.gates.len() as u32).map(Var)
    }

    /// Whether it may be a miter of sums: it has few constraints, and many exclusive ors.
    pub(super) fn looks_arithmetic(&self) -> bool {
        let is_exclusive_or = |&signal: &Var| match self.gate(signal).inputs[..] {
            [a, b] if self.gate(a).inputs.len() == 2 && self.gate(a).inputs == self.gate(b).inputs => true,
            ref inputs => self.gate(signal).table(signal).is_some_and(|table| {
                (0..inputs.len())
                    .any(|index| inputs.len() > 1 && cofactor(table, index, false) == !cofactor(table, index, true))
            }),
        };
        // The output of half a gate counts as an input.
        let on_gates =
            self.constraints.clauses.iter().filter(|clause| clause.iter().all(|own| own.var().0 >= self.first_gate));
        on_gates.count() <= 64 && 16 * self.gate_outputs().filter(is_exclusive_or).count() >= self.gates.len()
    }

    pub(super) fn origin(&self, literal: Lit) -> Lit {
        self.origins[literal.var().0 as usize].with_sign(literal.is_negative())
    }
}
