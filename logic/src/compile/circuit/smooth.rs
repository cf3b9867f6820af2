//! Smoothing: a case that lacks a variable of its disjunction is joined with "this variable, or its negation". The
//! method is from Darwiche (Journal of Applied Non-Classical Logics, 2001).

use super::scope::Scope;
use super::{ABSENT, Circuit, Gate};
use crate::Error;
use crate::clause::signed;
use crate::compile::Limits;

/// An equivalent circuit in which all cases of a disjunction have the same variables, and the root has all.
pub fn smoothed(circuit: &Circuit, limits: Limits<'_>) -> Result<Circuit, Error> {
    // Each gap is an edge, by its position, and a variable that is missing below it.
    let mut gaps: Vec<(u32, u32)> = Vec::new();
    circuit.try_evaluate(|gate, below: &[Scope]| {
        let all = Scope::of(gate, below);
        if let Gate::Or(cases) = gate {
            for (edge, &case) in (circuit.bounds[below.len()]..).zip(cases) {
                all.for_each_missing(&below[case as usize], &mut |variable| {
                    gaps.push((edge, variable));
                    Ok::<(), Error>(())
                })?;
            }
            limits.allow(3 * circuit.bytes() + 16 * gaps.len())?;
        }
        Ok::<Scope, Error>(all)
    })?;
    gaps.sort_unstable();

    let mut result = circuit.blank();
    let mut eithers = vec![ABSENT; circuit.variables as usize + 1];
    let mut padded = |result: &mut Circuit, node: u32, missing: &mut dyn Iterator<Item = u32>| {
        // A conjunction is copied, so that its decision stays in front.
        let mut parts = if let Gate::And(parts) = result.gate(node) { parts.to_vec() } else { vec![node] };
        let before = parts.len();
        for variable in missing {
            if eithers[variable as usize] == ABSENT {
                let cases = signed(variable).map(|literal| result.leaf(literal));
                eithers[variable as usize] = result.or(cases);
            }
            parts.push(eithers[variable as usize]);
        }
        if parts.len() > before { result.and(parts) } else { node }
    };
    let mut images: Vec<u32> = Vec::new();
    let mut gaps = gaps.into_iter().peekable();
    for (gate, &first_edge) in circuit.gates().zip(&circuit.bounds) {
        let children = gate.children().iter().map(|&child| images[child as usize]);
        let image = match gate {
            Gate::Literal(literal) => result.leaf(literal),
            Gate::And(_) => result.and(children),
            Gate::Or(_) => {
                let pad = |(edge, case)| {
                    let mut missing = std::iter::from_fn(|| gaps.next_if(|gap| gap.0 == edge).map(|gap| gap.1));
                    padded(&mut result, case, &mut missing)
                };
                let cases: Vec<u32> = (first_edge..).zip(children).map(pad).collect();
                result.or(cases)
            }
        };
        images.push(image);
    }
    let root = padded(&mut result, images[circuit.root() as usize], &mut circuit.absent());
    limits.allow(result.bytes()).map(|()| result.rooted_at(root))
}
