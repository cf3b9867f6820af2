//! The search over stations and cliques, on the main solver. It is incremental (Eén and Sörensson, 2003), and lasts
//! from bid to bid.
//!
//! Late in an auction the kept stations have few plans left, and most of the work for one bid goes into learning that.
//! As they stay packed, what is learned about them stays true, and often refuses the next bidder at once. Only the
//! bidder is an assumption.

mod attempt;
mod cliques;
mod ledger;
mod order;
mod state;
mod trail;

use certsat_engine::{Control, SolverError};
use rustc_hash::FxHashMap;

use super::blockage::Verdict;
use super::constraints::{Constraint, Kind, Literal};
use super::lemmas::{LemmaRef, Source};
use super::proof::{Context, Goal, SharedProofWriter, standalone};
use super::task::{Race, Task};
pub use attempt::Limits;
use attempt::{Attempt, Ending, QUICK_CONFLICTS};
use cliques::Clique;
use state::State;

/// This many times more cliques are tried round a bidder than round a station that is kept.
const BIDDER_EFFORT: u32 = 4;
/// Past either of these the prover starts afresh, so that a simulator can run for ever.
const MAX_VARIABLES: usize = 1 << 19;
const MAX_PROOF_BYTES: u64 = 8 << 30;

#[derive(Default)]
pub struct Prover {
    state: State,
    /// The next question may keep this latest bidder.
    bidder: Option<usize>,
    /// These stations are kept, and their cliques have no constraints yet.
    newcomers: Vec<usize>,
    /// Each clique has the index of its cardinality constraint.
    cliques: FxHashMap<Clique, usize>,
    shared: Option<SharedProofWriter>,
    has_searched: bool,
    is_spent: bool,
}

impl Prover {
    /// Every member needs a channel in its domain.
    pub(super) fn decide(&mut self, task: &Task, limits: Limits, race: &Race) -> Result<Verdict, SolverError> {
        let mut random = fastrand::Rng::with_seed(!task.seed);
        self.set_members(task);
        // The flag stays set if this ends in an error or with the empty clause.
        self.is_spent = true;
        let mut ending = Ending::Stopped;
        if std::mem::replace(&mut self.has_searched, true) {
            ending = self.search(task, Limits { conflicts: QUICK_CONFLICTS, ..limits }, race)?;
        }
        if matches!(ending, Ending::Stopped) && !race.control.is_stopped() {
            self.add_cliques(task, &mut random, &race.control);
            ending = self.search(task, limits, race)?;
        }
        let verdict = match ending {
            Ending::Plan(layout) => Verdict::Feasible(layout),
            Ending::Refutation(goal) if goal.absence.is_none() => return self.certify(task, goal, usize::MAX),
            Ending::Refutation(goal) => self.certify(task, goal, limits.standalone_lemmas)?,
            _ => Verdict::Unknown,
        };
        let bytes = self.shared.as_ref().map_or(0, SharedProofWriter::bytes);
        self.is_spent = task.may_forget && (self.state.store.places.len() > MAX_VARIABLES || bytes > MAX_PROOF_BYTES);
        Ok(verdict)
    }

    /// Admits and dismisses stations until just the members of `task` are present.
    fn set_members(&mut self, task: &Task) {
        let is_member = task.network.membership(task.members);
        let State { store, trail, .. } = &self.state;
        let is_kept = |station: usize| is_member[station] && Some(station) != task.bidder;
        let is_refused = |constraint: &Constraint| constraint.guard.is_some_and(|absence| trail.value(absence) > 0);
        let is_gone = |(_, constraint): (usize, &Constraint)| {
            Some(constraint.members[0]) != self.bidder && !is_kept(constraint.members[0])
        };
        let is_back = |constraint: &Constraint| {
            constraint.kind == Kind::Station && is_refused(constraint) && is_kept(constraint.members[0])
        };
        if self.is_spent || store.live(Kind::Station).any(is_gone) || store.constraints.iter().any(is_back) {
            *self = Prover::default();
        }
        match std::mem::replace(&mut self.bidder, task.bidder) {
            Some(earlier) if is_kept(earlier) => self.keep(earlier),
            Some(earlier) => self.dismiss(earlier),
            None => {}
        }
        for &station in task.members {
            if self.state.store.station(station).is_none() {
                self.state.store.admit(task.network, station, !is_kept(station));
                self.state.catch_up();
                if is_kept(station) {
                    self.keep(station);
                }
            }
        }
        if self.state.store.is_wasteful() {
            self.state.tidy();
        }
    }

    fn keep(&mut self, station: usize) {
        self.newcomers.push(station);
        if let Some(absence) = self.state.store.station(station).and_then(|constraint| constraint.guard) {
            self.state.add_clause(Source::Presence, &[!absence]);
        }
    }

    fn dismiss(&mut self, bidder: usize) {
        for (_, index) in self.cliques.extract_if(|clique, _| clique.members.contains(&bidder)) {
            self.state.store.retire(index);
        }
        self.state.store.dismiss(bidder);
    }

