//! The threads of a portfolio share one tree. Its first few variables split it into cubes, of which each thread takes
//! one at random that no lemma covers yet. So none waits, and none needs to know of the others.
//!
//! Proof: a cube ends in a lemma over these variables, which is offered to the other threads. At the end they are
//! resolved.

use certsat_proof_format::ClauseId;
use fastrand::Rng;

use crate::database::{Database, Refuted};
use crate::literal::ExternalLit;

const MAX_VARIABLES: usize = 9;

#[derive(Clone)]
pub(super) struct Shares {
    /// Bit `i` of a cube says whether literal `i` is false.
    pub literals: Vec<ExternalLit>,
    lemmas: Vec<(ClauseId, Vec<ExternalLit>)>,
    open: Vec<u32>,
}

impl Shares {
    /// With no `order` there is just one cube.
    pub fn new(order: &[ExternalLit]) -> Shares {
        let literals = order[..order.len().min(MAX_VARIABLES)].to_vec();
        Shares { open: (0..1 << literals.len()).collect(), literals, lemmas: Vec::new() }
    }

    fn literals_of(&self, cube: u32) -> Vec<ExternalLit> {
        let signed = |(bit, &literal): (usize, &ExternalLit)| if cube >> bit & 1 == 1 { !literal } else { literal };
        self.literals.iter().enumerate().map(signed).collect()
    }

    pub fn next_cube(&self, random: &mut Rng) -> Option<Vec<ExternalLit>> {
        random.choice(&self.open).map(|&cube| self.literals_of(cube))
    }

    pub fn is_about_cubes(&self, clause: &[ExternalLit]) -> bool {
        clause.iter().all(|&literal| self.literals.contains(&literal) || self.literals.contains(&!literal))
    }

    pub fn add_lemma(&mut self, id: ClauseId, clause: Vec<ExternalLit>) {
        let mut open = std::mem::take(&mut self.open);
        open.retain(|&cube| !is_false(&clause, &self.literals_of(cube)));
        self.open = open;
        self.lemmas.push((id, clause));
    }

    /// No cube may be left.
    pub fn refute(&self, db: &mut Database) -> Refuted {
        let id = self.resolve(db, &mut Vec::new());
        db.adopt_empty_clause(id)
    }

    /// Returns a lemma that is false under `prefix`.
    fn resolve(&self, db: &mut Database, prefix: &mut Vec<ExternalLit>) -> ClauseId {
        if let Some((id, _)) = self.lemmas.iter().find(|(_, clause)| is_false(clause, prefix)) {
            return *id;
        }
        let next = self.literals[prefix.len()];
        let halves = [next, !next].map(|literal| {
            prefix.push(literal);
            let id = self.resolve(db, prefix);
            prefix.pop();
            id
        });
        let mut hints = db.proof.hints();
        hints.extend(halves);
        db.proof.add(prefix.iter().map(|&literal| !literal), hints)
    }

    pub fn abandon(self, db: &mut Database) {
        for (id, clause) in self.lemmas.into_iter().filter(|(_, clause)| clause.len() > 1) {
            if let Some(sharing) = &mut db.sharing {
                sharing.withdraw(id);
            }
            db.proof.delete(id, clause);
        }
    }
}

fn is_false(clause: &[ExternalLit], true_literals: &[ExternalLit]) -> bool {
    clause.iter().all(|&literal| true_literals.contains(&!literal))
}
