//! Tells whether clauses define a variable that has too many inputs for a truth table.

use crate::literal::{Lit, Var};

pub(super) const MAX_WIDE_INPUTS: usize = 64;

/// A gate that needs more case splits is passed over.
const MAX_SPLITS: u32 = 500;

/// A clause without the output, as the inputs that it has unnegated and negated.
type Masks = [u64; 2];

pub(super) fn is_and_gate<'a>(var: Var, clauses: impl Iterator<Item = &'a [Lit]> + Clone) -> bool {
    let count = clauses.clone().count();
    let mut long = clauses.clone().max_by_key(|clause| clause.len()).unwrap_or_default().to_vec();
    let Some(position) = long.iter().position(|literal| literal.var() == var) else { return false };
    let output = long.swap_remove(position);
    let binaries = clauses.filter(|clause| clause.len() == 2 && clause.contains(&!output));
    let mut implied = Vec::from_iter(binaries.map(|pair| !(!output).other_of([pair[0], pair[1]])));
    long.sort_unstable();
    implied.sort_unstable();
    long == implied && count == long.len() + 1
}

/// No inputs may force both values, and all inputs must force one.
pub(super) fn is_wide_gate<'a>(
    var: Var,
    clauses: impl Iterator<Item = &'a [Lit]>,
    position: impl Fn(Var) -> usize,
) -> bool {
    let mut by_sign = [Vec::new(), Vec::new()];
    for clause in clauses {
        let mut masks = [0, 0];
        for literal in clause.iter().filter(|literal| literal.var() != var) {
            masks[usize::from(literal.is_negative())] |= 1 << position(literal.var());
        }
        by_sign[usize::from(clause.contains(&var.positive()))].push(masks);
    }
    let clash = |own: &Masks, other: &Masks| own[0] & other[1] | own[1] & other[0] != 0;
    by_sign[0].iter().all(|own| by_sign[1].iter().all(|other| clash(own, other)))
        && is_unsatisfiable(by_sign.concat(), &mut { MAX_SPLITS })
}

fn is_unsatisfiable(clauses: Vec<Masks>, splits_left: &mut u32) -> bool {
    let Some(shortest) = clauses.iter().map(|masks| masks[0] | masks[1]).min_by_key(|all| all.count_ones()) else {
        return false;
    };
    if shortest == 0 || *splits_left == 0 {
        return shortest == 0;
    }
    *splits_left -= 1;
    let input = 1 << shortest.trailing_zeros();
    [0, 1].into_iter().all(|sign| {
        let open = clauses.iter().filter(|masks| masks[sign] & input == 0);
        is_unsatisfiable(open.map(|masks| masks.map(|mask| mask & !input)).collect(), splits_left)
    })
}
