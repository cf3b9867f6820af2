//! Clauses as sets of literals, and the resolution rule.

use certsat_proof_format::{ClauseId, Formula, Hint, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Connective, Expr, Kind, Theory, marked_literal};

/// A set of literals, in the order of their variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clause(Vec<Lit>);

impl FromIterator<Lit> for Clause {
    fn from_iter<I: IntoIterator<Item = Lit>>(literals: I) -> Clause {
        let mut literals: Vec<Lit> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        Clause(literals)
    }
}

impl std::ops::Deref for Clause {
    type Target = [Lit];

    fn deref(&self) -> &[Lit] {
        &self.0
    }
}

impl Clause {
    /// The set of these literals.
    pub fn new(literals: &[Lit]) -> Clause {
        literals.iter().copied().collect()
    }

    /// Whether the clause has a variable with both signs.
    pub fn is_tautology(&self) -> bool {
        self.windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// Whether the clause is a subset of `other`.
    pub fn subsumes(&self, other: &Clause) -> bool {
        self.len() <= other.len() && self.iter().all(|literal| other.binary_search(literal).is_ok())
    }

    /// The literals of this clause whose negations are in `other`.
    pub fn clashes(&self, other: &Clause) -> Vec<Lit> {
        self.iter().copied().filter(|&literal| other.binary_search(&!literal).is_ok()).collect()
    }

    /// The resolvent, which has all literals of this clause but `pivot`, and all of `other` but the negation of
    /// `pivot`.
    pub fn resolve(&self, other: &Clause, pivot: Lit) -> Clause {
        let kept = self.iter().filter(|&&literal| literal != pivot);
        kept.chain(other.iter().filter(|&&literal| literal != !pivot)).copied().collect()
    }

    /// Writes the clause as [marked text](crate::Vocabulary::render).
    pub fn marked(&self) -> String {
        if self.is_empty() { "⊥".to_owned() } else { marked_literals(self, " ∨ ") }
    }
}

/// Literals as [marked text](crate::Vocabulary::render), with `separator` between them.
pub fn marked_literals(literals: &[Lit], separator: &str) -> String {
    literals.iter().map(|&literal| marked_literal(literal)).collect::<Vec<_>>().join(separator)
}

/// The positive literal of `variable`, and then the negative one.
pub(crate) fn signed(variable: u32) -> [Lit; 2] {
    [false, true].map(|negative| Lit::new(variable, negative))
}

/// Drops the clauses that repeat or contain another, and keeps the order of the rest.
pub(crate) fn without_subsumed(clauses: &[Clause]) -> Vec<Clause> {
    let is_needed = |&(index, clause): &(usize, &Clause)| {
        let is_stronger =
            |(at, other): (usize, &Clause)| (other.len(), at) < (clause.len(), index) && other.subsumes(clause);
        !clauses.iter().enumerate().any(is_stronger)
    };
    clauses.iter().enumerate().filter(is_needed).map(|(_, clause)| clause.clone()).collect()
}

/// The clauses with their positions, less the tautologies, which say nothing.
pub(crate) fn meaningful(formula: &Formula) -> impl Iterator<Item = (usize, Clause)> {
    formula.clauses().map(Clause::new).enumerate().filter(|(_, clause)| !clause.is_tautology())
}

/// Maps each literal to the clauses that hold it.
pub(crate) fn occurrences(clauses: &[Clause]) -> FxHashMap<Lit, Vec<&Clause>> {
    let mut holders = FxHashMap::<_, Vec<_>>::default();
    for (clause, &literal) in clauses.iter().flat_map(|clause| clause.iter().map(move |literal| (clause, literal))) {
        holders.entry(literal).or_default().push(clause);
    }
    holders
}

/// Reads the hints of an LRAT lemma as a chain of resolutions. `look_up` gives a hint's literals and what the caller
/// keeps with them. The result has that for the conflict, and for each reason that it is resolved with, in that order.
/// It is none if the hints end in no conflict, as those of a RAT step do.
pub(crate) fn resolution_chain<'a, T>(
    lemma: &[Lit],
    hints: &[Hint],
    look_up: impl Fn(ClauseId) -> Option<(&'a [Lit], T)>,
) -> Option<(T, Vec<(Lit, T)>)> {
    let mut falsified = FxHashSet::from_iter(lemma.iter().copied());
    let mut units = Vec::new();
    for hint in hints.iter().take_while(|hint| !hint.is_candidate()) {
        let (clause, kept) = look_up(hint.clause())?;
        if let Some(&unit) = clause.iter().find(|literal| !falsified.contains(literal)) {
            units.extend(falsified.insert(!unit).then_some((unit, clause, kept)));
            continue;
        }
        let mut needed = FxHashSet::from_iter(clause.iter().copied());
        let mut reasons = Vec::new();
        for (unit, reason, kept) in units.into_iter().rev() {
            if needed.contains(&!unit) {
                needed.extend(reason);
                reasons.push((unit, kept));
            }
        }
        return Some((kept, reasons));
    }
    None
}

impl Expr {
    /// The formula as a clause, if it is literals that are joined by `∨`.
    pub(crate) fn as_clause(&self) -> Option<Clause> {
        match (self.as_literal(), self.kind()) {
            (Some(literal), _) => Some(Clause::new(&[literal])),
            (_, Kind::Apply(Connective::Or, operands)) => Some(
                operands
                    .iter()
                    .map(Expr::as_clause)
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .flat_map(|own| own.0)
                    .collect(),
            ),
            (_, kind) => (*kind == Kind::Constant(false)).then(Clause::default),
        }
    }
}

impl Theory {
    /// The clauses that a proof may cite without copying them: by their labels, or else by their places in `clauses`.
    pub(crate) fn numbered_clauses(&self, clauses: &Formula) -> Vec<(String, Clause)> {
        let labelled = self.labelled.iter().filter_map(|(label, formula)| Some((label.clone(), formula.as_clause()?)));
        let labelled = Vec::from_iter(labelled);
        let by_place =
            (1..).zip(clauses.clauses()).map(|(place, clause): (usize, _)| (place.to_string(), Clause::new(clause)));
        if labelled.is_empty() { by_place.collect() } else { labelled }
    }
}
