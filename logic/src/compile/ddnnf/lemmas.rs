//! The proof that the formula implies its circuit. Each result has one lemma: "this node holds, unless one of these
//! literals does". Those literals, its context, were false before the work on it began. A failure has no node.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, StepBatch};

use super::LemmaSink;
use super::components::Component;
use super::search::{ClauseRef, DECIDED, Search};
use crate::compile::{Circuit, Gate};

/// Above the formula's clauses and those that define the nodes.
const FIRST_LEMMA: ClauseId = ClauseId(1 << 40);

pub(super) struct Log {
    pub batch: StepBatch,
    pub next_id: ClauseId,
    is_on: bool,
    /// The unit lemma of each literal of the root level, by its position.
    root_units: Vec<ClauseId>,
}

impl Log {
    pub fn new(is_on: bool) -> Log {
        Log { batch: StepBatch::default(), next_id: FIRST_LEMMA, is_on, root_units: Vec::new() }
    }

    fn add(&mut self, literals: impl IntoIterator<Item = Lit>, hints: impl IntoIterator<Item = ClauseId>) -> ClauseId {
        let id = self.next_id;
        self.next_id.0 += 1;
        if self.is_on {
            self.batch.add(id, literals, hints.into_iter().map(Hint::propagate));
        }
        id
    }

    pub fn delete(&mut self, id: ClauseId) {
        if self.is_on {
            self.batch.delete(id, []);
        }
    }
}

pub(super) struct Lemma {
    pub id: ClauseId,
    pub head: Option<Lit>,
    context: Box<[Lit]>,
    /// Whether its context is known to lie in its component's own clauses, and so is false wherever that recurs.
    is_local: AtomicBool,
}

pub(super) type SharedLemma = Arc<Lemma>;

/// The last holder of a lemma deletes it from the proof.
pub(super) fn release(lemma: SharedLemma, search: &mut Search) {
    Arc::into_inner(lemma).into_iter().for_each(|lemma| search.log.delete(lemma.id));
}

impl Lemma {
    /// With the kernel's copy.
    pub fn bytes(&self) -> usize {
        140 + 12 * self.context.len()
    }

    /// Whether it may be cited for `component` now. While learned clauses are ignored, only a local one may.
    pub fn fits(&self, component: &Component, search: &mut Search) -> bool {
        if self.is_local.load(Relaxed) {
            return true;
        } else if !self.context.iter().all(|&literal| search.is_true(!literal)) {
            return false;
        } else if search.floor.0 == 0 {
            return true;
        }
        let mut is_foreign = std::mem::take(&mut search.learning.is_marked);
        self.context.iter().for_each(|literal| is_foreign[literal.variable() as usize] = true);
        let own = component.clauses.iter().flat_map(|&clause| search.literals(clause));
        own.for_each(|literal| is_foreign[literal.variable() as usize] = false);
        let foreign =
            self.context.iter().filter(|literal| std::mem::take(&mut is_foreign[literal.variable() as usize]));
        self.is_local.store(foreign.count() == 0, Relaxed);
        search.learning.is_marked = is_foreign;
        self.is_local.load(Relaxed)
    }
}

/// A walk from some assigned variables back through their reasons.
#[derive(Default)]
struct Walk {
    /// The false literals at which it stopped.
    ends: Vec<Lit>,
    /// The trail positions of the literals whose reasons it passed, in rising order.
    passed: Vec<u32>,
    met: Vec<u32>,
}

impl Walk {
    fn meet(&mut self, literals: &[Lit], is_marked: &mut [bool]) {
        let variables = literals.iter().map(|literal| literal.variable());
        self.met.extend(variables.filter(|&own| !std::mem::replace(&mut is_marked[own as usize], true)));
    }

    /// `is_end` judges a variable above the root. Those of `known` are passed over.
    fn run<'a>(
        &mut self,
        search: &mut Search,
        known: &[Lit],
        seeds: impl IntoIterator<Item = &'a [Lit]>,
        conflict: Option<ClauseRef>,
        is_end: impl Fn(u32, ClauseRef) -> bool,
    ) {
        let mut is_marked = std::mem::take(&mut search.learning.is_marked);
        self.ends.clear();
        self.passed.clear();
        self.meet(known, &mut is_marked);
        let mut next = self.met.len();
        seeds.into_iter().for_each(|literals| self.meet(literals, &mut is_marked));
        conflict.into_iter().for_each(|clause| self.meet(search.literals(clause), &mut is_marked));
        while let Some(&variable) = self.met.get(next) {
            next += 1;
            let own = search.assigned[variable as usize];
            if own.level == 0 {
                self.passed.push(own.position);
            } else if is_end(own.level, own.reason) {
                self.ends.push(!search.trail[own.position as usize]);
            } else {
                self.passed.push(own.position);
                self.meet(search.literals(own.reason), &mut is_marked);
            }
        }
        self.met.drain(..).for_each(|variable| is_marked[variable as usize] = false);
        search.learning.is_marked = is_marked;
        self.passed.sort_unstable();
    }

    fn hints<'a>(&'a self, search: &'a Search) -> impl Iterator<Item = ClauseId> + 'a {
        self.passed.iter().map(|&position| match search.log.root_units.get(position as usize) {
            Some(&unit) => unit,
            None => {
                let reason = search.assigned[search.trail[position as usize].variable() as usize].reason;
                search.headers[reason as usize].id
            }
        })
    }
}

