//! The `x` lines of CryptoMiniSat. `x1 -2 3 0` says that an odd number of these literals is true, and stands for clauses
//! that come after all others. A long one is cut up by helper variables, which come after all others too.

use std::collections::VecDeque;

use crate::{Formula, Lit, Model};

/// An XOR of so many variables has eight clauses.
const LONGEST: usize = 4;

/// Returns false if the helpers would be past the largest variable.
pub(super) fn add_xor(formula: &mut Formula, literals: &[Lit]) -> bool {
    let is_odd = literals.iter().filter(|literal| literal.is_negative()).count() % 2 == 0;
    let mut sorted = Vec::from_iter(literals.iter().map(|literal| literal.variable()));
    sorted.sort_unstable();
    let mut rest = VecDeque::from_iter(sorted.chunk_by(u32::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]));
    while rest.len() > LONGEST {
        if formula.variable_count == Lit::MAX_VARIABLE {
            return false;
        }
        let link = [rest[0], rest[1], rest[2], formula.variable_count + 1];
        rest.drain(..3);
        add_clauses(formula, &link, false);
        formula.xor_links.push(link);
        rest.push_back(formula.variable_count);
    }
    add_clauses(formula, rest.make_contiguous(), is_odd);
    true
}

fn add_clauses(formula: &mut Formula, variables: &[u32], is_odd: bool) {
    for values in (0..1u32 << variables.len()).filter(|values| (values.count_ones() % 2 == 1) != is_odd) {
        let literals = variables.iter().zip(0..).map(|(&variable, bit)| Lit::new(variable, values >> bit & 1 == 1));
        formula.add_clause(&Vec::from_iter(literals));
    }
}

/// Gives the helpers their values, since another solver's model knows nothing of them.
pub(crate) fn with_helpers(model: Model, formula: &Formula) -> Model {
    let Some(&[.., first]) = formula.xor_links.first() else { return model };
    let listed = |variable| [true, false].into_iter().find(|&value| model.contains(Lit::new(variable, !value)));
    let mut helpers = Vec::<Option<bool>>::new();
    for &[ref inputs @ .., helper] in &formula.xor_links {
        let value = |input: u32| input.checked_sub(first).map_or_else(|| listed(input), |at| helpers[at as usize]);
        helpers.push(listed(helper).or_else(|| inputs.iter().try_fold(false, |sum, &input| Some(sum ^ value(input)?))));
    }
    let added = helpers.into_iter().zip(first..).filter_map(|(value, helper)| Some(Lit::new(helper, !value?)));
    model.literals().iter().copied().chain(added).collect()
}
