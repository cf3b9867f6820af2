//! Finding the hints of a lemma with a witness.
//!
//! What follows from the lemma's negation goes into the shared hints. A clause whose image has a true literal then needs
//! no group, and under a symmetry the image is a live clause, which a hash finds. Only the rest take propagation.

use certsat_proof_format::{Lit, Witness};
use rustc_hash::FxHashMap;

use super::propagator::{NONE, Propagator, Slot};
use crate::kernel::Code;
use crate::lower::{FALSE, TRUE, hash_of_set};
use crate::trace::{Index, Link, Trace};

/// The clauses before the last witness, live or not, by literal and by their set of literals.
#[derive(Default)]
pub(super) struct ClauseIndex {
    occurrences: FxHashMap<Lit, Vec<Index>>,
    /// The newest clause with each hash. Older ones follow in `next`.
    newest: FxHashMap<u32, Index>,
    next: Vec<Index>,
}

impl ClauseIndex {
    pub fn new(trace: &Trace) -> ClauseIndex {
        let mut index = ClauseIndex::default();
        for clause in 0..trace.witnesses.keys().copied().max().unwrap_or(0) {
            let literals = trace.clause(clause);
            literals.iter().for_each(|&literal| index.occurrences.entry(literal).or_default().push(clause));
            let hash = hash_of_set(literals.iter().map(|literal| literal.code()));
            index.next.push(index.newest.insert(hash, clause).unwrap_or(NONE));
        }
        index.occurrences.values_mut().for_each(Vec::dedup);
        index
    }
}

/// The memory for the search.
#[derive(Default)]
pub(super) struct WitnessSearch {
    /// By literal: its image.
    images: Vec<Code>,
    image: Vec<Code>,
    groups: Vec<Link>,
    /// The length of the trail that all groups share.
    shared: usize,
    /// False literals on that part which some group relies on, and by literal whether it is one.
    needed: Vec<Code>,
    is_needed: Vec<bool>,
    seen: Vec<Code>,
    /// Reasons, each with the trail position of its literal in the high half.
    reasons: Vec<u64>,
}

impl WitnessSearch {
    /// The negation of `lemma` has been propagated without a conflict. The error is a clause whose image does not follow.
    pub fn justify(
        &mut self,
        (lemma, witness): (Index, &Witness),
        trace: &Trace,
        index: &ClauseIndex,
        propagator: &mut Propagator,
        links: &mut Vec<Link>,
    ) -> Result<(), Index> {
        let mut moves = Vec::from_iter(witness.true_literals().iter().map(|&literal| (propagator.code(literal), TRUE)));
        moves.extend(witness.pairs().iter().map(|&(from, to)| (propagator.code(from), propagator.code(to))));
        moves.retain(|(from, to)| from != to);
        self.images.extend(self.images.len() as Code..propagator.marks.len() as Code);
        self.is_needed.resize(propagator.marks.len(), false);
        moves
            .iter()
            .for_each(|&(from, to)| (self.images[from as usize], self.images[from as usize ^ 1]) = (to, to ^ 1));
        let own = Vec::from_iter(trace.clause(lemma).iter().map(|&literal| propagator.code(literal)));
        own.iter().for_each(|&code| self.is_needed[code as usize] = true);
        self.shared = propagator.trail.len();
        self.groups.clear();

        let outcome = moves.iter().try_for_each(|&(from, _)| self.add_groups_of(from, lemma, index, propagator));
        let outcome = outcome.and_then(|()| {
            self.set_image(&own);
            self.add_group(lemma, index, propagator)
        });
        links.clear();
        self.append_shared(propagator, links);
        links.extend_from_slice(&self.groups);

        self.needed.drain(..).chain(own).for_each(|code| self.is_needed[code as usize] = false);
        moves
            .iter()
            .for_each(|&(from, _)| (self.images[from as usize], self.images[from as usize ^ 1]) = (from, from ^ 1));
        outcome
    }

    /// For the live clauses whose least moved literal has the variable of `moved`.
    fn add_groups_of(
        &mut self,
        moved: Code,
        lemma: Index,
        index: &ClauseIndex,
        propagator: &mut Propagator,
    ) -> Result<(), Index> {
        for code in [moved, moved ^ 1] {
            if self.images[code as usize] == TRUE {
                continue;
            }
            // A literal that is implied has a unit, which stays even if the proof has deleted it or never had it.
            let unit = propagator.assignment(code);
            if propagator.value(code) > 0
                && (unit.position as usize) < propagator.settled
                && propagator.slot(unit.reason).is_none()
            {
                self.set_image(&[code]);
                self.add_group(unit.reason, index, propagator)?;
            }
            let holders = index.occurrences.get(&propagator.literal(code)).map_or(&[][..], Vec::as_slice);
            for &clause in holders.iter().take_while(|&&clause| clause < lemma) {
                let Some(literals) = propagator.slot(clause).map(|slot| propagator.literals_at(slot)) else { continue };
                if literals.iter().all(|&other| other >= code || self.images[other as usize] == other) {
                    self.set_image(literals);
                    self.add_group(clause, index, propagator)?;
                }
            }
        }
        Ok(())
    }

