//! One search of the solver, with the cardinality constraints as its propagator. That makes all decisions too. It starts
//! at the stations without a channel, and wakes another only once a choice has taken away its channel in the plan so far.
//! So a plan is complete long before all variables have values.

use certsat_engine::Statistics;
use certsat_engine::internal::lock;
use certsat_proof_format::Lit;
use certsat_solver::Answer;
use certsat_solver::propagator::{Decision, Propagator};

use super::ledger::Ledger;
use super::order::Order;
use super::state::State;
use super::trail::Trail;
use crate::channels::{Channel, Channels};
use crate::packing::constraints::{Constraint, ConstraintStore, Kind, Literal};
use crate::packing::network::{Layout, NOWHERE, Network};
use crate::packing::proof::Goal;
use crate::packing::task::Race;

const CONFLICTS_PER_REPORT: u64 = 500;

/// What the lemmas so far cannot refute in this many conflicts is worth new cliques.
pub const QUICK_CONFLICTS: u64 = 100;

#[derive(Clone, Copy)]
pub struct Limits {
    pub conflicts: u64,
    /// At this size of the lemma store, its lemmas go into the shared proof.
    pub lemma_words: usize,
    /// A bid's refutation from more lemmas than this goes there too.
    pub standalone_lemmas: usize,
}

impl Limits {
    /// These are for the prover that lasts from bid to bid.
    pub const LASTING: Limits = Limits { conflicts: u64::MAX, lemma_words: 16 << 20, standalone_lemmas: 5_000 };
    /// These are for the bidder and its neighbours alone.
    pub const LOCAL: Limits = Limits { conflicts: 2_000, lemma_words: usize::MAX, standalone_lemmas: usize::MAX };

    /// The best time to flush is before a long search, whose lemmas about the bidder will not be of use for long.
    fn lemma_words(&self, conflicts: u64) -> usize {
        self.lemma_words / if conflicts == 0 && self.conflicts > QUICK_CONFLICTS { 2 } else { 1 }
    }
}

pub enum Ending {
    Plan(Layout),
    Refutation(Goal),
    /// The lemma store has more words than it may. The search is at the root, and can go on.
    StoreFull,
    Stopped,
}

pub struct Attempt<'a> {
    start: &'a [Channel],
    /// This is assumed false, on the first level.
    absence: Option<Literal>,
    order: Order,
    /// This has the saved phase of each variable.
    phases: Vec<bool>,
    /// For each station's constraint, this has the variable that was last true.
    last_choices: Vec<Option<Literal>>,
    is_awake: Vec<bool>,
    priority: f64,
    conflicts: u64,
    next_report: u64,
}

