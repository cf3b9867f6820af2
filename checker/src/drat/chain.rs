//! From a conflict back to the clauses that caused it, in the order in which the kernel can follow them.

use super::propagator::{Propagator, Slot};
use crate::kernel::Code;
use crate::trace::{Index, Link};

/// Only memory, which is kept from one chain to the next.
#[derive(Default)]
pub(super) struct ChainSearch {
    /// The false literals met, and spare entries after them.
    causes: Vec<Code>,
    /// A bit for each trail position whose reason is in the chain, which saves sorting.
    positions: Vec<u64>,
    /// By trail position.
    reasons: Vec<Index>,
}

impl ChainSearch {
    /// Appends the units, then the reasons in trail order, then `conflict`. It stops at marked literals.
    pub fn append(&mut self, conflict: Slot, propagator: &mut Propagator, links: &mut Vec<Link>) {
        let (settled, assigned) = (propagator.settled, propagator.trail.len());
        if self.causes.len() <= assigned {
            self.causes.resize(assigned + 1, 0);
            self.reasons.resize(assigned, 0);
            self.positions.resize(assigned.div_ceil(64), 0);
        }
        let mut marks = std::mem::take(&mut propagator.marks);
        let (mut next, mut found) = (0, collect(propagator.literals_at(conflict), &mut marks, &mut self.causes, 0));
        while next < found {
            let cause = self.causes[next];
            let (assignment, implied) = (propagator.assignment(cause), cause as usize ^ 1);
            let position = assignment.position as usize;
            next += 1;
            if position < settled {
                links.push(Link::new(assignment.reason, false));
                continue;
            }
            self.positions[position / 64] |= 1 << (position % 64);
            self.reasons[position] = propagator.index_at(assignment.reason);
            let was_marked = std::mem::replace(&mut marks[implied], true);
            found = collect(propagator.literals_at(assignment.reason), &mut marks, &mut self.causes, found);
            marks[implied] = was_marked;
        }
        for word in settled / 64..assigned.div_ceil(64) {
            let mut bits = std::mem::take(&mut self.positions[word]);
            while bits != 0 {
                links.push(Link::new(self.reasons[64 * word + bits.trailing_zeros() as usize], false));
                bits &= bits - 1;
            }
        }
        links.push(Link::new(propagator.index_at(conflict), false));
        self.causes[..found].iter().for_each(|&code| marks[code as usize] = false);
        propagator.agenda.note_chain(&self.causes[..found]);
        propagator.marks = marks;
    }
}

/// Marks `literals`, and lists those that are new. A branch on that would often be mispredicted.
#[inline(always)]
fn collect(literals: &[Code], marks: &mut [bool], causes: &mut [Code], mut found: usize) -> usize {
    for &code in literals {
        causes[found] = code;
        found += usize::from(!std::mem::replace(&mut marks[code as usize], true));
    }
    found
}