    /// The bidder's cliques come on top of the others, so that they displace none whose lemmas will last.
    fn add_cliques(&mut self, task: &Task, random: &mut fastrand::Rng, control: &Control) {
        let network = task.network;
        let store = &self.state.store;
        let is_kept = |station: usize| Some(station) != task.bidder && store.station(station).is_some();
        let mut known = Vec::from_iter(self.cliques.iter());
        known.sort_unstable_by_key(|&(_, constraint)| constraint);
        let mut lasting = Vec::from_iter(known.into_iter().map(|(clique, _)| clique.clone()));
        let mut passing = Vec::new();
        match task.bidder.map(|bidder| cliques::around(network, bidder, is_kept, BIDDER_EFFORT, random)) {
            Some(Ok(found)) => passing = cliques::choose(network, found),
            Some(Err(overfull)) => return self.add_clique(task, overfull),
            None => {}
        }
        while let Some(station) = self.newcomers.pop_if(|_| !control.is_stopped()) {
            match cliques::around(network, station, is_kept, 1, random) {
                Ok(found) => lasting.extend(found),
                Err(overfull) => return self.add_clique(task, overfull),
            }
        }
        let chosen = cliques::choose(network, lasting);
        for (_, index) in self.cliques.extract_if(|clique, _| !chosen.contains(clique)) {
            self.state.store.retire(index);
        }
        for clique in chosen.into_iter().chain(passing) {
            self.add_clique(task, clique);
        }
    }

    fn add_clique(&mut self, task: &Task, clique: Clique) {
        if self.cliques.contains_key(&clique) {
            return;
        }
        let guard = self.absence().filter(|_| task.bidder.is_some_and(|bidder| clique.members.contains(&bidder)));
        let supports = self.state.store.add_clique(clique.members.clone(), clique.is_spaced, guard);
        let index = self.state.store.constraints.len() - 1;
        self.cliques.insert(clique, index);
        self.state.catch_up();
        for support in supports {
            self.state.add_clause(Source::Support, &support);
        }
        // An overfull clique fails before any of its variables has a value.
        let State { store, ledger, .. } = &mut self.state;
        if store.constraints[index].slack() < 0 {
            let lemma = ledger.lemmas.count(index, &store.constraints[index], |_| false);
            self.state.add(lemma);
        }
    }

    fn absence(&self) -> Option<Literal> {
        self.state.store.station(self.bidder?)?.guard
    }

    fn search(&mut self, task: &Task, limits: Limits, race: &Race) -> Result<Ending, SolverError> {
        let mut attempt = Attempt::new(task.network, &self.state, task.start, self.absence());
        loop {
            match attempt.run(&mut self.state, limits, race) {
                Ending::StoreFull if !race.control.is_stopped() => self.flush_lemmas(task, &race.control)?,
                ending => return Ok(ending),
            }
        }
    }

    fn shared_proof<'a>(
        &'a mut self,
        task: &Task<'a>,
    ) -> Result<(&'a mut SharedProofWriter, Context<'a>), SolverError> {
        let shared = match &mut self.shared {
            Some(shared) => shared,
            none => none.insert(SharedProofWriter::new(task.question, task.network, task.keeps_proof)?),
        };
        Ok((shared, Context { network: task.network, store: &self.state.store, lemmas: &self.state.ledger.lemmas }))
    }

    /// Writes out what the live clauses rest on. The many lemmas that led nowhere are never checked.
    fn flush_lemmas(&mut self, task: &Task, control: &Control) -> Result<(), SolverError> {
        self.state.tidy();
        let mut clauses = Vec::from_iter(self.state.ledger.live.iter().map(|(&id, &lemma)| (id, lemma)));
        clauses.sort_unstable_by_key(|&(id, _)| id);
        let (ids, live): (Vec<_>, Vec<_>) = clauses.into_iter().unzip();
        let (shared, context) = self.shared_proof(task)?;
        shared.write(context, &live, control)?;
        if control.is_stopped() {
            return Ok(());
        }
        self.state.ledger.lemmas = shared.carry_over(context.store, &live)?;
        self.state.ledger.live = ids.into_iter().zip((0..).map(LemmaRef)).collect();
        Ok(())
    }

    fn certify(&mut self, task: &Task, goal: Goal, standalone_lemmas: usize) -> Result<Verdict, SolverError> {
        let context = Context { network: task.network, store: &self.state.store, lemmas: &self.state.ledger.lemmas };
        let cone = context.lemmas.cone([goal.lemma], |_| false);
        let is_written = |&lemma: &LemmaRef| matches!(context.lemmas.get(lemma).0, Source::Written(_));
        if cone.len() <= standalone_lemmas && !cone.iter().any(is_written) {
            return standalone(context, &cone, goal).map(Verdict::Infeasible);
        }
        let (shared, context) = self.shared_proof(task)?;
        shared.refute(context, goal).map(Verdict::Infeasible)
    }
}
