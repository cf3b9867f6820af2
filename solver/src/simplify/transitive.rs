//! Transitive reduction: delete a binary clause when the other binary clauses give the same implication.
//!
//! Proof: a deletion needs none. A failed literal met on the way cites its paths.

use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::Watch;
use crate::{Solver, Technique};

impl Solver {
    pub(super) fn reduce_transitively(&mut self) -> OrRefuted {
        let tick_limit = self.stats.ticks + self.budget(self.options.tuning.transitive_effort);
        self.put_binaries_first();
        let (literal_count, mut edges) = (2 * self.variable_count() as u32, Vec::<Watch>::new());
        for _ in 0..literal_count {
            let source = Lit(self.simplification.next_transitive_literal % literal_count);
            self.simplification.next_transitive_literal = source.0 + 1;
            edges.clear();
            edges.extend(self.watches.of(!source).iter().take_while(|watch| watch.is_binary()));
            // A detour needs a second way out. Each clause is tried from one of its two ends.
            for edge in edges.iter().filter(|edge| edges.len() > 1 && edge.blocker > !source) {
                if self.is_out_of_time(tick_limit) {
                    return self.clean_root();
                }
                if self.trail.is_open(source) && self.trail.is_open(edge.blocker) {
                    self.look_for_detour(source, *edge)?;
                }
            }
        }
        self.clean_root()
    }

    fn look_for_detour(&mut self, source: Lit, edge: Watch) -> OrRefuted {
        self.trail.decide(source);
        if let Some(conflict) = self.propagate_binaries(edge.clause(), Some(edge.blocker)) {
            return self.learn_failed_probe(conflict).map(drop);
        }
        let has_detour = self.trail.is_true(edge.blocker);
        self.undo_probes(0);
        if has_detour {
            self.stats.credit(Technique::Transitive, 1);
            self.unwatch(edge.clause());
            self.retire(edge.clause());
        }
        Ok(())
    }
}
