//! Where the members of a portfolio leave messages for one another, and learn when to stop.
//!
//! Rounds are measured in work. In a repeatable run a member at round r takes exactly the messages up to round
//! r - [`DELAY`], and waits for them if it must. The answer of the lowest round wins, and then that of the lowest member.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use certsat_checker::kernel::Attested;
use certsat_solver::{SharedClauses, Statistics};

use crate::control::lock;

/// How far one member may be ahead of another without waiting.
const DELAY: u64 = 12;
/// The progress of a member that has ended.
const GONE: u64 = u64::MAX;

/// A round, and a member.
pub(super) type Moment = (u64, usize);

pub(super) struct Message {
    pub sent: Moment,
    pub shared: Arc<SharedClauses>,
    /// The same clauses, if the members have kernels.
    pub attested: Option<Vec<Attested>>,
}

pub(super) struct Mailboxes {
    is_repeatable: bool,
    start: Statistics,
    state: Mutex<State>,
    progressed: Condvar,
    events: AtomicU64,
}

struct State {
    /// By member: it will send nothing for an earlier round.
    progress: Vec<u64>,
    inboxes: Vec<Vec<Arc<Message>>>,
    statistics: Vec<Statistics>,
    winner: Option<Moment>,
}

impl Mailboxes {
    pub fn new(members: usize, start: &Statistics, is_repeatable: bool) -> Mailboxes {
        let (progress, inboxes) = (vec![0; members], vec![Vec::new(); members]);
        let state = Mutex::new(State { progress, inboxes, statistics: vec![start.clone(); members], winner: None });
        Mailboxes { is_repeatable, start: start.clone(), state, progressed: Condvar::new(), events: AtomicU64::new(0) }
    }

    /// Orders what the members do in `round`, so that a message is sent before it is received.
    pub fn stamp(&self, round: u64) -> u64 {
        if self.is_repeatable { round } else { self.events.fetch_add(1, Relaxed) }
    }

    /// Notes how far a member has come, and tells whether it has lost.
    pub fn report(&self, member: usize, statistics: &Statistics) -> bool {
        let mut state = lock(&self.state);
        state.statistics[member].clone_from(statistics);
        self.advance(&mut state, member, statistics.rounds);
        state.winner.is_some_and(|winner| !self.is_repeatable || winner < (statistics.rounds, member))
    }

    /// Leaves `message` for the others, and takes what is due at `round`.
    pub fn exchange(&self, (round, member): Moment, message: Option<Arc<Message>>) -> Vec<Arc<Message>> {
        let mut state = lock(&self.state);
        let State { progress, inboxes, .. } = &mut *state;
        let readers = inboxes.iter_mut().enumerate().filter(|&(other, _)| other != member && progress[other] != GONE);
        for (_, inbox) in readers {
            inbox.extend(message.clone());
        }
        self.advance(&mut state, member, round + 1);
        let end = if self.is_repeatable { (round + 1).saturating_sub(DELAY) } else { GONE };
        let must_wait = |state: &mut State| self.is_repeatable && state.progress.iter().any(|&other| other < end);
        let mut state = self.progressed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let mut due = Vec::from_iter(state.inboxes[member].extract_if(.., |message| message.sent.0 < end));
        due.sort_by_key(|message| message.sent);
        due
    }

    /// For a member that has ended, with an answer in some round or without one.
    pub fn leave(&self, member: usize, answered_in: Option<u64>) {
        let mut state = lock(&self.state);
        state.winner = state.winner.into_iter().chain(answered_in.map(|round| (round, member))).min();
        state.inboxes[member].clear();
        self.advance(&mut state, member, GONE);
    }

    fn advance(&self, state: &mut State, member: usize, round: u64) {
        if state.progress[member] < round {
            state.progress[member] = round;
            self.progressed.notify_all();
        }
    }

    pub fn winner(&self) -> Option<usize> {
        lock(&self.state).winner.map(|(_, member)| member)
    }

    pub fn members(&self) -> Vec<Statistics> {
        lock(&self.state).statistics.clone()
    }

    /// The work of all, in which their common start counts once.
    pub fn total(&self) -> Statistics {
        let mut total = self.start.clone();
        for member in lock(&self.state).statistics.iter().rev() {
            total.absorb_since(member, &self.start);
        }
        total
    }
}
