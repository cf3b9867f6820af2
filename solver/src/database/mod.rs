//! The parts that must agree on what the formula is: the stored clauses, the proof, the names of the variables, the
//! stack that repairs models, and the clauses on offer to other threads.
//!
//! Each part is a struct of its own, which a technique borrows as it needs it. Only the steps that concern several
//! parts are methods here. A new clause enters by [`Database::derive`] and leaves by [`Database::retire`], so no
//! technique can forget its proof step.

mod clauses;
mod cleanup;
mod define;
mod import;
mod occurrences;
mod propagate;
mod receive;
mod reconstruction;

use certsat_proof_format::{ClauseId, Model};

use crate::literal::{ExternalLit, Lit, Var};
use crate::marks::Marks;
use crate::meter::Meter;
use crate::numbering::Numbering;
use crate::proof::{Hints, ProofLog};
use crate::sharing::Sharing;
use crate::storage::{ClauseRef, Kind, Table};
use crate::trail::Trail;
pub(crate) use clauses::{Clauses, signature};
pub(crate) use cleanup::{clean_root, collect_garbage, compact_variables, remove_fixed_literals, resume_watching};
pub(crate) use define::write_definition;
pub(crate) use import::{import_formula, restore_clauses};
pub(crate) use occurrences::{collect_and_relist, list_digests, list_occurrences, propagate_occurrences};
pub(crate) use propagate::propagate_binaries;
use propagate::{Wave, implication_level};
pub(crate) use receive::Receiver;
use reconstruction::Reconstruction;

/// The empty clause has been logged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refuted;

pub(crate) type OrRefuted<T = ()> = Result<T, Refuted>;

#[derive(Clone, Copy, Default)]
pub(crate) struct Status {
    /// The variable was eliminated or substituted. It is in no clause, and holds an arbitrary value at the root.
    pub removed: bool,
    /// It is assumed in the current call, so it must stay.
    pub frozen: bool,
    /// It was assumed in some call, and so is likely to be again.
    pub was_assumed: bool,
    /// It is frozen in every call.
    pub pinned: bool,
    /// A propagator hears of it, and may name it.
    pub is_observed: bool,
    /// The propagator has heard of its value at the root, which it does only once.
    pub is_reported_fixed: bool,
}

/// Each live clause is stored, and known to the proof under its id. Between passes it is watched too.
#[derive(Clone, Default)]
pub(crate) struct Database {
    pub clauses: Clauses,
    pub proof: ProofLog,
    pub numbering: Numbering,
    pub statuses: Table<Var, Status>,
    /// Only a thread of a portfolio has this.
    pub sharing: Option<Box<Sharing>>,
    reconstruction: Reconstruction,
    wave: Wave,
    marked: Marks,
    /// The latest learned clauses are remembered until the arena is compacted.
    recent: Vec<ClauseRef>,
    empty_clause: Option<ClauseId>,
    /// The root trail was this long when the clauses were last cleared of fixed literals.
    cleaned_units: usize,
}

/// These methods add and remove variables.
impl Database {
    /// With a `user_limit` on the variables, more clauses may follow a search.
    pub fn new(proof: ProofLog, user_limit: Option<u32>) -> Database {
        Database { proof, numbering: Numbering::new(user_limit), ..Database::default() }
    }

    /// Returns a name for the proof that nothing else has.
    pub fn reserve_name(&mut self) -> ExternalLit {
        self.proof.close_witnesses();
        ExternalLit::new(self.numbering.reserve_fresh(), false)
    }

    /// Makes the variable for a reserved name. The heuristics learn of it when the pass has ended.
    pub fn add_variable(&mut self, trail: &mut Trail, name: ExternalLit) -> Var {
        let var = self.numbering.add(name.variable());
        self.make_room_for_variables(trail);
        var
    }

    /// Sizes the tables for the variables that the numbering has handed out.
    pub fn make_room_for_variables(&mut self, trail: &mut Trail) {
        let count = self.numbering.variable_count();
        self.statuses.resize(count, Status::default());
        self.marked.resize(count, false);
        self.clauses.resize(count);
        self.proof.finder.resize(count);
        trail.resize(count);
    }

