//! A symmetry, as a permutation of the literals.

use crate::literal::Lit;

/// Each literal that moves, in order, with its image.
#[derive(Clone)]
pub(super) struct Symmetry(Vec<(Lit, Lit)>);

impl Symmetry {
    /// `images` come in the order of their literals.
    pub fn new(images: impl Iterator<Item = (Lit, Lit)>) -> Symmetry {
        Symmetry(images.filter(|(from, to)| from != to).collect())
    }

    /// How many literals it moves.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// This one, and then `second`.
    pub fn then(&self, second: &Symmetry) -> Symmetry {
        let mut moved = Vec::from_iter(self.0.iter().chain(&second.0).map(|pair| pair.0));
        moved.sort();
        moved.dedup();
        Symmetry::new(moved.into_iter().map(|literal| (literal, second.image(self.image(literal)))))
    }

    pub fn image(&self, literal: Lit) -> Lit {
        self.0.binary_search_by_key(&literal, |pair| pair.0).map_or(literal, |index| self.0[index].1)
    }

    /// One for each variable.
    pub fn pairs(&self) -> impl Iterator<Item = (Lit, Lit)> {
        self.0.iter().copied().filter(|(from, _)| !from.is_negative())
    }
}
