//! The solver's assignment, as the cardinality constraints need it.

use crate::packing::constraints::{ConstraintStore, Literal};

#[derive(Default)]
pub struct Trail {
    /// A literal's value is 1 if it is true, and -1 if it is false.
    values: Vec<i8>,
    /// These two are indexed by variable.
    positions: Vec<u32>,
    constraints: Vec<u32>,
    /// For each constraint, this says how many more of its variables may be false.
    pub spare: Vec<i32>,
    pub literals: Vec<Literal>,
    /// The levels start at these positions.
    starts: Vec<usize>,
}

impl Trail {
    /// At the root, makes room for new constraints.
    pub fn catch_up_with(&mut self, store: &ConstraintStore) {
        self.values.resize(2 * store.places.len(), 0);
        self.positions.resize(store.places.len(), 0);
        self.constraints.extend(store.places[self.constraints.len()..].iter().map(|&(constraint, _)| constraint));
        self.spare.extend(store.constraints[self.spare.len()..].iter().map(|constraint| constraint.slack()));
    }

    pub fn variable_count(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn value(&self, literal: Literal) -> i8 {
        self.values[literal]
    }

    #[inline]
    pub fn position(&self, literal: Literal) -> u32 {
        self.positions[literal.variable()]
    }

    #[inline]
    pub fn constraint(&self, literal: Literal) -> usize {
        self.constraints[literal.variable()] as usize
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    #[inline]
    pub fn assign(&mut self, literal: Literal) {
        self.values[literal] = 1;
        self.values[!literal] = -1;
        self.positions[literal.variable()] = self.literals.len() as u32;
        self.spare[self.constraints[literal.variable()] as usize] -= i32::from(literal.is_negative());
        self.literals.push(literal);
    }

    pub fn open_level(&mut self) {
        self.starts.push(self.literals.len());
    }

    /// Goes back to `level`, and shows `freed` each literal that loses its value.
    #[inline]
    pub fn undo(&mut self, level: u32, mut freed: impl FnMut(Literal)) {
        for literal in self.literals.drain(self.starts[level as usize]..).rev() {
            self.values[literal] = 0;
            self.values[!literal] = 0;
            self.spare[self.constraints[literal.variable()] as usize] += i32::from(literal.is_negative());
            freed(literal);
        }
        self.starts.truncate(level as usize);
    }
}
