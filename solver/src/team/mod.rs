//! What a solver needs to be one of a portfolio. The threads, and the checking of what passes between them, are the
//! caller's business: a member only hands a [`Parcel`] to its [`Exchange`] once in each round, and takes what comes back.

mod role;

use std::sync::Arc;

use certsat_proof_format::ClauseId;

use crate::literal::ExternalLit;
pub(crate) use role::{Role, Start};

#[derive(Clone, Copy, Debug)]
struct Label {
    id: ClauseId,
    glue: u32,
    start: usize,
    end: usize,
}

/// What one member tells the others at the end of a round.
#[derive(Clone, Debug, Default)]
pub struct Parcel {
    literals: Vec<ExternalLit>,
    labels: Vec<Label>,
    /// The variables that the sender has eliminated, in order. It is advice, on which no proof depends.
    pub(crate) eliminated: Vec<ExternalLit>,
}

impl Parcel {
    /// Each clause, with its id in the sender's proof. It is live there, and has none of the sender's own variables.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = (ClauseId, &[ExternalLit])> {
        self.labels.iter().map(|label| (label.id, &self.literals[label.start..label.end]))
    }

    /// The clause at this position.
    pub fn clause(&self, position: usize) -> Option<&[ExternalLit]> {
        self.labels.get(position).map(|label| &self.literals[label.start..label.end])
    }

    pub(crate) fn glues(&self) -> impl Iterator<Item = u32> {
        self.labels.iter().map(|label| label.glue)
    }

    pub(crate) fn push(&mut self, id: ClauseId, glue: u32, literals: &[ExternalLit]) {
        self.labels.push(Label { id, glue, start: self.literals.len(), end: self.literals.len() + literals.len() });
        self.literals.extend_from_slice(literals);
    }

    /// Whether there is nothing to tell.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty() && self.eliminated.is_empty()
    }
}

/// A member's link to the others.
pub trait Exchange: Send {
    /// Called at most once for each value of [`Statistics::rounds`](crate::Statistics::rounds), after the sink has got
    /// all steps so far. It gives the parcels that have arrived, each with the first of the consecutive ids under which
    /// this member's proof may cite its clauses, until the next call.
    fn trade(&mut self, outgoing: Parcel) -> Vec<(ClauseId, Arc<Parcel>)>;
}
