//! The current assignment, in the order it was made.
//!
//! With chronological backtracking a literal may belong to a lower level than the one it was assigned on.
//!
//! Invariant: the three tables are sized for the same variables. Every literal on the trail is of one of them, and no
//! variable is there twice. That lets assigning and undoing skip bounds checks, which were measured to matter there.
#![allow(unsafe_code)]

use crate::literal::{Lit, Var};
use crate::storage::{Arena, ClauseRef, Table};

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Assignment {
    level: u32,
    position: u32,
    /// This is `NONE` for decisions and root units, and until a propagator is asked for it. A long reason has the
    /// implied literal first.
    reason: ClauseRef,
    /// A binary reason has its other literal here, which spares analysis a visit to the arena. Others have `NONE`.
    binary_cause: Lit,
}

#[derive(Clone, Copy)]
struct Level {
    /// This is `NONE` for an assumption that held already.
    decision: Lit,
    start: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Trail {
    /// A value is 1 for true, -1 for false and 0 for open.
    values: Table<Lit, i8>,
    assignments: Table<Var, Assignment>,
    /// The first `length` are the true literals. There is a place for each variable, so that assigning never allocates.
    literals: Table<Var, Lit>,
    length: usize,
    /// This is how many of `literals` have been propagated.
    propagated: usize,
    /// Entry `i` describes level `i + 1`.
    levels: Vec<Level>,
    /// These are the first decisions, one to a level.
    assumptions: Vec<Lit>,
    /// So many literals and levels have stayed since a propagator last heard of the trail.
    reported: (usize, u32),
}

impl Trail {
    pub fn resize(&mut self, variables: usize) {
        assert!(variables >= self.variable_count());
        self.values.resize(variables, 0);
        self.literals.resize(variables, Lit::NONE);
        let blank = Assignment { level: 0, position: 0, reason: ClauseRef::NONE, binary_cause: Lit::NONE };
        self.assignments.resize(variables, blank);
    }

    /// Renumbers the variables at the root. `rename` gives none for those that go.
    pub fn keep(&mut self, survivors: &[Var], rename: impl Fn(Lit) -> Option<Lit>) {
        self.values.keep(survivors);
        self.assignments.keep(survivors);
        let units = Vec::from_iter(self.literals().iter().copied().filter_map(&rename));
        assert!(units.iter().all(|&unit| self.is_true(unit)));
        self.assumptions = self.assumptions.iter().copied().filter_map(&rename).collect();
        self.length = units.len();
        self.literals = Table::new(survivors.len(), Lit::NONE);
        self.literals.entries_mut()[..units.len()].copy_from_slice(&units);
        self.skip_propagation();
        self.report_again();
    }

    /// Returns how many literals and levels have stayed since the last time.
    pub fn take_reported(&mut self) -> (usize, u32) {
        let now = (self.length, self.level());
        std::mem::replace(&mut self.reported, now)
    }

    /// Counts the whole trail as news.
    pub fn report_again(&mut self) {
        self.reported = (0, 0);
    }

    pub fn variable_count(&self) -> usize {
        self.assignments.variable_count()
    }

    /// Returns the variables that are neither fixed nor removed.
    pub fn active_variable_count(&self) -> usize {
        self.variable_count() - self.root_length()
    }

    /// Returns the true literals, oldest first.
    #[inline(always)]
    pub fn literals(&self) -> &[Lit] {
        // SAFETY: the module's invariant.
        unsafe { self.literals.entries().get_unchecked(..self.length) }
    }

    #[inline(always)]
    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    /// Sets the assumptions at the root, and returns the previous ones.
    pub fn replace_assumptions(&mut self, assumptions: Vec<Lit>) -> Vec<Lit> {
        debug_assert_eq!(self.level(), 0);
        std::mem::replace(&mut self.assumptions, assumptions)
    }

    /// Returns the oldest literal that has not been propagated. From now on it counts as such.
    #[inline(always)]
    pub fn next_to_propagate(&mut self) -> Option<Lit> {
        let literal = *self.literals().get(self.propagated)?;
        self.propagated += 1;
        Some(literal)
    }

    /// Returns how many literals have been propagated.
    #[inline(always)]
    pub fn propagated(&self) -> usize {
        self.propagated
    }

    /// Counts every literal as propagated, which is right if no clause has an assigned one.
    pub fn skip_propagation(&mut self) {
        self.propagated = self.length;
    }

    /// Has propagation start at `position`, which is right if no clause has one of the literals before it.
    pub fn propagate_again_from(&mut self, position: usize) {
        self.propagated = position;
    }

    /// Returns the decision of `level`, if that is open.
    #[inline]
    pub fn decision_of(&self, level: u32) -> Option<Lit> {
        self.levels.get(level as usize - 1).map(|level| level.decision)
    }

    /// Returns how many literals precede the decision of `level`.
    #[inline]
    pub fn start_of(&self, level: u32) -> usize {
        self.levels[level as usize - 1].start as usize
    }

    #[inline(always)]
    pub fn value(&self, literal: Lit) -> i8 {
        self.values[literal]
    }

    /// # Safety
    /// The variable of `literal` must be one that the trail was sized for.
    #[inline(always)]
    pub unsafe fn value_unchecked(&self, literal: Lit) -> i8 {
        // SAFETY: the caller's promise.
        unsafe { *self.values.get_unchecked(literal) }
    }

    #[inline(always)]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.values[literal] > 0
    }

    #[inline(always)]
    pub fn is_false(&self, literal: Lit) -> bool {
        self.values[literal] < 0
    }

