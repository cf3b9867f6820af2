//! The cuts of up to three signals on which a gate depends, each with its truth table (Cong, Wu and Ding, FPGA 1999).

use super::network::Gate;
use super::table::{INPUTS, MAX_INPUTS, forced, negated_if, parity_sign};
use crate::literal::{Lit, Var};

const MAX_CUTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cut {
    /// These are sorted, and filled up with [`Var::NONE`].
    signals: [Var; 3],
    pub table: u64,
}

impl Cut {
    const EMPTY: Cut = Cut { signals: [Var::NONE; 3], table: 0 };

    pub fn of_itself(signal: Var) -> Cut {
        Cut { signals: [signal, Var::NONE, Var::NONE], table: INPUTS[0] }
    }

    pub fn signals(&self) -> &[Var] {
        &self.signals[..self.signals.iter().take_while(|&&signal| signal != Var::NONE).count()]
    }

    pub fn literals(&self) -> Vec<Lit> {
        self.signals().iter().map(|signal| signal.positive()).collect()
    }

    /// For the exclusive or of two or three signals, whether it is negated.
    pub fn parity_sign(&self) -> Option<bool> {
        parity_sign(self.table, self.signals().len()).filter(|_| self.signals().len() > 1)
    }

    /// The same cut for whichever sign of its gate is false where all signals are, and whether that is the negative
    /// one.
    pub fn normalised(self) -> (Cut, bool) {
        (Cut { table: negated_if(self.table, self.table & 1 == 1), ..self }, self.table & 1 == 1)
    }

    /// The table of a literal, which must be one of the signals.
    pub fn table_of(&self, literal: Lit) -> u64 {
        let index = self.signals.iter().position(|&signal| signal == literal.var()).expect("it is in the cut");
        negated_if(INPUTS[index], literal.is_negative())
    }

    fn joined(mut self, other: &Cut) -> Option<Cut> {
        for &signal in other.signals() {
            if !self.signals.contains(&signal) {
                *self.signals.iter_mut().find(|own| **own == Var::NONE)? = signal;
            }
        }
        self.signals.sort_unstable();
        Some(self)
    }

    /// The table over the signals of a cut that has all of these.
    fn spread_over(&self, wider: &Cut) -> u64 {
        let mut table = 0;
        for row in (0..1 << self.signals().len()).filter(|row| self.table >> row & 1 == 1) {
            let literals = self.signals().iter().enumerate().map(|(index, own)| own.with_sign(row >> index & 1 == 0));
            table |= literals.fold(u64::MAX, |all, literal| all & wider.table_of(literal));
        }
        table
    }
}

/// The smallest cuts of a gate, from those of its inputs.
pub(super) fn cuts_of<'a>(output: Var, gate: &Gate, of_input: impl Fn(Var) -> &'a [Cut]) -> Vec<Cut> {
    let mut partial = vec![(Cut::EMPTY, [&Cut::EMPTY; MAX_INPUTS])];
    if gate.inputs.len() > MAX_INPUTS {
        return Vec::new();
    }
    for (index, &input) in gate.inputs.iter().enumerate() {
        for (cut, mut parts) in std::mem::take(&mut partial) {
            for part in of_input(input) {
                parts[index] = part;
                let joined = cut.joined(part).filter(|new| partial.iter().all(|(old, _)| old != new));
                partial.extend(joined.map(|new| (new, parts)));
            }
        }
    }
    partial.sort_by_key(|(cut, _)| cut.signals().len());
    let with_table = |(cut, parts): &(Cut, [&Cut; MAX_INPUTS])| {
        let tables = parts.map(|part| part.spread_over(cut));
        let value = |input| tables[gate.inputs.iter().position(|&own| own == input).unwrap_or(0)];
        Cut { table: forced(output.positive(), gate.facts.clauses.iter(), value), ..*cut }
    };
    partial.iter().take(MAX_CUTS).map(with_table).collect()
}