    fn set_image(&mut self, literals: &[Code]) {
        self.image.clear();
        self.image.extend(literals.iter().map(|&code| self.images[code as usize]).filter(|&code| code != FALSE));
    }

    fn add_group(&mut self, clause: Index, index: &ClauseIndex, propagator: &mut Propagator) -> Result<(), Index> {
        if self.image.contains(&TRUE) {
            return Ok(());
        }
        let true_literals = self.image.iter().copied().filter(|&code| propagator.value(code) > 0);
        if let Some(earliest) = true_literals.min_by_key(|&code| propagator.assignment(code).position) {
            self.need(earliest ^ 1);
            return Ok(());
        }
        self.image.iter().for_each(|&code| propagator.marks[code as usize] = true);
        let is_tautology = self.image.iter().any(|&code| propagator.marks[code as usize ^ 1]);
        let holds = is_tautology || self.refute_image(clause, index, propagator);
        self.image.iter().for_each(|&code| propagator.marks[code as usize] = false);
        if holds { Ok(()) } else { Err(clause) }
    }

    /// The image's literals are marked.
    fn refute_image(&mut self, clause: Index, index: &ClauseIndex, propagator: &mut Propagator) -> bool {
        self.groups.push(Link::new(clause, true));
        let hash = hash_of_set(self.image.iter().map(|&code| propagator.literal(code).code()));
        let older = |&clause: &Index| Some(index.next[clause as usize]).filter(|&next| next != NONE);
        let is_within_image = |slot| propagator.literals_at(slot).iter().all(|&code| propagator.marks[code as usize]);
        let mut alike = std::iter::successors(index.newest.get(&hash).copied(), older);
        if let Some(twin) = alike.find(|&other| propagator.slot(other).is_some_and(is_within_image)) {
            self.groups.push(Link::new(twin, false));
            return true;
        }
        for &code in &self.image {
            if propagator.value(code) == 0 {
                propagator.assign(code ^ 1, NONE);
            }
        }
        let conflict = propagator.propagate(self.shared).inspect(|&conflict| self.append_chain(conflict, propagator));
        propagator.undo(self.shared);
        conflict.is_some()
    }

    /// Appends the group's own reasons in trail order, then `conflict`.
    fn append_chain(&mut self, conflict: Slot, propagator: &mut Propagator) {
        self.reasons.clear();
        let mut marks = std::mem::take(&mut propagator.marks);
        let (mut slot, mut next) = (conflict, 0);
        loop {
            for &code in propagator.literals_at(slot).iter().filter(|&&code| propagator.value(code) < 0) {
                let assignment = propagator.assignment(code);
                if std::mem::replace(&mut marks[code as usize], true) {
                    continue;
                } else if (assignment.position as usize) < self.shared {
                    self.need(code);
                } else {
                    self.reasons.push(u64::from(assignment.position) << 32 | u64::from(assignment.reason));
                }
                self.seen.push(code);
            }
            let Some(&reason) = self.reasons.get(next) else { break };
            (slot, next) = (reason as Slot, next + 1);
        }
        self.seen.drain(..).for_each(|code| marks[code as usize] = false);
        propagator.marks = marks;
        self.reasons.sort_unstable();
        let slots = self.reasons.iter().map(|&reason| reason as Slot).chain([conflict]);
        self.groups.extend(slots.map(|slot| Link::new(propagator.index_at(slot), false)));
    }

    fn need(&mut self, falsified: Code) {
        if !std::mem::replace(&mut self.is_needed[falsified as usize], true) {
            self.needed.push(falsified);
        }
    }

    /// The units, then the reasons in trail order, that make the needed literals false.
    fn append_shared(&mut self, propagator: &Propagator, links: &mut Vec<Link>) {
        self.reasons.clear();
        let mut next = 0;
        while let Some(&code) = self.needed.get(next) {
            next += 1;
            let assignment = propagator.assignment(code);
            if (assignment.position as usize) < propagator.settled {
                links.push(Link::new(assignment.reason, false));
                continue;
            }
            self.reasons.push(u64::from(assignment.position) << 32 | u64::from(assignment.reason));
            let causes = propagator.literals_at(assignment.reason).iter().filter(|&&other| other != code ^ 1);
            causes.for_each(|&cause| self.need(cause));
        }
        self.reasons.sort_unstable();
        links.extend(self.reasons.iter().map(|&reason| Link::new(propagator.index_at(reason as Slot), false)));
    }
}
