//! What a kernel has shown. Each piece holds what it is about, so the code that carries it need not be trusted.
//!
//! Two `Arc`s are compared by content, which takes no time if they are the same.

use std::sync::Arc;

use crate::formula::Formula;
use crate::store::Store;
use crate::variables::Variables;

/// A formula has no model in which the literals of a cube are true.
#[derive(Clone, PartialEq, Eq)]
pub struct Refutation {
    pub(crate) formula: Arc<Formula>,
    pub(crate) cube: Vec<u32>,
}

impl Refutation {
    /// From two cubes that differ only in the sign of their last literal, the refutation of the rest.
    pub fn resolve(&self, other: &Refutation) -> Option<Refutation> {
        if self.cube.is_empty() {
            return None;
        }
        let mut cube: Vec<u32> = self.cube.clone();
        let last: usize = cube.len().strict_sub(1);
        cube[last] = self.cube[last] ^ 1;
        if cube != other.cube || self.formula != other.formula {
            return None;
        }
        cube.truncate(last);
        Some(Refutation { formula: self.formula.clone(), cube })
    }

    /// Whether this shows that `formula` has no model at all.
    pub fn refutes(&self, formula: &Arc<Formula>) -> bool {
        self.cube.is_empty() && &self.formula == formula
    }
}

/// What the kernels of a portfolio had in common when they parted.
#[derive(PartialEq, Eq)]
pub(crate) struct Team {
    pub(crate) start: Store,
    pub(crate) variables: Variables,
    pub(crate) first_private: u32,
}

impl Team {
    /// Such a code means the same in every kernel of the team.
    pub(crate) fn shares(&self, code: u32) -> bool {
        if code as usize >= self.variables.code_count() {
            return false;
        }
        self.variables.variable_of(code) < self.first_private
    }
}

/// A clause that follows from a team's start, and has no private variable.
#[derive(Clone)]
pub struct Attested {
    pub(crate) team: Arc<Team>,
    pub(crate) codes: Vec<u32>,
}

impl Attested {
    /// The number of its literals.
    pub fn length(&self) -> usize {
        self.codes.len()
    }
}
