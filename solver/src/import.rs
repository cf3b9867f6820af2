//! Taking in the user's clauses and assumptions.
//!
//! Proof: a clause with repeated or false literals is replaced by a clean copy, which cites the units and the original.

use certsat_proof_format::{ClauseId, Formula};

use crate::Solver;
use crate::literal::{ExternalLit, Lit};
use crate::reconstruction::Reconstruction;
use crate::solver::{OrRefuted, Refuted};
use crate::storage::{ClauseRef, Kind};

/// Buffers for one clause.
#[derive(Default)]
struct Incoming {
    as_given: Vec<Lit>,
    cleaned: Vec<Lit>,
}

impl Solver {
    /// Adds the clauses of `formula`. They take the next ids in order, and the first of these is returned; so the
    /// first formula is numbered as LRAT requires.
    ///
    /// # Panics
    /// If it follows a call to solve without [`Options::incremental`](crate::Options::incremental), breaks that
    /// option's limit on variables, or if the clauses need more than 8 GiB.
    pub fn add_formula(&mut self, formula: &Formula) -> ClauseId {
        self.assert_within_limit(formula.variable_count());
        let first_id = self.proof.reserve_ids(formula.clause_count());
        self.numbering.expect(formula.variable_count(), formula.literal_count());
        // A refutation is remembered, and reported by the next call to solve.
        let _: OrRefuted = self.import_formula(first_id, formula);
        first_id
    }

    fn assert_within_limit(&self, variable: u32) {
        assert!(
            !self.options.incremental || variable <= Solver::MAX_INCREMENTAL_VARIABLE,
            "variable {variable} is too large"
        );
    }

    fn import_formula(&mut self, first_id: ClauseId, formula: &Formula) -> OrRefuted {
        self.import_variables(formula.clauses().flatten().copied())?;
        self.arena.reserve(formula.clause_count(), formula.literal_count());
        let (first_new, mut incoming) = (self.arena.end(), Incoming::default());
        for (id, clause) in (first_id.0..).zip(formula.clauses()) {
            self.import_clause(ClauseId(id), clause, &mut incoming)?;
        }
        if first_new == ClauseRef::FIRST {
            self.watch_all();
        } else {
            self.watch_from(first_new);
        }
        Ok(())
    }

    pub(crate) fn set_assumptions(&mut self, assumptions: &[ExternalLit]) -> OrRefuted {
        assumptions.iter().for_each(|assumption| self.assert_within_limit(assumption.variable()));
        self.import_variables(assumptions.iter().copied())?;
        for &assumption in assumptions {
            let literal = self.numbering.import(assumption);
            (self.flags[literal.var()].frozen, self.flags[literal.var()].was_assumed) = (true, true);
            self.assumptions.push(literal);
        }
        Ok(())
    }

    /// Numbers new variables by first appearance, and brings back removed ones with their clauses.
    fn import_variables(&mut self, literals: impl Iterator<Item = ExternalLit>) -> OrRefuted {
        if self.empty_clause.is_some() {
            return Err(Refuted);
        }
        if !self.has_searched {
            literals.for_each(|literal| _ = self.numbering.import(literal));
            self.make_room_for_variables();
            return Ok(());
        }
        let literals: Vec<ExternalLit> = literals.collect();
        assert!(
            self.options.incremental || literals.is_empty(),
            "input follows a search, but `incremental` is not set"
        );
        let is_gone = |&literal: &ExternalLit| match self.numbering.internal(literal) {
            Some(internal) => self.flags[internal.var()].removed,
            None => self.numbering.is_dropped(literal),
        };
        let restoring = literals.iter().any(is_gone);
        if restoring {
            self.compact_variables()?;
        }
        literals.into_iter().for_each(|literal| _ = self.numbering.import(literal));
        if restoring {
            return self.restore_clauses();
        }
        self.make_room_for_variables();
        Ok(())
    }

    /// Restores each stacked clause whose witness is an internal variable again. Its other variables were removed
    /// later if at all, so one pass from the oldest clause reaches them too.
    fn restore_clauses(&mut self) -> OrRefuted {
        let mut restored = Reconstruction::default();
        // Each restoration costs a pass over the formula.
        self.simplification.restorations += 1;
        let restores_all = self.simplification.restorations >= self.options.tuning.restore_all_after;
        for (id, clause) in std::mem::take(&mut self.reconstruction).oldest_first() {
            if restores_all || self.numbering.internal(clause[0]).is_some() {
                clause.iter().for_each(|&literal| _ = self.numbering.import(literal));
                restored.push(id, clause.iter().copied());
            } else {
                self.reconstruction.push(id, clause.iter().copied());
            }
        }
        self.make_room_for_variables();
        let (first_new, mut incoming) = (self.arena.end(), Incoming::default());
        for (id, clause) in restored.oldest_first() {
            self.import_clause(id, clause, &mut incoming)?;
        }
        self.watch_from(first_new);
        Ok(())
    }

    #[inline]
    fn import_clause(&mut self, id: ClauseId, clause: &[ExternalLit], incoming: &mut Incoming) -> OrRefuted {
        let Incoming { as_given, cleaned } = incoming;
        as_given.clear();
        as_given.extend(clause.iter().map(|&literal| self.numbering.import(literal)));
        cleaned.clear();
        let mut satisfied = false;
        for &literal in as_given.iter() {
            satisfied |= self.trail.is_true(literal) | self.marked[!literal];
            if !self.trail.is_false(literal) && !std::mem::replace(&mut self.marked[literal], true) {
                cleaned.push(literal);
            }
        }
        cleaned.iter().for_each(|&literal| self.marked[literal] = false);
        if !satisfied && cleaned.len() == clause.len() && !clause.is_empty() {
            match cleaned[..] {
                [unit] => self.fix(unit, id),
                _ => _ = self.store(id, cleaned, Kind::Irredundant),
            }
            return Ok(());
        }
        if !satisfied {
            for literal in as_given.iter().filter(|&&literal| self.trail.is_false(literal)) {
                self.proof.cite_unit(literal.var());
            }
            self.proof.cite(id);
            self.derive(cleaned, Kind::Irredundant)?;
        }
        // DRAT checkers disagree on what deleting a unit means.
        if as_given.iter().any(|&literal| literal != as_given[0]) {
            self.proof.delete(id, as_given, &self.numbering);
        }
        Ok(())
    }
}
