//! A forward checker of LRAT steps (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, CADE 2017).
//!
//! Its invariant: every model of what it was given becomes a model of the live clauses by changing *private* variables
//! alone. A RUP lemma keeps every model. A RAT lemma may change its pivot, which must therefore be private.

use std::sync::Arc;

use crate::counts::Counts;
use crate::evidence::{Attested, Refutation, Team};
use crate::formula::Formula;
use crate::store::Store;
use crate::values::{Finding, NO_CODE, Outcome, Values};
use crate::variables::Variables;

/// In a growing formula, the variables from here on belong to the proof.
pub const FIRST_RESERVED: u32 = 0x4000_0000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It was given a formula and a cube. Every variable is private.
    Fixed,
    /// It is given clauses at any time. The reserved variables are private.
    Growing,
    /// It was given its team's start. The variables that the team does not share are private.
    Member,
}

/// Checks the steps of a proof as they come. A step that it refuses changes no clause.
#[derive(Clone)]
pub struct Kernel {
    kind: Kind,
    cube: Vec<u32>,
    /// It has a meaning only for a member.
    team: Arc<Team>,
    variables: Variables,
    store: Store,
    counts: Counts,
    /// Those of the latest step stay until the next, for explaining it.
    values: Values,
    /// The clause of the latest step. It keeps any repeats, which would cost a pass to find.
    codes: Vec<u32>,
    latest: Finding,
}

impl Kernel {
    fn start(kind: Kind, formula: Arc<Formula>, cube: Vec<u32>) -> Kernel {
        let nothing: Formula = Formula { variables: Variables::new(0), codes: Vec::new(), lengths: Vec::new() };
        let team: Team = Team { start: Store::new(Arc::new(nothing)), variables: Variables::new(0), first_private: 0 };
        Kernel {
            kind,
            cube,
            team: Arc::new(team),
            variables: formula.variables.clone(),
            values: Values::new(formula.variables.code_count()),
            store: Store::new(formula),
            counts: Counts::new(),
            codes: Vec::new(),
            latest: Finding { outcome: Outcome::Done, position: 0 },
        }
    }

    fn is_private(&self, code: u32) -> bool {
        if self.kind == Kind::Growing {
            return self.variables.variable_of(code) >= FIRST_RESERVED;
        }
        if self.kind == Kind::Member {
            return !self.team.shares(code);
        }
        true
    }

    fn has_private(&self, codes: &[u32]) -> bool {
        for &code in codes {
            if self.is_private(code) {
                return true;
            }
        }
        false
    }

    #[inline]
    fn load(&mut self, literals: &[u32]) {
        self.codes.truncate(0);
        for &literal in literals {
            let code: u32 = self.variables.code_of(literal);
            self.codes.push(code);
        }
        self.values.make_room(self.variables.code_count());
    }

    /// Puts the loaded clause into the next slot.
    #[inline]
    fn insert(&mut self) {
        if self.store.has_room(self.codes.len()) {
            self.store.append(&self.codes);
            self.counts.enter(&self.codes);
        } else {
            self.latest.outcome = Outcome::TooLarge;
        }
    }

    #[inline]
    fn check_rup(&mut self, hints: &[u32]) {
        self.values.undo(0);
        let finding: Finding = self.values.refute(&self.store, &self.codes, NO_CODE, hints, 0);
        self.latest = finding;
    }

    /// It goes on from the values that the hints before the first group have left.
    fn check_rat(&mut self, hints: &[u32]) {
        let pivot: u32 = self.codes[0];
        let finding: Finding = self.values.check_groups(&self.store, pivot ^ 1, hints);
        if finding.outcome != Outcome::Rup {
            self.latest = finding;
            return;
        }
        self.counts.start_counting(&self.store);
        if !self.counts.are_all_named(&self.store, pivot ^ 1, hints) {
            self.latest.outcome = Outcome::GroupMissing;
        } else if !self.is_private(pivot) {
            self.latest.outcome = Outcome::SharedPivot;
        } else {
            self.latest.outcome = Outcome::Rat;
        }
    }

    /// A kernel with the clauses of `formula` in the first slots, and after them a unit for each literal of `cube`.
    pub fn new(formula: Arc<Formula>, cube: &[u32]) -> Box<Kernel> {
        let mut kernel: Kernel = Kernel::start(Kind::Fixed, formula, cube.to_vec());
        for &literal in cube {
            kernel.load(&[literal]);
            kernel.insert();
        }
        Box::new(kernel)
    }

    /// A kernel that is given its clauses along the way. The variables below `direct` keep their numbers.
    pub fn growing(direct: u32) -> Box<Kernel> {
        let empty: Formula = Formula { variables: Variables::new(direct), codes: Vec::new(), lengths: Vec::new() };
        Box::new(Kernel::start(Kind::Growing, Arc::new(empty), Vec::new()))
    }

