//! Choosing what to tell the other members of a portfolio: units, equivalences, and learned clauses of low glue.
//!
//! Proof: nothing. A clause is offered under the id that it has, and taken back if it is deleted before it leaves.

use certsat_proof_format::ClauseId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Clauses;
use crate::literal::{ExternalLit, Lit, Var};
use crate::marks::scramble;
use crate::storage::ClauseRef;
use crate::team::Parcel;

/// A clause of this glue is sent whatever the budget.
const ESSENTIAL_GLUE: u32 = 2;
/// The filter remembers at least this many of the latest clauses.
const REMEMBERED: usize = 1 << 16;

#[derive(Clone)]
struct Offer {
    id: ClauseId,
    glue: u32,
    literals: Vec<ExternalLit>,
}

/// What became of a literal that is no longer in use: the clause `id` says that it implies `successor`, or is false.
#[derive(Clone, Copy)]
pub(super) struct Fate {
    pub successor: Option<ExternalLit>,
    pub id: ClauseId,
}

#[derive(Clone, Default)]
pub(super) struct Sharing {
    /// The variables from here on mean something else to each member.
    first_private: u32,
    glue_limit: u32,
    offers: Vec<Offer>,
    /// The offers that are still live.
    standing: FxHashSet<ClauseId>,
    eliminated: Vec<ExternalLit>,
    /// Hashes of the clauses that were sent or received: the latest ones, and those before.
    known: [FxHashSet<u64>; 2],
    pub fates: FxHashMap<ExternalLit, Fate>,
}

impl Sharing {
    /// Whether the clause was neither sent nor received of late. From now on it was.
    pub fn is_news(&mut self, literals: &[ExternalLit]) -> bool {
        if self.known[0].len() == REMEMBERED {
            self.known.swap(0, 1);
            self.known[0].clear();
        }
        let hash = literals.iter().map(|literal| scramble(literal.code().into())).fold(0, u64::wrapping_add);
        !self.known[1].contains(&hash) && self.known[0].insert(hash)
    }
}

impl Clauses {
    /// The first name that the proof has not used.
    pub fn first_unused_name(&self) -> u32 {
        self.numbering.first_unused_name()
    }

    /// From here on, what is worth sharing is kept for [`take_parcel`](Clauses::take_parcel).
    pub fn start_sharing(&mut self) {
        self.reconstruction.seal();
        let (first_private, glue_limit) = (self.first_unused_name(), ESSENTIAL_GLUE);
        self.sharing = Some(Box::new(Sharing { first_private, glue_limit, ..Sharing::default() }));
    }

    /// Offers a clause that the search has found or shortened, if its glue is low enough.
    #[inline]
    pub fn offer(&mut self, clause: ClauseRef) {
        let Some(sharing) = &self.sharing else { return };
        let longest = self.arena.len(clause) as u32 - 1;
        let glue = if self.arena.is_learned(clause) { self.arena.glue(clause).min(longest) } else { longest };
        if glue <= sharing.glue_limit {
            let literals = self.named(self.arena.literals(clause));
            self.offer_named(self.arena.id(clause), glue, literals);
        }
    }

    /// For a clause whose glue has just fallen from `old_glue`.
    #[inline]
    pub fn offer_if_promoted(&mut self, clause: ClauseRef, old_glue: u32) {
        if self.sharing.as_ref().is_some_and(|sharing| old_glue > sharing.glue_limit) {
            self.offer(clause);
        }
    }

    pub(super) fn offer_lemma(&mut self, id: ClauseId, literals: &[Lit]) {
        if self.sharing.is_some() {
            self.offer_named(id, literals.len() as u32 - 1, self.named(literals));
        }
    }

    fn named(&self, literals: &[Lit]) -> Vec<ExternalLit> {
        literals.iter().map(|&literal| self.external(literal)).collect()
    }

    fn offer_named(&mut self, id: ClauseId, glue: u32, literals: Vec<ExternalLit>) {
        if let Some(sharing) = &mut self.sharing
            && literals.iter().all(|literal| literal.variable() < sharing.first_private)
            && sharing.standing.insert(id)
        {
            sharing.offers.push(Offer { id, glue, literals });
        }
    }

    /// For a clause that is being deleted. Returns whether it was on offer.
    #[inline]
    pub(super) fn withdraw(&mut self, id: ClauseId) -> bool {
        self.sharing.as_mut().is_some_and(|sharing| sharing.standing.remove(&id))
    }

    /// Tells the members that follow this one.
    pub fn announce_elimination(&mut self, var: Var) {
        let name = self.external(var.positive());
        self.sharing.iter_mut().for_each(|sharing| sharing.eliminated.push(name));
    }

    /// Notes that lemma `id` says that `literal` implies `successor`, or is false. The lemma must stay in the proof.
    pub(super) fn note_fate(&mut self, literal: Lit, successor: Option<Lit>, id: ClauseId) {
        if let Some(sharing) = &mut self.sharing {
            let successor = successor.map(|successor| self.numbering.external(successor));
            sharing.fates.insert(self.numbering.external(literal), Fate { successor, id });
        }
    }

    /// The best offers of this round, within a `budget` of literals. The next round's are held to `glue_limit`.
    pub fn take_parcel(&mut self, mut budget: usize, glue_limit: u32) -> Parcel {
        let Some(sharing) = &mut self.sharing else { return Parcel::default() };
        let mut parcel = Parcel::default();
        parcel.eliminated = std::mem::take(&mut sharing.eliminated);
        let mut offers = std::mem::take(&mut sharing.offers);
        offers.sort_by_key(|offer| (offer.glue, offer.literals.len()));
        for Offer { id, glue, literals } in offers {
            if sharing.standing.remove(&id)
                && (glue <= ESSENTIAL_GLUE || literals.len() <= budget)
                && sharing.is_news(&literals)
            {
                budget = budget.saturating_sub(literals.len());
                parcel.push(id, glue, &literals);
            }
        }
        sharing.glue_limit = glue_limit.max(ESSENTIAL_GLUE);
        parcel
    }
}
