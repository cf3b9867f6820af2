//! The clauses that have entered the kernel in the middle of a search. They are noted at that very point, so no answer
//! can rest on one that is not listed.

use certsat_proof_format::{ClauseId, Formula, Lit};
use rustc_hash::FxHashMap;

/// Which clause of an export it is.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// The one that the solver was given at this position.
    Restated(usize),
    /// The propagator's, at this position among them.
    Assumed(usize),
}

#[derive(Default)]
pub(crate) struct Assumed {
    /// Each comes once, however often it was given.
    pub clauses: Formula,
    positions: FxHashMap<Box<[Lit]>, usize>,
    /// Those that have yet to be held against the clauses that they restate.
    pub restated: Vec<(usize, Vec<Lit>)>,
    /// It is filled only if the proof is kept.
    pub origins: FxHashMap<ClauseId, Origin>,
}

impl Assumed {
    pub fn note(&mut self, literals: &[Lit], restates: Option<usize>) -> Origin {
        if let Some(position) = restates {
            self.restated.push((position, literals.to_vec()));
            return Origin::Restated(position);
        }
        let mut sorted = Box::<[Lit]>::from(literals);
        sorted.sort_unstable();
        Origin::Assumed(*self.positions.entry(sorted).or_insert_with(|| {
            self.clauses.add_clause(literals);
            self.clauses.clause_count() - 1
        }))
    }
}
