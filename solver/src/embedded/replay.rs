//! Carrying the embedded solver's refutations over into the real proof.
//!
//! Proof: only the lemmas that a refutation rests on are logged. They are deleted when the embedded solver is done
//! with its clauses, which must not change in the main solver until then.

use super::{Embedded, Lemma};
use crate::Solver;
use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Kind};

impl Embedded {
    /// The main solver's clauses that the latest refutation rests on.
    pub fn core_origins(&self) -> Vec<ClauseRef> {
        let origins = self.ancestors(self.refutation()).into_iter().map(|lemma| self.clauses[lemma.0 as usize].origin);
        origins.filter(|&origin| origin != ClauseRef::NONE).collect()
    }

    /// `lemma` and what it rests on, oldest first, as far as they are not replayed yet.
    fn ancestors(&self, lemma: Lemma) -> Vec<Lemma> {
        let mut pending = std::collections::BinaryHeap::from([lemma]);
        let mut found = Vec::new();
        while let Some(next) = pending.pop() {
            if found.last() != Some(&next) && self.clauses[next.0 as usize].logged_as.is_none() {
                found.push(next);
                pending.extend(self.antecedents_of(next));
            }
        }
        found.reverse();
        found
    }

    fn outer_literals(&self, lemma: Lemma) -> Vec<Lit> {
        let outer = |local: &Lit| self.variables[local.var().0 as usize].outer.with_sign(local.is_negative());
        self.literals_of(lemma).iter().map(outer).collect()
    }

    fn is_copy(&self, lemma: Lemma) -> bool {
        self.clauses[lemma.0 as usize].origin != ClauseRef::NONE
    }
}

impl Solver {
    /// Derives the clause of the latest refutation; like `derive`, it leaves the watches to the caller.
    pub(crate) fn adopt_refutation(&mut self, embedded: &mut Embedded) -> OrRefuted<Option<ClauseRef>> {
        self.adopt_lemma(embedded, embedded.refutation())
    }

    pub(crate) fn adopt_lemma(&mut self, embedded: &mut Embedded, lemma: Lemma) -> OrRefuted<Option<ClauseRef>> {
        self.cite_lemma(embedded, lemma);
        self.derive(&embedded.outer_literals(lemma), Kind::Irredundant)
    }

    /// Logs the lemmas behind `lemma`, and cites the chain for it or for any clause that contains it.
    pub(crate) fn cite_lemma(&mut self, embedded: &mut Embedded, lemma: Lemma) {
        if !self.proof.is_on() {
            return;
        }
        if embedded.is_copy(lemma) || embedded.clauses[lemma.0 as usize].logged_as.is_some() {
            return self.cite_embedded(embedded, &[lemma]);
        }
        for helper in embedded.ancestors(lemma) {
            if helper != lemma && !embedded.is_copy(helper) {
                self.cite_embedded(embedded, embedded.antecedents_of(helper));
                let id = self.proof.add(&embedded.outer_literals(helper), &self.numbering);
                embedded.clauses[helper.0 as usize].logged_as = Some(id);
                embedded.replayed.push(helper);
            }
        }
        self.cite_embedded(embedded, embedded.antecedents_of(lemma));
    }

    fn cite_embedded(&mut self, embedded: &Embedded, chain: &[Lemma]) {
        for clause in chain.iter().map(|lemma| &embedded.clauses[lemma.0 as usize]) {
            if let Some(id) = clause.logged_as {
                self.proof.cite(id);
                continue;
            }
            for &left_out in
                self.arena.literals(clause.origin).iter().filter(|&&literal| embedded.find(literal).is_none())
            {
                self.proof.cite_unit(left_out.var());
            }
            self.proof.cite(self.arena.id(clause.origin));
        }
    }

    /// Units stay, because DRAT checkers disagree on what deleting one means. A checker then knows more than the
    /// solver does, which is harmless.
    pub(crate) fn forget_replayed_lemmas(&mut self, embedded: &Embedded) {
        for &lemma in embedded.replayed.iter().filter(|&&lemma| embedded.literals_of(lemma).len() > 1) {
            if let Some(id) = embedded.clauses[lemma.0 as usize].logged_as {
                self.proof.delete(id, &embedded.outer_literals(lemma), &self.numbering);
            }
        }
    }
}
