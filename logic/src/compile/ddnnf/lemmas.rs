//! The proof that the formula implies its circuit. Each result has one lemma: "this node holds, unless one of these
//! literals does". Those literals, its context, were false before the work on it began. A failure has no node.
//! Certified compilation goes back to Capelli, Lagniez and Marquis (AAAI 2021), and to Bryant, Nawrocki, Avigad and
//! Heule (SAT 2023).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use certsat_proof_format::{ClauseId, Formula, Lit, StepBatch};

use super::clauses::Clauses;
use super::components::Component;
use super::log::{Log, Walk};
use super::trail::{ClauseRef, DECIDED, Trail};
use crate::compile::{Circuit, Gate};

/// Gets the nodes so far, and the proof steps since the last call, which it may take.
///
/// Node `n` stands for [`literal_for`](Circuit::literal_for)`(n, variables of the formula)`. The steps cite the
/// formula's clauses and then, numbered on from those in the order of the nodes, the clauses that say "a node holds if
/// its children make it true": one for a conjunction, and one for each case of a disjunction. In those, the leaves of
/// hidden variables count as true.
pub type LemmaSink<'a> = &'a mut (dyn FnMut(&Circuit, &mut StepBatch) + Send);

pub(super) struct Lemma {
    id: ClauseId,
    head: Option<Lit>,
    context: Box<[Lit]>,
    /// Whether the context is known to lie in the component's clauses, and so is false wherever the component recurs.
    is_local: AtomicBool,
}

pub(super) type SharedLemma = Arc<Lemma>;

/// The last holder of a lemma deletes it from the proof.
pub(super) fn release(lemma: SharedLemma, log: &mut Log) {
    if let Some(lemma) = Arc::into_inner(lemma) {
        log.delete(lemma.id);
    }
}

impl Lemma {
    pub fn id(&self) -> ClauseId {
        self.id
    }

    /// Estimates the lemma's memory, with the kernel's copy.
    pub fn bytes(&self) -> usize {
        140 + 12 * self.context.len()
    }

    /// Whether the lemma may be cited for `component` now. While learned clauses are ignored, only a local one may.
    /// `is_foreign` is scratch space by variable, all false before and after.
    pub fn fits(&self, component: &Component, clauses: &Clauses, trail: &Trail, is_foreign: &mut [bool]) -> bool {
        if self.is_local.load(Relaxed) {
            return true;
        } else if !self.context.iter().all(|&literal| trail.is_true(!literal)) {
            return false;
        } else if clauses.floor().0 == 0 {
            return true;
        }
        for literal in &self.context {
            is_foreign[literal.variable() as usize] = true;
        }
        let local = component.clauses.iter().flat_map(|&clause| clauses.literals(clause));
        for literal in local {
            is_foreign[literal.variable() as usize] = false;
        }
        let foreign =
            self.context.iter().filter(|literal| std::mem::take(&mut is_foreign[literal.variable() as usize]));
        self.is_local.store(foreign.count() == 0, Relaxed);
        self.is_local.load(Relaxed)
    }
}

pub(super) struct Prover<'a> {
    sink: LemmaSink<'a>,
    variables: u32,
    next_definition: u64,
    walk: Walk,
    literals: Vec<Lit>,
    hints: Vec<ClauseId>,
}

