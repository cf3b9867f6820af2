//! The first-UIP clause is shortened level by level, from the lowest. Shrinking (Fleury and Biere, SAT 2021) tries to
//! replace all of a level's literals by that level's UIP. Where that fails, minimising (Sörensson and Biere, SAT 2009)
//! drops those that the rest imply.
//!
//! Proof: nothing is recorded here. Afterwards a walk from each dropped literal cites the reasons that were used.

use super::analyse::{Analysis, IMPLIED, POISONED, SEEN, SHRINKING};
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::Options;
use crate::storage::{Arena, ClauseRef};
use crate::technique::Technique;
use crate::trail::Trail;

struct Minimiser<'a> {
    analysis: &'a mut Analysis,
    trail: &'a Trail,
    arena: &'a Arena,
    max_depth: u32,
    ticks: u64,
}

/// Fills `learned`, with the negated `uip` first and the rest by falling level. Returns the glue.
pub(super) fn build_learned_clause(
    analysis: &mut Analysis,
    arena: &Arena,
    trail: &Trail,
    meter: &mut Meter,
    options: &Options,
    uip: Lit,
    learned: &mut Vec<Lit>,
) -> u32 {
    let mut keys = std::mem::take(&mut analysis.sort_keys);
    keys.clear();
    for literal in &analysis.lower {
        let (level, position) = (trail.level_of(literal.var()), trail.position_of(literal.var()));
        let usage = &mut analysis.levels[level as usize];
        usage.literals += 1;
        usage.earliest = usage.earliest.min(position);
        analysis.marks[literal.var()] |= IMPLIED;
        keys.push(u64::from(level) << 32 | u64::from(position));
    }
    keys.sort_unstable();

    let may_shrink = options.is_enabled(Technique::Shrink);
    let max_depth = options.tuning.minimise_depth as u32;
    let mut minimiser = Minimiser { analysis, trail, arena, max_depth, ticks: 0 };
    let literal_at = |key: &u64| !trail.literals()[*key as u32 as usize];
    let mut glue = 0;
    learned.clear();
    for block in keys.chunk_by(|left, right| left >> 32 == right >> 32) {
        // The assumptions hold for the whole call, so their levels say nothing of a clause's worth.
        glue += u32::from(block[0] >> 32 > trail.assumptions().len() as u64);
        if let [only] = block {
            learned.push(literal_at(only));
        } else if may_shrink && let Some(block_uip) = minimiser.shrink(block) {
            meter.credit(Technique::Shrink, block.len() - 1);
            learned.push(!block_uip);
        } else {
            learned.extend(
                block.iter().map(literal_at).filter(|literal| !minimiser.follows_from_clause(literal.var(), 0)),
            );
        }
    }
    meter.tick(minimiser.ticks);
    learned.push(!uip);
    learned.reverse();
    analysis.sort_keys = keys;
    glue
}

impl Minimiser<'_> {
    /// Returns whether every cause of `var` is in the clause or implied by it.
    fn follows_from_clause(&mut self, var: Var, depth: u32) -> bool {
        if self.trail.reason(var) == ClauseRef::NONE {
            return false;
        }
        self.ticks += u64::from(!self.trail.has_binary_reason(var));
        self.trail.antecedents(var, self.arena).iter().all(|cause| self.is_implied(cause.var(), depth + 1))
    }

    #[inline(always)]
    fn is_implied(&mut self, var: Var, depth: u32) -> bool {
        let marks = self.analysis.marks[var];
        if marks & (IMPLIED | POISONED) != 0 {
            return marks & IMPLIED != 0;
        }
        let level = self.trail.level_of(var);
        if level == 0 {
            return true;
        }
        if self.trail.position_of(var) <= self.analysis.levels[level as usize].earliest || depth > self.max_depth {
            return false;
        }
        let implied = self.follows_from_clause(var, depth);
        self.analysis.marks[var] |= if implied { IMPLIED } else { POISONED };
        self.analysis.touched.push(var);
        implied
    }

    /// Returns the one literal that can stand for all of a level's literals, whose sort keys are in `block`.
    fn shrink(&mut self, block: &[u64]) -> Option<Lit> {
        for &key in block {
            let var = self.trail.literals()[key as u32 as usize].var();
            self.analysis.marks[var] |= SHRINKING;
            self.analysis.shrinking.push(var);
        }
        let level = (block[0] >> 32) as u32;
        let last = block[block.len() - 1] as u32 as usize;
        let uip = self.resolve_block(level, last, block.len());
        let Analysis { marks, shrinking, touched, seen, levels, .. } = self.analysis;
        let Some(uip) = uip else {
            for var in shrinking.drain(..) {
                marks[var] &= !SHRINKING;
            }
            return None;
        };
        if marks[uip.var()] & SEEN == 0 {
            marks[uip.var()] |= SEEN;
            seen.push(uip.var());
        }
        for &var in shrinking.iter() {
            marks[var] = marks[var] & SEEN | IMPLIED;
        }
        touched.append(shrinking);
        levels[level as usize].earliest = self.trail.position_of(uip.var());
        Some(uip)
    }

    fn resolve_block(&mut self, level: u32, last: usize, mut open: usize) -> Option<Lit> {
        let mut earlier = self.trail.literals()[..=last].iter();
        while let Some(&literal) = earlier.rfind(|literal| self.analysis.marks[literal.var()] & SHRINKING != 0) {
            if open == 1 {
                return Some(literal);
            } else if self.trail.reason(literal.var()) == ClauseRef::NONE {
                // A propagator has implied it, and a shorter clause is not worth asking why.
                return None;
            }
            open -= 1;
            self.ticks += u64::from(!self.trail.has_binary_reason(literal.var()));
            for cause in self.trail.antecedents(literal.var(), self.arena).iter().map(|cause| cause.var()) {
                if self.trail.level_of(cause) != level {
                    self.is_implied(cause, 1).then_some(())?;
                } else if self.analysis.marks[cause] & SHRINKING == 0 {
                    self.analysis.marks[cause] |= SHRINKING;
                    self.analysis.shrinking.push(cause);
                    open += 1;
                }
            }
        }
        None
    }
}
