//! Congruence closure: two gates with the same operator and equivalent inputs have equivalent outputs. It collapses
//! the identical parts of a miter without any search. Each merge becomes two binary clauses, for substitution to apply.
//!
//! Proof: gates keep their original clauses. The embedded solver derives each merge from the clauses of the two gates
//! and the earlier merges of their variables, so the many degenerate cases need no hint recipes of their own.

mod normal_form;

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::clauses::{Clauses, OrRefuted};
use crate::embedded::Embedded;
use crate::gates::{Gates, Operator, extract_gates};
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::Tuning;
use crate::storage::{ClauseRef, Kind, Table};
use crate::technique::Technique;
use crate::trail::Trail;
use normal_form::{NormalForm, TRUE, is_constant, normalise};

/// An edge of the union-find forest. Union by size keeps paths short, and every edge has its two clauses.
#[derive(Clone, Copy)]
struct Merge {
    /// What the variable's positive literal equals.
    parent: Lit,
    clauses: [ClauseRef; 2],
}

/// A gate in normal form.
struct Entry {
    gate: u32,
    operator: Operator,
    inputs: std::ops::Range<usize>,
    /// What the operator on those inputs equals.
    output: Lit,
}

struct Closure {
    gates: Gates,
    merges: Table<Var, Option<Merge>>,
    class_sizes: Table<Var, u32>,
    /// For each representative, the gates with an input in its class.
    users: Table<Var, Vec<u32>>,
    agenda: VecDeque<u32>,
    on_agenda: Vec<bool>,
    /// Keyed by a hash of the normal form. An entry goes stale, and stops matching, when one of its inputs is merged.
    table: FxHashMap<u64, Entry>,
    table_inputs: Vec<Lit>,
    prover: Embedded,
    premises: Vec<ClauseRef>,
}

/// Returns whether enough variables were merged to be worth the effort.
pub(crate) fn merge_congruent_gates(
    clauses: &mut Clauses,
    trail: &mut Trail,
    meter: &mut Meter,
    tuning: &Tuning,
) -> OrRefuted<bool> {
    let (active, effect_before) =
        (trail.active_variable_count() as u64, meter.statistics().effect(Technique::Congruence));
    let mut closure = Closure::new(extract_gates(clauses, meter, tuning), clauses.variable_count());
    let mut inputs = Vec::new();
    while let Some(index) = closure.agenda.pop_front()
        && !meter.should_stop()
    {
        closure.on_agenda[index as usize] = false;
        let gate = &closure.gates.all[index as usize];
        inputs.clear();
        inputs.extend(closure.gates.inputs(gate).iter().map(|&input| closure.term(input, trail)));
        meter.tick(inputs.len() as u64);
        let output = gate.output;
        match normalise(gate.operator, &mut inputs) {
            NormalForm::Term(term) => closure.equate(clauses, trail, meter, [output, term], &[index])?,
            NormalForm::Gate(operator, negated) => {
                let output = output.negated_if(negated);
                if let Some((twin, twin_output)) = closure.find_twin(index, operator, &inputs, output) {
                    closure.equate(clauses, trail, meter, [output, twin_output], &[index, twin])?;
                }
            }
        }
    }
    clauses.clean_root(trail, meter)?;
    Ok(1000 * (meter.statistics().effect(Technique::Congruence) - effect_before) > active)
}

impl Closure {
    fn new(gates: Gates, variables: usize) -> Closure {
        let mut users: Table<Var, Vec<u32>> = Table::new(variables, Vec::new());
        for (index, gate) in (0..).zip(&gates.all) {
            gates.inputs(gate).iter().for_each(|input| users[input.var()].push(index));
        }
        Closure {
            merges: Table::new(variables, None),
            class_sizes: Table::new(variables, 1),
            users,
            agenda: (0..gates.all.len() as u32).collect(),
            on_agenda: vec![true; gates.all.len()],
            table: FxHashMap::with_capacity_and_hasher(gates.all.len(), FxBuildHasher),
            table_inputs: Vec::new(),
            prover: Embedded::default(),
            premises: Vec::new(),
            gates,
        }
    }

    /// The literal's representative, or its value at the root.
    fn term(&self, mut literal: Lit, trail: &Trail) -> Lit {
        while !is_constant(literal) {
            literal = match (trail.value(literal), self.merges[literal.var()]) {
                (0, None) => break,
                (0, Some(merge)) => merge.parent.negated_if(literal.is_negative()),
                (value, _) => TRUE.negated_if(value < 0),
            };
        }
        literal
    }

