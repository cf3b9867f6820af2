//! From a conflict back to the clauses that caused it, in the order in which the kernel can follow them.

use super::propagator::{Propagator, Slot};
use crate::trace::{Index, Link};
use crate::variables::Code;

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
        let cite_unit = |unit, links: &mut Vec<Link>| links.push(Link::new(unit, false));
        let causes = self.follow(conflict, propagator.settled, propagator, links, cite_unit);
        propagator.agenda.note_chain(causes);
    }

    /// The same for the reasons from trail position `start` on. Gives the false literals that it met, earlier ones too.
    pub fn append_from(
        &mut self,
        conflict: Slot,
        start: usize,
        propagator: &mut Propagator,
        links: &mut Vec<Link>,
    ) -> &[Code] {
        self.follow(conflict, start, propagator, links, |_, _| {})
    }

    /// `cite_earlier` gets the reason of each cause that lies before `start`.
    fn follow(
        &mut self,
        conflict: Slot,
        start: usize,
        propagator: &mut Propagator,
        links: &mut Vec<Link>,
        cite_earlier: impl Fn(u32, &mut Vec<Link>),
    ) -> &[Code] {
        let assigned = propagator.trail.len();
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
            if position < start {
                cite_earlier(assignment.reason, links);
                continue;
            }
            self.positions[position / 64] |= 1 << (position % 64);
            self.reasons[position] = propagator.index_at(assignment.reason);
            let was_marked = std::mem::replace(&mut marks[implied], true);
            found = collect(propagator.literals_at(assignment.reason), &mut marks, &mut self.causes, found);
            marks[implied] = was_marked;
        }
        for word in start / 64..assigned.div_ceil(64) {
            let mut bits = std::mem::take(&mut self.positions[word]);
            while bits != 0 {
                links.push(Link::new(self.reasons[64 * word + bits.trailing_zeros() as usize], false));
                bits &= bits - 1;
            }
        }
        links.push(Link::new(propagator.index_at(conflict), false));
        for &code in &self.causes[..found] {
            marks[code as usize] = false;
        }
        propagator.marks = marks;
        &self.causes[..found]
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
