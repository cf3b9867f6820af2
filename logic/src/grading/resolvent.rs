//! Whether a clause is the resolvent of two others, and if not, what the student did.

use certsat_proof_format::Lit;

use super::Complaint;
use crate::syntax::{marked_literal, marked_variable};
use crate::{Clause, marked_literals};

/// Each parent comes with its label. Gives the pivot, as the first has it.
pub(super) fn check_resolvent(
    clause: &Clause,
    parents: [(&str, &Clause); 2],
    pivot: Option<u32>,
) -> Result<Lit, Complaint> {
    let [(first, left), (second, right)] = parents;
    let clashes = left.clashes(right);
    // Without a stated pivot, the one that the student has removed is meant.
    let meant = |literal: &&Lit| pivot.map_or(!clause.contains(literal), |pivot| pivot == literal.variable());
    let chosen = match (clashes.iter().find(meant), clashes.first(), pivot) {
        (_, None, _) => {
            return Err((
                "no-pivot",
                format!(
                    "steps {first} and {second} do not resolve: no variable is positive in one and negative in the other"
                ),
            ));
        }
        (None, Some(clash), Some(pivot)) => {
            let [stated, real] = [pivot, clash.variable()].map(marked_variable);
            return Err((
                "wrong-pivot",
                format!("wrong pivot: steps {first} and {second} clash on {real}, not on {stated}"),
            ));
        }
        (Some(&chosen), ..) | (None, Some(&chosen), None) => chosen,
    };
    let (resolvent, on) = (left.resolve(right, chosen), marked_variable(chosen.variable()));
    let right_answer = format!("the resolvent of {first} and {second} on {on} is {}", resolvent.marked());
    let missing: Vec<Lit> = resolvent.iter().copied().filter(|literal| !clause.contains(literal)).collect();
    let extra: Vec<Lit> = clause.iter().copied().filter(|literal| !resolvent.contains(literal)).collect();
    if let Some(also) = missing.iter().find(|&&literal| missing.contains(&!literal)) {
        let also = marked_variable(also.variable());
        Err((
            "two-pivots",
            format!(
                "two pivots at once: {on} and {also} are both gone, but a step removes only one; {right_answer}, a tautology"
            ),
        ))
    } else if let Some(&flipped) = extra.iter().find(|&&literal| missing.contains(&!literal)) {
        Err((
            "wrong-sign",
            format!("wrong sign: {} should be {}; {right_answer}", marked_literal(flipped), marked_literal(!flipped)),
        ))
    } else if !missing.is_empty() {
        Err((
            "dropped-literal",
            format!("dropped literal: {} is missing; {right_answer}", marked_literals(&missing, " and ")),
        ))
    } else if extra.iter().any(|literal| literal.variable() == chosen.variable()) {
        Err(("pivot-kept", format!("the pivot {on} is still there; {right_answer}")))
    } else if !extra.is_empty() {
        Err((
            "extra-literal",
            format!("extra literal: {} is in neither parent; {right_answer}", marked_literals(&extra, " and ")),
        ))
    } else {
        Ok(chosen)
    }
}
