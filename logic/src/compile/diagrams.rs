//! Reduced ordered binary decision diagrams (Bryant, IEEE Transactions on Computers, 1986). The diagrams themselves are
//! those of `biodivine-lib-bdd`.

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable, BddVariableSet, op_function};
use certsat_proof_format::{Formula, Lit};
use rustc_hash::FxHashMap;

use super::{Circuit, Limits, refuse_too_many};
use crate::{Connective, Error, Expr, Kind, Theory};

/// The crate numbers variables in 16 bits.
const MAX_LEVELS: usize = 65_000;
/// The memory of a node includes the tables of the operation that makes it.
const BYTES_PER_NODE: usize = 160;

/// What is to be compiled.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// Clauses, over their declared variables.
    Clauses(&'a Formula),
    /// Named formulas, over all names.
    Theory(&'a Theory),
}

impl Source<'_> {
    fn variable_count(self) -> u32 {
        match self {
            Source::Clauses(formula) => formula.variable_count(),
            Source::Theory(theory) => theory.vocabulary.count(),
        }
    }
}

type Operation = fn(Option<bool>, Option<bool>) -> Option<bool>;

/// A variable order, and the operations on diagrams in it.
pub(super) struct Diagrams<'a> {
    set: BddVariableSet,
    /// The variable that is tested on each level.
    pub order: Vec<u32>,
    levels: FxHashMap<u32, BddVariable>,
    pub limits: Limits<'a>,
}

impl<'a> Diagrams<'a> {
    pub fn new(order: Vec<u32>, limits: Limits<'a>) -> Result<Diagrams<'a>, Error> {
        if order.len() > MAX_LEVELS {
            return Err(Error::TooLarge(format!("a decision diagram takes at most {MAX_LEVELS} variables")));
        }
        let levels =
            order.iter().enumerate().map(|(level, &variable)| (variable, BddVariable::from_index(level))).collect();
        Ok(Diagrams { set: BddVariableSet::new_anonymous(order.len() as u16), order, levels, limits })
    }

    /// The diagram of `source`. The variables that `first` leaves out follow it in rising order.
    pub fn of(source: Source<'_>, first: &[u32], limits: Limits<'a>) -> Result<(Diagrams<'a>, Bdd), Error> {
        refuse_too_many(source.variable_count())?;
        let mut is_listed = vec![false; source.variable_count() as usize + 1];
        for &variable in first {
            if variable == 0
                || is_listed.get_mut(variable as usize).is_none_or(|listed| std::mem::replace(listed, true))
            {
                return Err(Error::Unsuitable("the order names a variable twice, or one that is not there".to_owned()));
            }
        }
        let others = (1..=source.variable_count()).filter(|&variable| !is_listed[variable as usize]);
        let diagrams = Diagrams::new(first.iter().copied().chain(others).collect(), limits)?;
        let parts: Result<Vec<Bdd>, Error> = match source {
            Source::Clauses(formula) => formula.clauses().map(|clause| diagrams.clause(clause)).collect(),
            Source::Theory(theory) => theory.formulas.iter().map(|formula| diagrams.formula(formula)).collect(),
        };
        let whole = diagrams.fold(true, parts?)?;
        Ok((diagrams, whole))
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.set.mk_true() } else { self.set.mk_false() }
    }

    pub fn literal(&self, literal: Lit) -> Bdd {
        self.set.mk_literal(self.levels[&literal.variable()], !literal.is_negative())
    }

    /// Builds a clause from its halves, since every operation copies the result so far.
    fn clause(&self, literals: &[Lit]) -> Result<Bdd, Error> {
        match *literals {
            [] => Ok(self.constant(false)),
            [only] => Ok(self.literal(only)),
            _ => {
                let (first, second) = literals.split_at(literals.len() / 2);
                self.apply(&self.clause(first)?, &self.clause(second)?, op_function::or)
            }
        }
    }

    pub fn apply(&self, left: &Bdd, right: &Bdd, operation: Operation) -> Result<Bdd, Error> {
        self.limits.allow(0)?;
        Bdd::binary_op_with_limit(self.limits.bytes / BYTES_PER_NODE, left, right, operation)
            .ok_or_else(|| self.limits.exceeded())
    }

    /// The conjunction or the disjunction. It goes from the last level up, and joins the parts that start on one level
    /// first, since every operation copies the result so far.
    pub fn fold(&self, is_conjunction: bool, mut parts: Vec<Bdd>) -> Result<Bdd, Error> {
        let operation: Operation = if is_conjunction { op_function::and } else { op_function::or };
        parts.sort_by_key(|part| std::cmp::Reverse(top_level(part)));
        let mut whole = self.constant(is_conjunction);
        for level in parts.chunk_by(|part, next| top_level(part) == top_level(next)) {
            let joined = level[1..].iter().try_fold(level[0].clone(), |sum, part| self.apply(&sum, part, operation))?;
            whole = self.apply(&whole, &joined, operation)?;
        }
        Ok(whole)
    }

    fn formula(&self, formula: &Expr) -> Result<Bdd, Error> {
        let (connective, operands) = match formula.kind() {
            Kind::Constant(value) => return Ok(self.constant(*value)),
            Kind::Variable(variable) => return Ok(self.literal(Lit::new(*variable, false))),
            Kind::Apply(connective, operands) => (*connective, operands),
        };
        let parts = operands.iter().map(|operand| self.formula(operand)).collect::<Result<Vec<Bdd>, Error>>()?;
        match connective {
            Connective::Not => Ok(parts[0].not()),
            Connective::And | Connective::Or => self.fold(connective == Connective::And, parts),
            Connective::Nand | Connective::Nor => Ok(self.fold(connective == Connective::Nand, parts)?.not()),
            Connective::Xor => self.apply(&parts[0], &parts[1], op_function::xor),
            Connective::Iff => self.apply(&parts[0], &parts[1], op_function::iff),
            Connective::Implies => self.apply(&parts[0], &parts[1], op_function::imp),
            Connective::Ite => {
                let if_true = self.apply(&parts[0], &parts[1], op_function::and)?;
                self.apply(&if_true, &self.apply(&parts[2], &parts[0], op_function::and_not)?, op_function::or)
            }
        }
    }

    /// The variable that `node` tests.
    pub fn tested(&self, diagram: &Bdd, node: BddPointer) -> Lit {
        Lit::new(self.order[diagram.var_of(node).to_index()], false)
    }
}

/// The level of the diagram's root. A constant has the level after the last.
pub(super) fn top_level(diagram: &Bdd) -> BddVariable {
    diagram.var_of(diagram.root_pointer())
}

/// The reduced diagram of `source`, as a circuit, and its whole order. That begins with `first`, and the other
/// variables follow in rising order.
pub fn compile_obdd(source: Source<'_>, first: &[u32], limits: Limits<'_>) -> Result<(Circuit, Vec<u32>), Error> {
    let (diagrams, diagram) = Diagrams::of(source, first, limits)?;
    let mut circuit = Circuit::new(source.variable_count(), Default::default());
    let mut images = vec![circuit.or([]), circuit.and([])];
    for node in diagram.pointers().skip(2) {
        let tested = diagrams.tested(&diagram, node);
        let cases =
            [(tested, diagram.high_link_of(node)), (!tested, diagram.low_link_of(node))].map(|(literal, next)| {
                let leaf = circuit.leaf(literal);
                circuit.and([leaf, images[next.to_index()]])
            });
        images.push(circuit.or(cases));
    }
    Ok((circuit.rooted_at(images[diagram.root_pointer().to_index()]), diagrams.order))
}
