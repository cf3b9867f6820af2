//! A step without a witness, which usually needs nothing but new ids and names.

use certsat_proof_format::{ClauseId, Hint};

use super::LoweringError;
use super::clauses::{Clauses, Head, Slot};
use super::target::Target;
use super::usage::{MANY, Usages};
use crate::variables::Code;

pub(super) struct PlainStep<'a> {
    /// The lemma, and by literal whether it is in it.
    pub codes: &'a [Code],
    pub is_held: &'a [bool],
    pub clauses: &'a Clauses,
    pub usages: &'a mut Usages,
    pub target: &'a mut Target,
    /// Room for the hints under their new ids.
    pub hints: &'a mut Vec<Hint>,
}

impl PlainStep<'_> {
    /// Adds the lemma with its own hints, if every checker that matters will take it so.
    pub fn hand_on(&mut self, hints: &[Hint]) -> Result<Option<ClauseId>, LoweringError> {
        let (mut has_groups, mut skips_group) = (false, false);
        self.hints.clear();
        for hint in hints {
            let Some(slot) = self.clauses.find(hint.clause()) else { return Ok(None) };
            let id = self.clauses.head(slot).target;
            has_groups |= hint.is_candidate();
            skips_group = if hint.is_candidate() { id == Head::LEFT_OUT } else { skips_group };
            if !skips_group && id != Head::LEFT_OUT {
                self.hints.push(if hint.is_candidate() { Hint::candidate(id) } else { Hint::propagate(id) });
            }
        }
        // Without groups, a step can be RAT only if no clause holds the negated pivot.
        let may_be_rat = |usages: &mut Usages, pivot: Code| has_groups || usages.of(pivot ^ 1).live == 0;
        match self.codes.first() {
            Some(&pivot) if self.target.is_portable && may_be_rat(self.usages, pivot) => {
                self.hand_on_blocked(pivot, hints)
            }
            None if has_groups => Ok(None),
            _ => Ok(Some(self.target.add_named(self.codes, self.hints))),
        }
    }

    fn hand_on_blocked(&mut self, pivot: Code, hints: &[Hint]) -> Result<Option<ClauseId>, LoweringError> {
        let (usage, negation) = (*self.usages.of(pivot), *self.usages.of(pivot ^ 1));
        if hints.is_empty() && usage.live == 0 && negation.shown > 0 {
            // A variable that is defined anew needs a new name.
            let name = self.target.fresh()?;
            self.target.set_name(pivot, name);
            self.usages.rename(pivot);
        }
        let is_blocked = |slot: Slot| {
            let codes = self.clauses.codes(slot);
            codes.contains(&(pivot ^ 1))
                && codes.iter().any(|&code| code != pivot ^ 1 && self.is_held[code as usize ^ 1])
        };
        if !hints.iter().all(|hint| hint.is_candidate() && self.clauses.find(hint.clause()).is_some_and(is_blocked)) {
            return Ok(None);
        }
        self.hints.sort_unstable_by_key(|hint| hint.clause());
        self.hints.dedup();
        if self.usages.of(pivot ^ 1).shown as usize != self.hints.len() || !self.hints.is_empty() && usage.shown > 0 {
            return Ok(None);
        }
        if let Some(first) = hints.first().and_then(|hint| self.clauses.find(hint.clause()))
            && !self.hints.is_empty()
            && !self.codes[1..].iter().all(|&code| self.usages.of(code).is_given)
        {
            let (id, codes) = (self.clauses.head(first).target, self.clauses.codes(first));
            if id == Head::LEFT_OUT {
                return Ok(None);
            }
            let [lemma, candidate] =
                [self.codes, codes].map(|codes| Vec::from_iter(codes.iter().map(|&code| self.target.name(code))));
            self.hints.push(self.target.prime(&lemma, (id, &candidate))?);
            for &code in self.codes[1..].iter().chain(codes) {
                self.usages.of(code).shown = MANY;
            }
        }
        let id = self.target.add_named(self.codes, self.hints);
        self.target.remove_scaffold();
        Ok(Some(id))
    }
}
