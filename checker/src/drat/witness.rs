//! Finding the hints of a lemma with a witness.
//!
//! What follows from the lemma's negation goes into the shared hints. A clause whose image has a true literal then needs
//! no group, and under a symmetry the image is a live clause, which a hash finds. Only the rest take propagation.

use certsat_proof_format::{Lit, Witness};
use rustc_hash::FxHashMap;

use super::chain::ChainSearch;
use super::propagator::{Assignment, NONE, Propagator, Slot};
use crate::lower::{FALSE, TRUE, hash_of_set};
use crate::trace::{Index, Link, Trace};
use crate::variables::Code;

/// The clauses up to some lemma, live or not, by literal and by their set of literals.
#[derive(Default)]
pub(super) struct ClauseIndex {
    occurrences: FxHashMap<Lit, Vec<Index>>,
    /// The newest clause with each hash. Older ones follow in `next`.
    newest: FxHashMap<u32, Index>,
    next: Vec<Index>,
}

impl ClauseIndex {
    pub fn new(trace: &Trace, end: Index) -> ClauseIndex {
        let mut index = ClauseIndex::default();
        for clause in 0..end {
            let literals = trace.clause(clause);
            for &literal in literals.iter() {
                index.occurrences.entry(literal).or_default().push(clause);
            }
            let hash = hash_of_set(literals.iter().map(|literal| literal.code()));
            index.next.push(index.newest.insert(hash, clause).unwrap_or(NONE));
        }
        index.occurrences.values_mut().for_each(Vec::dedup);
        index
    }
}

/// A step to justify.
pub(super) struct Question<'a> {
    pub lemma: Index,
    pub pivot: Lit,
    /// None for RAT on the pivot, of which the kernel wants to see every group.
    pub witness: Option<&'a Witness>,
    /// Whether later steps need a clause. The others are deleted before this one, unless its own hints cite them.
    pub is_needed: &'a dyn Fn(Index) -> bool,
}

/// The memory for the search.
#[derive(Default)]
pub(super) struct WitnessSearch {
    /// By literal: its image.
    images: Vec<Code>,
    image: Vec<Code>,
    /// The clauses that have to hold under the witness, and by clause whether it is one.
    queue: Vec<Index>,
    is_queued: Vec<bool>,
    groups: Vec<Link>,
    /// The length of the trail that all groups share.
    shared: usize,
    /// False literals on that part which some group relies on, and by literal whether it is one.
    relied_on: Vec<Code>,
    is_relied_on: Vec<bool>,
    /// The clauses that make them false, each after the trail position of its literal.
    shared_reasons: Vec<(u32, Index)>,
    chain: ChainSearch,
}

impl WitnessSearch {
    /// The lemma's negation has been propagated without a conflict. The error is a clause whose image does not follow.
    pub fn justify(
        &mut self,
        question: &Question<'_>,
        trace: &Trace,
        index: &ClauseIndex,
        propagator: &mut Propagator,
        links: &mut Vec<Link>,
    ) -> Result<(), Index> {
        let literals = trace.clause(question.lemma);
        let (made_true, pairs) = question.witness.map_or((std::slice::from_ref(&question.pivot), &[][..]), |witness| {
            (witness.true_literals(), witness.pairs())
        });
        let mut moves = Vec::from_iter(made_true.iter().map(|&literal| (propagator.code(literal), TRUE)));
        moves.extend(pairs.iter().map(|&(from, to)| (propagator.code(from), propagator.code(to))));
        moves.retain(|(from, to)| from != to);
        let codes = Vec::from_iter(literals.iter().map(|&literal| propagator.code(literal)));
        self.images.extend(self.images.len() as Code..propagator.marks.len() as Code);
        self.is_relied_on.resize(propagator.marks.len(), false);
        self.is_queued.resize(trace.len() as usize, false);
        for &(from, to) in moves.iter() {
            self.set_image_of(from, to);
        }
        for &code in codes.iter() {
            self.is_relied_on[code as usize] = true;
        }
        self.shared = propagator.trail.len();

        self.enqueue(question.lemma);
        for code in moves.iter().flat_map(|&(from, _)| [from, from ^ 1]) {
            self.enqueue_holders(code, question, index, propagator);
        }
        let outcome = self.work_off_queue(question, trace, index, propagator);
        self.shared_reasons.sort_unstable();
        links.clear();
        links.extend(self.shared_reasons.drain(..).map(|(_, clause)| Link::new(clause, false)));
        links.append(&mut self.groups);

        for clause in self.queue.drain(..) {
            self.is_queued[clause as usize] = false;
        }
        for code in self.relied_on.drain(..).chain(codes) {
            self.is_relied_on[code as usize] = false;
        }
        for &(from, _) in moves.iter() {
            self.set_image_of(from, from);
        }
        outcome
    }

