//! Which clauses a student may take as given.
//!
//! However a formula is multiplied out, each clause picks one operand of every conjunction and all of every
//! disjunction. So a clause can be recognised without building the form, which may be huge.

use certsat_proof_format::{Formula, Lit};
use rustc_hash::FxHashMap;

use super::Complaint;
use crate::{Clause, Connective, Expr, Kind};

pub(super) const STRAY: &str = "no-such-premise";

#[derive(Default)]
pub(super) struct Premises<'a> {
    pub formula: Formula,
    positions: FxHashMap<Clause, usize>,
    /// The asserted formulas, with conjunctions taken apart, that are no clauses.
    others: Vec<&'a Expr>,
    /// The variables of all the asserted formulas.
    variables: Vec<u32>,
}

impl<'a> Premises<'a> {
    pub fn new(formula: &Formula, asserted: &'a [Expr]) -> Premises<'a> {
        let mut pending = Vec::from_iter(asserted);
        let mut others = Vec::new();
        let mut positions = FxHashMap::default();
        for (position, clause) in formula.clauses().enumerate() {
            positions.entry(Clause::new(clause)).or_insert(position);
        }
        while let Some(next) = pending.pop() {
            match next.parts() {
                Some((Connective::And, operands)) => pending.extend(operands),
                _ => others.push(next),
            }
        }
        let variables = Expr::all(asserted.iter().cloned()).variables();
        Premises { formula: formula.clone(), positions, others, variables }
    }

    /// The clause's position in `formula`, to which it is added if it is of another clause form.
    pub fn find(&mut self, clause: &Clause) -> Result<usize, Complaint> {
        if !self.positions.contains_key(clause) && self.others.iter().any(|formula| self.yields(formula, clause)) {
            self.positions.insert(clause.clone(), self.formula.clause_count());
            self.formula.add_clause(clause);
        }
        self.positions.get(clause).copied().ok_or_else(|| {
            let shared = |premise: &Clause| premise.iter().filter(|literal| clause.contains(literal)).count();
            let near = self.formula.clauses().map(Clause::new).filter(|premise| shared(premise) > 0);
            let closest = near.min_by_key(|premise| premise.len() + clause.len() - 2 * shared(premise));
            let hint = closest.map(|premise| format!("; the closest is {}", premise.marked())).unwrap_or_default();
            (STRAY, format!("no such premise: {} is not a clause of the formula{hint}", clause.marked()))
        })
    }

    /// Whether `formula` gives `clause` by multiplying out, or as a false row of a truth table.
    fn yields(&self, formula: &Expr, clause: &Clause) -> bool {
        let Some(used) = (Picker { clause, known: FxHashMap::default() }).pick(formula, true) else { return false };
        let variables = Vec::from_iter(clause.iter().map(|literal| literal.variable()));
        let is_row = variables == formula.variables() || variables == self.variables;
        used == *clause || is_row && !self.others.iter().all(|formula| formula.as_clause().is_some())
    }
}

struct Picker<'a> {
    clause: &'a Clause,
    known: FxHashMap<(Expr, bool), Option<Clause>>,
}

impl Picker<'_> {
    /// Unites the clauses of `formula`, or if not `holds` of its negation, that lie within the student's clause. The
    /// result is none if there is no such clause.
    fn pick(&mut self, formula: &Expr, holds: bool) -> Option<Clause> {
        if let Some(known) = self.known.get(&(formula.clone(), holds)) {
            return known.clone();
        }
        let picked = match formula.kind() {
            Kind::Constant(value) => (*value != holds).then(Clause::default),
            Kind::Variable(variable) => {
                let literal = Lit::new(*variable, !holds);
                self.clause.contains(&literal).then(|| Clause::new(&[literal]))
            }
            Kind::Apply(Connective::Not, operands) => self.pick(&operands[0], !holds),
            Kind::Apply(connective @ (Connective::And | Connective::Or), operands) => {
                let parts = Vec::from_iter(operands.iter().filter_map(|operand| self.pick(operand, holds)));
                let needed = if (*connective == Connective::And) == holds { 1 } else { operands.len() };
                (parts.len() >= needed).then(|| parts.iter().flat_map(|part| part.iter().copied()).collect())
            }
            // If-then-else as a disjunction has one more clause, that of its two branches.
            Kind::Apply(Connective::Ite, operands) if holds => {
                let either = Expr::any([operands[1].clone(), operands[2].clone()]);
                self.pick(&Expr::all([formula.definition()?, either]), holds)
            }
            Kind::Apply(..) => self.pick(&formula.definition()?, holds),
        };
        self.known.insert((formula.clone(), holds), picked.clone());
        picked
    }
}
