//! Exact model counts, as the model-counting competition asks for them and prints them (Fichte, Hecher and Hamiti, ACM
//! JEA 2021). A checked count is read off a checked circuit, and an unchecked one needs no circuit.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{LN_10, LOG10_2};
use std::fmt;
use std::io::Write;

use certsat_logic::Error;
use certsat_logic::compile::{Circuit, Goal, Projection, Weights, count_models, refuse_too_many};
use certsat_logic::files::KnowledgeBase;
use certsat_proof_format::{Formula, Input, Lit};
use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;

use super::compiling::{compile_clauses, projection_of, without_helpers};
use super::cpog::certified_circuit;
use super::forgetting::forget_hidden;
use super::options::{Options, Outcome};
use super::preprocessing::{Shown, are_determined, find_backbone, narrowed, with_units};
use super::task::Task;

type LiteralWeights = BTreeMap<Lit, BigRational>;

/// The number of models, over all declared or named variables.
pub fn count(base: &KnowledgeBase, options: &Options) -> Outcome<BigUint> {
    Ok(count_task(base, &Task::default(), options)?.sum.to_integer().into_parts().1)
}

/// The sum, over the models, of the product of their literals' weights; none if there is no model.
///
/// If only one literal of a variable has a weight, the other weighs 1 less that. If neither has, both weigh 1.
pub fn weighted_count(
    base: &KnowledgeBase,
    weights: &LiteralWeights,
    options: &Options,
) -> Outcome<Option<BigRational>> {
    let mut task = Task::default();
    task.weights = weights.clone();
    count_task(base, &task, options).map(|count| count.is_satisfiable.then_some(count.sum))
}

/// Counts with the weights, the projection and the multiplier of `task`.
pub fn count_task(base: &KnowledgeBase, task: &Task, options: &Options) -> Outcome<ModelCount> {
    let (sum, formula) = (Sum::new(base, task)?, base.clauses());
    // Helpers add no model and are often the best to decide, so they stay in unless other variables are hidden.
    let hidden =
        if sum.projection.is_whole() { Projection::default() } else { without_helpers(base, &sum.projection)? };
    let forgotten = (!hidden.is_whole()).then(|| forget_hidden(formula, &hidden));
    let formula = forgotten.as_ref().unwrap_or(formula);
    let occurring = formula.clauses().flatten().map(|literal| literal.variable());
    let occurring = Vec::from_iter(BTreeSet::from_iter(occurring.filter(|&variable| hidden.hides(variable))));
    // If the shown variables determine the others, each of their assignments extends to one model.
    let total = if occurring.is_empty() || are_determined(formula, &occurring, options)? {
        let idle = (1..=formula.variable_count()).filter(|&variable| hidden.hides(variable)).count() - occurring.len();
        sum.over_formula(&*narrowed(formula)?, &Projection::default(), options)?.map(|total| total >> idle)
    } else {
        sum.over_formula(formula, &hidden, options)?
    };
    Ok(sum.into_count(total))
}

/// The same, with a certificate in CPOG, or in SCPOG for a projection. It serves for any weights.
pub fn count_with_proof(
    base: &KnowledgeBase,
    task: &Task,
    proof: &mut (dyn Write + Send),
    options: &Options,
) -> Outcome<ModelCount> {
    let sum = Sum::new(refuse_names(base)?, task)?;
    let circuit = compile_clauses(base.clauses(), &sum.projection, Some(proof), options)?;
    sum.over_circuit(&circuit.projected(base.variable_count()), options).map(|total| sum.into_count(total))
}

/// Checks any tool's CPOG or SCPOG certificate, and gives the count that it shows. If it is wrong or incomplete, the
/// error is [`Rejected`](crate::KnowledgeError::Rejected).
pub fn check_count(base: &KnowledgeBase, task: &Task, certificate: Input, options: &Options) -> Outcome<ModelCount> {
    let sum = Sum::new(refuse_names(base)?, task)?;
    let circuit = certified_circuit(base.clauses(), &sum.projection, certificate, options)?;
    sum.over_circuit(&circuit, options).map(|total| sum.into_count(total))
}

fn refuse_names(base: &KnowledgeBase) -> Outcome<&KnowledgeBase> {
    let why = "the proof of a count is about a DIMACS file\n  `certsat convert --to dimacs` makes one";
    if base.names().is_some() { Err(Error::Unsuitable(why.to_owned()).into()) } else { Ok(base) }
}

/// A task, with its weights as whole numbers.
struct Sum<'a> {
    task: &'a Task,
    projection: Projection,
    weights: Weights,
    denominator: BigInt,
}

