//! The clauses that left the formula together with a variable. They repair a model of what is left into a model of
//! the input, and they come back if the variable is named again.

use certsat_proof_format::{ClauseId, Model};

use crate::Solver;
use crate::literal::{ExternalLit, Lit};

#[derive(Default)]
pub(crate) struct Reconstruction {
    /// Each clause's id and length, oldest first.
    heads: Vec<(ClauseId, u32)>,
    /// Each clause starts with its witness: the literal to make true if the clause is false.
    literals: Vec<ExternalLit>,
}

impl Reconstruction {
    pub fn push(&mut self, id: ClauseId, witness_first: impl Iterator<Item = ExternalLit>) {
        let start = self.literals.len();
        self.literals.extend(witness_first);
        self.heads.push((id, (self.literals.len() - start) as u32));
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = (ClauseId, &[ExternalLit])> {
        let mut rest = self.literals.as_slice();
        self.heads.iter().map(move |&(id, length)| {
            let clause;
            (clause, rest) = rest.split_at(length as usize);
            (id, clause)
        })
    }

    fn newest_first(&self) -> impl Iterator<Item = &[ExternalLit]> {
        let mut rest = self.literals.as_slice();
        self.heads.iter().rev().map(move |&(_, length)| {
            let clause;
            (rest, clause) = rest.split_at(rest.len() - length as usize);
            clause
        })
    }
}

impl Solver {
    /// Keeps a clause of a variable that is being removed; `witness` is that variable's literal in it.
    pub(crate) fn stack_clause(&mut self, id: ClauseId, witness: Lit, literals: &[Lit]) {
        let ordered = std::iter::once(witness).chain(literals.iter().copied().filter(|&literal| literal != witness));
        self.reconstruction.push(id, ordered.map(|literal| self.numbering.external(literal)));
    }

    /// The complete assignment on the trail, as a model of the user's clauses.
    pub(crate) fn reconstruct_model(&self) -> Model {
        let mut is_true = self.numbering.new_map::<bool>();
        for &literal in &self.trail.literals {
            is_true.set(self.numbering.external(literal).variable(), !literal.is_negative());
        }
        for clause in self.reconstruction.newest_first() {
            if clause.iter().all(|literal| is_true.get(literal.variable()) == literal.is_negative()) {
                is_true.set(clause[0].variable(), !clause[0].is_negative());
            }
        }
        self.numbering.user_variables().map(|variable| ExternalLit::new(variable, !is_true.get(variable))).collect()
    }
}
