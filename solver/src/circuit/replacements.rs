//! The signals that have been proved equal to earlier ones, and so have left the network.

use super::clauses::{Facts, Goals};
use super::prover::Prover;
use crate::literal::{Lit, Var};

static NO_FACTS: Facts = Facts { ids: Vec::new(), clauses: Goals { row: Vec::new() } };

#[derive(Default)]
pub(super) struct Replacements {
    /// By signal, this has the literal that has taken its place, and the clauses that equate the two.
    by_signal: Vec<Option<(Lit, Facts)>>,
    pub count: usize,
}

impl Replacements {
    fn entry(&self, signal: Var) -> Option<&(Lit, Facts)> {
        self.by_signal.get(signal.0 as usize)?.as_ref()
    }

    pub fn contains(&self, signal: Var) -> bool {
        self.entry(signal).is_some()
    }

    /// The literal itself, unless it has been replaced.
    pub fn of(&self, literal: Lit) -> Lit {
        self.entry(literal.var()).map_or(literal, |(by, _)| by.negated_if(literal.is_negative()))
    }

    pub fn equality(&self, signal: Var) -> &Facts {
        self.entry(signal).map_or(&NO_FACTS, |(_, equality)| equality)
    }

    pub fn equalities(&self) -> impl Iterator<Item = &Facts> {
        self.by_signal.iter().flatten().map(|(_, equality)| equality)
    }

    /// `by` must not have been replaced itself.
    pub fn replace(&mut self, signal: Var, by: Lit, equality: Facts) {
        self.by_signal.resize_with(self.by_signal.len().max(signal.0 as usize + 1), || None);
        self.by_signal[signal.0 as usize] = Some((by, equality));
        self.count += 1;
    }

    /// Derives the clauses of a gate over the signals that are left.
    pub fn restate(&self, prover: &mut Prover, facts: &Facts) -> Facts {
        let (mut restated, mut goal) = (Facts::default(), Goals::default());
        for (id, clause) in facts.iter() {
            goal.row.clear();
            goal.add(clause.iter().map(|&literal| self.of(literal)));
            // Each replaced literal is false by the clause that holds its negation.
            let link = |&literal: &Lit| self.equality(literal.var()).iter().find(|(_, link)| link.contains(&!literal));
            let reasons = clause.iter().filter_map(link).map(|(link, _)| link).chain([id]);
            match goal.iter().next() {
                Some(same) if same == clause => restated.push(id, clause),
                Some(new) => restated.push(prover.add_lemma(new, reasons), new),
                None => {}
            }
        }
        restated
    }
}
