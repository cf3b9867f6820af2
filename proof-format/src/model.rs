//! A claimed satisfying assignment.

use crate::Lit;

/// The literals claimed to be true. It may be partial; whether it is consistent is for a checker to say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// Sorted, without repeats.
    literals: Vec<Lit>,
}

impl Model {
    /// The true literals, ordered by variable.
    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    /// Whether the model lists `literal`.
    pub fn contains(&self, literal: Lit) -> bool {
        self.literals.binary_search(&literal).is_ok()
    }
}

impl FromIterator<Lit> for Model {
    fn from_iter<I: IntoIterator<Item = Lit>>(literals: I) -> Model {
        let mut literals: Vec<Lit> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        Model { literals }
    }
}
