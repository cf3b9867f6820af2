//! What the source's clauses and variables are called at this point of the lowered proof. Once no more witnesses come,
//! that is all it takes to carry on.

use certsat_proof_format::{ClauseId, Lit};

use super::Lowering;
use super::clauses::Head;

impl Lowering {
    /// The id of each live clause, and its id in the lowered proof. Tautologies have none there, and are left out.
    pub fn present_ids(&self) -> impl Iterator<Item = (ClauseId, ClauseId)> {
        self.clauses.live().map(|head| (head.source, head.target)).filter(|&(_, target)| target != Head::LEFT_OUT)
    }

    /// Each variable so far, and the literal that stands for it in the lowered proof.
    pub fn present_names(&self) -> impl Iterator<Item = (u32, Lit)> {
        let named = (0..self.is_held.len() as u32).step_by(2).filter(|&code| self.target.is_named(code));
        named.map(|code| (self.variables.literal(code).variable(), self.target.name(code)))
    }
}
