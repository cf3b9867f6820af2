//! The clauses that a verdict is about.

use crate::variables::Variables;

/// A hint has 31 bits for its slot, and the last of those slots never holds a clause.
pub(crate) const MAX_SLOTS: usize = 0x7fff_ffff;
/// A position among the literals has 32 bits.
pub(crate) const MAX_LITERALS: usize = 0xffff_ffff;

/// A formula. It never changes, so its kernels share it and no clause of it is copied.
#[derive(PartialEq, Eq)]
pub struct Formula {
    pub(crate) variables: Variables,
    pub(crate) codes: Vec<u32>,
    pub(crate) lengths: Vec<u32>,
}

fn adds_up(lengths: &[u32], total: usize) -> bool {
    let mut left: usize = total;
    for &length in lengths {
        if length as usize > left {
            return false;
        }
        left = left.strict_sub(length as usize);
    }
    left == 0
}

/// How many variables can keep their numbers, with room for as many again, in memory that follows the literals.
fn twice_the_variables(literals: &[u32]) -> u32 {
    let mut largest: u32 = 0;
    for &literal in literals {
        largest = largest.max(literal);
    }
    (largest >> 1).min(literals.len() as u32).strict_mul(2)
}

impl Formula {
    /// None unless the `lengths` add up to the `literals`, and both are within the limits. `spare` more variables keep
    /// their numbers, which speeds up a proof that defines some.
    pub fn new(mut literals: Vec<u32>, lengths: Vec<u32>, spare: u32) -> Option<Formula> {
        let is_whole: bool = adds_up(&lengths, literals.len());
        if !is_whole || literals.len() > MAX_LITERALS || lengths.len() > MAX_SLOTS {
            return None;
        }
        let mut variables: Variables = Variables::new(twice_the_variables(&literals).saturating_add(spare));
        for position in 0..literals.len() {
            let code: u32 = variables.code_of(literals[position]);
            literals[position] = code;
        }
        Some(Formula { variables, codes: literals, lengths })
    }
}