impl Search {
    pub fn prove_root_units(&mut self) {
        let mut walk = Walk::default();
        for position in (0..self.trail.len()).take(if self.log.is_on { usize::MAX } else { 0 }) {
            let literal = self.trail[position];
            let unit = self.prove(&mut walk, &[literal], self.assigned[literal.variable() as usize].reason);
            self.log.root_units.push(unit);
        }
    }

    pub fn prove_learned(&mut self, literals: &[Lit], conflict: ClauseRef) -> ClauseId {
        if self.log.is_on { self.prove(&mut Walk::default(), literals, conflict) } else { self.log.add([], []) }
    }

    fn prove(&mut self, walk: &mut Walk, literals: &[Lit], conflict: ClauseRef) -> ClauseId {
        walk.run(self, literals, [], Some(conflict), |_, _| false);
        let hints: Vec<ClauseId> = walk.hints(self).chain([self.headers[conflict as usize].id]).collect();
        self.log.add(literals.iter().copied(), hints)
    }
}

pub(super) struct Prover<'a> {
    pub sink: LemmaSink<'a>,
    variables: u32,
    next_definition: u64,
    walk: Walk,
    literals: Vec<Lit>,
    hints: Vec<ClauseId>,
}

impl<'a> Prover<'a> {
    pub fn new(formula: &Formula, sink: LemmaSink<'a>) -> Prover<'a> {
        let (variables, next_definition) = (formula.variable_count(), formula.clause_count() as u64 + 1);
        Prover { sink, variables, next_definition, walk: Walk::default(), literals: Vec::new(), hints: Vec::new() }
    }

    /// For a branch in which propagation falsifies a clause.
    pub fn conflict(&mut self, search: &mut Search, conflict: ClauseRef) -> SharedLemma {
        self.literals.clear();
        self.close_level(search, None, Vec::new(), Some(conflict))
    }

    /// For a branch with a part that has no model.
    pub fn failure(&mut self, search: &mut Search, part: SharedLemma) -> SharedLemma {
        self.literals.clear();
        self.close_level(search, None, vec![part], None)
    }

    /// For a branch that has become the circuit's latest node.
    pub fn conjunction(&mut self, search: &mut Search, circuit: &Circuit, parts: Vec<SharedLemma>) -> SharedLemma {
        let children = circuit.gate(circuit.root()).children().iter().map(|&child| circuit.gate(child));
        self.literals.clear();
        self.literals.extend(children.filter_map(|gate| if let Gate::Literal(own) = gate { Some(own) } else { None }));
        self.close_level(search, Some(circuit.literal_for(circuit.root(), self.variables)), parts, None)
    }

    /// Traces what a branch rests on back to its decision and the levels before.
    fn close_level(
        &mut self,
        search: &mut Search,
        head: Option<Lit>,
        parts: Vec<SharedLemma>,
        conflict: Option<ClauseRef>,
    ) -> SharedLemma {
        let (level, seeds) = (search.level(), parts.iter().map(|part| &*part.context).chain([&*self.literals]));
        self.walk.run(search, &[], seeds, conflict, |own, reason| own < level || reason == DECIDED);
        self.hints.clear();
        self.hints.extend(self.walk.hints(search).chain(parts.iter().map(|part| part.id)));
        self.hints.extend(conflict.map(|clause| search.headers[clause as usize].id));
        if head.is_some() {
            self.cite_definition();
        }
        self.conclude(search, head, parts)
    }

    /// Resolves the two branches. If both have a node, the circuit's latest is their disjunction.
    pub fn decision(
        &mut self,
        search: &mut Search,
        circuit: &Circuit,
        on: Lit,
        cases: [SharedLemma; 2],
    ) -> SharedLemma {
        self.walk.run(search, &[on], cases.iter().map(|case| &*case.context), None, |_, _| true);
        self.hints.clear();
        let mut head = cases[0].head.or(cases[1].head);
        if cases.iter().all(|case| case.head.is_some()) {
            head = Some(circuit.literal_for(circuit.root(), self.variables));
            (0..2).for_each(|_| self.cite_definition());
        }
        self.hints.extend(cases.iter().map(|case| case.id));
        self.conclude(search, head, cases)
    }

    fn cite_definition(&mut self) {
        self.hints.push(ClauseId(self.next_definition));
        self.next_definition += 1;
    }

    fn conclude(
        &mut self,
        search: &mut Search,
        head: Option<Lit>,
        used: impl IntoIterator<Item = SharedLemma>,
    ) -> SharedLemma {
        let id = search.log.add(head.into_iter().chain(self.walk.ends.iter().copied()), self.hints.iter().copied());
        used.into_iter().for_each(|lemma| release(lemma, search));
        Arc::new(Lemma { id, head, context: self.walk.ends.as_slice().into(), is_local: AtomicBool::new(false) })
    }
}
