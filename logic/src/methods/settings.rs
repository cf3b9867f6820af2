//! What all methods share: their limits, their settings, and the ways in which they end.

use certsat_proof_format::{Lit, Model};

use super::explanation::Evidence;

/// The most variables that a method takes.
pub(super) const MAX_VARIABLES: u32 = 2_000;
/// The most clauses that a method takes, or keeps while it works.
pub(super) const MAX_CLAUSES: usize = 10_000;
/// A method gives up after this many steps.
pub(super) const MAX_STEPS: usize = 100_000;

/// How unit clauses are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Propagation {
    /// Each clause counts its false literals.
    Counters,
    /// Each clause watches two literals that are not false.
    Watches,
}

/// The choices that a method leaves open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// DPLL, CDCL and unit propagation decide the first of these that has no value. DP eliminates them first.
    pub decisions: Vec<Lit>,
    /// Has CDCL go through the decisions only once, and not again after a backjump.
    pub decides_once: bool,
    /// The fixed assignment of semantic resolution, where other variables are false; or the start of local search.
    pub assignment: Vec<Lit>,
    /// Has DPLL choose its splits by the scores of SATZ.
    pub lookahead: bool,
    /// Has DPLL show the clauses that are left after each assignment.
    pub shows_clause_sets: bool,
    /// Has CDCL show the clause of every cut from the conflict back to the decisions.
    pub shows_cuts: bool,
    /// Has CDCL show this scheme at work.
    pub propagation: Option<Propagation>,
    /// How often local search starts; by default once.
    pub tries: Option<u64>,
    /// The flips of local search in each try; by default 100 for each variable.
    pub flips: Option<u64>,
    /// The probability of a random step in GWSAT; by default one half.
    pub noise: Option<f64>,
    /// Seeds every random choice.
    pub seed: u64,
}

/// Why a method stops.
pub(super) enum Halt {
    Satisfied(Model),
    /// The empty clause has been derived.
    Refuted,
    RefutedBy(Evidence),
    GaveUp(String),
    Unsuitable(String),
}

/// No method ends in any other way.
pub(super) type Ended = Result<std::convert::Infallible, Halt>;
