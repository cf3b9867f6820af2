//! Proves goals from a few facts with the embedded solver, and writes the steps. The same small problem comes up at
//! every bit of a word, so each is renamed by first occurrence, solved once, and replayed from then on.

use certsat_proof_format::ClauseId;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::clauses::{Facts, Goals};
use super::network::Network;
use super::plan::Plan;
use crate::database::Database;
use crate::database::write_definition;
use crate::embedded::Embedded;
use crate::literal::{ExternalLit, Lit, Var};
use crate::meter::Meter;
use crate::proof::ProofLog;

/// A larger problem, in literals, is not remembered.
const MAX_REMEMBERED: usize = 1000;
/// The plans are forgotten when their problems have this many literals in all.
const MAX_MEMORY: usize = 1 << 21;
/// A problem that must hold is solved this often from random starts, for a short plan.
const TRIES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Failure {
    /// The facts have a model that breaks a goal.
    Model,
    OutOfTime,
}

pub(super) struct Prover<'a> {
    pub db: &'a mut Database,
    pub meter: &'a mut Meter,
    /// This has the name in the proof of each signal, and then of each fresh variable.
    names: Vec<ExternalLit>,
    signal_count: u32,
    /// These are all the lemmas that have yet to be deleted, unless a caller has taken them.
    pub written: Facts,
    plans: FxHashMap<Vec<Lit>, Result<Plan, Failure>>,
    memory: usize,
    solver: Embedded,
    random: Rng,
    /// The latest problem: its goals, one more separator, and its facts.
    problem: Vec<Lit>,
    /// What the variables of that stand for, and the other way round.
    outer: Vec<Lit>,
    local: Vec<Lit>,
    ids: Vec<ClauseId>,
}

fn named(names: &[ExternalLit], literal: Lit) -> ExternalLit {
    let name = names[literal.var().0 as usize];
    if literal.is_negative() { !name } else { name }
}

/// Units stay, since DRAT checkers disagree on what deleting one means.
fn delete(proof: &mut ProofLog, id: ClauseId, clause: impl ExactSizeIterator<Item = ExternalLit>) {
    if clause.len() > 1 {
        proof.delete(id, clause);
    }
}

