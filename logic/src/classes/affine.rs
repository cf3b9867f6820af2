//! Linear equations modulo 2. One on k variables is the 2^(k-1) clauses that each forbid a row of the wrong parity.

use std::collections::{BTreeMap, BTreeSet};

use certsat_proof_format::{Formula, Lit};

use crate::syntax::marked_variable;

/// The exclusive or of some variables, and its value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Equation {
    /// The variables.
    pub variables: BTreeSet<u32>,
    /// Whether an odd number of them is true.
    pub is_odd: bool,
}

impl Equation {
    /// As [marked text](crate::Vocabulary::render).
    pub fn marked(&self) -> String {
        let terms: Vec<String> = self.variables.iter().map(|&variable| marked_variable(variable)).collect();
        format!("{} = {}", if terms.is_empty() { "0".to_owned() } else { terms.join(" ⊕ ") }, u8::from(self.is_odd))
    }
}

/// The equations that the clauses spell out, each with their positions; or the position of a clause that is in none.
pub fn equations(formula: &Formula) -> Result<Vec<(Equation, Vec<usize>)>, usize> {
    let mut groups = BTreeMap::<Equation, BTreeMap<_, usize>>::new();
    for (position, clause) in super::meaningful(formula) {
        let is_odd = clause.iter().filter(|literal| literal.is_negative()).count() % 2 == 0;
        let equation = Equation { variables: clause.iter().copied().map(Lit::variable).collect(), is_odd };
        groups.entry(equation).or_default().entry(clause).or_insert(position);
    }
    let mut found: Vec<(Equation, Vec<usize>)> =
        groups.into_iter().map(|(equation, clauses)| (equation, clauses.into_values().collect())).collect();
    found.iter_mut().for_each(|(_, positions)| positions.sort_unstable());
    found.sort_by_key(|(_, positions)| positions[0]);
    let is_whole = |equation: &Equation, clauses: usize| {
        1usize.checked_shl(equation.variables.len().saturating_sub(1) as u32) == Some(clauses)
    };
    found
        .iter()
        .find(|(equation, positions)| !is_whole(equation, positions.len()))
        .map(|(_, positions)| positions[0])
        .map_or(Ok(found), Err)
}
