//! A place for proofs that need variables and clauses of their own. They go to the proof log but not into the solver,
//! except for the conclusions that a pass adopts at its end.
//!
//! Proof: every definition is built from AND gates, whose binary clauses are pure in the new variable and whose long
//! clause is blocked on it. That is the one form of RAT that lrat-trim accepts too. All else is RUP.

mod gates;
mod prover;

use std::ops::Range;

use certsat_proof_format::ClauseId;
use rustc_hash::FxHashMap;

use crate::Solver;
use crate::literal::{ExternalLit, Lit, Var};
use crate::solver::{OrRefuted, Refuted};
use crate::storage::{ClauseRef, Kind};
pub(super) use gates::Gate;

/// A clause that the scratchpad knows to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fact(u32);

impl Fact {
    /// Stands for any tautology, which needs no proof and is no help in one.
    pub const TRIVIAL: Fact = Fact(0);
}

struct Entry {
    id: ClauseId,
    literals: Range<usize>,
    /// Whether the scratchpad has logged the clause and is yet to delete it.
    is_owned: bool,
}

/// Its literals are the solver's, then a constant, then the fresh ones.
pub(super) struct Scratchpad<'a> {
    pub solver: &'a mut Solver,
    constant: Var,
    fresh_names: Vec<ExternalLit>,
    entries: Vec<Entry>,
    literals: Vec<Lit>,
    adopted: FxHashMap<Var, Var>,
    prover: prover::State,
}

impl<'a> Scratchpad<'a> {
    pub fn new(solver: &'a mut Solver) -> Scratchpad<'a> {
        Scratchpad {
            constant: Var(solver.variable_count() as u32),
            solver,
            fresh_names: Vec::new(),
            entries: vec![Entry { id: ClauseId::default(), literals: 0..0, is_owned: false }],
            literals: Vec::new(),
            adopted: FxHashMap::default(),
            prover: prover::State::default(),
        }
    }

    /// The literal that is always true. It is folded away before anything is logged.
    pub fn truth(&self) -> Lit {
        self.constant.positive()
    }

    /// A clause of the solver.
    pub fn given(&mut self, clause: ClauseRef) -> Fact {
        let start = self.literals.len();
        self.literals.extend_from_slice(self.solver.arena.literals(clause));
        self.enter(self.solver.arena.id(clause), start, false)
    }

    /// Deletes a clause that is of no more use. Units stay, since DRAT checkers disagree on what deleting one means.
    pub fn forget(&mut self, fact: Fact) {
        let Scratchpad { solver, entries, literals, constant, fresh_names, .. } = self;
        let entry = &mut entries[fact.0 as usize];
        if std::mem::take(&mut entry.is_owned) && entry.literals.len() > 1 {
            let name = |&literal| name(literal, *constant, fresh_names, &solver.numbering);
            solver.proof.delete_named(entry.id, literals[entry.literals.clone()].iter().map(name));
        }
    }

    /// Makes a fact a clause of the solver, unwatched, along with its fresh variables.
    pub fn adopt(&mut self, fact: Fact) -> OrRefuted {
        let entry = &mut self.entries[fact.0 as usize];
        if !std::mem::take(&mut entry.is_owned) {
            return Ok(());
        }
        let (id, mut clause) = (entry.id, self.literals_of(fact).to_vec());
        clause.iter_mut().for_each(|literal| *literal = self.adopt_literal(*literal));
        match clause[..] {
            [] => {
                self.solver.empty_clause = Some(id);
                Err(Refuted)
            }
            [unit] => self.solver.adopt_unit(unit, id),
            _ => {
                self.solver.store(id, &clause, Kind::Irredundant);
                Ok(())
            }
        }
    }

    /// The solver's form of a literal.
    pub fn adopt_literal(&mut self, literal: Lit) -> Lit {
        let Some(index) = literal.var().0.checked_sub(self.constant.0 + 1) else { return literal };
        let var = *self.adopted.entry(literal.var()).or_insert_with(|| {
            let var = self.solver.numbering.add(self.fresh_names[index as usize].variable());
            self.solver.make_room_for_variables();
            var
        });
        var.with_sign(literal.is_negative())
    }

    /// Deletes all that was not adopted, and lets the solver take in the rest. Its new variables are decided last.
    pub fn finish(self) -> OrRefuted {
        self.solver.give_lowest_priority(self.constant.0 as usize);
        self.finish_in_front()
    }

    /// The same, with the new variables decided first.
    pub fn finish_in_front(mut self) -> OrRefuted {
        (1..self.entries.len() as u32).for_each(|index| self.forget(Fact(index)));
        self.solver.resume_watching()
    }

    fn literals_of(&self, fact: Fact) -> &[Lit] {
        &self.literals[self.entries[fact.0 as usize].literals.clone()]
    }

    fn id_of(&self, fact: Fact) -> ClauseId {
        self.entries[fact.0 as usize].id
    }

    fn fresh_literal(&mut self) -> Lit {
        self.fresh_names.push(ExternalLit::new(self.solver.numbering.reserve_fresh(), false));
        Var(self.constant.0 + self.fresh_names.len() as u32).positive()
    }

    /// Logs a clause, with the citations made since the last one as its hints.
    fn log(&mut self, clause: &[Lit]) -> Fact {
        let Scratchpad { solver, constant, fresh_names, .. } = self;
        let name = |&literal| name(literal, *constant, fresh_names, &solver.numbering);
        let id = solver.proof.add_named(clause.iter().map(name));
        let start = self.literals.len();
        self.literals.extend_from_slice(clause);
        self.enter(id, start, true)
    }

    fn enter(&mut self, id: ClauseId, start: usize, is_owned: bool) -> Fact {
        self.entries.push(Entry { id, literals: start..self.literals.len(), is_owned });
        Fact(self.entries.len() as u32 - 1)
    }

    /// `clause` without the false constant and without repeats; none if it is a tautology.
    fn normalised(&self, clause: &[Lit]) -> Option<Vec<Lit>> {
        let mut literals: Vec<Lit> = clause.iter().copied().filter(|&literal| literal != !self.truth()).collect();
        literals.sort_unstable();
        literals.dedup();
        let is_tautology = literals.contains(&self.truth()) || literals.windows(2).any(|pair| pair[0] == !pair[1]);
        (!is_tautology).then_some(literals)
    }
}

fn name(literal: Lit, constant: Var, fresh: &[ExternalLit], numbering: &crate::numbering::Numbering) -> ExternalLit {
    match literal.var().0.checked_sub(constant.0 + 1) {
        Some(index) => ExternalLit::new(fresh[index as usize].variable(), literal.is_negative()),
        None => numbering.external(literal),
    }
}
