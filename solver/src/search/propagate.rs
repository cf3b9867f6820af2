//! Unit propagation over two watched literals, where most of the time goes.
//!
//! Proof: a literal that is implied at the root gets its own unit clause at once, from the units of its reason's other
//! literals. Later chains then cite one unit instead of a derivation.

use crate::Solver;
use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Watch};

/// How many watches share two cache lines, which the processor fetches together.
const WATCHES_PER_TICK: usize = 16;

impl Solver {
    /// Propagates to a fixed point, or returns a clause that is false.
    pub(crate) fn propagate(&mut self) -> Option<ClauseRef> {
        self.propagate_clauses::<false>(ClauseRef::NONE)
    }

    /// Propagates as if the long clause `ignored` were not there.
    pub(crate) fn propagate_without(&mut self, ignored: ClauseRef) -> Option<ClauseRef> {
        self.propagate_clauses::<true>(ignored)
    }

    pub(crate) fn propagate_root(&mut self) -> OrRefuted {
        debug_assert_eq!(self.trail.level(), 0);
        let Some(conflict) = self.propagate() else { return Ok(()) };
        self.cite_with_units(conflict);
        Err(self.derive_empty())
    }

    #[inline(never)]
    fn propagate_clauses<const IGNORING: bool>(&mut self, ignored: ClauseRef) -> Option<ClauseRef> {
        let (first, mut ticks, mut conflict) = (self.trail.propagated, 0, None);
        let mut next = first;
        while conflict.is_none()
            && let Some(&literal) = self.trail.literals.get(next)
        {
            next += 1;
            conflict = self.visit_watches::<IGNORING>(!literal, ignored, &mut ticks);
        }
        self.trail.propagated = next;
        self.stats.propagations += (next - first) as u64;
        self.stats.ticks += ticks as u64;
        conflict
    }

    #[inline(always)]
    fn visit_watches<const IGNORING: bool>(
        &mut self,
        falsified: Lit,
        ignored: ClauseRef,
        ticks: &mut usize,
    ) -> Option<ClauseRef> {
        let range = self.watches.range(falsified);
        let level = self.trail.level_of(falsified.var());
        let (mut read, mut write, mut conflict) = (range.start, range.start, None);
        *ticks += 1 + range.len() / WATCHES_PER_TICK;
        while read < range.end {
            let watch = self.watches[read];
            self.watches[write] = watch;
            (read, write) = (read + 1, write + 1);
            let blocker_value = self.trail.value(watch.blocker);
            if blocker_value > 0 {
                continue;
            }
            let clause = watch.clause();
            if watch.is_binary() {
                if blocker_value < 0 {
                    conflict = Some(clause);
                    break;
                }
                self.imply(watch.blocker, level, clause, falsified);
                *ticks += 1;
                continue;
            }
            *ticks += 1;
            let other = falsified.other_of(self.arena.pair(clause));
            let other_value = self.trail.value(other);
            if other_value > 0 {
                self.watches[write - 1].blocker = other;
                continue;
            }
            if let Some(replacement) =
                self.arena.replace_watched(clause, falsified, |literal| !self.trail.is_false(literal))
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
                let level = if level == self.trail.level() { level } else { self.implication_level(clause) };
                self.imply(other, level, clause, Lit::NONE);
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
    fn implication_level(&self, reason: ClauseRef) -> u32 {
        self.arena.literals(reason)[1..].iter().map(|literal| self.trail.level_of(literal.var())).max().unwrap_or(0)
    }

    #[inline(always)]
    fn imply(&mut self, literal: Lit, level: u32, reason: ClauseRef, binary_cause: Lit) {
        if level == 0 {
            return self.imply_at_root(literal, reason);
        }
        self.watches.prefetch(!literal);
        self.trail.assign(literal, level, reason, binary_cause);
    }

    #[cold]
    fn imply_at_root(&mut self, literal: Lit, reason: ClauseRef) {
        self.cite_with_units(reason);
        let id = self.proof.add(&[literal], &self.numbering);
        self.fix(literal, id);
    }

    /// Assigns the first literal of `reason`, whose others are false.
    pub(crate) fn assign_first_literal(&mut self, reason: ClauseRef) {
        let [first, second] = self.arena.pair(reason);
        let binary_cause = if self.arena.len(reason) == 2 { second } else { Lit::NONE };
        self.imply(first, self.implication_level(reason), reason, binary_cause);
    }

    /// Propagates the binary clauses only, except `ignored`, and stops early once `goal` is true. It needs a decision
    /// on the trail, and the binary clauses first in each watch list.
    pub(crate) fn propagate_binaries(&mut self, ignored: ClauseRef, goal: Option<Lit>) -> Option<ClauseRef> {
        while let Some(&literal) = self.trail.literals.get(self.trail.propagated) {
            self.trail.propagated += 1;
            let binaries = self.watches.of(!literal).iter().take_while(|watch| watch.is_binary());
            self.stats.ticks += 1;
            for (index, watch) in binaries.enumerate().filter(|(_, watch)| watch.clause() != ignored) {
                self.stats.ticks += u64::from(index % WATCHES_PER_TICK == WATCHES_PER_TICK - 1);
                match self.trail.value(watch.blocker) {
                    0 => self.trail.assign(watch.blocker, self.trail.level(), watch.clause(), !literal),
                    ..0 => return Some(watch.clause()),
                    _ => {}
                }
            }
            if goal.is_some_and(|goal| self.trail.is_true(goal)) {
                break;
            }
        }
        None
    }
}
