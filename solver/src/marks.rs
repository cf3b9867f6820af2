//! Scratch marks for the literals of one clause, and hashes for finding clauses with the same literals.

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
    (numbers.map(|number| spread(number.into())).fold(0, u64::wrapping_add) >> 32) as u32
}

/// A hash of one number, all of whose bits are good.
#[inline]
pub(crate) fn scramble(number: u64) -> u64 {
    spread(number) ^ spread(number) >> 32
}

#[inline]
fn spread(number: u64) -> u64 {
    let product = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(product)
}
