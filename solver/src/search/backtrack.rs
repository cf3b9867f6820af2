//! Undoing decisions.

use crate::Solver;

impl Solver {
    /// Goes back to `level`, saves the phases, and offers the freed variables to the decision heuristic again.
    pub(crate) fn backtrack(&mut self, level: u32) {
        let Solver { trail, phases, heap, queue, .. } = self;
        if self.schedule.mode.is_stable {
            trail.undo(level, |literal| {
                phases.save(literal);
                heap.insert(literal.var());
            });
        } else {
            trail.undo(level, |literal| {
                phases.save(literal);
                queue.note_unassigned(literal.var());
            });
        }
    }

    /// Undoes a simplifier's trial assignments. The heuristics never saw them, so they need not know.
    pub(crate) fn undo_probes(&mut self, level: u32) {
        self.trail.undo(level, |_| {});
    }
}
