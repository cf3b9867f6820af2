//! Upper bounds on sums with positive weights. The encoding that propagates best is used while it stays small.

use std::collections::{BTreeMap, VecDeque};

use certsat_proof_format::Lit;

use super::Totalizers;
use crate::SolverError;
use crate::dense::Engine;

/// Pairwise bans are what the solver's counting looks for, and it compresses them itself.
const MAX_PAIRWISE: usize = 64;
const MAX_COUNTER_SIZE: u128 = 1 << 21;
const MAX_DIAGRAM_NODES: usize = 1 << 18;

pub(crate) fn at_most(
    engine: &mut Engine,
    shared: &mut Totalizers,
    mut terms: Vec<(u128, Lit)>,
    bound: u128,
) -> Result<(), SolverError> {
    for (_, literal) in terms.extract_if(.., |&mut (weight, _)| weight > bound) {
        engine.add(&[!literal]);
    }
    terms.sort_by_key(|&(weight, _)| std::cmp::Reverse(weight));
    let (total, literals): (u128, Vec<Lit>) =
        (terms.iter().map(|term| term.0).sum(), terms.iter().map(|term| term.1).collect());
    if total <= bound {
        return Ok(());
    }
    let (lightest, count) = (terms[terms.len() - 1].0, literals.len());
    if total - lightest <= bound {
        engine.add(&literals.iter().map(|&literal| !literal).collect::<Vec<_>>());
    } else if 2 * lightest > bound && count <= MAX_PAIRWISE {
        for end in 0..count {
            for &first in &literals[..end] {
                engine.add(&[!first, !literals[end]]);
            }
        }
    } else if terms[0].0 == lightest && count as u128 * (bound / lightest) <= MAX_COUNTER_SIZE {
        let mut totalizers = Totalizers::default();
        let counter = totalizers.counter(&literals);
        let too_many = totalizers.exceeds(counter, (bound / lightest) as usize, engine)?;
        engine.add(&[!too_many]);
    } else if terms[1].0 == lightest && count as u128 * largest_bound(&terms, bound) <= MAX_COUNTER_SIZE {
        add_switched(engine, shared, &terms, bound)?;
    } else if let Some(layers) = partial_sums(&terms, bound, total) {
        add_diagram(engine, &terms, bound, &layers)?;
    } else {
        add_adders(engine, &terms, bound)?;
    }
    Ok(())
}

/// What is left for all terms but the first, which weigh the same, if that one is true and if it is false. None where
/// they cannot pass it.
fn switched_bounds(terms: &[(u128, Lit)], bound: u128) -> [Option<usize>; 2] {
    [bound - terms[0].0, bound]
        .map(|room| usize::try_from(room / terms[1].0).ok().filter(|&count| count < terms.len() - 1))
}

fn largest_bound(terms: &[(u128, Lit)], bound: u128) -> u128 {
    switched_bounds(terms, bound).into_iter().flatten().max().unwrap_or(0) as u128
}

/// One heavy literal that lowers the bound on a count. That is how a cardinality constraint is made an assumption.
fn add_switched(
    engine: &mut Engine,
    totalizers: &mut Totalizers,
    terms: &[(u128, Lit)],
    bound: u128,
) -> Result<(), SolverError> {
    let mut inputs = Vec::from_iter(terms[1..].iter().map(|term| term.1));
    inputs.sort_unstable();
    let counter = totalizers.counter(&inputs);
    for (bound, unless) in switched_bounds(terms, bound).into_iter().zip([&[!terms[0].1][..], &[]]) {
        if let Some(bound) = bound {
            let too_many = totalizers.exceeds(counter, bound, engine)?;
            engine.add(&[unless, &[!too_many]].concat());
        }
    }
    Ok(())
}

