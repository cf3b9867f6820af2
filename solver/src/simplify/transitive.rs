//! Transitive reduction: delete a binary clause when the other binary clauses give the same implication.
//!
//! Proof: a deletion needs none. A failed literal met on the way cites its paths.

use crate::clauses::{Clauses, OrRefuted};
use crate::literal::Lit;
use crate::meter::Meter;
use crate::storage::Watch;
use crate::technique::Technique;
use crate::tracer::Tracer;
use crate::trail::Trail;

#[derive(Clone, Default)]
pub(crate) struct TransitiveReduction {
    /// Where the next pass goes on.
    next_literal: u32,
    tracer: Tracer,
}

impl TransitiveReduction {
    pub fn reduce(&mut self, clauses: &mut Clauses, trail: &mut Trail, meter: &mut Meter, budget: u64) -> OrRefuted {
        let tick_limit = meter.ticks() + budget;
        let (literal_count, mut edges) = (2 * clauses.variable_count() as u32, Vec::<Watch>::new());
        for _ in 0..literal_count {
            let source = Lit(self.next_literal % literal_count);
            self.next_literal = source.0 + 1;
            edges.clear();
            edges.extend(clauses.watches().binaries(!source).iter());
            // A detour needs a second way out. Each clause is tried from one of its two ends.
            for edge in edges.iter().filter(|edge| edges.len() > 1 && edge.blocker > !source) {
                if meter.is_out_of_time(tick_limit) {
                    return clauses.clean_root(trail, meter);
                }
                if trail.is_open(source) && trail.is_open(edge.blocker) {
                    self.look_for_detour(clauses, trail, meter, source, *edge)?;
                }
            }
        }
        clauses.clean_root(trail, meter)
    }

    fn look_for_detour(
        &mut self,
        clauses: &mut Clauses,
        trail: &mut Trail,
        meter: &mut Meter,
        source: Lit,
        edge: Watch,
    ) -> OrRefuted {
        trail.decide(source);
        if let Some(conflict) = clauses.propagate_binaries(trail, meter, edge.clause, Some(edge.blocker)) {
            return self.tracer.learn_failed_probe(clauses, trail, meter, conflict).map(drop);
        }
        let has_detour = trail.is_true(edge.blocker);
        trail.undo_probes(0);
        if has_detour {
            meter.credit(Technique::Transitive, 1);
            clauses.unwatch(edge.clause);
            clauses.retire(edge.clause);
        }
        Ok(())
    }
}
