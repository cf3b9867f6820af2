//! The textbook methods. Each records what it does, and ends in a model or in evidence that a checker can verify.

mod board;
mod cdcl;
mod derivation;
mod dpll;
mod elimination;
mod explanation;
mod gauss;
mod horn;
mod local_search;
mod propagation;
mod refutation;
mod saturation;
mod settings;
mod sld;
mod tableau;
mod trail;
mod two_sat;
mod units;

use crate::{Clausal, Error, Theory};
use board::Board;
pub(crate) use derivation::Derivation;
pub use explanation::{Edge, Evidence, Explanation, Figure, Node, Outcome, Role, Step};
pub use local_search::{Flip, local_search};
pub(crate) use refutation::shortest_by_elimination;
pub use refutation::{explain_model, explain_proof};
pub use settings::{MAX_CLAUSES, MAX_STEPS, MAX_VARIABLES, Propagation, Settings};

/// A way to decide a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Saturation under resolution, with subsumption.
    Resolution,
    /// The same, but one parent is false in a fixed assignment and is resolved on its last variable.
    SemanticResolution,
    /// Davis and Putnam's elimination of one variable after another.
    Dp,
    /// Backtracking search with the unit, pure-literal and splitting rules.
    Dpll,
    /// Search that learns a clause from each conflict.
    Cdcl,
    /// Analytic tableaux, on the formulas as they are written.
    Tableau,
    /// The least model of Horn clauses, round by round.
    Horn,
    /// Goal-directed search on Horn clauses, as in Prolog.
    Sld,
    /// The components of the implication graph of a 2-CNF.
    TwoSat,
    /// Gauss-Jordan elimination on linear equations.
    Gauss,
    /// Greedy local search. It never refutes.
    Gsat,
    /// The same with random steps.
    Gwsat,
    /// Unit propagation alone, with the state of each clause. It may get stuck.
    Units,
}

/// Runs `method` on `clausal`, which holds the clauses of `theory`.
pub fn explain(method: Method, theory: &Theory, clausal: &Clausal, settings: &Settings) -> Result<Explanation, Error> {
    if clausal.formula.variable_count() > MAX_VARIABLES || clausal.formula.clause_count() > MAX_CLAUSES {
        return Err(Error::TooLarge(format!(
            "the textbook methods take at most {MAX_VARIABLES} variables and {MAX_CLAUSES} clauses"
        )));
    } else if settings
        .decisions
        .iter()
        .chain(&settings.assignment)
        .any(|literal| literal.variable() > clausal.formula.variable_count())
    {
        return Err(Error::Unsuitable("the settings name a variable that the formula does not have".to_owned()));
    }
    let mut board =
        Board::new(if method == Method::Tableau { Clausal::by_definitions(theory) } else { clausal.clone() });
    let Err(halt) = match method {
        Method::Resolution => saturation::run(&mut board, None),
        Method::SemanticResolution => saturation::run(&mut board, Some(&settings.assignment)),
        Method::Dp => elimination::run(&mut board, &settings.decisions),
        Method::Dpll => dpll::run(&mut board, settings),
        Method::Cdcl => cdcl::run(&mut board, settings),
        Method::Tableau => tableau::run(&mut board, theory),
        Method::Units => units::run(&mut board, &settings.decisions),
        Method::Horn => horn::run(&mut board),
        Method::Sld => sld::run(&mut board),
        Method::TwoSat => two_sat::run(&mut board),
        Method::Gauss => gauss::run(&mut board),
        Method::Gsat => local_search::run(&mut board, settings, 0.0),
        Method::Gwsat => local_search::run(&mut board, settings, settings.noise.unwrap_or(0.5)),
    };
    board.finish(halt)
}
