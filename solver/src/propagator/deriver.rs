//! A [`ProofBuilder`] that outlives a pass. It speaks in the proof's own names, which no compaction changes, and has the
//! proof log only while a propagator proves a clause.

use certsat_proof_format::ClauseId;
use rustc_hash::FxHashMap;

use crate::database::Database;
use crate::extended::{Fact, ProofBuilder, StepSink};
use crate::literal::{ExternalLit, Lit, Var};
use crate::proof::ProofLog;

/// It derives a propagator's clauses from those that the solver was given.
pub struct Deriver(ProofBuilder<NamedSink>);

#[derive(Default)]
struct NamedSink {
    proof: ProofLog,
    /// These two map the builder's variables to the proof's, and back.
    names: Vec<u32>,
    variables: FxHashMap<u32, Var>,
    next_name: u32,
    ticks: u64,
}

impl NamedSink {
    fn import(&mut self, clause: &[ExternalLit]) -> Vec<Lit> {
        let import = |literal: &ExternalLit| {
            let var = self.variables.entry(literal.variable()).or_insert_with(|| {
                self.names.push(literal.variable());
                Var(self.names.len() as u32 - 1)
            });
            var.with_sign(literal.is_negative())
        };
        clause.iter().map(import).collect()
    }
}

fn named(names: &[u32], clause: &[Lit]) -> impl Iterator<Item = ExternalLit> {
    clause.iter().map(|literal| ExternalLit::new(names[literal.var().0 as usize], literal.is_negative()))
}

impl StepSink for NamedSink {
    fn fresh_variable(&mut self) -> Var {
        self.next_name += 1;
        self.import(&[ExternalLit::new(self.next_name - 1, false)])[0].var()
    }

    fn add_lemma(&mut self, clause: &[Lit], reasons: &[ClauseId]) -> ClauseId {
        let mut hints = self.proof.hints();
        hints.extend(reasons.iter().copied());
        self.proof.add(named(&self.names, clause), hints)
    }

    fn add_blocked(&mut self, clause: &[Lit], candidates: &[ClauseId]) -> ClauseId {
        self.proof.close_definition(&Vec::from_iter(named(&self.names, clause)), candidates.iter().copied())
    }

    /// Units stay, since DRAT checkers disagree on what deleting one means.
    fn delete(&mut self, id: ClauseId, clause: &[Lit]) {
        if clause.len() > 1 {
            self.proof.delete(id, named(&self.names, clause));
        }
    }

    fn takes_only_or_gates(&self) -> bool {
        true
    }

    fn tick(&mut self, ticks: u64) {
        self.ticks += ticks;
    }
}

impl Default for Deriver {
    fn default() -> Deriver {
        Deriver(ProofBuilder::new(NamedSink::default()))
    }
}

impl Deriver {
    /// Gives the proof again a clause that the solver was given at this position, and may have deleted since.
    pub fn restate(&mut self, position: usize, clause: &[ExternalLit]) -> Fact {
        let (id, literals) = (self.0.sink.proof.add_input(clause, Some(position)), self.0.sink.import(clause));
        self.0.cite(id, &literals)
    }

    /// Derives `goal` by propagation and case splits, or returns none if it does not follow from `facts`.
    pub fn derive(&mut self, goal: &[ExternalLit], facts: &[Fact]) -> Option<Fact> {
        let goal = self.0.sink.import(goal);
        self.0.try_to_prove(&goal, facts, &[])
    }

    /// Defines a variable as the disjunction of `inputs`, which must be of different variables. The facts are a binary
    /// clause for each input, and then the long clause.
    pub fn define_or(&mut self, inputs: &[ExternalLit]) -> (ExternalLit, Vec<Fact>) {
        let inputs = self.0.sink.import(inputs);
        let gate = self.0.define_or(&inputs);
        (ExternalLit::new(self.0.sink.names[gate.output.var().0 as usize], false), gate.facts)
    }

    /// Deletes a lemma that is of no more use.
    pub fn forget(&mut self, fact: Fact) {
        self.0.forget(fact);
    }

    /// Derives a copy of `clause` from `fact`, which the solver may delete when it likes.
    pub(super) fn hand_over(&mut self, clause: &[ExternalLit], fact: Fact) -> Option<ClauseId> {
        let copy = self.derive(clause, &[fact])?;
        Some(self.0.keep(copy)?.id)
    }

    /// Lets `work` write to the proof, and returns its ticks too.
    pub(super) fn lend<T>(&mut self, db: &mut Database, work: impl FnOnce(&mut Deriver) -> T) -> (T, u64) {
        std::mem::swap(&mut self.0.sink.proof, &mut db.proof);
        self.0.sink.next_name = db.numbering.first_unused_name();
        let result = work(self);
        std::mem::swap(&mut self.0.sink.proof, &mut db.proof);
        while db.numbering.first_unused_name() < self.0.sink.next_name {
            db.reserve_name();
        }
        (result, std::mem::take(&mut self.0.sink.ticks))
    }
}