impl<'a> Prover<'a> {
    pub fn new(network: &Network, db: &'a mut Database, meter: &'a mut Meter) -> Prover<'a> {
        // The constant is folded away, so its name is never written.
        let signals = network.origins[1..].iter().map(|var| db.numbering.external(var.positive()));
        let names = Vec::from_iter([ExternalLit::new(1, false)].into_iter().chain(signals));
        let (local, random) = (vec![Lit::NONE; names.len()], Rng::with_seed(0));
        let (written, plans, memory, solver, problem, outer, ids) = Default::default();
        Prover {
            db,
            meter,
            signal_count: names.len() as u32,
            names,
            written,
            plans,
            memory,
            solver,
            random,
            problem,
            outer,
            local,
            ids,
        }
    }

    /// Derives all `goals` from the `given` facts, if the search takes at most about `ticks` for each.
    pub fn prove(&mut self, given: &[&Facts], goals: &Goals, ticks: u64) -> Result<Facts, Failure> {
        self.prove_within(given, goals, ticks, 1)
    }

    /// The same for goals that are known to follow.
    pub fn derive(&mut self, given: &[&Facts], goals: &Goals) -> Facts {
        self.prove_within(given, goals, u64::MAX, TRIES).expect("the goals follow from the facts")
    }

    fn prove_within(&mut self, given: &[&Facts], goals: &Goals, ticks: u64, tries: usize) -> Result<Facts, Failure> {
        if goals.row.is_empty() {
            return Ok(Facts::default());
        }
        self.rename(given, goals);
        let mut plans = std::mem::take(&mut self.plans);
        let outcome = match plans.get(&self.problem) {
            Some(Ok(plan)) => Ok(self.write(plan, goals)),
            Some(Err(failure)) if tries == 1 => Err(*failure),
            _ => {
                let is_small = self.problem.len() <= MAX_REMEMBERED;
                let attempts =
                    (0..if is_small { tries } else { 1 }).map(|index| self.solve(goals.row.len(), ticks, index > 0));
                let plan = attempts.min_by_key(|plan| plan.as_ref().map_or(0, Plan::cost)).expect("there is one try");
                let outcome = plan.as_ref().map(|plan| self.write(plan, goals)).map_err(|failure| *failure);
                if is_small {
                    self.memory += self.problem.len();
                    if self.memory > MAX_MEMORY {
                        (plans, self.memory) = Default::default();
                    }
                    plans.insert(self.problem.clone(), plan);
                }
                outcome
            }
        };
        self.plans = plans;
        outcome
    }

    fn rename(&mut self, given: &[&Facts], goals: &Goals) {
        let Prover { problem, outer, local, ids, .. } = self;
        for literal in outer.drain(..) {
            local[literal.var().0 as usize] = Lit::NONE;
        }
        let mut rename = |&literal: &Lit| {
            let Some(known) = local.get_mut(literal.var().0 as usize) else { return Lit::NONE };
            if *known == Lit::NONE {
                *known = Var(outer.len() as u32).with_sign(literal.is_negative());
                outer.push(literal);
            }
            known.negated_if(literal.is_negative())
        };
        problem.clear();
        ids.clear();
        problem.extend(goals.row.iter().map(&mut rename));
        problem.push(Lit::NONE);
        for facts in given {
            problem.extend(facts.clauses.row.iter().map(&mut rename));
            ids.extend(&facts.ids);
        }
        self.meter.tick(2 + self.problem.len() as u64 / 8);
    }

    /// The first facts are usually nearest to the goals. They are added last, so that their variables are decided
    /// first.
    fn solve(&mut self, goal_length: usize, ticks: u64, is_random: bool) -> Result<Plan, Failure> {
        let Prover { solver, problem, .. } = self;
        let clauses =
            |row| <[Lit]>::split_inclusive(row, |&own| own == Lit::NONE).map(|closed| &closed[..closed.len() - 1]);
        solver.clear();
        for clause in clauses(&problem[goal_length + 1..]).rev() {
            solver.add_fact(clause);
        }
        let mut lemmas = Vec::new();
        for goal in clauses(&problem[..goal_length]) {
            if is_random {
                solver.shuffle(&mut self.random);
            }
            let answer = solver.solve(&Vec::from_iter(goal.iter().map(|&literal| !literal)), ticks);
            self.meter.tick(solver.take_ticks());
            match answer {
                Some(false) => lemmas.push(solver.refutation()),
                Some(true) => return Err(Failure::Model),
                None => return Err(Failure::OutOfTime),
            }
        }
        Ok(Plan::of(solver, self.ids.len() as u32, clauses(&problem[..goal_length]).zip(lemmas.iter().copied())))
    }

    fn write(&mut self, plan: &Plan, goals: &Goals) -> Facts {
        let Prover { db, names, outer, ids, .. } = self;
        let name = |local: &Lit| named(names, outer[local.var().0 as usize].negated_if(local.is_negative()));
        let (given, helpers) = (ids.len(), plan.steps.len() - goals.iter().count());
        let (mut goal_clauses, mut starts) = (goals.iter(), (0, 0));
        for (index, &ends) in plan.steps.iter().enumerate() {
            let mut hints = db.proof.hints();
            hints.extend(plan.hints[starts.1 as usize..ends.1 as usize].iter().map(|&number| ids[number as usize]));
            ids.push(match (index >= helpers).then(|| goal_clauses.next()).flatten() {
                Some(goal) => db.proof.add(goal.iter().map(|&literal| named(names, literal)), hints),
                None => db.proof.add(plan.literals[starts.0 as usize..ends.0 as usize].iter().map(name), hints),
            });
            starts = ends;
        }
        self.meter.tick(plan.cost() as u64 / 4);
        // No step may follow the empty clause.
        let mut start = 0;
        for (&(end, _), &id) in plan.steps[..helpers].iter().zip(&ids[given..]).filter(|_| goals.row[0] != Lit::NONE) {
            delete(
                &mut db.proof,
                id,
                plan.literals[std::mem::replace(&mut start, end as usize)..end as usize].iter().map(name),
            );
        }
        let facts = Facts { ids: ids[given + helpers..].to_vec(), clauses: goals.clone() };
        self.written.extend(&facts);
        facts
    }

    /// Writes a lemma whose hints the caller knows.
    pub fn add_lemma(&mut self, clause: &[Lit], reasons: impl Iterator<Item = ClauseId>) -> ClauseId {
        let id = self.write_lemma(clause, reasons);
        self.written.push(id, clause);
        id
    }

    /// The same for one that the caller will delete.
    pub fn write_lemma(&mut self, clause: &[Lit], reasons: impl Iterator<Item = ClauseId>) -> ClauseId {
        let mut hints = self.db.proof.hints();
        hints.extend(reasons);
        self.meter.tick(2);
        self.db.proof.add(clause.iter().map(|&literal| named(&self.names, literal)), hints)
    }

    pub fn forget(&mut self, facts: &Facts, is_kept: impl Fn(ClauseId) -> bool) {
        for (id, clause) in facts.iter().filter(|&(id, _)| !is_kept(id)) {
            delete(&mut self.db.proof, id, clause.iter().map(|&literal| named(&self.names, literal)));
        }
    }

    pub fn is_of_network(&self, var: Var) -> bool {
        var.0 < self.signal_count
    }

    /// Defines a fresh variable by the clauses of a gate, each of which must start with it.
    pub fn define(&mut self, gate: impl FnOnce(Lit) -> Goals) -> (Lit, Facts) {
        let output = Var(self.names.len() as u32).positive();
        self.names.push(self.db.reserve_name());
        self.local.push(Lit::NONE);
        let clauses = gate(output);
        let spelled = clauses.iter().map(|clause| clause.iter().map(|&own| named(&self.names, own)).collect());
        let facts = Facts { ids: write_definition(self.db, &Vec::from_iter(spelled)), clauses };
        self.meter.tick(2 * facts.ids.len() as u64);
        self.written.extend(&facts);
        (output, facts)
    }
}