/// Before each term, the sums so far from which the bound can still be passed; none if there are too many.
fn partial_sums(terms: &[(u128, Lit)], bound: u128, mut rest: u128) -> Option<Vec<Vec<u128>>> {
    let (mut layers, mut nodes) = (vec![vec![0]], 0);
    for &(weight, _) in terms {
        rest -= weight;
        let reached = layers[layers.len() - 1].iter().flat_map(|&sum| [sum, sum + weight]);
        let mut next: Vec<u128> = reached.filter(|&sum| sum <= bound && sum + rest > bound).collect();
        next.sort_unstable();
        next.dedup();
        nodes += next.len();
        (nodes <= MAX_DIAGRAM_NODES).then(|| layers.push(next))?;
    }
    Some(layers)
}

/// A decision diagram, with a variable for each node that says that the sum so far has reached it.
fn add_diagram(
    engine: &mut Engine,
    terms: &[(u128, Lit)],
    bound: u128,
    layers: &[Vec<u128>],
) -> Result<(), SolverError> {
    let mut nodes = BTreeMap::from([(0, engine.new_variable()?)]);
    engine.add(&[nodes[&0]]);
    for (&(weight, literal), layer) in terms.iter().zip(&layers[1..]) {
        let next = layer
            .iter()
            .map(|&sum| Ok((sum, engine.new_variable()?)))
            .collect::<Result<BTreeMap<_, _>, SolverError>>()?;
        for (sum, node) in nodes {
            if let Some(&without) = next.get(&sum) {
                engine.add(&[!node, without]);
            }
            if let Some(&with) = next.get(&(sum + weight)) {
                engine.add(&[!node, !literal, with]);
            }
            if sum + weight > bound {
                engine.add(&[!node, !literal]);
            }
        }
        nodes = next;
    }
    Ok(())
}

/// The sum in binary, by full adders on the bits of the weights, and a comparison with the bound.
fn add_adders(engine: &mut Engine, terms: &[(u128, Lit)], bound: u128) -> Result<(), SolverError> {
    let (mut bits, mut carries) = (Vec::new(), VecDeque::new());
    for position in 0..u128::BITS {
        let mut column = std::mem::take(&mut carries);
        column.extend(terms.iter().filter(|term| term.0 >> position & 1 == 1).map(|term| term.1));
        while column.len() > 1 {
            let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
            let outputs = [engine.new_variable()?, engine.new_variable()?];
            for values in 0..1u32 << inputs.len() {
                let differs =
                    (0..).zip(&inputs).map(|(index, &input)| if values >> index & 1 == 1 { !input } else { input });
                for (digit, output) in (0..).zip(outputs) {
                    let result = if values.count_ones() >> digit & 1 == 1 { output } else { !output };
                    engine.add(&differs.clone().chain([result]).collect::<Vec<_>>());
                }
            }
            column.push_back(outputs[0]);
            carries.push_back(outputs[1]);
        }
        bits.push(column.pop_front());
    }
    // The sum is too large if it has a bit that the bound lacks, and all of the bound's higher bits.
    for position in (0..bits.len()).filter(|position| bound >> position & 1 == 0) {
        let involved = (position..bits.len()).filter(|&other| other == position || bound >> other & 1 == 1);
        let clause: Option<Vec<Lit>> = involved.map(|other| Some(!bits[other]?)).collect();
        if let Some(clause) = clause {
            engine.add(&clause);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Through the public interface, only problems too large to enumerate reach the adders.
    #[test]
    fn adders_allow_exactly_the_sums_within_the_bound() {
        for seed in 0..20 {
            let (mut rng, mut engine) = (fastrand::Rng::with_seed(seed), Engine::new(&Default::default(), None));
            let terms: Vec<(u128, Lit)> = (0..7).map(|_| (rng.u128(1..40), engine.new_variable().unwrap())).collect();
            let bound = rng.u128(..150);
            add_adders(&mut engine, &terms, bound).unwrap();
            for values in 0..128 {
                let is_on = |index: usize| values >> index & 1 == 1;
                let assumptions: Vec<Lit> =
                    (0..7).map(|index| if is_on(index) { terms[index].1 } else { !terms[index].1 }).collect();
                let sum: u128 = (0..7).filter(|&index| is_on(index)).map(|index| terms[index].0).sum();
                assert_eq!(engine.solve(&assumptions).unwrap(), Some(sum <= bound), "seed {seed}");
            }
        }
    }
}
