//! Conflict analysis: resolve backwards along the trail to the first unique implication point (UIP).

use crate::literal::{Lit, Var};
use crate::storage::{Arena, ClauseRef, Table};
use crate::{Solver, Technique};

use super::BackOff;

/// Met in this analysis, and so to be bumped.
pub(super) const SEEN: u8 = 1;
/// In the learned clause, or implied by it.
pub(super) const IMPLIED: u8 = 2;
/// Known not to be implied by the learned clause.
pub(super) const POISONED: u8 = 4;
/// Waiting to be resolved while a level is shrunk.
pub(super) const SHRINKING: u8 = 8;

/// What the learned clause has on one level.
#[derive(Clone, Copy)]
pub(super) struct LevelUse {
    pub literals: u32,
    /// The earliest trail position among them; nothing before it can be implied by them.
    pub earliest: u32,
    /// For counting the levels of a clause.
    stamp: u64,
}

pub(super) const UNUSED_LEVEL: LevelUse = LevelUse { literals: 0, earliest: u32::MAX, stamp: 0 };

/// Scratch state, kept between conflicts for the sake of its memory.
#[derive(Default)]
pub(crate) struct Analysis {
    pub(super) marks: Table<Var, u8>,
    pub(super) seen: Vec<Var>,
    /// The variables that bear a mark but are not in `seen`.
    pub(super) touched: Vec<Var>,
    pub(super) levels: Vec<LevelUse>,
    /// The literals of the first-UIP clause that lie below the conflict level.
    pub(super) lower: Vec<Lit>,
    /// The conflict and the reasons resolved with it, in that order.
    pub(super) resolved: Vec<ClauseRef>,
    pub(super) learned: Vec<Lit>,
    pub(super) sort_keys: Vec<u64>,
    pub(super) shrinking: Vec<Var>,
    pub(super) recent_clauses: Vec<ClauseRef>,
    pub(super) reason_bumping: BackOff,
    level_stamp: u64,
}

impl Analysis {
    pub fn resize(&mut self, variables: usize) {
        self.marks.resize(variables, 0);
    }

    pub fn forget_recent_clauses(&mut self) {
        self.recent_clauses.clear();
    }

    pub(super) fn clear(&mut self, trail: &super::Trail) {
        self.seen.drain(..).chain(self.touched.drain(..)).for_each(|var| self.marks[var] = 0);
        self.lower.drain(..).for_each(|literal| self.levels[trail.level_of(literal.var()) as usize] = UNUSED_LEVEL);
        self.resolved.clear();
    }
}

pub(super) enum Resolution {
    /// The true literal of the conflict level that all paths to the conflict pass through.
    FirstUip(Lit),
    /// The resolvent so far is a subset of the reason for this literal.
    Subsumes(Lit),
}

impl Solver {
    /// `conflict` has two or more literals on the current level.
    pub(super) fn resolve_to_first_uip(&mut self, conflict: ClauseRef) -> Resolution {
        let level = self.trail.level();
        if self.analysis.levels.len() <= level as usize {
            self.analysis.levels.resize(level as usize + 1, UNUSED_LEVEL);
        }
        let may_strengthen = self.options.is_enabled(Technique::Strengthen) && level > 1;
        self.note_use(conflict);
        self.analysis.resolved.push(conflict);
        let (mut open, _) = self.resolve_with(None, conflict);
        let mut position = self.trail.literals.len();
        loop {
            let pivot = self.previous_seen(&mut position);
            if open == 1 {
                return Resolution::FirstUip(pivot);
            }
            let reason = self.trail.reason(pivot.var());
            self.analysis.resolved.push(reason);
            if !self.trail.has_binary_reason(pivot.var()) {
                self.note_use(reason);
            }
            let (opened, causes) = self.resolve_with(Some(pivot.var()), reason);
            open = open + opened - 1;
            if may_strengthen && causes > 1 && open + self.analysis.lower.len() == causes {
                return Resolution::Subsumes(pivot);
            }
        }
    }

    /// The latest literal before `position` that is seen and on the current level.
    #[inline(always)]
    pub(super) fn previous_seen(&self, position: &mut usize) -> Lit {
        loop {
            *position -= 1;
            let literal = self.trail.literals[*position];
            if self.analysis.marks[literal.var()] != 0 && self.trail.level_of(literal.var()) == self.trail.level() {
                return literal;
            }
        }
    }

    /// Adds the false literals of a clause to the resolvent. Returns how many are new on the current level, and how
    /// many there are above the root.
    #[inline(always)]
    pub(super) fn resolve_with(&mut self, pivot: Option<Var>, clause: ClauseRef) -> (usize, usize) {
        let Solver { trail, arena, analysis, proof, .. } = self;
        let literals = pivot.map_or_else(|| arena.literals(clause), |var| trail.antecedents(var, arena));
        let (mut opened, mut above_root) = (0, literals.len());
        for &literal in literals {
            let var = literal.var();
            if analysis.marks[var] != 0 {
                continue;
            }
            let level = trail.level_of(var);
            if level == 0 {
                proof.cite_unit(var);
                above_root -= 1;
                continue;
            }
            analysis.marks[var] = SEEN;
            analysis.seen.push(var);
            if level == trail.level() {
                arena.prefetch(trail.reason(var));
                opened += 1;
            } else {
                analysis.lower.push(literal);
            }
        }
        (opened, above_root)
    }

    /// Protects a learned clause from the next reductions, and lowers its glue if that has improved.
    #[inline]
    fn note_use(&mut self, clause: ClauseRef) {
        if !self.arena.is_learned(clause) {
            return;
        }
        self.arena.set_recent_use(clause, Arena::JUST_USED);
        let (analysis, old_glue) = (&mut self.analysis, self.arena.glue(clause));
        let mut glue = old_glue;
        if old_glue > 1 {
            analysis.level_stamp += 1;
            let mut levels = 0;
            for literal in self.arena.literals(clause) {
                let level = self.trail.level_of(literal.var()) as usize;
                let stamp = &mut analysis.levels[if level > self.assumptions.len() { level } else { 0 }].stamp;
                levels += u32::from(std::mem::replace(stamp, analysis.level_stamp) != analysis.level_stamp);
                if levels >= old_glue {
                    break;
                }
            }
            glue = levels;
            self.arena.set_glue(clause, glue);
        }
        self.tiers.count_use(self.schedule.mode.is_stable, glue);
    }

    /// Cites the resolved clauses, from the latest reason back to the conflict.
    pub(super) fn cite_resolved(&mut self) {
        if self.proof.wants_hints() {
            self.analysis.resolved.iter().rev().for_each(|&clause| self.proof.cite(self.arena.id(clause)));
        }
    }
}