    #[inline(always)]
    pub fn is_open(&self, literal: Lit) -> bool {
        self.values[literal] == 0
    }

    /// Returns whether the literal has a value at the root, be that true or false.
    #[inline(always)]
    pub fn is_fixed(&self, literal: Lit) -> bool {
        !self.is_open(literal) && self.level_of(literal.var()) == 0
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline(always)]
    pub fn level_of(&self, var: Var) -> u32 {
        self.assignments[var].level
    }

    #[inline(always)]
    pub fn position_of(&self, var: Var) -> u32 {
        self.assignments[var].position
    }

    #[inline(always)]
    pub fn reason(&self, var: Var) -> ClauseRef {
        self.assignments[var].reason
    }

    /// Gives its reason to a literal that a propagator has implied.
    pub fn give_reason(&mut self, literal: Lit, reason: ClauseRef, arena: &Arena) {
        let assignment = &mut self.assignments[literal.var()];
        assignment.reason = reason;
        assignment.binary_cause = if arena.len(reason) == 2 { arena.pair(reason)[1] } else { Lit::NONE };
    }

    /// Takes the reason from a root unit, which needs none once the proof has it.
    pub fn take_reason(&mut self, var: Var) -> ClauseRef {
        self.assignments[var].binary_cause = Lit::NONE;
        std::mem::replace(&mut self.assignments[var].reason, ClauseRef::NONE)
    }

    #[inline(always)]
    pub fn has_binary_reason(&self, var: Var) -> bool {
        self.assignments[var].binary_cause != Lit::NONE
    }

    /// Returns the false literals of the reason for `var`, which must have one.
    #[inline(always)]
    pub fn antecedents<'a>(&'a self, var: Var, arena: &'a Arena) -> &'a [Lit] {
        let assignment = &self.assignments[var];
        if assignment.binary_cause == Lit::NONE {
            &arena.literals(assignment.reason)[1..]
        } else {
            std::slice::from_ref(&assignment.binary_cause)
        }
    }

    pub fn is_reason(&self, clause: ClauseRef, arena: &Arena) -> bool {
        arena.pair(clause).iter().any(|&literal| self.is_true(literal) && self.reason(literal.var()) == clause)
    }

    /// Updates the reason of either literal of `pair` when its clause moves.
    pub fn follow_reason(&mut self, pair: [Lit; 2], old: ClauseRef, new: ClauseRef) {
        for literal in pair {
            if self.is_true(literal) && self.reason(literal.var()) == old {
                self.assignments[literal.var()].reason = new;
            }
        }
    }

    #[inline(always)]
    pub fn is_complete(&self) -> bool {
        self.length == self.variable_count()
    }

    /// Returns how many literals precede the first decision.
    pub fn root_length(&self) -> usize {
        self.levels.first().map_or(self.length, |level| level.start as usize)
    }

    #[inline(always)]
    pub fn assign(&mut self, literal: Lit, level: u32, reason: ClauseRef, binary_cause: Lit) {
        assert!(self.is_open(literal));
        // SAFETY: the assertion above.
        unsafe { self.assign_unchecked(literal, level, reason, binary_cause) }
    }

    /// # Safety
    /// The variable of `literal` must be open, and one that the trail was sized for.
    #[inline(always)]
    pub unsafe fn assign_unchecked(&mut self, literal: Lit, level: u32, reason: ClauseRef, binary_cause: Lit) {
        debug_assert!(self.is_open(literal));
        let position = self.length as u32;
        // SAFETY: the caller's promise. While a variable is open, the trail is not full.
        unsafe {
            *self.values.get_unchecked_mut(literal) = 1;
            *self.values.get_unchecked_mut(!literal) = -1;
            *self.assignments.get_unchecked_mut(literal.var()) = Assignment { level, position, reason, binary_cause };
            *self.literals.get_unchecked_mut(Var(position)) = literal;
        }
        self.length += 1;
    }

    pub fn open_level(&mut self, decision: Lit) {
        self.levels.push(Level { decision, start: self.length as u32 });
    }

    #[inline]
    pub fn decide(&mut self, decision: Lit) {
        self.open_level(decision);
        self.assign(decision, self.level(), ClauseRef::NONE, Lit::NONE);
    }

    /// Undoes a simplifier's trial assignments. The heuristics never saw them, so they need not know.
    pub fn undo_probes(&mut self, level: u32) {
        self.undo(level, |_| {});
    }

    /// Unassigns the literals above `level` and reports each. Lower ones that lie among them stay, and will be
    /// propagated again.
    #[inline(always)]
    pub fn undo(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        let Some(&Level { start, .. }) = self.levels.get(level as usize) else { return };
        let mut length = start as usize;
        for position in start as usize..self.length {
            // SAFETY: the module's invariant, and `length <= position`.
            unsafe {
                let literal = *self.literals.get_unchecked(Var(position as u32));
                let assignment = self.assignments.get_unchecked_mut(literal.var());
                if assignment.level > level {
                    *self.values.get_unchecked_mut(literal) = 0;
                    *self.values.get_unchecked_mut(!literal) = 0;
                    unassigned(literal);
                } else {
                    assignment.position = length as u32;
                    *self.literals.get_unchecked_mut(Var(length as u32)) = literal;
                    length += 1;
                }
            }
        }
        self.length = length;
        self.levels.truncate(level as usize);
        self.propagated = self.propagated.min(start as usize);
        self.reported = (self.reported.0.min(start as usize), self.reported.1.min(level));
    }
}
