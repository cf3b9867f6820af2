//! Exercises in resolution. A refutation is grown backwards from the empty clause, and its leaves are the exercise.

use certsat_proof_format::{Formula, Lit};
use fastrand::Rng;

use super::Generated;
use crate::methods::shortest_by_elimination;
use crate::{Clausal, Clause, Error, Vocabulary, random};

/// Fewer steps leave a unit clause.
const STEPS: std::ops::RangeInclusive<u32> = 3..=30;
const MAX_WIDTH: usize = 3;
const ATTEMPTS: usize = 2000;
/// The letters leave out `v`, which students also write for `∨`.
const LETTERS: &str = "pqrstuwxyzabcdeg";

/// Clauses with no model and no unit clause, so that unit propagation does nothing. The shortest refutation that we
/// find has `steps` steps, or up to an eighth more or fewer.
pub fn exercise(steps: u32, seed: u64) -> Result<Generated, Error> {
    if !STEPS.contains(&steps) {
        return Err(Error::Unsuitable(format!("an exercise takes from {} to {} steps", STEPS.start(), STEPS.end())));
    }
    let rng = &mut Rng::with_seed(seed);
    for _ in 0..ATTEMPTS {
        let variables = (steps / 2 + rng.u32(1..=2)).min(LETTERS.len() as u32);
        let Some(leaves) = grow(steps, variables, rng) else { continue };
        let generated = named(leaves, variables, rng);
        let mut clausal = Clausal::new(&generated.vocabulary);
        clausal.formula = generated.formula.clone();
        if shortest_by_elimination(&clausal).is_some_and(|best| steps.abs_diff(best.resolutions() as u32) <= steps / 8)
        {
            return Ok(generated);
        }
    }
    Err(Error::Unsuitable("this seed gives no exercise of that length; try another".to_owned()))
}

/// Each step replaces a shortest clause by two parents, which share out its literals.
fn grow(steps: u32, variables: u32, rng: &mut Rng) -> Option<Vec<Clause>> {
    let mut leaves = vec![Clause::default()];
    for _ in 0..steps {
        random::shuffle(&mut leaves, rng);
        leaves.sort_by_key(|leaf| std::cmp::Reverse(leaf.len().min(2)));
        let child = leaves.pop()?;
        let mut split = || {
            let pivot = Lit::new(rng.u32(1..=variables), false);
            let mut parents = [vec![pivot], vec![!pivot]];
            for &literal in child.iter() {
                // A lone literal goes to both, so that neither parent is a unit.
                let skipped = if child.len() == 1 { 2 } else { random::below(3, rng) };
                for side in (0..2).filter(|&side| side != skipped) {
                    parents[side].push(literal);
                }
            }
            let parents = parents.map(|parent| Clause::new(&parent));
            let is_new = |parent: &Clause| {
                parent.len() <= MAX_WIDTH && !leaves.iter().any(|leaf| leaf.subsumes(parent) || parent.subsumes(leaf))
            };
            let is_wide = |parent: &Clause| child.is_empty() || parent.len() > 1;
            let is_free = child.iter().all(|literal| literal.variable() != pivot.variable());
            (is_free && parents.iter().all(|parent| is_new(parent) && is_wide(parent))).then_some(parents)
        };
        let parents = (0..50).find_map(|_| split())?;
        leaves.extend(parents);
    }
    random::shuffle(&mut leaves, rng);
    Some(leaves)
}

/// The variables are numbered in the order in which the written clauses bring them in.
fn named(leaves: Vec<Clause>, variables: u32, rng: &mut Rng) -> Generated {
    let mut letters = Vec::from_iter(LETTERS.chars().take(variables.max(5) as usize));
    random::shuffle(&mut letters, rng);
    let mut vocabulary = Vocabulary::default();
    let mut formula = Formula::new();
    for leaf in leaves {
        let mut rename = |literal: &Lit| {
            Lit::new(vocabulary.declare(&letters[literal.variable() as usize - 1].to_string()), literal.is_negative())
        };
        formula.add_clause(&Clause::from_iter(leaf.iter().map(&mut rename)));
    }
    Generated { formula, vocabulary }
}
