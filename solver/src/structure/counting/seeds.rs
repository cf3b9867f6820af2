//! A quick look for clauses that could start a crowd, so that other formulas pay next to nothing. Each literal of such a
//! clause conflicts with two literals outside it that also conflict with each other.

use crate::Solver;
use crate::literal::Lit;
use crate::storage::ClauseRef;

/// Where a literal lies in a large hole, one of its first few neighbours shows it.
const NEIGHBOURS_TRIED: usize = 24;
const MAX_SCAN: usize = 2000;

impl Solver {
    pub(super) fn find_seeds(&mut self) -> Vec<ClauseRef> {
        let tick_limit = self.stats.ticks + self.options.tuning.counting_ticks / 10 + self.stats.irredundant_clauses;
        let (mut cursor, mut seeds, mut neighbours) = (ClauseRef::FIRST, Vec::new(), Vec::new());
        while let Some(clause) = self.arena.next_live(&mut cursor).filter(|_| self.stats.ticks < tick_limit) {
            let (length, has_two) =
                (self.arena.len(clause), |&literal: &Lit| self.neighbours(literal).nth(1).is_some());
            if length > 2
                && !self.arena.is_learned(clause)
                && self.arena.literals(clause).iter().all(has_two)
                && (0..length).all(|index| self.lies_in_triangle(clause, index, &mut neighbours))
            {
                seeds.push(clause);
            }
        }
        seeds
    }

    /// The binary clauses are first in each watch list.
    fn neighbours(&self, literal: Lit) -> impl Iterator<Item = Lit> {
        self.watches
            .of(!literal)
            .iter()
            .take(MAX_SCAN)
            .take_while(|watch| watch.is_binary())
            .map(|watch| !watch.blocker)
    }

    fn lies_in_triangle(&mut self, clause: ClauseRef, index: usize, rivals: &mut Vec<Lit>) -> bool {
        self.set_marks(clause, true);
        rivals.clear();
        rivals.extend(self.neighbours(self.arena.literals(clause)[index]).filter(|&other| !self.marked[other]));
        self.set_marks(clause, false);
        rivals.iter().for_each(|&rival| self.marked[rival] = true);
        let mut scanned = rivals.len();
        let mut closes =
            |&rival: &Lit| self.neighbours(rival).inspect(|_| scanned += 1).any(|third| self.marked[third]);
        let found = rivals.iter().take(NEIGHBOURS_TRIED).any(&mut closes);
        rivals.iter().for_each(|&rival| self.marked[rival] = false);
        self.stats.ticks += 1 + scanned as u64 / 16;
        found
    }
}
