//! Unit propagation over two watched literals, where most of the time goes.
//!
//! Proof: a literal that is implied at the root gets its own unit clause at once, from the units of its reason's other
//! literals. Later chains then cite one unit instead of a derivation.

use super::{Clauses, OrRefuted};
use crate::literal::Lit;
use crate::meter::Meter;
use crate::storage::{ClauseRef, Watch};
use crate::trail::Trail;

/// How many watches share two cache lines, which the processor fetches together.
const WATCHES_PER_TICK: usize = 16;

impl Clauses {
    /// Propagates to a fixed point, or returns a clause that is false.
    pub fn propagate(&mut self, trail: &mut Trail, meter: &mut Meter) -> Option<ClauseRef> {
        self.propagate_clauses::<false>(trail, meter, ClauseRef::NONE)
    }

    /// Propagates as if the long clause `ignored` were not there.
    pub fn propagate_without(&mut self, trail: &mut Trail, meter: &mut Meter, ignored: ClauseRef) -> Option<ClauseRef> {
        self.propagate_clauses::<true>(trail, meter, ignored)
    }

    pub fn propagate_root(&mut self, trail: &mut Trail, meter: &mut Meter) -> OrRefuted {
        debug_assert_eq!(trail.level(), 0);
        let Some(conflict) = self.propagate(trail, meter) else { return Ok(()) };
        self.cite_with_units(trail, conflict);
        Err(self.derive_empty())
    }

    #[inline(never)]
    fn propagate_clauses<const IGNORING: bool>(
        &mut self,
        trail: &mut Trail,
        meter: &mut Meter,
        ignored: ClauseRef,
    ) -> Option<ClauseRef> {
        let (mut propagated, mut ticks, mut conflict) = (0, 0, None);
        while conflict.is_none()
            && let Some(literal) = trail.next_to_propagate()
        {
            propagated += 1;
            conflict = self.visit_watches::<IGNORING>(trail, !literal, ignored, &mut ticks);
        }
        meter.count_propagations(propagated);
        meter.tick(ticks as u64);
        conflict
    }

    #[inline(always)]
    fn visit_watches<const IGNORING: bool>(
        &mut self,
        trail: &mut Trail,
        falsified: Lit,
        ignored: ClauseRef,
        ticks: &mut usize,
    ) -> Option<ClauseRef> {
        let range = self.watches.range(falsified);
        let level = trail.level_of(falsified.var());
        let (mut read, mut write, mut conflict) = (range.start, range.start, None);
        *ticks += 1 + range.len() / WATCHES_PER_TICK;
        while read < range.end {
            let watch = self.watches[read];
            self.watches[write] = watch;
            (read, write) = (read + 1, write + 1);
            let blocker_value = trail.value(watch.blocker);
            if blocker_value > 0 {
                continue;
            }
            let clause = watch.clause();
            if watch.is_binary() {
                if blocker_value < 0 {
                    conflict = Some(clause);
                    break;
                }
                self.imply(trail, watch.blocker, level, clause, falsified);
                *ticks += 1;
                continue;
            }
            *ticks += 1;
            let other = falsified.other_of(self.arena.pair(clause));
            let other_value = trail.value(other);
            if other_value > 0 {
                self.watches[write - 1].blocker = other;
                continue;
            }
            if let Some(replacement) = self.arena.replace_watched(clause, falsified, |literal| !trail.is_false(literal))
            {
                self.watches.push(replacement, Watch::new(other, clause, false));
                write -= 1;
                *ticks += 1;
            } else if self.arena.is_garbage(clause) {
                write -= 1;
            } else if IGNORING && clause == ignored {
            } else if other_value < 0 {
                conflict = Some(clause);
                break;
            } else {
                self.arena.literals_mut(clause)[..2].copy_from_slice(&[other, falsified]);
                let level = if level == trail.level() { level } else { self.implication_level(trail, clause) };
                self.imply(trail, other, level, clause, Lit::NONE);
                *ticks += 1;
            }
        }
        for position in read..range.end {
            self.watches[write] = self.watches[position];
            write += 1;
        }
        self.watches.end_at(falsified, write);
        conflict
    }

    /// The highest level among all but the first literal of `reason`.
    fn implication_level(&self, trail: &Trail, reason: ClauseRef) -> u32 {
        self.arena.literals(reason)[1..].iter().map(|literal| trail.level_of(literal.var())).max().unwrap_or(0)
    }

    #[inline(always)]
    fn imply(&mut self, trail: &mut Trail, literal: Lit, level: u32, reason: ClauseRef, binary_cause: Lit) {
        if level == 0 {
            return self.imply_at_root(trail, literal, reason);
        }
        self.watches.prefetch(!literal);
        trail.assign(literal, level, reason, binary_cause);
    }

    #[cold]
    fn imply_at_root(&mut self, trail: &mut Trail, literal: Lit, reason: ClauseRef) {
        self.cite_with_units(trail, reason);
        let id = self.log_lemma(&[literal]);
        self.fix(trail, literal, id);
    }

    /// Assigns the first literal of `reason`, whose others are false.
    pub fn assign_first_literal(&mut self, trail: &mut Trail, reason: ClauseRef) {
        let [first, second] = self.arena.pair(reason);
        let binary_cause = if self.arena.len(reason) == 2 { second } else { Lit::NONE };
        self.imply(trail, first, self.implication_level(trail, reason), reason, binary_cause);
    }

    /// Propagates the binary clauses only, except `ignored`, and stops early once `goal` is true. It needs a decision
    /// on the trail, and the binary clauses first in each watch list.
    pub fn propagate_binaries(
        &self,
        trail: &mut Trail,
        meter: &mut Meter,
        ignored: ClauseRef,
        goal: Option<Lit>,
    ) -> Option<ClauseRef> {
        while let Some(literal) = trail.next_to_propagate() {
            let binaries = self.watches.of(!literal).iter().take_while(|watch| watch.is_binary());
            meter.tick(1);
            for (index, watch) in binaries.enumerate().filter(|(_, watch)| watch.clause() != ignored) {
                meter.tick(u64::from(index % WATCHES_PER_TICK == WATCHES_PER_TICK - 1));
                match trail.value(watch.blocker) {
                    0 => trail.assign(watch.blocker, trail.level(), watch.clause(), !literal),
                    ..0 => return Some(watch.clause()),
                    _ => {}
                }
            }
            if goal.is_some_and(|goal| trail.is_true(goal)) {
                break;
            }
        }
        None
    }
}
