//! Scratch marks for the literals of one clause, and a hash for finding clauses with the same literals.

use crate::literal::Lit;
use crate::storage::Table;

/// All false between uses.
pub(crate) type Marks = Table<Lit, bool>;

impl Marks {
    #[inline]
    pub fn set(&mut self, literals: &[Lit], marked: bool) {
        literals.iter().for_each(|&literal| self[literal] = marked);
    }
}

/// A hash of a set of numbers that does not depend on their order.
pub(crate) fn unordered_hash(numbers: impl Iterator<Item = u32>) -> u32 {
    let scramble = |number: u32| {
        let spread = (u64::from(number) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ spread >> 32).wrapping_mul(spread)
    };
    (numbers.map(scramble).fold(0, u64::wrapping_add) >> 32) as u32
}
