//! Unit propagation along hints. A hint is twice a slot, plus one if it opens the group of a RAT candidate.

use crate::counts::copies;
use crate::formula::Formula;
use crate::store::Store;

/// Stands for no literal. If a clause does hold it, passing over it only weakens what is assumed.
pub(crate) const NO_CODE: u32 = 0xffff_ffff;

/// How a step has ended. Only the first three accept it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It needed no hints.
    Done,
    /// With the clause false, its hints reach a conflict.
    Rup,
    /// The clause is RAT on its first literal.
    Rat,
    /// A slot holds no clause.
    NotLive,
    /// A hint has two or more literals that are not false.
    NotUnit,
    /// The hints end without a conflict.
    NoConflict,
    /// A group is opened for a clause without the negated pivot.
    NoCandidate,
    /// The hints of a group end without a conflict.
    GroupFails,
    /// A live clause with the negated pivot has no group.
    GroupMissing,
    /// The pivot of a RAT step is not private.
    SharedPivot,
    /// An input or an assumption has a private variable.
    Private,
    /// The step is for a kernel of another kind, or of another team.
    Foreign,
    /// The clauses do not fit.
    TooLarge,
}

/// An outcome, and the position of the hint that decided it. After a conflict that is the number of hints used.
#[derive(Clone, Copy)]
pub(crate) struct Finding {
    pub(crate) outcome: Outcome,
    pub(crate) position: usize,
}

/// The AND and the OR of some codes. Each of the codes lies between the two.
#[derive(Clone, Copy)]
struct Bounds {
    and: u32,
    or: u32,
}

#[derive(Clone)]
pub(crate) struct Values {
    /// By code.
    is_false: Vec<bool>,
    /// The codes that are false, in order.
    pub(crate) trail: Vec<u32>,
}

impl Values {
    pub(crate) fn new(code_count: usize) -> Values {
        Values { is_false: vec![false; code_count], trail: Vec::new() }
    }

    #[inline]
    pub(crate) fn make_room(&mut self, code_count: usize) {
        if self.is_false.len() < code_count {
            self.is_false.resize(code_count, false);
        }
    }

    /// Only a new value joins the trail, so that undoing a group leaves the shared values alone.
    #[inline(always)]
    pub(crate) fn set_false(&mut self, code: u32) {
        if !self.is_false[code as usize] {
            self.is_false[code as usize] = true;
            self.trail.push(code);
        }
    }

    #[inline]
    pub(crate) fn undo(&mut self, length: usize) {
        for &code in &self.trail[length..self.trail.len()] {
            self.is_false[code as usize] = false;
        }
        self.trail.truncate(length);
    }

    /// Makes all codes but `spared` false. True if one of them is true already, which is a conflict.
    #[inline]
    pub(crate) fn falsify(&mut self, codes: &[u32], spared: u32) -> bool {
        for &code in codes {
            if code != spared {
                if self.is_false[(code ^ 1) as usize] {
                    return true;
                }
                self.set_false(code);
            }
        }
        false
    }

    /// Takes in `code` unless it is false. Masks take the place of a branch, which would be mispredicted.
    #[inline(always)]
    fn widened(&self, bounds: Bounds, code: u32) -> Bounds {
        let ignored: u32 = (self.is_false[code as usize] as u32).wrapping_neg();
        Bounds { and: bounds.and & (code | ignored), or: bounds.or | code & !ignored }
    }

    /// Of the codes that are not false.
    #[inline(always)]
    fn bounds_of(&self, codes: &[u32]) -> Bounds {
        let mut bounds: Bounds = Bounds { and: NO_CODE, or: 0 };
        // The end of a short loop would be mispredicted too, and a code may as well be taken twice.
        if codes.len() >= 2 && codes.len() <= 4 {
            bounds = self.widened(self.widened(bounds, codes[0]), codes[1]);
            bounds = self.widened(bounds, codes[codes.len().strict_sub(2)]);
            return self.widened(bounds, codes[codes.len().strict_sub(1)]);
        }
        for &code in codes {
            bounds = self.widened(bounds, code);
        }
        bounds
    }

    /// Follows the hints from `start` up to a conflict or a candidate.
    #[inline(never)]
    fn follow(&mut self, store: &Store, formula: &Formula, hints: &[u32], start: usize) -> Finding {
        for position in start..hints.len() {
            let slot: usize = (hints[position] >> 1) as usize;
            if hints[position] & 1 == 1 {
                return Finding { outcome: Outcome::NoConflict, position };
            }
            if !store.holds(slot) {
                return Finding { outcome: Outcome::NotLive, position };
            }
            let bounds: Bounds = self.bounds_of(store.codes_at(formula, slot));
            if bounds.and < bounds.or {
                return Finding { outcome: Outcome::NotUnit, position };
            }
            if bounds.and > bounds.or {
                return Finding { outcome: Outcome::Rup, position: position.strict_add(1) };
            }
            self.set_false(bounds.or ^ 1);
        }
        Finding { outcome: Outcome::NoConflict, position: hints.len() }
    }

    /// Makes a clause false but for `spared`, and looks for a conflict along the hints from `start`.
    pub(crate) fn refute(&mut self, store: &Store, codes: &[u32], spared: u32, hints: &[u32], start: usize) -> Finding {
        let is_true: bool = self.falsify(codes, spared);
        if is_true {
            return Finding { outcome: Outcome::Rup, position: start };
        }
        let finding: Finding = self.follow(store, &store.formula, hints, start);
        finding
    }

    /// For the group that opens at `position`.
    fn check_group(&mut self, store: &Store, negated_pivot: u32, hints: &[u32], position: usize) -> Finding {
        let slot: usize = (hints[position] >> 1) as usize;
        if !store.holds(slot) {
            return Finding { outcome: Outcome::NotLive, position };
        }
        if copies(store.codes_in(slot), negated_pivot) == 0 {
            return Finding { outcome: Outcome::NoCandidate, position };
        }
        let finding: Finding = self.refute(store, store.codes_in(slot), negated_pivot, hints, position.strict_add(1));
        if finding.outcome == Outcome::NoConflict {
            return Finding { outcome: Outcome::GroupFails, position };
        }
        finding
    }

    /// Gives [`Outcome::Rup`] if every group reaches a conflict. Each starts from the present values.
    pub(crate) fn check_groups(&mut self, store: &Store, negated_pivot: u32, hints: &[u32]) -> Finding {
        let shared: usize = self.trail.len();
        for position in 0..hints.len() {
            if hints[position] & 1 == 1 {
                let finding: Finding = self.check_group(store, negated_pivot, hints, position);
                if finding.outcome != Outcome::Rup {
                    return finding;
                }
                self.undo(shared);
            }
        }
        Finding { outcome: Outcome::Rup, position: hints.len() }
    }
}
