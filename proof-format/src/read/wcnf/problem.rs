//! MaxSAT problems.

use crate::{Diagnostic, Formula, Lit, Model};

/// Clauses that must hold, and clauses that cost their weight if they do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WeightedFormula {
    pub(super) hard: Formula,
    soft: Formula,
    weights: Vec<u64>,
    /// For each soft clause, how many hard ones come before it. A proof numbers the clauses in that order.
    pub(super) hard_before: Vec<usize>,
}

impl WeightedFormula {
    /// Appends a clause that must hold.
    pub fn add_hard(&mut self, clause: &[Lit]) {
        self.hard.add_clause(clause);
    }

    /// Appends a clause that costs `weight` if it is false.
    pub fn add_soft(&mut self, clause: &[Lit], weight: u64) {
        self.soft.add_clause(clause);
        self.weights.push(weight);
        self.hard_before.push(self.hard.clause_count());
    }

    /// The clauses that must hold.
    pub fn hard(&self) -> &Formula {
        &self.hard
    }

    /// The other clauses, with their weights.
    pub fn soft(&self) -> impl ExactSizeIterator<Item = (&[Lit], u64)> {
        self.soft.clauses().zip(self.weights.iter().copied())
    }

    /// The weight of the soft clauses that have no literal of `model`.
    pub fn cost_of(&self, model: &Model) -> u128 {
        let falsified = self.soft().filter(|(clause, _)| !clause.iter().any(|&literal| model.contains(literal)));
        falsified.map(|(_, weight)| u128::from(weight)).sum()
    }

    /// For each soft clause, how many hard ones come before it.
    #[doc(hidden)]
    pub fn hard_before(&self) -> &[usize] {
        &self.hard_before
    }

    /// The largest variable that is declared or used.
    pub fn variable_count(&self) -> u32 {
        self.hard.variable_count().max(self.soft.variable_count())
    }
}

/// A MaxSAT problem whose weights may be decimal or negative, restated with whole and positive ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScaledFormula {
    /// It has the same best models. A variable beyond the file's own says whether a clause of negative weight holds.
    pub formula: WeightedFormula,
    /// The largest variable that the file declares or uses.
    pub variable_count: u32,
    /// How many clauses the file has.
    pub clause_count: usize,
    /// The weights were multiplied by ten to this power.
    pub(super) decimals: u32,
    /// By how much each cost of `formula` is too high.
    #[doc(hidden)]
    pub offset: u128,
    /// The first weight that VeriPB has no way to read.
    #[doc(hidden)]
    pub beyond_veripb: Option<Diagnostic>,
    /// VeriPB reads only the format of 2022, which has no header.
    #[doc(hidden)]
    pub has_header: bool,
}

impl From<WeightedFormula> for ScaledFormula {
    fn from(formula: WeightedFormula) -> ScaledFormula {
        let (variable_count, clause_count) =
            (formula.variable_count(), formula.hard.clause_count() + formula.weights.len());
        ScaledFormula { formula, variable_count, clause_count, ..ScaledFormula::default() }
    }
}

impl ScaledFormula {
    /// Extends a model of the file to the further variables of [`formula`](Self::formula).
    pub fn completed(&self, model: &Model) -> Model {
        let mut literals =
            Vec::from_iter(model.literals().iter().copied().filter(|own| own.variable() <= self.variable_count));
        for clause in self.formula.hard.clauses() {
            if let [ref original @ .., denial] = *clause
                && denial.variable() > self.variable_count
                && denial.is_negative()
            {
                literals.push(if original.iter().any(|&literal| model.contains(literal)) { !denial } else { denial });
            }
        }
        literals.into_iter().collect()
    }

    /// A cost of [`formula`](Self::formula) in the file's own terms, as an exact decimal.
    pub fn cost(&self, scaled: u128) -> String {
        let (sign, decimals) = (if scaled < self.offset { "-" } else { "" }, self.decimals as usize);
        let digits = format!("{:0width$}", scaled.abs_diff(self.offset), width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
    }
}
