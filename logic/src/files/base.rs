//! What a file asserts: clauses, or named formulas together with their clauses.

use certsat_proof_format::{Formula, Lit};

use crate::compile::Source;
use crate::{Clausal, Theory, Vocabulary};

/// A [`Formula`] over its declared variables, or a [`Theory`] over its names.
#[derive(Clone, Debug)]
pub struct KnowledgeBase(Content);

#[derive(Clone, Debug)]
enum Content {
    Clauses(Formula),
    /// The clauses may have helper variables, which the named ones determine.
    Named(Box<Theory>, Box<Clausal>),
}

impl From<Formula> for KnowledgeBase {
    fn from(formula: Formula) -> KnowledgeBase {
        KnowledgeBase(Content::Clauses(formula))
    }
}

impl From<Theory> for KnowledgeBase {
    fn from(theory: Theory) -> KnowledgeBase {
        let clausal = Box::new(Clausal::of(&theory));
        KnowledgeBase(Content::Named(Box::new(theory), clausal))
    }
}

impl KnowledgeBase {
    /// The number of variables, without any helpers.
    pub fn variable_count(&self) -> u32 {
        self.names().map_or(self.clauses().variable_count(), Vocabulary::count)
    }

    /// The names of the variables, if they have any.
    pub fn names(&self) -> Option<&Vocabulary> {
        if let Content::Named(theory, _) = &self.0 { Some(&theory.vocabulary) } else { None }
    }

    /// Clauses with as many models. They may have further variables.
    pub fn clauses(&self) -> &Formula {
        match &self.0 {
            Content::Clauses(formula) => formula,
            Content::Named(_, clausal) => &clausal.formula,
        }
    }

    /// What a compiler starts from.
    #[doc(hidden)]
    pub fn source(&self) -> Source<'_> {
        match &self.0 {
            Content::Clauses(formula) => Source::Clauses(formula),
            Content::Named(theory, _) => Source::Theory(theory),
        }
    }

    /// Clauses that say: the helpers have their meanings, and one of the `chosen` clauses is false.
    #[doc(hidden)]
    pub fn violation(&self, chosen: impl Fn(&[Lit]) -> bool) -> Formula {
        let mut formula = Formula::new();
        if let Content::Named(_, clausal) = &self.0 {
            let mut meanings = Clausal::new(&clausal.vocabulary);
            for definition in &clausal.definitions {
                meanings.assert(definition);
            }
            formula = meanings.formula;
        }
        formula.declare_variables(self.clauses().variable_count());
        let mut selectors = Vec::new();
        for clause in self.clauses().clauses().filter(|clause| chosen(clause)) {
            let is_false = Lit::new(formula.variable_count() + 1, false);
            formula.declare_variables(is_false.variable());
            for &literal in clause {
                formula.add_clause(&[!is_false, !literal]);
            }
            selectors.push(is_false);
        }
        formula.add_clause(&selectors);
        formula
    }
}
