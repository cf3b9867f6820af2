//! The branching order that the formula's structure suggests. Its width, the number of facts that one side of a cut
//! passes to the other, bounds the number of components. The narrower it is, the more it counts against other scores.

mod line;
mod tree;

use certsat_proof_format::Lit;
use rustc_hash::FxHashSet;

use super::clauses::Clauses;
use super::trail::Trail;
use crate::compile::Projection;

/// Outweighs the scores for occurrences and conflicts.
const STRICT: f64 = 1e9;
/// Outweighs every other score, so that hidden variables are decided last.
const HIDDEN: f64 = -1e12;
/// A gate with more inputs is wide.
const WIDE: usize = 512;

/// Gives each variable the score that the formula's structure adds when a decision is chosen. The `settled`
/// literals count as true.
pub(super) fn priorities(given: &Clauses, trail: &Trail, settled: &[Lit], projection: &Projection) -> Vec<f64> {
    let settled = FxHashSet::from_iter(settled);
    let all = (0..given.original_count()).map(|clause| given.literals(clause));
    let unsatisfied =
        all.filter(|literals| !literals.iter().any(|literal| trail.is_true(*literal) || settled.contains(literal)));
    let open =
        |literals: &[Lit]| literals.iter().copied().filter(|literal| trail.is_open(literal.variable())).collect();
    let clauses: Vec<Vec<Lit>> = unsatisfied.map(open).collect();
    let variables = trail.variable_count() as usize;
    let tree = tree::decompose(&clauses, variables);
    let (line_width, places) = line::narrowest(&clauses, variables);
    let (depths, weight) = match tree {
        Some(tree) if tree.width() < 2 * line_width => {
            let mut occurring: Vec<u32> = clauses.iter().flatten().map(|literal| literal.variable()).collect();
            occurring.sort_unstable();
            occurring.dedup();
            let size = occurring.len().max(1) as f64;
            (tree.depths(), (100.0 * (size / tree.width() as f64).exp() / size).min(STRICT))
        }
        _ => (places, if line_width <= line::MAX_USEFUL_WIDTH { STRICT } else { 0.0 }),
    };
    let deepest = f64::from(depths.iter().copied().max().unwrap_or(0).max(1));
    let mut priorities: Vec<f64> =
        depths.into_iter().map(|depth| weight * (1.0 - f64::from(depth) / deepest)).collect();
    for output in outputs_of_wide_gates(&clauses, variables) {
        priorities[output as usize] = 2.0 * STRICT;
    }
    for variable in (1..=variables).filter(|&variable| projection.hides(variable as u32)) {
        priorities[variable] += HIDDEN;
    }
    priorities
}

/// Finds in each very long clause the one variable that is in about as many other clauses as that has literals.
/// Deciding it first leaves the clause alone, where any other order would take the gate apart one input at a time.
fn outputs_of_wide_gates(clauses: &[Vec<Lit>], variables: usize) -> Vec<u32> {
    let mut occurrences = vec![0; variables + 1];
    let mut outputs = Vec::new();
    for literal in clauses.iter().flatten() {
        occurrences[literal.variable() as usize] += 1;
    }
    for clause in clauses.iter().filter(|clause| clause.len() > WIDE) {
        let members = clause.iter().map(|literal| literal.variable());
        if let [output] = Vec::from_iter(members.filter(|&member| 2 * occurrences[member as usize] > clause.len()))[..]
        {
            outputs.push(output);
        }
    }
    outputs
}
