//! The checks behind every "satisfiable".

use crate::formula::Formula;
use crate::values::{NO_CODE, Values};
use crate::variables::Variables;

fn has_rising_variables(model: &[u32]) -> bool {
    let mut next: u32 = 0;
    for &literal in model {
        if literal >> 1 < next {
            return false;
        }
        next = (literal >> 1).strict_add(1);
    }
    true
}

fn values_of(mut variables: Variables, model: &[u32]) -> Values {
    let mut values: Values = Values::new(variables.code_count());
    for &literal in model {
        let code: u32 = variables.code_of(literal);
        values.make_room(variables.code_count());
        values.set_false(code ^ 1);
    }
    values
}

impl Values {
    /// Whether the clause has a true literal or is a tautology. The values are the same afterwards.
    #[inline]
    fn imply(&mut self, codes: &[u32]) -> bool {
        let assigned: usize = self.trail.len();
        let is_true: bool = self.falsify(codes, NO_CODE);
        self.undo(assigned);
        is_true
    }
}

impl Formula {
    /// Whether the literals of `model`, whose variables must rise, satisfy every clause however they are completed. A
    /// tautology needs none of them.
    pub fn accepts(&self, model: &[u32]) -> bool {
        if !has_rising_variables(model) {
            return false;
        }
        let mut values: Values = values_of(self.variables.clone(), model);
        let mut rest: &[u32] = &self.codes;
        for &length in &self.lengths {
            let is_true: bool = values.imply(&rest[0..length as usize]);
            if !is_true {
                return false;
            }
            rest = &rest[length as usize..rest.len()];
        }
        true
    }
}

/// Going through every literal is quicker than a mispredicted early exit.
#[inline]
fn has_true_literal(values: &[bool], clause: &[u32]) -> bool {
    let mut found: bool = false;
    for &literal in clause {
        let mut value: bool = false;
        if ((literal >> 1) as usize) < values.len() {
            value = values[(literal >> 1) as usize];
        }
        found = found || value != (literal & 1 == 1);
    }
    found
}

/// Whether `values`, which are by variable and false beyond the last, satisfy some clauses. It copies nothing, for a solver
/// that checks many models of a growing formula.
pub fn satisfies(values: &[bool], literals: &[u32], lengths: &[u32]) -> bool {
    let mut rest: &[u32] = literals;
    for &length in lengths {
        if length as usize > rest.len() {
            return false;
        }
        if !has_true_literal(values, &rest[0..length as usize]) {
            return false;
        }
        rest = &rest[length as usize..rest.len()];
    }
    true
}
