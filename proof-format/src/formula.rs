//! A CNF formula, exactly as its file lists it.

use crate::Lit;

/// Clauses in file order, with their repeated literals and tautologies, so that positions match LRAT ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    pub(crate) literals: Vec<Lit>,
    pub(crate) lengths: Vec<u32>,
    pub(crate) variable_count: u32,
    /// For each helper variable of the `x` lines, the three that it is the parity of, and then itself.
    pub(crate) xor_links: Vec<[u32; 4]>,
}

impl Formula {
    /// A formula without clauses or variables.
    pub fn new() -> Formula {
        Formula::default()
    }

    /// Appends a clause.
    ///
    /// # Panics
    /// If the clause has 2^32 literals or more.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.lengths.push(u32::try_from(clause.len()).expect("a clause has fewer than 2^32 literals"));
        self.literals.extend_from_slice(clause);
        self.declare_variables(clause.iter().map(|literal| literal.variable()).max().unwrap_or(0));
    }

    /// Makes the variables up to `count` part of the formula, whether or not a clause uses them.
    pub fn declare_variables(&mut self, count: u32) {
        self.variable_count = self.variable_count.max(count.min(Lit::MAX_VARIABLE));
    }

    /// The largest variable that is declared or used.
    pub fn variable_count(&self) -> u32 {
        self.variable_count
    }

    /// The number of clauses.
    pub fn clause_count(&self) -> usize {
        self.lengths.len()
    }

    /// The summed length of the clauses.
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// The [codes](Lit::code) of all literals in a row, and the lengths of the clauses.
    pub fn rows(&self) -> (&[u32], &[u32]) {
        (Lit::codes(&self.literals), &self.lengths)
    }

    /// The clauses in order.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        let mut rest = self.literals.as_slice();
        self.lengths.iter().map(move |&length| {
            let clause;
            (clause, rest) = rest.split_at(length as usize);
            clause
        })
    }
}

impl<C: AsRef<[Lit]>> FromIterator<C> for Formula {
    fn from_iter<I: IntoIterator<Item = C>>(clauses: I) -> Formula {
        let mut formula = Formula::new();
        for clause in clauses {
            formula.add_clause(clause.as_ref());
        }
        formula
    }
}
