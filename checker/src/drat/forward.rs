//! The forward pass: follow the proof until propagation at the top level ends in a conflict.
//!
//! Every literal that becomes implied gets a unit lemma of its own. Chains then cite one unit instead of a derivation,
//! and the literal outlives the deletion of its reason, which is the operational reading of DRAT.

use certsat_proof_format::Formula;

use super::candidates::Candidates;
use super::justify::{Failure, Justifier};
use super::load::{Event, LoadedProof};
use super::propagator::{Propagator, Slot};
use crate::trace::{Index, Link, Trace};
use crate::variables::Code;
use crate::{CheckError, Options, UnitDeletion};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Checking {
    Nothing,
    UntilFailure,
    /// A lemma that fails is left out.
    PastFailures,
    /// A clause of the formula that makes a RAT step fail is deleted, and takes back what it implied.
    PastInputs,
}

/// What the pass did. The derivations that it found are in the trace.
#[derive(Default)]
pub(super) struct History {
    /// The steps up to the conflict, with the added units among them.
    pub events: Vec<Event>,
    /// The top-level literals in order, each with its unit clause.
    pub units: Vec<(certsat_proof_format::Lit, Index)>,
    pub has_conflict: bool,
    pub first_failure: Option<(Index, Failure)>,
    /// Whether `units` has only those that the proof states.
    pub is_skimmed: bool,
}

struct Pass<'a> {
    trace: &'a mut Trace,
    file: &'a str,
    propagator: Propagator,
    justifier: Justifier,
    history: History,
    /// For the specified reading. By trail position: the proof's own clause that makes the literal true.
    supports: Vec<Index>,
    unit_clauses: Vec<Index>,
}

pub(super) fn run(
    formula: &Formula,
    proof: &mut LoadedProof,
    checking: Checking,
    options: &Options,
) -> Result<History, CheckError> {
    let lemmas = proof.lemma_indices();
    let candidates = (!options.rup_only).then(|| Candidates::up_to(lemmas.end, false, false));
    proof.trace.derivations.clear();
    let mut pass = Pass {
        trace: &mut proof.trace,
        file: &proof.file,
        propagator: Propagator::new(formula, lemmas.end),
        justifier: Justifier::default(),
        history: History::default(),
        supports: Vec::new(),
        unit_clauses: Vec::new(),
    };
    let conflict = (0..lemmas.start).find_map(|clause| pass.add(clause));
    pass.settle(conflict, 0)?;
    let mut events = proof.events.iter().copied();
    while !pass.history.has_conflict
        && let Some(event) = events.next()
    {
        let clause = event.clause();
        if event.is_deletion() {
            pass.history.events.push(event);
            pass.delete(clause, options.unit_deletion)?;
            continue;
        }
        if checking != Checking::Nothing {
            options.progress.advance(1)?;
            let mut outcome = pass.check(clause, candidates.as_ref());
            while checking == Checking::PastInputs
                && let Some(obstacle) = outcome.err().and_then(|failure| pass.input_behind(failure, clause))
            {
                pass.delete(obstacle, UnitDeletion::Specified)?;
                outcome = pass.check(clause, candidates.as_ref());
            }
            if let Err(failure) = outcome {
                pass.history.first_failure.get_or_insert((clause, failure));
                if checking == Checking::PastFailures { continue } else { break }
            }
        }
        pass.history.events.push(event);
        let (start, conflict) = (pass.propagator.settled, pass.add(clause));
        pass.settle(conflict, start)?;
    }
    proof.ends_after_conflict = events.any(|event| !event.is_deletion());
    let propagator = &pass.propagator;
    let unit = |&code: &Code| (propagator.literal(code), propagator.assignment(code).reason);
    pass.history.units = propagator.trail[..propagator.settled].iter().map(unit).collect();
    Ok(pass.history)
}

