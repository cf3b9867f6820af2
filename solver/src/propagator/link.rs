//! The search's dealings with a propagator during one call.
//!
//! An implied literal goes on the trail without a reason, as a decision does. Before a conflict is analysed, the same
//! walk is made here, and asks for the reasons that it passes. So analysis itself knows nothing of propagators.

use super::clauses::{self, Parts, Placed};
use super::{AddedClause, Breach, Decision, Deriver, Propagator};
use crate::database::{Database, OrRefuted};
use crate::decide::Decider;
use crate::literal::{ExternalLit, Lit, Var};
use crate::meter::Meter;
use crate::options::Tuning;
use crate::storage::{ClauseRef, Kind, Table};
use crate::trail::Trail;

/// This is what has come of asking the propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Consultation {
    /// The search may go on as it meant to.
    Nothing,
    /// The trail has changed, so propagation comes next.
    Progress,
    /// This clause is false, and ready for analysis.
    Conflict(ClauseRef),
    /// The call must end as unknown.
    Stop,
}

pub(crate) struct Link<'a> {
    propagator: &'a mut dyn Propagator,
    /// Without one, no clause is proved.
    deriver: Option<&'a mut Deriver>,
    /// The propagator has heard of this many levels.
    level: u32,
    has_breached: bool,
    kept_reason_length: usize,
    /// These reasons are not watched, and go as soon as their conflict is analysed.
    passing: Vec<ClauseRef>,
    /// The rest is scratch space.
    external: Vec<ExternalLit>,
    implied: Vec<ExternalLit>,
    internal: Vec<Lit>,
    is_seen: Table<Var, bool>,
    seen: Vec<Var>,
}

/// A step ends early with what the search is to do instead.
type Step<T = ()> = Result<T, OrRefuted<Consultation>>;

const STOP: OrRefuted<Consultation> = Ok(Consultation::Stop);
const PROGRESS: OrRefuted<Consultation> = Ok(Consultation::Progress);

