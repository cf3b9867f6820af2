//! A solver's part in a portfolio: when the common start ends, and its turn at the exchange of clauses.

use certsat_proof_format::ClauseId;

use super::rounds::Passes;
use super::simplify::Simplifier;
use crate::database::{OrRefuted, Receiver};
use crate::meter::Meter;
use crate::options::Tuning;
use crate::sharing::Exchange;

#[derive(Default)]
pub(super) enum Portfolio {
    #[default]
    None,
    /// The search ends once it is time for the threads to fork.
    BeforeFork,
    Running(Box<Link>),
}

impl Portfolio {
    /// Returns whether it is time to fork, or to exchange clauses.
    pub fn is_due(&self, passes: &Passes, meter: &Meter, tuning: &Tuning) -> bool {
        match self {
            Portfolio::None => false,
            Portfolio::BeforeFork => {
                passes.probing.count() > tuning.common_probings && meter.ticks() >= tuning.common_ticks
            }
            Portfolio::Running(link) => meter.statistics.rounds > link.latest_round,
        }
    }

    pub fn follows_a_leader(&self) -> bool {
        matches!(self, Portfolio::Running(link) if !link.leads)
    }
}

pub(super) struct Link {
    exchange: Box<dyn Exchange>,
    /// The leader chooses the variables to eliminate. A clause is of no use to a thread that has lost one of its
    /// variables, so the others follow that choice.
    leads: bool,
    /// This many literals are sent in one round.
    budget: usize,
    latest_round: u64,
    receiver: Receiver,
}

impl Link {
    pub fn new(exchange: Box<dyn Exchange>, leads: bool, budget: usize) -> Link {
        Link { exchange, leads, budget, latest_round: 0, receiver: Receiver::default() }
    }

    pub fn exchange_clauses(&mut self, mut parts: Simplifier) -> OrRefuted {
        let Simplifier { db, trail, decider, learner, passes, meter, options, .. } = &mut parts;
        self.latest_round = meter.statistics.rounds;
        let [_, tier2] = learner.tier_limits(decider.is_stable(), &options.tuning);
        let sharing = db.sharing.as_mut().expect("the fork has started the sharing");
        let mut outgoing = sharing.end_round(self.budget, tier2.min(options.tuning.shared_glue as u32));
        if !self.leads {
            outgoing.eliminated.clear();
        }
        meter.statistics.sent += outgoing.clauses().len() as u64;
        db.proof.flush();
        let (mut advised, mut invitation) = (Vec::new(), None);
        for (first_id, incoming) in self.exchange.exchange_clauses(outgoing) {
            for ((id, glue), (_, literals)) in (first_id.0..).zip(incoming.glues()).zip(incoming.clauses()) {
                passes.backdoor.hear(db, ClauseId(id), literals);
                let clause = (ClauseId(id), glue, literals);
                let is_taken =
                    self.receiver.receive(db, trail, clause, |trail, level| decider.backtrack(trail, level))?;
                meter.statistics.received += 1;
                meter.statistics.taken += u64::from(is_taken);
            }
            advised.extend(&incoming.eliminated);
            invitation = invitation.or(incoming.invitation.clone());
        }
        if !advised.is_empty() {
            parts.eliminate_as_advised(&advised)?;
        }
        invitation.map_or(Ok(()), |invitation| parts.join_backdoor_search(&invitation))
    }
}