impl Pass<'_> {
    fn check(&mut self, lemma: Index, candidates: Option<&Candidates>) -> Result<(), Failure> {
        if let Some(pivot) = self.justifier.justify(lemma, self.trace, &mut self.propagator, candidates, None)? {
            self.trace.set_pivot(lemma, pivot);
        }
        self.trace.derive(lemma, self.justifier.links.as_slice().into());
        Ok(())
    }

    /// The live clause of the formula on whose account `lemma` is not RAT, if it is one.
    fn input_behind(&mut self, failure: Failure, lemma: Index) -> Option<Index> {
        let clause = match failure {
            Failure::Candidate(clause) => clause,
            Failure::PivotIsFalse => {
                let pivot = self.propagator.code(self.trace.clause(lemma)[0]);
                self.supports[self.propagator.assignment(pivot).position as usize]
            }
            Failure::NotRup | Failure::Image(_) => return None,
        };
        (clause < self.trace.input_count() && self.propagator.slot(clause).is_some()).then_some(clause)
    }

    /// Returns the clause if it is false.
    fn add(&mut self, clause: Index) -> Option<Slot> {
        let slot = self.propagator.attach(clause, self.trace.clause(clause), false)?;
        if self.propagator.literals_at(slot).len() == 1 {
            self.unit_clauses.push(clause);
        }
        self.assert_clause(slot)
    }

    fn assert_clause(&mut self, slot: Slot) -> Option<Slot> {
        let literals = self.propagator.literals_at(slot);
        let Some(&first) = literals.first().filter(|&&first| self.propagator.value(first) >= 0) else {
            return Some(slot);
        };
        if self.propagator.value(first) == 0 && literals.get(1).is_none_or(|&second| self.propagator.value(second) < 0)
        {
            self.propagator.assign(first, slot);
        } else if literals.len() == 1
            && let Some(support) = self.supports.get_mut(self.propagator.assignment(first).position as usize)
        {
            *support = self.propagator.index_at(slot);
        }
        None
    }

    /// Propagates from trail position `start`, and then derives either the empty clause or the new units.
    fn settle(&mut self, conflict: Option<Slot>, start: usize) -> Result<(), CheckError> {
        if let Some(conflict) = conflict.or_else(|| self.propagator.propagate(start)) {
            self.history.has_conflict = true;
            self.justifier.justify_conflict(conflict, &mut self.propagator);
            return self.add_own_lemma(None, self.justifier.links.as_slice().into()).map(drop);
        }
        while let Some(&code) = self.propagator.trail.get(self.propagator.settled) {
            let slot = self.propagator.assignment(code).reason;
            let (reason, literals) = (self.propagator.index_at(slot), self.propagator.literals_at(slot));
            let units =
                literals.iter().filter(|&&other| other != code).map(|&other| self.propagator.assignment(other).reason);
            let links: Box<[Link]> = units.chain([reason]).map(|clause| Link::new(clause, false)).collect();
            let unit = if links.len() == 1 { reason } else { self.add_own_lemma(Some(code), links)? };
            self.propagator.assignments[(code >> 1) as usize].reason = unit;
            self.propagator.settled += 1;
            self.supports.push(reason);
        }
        Ok(())
    }

    fn add_own_lemma(&mut self, unit: Option<Code>, links: Box<[Link]>) -> Result<Index, CheckError> {
        let literal = unit.map(|code| self.propagator.literal(code));
        let lemma = self.trace.push(literal.as_slice()).ok_or_else(|| Trace::too_large(self.file))?;
        self.trace.derive(lemma, links);
        self.history.events.push(Event::add(lemma));
        Ok(lemma)
    }

    fn delete(&mut self, clause: Index, reading: UnitDeletion) -> Result<(), CheckError> {
        let propagator = &mut self.propagator;
        let supported = propagator.slot(clause).filter(|_| reading == UnitDeletion::Specified).and_then(|slot| {
            let true_literals = propagator.literals_at(slot).iter().filter(|&&code| propagator.value(code) > 0);
            true_literals
                .map(|&code| propagator.assignment(code).position as usize)
                .find(|&position| self.supports[position] == clause)
        });
        propagator.detach(clause);
        propagator.collect_garbage(2);
        let Some(position) = supported else { return Ok(()) };
        // Take back the literal and all after it, and see what the live clauses still imply.
        propagator.undo(position);
        self.supports.truncate(position);
        self.unit_clauses.retain(|&unit| self.propagator.slot(unit).is_some());
        let slots: Vec<Slot> = self.unit_clauses.iter().filter_map(|&unit| self.propagator.slot(unit)).collect();
        let conflict = slots.into_iter().find_map(|slot| self.assert_clause(slot));
        self.settle(conflict, 0)
    }
}
