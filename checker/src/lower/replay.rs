//! Follows the hints of a step under its witness, finds the groups that it leaves out, and keeps what was needed.

use std::ops::Range;

use certsat_proof_format::{ClauseId, Hint, Lit};

use super::LoweringError;
use super::clauses::{Clauses, Head, Slot};
use crate::steps::Fault;
use crate::variables::{Code, Variables};

/// As images, the two constants are each other's negation, like literals.
pub(crate) const TRUE: Code = Code::MAX;
pub(crate) const FALSE: Code = TRUE ^ 1;

/// A clause that the witness touches.
pub(super) struct Group {
    pub clause: Slot,
    /// In [`Replay::links`]; none if the witness satisfies the clause.
    pub links: Option<Range<usize>>,
}

/// The outcome of the latest step, with the memory for finding it.
#[derive(Default)]
pub(super) struct Replay {
    /// Whether `shared` alone refutes the lemma's negation, so that the witness is not needed.
    pub is_rup: bool,
    /// The hints that all groups share, each with the literal that it makes true.
    pub shared: Vec<(Slot, Code)>,
    pub groups: Vec<Group>,
    pub links: Vec<(Slot, Code)>,
    /// The literals that the witness moves, one for each variable.
    pub moved: Vec<Code>,
    /// By literal: its image.
    pub images: Vec<Code>,
    is_false: Vec<bool>,
    falsified: Vec<Code>,
    image: Vec<Code>,
    holders: Vec<Slot>,
    /// By slot; all false between steps.
    has_group: Vec<bool>,
}

impl Replay {
    /// After a [reset](Self::reset). `lemma` is the latest of `clauses`, and is no tautology. `witness` pairs literals with their images.
    pub fn run(
        &mut self,
        lemma: Slot,
        witness: impl Iterator<Item = (Code, Code)>,
        hints: &[Hint],
        clauses: &mut Clauses,
        variables: &Variables,
    ) -> Result<(), LoweringError> {
        for (from, to) in witness.filter(|(from, to)| from != to) {
            (self.images[from as usize], self.images[from as usize ^ 1]) = (to, to ^ 1);
            self.moved.push(from);
        }
        for &code in clauses.codes(lemma).iter() {
            self.falsify(code);
        }
        let (shared, groups) = hints.split_at(hints.iter().position(|hint| hint.is_candidate()).unwrap_or(hints.len()));
        self.is_rup = self.follow(shared, clauses, variables)?;
        std::mem::swap(&mut self.shared, &mut self.links);
        if self.is_rup {
            return Ok(());
        } else if clauses.codes(lemma).is_empty() {
            return Err(Fault::NoContradiction.into());
        }
        for group in groups.chunk_by(|_, next| !next.is_candidate()) {
            let id = group[0].clause();
            let itself = (id == clauses.head(lemma).source).then_some(lemma);
            let clause = itself.or_else(|| clauses.find(id)).ok_or(Fault::NotLive(id))?;
            let is_touched = clauses.codes(clause).iter().any(|&code| self.images[code as usize] != code);
            if clause == lemma || is_touched && clauses.head(clause).target != Head::LEFT_OUT {
                self.add_group(clause, Some(&group[1..]), lemma, clauses, variables)?;
            }
        }
        let mut holders = std::mem::take(&mut self.holders);
        holders.clear();
        for &code in &self.moved {
            clauses.list_holders(code, lemma, &mut holders);
        }
        for &clause in holders.iter().chain([&lemma]) {
            self.add_group(clause, None, lemma, clauses, variables)?;
        }
        self.holders = holders;
        Ok(())
    }

    /// The hints that were needed, in the one form that lsr-check takes: a group for each clause that the witness
    /// changes without satisfying it, by rising id, and no hint that is satisfied.
    pub fn hints(&self, clauses: &Clauses) -> Vec<Hint> {
        let hint = |&(slot, _): &(Slot, Code)| Hint::propagate(clauses.head(slot).source);
        let mut hints = Vec::from_iter(self.shared.iter().map(hint));
        let open = |group: &Group| Some((clauses.head(group.clause).source, group.links.clone()?));
        let mut groups: Vec<(ClauseId, Range<usize>)> = self.groups.iter().filter_map(open).collect();
        groups.sort_unstable_by_key(|(id, _)| *id);
        for (id, links) in groups.into_iter().filter(|_| !self.is_rup) {
            hints.push(Hint::candidate(id));
            hints.extend(self.links[links].iter().map(hint));
        }
        hints
    }

