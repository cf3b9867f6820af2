//! Where decisions are few and propagation is deep, the causes of the learned literals deserve a bump as well.

use super::analyse::{Analysis, SEEN};
use crate::literal::Lit;
use crate::meter::Meter;
use crate::storage::{Arena, ClauseRef};
use crate::trail::Trail;

/// Reasons may add at most this many times the variables that analysis met.
const MAX_REASON_GROWTH: usize = 10;

impl Analysis {
    /// Counts the causes of the learned literals as seen, unless they have been too many of late.
    pub fn add_reasons_to_bumps(&mut self, arena: &Arena, trail: &Trail, meter: &mut Meter, learned: &[Lit]) {
        if self.reason_bumping.skips_turn() {
            return;
        }
        let before = self.seen.len();
        for var in learned.iter().map(|literal| literal.var()).filter(|&var| trail.reason(var) != ClauseRef::NONE) {
            meter.tick(u64::from(!trail.has_binary_reason(var)));
            for cause in trail.antecedents(var, arena).iter().map(|cause| cause.var()) {
                if self.marks[cause] & SEEN == 0 && trail.level_of(cause) > 0 {
                    self.marks[cause] |= SEEN;
                    self.seen.push(cause);
                }
            }
            if self.seen.len() > MAX_REASON_GROWTH * before {
                self.touched.extend(self.seen.drain(before..));
                return self.reason_bumping.record(false);
            }
        }
        self.reason_bumping.record(true);
    }
}