    fn set_image_of(&mut self, code: Code, image: Code) {
        (self.images[code as usize], self.images[code as usize ^ 1]) = (image, image ^ 1);
    }

    #[inline]
    fn enqueue(&mut self, clause: Index) {
        if !std::mem::replace(&mut self.is_queued[clause as usize], true) {
            self.queue.push(clause);
        }
    }

    fn enqueue_holders(&mut self, code: Code, question: &Question<'_>, index: &ClauseIndex, propagator: &Propagator) {
        if self.images[code as usize] == TRUE {
            return;
        }
        // A literal that is implied has a unit, which stays even if the proof has deleted it or never had it.
        let unit = propagator.assignment(code);
        if propagator.value(code) > 0
            && (unit.position as usize) < propagator.settled
            && (question.is_needed)(unit.reason)
        {
            self.enqueue(unit.reason);
        }
        let holders = index.occurrences.get(&propagator.literal(code)).map_or(&[][..], Vec::as_slice);
        for &clause in holders.iter().take_while(|&&clause| clause < question.lemma) {
            if (question.is_needed)(clause) && propagator.slot(clause).is_some() {
                self.enqueue(clause);
            }
        }
    }

    fn work_off_queue(
        &mut self,
        question: &Question<'_>,
        trace: &Trace,
        index: &ClauseIndex,
        propagator: &mut Propagator,
    ) -> Result<(), Index> {
        let (mut next, mut explained) = (0, 0);
        while let Some(&clause) = self.queue.get(next) {
            next += 1;
            self.image.clear();
            match propagator.slot(clause) {
                Some(slot) => self.image.extend_from_slice(propagator.literals_at(slot)),
                None => self.image.extend(trace.clause(clause).iter().map(|&literal| propagator.code(literal))),
            }
            if clause != question.lemma && self.image.iter().all(|&code| self.images[code as usize] == code) {
                continue;
            }
            for code in &mut self.image {
                *code = self.images[*code as usize];
            }
            self.image.retain(|&code| code != FALSE);
            if self.image.contains(&TRUE) {
                continue;
            }
            let start = self.groups.len();
            self.groups.push(Link::new(clause, true));
            self.add_group(index, propagator).then_some(()).ok_or(clause)?;
            for at in start + 1..self.groups.len() {
                self.enqueue(self.groups[at].clause());
            }
            if self.groups.len() == start + 1 && question.witness.is_some() {
                self.groups.pop();
            }
            while let Some(&code) = self.relied_on.get(explained) {
                explained += 1;
                self.explain(code, propagator);
            }
        }
        Ok(())
    }

    /// Appends the hints that refute the image, if there are such.
    fn add_group(&mut self, index: &ClauseIndex, propagator: &mut Propagator) -> bool {
        let true_literals = self.image.iter().copied().filter(|&code| propagator.value(code) > 0);
        if let Some(earliest) = true_literals.min_by_key(|&code| propagator.assignment(code).position) {
            self.rely_on(earliest ^ 1);
            return true;
        }
        for &code in &self.image {
            propagator.marks[code as usize] = true;
        }
        let is_tautology = self.image.iter().any(|&code| propagator.marks[code as usize ^ 1]);
        let holds = is_tautology || self.refute_image(index, propagator);
        for &code in &self.image {
            propagator.marks[code as usize] = false;
        }
        holds
    }

    /// The image's literals are marked.
    fn refute_image(&mut self, index: &ClauseIndex, propagator: &mut Propagator) -> bool {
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
        let mut chain = std::mem::take(&mut self.chain);
        for &cause in chain.append_from(conflict, self.shared, propagator, &mut self.groups) {
            if (propagator.assignment(cause).position as usize) < self.shared {
                self.rely_on(cause);
            }
        }
        self.chain = chain;
    }

    fn rely_on(&mut self, falsified: Code) {
        if !std::mem::replace(&mut self.is_relied_on[falsified as usize], true) {
            self.relied_on.push(falsified);
        }
    }

    /// Adds the clause that makes a literal false to the shared hints.
    fn explain(&mut self, falsified: Code, propagator: &Propagator) {
        let Assignment { position, mut reason } = propagator.assignment(falsified);
        if position as usize >= propagator.settled {
            let causes = propagator.literals_at(reason).iter().filter(|&&other| other != falsified ^ 1);
            for &cause in causes {
                self.rely_on(cause);
            }
            reason = propagator.index_at(reason);
        }
        self.shared_reasons.push((position, reason));
        self.enqueue(reason);
    }
}