impl<'a> Prover<'a> {
    pub fn new(formula: &Formula, sink: LemmaSink<'a>) -> Prover<'a> {
        let variables = formula.variable_count();
        let next_definition = formula.clause_count() as u64 + 1;
        Prover { sink, variables, next_definition, walk: Walk::new(variables), literals: Vec::new(), hints: Vec::new() }
    }

    /// Has the sink take the steps so far, if they have this size.
    pub fn pass_on(&mut self, circuit: &Circuit, log: &mut Log, least_bytes: usize) {
        log.pass_on(least_bytes, |steps| (self.sink)(circuit, steps));
    }

    /// Proves the lemma of a branch in which propagation falsifies a clause.
    pub fn conflict(&mut self, clauses: &Clauses, trail: &Trail, log: &mut Log, conflict: ClauseRef) -> SharedLemma {
        self.literals.clear();
        self.literals.extend_from_slice(clauses.literals(conflict));
        self.trace_level(clauses, trail, log, &[]);
        self.hints.push(clauses.id(conflict));
        self.conclude(log, None, [])
    }

    /// Proves the lemma of a branch with a part that has no model.
    pub fn failure(&mut self, clauses: &Clauses, trail: &Trail, log: &mut Log, part: SharedLemma) -> SharedLemma {
        self.literals.clear();
        self.trace_level(clauses, trail, log, std::slice::from_ref(&part));
        self.conclude(log, None, [part])
    }

    /// Proves the lemma of a branch that has become the circuit's latest node.
    pub fn conjunction(
        &mut self,
        clauses: &Clauses,
        trail: &Trail,
        log: &mut Log,
        circuit: &Circuit,
        parts: Vec<SharedLemma>,
    ) -> SharedLemma {
        let children = circuit.gate(circuit.root()).children().iter().filter(|&&child| !circuit.is_hidden(child));
        let children = children.map(|&child| circuit.gate(child));
        self.literals.clear();
        self.literals
            .extend(children.filter_map(|gate| if let Gate::Literal(literal) = gate { Some(literal) } else { None }));
        self.trace_level(clauses, trail, log, &parts);
        self.cite_definition();
        self.conclude(log, Some(circuit.literal_for(circuit.root(), self.variables)), parts)
    }

    /// Traces what `parts` and the literals rest on back to the branch's decision and the levels before.
    fn trace_level(&mut self, clauses: &Clauses, trail: &Trail, log: &Log, parts: &[SharedLemma]) {
        let level = trail.level();
        let seeds = parts.iter().map(|part| &*part.context).chain([&*self.literals]);
        self.walk.run(clauses, trail, &[], seeds, |at, reason| at < level || reason == DECIDED);
        self.hints.clear();
        self.hints.extend(log.hints(&self.walk, clauses, trail).chain(parts.iter().map(|part| part.id)));
    }

    /// Resolves the two branches. If both have a node, the circuit's latest is their disjunction.
    pub fn decision(
        &mut self,
        clauses: &Clauses,
        trail: &Trail,
        log: &mut Log,
        circuit: &Circuit,
        on: Lit,
        cases: [SharedLemma; 2],
    ) -> SharedLemma {
        self.walk.run(clauses, trail, &[on], cases.iter().map(|case| &*case.context), |_, _| true);
        self.hints.clear();
        let mut head = cases[0].head.or(cases[1].head);
        if cases.iter().all(|case| case.head.is_some()) {
            head = Some(circuit.literal_for(circuit.root(), self.variables));
            self.cite_definition();
            self.cite_definition();
        }
        self.hints.extend(cases.iter().map(|case| case.id));
        self.conclude(log, head, cases)
    }

    /// Proves the lemma of the decisions on the `open` literals of `clause`, which have become the circuit's latest
    /// nodes. If the top node is false, then so is each literal in turn.
    pub fn decision_list(
        &mut self,
        clauses: &Clauses,
        trail: &Trail,
        log: &mut Log,
        circuit: &Circuit,
        clause: ClauseRef,
        open: &[Lit],
    ) -> SharedLemma {
        self.walk.run(clauses, trail, open, [clauses.literals(clause)], |_, _| true);
        // The hints are gathered from the last to the first, since the list was built from its end.
        self.hints.clear();
        self.hints.push(clauses.id(clause));
        self.cite_definition();
        for _ in 1..open.len() {
            let [holds, fails, first_case, second_case] =
                [0, 1, 2, 3].map(|offset| ClauseId(self.next_definition + offset));
            self.hints.extend([fails, second_case, holds, first_case]);
            self.next_definition += 4;
        }
        self.hints.extend(log.hints(&self.walk, clauses, trail));
        self.hints.reverse();
        self.conclude(log, Some(circuit.literal_for(circuit.root(), self.variables)), [])
    }

    fn cite_definition(&mut self) {
        self.hints.push(ClauseId(self.next_definition));
        self.next_definition += 1;
    }

    fn conclude(
        &mut self,
        log: &mut Log,
        head: Option<Lit>,
        used: impl IntoIterator<Item = SharedLemma>,
    ) -> SharedLemma {
        let id = log.add(head.into_iter().chain(self.walk.ends().iter().copied()), self.hints.iter().copied());
        for lemma in used {
            release(lemma, log);
        }
        Arc::new(Lemma { id, head, context: self.walk.ends().into(), is_local: AtomicBool::new(false) })
    }
}
