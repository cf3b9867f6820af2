//! All that one member's solver is connected to: its kernel, the other members, the proof file and the caller.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;

use certsat_checker::kernel::Refutation;
use certsat_proof_format::ClauseId;
use certsat_solver::{Exchange, Monitor, SharedClauses, Statistics, Technique};

use super::exchange::{Mailboxes, Message};
use super::kernel::MemberKernel;
use super::merge::Entry;
use crate::control::{Control, Observer, RunState};
use crate::error::SolverError;
use crate::session::{Check, Piece, Session};

/// No solver numbers its own lemmas this high.
const FIRST_IMPORT: u64 = 1 << 62;

/// What all members have in common.
pub(super) struct Portfolio {
    pub mailboxes: Mailboxes,
    pub control: Arc<Control>,
    pub run: Arc<RunState>,
}

/// Which member it is, and how far it has come.
pub(super) struct Position {
    pub portfolio: Arc<Portfolio>,
    pub member: usize,
    pub round: AtomicU64,
}

/// The check of one member's steps, which runs in turns with its search.
pub(super) struct MemberCheck {
    position: Arc<Position>,
    /// None if checking is off, or if the merged proof is checked instead.
    kernel: Option<MemberKernel>,
    /// The way to the proof file, if there is one.
    log: Option<SyncSender<(u64, Entry)>>,
    /// The ids of the clauses from the latest exchange.
    imports: Range<u64>,
}

impl MemberCheck {
    pub fn new(
        position: &Arc<Position>,
        kernel: Option<MemberKernel>,
        log: Option<SyncSender<(u64, Entry)>>,
    ) -> MemberCheck {
        MemberCheck { position: Arc::clone(position), kernel, log, imports: FIRST_IMPORT..FIRST_IMPORT }
    }

    /// Gives the kernel's refutation, if it has accepted one.
    pub fn finish(self, has_answer: bool) -> Option<Refutation> {
        if has_answer {
            self.record(|| Entry::Answer);
        }
        self.kernel?.refutation()
    }

    fn record(&self, entry: impl FnOnce() -> Entry) {
        if let Some(log) = &self.log {
            // If the other end is gone, the file is complete or has failed.
            _ = log.send((self.position.portfolio.mailboxes.stamp(self.position.round.load(Relaxed)), entry()));
        }
    }

    fn exchange(&mut self, outgoing: SharedClauses) -> Result<Vec<(ClauseId, Arc<SharedClauses>)>, SolverError> {
        let now = (self.position.round.load(Relaxed), self.position.member);
        let mut attested = None;
        if let Some(kernel) = &mut self.kernel {
            kernel.forget(self.imports.clone());
            attested = Some(kernel.attest(&outgoing)?);
        }
        let message =
            (!outgoing.is_empty()).then(|| Arc::new(Message { sent: now, shared: Arc::new(outgoing), attested }));
        self.record(|| Entry::Sent(message.clone()));
        self.imports.start = self.imports.end;
        let mut arrivals = Vec::new();
        for message in self.position.portfolio.mailboxes.exchange(now, message) {
            let first_id = ClauseId(self.imports.end);
            self.imports.end += message.shared.clauses().len() as u64;
            if let (Some(kernel), Some(attested)) = (&mut self.kernel, &message.attested) {
                kernel.import(first_id, attested)?;
            }
            arrivals.push((first_id, message));
        }
        let received = arrivals.iter().map(|(first_id, message)| (*first_id, Arc::clone(&message.shared))).collect();
        self.record(|| Entry::Received(arrivals));
        Ok(received)
    }
}

impl Check for MemberCheck {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        let Piece::Steps(batch) = piece else { return Err(SolverError::refused("a clause was added to the formula")) };
        if let Some(kernel) = &mut self.kernel {
            kernel.check(batch)?;
        }
        self.record(|| Entry::Steps(std::mem::take(batch)));
        Ok(())
    }
}

/// A member whose check has failed neither sends nor receives.
impl Exchange for Session<MemberCheck> {
    fn exchange_clauses(&mut self, outgoing: SharedClauses) -> Vec<(ClauseId, Arc<SharedClauses>)> {
        self.with(|check| check.exchange(outgoing)).unwrap_or_default()
    }
}

/// Stops a member when the run is stopped, or when another member has won.
pub(super) struct MemberMonitor {
    pub position: Arc<Position>,
    pub observer: Observer,
}

impl Monitor for MemberMonitor {
    fn should_stop(&mut self, statistics: &Statistics) -> bool {
        let Position { portfolio, member, round } = &*self.position;
        let is_new_round = round.swap(statistics.rounds, Relaxed) != statistics.rounds;
        let has_lost = portfolio.mailboxes.report(*member, statistics);
        if is_new_round && *member == 0 {
            portfolio.control.publish(&portfolio.mailboxes.total());
        }
        has_lost || portfolio.control.is_stopped() || portfolio.run.failed.load(Relaxed)
    }

    fn switch_to(&mut self, technique: Option<Technique>) {
        self.observer.switch_to(technique);
    }
}
