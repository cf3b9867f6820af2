//! Which XOR constraints make the matrix. Encoders cut a long one into short ones, with variables that occur nowhere
//! else. Those inner variables are eliminated, and the others are the columns.

use super::super::gauss::{Elimination, Node, System};
use super::super::recover::{Constraint, Equation, recover_parities};
use crate::database::Database;
use crate::literal::Var;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::storage::{ClauseRef, Table};

pub(crate) struct Plan {
    pub constraints: Vec<Constraint>,
    pub system: System,
    /// Each has its pivot, which is in no other.
    pub rows: Vec<(Var, Equation, Node)>,
    /// First come the columns that are no pivots, then the pivots in the order of their rows, and then all the rest.
    pub variables: Vec<Var>,
    pub places: Table<Var, usize>,
    pub columns: usize,
    /// These clauses have no inner variable.
    pub clauses: Vec<ClauseRef>,
}

impl Plan {
    /// There is none unless the rows are long, which is where clauses do badly, and few enough to be proved.
    pub fn of(db: &Database, tuning: &Tuning) -> Option<Plan> {
        let all = recover_parities(&db.clauses, &mut Meter::default(), tuning.parity_size as usize);
        if all.len() < tuning.matrix_rows as usize {
            return None;
        }
        let mut is_inner = inner_variables(db, &all);
        let constraints = long_chains(all, &mut is_inner, tuning.matrix_chain as usize);
        let count = db.clauses.variable_count();
        let mut system = System::new(constraints.iter().map(|constraint| constraint.equation.clone()), count);
        let is_done = |outcome| matches!(outcome, Elimination::Complete).then_some(());
        is_done(system.eliminate(|var| is_inner[var], tuning.matrix_ticks, |_| false))?;
        let mut columns = Vec::from_iter(system.rest().flat_map(|equation| &equation.variables).copied());
        let (rows, entries, inner_rank) = (system.rest().count() as u64, columns.len() as u64, system.rank());
        columns.sort_unstable();
        columns.dedup();
        let is_too_large = rows.saturating_mul(rows * columns.len() as u64) > tuning.matrix_size;
        let is_sparse =
            entries < (tuning.matrix_row_length * rows).max(tuning.matrix_column_length * columns.len() as u64);
        if rows < tuning.matrix_rows || is_sparse || is_too_large {
            return None;
        }
        is_done(system.eliminate(|_| true, u64::MAX, |_| false))?;
        let rows = system.reduce(inner_rank);
        let mut variables = columns.clone();
        variables.retain(|&var| rows.iter().all(|row| row.0 != var));
        variables.extend(rows.iter().map(|row| row.0));
        variables.extend(db.clauses.variables().filter(|var| columns.binary_search(var).is_err()));
        let mut places = Table::new(count, 0);
        for (place, &var) in variables.iter().enumerate() {
            places[var] = place;
        }
        let is_outer = |&clause: &ClauseRef| db.clauses.literals(clause).iter().all(|literal| !is_inner[literal.var()]);
        let clauses = db.clauses.irredundant().filter(is_outer).collect();
        Some(Plan { constraints, system, rows, variables, places, columns: columns.len(), clauses })
    }
}

fn inner_variables(db: &Database, constraints: &[Constraint]) -> Table<Var, bool> {
    let mut covered = Vec::from_iter(constraints.iter().flat_map(|constraint| &constraint.clauses).copied());
    covered.sort_unstable();
    let mut is_inner = Table::new(db.clauses.variable_count(), false);
    is_inner.set(constraints.iter().flat_map(|constraint| &constraint.equation.variables), true);
    for clause in db.clauses.irredundant().filter(|clause| covered.binary_search(clause).is_err()) {
        is_inner.set(db.clauses.literals(clause).iter().map(|literal| literal.var()), false);
    }
    is_inner.set(db.clauses.variables().filter(|&var| db.statuses[var].frozen), false);
    is_inner
}

/// Keeps the constraints that inner variables join into chains with at least `length` other ones. The inner variables of
/// the rest are so no longer.
fn long_chains(all: Vec<Constraint>, is_inner: &mut Table<Var, bool>, length: usize) -> Vec<Constraint> {
    let mut holders = Table::new(is_inner.variable_count(), Vec::new());
    for (index, constraint) in all.iter().enumerate() {
        for &var in constraint.equation.variables.iter().filter(|&&var| is_inner[var]) {
            holders[var].push(index);
        }
    }
    let mut is_long = vec![None; all.len()];
    for start in 0..all.len() {
        let (mut chain, mut pending, mut ends) = (Vec::new(), vec![start], 0);
        while let Some(index) = pending.pop() {
            if is_long[index].is_none() {
                is_long[index] = Some(false);
                chain.push(index);
                for &var in &all[index].equation.variables {
                    ends += usize::from(!is_inner[var]);
                    pending.append(&mut holders[var]);
                }
            }
        }
        for index in chain {
            is_long[index] = Some(ends >= length);
        }
    }
    let mut kept = Vec::new();
    for (constraint, is_long) in all.into_iter().zip(is_long) {
        if is_long == Some(true) { kept.push(constraint) } else { is_inner.set(&constraint.equation.variables, false) }
    }
    kept
}
