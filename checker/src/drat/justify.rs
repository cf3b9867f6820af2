//! Finding the hints of one lemma: by RUP, or else by its witness or by RAT on one of its literals.

use certsat_proof_format::Lit;

use super::candidates::Candidates;
use super::chain::ChainSearch;
use super::propagator::{NONE, Propagator, Slot};
use super::witness::{Question, WitnessSearch};
use crate::trace::{Index, Link, Trace};
use crate::variables::Code;

/// Why a lemma does not follow. The RAT cases are about its first literal.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// It is not RUP, and RAT does not apply.
    NotRup,
    PivotIsFalse,
    Candidate(Index),
    /// The image of this clause under the witness does not follow.
    Image(Index),
}

/// The hints of the latest lemma, with the memory for finding them.
#[derive(Default)]
pub(super) struct Justifier {
    pub links: Vec<Link>,
    /// The literals that the kernel will take as false.
    assumed: Vec<Code>,
    chain: ChainSearch,
    search: WitnessSearch,
}

impl Justifier {
    /// Returns the pivot if the lemma needs RAT. Without `candidates`, only RUP is tried. If it is
    /// known which clauses later steps need, the other clauses get no groups.
    pub fn justify(
        &mut self,
        lemma: Index,
        trace: &Trace,
        propagator: &mut Propagator,
        candidates: Option<&Candidates>,
        is_needed: Option<&dyn Fn(Index) -> bool>,
    ) -> Result<Option<Lit>, Failure> {
        let literals = trace.clause(lemma);
        self.links.clear();
        self.assumed.clear();
        self.assumed.extend(literals.iter().map(|&literal| propagator.code(literal)));
        let outcome = match candidates {
            _ if self.refute_assumed(0, propagator) => Ok(None),
            Some(_) if literals.is_empty() => Err(Failure::NotRup),
            Some(candidates) if let Some(witness) = trace.witnesses.get(&lemma) => {
                let is_needed = is_needed.unwrap_or(&|_| true);
                let question = Question { lemma, pivot: literals[0], witness: Some(witness), is_needed };
                let found =
                    self.search.justify(&question, trace, candidates.for_witnesses(trace), propagator, &mut self.links);
                found.map(|()| None).map_err(Failure::Image)
            }
            Some(candidates) => {
                let mut try_pivot = |pivot: Lit| {
                    let found = match is_needed {
                        Some(is_needed) => {
                            let question = Question { lemma, pivot, witness: None, is_needed };
                            let index = candidates.for_witnesses(trace);
                            let found = self.search.justify(&question, trace, index, propagator, &mut self.links);
                            found.map_err(Failure::Candidate)
                        }
                        None => {
                            let group_heads = candidates.before(lemma, !pivot, trace);
                            self.try_rat(pivot, &group_heads, candidates.may_lack_units, propagator)
                        }
                    };
                    found.map(|()| Some(pivot))
                };
                try_pivot(literals[0])
                    .or_else(|first| literals[1..].iter().find_map(|&pivot| try_pivot(pivot).ok()).ok_or(first))
            }
            None => Err(Failure::NotRup),
        };
        propagator.undo(propagator.settled);
        outcome
    }

    fn try_rat(
        &mut self,
        pivot: Lit,
        candidates: &[Index],
        may_lack_units: bool,
        propagator: &mut Propagator,
    ) -> Result<(), Failure> {
        let (negated, lemma_length, shared) = (propagator.code(!pivot), self.assumed.len(), propagator.trail.len());
        if (propagator.assignment(negated).position as usize) < propagator.settled {
            return Err(Failure::PivotIsFalse);
        }
        self.links.clear();
        for &candidate in candidates {
            let Some(slot) = propagator.slot(candidate) else {
                // Before it was deleted, the clause may have made the pivot false for good.
                if may_lack_units { return Err(Failure::PivotIsFalse) } else { continue }
            };
            self.links.push(Link::new(candidate, true));
            self.assumed.extend(propagator.literals_at(slot).iter().filter(|&&code| code != negated));
            let holds = self.refute_assumed(lemma_length, propagator);
            self.assumed.truncate(lemma_length);
            propagator.undo(shared);
            if !holds {
                return Err(Failure::Candidate(candidate));
            }
        }
        Ok(())
    }

    /// Falsifies `assumed[from..]` on top of the trail. If that ends in a conflict, appends its chain.
    fn refute_assumed(&mut self, from: usize, propagator: &mut Propagator) -> bool {
        for &code in &self.assumed {
            propagator.marks[code as usize] = true;
        }
        let is_tautology = self.assumed.iter().any(|&code| propagator.marks[(code ^ 1) as usize]);
        // The earliest one, so that no other true literal is among its causes.
        let true_literals = self.assumed[from..].iter().filter(|&&code| propagator.value(code) > 0);
        let earliest_true =
            true_literals.map(|&code| propagator.assignment(code)).min_by_key(|assignment| assignment.position);
        let mut refuted = true;
        match earliest_true {
            _ if is_tautology => {}
            Some(unit) if (unit.position as usize) < propagator.settled => {
                self.links.push(Link::new(unit.reason, false))
            }
            Some(implied) => self.chain.append(implied.reason, propagator, &mut self.links),
            None => {
                // A skimmed proof ends with its last units unpropagated.
                let start = if self.assumed.is_empty() { 0 } else { propagator.trail.len() };
                for &code in &self.assumed[from..] {
                    if propagator.value(code) == 0 {
                        propagator.assign(code ^ 1, NONE);
                    }
                }
                match propagator.propagate(start) {
                    Some(conflict) => self.chain.append(conflict, propagator, &mut self.links),
                    None => refuted = false,
                }
            }
        }
        for &code in &self.assumed {
            propagator.marks[code as usize] = false;
        }
        refuted
    }

    /// The chain for the empty clause.
    pub fn justify_conflict(&mut self, conflict: Slot, propagator: &mut Propagator) {
        self.links.clear();
        self.chain.append(conflict, propagator, &mut self.links);
    }
}
