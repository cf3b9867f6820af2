//! Forms with a single connective.

use super::negation::without_constants;
use super::rewriting::{Rewriting, too_large};
use crate::Connective::{self, *};
use crate::{Error, Expr, Kind, Theory};

/// `formula` is in negation normal form. Gives it by `basis` if `holds`, else its negation.
fn express(formula: &Expr, holds: bool, basis: Connective) -> Expr {
    let negate = |operand: Expr| {
        let partner =
            if basis != Implies && operand.parts().is_none() { operand.clone() } else { Expr::constant(basis == Nand) };
        Expr::apply(basis, [operand, partner])
    };
    match formula.parts() {
        None if holds => formula.clone(),
        None => negate(formula.clone()),
        Some((Not, operands)) => express(&operands[0], !holds, basis),
        Some((connective, operands)) => {
            // Halving keeps a long conjunction from becoming a deep one.
            let (left, right) = operands.split_at(operands.len() / 2);
            let [left, right] = [left, right].map(|half| Expr::apply(connective, half.to_vec()));
            // a ∨ b is ¬a → b and ¬a ↑ ¬b, and a ∧ b is ¬a ↓ ¬b. The other connective takes one negation more.
            let is_direct = ((connective == Or) == holds) == (basis != Nor);
            let polarity = holds == is_direct;
            let joined = Expr::apply(
                basis,
                [express(&left, !polarity, basis), express(&right, polarity == (basis == Implies), basis)],
            );
            if is_direct { joined } else { negate(joined) }
        }
    }
}

fn substitute(formula: &Expr, variable: u32, value: bool) -> Expr {
    if *formula.kind() == Kind::Variable(variable) {
        Expr::constant(value)
    } else {
        formula.map(|operand| substitute(operand, variable, value))
    }
}

/// Shannon's expansion on the variables in order. A test whose branches come out equal is left out.
fn by_cases(formula: &Expr, effort: &mut u64) -> Option<Expr> {
    *effort = effort.checked_sub(formula.size())?;
    let Some(&variable) = formula.variables().first() else { return Some(formula.clone()) };
    let mut branch = |value| by_cases(&without_constants(&substitute(formula, variable, value)), effort);
    let (then, otherwise) = (branch(true)?, branch(false)?);
    let condition = Expr::literal(certsat_proof_format::Lit::new(variable, false));
    Some(if then == otherwise { then } else { Expr::apply(Ite, [condition, then, otherwise]) })
}

impl Rewriting {
    pub(super) fn express_by(&mut self, basis: Connective) -> Result<(), Error> {
        self.negation_normal_form()?;
        let (rule, result) = match (basis, express(&self.current, true, basis)) {
            (Implies, result) if result == Expr::constant(true) => {
                ("⊤ is ⊥ → ⊥", Expr::apply(Implies, [false; 2].map(Expr::constant)))
            }
            (Implies, result) => ("¬A is A → ⊥, and A ∨ B is ¬A → B", result),
            (Nand, result) => ("¬A is A ↑ A or A ↑ ⊤, and A ∨ B is ¬A ↑ ¬B", result),
            (_, result) => ("¬A is A ↓ A or A ↓ ⊥, and A ∧ B is ¬A ↓ ¬B", result),
        };
        self.step(rule, result).map(drop)
    }

    pub(super) fn expand_by_cases(&mut self) -> Result<(), Error> {
        if self.current.variables().len() > Theory::MAX_DEPTH {
            return Err(too_large());
        }
        self.step("simplify the constants away", without_constants(&self.current))?;
        if let Some(&first) = self.current.variables().first() {
            let [then, otherwise] =
                [true, false].map(|value| without_constants(&substitute(&self.current, first, value)));
            let condition = Expr::literal(certsat_proof_format::Lit::new(first, false));
            self.step("split on the first variable", Expr::apply(Ite, [condition, then, otherwise]))?;
        }
        let expanded = by_cases(&self.current, &mut (50 * self.size_limit)).ok_or_else(too_large)?;
        self.step("split each branch likewise, and drop a test whose branches are equal", expanded).map(drop)
    }
}
