//! Reordering: now and then, favour the variables that occur in many short clauses, in both signs.

use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::Table;
use crate::{Solver, Technique};

impl Solver {
    pub(super) fn reorder(&mut self) -> OrRefuted {
        let interval = self.options.tuning.reorder_interval as f64;
        self.schedule.reorder.advance(self.stats.conflicts, |runs| interval * runs as f64);
        self.run(Technique::Reorder, |solver| {
            solver.clean_root()?;
            solver.stats.credit(Technique::Reorder, 1);
            let weights = solver.variable_weights();
            if solver.schedule.mode.is_stable {
                solver.heap.normalise();
                solver
                    .variables()
                    .for_each(|var| solver.heap.set_score(var, solver.heap.score(var) + f64::from(weights[var])));
                solver.heap.refill();
            } else {
                let mut order: Vec<Var> = solver.queue.oldest_first().collect();
                order.sort_by(|&left, &right| weights[left].total_cmp(&weights[right]));
                solver.queue.rebuild(&order);
            }
            Ok(())
        })
    }

    fn variable_weights(&self) -> Table<Var, f32> {
        let mut by_literal: Table<Lit, f32> = Table::new(self.variable_count(), 0.0);
        for literals in self.arena.irredundant().map(|clause| self.arena.literals(clause)) {
            let weight = 0.5f32.powi(literals.len().min(100) as i32 - 2);
            literals.iter().for_each(|&literal| by_literal[literal] += weight);
        }
        let mut weights = Table::new(self.variable_count(), 0.0);
        for var in self.variables() {
            let [positive, negative] = var.literals().map(|literal| by_literal[literal]);
            weights[var] = positive.max(negative) + 2.0 * positive.min(negative);
        }
        weights
    }
}