    /// Deactivates a variable whose clauses are gone. Giving it a value keeps every heuristic away from it.
    pub fn remove_variable(&mut self, trail: &mut Trail, var: Var) {
        debug_assert!(!self.statuses[var].frozen);
        self.statuses[var].removed = true;
        self.fix(trail, !var.positive(), ClauseId::default());
    }

    /// Turns the complete assignment on the trail into a model of the user's clauses.
    pub fn model(&self, trail: &Trail) -> Model {
        self.reconstruction.repair(trail.literals(), &self.numbering)
    }
}

/// These methods find hints, and log lemmas that only the proof holds.
impl Database {
    /// Returns the hints that cite these clauses, in order.
    #[inline]
    pub fn hints_from(&mut self, clauses: impl IntoIterator<Item = ClauseRef>) -> Hints {
        let mut hints = self.proof.hints();
        hints.extend(clauses.into_iter().map(|clause| self.clauses.id(clause)));
        hints
    }

    /// Returns the hints for `lemma`, whose negation leads through the trail's reasons to `conflict`.
    pub fn hints_for(&mut self, lemma: &[Lit], conflict: ClauseRef, trail: &Trail) -> Hints {
        let mut hints = self.proof.hints();
        self.proof.finder.cite_causes(&mut hints, lemma, self.clauses.literals(conflict), trail, &self.clauses);
        hints.push(self.clauses.id(conflict));
        hints
    }

    /// Returns the hints that cite `clause`, after the units for its literals that are false at the root.
    fn hints_at_root(&mut self, clause: ClauseRef, trail: &Trail) -> Hints {
        let mut hints = self.proof.hints();
        for &literal in self.clauses.literals(clause) {
            if hints.is_wanted() && trail.is_false(literal) && trail.is_fixed(literal) {
                self.proof.finder.cite_unit(&mut hints, literal.var());
            }
        }
        hints.push(self.clauses.id(clause));
        hints
    }

    pub fn log_lemma(&mut self, literals: &[Lit], hints: Hints) -> ClauseId {
        self.proof.add(self.numbering.externals(literals), hints)
    }

    /// Logs a lemma whose witness maps the first literal of each pair to the second, by [`ProofLog::add_witnessed`].
    pub fn log_witnessed_lemma(
        &mut self,
        lemma: &[Lit],
        pairs: impl Iterator<Item = (Lit, Lit)>,
        wider: Option<ClauseId>,
    ) -> ClauseId {
        let pairs = pairs.map(|(from, to)| (self.numbering.external(from), self.numbering.external(to))).collect();
        self.proof.add_witnessed(&Vec::from_iter(self.numbering.externals(lemma)), pairs, wider)
    }

    /// Deletes a lemma that was neither adopted nor offered to other threads.
    pub fn forget_lemma(&mut self, id: ClauseId, literals: &[Lit]) {
        self.proof.delete(id, self.numbering.externals(literals));
    }
}

/// These methods add, change and delete clauses.
impl Database {
    /// Logs and stores a clause of two or more literals. The caller watches it.
    pub fn derive(&mut self, literals: &[Lit], hints: Hints, kind: Kind) -> ClauseRef {
        let id = self.log_lemma(literals, hints);
        self.clauses.store(id, literals, kind)
    }

    /// Derives an irredundant clause of any length. A unit is assigned instead of stored, which needs the root level.
    pub fn derive_or_fix(&mut self, trail: &mut Trail, literals: &[Lit], hints: Hints) -> OrRefuted<Option<ClauseRef>> {
        match *literals {
            [_, _, ..] => Ok(Some(self.derive(literals, hints, Kind::Irredundant))),
            [unit] if trail.is_true(unit) => Ok(None),
            _ => {
                debug_assert!(literals.is_empty() || trail.level() == 0);
                let id = self.log_lemma(literals, hints);
                self.adopt(trail, id, literals)
            }
        }
    }

    /// Takes in a lemma of any length that only the proof held so far.
    pub fn adopt(&mut self, trail: &mut Trail, id: ClauseId, literals: &[Lit]) -> OrRefuted<Option<ClauseRef>> {
        match *literals {
            [] => Err(self.adopt_empty_clause(id)),
            [unit] => self.adopt_unit(trail, unit, id).map(|()| None),
            _ => Ok(Some(self.clauses.store(id, literals, Kind::Irredundant))),
        }
    }