    /// Forgets the previous step, and makes room for the next.
    pub fn reset(&mut self, code_count: usize, lemma: Slot) {
        self.undo(0);
        for code in self.moved.drain(..) {
            (self.images[code as usize], self.images[code as usize ^ 1]) = (code, code ^ 1);
        }
        for group in self.groups.drain(..) {
            self.has_group[group.clause as usize] = false;
        }
        self.has_group.resize(self.has_group.len().max(lemma as usize + 1), false);
        self.images.extend(self.images.len() as Code..code_count as Code);
        self.is_false.resize(code_count, false);
        self.shared.clear();
        self.links.clear();
    }

    fn add_group(
        &mut self,
        clause: Slot,
        hints: Option<&[Hint]>,
        lemma: Slot,
        clauses: &mut Clauses,
        variables: &Variables,
    ) -> Result<(), LoweringError> {
        if self.is_rup || self.has_group[clause as usize] {
            return Ok(());
        }
        self.image.clear();
        self.image.extend(clauses.codes(clause).iter().map(|&code| self.images[code as usize]));
        self.image.retain(|&code| code != FALSE);
        let first_link = self.links.len();
        let is_satisfied = self.image.contains(&TRUE);
        if !is_satisfied && let Err(cause) = self.refute_image(hints, lemma, clauses, variables) {
            let named = |codes: &[Code]| codes.iter().map(|&code| variables.literal(code)).collect::<Vec<Lit>>();
            let (literals, image) = (named(clauses.codes(clause)), named(&self.image));
            return Err(LoweringError::Image { clause: clauses.head(clause).source, literals, image, cause });
        }
        self.has_group[clause as usize] = true;
        self.groups.push(Group { clause, links: (!is_satisfied).then_some(first_link..self.links.len()) });
        Ok(())
    }

    fn refute_image(
        &mut self,
        hints: Option<&[Hint]>,
        lemma: Slot,
        clauses: &mut Clauses,
        variables: &Variables,
    ) -> Result<(), Option<Fault>> {
        let (shared_length, first_link) = (self.falsified.len(), self.links.len());
        for index in 0..self.image.len() {
            if self.is_false[self.image[index] as usize ^ 1] {
                self.undo(shared_length);
                return Ok(());
            }
            self.falsify(self.image[index]);
        }
        // An image that is false already adds nothing to the lemma's negation.
        self.is_rup = self.falsified.len() == shared_length;
        if !self.follow(hints.unwrap_or_default(), clauses, variables)? {
            let is_false = |codes: &[Code]| codes.iter().all(|&code| self.is_false[code as usize]);
            let twin = clauses.find_like(&self.image, lemma, is_false);
            self.links.push((twin.ok_or(hints.map(|_| Fault::NoContradiction))?, FALSE));
        }
        if self.is_rup {
            self.shared.extend_from_slice(&self.links[first_link..]);
        }
        self.undo(shared_length);
        Ok(())
    }

    /// Appends the hints that have an effect to `links`, and says whether they end in a conflict.
    fn follow(&mut self, hints: &[Hint], clauses: &Clauses, variables: &Variables) -> Result<bool, Fault> {
        for hint in hints.iter().map(|hint| hint.clause()) {
            let slot = clauses.find(hint).ok_or(Fault::NotLive(hint))?;
            let mut open = clauses.codes(slot).iter().copied().filter(|&code| !self.is_false[code as usize]);
            match (open.next(), open.next()) {
                (None, _) => {
                    self.links.push((slot, FALSE));
                    return Ok(true);
                }
                (Some(unit), None) if self.is_false[unit as usize ^ 1] => {}
                (Some(unit), None) => {
                    self.links.push((slot, unit));
                    self.falsify(unit ^ 1);
                }
                _ => {
                    let value = |code: Code| {
                        [false, true].into_iter().find(|&value| self.is_false[code as usize ^ usize::from(value)])
                    };
                    let literals = clauses.codes(slot).iter().map(|&code| (variables.literal(code), value(code)));
                    return Err(Fault::NotUnit { hint, literals: literals.collect() });
                }
            }
        }
        Ok(false)
    }

    #[inline]
    fn falsify(&mut self, code: Code) {
        if !std::mem::replace(&mut self.is_false[code as usize], true) {
            self.falsified.push(code);
        }
    }

    #[inline]
    fn undo(&mut self, length: usize) {
        for code in self.falsified.drain(length..) {
            self.is_false[code as usize] = false;
        }
    }
}
