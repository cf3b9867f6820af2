//! Reordering: now and then, favour the variables that occur in many short clauses, in both signs.

use crate::clauses::Clauses;
use crate::decide::Decider;
use crate::literal::Lit;
use crate::meter::Meter;
use crate::storage::Table;
use crate::technique::Technique;

/// At the root, with clean clauses.
pub(crate) fn reorder(clauses: &Clauses, decider: &mut Decider, meter: &mut Meter) {
    meter.credit(Technique::Reorder, 1);
    let mut by_literal: Table<Lit, f32> = Table::new(clauses.variable_count(), 0.0);
    for literals in clauses.irredundant().map(|clause| clauses.literals(clause)) {
        let weight = 0.5f32.powi(literals.len().min(100) as i32 - 2);
        literals.iter().for_each(|&literal| by_literal[literal] += weight);
    }
    let mut weights = Table::new(clauses.variable_count(), 0.0);
    for var in clauses.variables() {
        let [positive, negative] = var.literals().map(|literal| by_literal[literal]);
        weights[var] = positive.max(negative) + 2.0 * positive.min(negative);
    }
    decider.favour(&weights);
}
