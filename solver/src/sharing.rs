//! Clause sharing between the threads of a portfolio (Hamadi, Jabbour and Sais, JSAT 2009). Units, equivalences and
//! learned clauses of low glue are sent in rounds and within a budget, as in HordeSat (Balyo, Sanders and Sinz,
//! SAT 2015). The threads, and the checking of what passes between them, are the caller's business.
//!
//! Proof: nothing. A clause is offered under the id that it has, and taken back if it is deleted before it leaves.

use std::ops::Range;
use std::sync::Arc;

use certsat_proof_format::ClauseId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::literal::ExternalLit;
use crate::marks::scramble;

/// A clause of this glue is sent whatever the budget.
const ESSENTIAL_GLUE: u32 = 2;
/// The filter remembers at least this many of the latest clauses.
const REMEMBERED: usize = 1 << 16;

/// An exchange links a solver to the other threads of its portfolio.
pub trait Exchange: Send {
    /// Sends `outgoing`, and returns what has arrived. Each arrival comes with the first of the consecutive ids under
    /// which this solver's proof may cite its clauses, until the next call. The solver calls this at most once for each
    /// value of [`Statistics::rounds`](crate::Statistics::rounds), after the sink has got all steps so far.
    fn exchange_clauses(&mut self, outgoing: SharedClauses) -> Vec<(ClauseId, Arc<SharedClauses>)>;
}

#[derive(Clone, Debug)]
struct Header {
    id: ClauseId,
    glue: u32,
    literals: Range<usize>,
}

/// The leader of a portfolio asks the others to join its search of a backdoor's tree.
#[derive(Clone, Debug)]
pub(crate) struct Invitation {
    pub order: Vec<ExternalLit>,
    pub ticks: u64,
}

/// One thread sends this to the others at the end of a round.
#[derive(Clone, Debug, Default)]
pub struct SharedClauses {
    literals: Vec<ExternalLit>,
    headers: Vec<Header>,
    /// The sender has eliminated these variables, in this order. It is advice, on which no proof depends.
    pub(crate) eliminated: Vec<ExternalLit>,
    pub(crate) invitation: Option<Invitation>,
}

impl SharedClauses {
    /// Returns each clause with its id in the sender's proof. It is live there, and has no private variable.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = (ClauseId, &[ExternalLit])> {
        self.headers.iter().map(|header| (header.id, &self.literals[header.literals.clone()]))
    }

    /// Returns the clause at this position.
    pub fn clause(&self, position: usize) -> Option<&[ExternalLit]> {
        self.headers.get(position).map(|header| &self.literals[header.literals.clone()])
    }

    /// Returns whether there is nothing to tell.
    pub fn is_empty(&self) -> bool {
        self.headers.is_empty() && self.eliminated.is_empty() && self.invitation.is_none()
    }

    pub(crate) fn glues(&self) -> impl Iterator<Item = u32> {
        self.headers.iter().map(|header| header.glue)
    }

    fn push(&mut self, id: ClauseId, glue: u32, literals: impl Iterator<Item = ExternalLit>) {
        let start = self.literals.len();
        self.literals.extend(literals);
        self.headers.push(Header { id, glue, literals: start..self.literals.len() });
    }
}

/// It holds the hashes of the clauses that were sent or received: the latest ones, and those before.
#[derive(Clone, Default)]
pub(crate) struct DuplicateFilter([FxHashSet<u64>; 2]);

impl DuplicateFilter {
    /// Remembers a clause, and returns whether it was neither sent nor received of late.
    pub fn insert(&mut self, literals: &[ExternalLit]) -> bool {
        let DuplicateFilter([latest, older]) = self;
        if latest.len() == REMEMBERED {
            std::mem::swap(latest, older);
            latest.clear();
        }
        let hash = literals.iter().map(|literal| scramble(literal.code().into())).fold(0, u64::wrapping_add);
        !older.contains(&hash) && latest.insert(hash)
    }
}

/// The clause `id` says that a literal which is no longer in use implies `successor`, or else that it is false.
#[derive(Clone, Copy)]
pub(crate) struct Replacement {
    pub successor: Option<ExternalLit>,
    pub id: ClauseId,
}

/// This is one thread's side of the sharing.
#[derive(Clone, Default)]
pub(crate) struct Sharing {
    /// The variables from here on are private: they mean something else to each thread.
    first_private: u32,
    /// No clause of higher glue is offered in this round.
    pub glue_limit: u32,
    pub offers: SharedClauses,
    /// These offers have not been withdrawn.
    standing: FxHashSet<ClauseId>,
    pub filter: DuplicateFilter,
    pub replacements: FxHashMap<ExternalLit, Replacement>,
}

impl Sharing {
    pub fn new(first_private: u32) -> Sharing {
        Sharing { first_private, glue_limit: ESSENTIAL_GLUE, ..Sharing::default() }
    }

    pub fn is_public(&self, literal: ExternalLit) -> bool {
        literal.variable() < self.first_private
    }

    /// Offers a clause for the end of the round, unless its glue is too high or it has a private variable.
    pub fn offer(&mut self, id: ClauseId, glue: u32, literals: impl Iterator<Item = ExternalLit> + Clone) {
        if glue <= self.glue_limit
            && literals.clone().all(|literal| self.is_public(literal))
            && self.standing.insert(id)
        {
            self.offers.push(id, glue, literals);
        }
    }

    /// Takes back a clause that is being deleted, and returns whether it was on offer.
    pub fn withdraw(&mut self, id: ClauseId) -> bool {
        self.standing.remove(&id)
    }

    /// Notes that lemma `id` says that `literal` implies `successor`, or is false. The lemma must stay in the proof.
    pub fn note_replacement(&mut self, literal: ExternalLit, successor: Option<ExternalLit>, id: ClauseId) {
        self.replacements.insert(literal, Replacement { successor, id });
    }

    /// Returns the best offers of this round, within a `budget` of literals. The next round's are held to `glue_limit`.
    pub fn end_round(&mut self, mut budget: usize, glue_limit: u32) -> SharedClauses {
        let SharedClauses { literals, mut headers, eliminated, invitation } = std::mem::take(&mut self.offers);
        let mut chosen = SharedClauses { eliminated, invitation, ..SharedClauses::default() };
        headers.sort_by_key(|header| (header.glue, header.literals.len()));
        for header in headers {
            let clause = &literals[header.literals];
            let fits = header.glue <= ESSENTIAL_GLUE || clause.len() <= budget;
            if self.standing.remove(&header.id) && fits && self.filter.insert(clause) {
                budget = budget.saturating_sub(clause.len());
                chosen.push(header.id, header.glue, clause.iter().copied());
            }
        }
        self.glue_limit = glue_limit.max(ESSENTIAL_GLUE);
        chosen
    }
}