    /// Stores a clause of two or more literals that only the proof held so far. The caller watches it.
    pub fn adopt_unwatched(&mut self, id: ClauseId, literals: &[Lit], kind: Kind) -> ClauseRef {
        self.clauses.store(id, literals, kind)
    }

    pub fn adopt_empty_clause(&mut self, id: ClauseId) -> Refuted {
        self.empty_clause = Some(id);
        Refuted
    }

    /// Assigns a unit that the proof has already, and that may contradict the root.
    pub fn adopt_unit(&mut self, trail: &mut Trail, unit: Lit, id: ClauseId) -> OrRefuted {
        if trail.is_false(unit) {
            let mut hints = self.proof.hints();
            hints.extend([self.proof.finder.unit_id(unit.var()), id]);
            return Err(self.refute(hints));
        }
        if !trail.is_true(unit) {
            self.fix(trail, unit, id);
            if let Some(sharing) = &mut self.sharing {
                sharing.offer(id, 0, self.numbering.externals(&[unit]));
            }
        }
        Ok(())
    }

    /// Assigns an open literal for good.
    fn fix(&mut self, trail: &mut Trail, unit: Lit, id: ClauseId) {
        self.proof.finder.set_unit_id(unit.var(), id);
        trail.assign(unit, 0, ClauseRef::NONE, Lit::NONE);
    }

    /// Logs the empty clause.
    pub fn refute(&mut self, hints: Hints) -> Refuted {
        self.empty_clause = Some(self.log_lemma(&[], hints));
        Refuted
    }

    /// Logs the empty clause for a `conflict` whose literals are all false at the root.
    pub fn refute_by(&mut self, conflict: ClauseRef, trail: &Trail) -> Refuted {
        let hints = self.hints_at_root(conflict, trail);
        self.refute(hints)
    }

    pub fn empty_clause(&self) -> Option<ClauseId> {
        self.empty_clause
    }

    /// Retires those of the latest `count` learned clauses that `new` subsumes, and remembers it in their place. They
    /// hold its open literal, so they cannot be reasons.
    #[inline]
    pub fn subsume_recent(&mut self, new: ClauseRef, count: usize) {
        let length = self.clauses.len(new);
        self.marked.set(self.clauses.literals(new), true);
        for index in 0..self.recent.len() {
            let old = self.recent[index];
            let shared = self.clauses.literals(old).iter().filter(|&&literal| self.marked[literal]);
            let is_live = self.clauses.is_learned(old) && !self.clauses.is_garbage(old);
            if self.clauses.len(old) > length && is_live && shared.count() == length {
                self.retire(old);
            }
        }
        self.marked.set(self.clauses.literals(new), false);
        self.recent.push(new);
        if self.recent.len() > count {
            self.recent.remove(0);
        }
    }

    /// Replaces a clause, in place, by one that follows from it and is no longer. The caller sees to its watches.
    /// Returns false if the result was a unit, so that the clause is gone.
    pub fn rewrite(&mut self, trail: &mut Trail, clause: ClauseRef, literals: &[Lit], hints: Hints) -> OrRefuted<bool> {
        if literals.len() < 2 {
            self.derive_or_fix(trail, literals, hints)?;
            self.retire(clause);
            return Ok(false);
        }
        let id = self.log_lemma(literals, hints);
        let was_offered = self.log_deletion(clause);
        self.clauses.overwrite(clause, id, literals);
        if was_offered {
            self.offer(clause);
        }
        Ok(true)
    }

    /// Deletes a clause. Propagation drops the watches of a long one as it meets them, but never looks at a binary
    /// one: that must be unwatched, or the watches rebuilt.
    pub fn retire(&mut self, clause: ClauseRef) {
        self.log_deletion(clause);
        self.clauses.discard(clause);
    }

    /// Returns whether the clause was on offer.
    fn log_deletion(&mut self, clause: ClauseRef) -> bool {
        let id = self.clauses.id(clause);
        self.proof.delete(id, self.numbering.externals(self.clauses.literals(clause)));
        self.sharing.as_mut().is_some_and(|sharing| sharing.withdraw(id))
    }