    /// Puts the gates that use `var` on the agenda, and hands them over.
    fn revisit_users(&mut self, var: Var) -> Vec<u32> {
        let users = std::mem::take(&mut self.users[var]);
        self.agenda.extend(users.iter().filter(|&&gate| !std::mem::replace(&mut self.on_agenda[gate as usize], true)));
        users
    }

    /// An earlier gate with the same normal form, and its output; if there is none, this one is entered.
    fn find_twin(&mut self, gate: u32, operator: Operator, inputs: &[Lit], output: Lit) -> Option<(u32, Lit)> {
        let key = FxBuildHasher.hash_one((operator, inputs));
        if let Some(twin) = self.table.get(&key) {
            let is_same = twin.operator == operator && self.table_inputs[twin.inputs.clone()] == *inputs;
            return is_same.then_some((twin.gate, twin.output));
        }
        let start = self.table_inputs.len();
        self.table_inputs.extend(inputs);
        self.table.insert(key, Entry { gate, operator, inputs: start..self.table_inputs.len(), output });
        None
    }

    /// Records that two terms are equal, as follows from `gates`.
    fn equate(
        &mut self,
        clauses: &mut Clauses,
        trail: &mut Trail,
        meter: &mut Meter,
        sides: [Lit; 2],
        gates: &[u32],
    ) -> OrRefuted {
        let [first, second] = sides.map(|side| self.term(side, trail));
        if first == second {
            return Ok(());
        }
        meter.credit(Technique::Congruence, 1);
        self.load_premises(clauses, trail, gates);
        let (first, second) = (first.min(second), first.max(second));
        let units_before = trail.literals().len();
        let forward = self.prove_locally(clauses, trail, [!first, second])?;
        let backward = self.prove_locally(clauses, trail, [first, !second])?;
        self.prover.forget_replayed_lemmas(clauses);
        if let (Some(forward), Some(backward)) = (forward, backward) {
            let is_smaller = self.class_sizes[first.var()] < self.class_sizes[second.var()];
            let (child, parent) = if is_smaller { (first, second) } else { (second, first) };
            self.merges[child.var()] =
                Some(Merge { parent: parent.negated_if(child.is_negative()), clauses: [forward, backward] });
            self.class_sizes[parent.var()] += self.class_sizes[child.var()];
            let users = self.revisit_users(child.var());
            self.users[parent.var()].extend(users);
        }
        clauses.propagate_root(trail, meter)?;
        trail.literals()[units_before..].iter().for_each(|unit| _ = self.revisit_users(unit.var()));
        Ok(())
    }

    /// Gives the prover the clauses of `gates`, and of the merges between their variables and the representatives.
    fn load_premises(&mut self, clauses: &Clauses, trail: &Trail, gates: &[u32]) {
        let Closure { premises, prover, merges, .. } = self;
        prover.clear();
        if !clauses.logs_proof() {
            return;
        }
        premises.clear();
        for gate in gates.iter().map(|&index| &self.gates.all[index as usize]) {
            premises.extend(self.gates.clauses(gate));
            for literal in self.gates.inputs(gate).iter().chain([&gate.output]) {
                let path = std::iter::successors(merges[literal.var()], |merge| merges[merge.parent.var()]);
                premises.extend(path.flat_map(|merge| merge.clauses));
            }
        }
        premises.sort_unstable();
        premises.dedup();
        for &clause in premises.iter() {
            let literals = clauses.literals(clause);
            if !literals.iter().any(|&literal| trail.is_true(literal)) {
                prover.add_clause(clause, literals.iter().copied().filter(|&literal| trail.is_open(literal)));
            }
        }
    }

    /// Derives the clause of two terms. The result is the same with and without a proof, and so is the whole run.
    fn prove_locally(
        &mut self,
        clauses: &mut Clauses,
        trail: &mut Trail,
        terms: [Lit; 2],
    ) -> OrRefuted<Option<ClauseRef>> {
        if terms.contains(&TRUE) {
            return Ok(None);
        }
        let mut goal: Vec<Lit> = terms.into_iter().filter(|&term| !is_constant(term)).collect();
        goal.dedup();
        if clauses.logs_proof() {
            let assumptions: Vec<Lit> = goal.iter().map(|&literal| !literal).collect();
            assert_eq!(self.prover.solve(&assumptions, u64::MAX), Some(false), "congruent gates imply their merge");
            self.prover.cite_lemma(clauses, self.prover.refutation());
        }
        let clause = clauses.derive(trail, &goal, Kind::Irredundant)?;
        clause.into_iter().for_each(|clause| clauses.watch(clause));
        Ok(clause)
    }
}
