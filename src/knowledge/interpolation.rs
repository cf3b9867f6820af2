//! Craig interpolants, from the fast solver's refutation.

use certsat_logic::compile::interpolant;
use certsat_logic::{Clausal, Expr, Vocabulary};
use certsat_proof_format::Model;

use super::{Options, Outcome, STOPPED, rejected};
use crate::queries::{CoreAnswer, unsatisfiable_core};

/// The outcome of [`interpolate`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// A entails this formula, it contradicts B, and it has only variables that both have.
    Interpolant(Expr),
    /// A and B have this model in common, and so no interpolant.
    Consistent(Model),
}

/// An interpolant of the formulas `a` and `b`, whose variables are those of `names`.
pub fn interpolate(names: &Vocabulary, a: &[Expr], b: &[Expr], options: &Options) -> Outcome<Interpolation> {
    let clauses_of = |names: &Vocabulary, formulas: &[Expr]| {
        let mut clausal = Clausal::new(names);
        formulas.iter().for_each(|formula| clausal.assert(formula));
        clausal
    };
    // A subformula of both must get two helper variables, or the helper would count as shared.
    let Clausal { mut formula, vocabulary, .. } = clauses_of(names, a);
    let clauses_of_a = formula.clause_count();
    clauses_of(&vocabulary, b).formula.clauses().for_each(|clause| formula.add_clause(clause));
    let mut solving = options.solver.clone();
    solving.search.resolution_only = true;
    let proof = match unsatisfiable_core(&formula, &solving)? {
        CoreAnswer::Unsatisfiable(core) => core.proof.steps(),
        CoreAnswer::Satisfiable(model) => {
            let own = model.literals().iter().filter(|literal| literal.variable() <= names.count());
            return Ok(Interpolation::Consistent(own.copied().collect()));
        }
        CoreAnswer::Unknown => return Err(STOPPED),
    };
    let result = options.within_limits(|limits| interpolant(&formula, clauses_of_a, &proof, limits))?;
    options.self_check(|| {
        for (side, claim, otherwise) in
            [(a, !result.clone(), "A does not entail it"), (b, result.clone(), "B allows it")]
        {
            let own = Expr::all(side.iter().cloned()).variables();
            if !result.variables().iter().all(|variable| own.binary_search(variable).is_ok()) {
                return Err(rejected("the interpolant has a variable that is not shared"));
            }
            let mut both = clauses_of(names, side);
            let stated = both.literal(&claim);
            both.formula.add_clause(&[stated]);
            options.refute(&both.formula, &format!("the interpolant is wrong: {otherwise}"))?;
        }
        Ok(())
    })?;
    Ok(Interpolation::Interpolant(result))
}