    /// Retires a clause along with the variable of `witness`, and keeps it for the repair of models. If it may have to
    /// come back, it stays in the proof.
    pub fn retire_to_stack(&mut self, clause: ClauseRef, witness: Lit) {
        self.reconstruction.save(self.clauses.id(clause), witness, self.clauses.literals(clause), &self.numbering);
        if self.numbering.is_incremental() { self.clauses.discard(clause) } else { self.retire(clause) }
    }

    /// Does the same for the lemma that `representative` implies `member`, which it replaces. In a portfolio the lemma
    /// stays in the proof, to be sent to the other threads and to translate their clauses.
    pub fn retire_implication(&mut self, id: ClauseId, representative: Lit, member: Lit) {
        let literals = [!representative, member];
        let numbering = &self.numbering;
        self.reconstruction.save(id, member, &literals, numbering);
        if let Some(sharing) = &mut self.sharing {
            sharing.note_replacement(numbering.external(!member), Some(numbering.external(!representative)), id);
            sharing.offer(id, 1, numbering.externals(&literals));
        } else if !numbering.is_incremental() {
            self.forget_lemma(id, &literals);
        }
    }

    /// Has the repair of models make `literal` true, unless a clause that was stacked earlier needs its negation.
    pub fn stack_default(&mut self, literal: Lit) {
        self.reconstruction.save(ClauseId::default(), literal, &[], &self.numbering);
    }

    /// From here on, clauses are offered to the other threads of a portfolio.
    pub fn start_sharing(&mut self) {
        self.reconstruction.seal();
        self.sharing = Some(Box::new(Sharing::new(self.numbering.first_unused_name())));
    }

    /// Offers a clause that the search has found or shortened.
    #[inline]
    pub fn offer(&mut self, clause: ClauseRef) {
        let Some(sharing) = &mut self.sharing else { return };
        let longest = self.clauses.len(clause) as u32 - 1;
        let glue = if self.clauses.is_learned(clause) { self.clauses.glue(clause).min(longest) } else { longest };
        sharing.offer(self.clauses.id(clause), glue, self.numbering.externals(self.clauses.literals(clause)));
    }
}

/// These methods propagate. A literal that is implied at the root gets a unit clause at once, which later hints cite
/// instead of its whole derivation.
impl Database {
    /// Propagates to a fixed point, or returns a clause that is false.
    pub fn propagate(&mut self, trail: &mut Trail, meter: &mut Meter) -> Option<ClauseRef> {
        self.propagate_without(trail, meter, ClauseRef::NONE)
    }

    /// Propagates as if the long clause `ignored` were not there.
    pub fn propagate_without(&mut self, trail: &mut Trail, meter: &mut Meter, ignored: ClauseRef) -> Option<ClauseRef> {
        let first_new = trail.literals().len();
        let conflict = self.wave.propagate(&mut self.clauses, trail, meter, ignored);
        if std::mem::take(&mut self.wave.has_met_root) {
            self.log_root_units(trail, first_new);
        }
        conflict
    }

    pub fn propagate_root(&mut self, trail: &mut Trail, meter: &mut Meter) -> OrRefuted {
        debug_assert_eq!(trail.level(), 0);
        let Some(conflict) = self.propagate(trail, meter) else { return Ok(()) };
        Err(self.refute_by(conflict, trail))
    }

    /// Assigns the first literal of `reason`, whose others are false.
    pub fn assign_first_literal(&mut self, trail: &mut Trail, reason: ClauseRef) {
        let [first, second] = self.clauses.pair(reason);
        let level = implication_level(self.clauses.literals(reason), trail);
        trail.assign(first, level, reason, if self.clauses.len(reason) == 2 { second } else { Lit::NONE });
        if level == 0 {
            self.log_root_units(trail, trail.literals().len() - 1);
        }
    }

    #[cold]
    fn log_root_units(&mut self, trail: &mut Trail, first_new: usize) {
        for position in first_new..trail.literals().len() {
            let unit = trail.literals()[position];
            if trail.level_of(unit.var()) == 0 {
                let hints = self.hints_at_root(trail.take_reason(unit.var()), trail);
                let id = self.log_lemma(&[unit], hints);
                self.proof.finder.set_unit_id(unit.var(), id);
            }
        }
    }

    /// Returns whether a clause may hold a literal that is fixed at the root.
    pub fn has_new_units(&self, trail: &Trail) -> bool {
        trail.root_length() > self.cleaned_units
    }
}
