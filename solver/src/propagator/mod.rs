//! The extension point: code that hears of assignments, implies literals and adds clauses in the middle of the search. It
//! follows IPASIR-UP (Fazekas, Niemetz, Preiner, Kirchweger, Szeider and Biere, SAT 2023).
//!
//! Proof: a propagator may derive its clause with a [`Deriver`]. Otherwise the clause goes to the sink as an input.
//! Model: the observed variables are frozen, so the repair of a model never changes them.

mod clauses;
mod deriver;
mod link;

use crate::extended::Fact;
use crate::literal::ExternalLit;
pub(crate) use clauses::Parts;
pub use deriver::Deriver;
pub(crate) use link::{Consultation, Link};

/// What a propagator wants the search to do when nothing is left to propagate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// The search makes its own choice.
    #[default]
    Free,
    /// It makes this observed literal true, unless that has a value.
    Literal(ExternalLit),
    /// It goes back to this level, if that is below the present one.
    Backtrack(u32),
}

/// A clause that a propagator adds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedClause {
    /// They must be of observed variables.
    pub literals: Vec<ExternalLit>,
    /// Whether the search may forget it, since the propagator would give it again.
    pub is_forgettable: bool,
}

/// How a propagator has broken its contract.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Breach {
    /// It has named a variable that is not observed.
    Unobserved(ExternalLit),
    /// The reason for this literal lacks it.
    ReasonLacksLiteral(ExternalLit, Vec<ExternalLit>),
    /// The reason for the first literal has the second, which was not false by then.
    ReasonIsNotUnit([ExternalLit; 2], Vec<ExternalLit>),
    /// It has rejected a model, and given no clause against it.
    RejectionWithoutClause,
    /// Its proof is of another clause than this.
    WrongProof(Vec<ExternalLit>),
}

/// The solver's side of a propagator. The engine's trait of this name describes each call.
#[allow(missing_docs)]
pub trait Propagator {
    fn on_assignment(&mut self, literals: &[ExternalLit], are_fixed: bool);
    fn on_new_level(&mut self, decision: Option<ExternalLit>);
    fn on_backtrack(&mut self, level: u32);
    fn propagate(&mut self, implied: &mut Vec<ExternalLit>);
    fn reason(&mut self, literal: ExternalLit, clause: &mut Vec<ExternalLit>);
    fn next_clause(&mut self) -> Option<AddedClause> {
        None
    }
    fn decide(&mut self) -> Decision {
        Decision::Free
    }
    /// Whether it keeps the order of decisions itself. Its other variables sleep, and it stops the call once it has enough.
    fn makes_all_decisions(&self) -> bool {
        false
    }
    /// If so, it hears of the variables that each conflict has involved.
    fn on_conflict(&mut self, _variables: &[ExternalLit]) {}
    fn check_model(&mut self, _model: &[ExternalLit]) -> bool {
        true
    }
    fn prove(&mut self, _clause: &[ExternalLit], _deriver: &mut Deriver) -> Option<Fact> {
        None
    }
    /// The call then ends as unknown.
    fn wants_to_stop(&mut self) -> bool;
    /// The call ends as unknown after this. From a propagator of our own, a breach is a bug.
    fn on_breach(&mut self, breach: Breach) {
        panic!("a propagator has broken its contract: {breach:?}");
    }
}