    /// Checks a lemma, and puts it into the next slot. A hint is twice a slot, plus one for a RAT candidate.
    pub fn add_lemma(mut self: Box<Self>, literals: &[u32], hints: &[u32]) -> Box<Kernel> {
        self.load(literals);
        self.check_rup(hints);
        if self.latest.outcome == Outcome::NoConflict && !self.codes.is_empty() {
            self.check_rat(hints);
            if self.latest.outcome == Outcome::Rat {
                self.insert();
            }
        } else if self.latest.outcome == Outcome::Rup {
            self.insert();
        }
        self
    }

    /// Deletes the clause in `slot`, if there is one.
    pub fn delete(mut self: Box<Self>, slot: usize) -> Box<Kernel> {
        if self.store.holds(slot) {
            self.counts.leave(self.store.codes_in(slot));
            self.store.vacate(slot);
        }
        self
    }

    /// Moves the clauses that are not the formula's down into the slots of deleted ones. They keep their order.
    pub fn compact(mut self: Box<Self>) -> Box<Kernel> {
        self.store.close_gaps();
        self
    }

    /// The refutation of the formula under the cube, if `slot` holds the empty clause.
    pub fn refutation(&self, slot: usize) -> Option<Refutation> {
        let is_live: bool = self.store.holds(slot);
        if self.kind == Kind::Growing || !is_live {
            return None;
        }
        if !self.store.codes_in(slot).is_empty() {
            return None;
        }
        Some(Refutation { formula: self.store.formula.clone(), cube: self.cube.clone() })
    }

    /// Puts a clause of a growing formula into the next slot.
    pub fn add_input(mut self: Box<Self>, literals: &[u32]) -> Box<Kernel> {
        self.load(literals);
        if self.kind != Kind::Growing {
            self.latest.outcome = Outcome::Foreign;
        } else if self.has_private(&self.codes) {
            self.latest.outcome = Outcome::Private;
        } else {
            self.latest.outcome = Outcome::Done;
            self.insert();
        }
        self
    }

    /// Ends in [`Outcome::Rup`] only if the inputs of a growing formula imply the clause. It is not added. The clause of
    /// their negations refutes some assumptions.
    pub fn check_implied(mut self: Box<Self>, literals: &[u32], hints: &[u32]) -> Box<Kernel> {
        self.load(literals);
        if self.kind != Kind::Growing {
            self.latest.outcome = Outcome::Foreign;
        } else if self.has_private(&self.codes) {
            self.latest.outcome = Outcome::Private;
        } else {
            self.check_rup(hints);
        }
        self
    }

    /// Makes the live clauses the start of a team, whose members are this kernel and its clones. The variables from
    /// `first_private` on are each member's own.
    pub fn found_team(mut self: Box<Self>, first_private: u32) -> Box<Kernel> {
        if self.kind == Kind::Fixed {
            self.team = Arc::new(Team { start: self.store.clone(), variables: self.variables.clone(), first_private });
            self.kind = Kind::Member;
            self.latest.outcome = Outcome::Done;
        } else {
            self.latest.outcome = Outcome::Foreign;
        }
        self
    }

    /// A member's word on the clause in `slot`, unless that has a private variable.
    pub fn attest(&self, slot: usize) -> Option<Attested> {
        let is_live: bool = self.store.holds(slot);
        if self.kind != Kind::Member || !is_live {
            return None;
        }
        if self.has_private(self.store.codes_in(slot)) {
            return None;
        }
        Some(Attested { team: self.team.clone(), codes: self.store.codes_in(slot).to_vec() })
    }

    /// Puts what a member of the same team has attested into the next slot.
    pub fn import(mut self: Box<Self>, attested: &Attested) -> Box<Kernel> {
        if self.kind == Kind::Member && self.team == attested.team {
            self.codes = attested.codes.clone();
            self.latest.outcome = Outcome::Done;
            self.insert();
        } else {
            self.latest.outcome = Outcome::Foreign;
        }
        self
    }

    /// How the latest step has ended. Deleting and compacting are no steps, as they cannot fail.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        self.latest.outcome
    }

    /// For the latest lemma: how many hints it used if it is RUP, and otherwise the position of the hint at fault.
    #[inline]
    pub fn position(&self) -> usize {
        self.latest.position
    }

    /// The literals that were false when the latest lemma's check ended.
    pub fn false_literals(&self) -> Vec<u32> {
        self.variables.literals_of(&self.values.trail)
    }

    /// The literals of the clause in `slot`.
    pub fn clause(&self, slot: usize) -> Option<Vec<u32>> {
        if !self.store.holds(slot) {
            return None;
        }
        Some(self.variables.literals_of(self.store.codes_in(slot)))
    }
}
