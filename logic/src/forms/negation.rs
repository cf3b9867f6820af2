//! Negation normal form: write every connective by ∧, ∨ and ¬, and move the negations in to the variables.

use super::rewriting::Rewriting;
use crate::Connective::{self, *};
use crate::{Error, Expr, Kind};

/// What a connective other than ∧, ∨ and ¬ means in terms of those.
pub(crate) fn definition(formula: &Expr) -> Option<Expr> {
    let (connective, operands) = formula.parts()?;
    let operand = |index: usize| operands[index].clone();
    let either = |first: Expr, second: Expr| Expr::any([first, second]);
    Some(match connective {
        Not | And | Or => return None,
        Implies => either(!operand(0), operand(1)),
        Nand => !Expr::all([operand(0), operand(1)]),
        Nor => !either(operand(0), operand(1)),
        Iff => Expr::all([either(!operand(0), operand(1)), either(operand(0), !operand(1))]),
        Xor => Expr::all([either(operand(0), operand(1)), either(!operand(0), !operand(1))]),
        Ite => Expr::all([either(!operand(0), operand(1)), either(operand(0), operand(2))]),
    })
}

/// An equivalent formula that is a constant or has none.
pub(crate) fn without_constants(formula: &Expr) -> Expr {
    let formula = formula.map(without_constants);
    let Some((connective, operands)) = formula.parts() else { return formula };
    let known = |operand: &Expr| if let Kind::Constant(value) = operand.kind() { Some(*value) } else { None };
    let mut values: Vec<Option<bool>> = operands.iter().map(known).collect();
    let open: Vec<Expr> = operands.iter().filter(|operand| known(operand).is_none()).cloned().collect();
    match (connective.value(&values), &open[..]) {
        (Some(value), _) => Expr::constant(value),
        _ if open.len() == operands.len() => formula.clone(),
        _ if matches!(connective, And | Or) => Expr::apply(connective, open),
        _ if connective == Ite => match values[..] {
            [Some(condition), ..] => operands[if condition { 1 } else { 2 }].clone(),
            [_, Some(true), _] => without_constants(&Expr::any([operands[0].clone(), operands[2].clone()])),
            [_, Some(false), _] => without_constants(&Expr::all([operands[0].opposite(), operands[2].clone()])),
            [.., Some(true)] => Expr::any([operands[0].opposite(), operands[1].clone()]),
            _ => Expr::all(open),
        },
        // One of two operands is left, and the result is it or its negation.
        _ => {
            values.iter_mut().for_each(|value| *value = value.or(Some(true)));
            if connective.value(&values) == Some(true) { open[0].clone() } else { open[0].opposite() }
        }
    }
}

fn expand(formula: &Expr, wanted: Connective) -> Expr {
    let formula = formula.map(|operand| expand(operand, wanted));
    definition(&formula)
        .filter(|_| formula.parts().is_some_and(|(connective, _)| connective == wanted))
        .unwrap_or(formula)
}

/// Moves each outermost negation in by one level.
fn push_negations(formula: &Expr) -> Expr {
    let Some((Not, [inner])) = formula.parts() else { return formula.map(push_negations) };
    match inner.parts() {
        Some((Not, [twice_negated])) => twice_negated.clone(),
        Some((connective, operands)) => {
            Expr::apply(if connective == And { Or } else { And }, operands.iter().map(|operand| !operand.clone()))
        }
        None => formula.clone(),
    }
}

fn flatten(formula: &Expr) -> Expr {
    let Some((outer @ (And | Or), operands)) = formula.parts() else { return formula.clone() };
    let members = |operand: Expr| {
        operand
            .parts()
            .filter(|&(inner, _)| inner == outer)
            .map_or_else(|| vec![operand.clone()], |(_, own)| own.to_vec())
    };
    Expr::apply(outer, operands.iter().map(flatten).flat_map(members))
}

impl Rewriting {
    pub(super) fn negation_normal_form(&mut self) -> Result<(), Error> {
        self.step("simplify the constants away", without_constants(&self.current))?;
        for (connective, symbol) in [(Ite, "ite"), (Iff, "↔"), (Xor, "⊕"), (Implies, "→"), (Nand, "↑"), (Nor, "↓")]
        {
            self.step(&format!("write out {symbol}"), expand(&self.current, connective))?;
        }
        while self.step("De Morgan's laws and double negation", push_negations(&self.current))? {}
        self.step("drop needless parentheses", flatten(&self.current)).map(drop)
    }
}
