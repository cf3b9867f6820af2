//! The hints of the next lemma. Those from the trail come by a depth-first walk over reasons, which cites each one
//! after those that it depends on.

use certsat_proof_format::{ClauseId, Hint};

use crate::literal::{Lit, Var};
use crate::storage::{Arena, ClauseRef, Table};
use crate::trail::Trail;

#[derive(Clone, Copy)]
enum Visit {
    Enter(Var),
    Leave(ClauseRef),
}

#[derive(Clone, Default)]
pub(crate) struct Chain {
    is_wanted: bool,
    hints: Vec<Hint>,
    /// For each variable that is fixed at the root, the unit clause that says so.
    unit_ids: Table<Var, ClauseId>,
    /// A variable bears `stamp` once the chain so far, or the lemma itself, gives the checker its value.
    stamps: Table<Var, u32>,
    stamp: u32,
    pending: Vec<Visit>,
}

impl Chain {
    pub fn new(is_wanted: bool) -> Chain {
        Chain { is_wanted, stamp: 1, ..Chain::default() }
    }

    pub fn resize(&mut self, variables: usize) {
        self.unit_ids.resize(variables, ClauseId::default());
        self.stamps.resize(variables, 0);
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.unit_ids.keep(survivors);
        self.stamps.keep(survivors);
    }

    /// If not, citing does nothing.
    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.is_wanted
    }

    pub(super) fn stop(&mut self) {
        self.is_wanted = false;
    }

    pub(super) fn hints(&self) -> &[Hint] {
        &self.hints
    }

    pub fn unit_id(&self, var: Var) -> ClauseId {
        self.unit_ids[var]
    }

    pub fn set_unit_id(&mut self, var: Var, id: ClauseId) {
        self.unit_ids[var] = id;
    }

    #[inline]
    pub fn cite(&mut self, id: ClauseId) {
        if self.is_wanted {
            self.hints.push(Hint::propagate(id));
        }
    }

    /// Names a clause that holds the negated pivot of the coming RAT step.
    pub(super) fn cite_candidate(&mut self, id: ClauseId) {
        if self.is_wanted {
            self.hints.push(Hint::candidate(id));
        }
    }

    /// Cites the unit that fixes `var`, unless the chain has it already.
    #[inline]
    pub fn cite_unit(&mut self, var: Var) {
        if self.is_wanted && self.settle(var) {
            self.hints.push(Hint::propagate(self.unit_ids[var]));
        }
    }

    /// Notes that the checker knows the value of `var` from here on; false if it did already.
    #[inline]
    fn settle(&mut self, var: Var) -> bool {
        std::mem::replace(&mut self.stamps[var], self.stamp) != self.stamp
    }

    /// Forgets the citations of a lemma that is not added after all.
    #[inline]
    pub fn discard(&mut self) {
        self.hints.clear();
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.stamps.entries_mut().fill(0);
            self.stamp = 1;
        }
    }

    /// Cites what makes `causes` false once `lemma` is negated.
    #[inline]
    pub fn cite_causes(&mut self, lemma: &[Lit], causes: &[Lit], trail: &Trail, arena: &Arena) {
        if self.is_wanted {
            lemma.iter().for_each(|literal| _ = self.settle(literal.var()));
            causes.iter().for_each(|literal| self.cite_implication(literal.var(), trail, arena));
        }
    }

    /// Cites what a checker needs to reach the trail's value of `var` from the variables that are settled.
    #[inline]
    fn cite_implication(&mut self, var: Var, trail: &Trail, arena: &Arena) {
        if self.stamps[var] == self.stamp {
            return;
        }
        self.pending.push(Visit::Enter(var));
        while let Some(visit) = self.pending.pop() {
            match visit {
                Visit::Leave(reason) => self.hints.push(Hint::propagate(arena.id(reason))),
                Visit::Enter(var) if trail.level_of(var) == 0 => self.cite_unit(var),
                Visit::Enter(var) if self.settle(var) => {
                    arena.prefetch(trail.reason(var));
                    self.pending.push(Visit::Leave(trail.reason(var)));
                    for cause in trail.antecedents(var, arena) {
                        if self.stamps[cause.var()] != self.stamp {
                            self.pending.push(Visit::Enter(cause.var()));
                        }
                    }
                }
                Visit::Enter(_) => {}
            }
        }
    }
}
