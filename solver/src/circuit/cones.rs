//! One solver for the merges that small windows do not prove. Neighbouring merges rest on the same deep facts, so it
//! keeps its gates and lemmas from one to the next, until it has grown too large.

use certsat_proof_format::ClauseId;
use rustc_hash::FxHashSet;

use super::clauses::{Facts, Goals};
use super::prover::{Failure, Prover};
use crate::embedded::{Embedded, Lemma};
use crate::literal::Lit;

/// The search restarts after this many ticks.
const RESTART_TICKS: u64 = 20_000;
/// It starts afresh beyond so many lemmas, or so many clauses that the next question does not need.
const MAX_LEMMAS: usize = 30_000;
const MAX_SPARE_CLAUSES: usize = 15_000;

#[derive(Default)]
pub(super) struct ConeSolver {
    solver: Embedded,
    /// By clause of the solver, this has its id once the proof has it.
    ids: Vec<Option<ClauseId>>,
    loaded: FxHashSet<ClauseId>,
    /// These lemmas are in the proof.
    written: Facts,
}

impl ConeSolver {
    /// Derives all `goals` from the `given` facts and any earlier ones. The first facts should be nearest to the goals.
    pub fn prove(
        &mut self,
        prover: &mut Prover,
        given: &[&Facts],
        goals: &Goals,
        ticks: u64,
    ) -> Result<Facts, Failure> {
        self.load(prover, given);
        let mut found = Facts::default();
        for goal in goals.iter() {
            let lemma = self.search(prover, goal, ticks)?;
            found.push(self.write(prover, lemma), &Vec::from_iter(self.solver.outer_literals(lemma)));
        }
        Ok(prover.derive(&[&found], goals))
    }

    /// Whether `literal` is true in the model in which the latest search has ended.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.solver.is_true(literal)
    }

    pub fn clear(&mut self, prover: &mut Prover) {
        prover.forget(&std::mem::take(&mut self.written), |_| false);
        self.solver.clear();
        self.ids.clear();
        self.loaded.clear();
    }

    fn load(&mut self, prover: &mut Prover, given: &[&Facts]) {
        let needed: usize = given.iter().map(|facts| facts.ids.len()).sum();
        let (held, clauses) = (self.solver.lemma_count(), self.loaded.len());
        if held > clauses + MAX_LEMMAS || clauses > needed + MAX_SPARE_CLAUSES {
            self.clear(prover);
        }
        let kept = self.loaded.len();
        self.solver.reopen();
        self.ids.resize(self.solver.lemma_count(), None);
        for facts in given.iter().rev() {
            for (id, clause) in facts.iter().filter(|&(id, _)| self.loaded.insert(id)) {
                self.solver.add_fact(clause);
                self.ids.push(Some(id));
            }
            self.solver.bump(facts.clauses.iter().next().unwrap_or_default());
        }
        prover.meter.tick(needed as u64 + 2 * (self.loaded.len() - kept) as u64);
    }

    fn search(&mut self, prover: &mut Prover, goal: &[Lit], ticks: u64) -> Result<Lemma, Failure> {
        let (assumptions, limit) = (Vec::from_iter(goal.iter().map(|&literal| !literal)), prover.meter.ticks() + ticks);
        while !prover.meter.is_out_of_time(limit) {
            let answer = self.solver.solve(&assumptions, RESTART_TICKS);
            prover.meter.tick(self.solver.take_ticks());
            match answer {
                Some(false) => return Ok(self.solver.refutation()),
                Some(true) => return Err(Failure::Model),
                None => {}
            }
        }
        Err(Failure::OutOfTime)
    }

    /// Writes a lemma, after those on which it rests.
    fn write(&mut self, prover: &mut Prover, lemma: Lemma) -> ClauseId {
        self.ids.resize(self.solver.lemma_count(), None);
        let (mut pending, mut clause) = (vec![lemma], Vec::new());
        while let Some(&top) = pending.last() {
            let (causes, height) = (self.solver.antecedents_of(top), pending.len());
            if self.ids[top.0 as usize].is_none() {
                pending.extend(causes.iter().filter(|cause| self.ids[cause.0 as usize].is_none()));
            }
            if pending.len() == height && pending.pop().is_some() && self.ids[top.0 as usize].is_none() {
                clause.clear();
                clause.extend(self.solver.outer_literals(top));
                let id = prover.write_lemma(&clause, causes.iter().filter_map(|cause| self.ids[cause.0 as usize]));
                self.ids[top.0 as usize] = Some(id);
                self.written.push(id, &clause);
            }
        }
        self.ids[lemma.0 as usize].expect("it has just been written")
    }
}