impl<'a> Attempt<'a> {
    pub fn new(network: &Network, state: &State, start: &'a [Channel], absence: Option<Literal>) -> Attempt<'a> {
        let store = &state.store;
        let variables = store.places.len();
        let mut attempt = Attempt {
            start,
            absence,
            order: Order::new(variables),
            phases: vec![false; variables],
            last_choices: vec![None; store.constraints.len()],
            is_awake: vec![false; start.len()],
            priority: 1e-3,
            conflicts: 0,
            next_report: 0,
        };
        for (index, constraint) in store.live(Kind::Station).chain(store.live(Kind::Clique)) {
            for literal in constraint.members.iter().filter_map(|&member| constraint.on(start[member])) {
                attempt.phases[literal.variable()] = true;
                attempt.last_choices[index] = Some(literal);
            }
        }
        let stations = store.live(Kind::Station).map(|(_, constraint)| constraint.members[0]);
        let waiting = Vec::from_iter(stations.filter(|&station| start[station] == NOWHERE));
        let neighbours = waiting.iter().flat_map(|&station| &network.links[station]).map(|link| link.neighbour);
        attempt.wake(store, waiting.iter().copied());
        attempt.wake(store, neighbours);
        attempt
    }

    /// Queues `stations` behind those that are awake already, and says whether there was any to wake.
    fn wake(&mut self, store: &ConstraintStore, stations: impl Iterator<Item = usize>) -> bool {
        let mut has_woken = false;
        for constraint in stations.filter_map(|station| store.station(station)) {
            if !std::mem::replace(&mut self.is_awake[constraint.members[0]], true) {
                has_woken = true;
                self.priority *= 0.999;
                for variable in constraint.variables.clone() {
                    self.order.wake(variable, self.priority);
                }
            }
        }
        has_woken
    }

    pub fn run(&mut self, state: &mut State, limits: Limits, race: &Race) -> Ending {
        let (State { store, trail, ledger, solver }, absence) = (state, self.absence);
        if ledger.lemmas.words() > limits.lemma_words(self.conflicts) {
            return Ending::StoreFull;
        }
        solver.set_conflict_limit(Some(limits.conflicts.saturating_sub(self.conflicts)));
        let tight = Vec::from_iter(0..store.constraints.len());
        let mut run =
            Run { attempt: self, store, trail, ledger, race, most_words: limits.lemma_words, tight, plan: None };
        let answer = solver.solve_with(&mut run, &Vec::from_iter(absence.map(|absence| (!absence).for_solver())));
        let (plan, is_full) = (run.plan.take(), run.is_full());
        ledger.read_inbox(store);
        match (plan, answer) {
            (Some(plan), _) => Ending::Plan(plan),
            (_, Answer::Unsatisfiable(refutation)) => {
                let lemma = ledger.lemma(refutation.lemma.expect("one assumption does not contradict itself"));
                Ending::Refutation(Goal {
                    lemma,
                    absence: absence.filter(|_| !refutation.failed_assumptions.is_empty()),
                })
            }
            _ if is_full => Ending::StoreFull,
            _ => Ending::Stopped,
        }
    }
}

/// An attempt, with what it borrows for one call of the solver.
struct Run<'a, 'b> {
    attempt: &'b mut Attempt<'a>,
    store: &'b ConstraintStore,
    trail: &'b mut Trail,
    ledger: &'b mut Ledger,
    race: &'b Race,
    most_words: usize,
    /// These constraints may have nothing to spare.
    tight: Vec<usize>,
    plan: Option<Layout>,
}

impl Run<'_, '_> {
    fn is_full(&self) -> bool {
        self.ledger.lemmas.words() > self.most_words
    }

    /// Returns the constraint's false literals, oldest first.
    fn false_literals(&self, constraint: &Constraint) -> Vec<Literal> {
        let mut literals = Vec::from_iter(constraint.literals().filter(|&literal| self.trail.value(literal) < 0));
        literals.sort_unstable_by_key(|&literal| self.trail.position(literal));
        literals
    }

    /// Tells the local search what is ruled out. No decision but the assumption may be made.
    fn report(&self) {
        let mut open = vec![Channels::MAX; self.attempt.start.len()];
        let mut statistics = Statistics::default();
        for &literal in self.trail.literals.iter().filter(|literal| literal.is_negative()) {
            if let Constraint { kind: Kind::Station, members, .. } = self.store.constraint_of(literal) {
                open[members[0]] &= !(1 << self.store.channel_of(literal));
            }
        }
        *lock(&self.race.open_channels) = Some(open);
        statistics.conflicts = self.attempt.conflicts;
        self.race.control.publish(&statistics);
    }

    /// To place a station decides much more than to rule out one of its channels.
    fn decision_for(&self, open: Literal) -> Literal {
        if self.store.constraint_of(open).kind == Kind::Station {
            let saved = self.attempt.last_choices[self.trail.constraint(open)];
            return saved.filter(|&saved| self.trail.value(saved) == 0).unwrap_or(open);
        }
        if self.attempt.phases[open.variable()] { open } else { !open }
    }

    /// Wakes the stations that have lost their channel in the plan so far, and have no other yet.
    fn wake_displaced(&mut self) -> bool {
        let (trail, start) = (&*self.trail, self.attempt.start);
        let unplaced = self.store.live(Kind::Station).filter(|&(index, _)| trail.spare[index] > 0);
        let has_lost = unplaced.filter(|(_, constraint)| {
            constraint.on(start[constraint.members[0]]).is_none_or(|choice| trail.value(choice) < 0)
        });
        self.attempt.wake(self.store, has_lost.map(|(_, constraint)| constraint.members[0]))
    }