impl<'a> Sum<'a> {
    fn new(base: &KnowledgeBase, task: &'a Task) -> Outcome<Sum<'a>> {
        refuse_too_many(base.clauses().variable_count())?;
        let projection = task.shown.as_ref().map_or(Ok(Projection::default()), |shown| projection_of(base, shown))?;
        let mut sum = Sum { task, projection, weights: Weights::default(), denominator: 1.into() };
        for &literal in task.weights.keys() {
            let [if_true, if_false] =
                [false, true].map(|sign| weight_of(&task.weights, Lit::new(literal.variable(), sign)));
            let unsuitable = |why: &str| Err(Error::Unsuitable(format!("{literal} has a weight, but {why}")).into());
            if literal.variable() > base.variable_count() {
                return unsuitable("the formula has no such variable");
            } else if sum.projection.hides(literal.variable()) && !(if_true == whole(1) && if_false == whole(1)) {
                return unsuitable("is not in the projection");
            } else if !literal.is_negative() || !task.weights.contains_key(&!literal) {
                let common = (&if_true * if_false.denom()).denom() * if_false.denom();
                sum.weights.set(
                    literal.variable(),
                    (if_true * &common).to_integer(),
                    (if_false * &common).to_integer(),
                );
                sum.denominator *= common;
            }
        }
        Ok(sum)
    }

    /// None if there is no model.
    fn over_formula(&self, formula: &Formula, projection: &Projection, options: &Options) -> Outcome<Option<BigInt>> {
        if !options.solver.skip_check {
            let circuit = compile_clauses(formula, projection, None, options)?;
            return self.over_circuit(&circuit.projected(formula.variable_count()), options);
        }
        let Shown::Backbone(units, _) = find_backbone(formula, None, options)? else { return Ok(None) };
        let goal = Goal { formula: &with_units(formula, &units), projection, bound: &[] };
        options.within_limits(|limits| count_models(goal, &self.weights, limits))
    }

    fn over_circuit(&self, circuit: &Circuit, options: &Options) -> Outcome<Option<BigInt>> {
        match circuit.is_consistent(&[]) {
            false => Ok(None),
            true if self.task.weights.is_empty() => Ok(Some(circuit.count(&[]).into())),
            true => options.within_limits(|limits| circuit.weighted_count(&self.weights, limits)).map(Some),
        }
    }

    fn into_count(self, total: Option<BigInt>) -> ModelCount {
        let is_satisfiable = total.is_some();
        let total = total.unwrap_or_default();
        // Reducing a fraction of long numbers is slow, even if it is whole.
        let sum = if self.task.weights.is_empty() { total.into() } else { BigRational::new(total, self.denominator) };
        let sum = self.task.multiplier.iter().fold(sum, |sum, factor| sum * factor);
        ModelCount { is_satisfiable, sum, kind: self.task.kind() }
    }
}

fn whole(number: u8) -> BigRational {
    BigInt::from(number).into()
}

fn weight_of(weights: &LiteralWeights, literal: Lit) -> BigRational {
    let complement = || weights.get(&!literal).map_or(whole(1), |other| whole(1) - other);
    weights.get(&literal).cloned().unwrap_or_else(complement)
}

/// The result of [`count_task`]. It prints as the competition's `s` and `c s` lines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelCount {
    /// Whether there is a model. With weights, the sum may be 0 even so.
    pub is_satisfiable: bool,
    /// The count, with the task's multiplier in it.
    pub sum: BigRational,
    kind: &'static str,
}

impl ModelCount {
    /// The competition's name for the notation (`int`, `float` or `frac`), and the exact sum in it.
    pub fn digits(&self) -> (&'static str, String) {
        if self.sum.is_integer() && !self.kind.contains('w') {
            return ("int", self.sum.to_string());
        }
        decimal(&self.sum).map_or_else(|| ("frac", self.sum.to_string()), |digits| ("float", digits))
    }

    /// The logarithm of the sum's magnitude, to the competition's 15 significant digits.
    pub fn log10(&self) -> f64 {
        let exact = log10(self.sum.numer().magnitude(), self.sum.denom().magnitude());
        format!("{exact:.14e}").parse().unwrap_or(exact)
    }
}

impl fmt::Display for ModelCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = if self.is_satisfiable { "SATISFIABLE" } else { "UNSATISFIABLE" };
        let estimate = if self.sum.numer().sign() == Sign::Minus { "neglog10" } else { "log10" };
        let (notation, digits) = self.digits();
        writeln!(f, "s {status}\nc s type {}\nc s {estimate}-estimate {}", self.kind, self.log10())?;
        writeln!(f, "c s exact arb {notation} {digits}")
    }
}

/// The logarithm of a quotient. Subtracting two logarithms would lose the digits that they share.
fn log10(numerator: &BigUint, denominator: &BigUint) -> f64 {
    if numerator.bits().abs_diff(denominator.bits()) <= 1 && numerator.bits() > 0 {
        let is_less = numerator < denominator;
        let distance = if is_less { denominator - numerator } else { numerator - denominator };
        let (mantissa, exponent) = quotient(&distance, denominator);
        let excess = mantissa * exponent.exp2();
        return (if is_less { -excess } else { excess }).ln_1p() / LN_10;
    }
    match quotient(numerator, denominator) {
        (mantissa, exponent) if exponent.abs() < 1000.0 => (mantissa * exponent.exp2()).log10(),
        (mantissa, exponent) => exponent.mul_add(LOG10_2, mantissa.log10()),
    }
}

/// A number below 2, and the power of two to multiply it by.
fn quotient(numerator: &BigUint, denominator: &BigUint) -> (f64, f64) {
    let exponent = numerator.bits() as i64 - denominator.bits() as i64;
    let scaled = (numerator << (64 + (-exponent).max(0))) / (denominator << exponent.max(0));
    (u128::try_from(scaled).expect("it has at most 65 bits") as f64 / 64f64.exp2(), exponent as f64)
}

/// Writes the number as a decimal, unless its digits never end.
fn decimal(number: &BigRational) -> Option<String> {
    // A denominator of twos and fives has fewer of each than it has bits.
    let places = number.denom().bits() as usize;
    let scaled = number.numer() * BigInt::from(10).pow(places as u32);
    if (&scaled % number.denom()).sign() != Sign::NoSign {
        return None;
    }
    let significant = (scaled / number.denom()).magnitude().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(significant.len())) + &significant;
    let (integer, fraction) = digits.split_at(digits.len() - places);
    let sign = if number.numer().sign() == Sign::Minus { "-" } else { "" };
    Some(format!("{sign}{integer}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned())
}
