//! Models: the kernel accepts them, and this says why it has not.

use certsat_proof_format::{Formula, Lit, Model, display_clause, is_tautology};

use crate::Premises;

/// Why a model is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelFault {
    /// It lists a variable with both signs.
    #[error("the model has both {0} and -{0}")]
    Contradictory(u32),
    /// A clause has no true literal.
    #[error("the model {} clause {number}, {}", if *is_open { "gives no true literal to" } else { "falsifies" }, display_clause(literals))]
    Unsatisfied {
        /// The clause's position in the formula, from 1.
        number: usize,
        /// Its literals.
        literals: Vec<Lit>,
        /// Whether the model leaves one of them without a value.
        is_open: bool,
    },
    /// The kernel has other clauses, or none.
    #[error("the kernel refuses the model: the formula is past its limits, or was misread")]
    Unexplained,
}

impl ModelFault {
    /// What is wrong with a model that the kernel has refused.
    #[cold]
    pub fn of(formula: &Formula, model: &Model) -> ModelFault {
        match model.literals().windows(2).find(|pair| pair[0] == !pair[1]) {
            Some(pair) => ModelFault::Contradictory(pair[0].variable()),
            None => first_unsatisfied(formula.clauses(), |literal| model.contains(literal)),
        }
    }
}

fn first_unsatisfied<'a>(clauses: impl Iterator<Item = &'a [Lit]>, holds: impl Fn(Lit) -> bool) -> ModelFault {
    for (number, clause) in (1..).zip(clauses) {
        if !clause.iter().any(|&literal| holds(literal)) && !is_tautology(clause) {
            let is_open = clause.iter().any(|&literal| !holds(!literal));
            return ModelFault::Unsatisfied { number, literals: clause.to_vec(), is_open };
        }
    }
    ModelFault::Unexplained
}

/// Accepts a model, partial or not, if it is consistent and makes a literal of every clause true. A tautology needs
/// none, since it holds however the model is completed.
pub fn check_model(formula: &Formula, model: &Model) -> Result<(), ModelFault> {
    if Premises::of(formula).is_satisfied_by(model) { Ok(()) } else { Err(ModelFault::of(formula, model)) }
}

/// One value for each variable from 1 up to some number, so that no two can contradict each other. An incremental solver
/// keeps its latest model so, as it checks many on the same clauses.
#[derive(Default)]
pub struct Valuation {
    /// By variable.
    values: Vec<bool>,
}

impl Valuation {
    /// Takes the values of the first `variables` from `model`. Those that it leaves open are false.
    pub fn assign(&mut self, model: &Model, variables: u32) {
        self.values.clear();
        self.values.resize(variables as usize + 1, false);
        for &literal in model.literals().iter().filter(|literal| literal.variable() <= variables) {
            self.values[literal.variable() as usize] = !literal.is_negative();
        }
    }

    /// Whether `literal` is true. A variable beyond the last is false.
    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        self.values.get(literal.variable() as usize).copied().unwrap_or(false) != literal.is_negative()
    }

    /// Accepts the values if they make every clause and every assumption true.
    pub fn check(&self, formula: &Formula, assumptions: &[Lit]) -> Result<(), ModelFault> {
        let satisfies = |(literals, lengths)| certsat_kernel::satisfies(&self.values, literals, lengths);
        let unit_lengths = vec![1; assumptions.len()];
        if satisfies(formula.rows()) && satisfies((Lit::codes(assumptions), &unit_lengths)) {
            return Ok(());
        }
        Err(first_unsatisfied(formula.clauses().chain(assumptions.chunks(1)), |literal| self.holds(literal)))
    }
}