impl<'a> Link<'a> {
    pub fn new(propagator: &'a mut dyn Propagator, deriver: Option<&'a mut Deriver>, tuning: &Tuning) -> Link<'a> {
        let (external, implied, internal, is_seen, seen) = Default::default();
        Link {
            propagator,
            deriver,
            level: 0,
            has_breached: false,
            kept_reason_length: tuning.kept_reason_length as usize,
            passing: Vec::new(),
            external,
            implied,
            internal,
            is_seen,
            seen,
        }
    }

    /// Follows unit propagation. For its `conflict`, it asks for the reasons that analysis will need. Without one, it
    /// tells the propagator how the trail has changed, takes its literals and clauses, and shows it a model.
    pub fn consult(&mut self, mut parts: Parts<'_>, conflict: Option<ClauseRef>) -> OrRefuted<Consultation> {
        self.retire_passing(parts.db);
        self.report_conflict(parts.db, parts.decider);
        let step = match conflict {
            _ if self.has_breached => Err(STOP),
            Some(conflict) => self.follow(&mut parts, Placed::False(conflict)),
            None => self.ask(&mut parts),
        };
        step.err().unwrap_or(Ok(Consultation::Nothing))
    }

    fn ask(&mut self, parts: &mut Parts<'_>) -> Step {
        self.report(parts.db, parts.trail);
        self.take_literals(parts)?;
        self.take_clauses(parts)?;
        if !parts.trail.is_complete() || (parts.trail.level() as usize) < parts.trail.assumptions().len() {
            return Ok(());
        }
        let observed = parts.trail.literals().iter().filter(|literal| parts.db.statuses[literal.var()].is_observed);
        let model = Vec::from_iter(observed.map(|&literal| parts.db.numbering.external(literal)));
        let is_accepted = self.propagator.check_model(&model);
        self.take_clauses(parts)?;
        if is_accepted { Ok(()) } else { Err(self.breach(Breach::RejectionWithoutClause)) }
    }

    /// Comes before each decision, and returns whether the search must start over instead of making it. An assumption
    /// that is false first needs all the reasons behind that.
    pub fn takes_turn(&mut self, mut parts: Parts<'_>) -> OrRefuted<bool> {
        let step = match parts.trail.assumptions().get(parts.trail.level() as usize) {
            Some(&assumption) if parts.trail.is_false(assumption) => self.explain_cone(&mut parts, &[assumption], None),
            Some(_) => Ok(()),
            None => self.decide(parts),
        };
        step.err().transpose().map(|instead| instead.is_some())
    }

    fn decide(&mut self, Parts { db, trail, decider, meter }: Parts<'_>) -> Step {
        match self.propagator.decide() {
            Decision::Literal(literal) => {
                let literal = self.observed(db, literal)?;
                if !trail.is_open(literal) {
                    return Ok(());
                }
                meter.statistics.decisions += 1;
                trail.decide(literal);
            }
            Decision::Backtrack(level) if level < trail.level() => decider.backtrack(trail, level),
            _ => return Ok(()),
        }
        Err(PROGRESS)
    }

    /// Between calls, the propagator has heard only of the root.
    pub fn finish(mut self, db: &mut Database) {
        self.retire_passing(db);
        self.report_backtrack(0);
    }

    /// Their literals have been taken back by now, and no clause has moved.
    fn retire_passing(&mut self, db: &mut Database) {
        while let Some(reason) = self.passing.pop_if(|_| db.empty_clause().is_none()) {
            db.retire(reason);
        }
    }

    fn report_conflict(&mut self, db: &Database, decider: &mut Decider) {
        if let Some(involved) = decider.handed_over.as_mut().filter(|involved| !involved.is_empty()) {
            self.external.clear();
            self.external.extend(involved.drain(..).map(|var| db.numbering.external(var.positive())));
            self.propagator.on_conflict(&self.external);
        }
    }

    fn report_backtrack(&mut self, level: u32) {
        if level < self.level {
            self.level = level;
            self.propagator.on_backtrack(level);
        }
    }

    fn report(&mut self, db: &mut Database, trail: &mut Trail) {
        let (mut position, level) = trail.take_reported();
        self.report_backtrack(level);
        loop {
            let end = if self.level < trail.level() { trail.start_of(self.level + 1) } else { trail.literals().len() };
            self.external.clear();
            for &literal in &trail.literals()[position..end] {
                let status = &mut db.statuses[literal.var()];
                if status.is_observed && !status.is_reported_fixed {
                    status.is_reported_fixed = self.level == 0;
                    self.external.push(db.numbering.external(literal));
                }
            }
            if !self.external.is_empty() {
                self.propagator.on_assignment(&self.external, self.level == 0);
            }
            let Some(decision) = trail.decision_of(self.level + 1) else { return };
            let is_observed = decision != Lit::NONE && db.statuses[decision.var()].is_observed;
            self.propagator.on_new_level(is_observed.then(|| db.numbering.external(decision)));
            (position, self.level) = (end, self.level + 1);
        }
    }

    fn breach(&mut self, breach: Breach) -> OrRefuted<Consultation> {
        self.propagator.on_breach(breach);
        self.has_breached = true;
        STOP
    }

    fn heed_stop(&mut self, meter: &mut Meter) -> Step {
        if self.propagator.wants_to_stop() || meter.should_stop() { Err(STOP) } else { Ok(()) }
    }

    fn observed(&mut self, db: &Database, literal: ExternalLit) -> Step<Lit> {
        let internal = db.numbering.internal(literal).filter(|internal| db.statuses[internal.var()].is_observed);
        internal.ok_or_else(|| self.breach(Breach::Unobserved(literal)))
    }

    /// A literal that is false, or of the root, needs its reason at once.
    fn take_literals(&mut self, parts: &mut Parts<'_>) -> Step {
        self.implied.clear();
        self.propagator.propagate(&mut self.implied);
        parts.meter.tick(1 + self.implied.len() as u64);
        let known = parts.trail.literals().len();
        for index in 0..self.implied.len() {
            let literal = self.observed(parts.db, self.implied[index])?;
            if parts.trail.is_open(literal) && parts.trail.level() > 0 {
                parts.trail.assign(literal, parts.trail.level(), ClauseRef::NONE, Lit::NONE);
            } else if !parts.trail.is_true(literal) {
                self.ask_for_reason(parts, literal)?;
                let (level, placed) = (parts.trail.level(), self.add_clause(parts, true)?);
                if level > 0 {
                    return self.follow(parts, placed);
                }
            }
        }
        if parts.trail.literals().len() > known { Err(PROGRESS) } else { Ok(()) }
    }

    fn take_clauses(&mut self, parts: &mut Parts<'_>) -> Step {
        while let Some(AddedClause { literals, is_forgettable }) = self.propagator.next_clause() {
            self.external = literals;
            self.translate(parts.db)?;
            let placed = self.add_clause(parts, is_forgettable)?;
            self.follow(parts, placed)?;
            self.heed_stop(parts.meter)?;
        }
        if self.propagator.wants_to_stop() { Err(STOP) } else { Ok(()) }
    }

    fn follow(&mut self, parts: &mut Parts<'_>, placed: Placed) -> Step {
        match placed {
            Placed::Idle => Ok(()),
            Placed::Implying => self.heed_stop(parts.meter).and(Err(PROGRESS)),
            Placed::False(conflict) => {
                self.explain_conflict(parts, conflict).and(Err(Ok(Consultation::Conflict(conflict))))
            }
        }
    }

    fn translate(&mut self, db: &Database) -> Step {
        self.internal.clear();
        for index in 0..self.external.len() {
            let literal = self.observed(db, self.external[index])?;
            self.internal.push(literal);
        }
        Ok(())
    }

    /// Leaves the reason in the scratch space, once it is seen to imply `literal`.
    fn ask_for_reason(&mut self, Parts { db, trail, .. }: &mut Parts<'_>, literal: Lit) -> Step {
        let named = db.numbering.external(literal);
        self.external.clear();
        self.propagator.reason(named, &mut self.external);
        self.translate(db)?;
        let end = if trail.is_true(literal) { trail.position_of(literal.var()) } else { u32::MAX };
        let is_cause =
            |other: Lit| trail.is_false(other) && (trail.is_fixed(other) || trail.position_of(other.var()) < end);
        match self.internal.iter().position(|&other| other != literal && !is_cause(other)) {
            _ if !self.internal.contains(&literal) => {
                Err(self.breach(Breach::ReasonLacksLiteral(named, self.external.clone())))
            }
            Some(at) => Err(self.breach(Breach::ReasonIsNotUnit([named, self.external[at]], self.external.clone()))),
            None => Ok(()),
        }
    }

    /// Gives the proof the clause in the scratch space, and the search too unless that is true at the root.
    fn store_clause(&mut self, parts: &mut Parts<'_>, is_forgettable: bool) -> Step<Option<ClauseRef>> {
        let Link { propagator, deriver, external, internal, .. } = self;
        parts.meter.tick(1 + internal.len() as u64);
        if !clauses::normalise(internal) {
            return Ok(None);
        }
        external.clear();
        external.extend(parts.db.numbering.externals(internal));
        let prove =
            |deriver: &mut Deriver| propagator.prove(external, deriver).map(|fact| deriver.hand_over(external, fact));
        let (proved, ticks) = deriver.as_mut().map_or((None, 0), |deriver| deriver.lend(parts.db, prove));
        parts.meter.tick(ticks);
        let id = match proved {
            Some(Some(id)) => id,
            Some(None) => return Err(self.breach(Breach::WrongProof(self.external.clone()))),
            None => parts.db.proof.add_input(external, None),
        };
        let kind = if is_forgettable { Kind::Learned { glue: internal.len() as u32 } } else { Kind::Irredundant };
        clauses::store(parts, id, internal, kind).map_err(Err)
    }

    fn add_clause(&mut self, parts: &mut Parts<'_>, is_forgettable: bool) -> Step<Placed> {
        let before = (parts.trail.level(), parts.trail.literals().len());
        Ok(match self.store_clause(parts, is_forgettable)? {
            Some(clause) => {
                parts.db.clauses.watch(clause);
                clauses::place(parts, clause)
            }
            None if (parts.trail.level(), parts.trail.literals().len()) == before => Placed::Idle,
            None => Placed::Implying,
        })
    }

    /// Analysis stops at the first unique implication point, except on the first level.
    fn explain_conflict(&mut self, parts: &mut Parts<'_>, conflict: ClauseRef) -> Step {
        let literals = parts.db.clauses.literals(conflict).to_vec();
        let level = literals.iter().map(|literal| parts.trail.level_of(literal.var())).max().unwrap_or(0);
        self.explain_cone(parts, &literals, Some(level).filter(|&level| level > 1))
    }

    /// Walks back from the false literals `start`: on one `level` until a single literal is left, or else all the way.
    fn explain_cone(&mut self, parts: &mut Parts<'_>, start: &[Lit], level: Option<u32>) -> Step {
        self.is_seen.resize(parts.trail.variable_count(), false);
        let walked = self.walk_back(parts, start, level);
        self.is_seen.set(self.seen.drain(..), false);
        walked
    }

    fn walk_back(&mut self, parts: &mut Parts<'_>, start: &[Lit], level: Option<u32>) -> Step {
        let (mut position, mut passed) = (parts.trail.literals().len(), 0);
        self.see(start, parts.trail, level);
        while self.seen.len() - passed > usize::from(level.is_some()) {
            let is_seen = |literal: &Lit| self.is_seen[literal.var()];
            position =
                parts.trail.literals()[..position].iter().rposition(is_seen).expect("a seen literal is on the trail");
            let literal = parts.trail.literals()[position];
            passed += 1;
            if parts.trail.decision_of(parts.trail.level_of(literal.var())) == Some(literal) {
                continue;
            } else if parts.trail.reason(literal.var()) == ClauseRef::NONE {
                self.ask_for_reason(parts, literal)?;
                // A reason without causes is a unit, which has taken the search back to the root.
                let reason = self.store_clause(parts, true)?.ok_or(PROGRESS)?;
                if self.internal.len() > self.kept_reason_length {
                    self.passing.push(reason)
                } else {
                    parts.db.clauses.watch(reason)
                }
                parts.trail.give_reason(literal, reason, &parts.db.clauses);
            }
            self.see(parts.trail.antecedents(literal.var(), &parts.db.clauses), parts.trail, level);
        }
        Ok(())
    }

    fn see(&mut self, literals: &[Lit], trail: &Trail, only: Option<u32>) {
        for var in literals.iter().map(|literal| literal.var()) {
            let level = trail.level_of(var);
            if only.map_or(level > 0, |only| level == only) && self.is_seen.insert(var) {
                self.seen.push(var);
            }
        }
    }
}