    fn layout(&self) -> Layout {
        let mut layout = vec![NOWHERE; self.attempt.start.len()];
        for (_, constraint) in self.store.live(Kind::Station) {
            let (station, taken) =
                (constraint.members[0], constraint.literals().find(|&literal| self.trail.value(literal) > 0));
            layout[station] = taken.map_or(self.attempt.start[station], |literal| self.store.channel_of(literal));
        }
        layout
    }
}

impl Propagator for Run<'_, '_> {
    fn on_assignment(&mut self, literals: &[Lit], _are_fixed: bool) {
        for literal in literals.iter().map(|&literal| Literal::from_solver(literal)) {
            self.trail.assign(literal);
            let index = self.trail.constraint(literal);
            if !literal.is_negative() || self.trail.spare[index] > 0 {
                continue;
            } else if self.store.constraints[index].kind == Kind::Absence {
                self.tight.extend(0..self.store.constraints.len());
            } else {
                self.tight.push(index);
            }
        }
    }

    fn on_new_level(&mut self, _decision: Option<Lit>) {
        self.trail.open_level();
    }

    fn on_backtrack(&mut self, level: u32) {
        let Attempt { phases, last_choices, order, .. } = self.attempt;
        self.tight.clear();
        self.trail.undo(level, |literal| {
            phases[literal.variable()] = !literal.is_negative();
            if !literal.is_negative() {
                last_choices[self.store.places[literal.variable()].0 as usize] = Some(literal);
            }
            order.offer(literal.variable());
        });
    }

    fn propagate(&mut self, implied: &mut Vec<Lit>) {
        while let Some(index) = self.tight.pop() {
            let constraint = &self.store.constraints[index];
            let has_say = constraint.is_live && constraint.kind != Kind::Absence && constraint.slack() >= 0;
            let is_excused = constraint.guard.is_some_and(|guard| self.trail.value(guard) >= 0);
            if self.trail.spare[index] > 0 || !has_say || is_excused {
                continue;
            } else if self.trail.spare[index] < 0 {
                implied.clear();
                return implied.push(self.false_literals(constraint)[constraint.slack() as usize].for_solver());
            }
            implied.extend(
                constraint.literals().filter(|&literal| self.trail.value(literal) == 0).map(Literal::for_solver),
            );
        }
    }

    fn reason(&mut self, literal: Lit, clause: &mut Vec<Lit>) {
        let constraint = self.store.constraint_of(Literal::from_solver(literal));
        let causes = self.false_literals(constraint).into_iter().take(constraint.slack() as usize);
        clause.extend(causes.chain(constraint.guard).map(Literal::for_solver).chain([literal]));
    }

    fn makes_all_decisions(&self) -> bool {
        true
    }

    fn on_conflict(&mut self, variables: &[Lit]) {
        for &variable in variables {
            self.attempt.order.bump(Literal::from_solver(variable).variable());
        }
        self.attempt.order.decay();
        self.attempt.conflicts += 1;
        self.ledger.read_inbox(self.store);
    }

    fn decide(&mut self) -> Decision {
        let Attempt { absence, conflicts, next_report, .. } = self.attempt;
        if self.trail.level() == u32::from(absence.is_some()) && conflicts >= next_report {
            *next_report = *conflicts + CONFLICTS_PER_REPORT;
            self.report();
        }
        loop {
            if let Some(open) = self.attempt.order.next_open(self.trail) {
                return Decision::Literal(self.decision_for(open).for_solver());
            } else if !self.wake_displaced() {
                self.plan = Some(self.layout());
                return Decision::Backtrack(0);
            }
        }
    }

    fn check_model(&mut self, _model: &[Lit]) -> bool {
        self.plan = Some(self.layout());
        true
    }

    fn wants_to_stop(&mut self) -> bool {
        self.plan.is_some() || self.is_full() || self.race.control.is_stopped()
    }
}
