//! Equivalent clauses by the distributive law: those of a disjunction are all unions of one clause from each side.

use certsat_proof_format::{Formula, Lit};

use super::negation::definition;
use super::rewriting::{MAX_SIZE, too_large};
use crate::{Clause, Connective, Error, Expr, Kind, Theory};

struct Distributor {
    keeps_tautologies: bool,
    /// How many more literals and subformulas may be handled.
    effort: u64,
}

/// None if the result has more than about `size_limit` literals, or takes many times that much work.
pub(super) fn clauses(formula: &Expr, keeps_tautologies: bool, size_limit: u64) -> Option<Vec<Clause>> {
    let clauses = Distributor { keeps_tautologies, effort: 20 * size_limit }.clauses(formula, true)?;
    (clauses.iter().map(|clause| clause.len() as u64).sum::<u64>() <= size_limit).then_some(clauses)
}

/// The literals of a formula that is a clause already.
pub(super) fn as_written(formula: &Expr) -> Option<Vec<Lit>> {
    match formula.parts() {
        Some((Connective::Or, operands)) => operands.iter().map(Expr::as_literal).collect(),
        _ => Some(vec![formula.as_literal()?]),
    }
}

/// The theory as clauses on its own variables. A formula that is a clause already stays as it is.
pub fn equivalent_clauses(theory: &Theory) -> Result<Formula, Error> {
    let mut all = Formula::new();
    all.declare_variables(theory.vocabulary.count());
    for formula in &theory.formulas {
        match as_written(formula) {
            Some(clause) => all.add_clause(&clause),
            None => clauses(formula, false, MAX_SIZE.max(formula.size()))
                .ok_or_else(too_large)?
                .iter()
                .for_each(|clause| all.add_clause(clause)),
        }
    }
    Ok(all)
}

impl Distributor {
    /// Those of `formula` if `holds`, else of its negation.
    fn clauses(&mut self, formula: &Expr, holds: bool) -> Option<Vec<Clause>> {
        self.effort = self.effort.checked_sub(1)?;
        match formula.kind() {
            Kind::Constant(value) => Some(if *value == holds { Vec::new() } else { vec![Clause::default()] }),
            Kind::Variable(variable) => Some(vec![Clause::new(&[Lit::new(*variable, !holds)])]),
            Kind::Apply(Connective::Not, operands) => self.clauses(&operands[0], !holds),
            Kind::Apply(connective @ (Connective::And | Connective::Or), operands) => {
                let parts = operands.iter().map(|operand| self.clauses(operand, holds)).collect::<Option<Vec<_>>>()?;
                if (*connective == Connective::And) == holds { Some(parts.concat()) } else { self.unions(parts) }
            }
            // Negating a branch, not the definition, gives these their usual clauses.
            Kind::Apply(connective @ (Connective::Xor | Connective::Iff | Connective::Ite), operands) if !holds => {
                let negated = operands
                    .iter()
                    .enumerate()
                    .map(|(index, operand)| if index > 0 { operand.opposite() } else { operand.clone() });
                self.clauses(&Expr::apply(*connective, negated), true)
            }
            Kind::Apply(..) => self.clauses(&definition(formula)?, holds),
        }
    }

    fn unions(&mut self, parts: Vec<Vec<Clause>>) -> Option<Vec<Clause>> {
        let (single, several): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.len() == 1);
        let mut unions = vec![single.iter().flat_map(|part| part[0].iter().copied()).collect::<Clause>()];
        for part in several {
            let mut next = Vec::new();
            for (first, second) in unions.iter().flat_map(|first| part.iter().map(move |second| (first, second))) {
                self.effort = self.effort.checked_sub((first.len() + second.len()) as u64 + 1)?;
                let union: Clause = first.iter().chain(second.iter()).copied().collect();
                next.extend((self.keeps_tautologies || !union.is_tautology()).then_some(union));
            }
            unions = next;
        }
        unions.retain(|union| self.keeps_tautologies || !union.is_tautology());
        Some(unions)
    }
}
