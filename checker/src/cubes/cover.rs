//! That cubes cover everything: two that differ only in the sign of their last literal resolve into their parent, up
//! to the empty cube.

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, StepBatch, display_clause};
use rustc_hash::FxHashMap;

use crate::kernel::Refutation;
use crate::steps::StepChecker;

/// The refuted cubes whose siblings are still open, each with the clause that denies it.
#[derive(Default)]
pub(super) struct Frontier(FxHashMap<Vec<Lit>, ClauseId>);

impl Frontier {
    /// Notes that clause `id` denies `cube`, and adds the resolvents that this allows, with ids after `latest`.
    pub fn close(&mut self, cube: &[Lit], mut id: ClauseId, latest: &mut u64, steps: &mut StepBatch) {
        let mut cube = cube.to_vec();
        while let Some((&last, parent)) = cube.split_last()
            && let Some(sibling) = self.0.remove(&[parent, &[!last]].concat())
        {
            cube.pop();
            *latest += 1;
            steps.add(ClauseId(*latest), cube.iter().map(|&literal| !literal), [id, sibling].map(Hint::propagate));
            id = ClauseId(*latest);
        }
        self.0.insert(cube, id);
    }

    pub fn is_complete(&self) -> bool {
        self.0.contains_key(&[][..])
    }

    /// Names a cube that is left out.
    pub fn describe_gap(&self) -> String {
        let mut gap = self.0.keys().max_by_key(|cube| (cube.len(), *cube)).cloned().unwrap_or_default();
        if let Some(last) = gap.last_mut() {
            *last = !*last;
        }
        format!("the cubes leave a gap: none is {}, and it is not split any further", display_clause(&gap))
    }
}

/// A checked proof that every assignment lies in one of some cubes.
#[non_exhaustive]
pub struct CoverProof {
    /// The negation of each cube, as a clause.
    pub negations: Formula,
    /// Their refutation.
    pub steps: StepBatch,
}

/// Proves that the leaves of a split tree, in any order, cover everything. The error says what is wrong.
pub fn prove_cover<'a>(cubes: impl Iterator<Item = &'a [Lit]> + Clone) -> Result<CoverProof, String> {
    let negations: Formula = cubes.clone().map(|cube| Vec::from_iter(cube.iter().map(|&literal| !literal))).collect();
    let (mut frontier, mut steps, mut latest) =
        (Frontier::default(), StepBatch::default(), negations.clause_count() as u64);
    for (id, cube) in (1..).zip(cubes) {
        frontier.close(cube, ClauseId(id), &mut latest, &mut steps);
    }
    if let Some(&whole) = frontier.0.get(&[][..]).filter(|id| id.0 <= negations.clause_count() as u64) {
        // Other checkers want an explicit empty clause even if the formula has one.
        steps.add(ClauseId(latest + 1), [], [Hint::propagate(whole)]);
    }
    let mut checker = StepChecker::new(&negations).map_err(|fault| fault.to_string())?;
    for step in steps.steps() {
        checker.apply(step).map_err(|fault| format!("the cubes are no split tree: {fault}"))?;
    }
    let is_refuted = checker.tally().refutation.is_some();
    if is_refuted { Ok(CoverProof { negations, steps }) } else { Err(frontier.describe_gap()) }
}

/// The refutation of a formula from those [under](crate::Premises::under) its cubes. None unless these hold the leaves of a
/// split tree.
pub fn refutation_by_cubes(parts: impl IntoIterator<Item = (Vec<Lit>, Refutation)>) -> Option<Refutation> {
    let mut frontier = FxHashMap::default();
    for (mut cube, mut refutation) in parts {
        while let Some((&last, parent)) = cube.split_last()
            && let Some(sibling) = frontier.remove(&[parent, &[!last]].concat())
        {
            cube.pop();
            refutation = refutation.resolve(&sibling)?;
        }
        frontier.insert(cube, refutation);
    }
    frontier.remove(&[][..])
}
