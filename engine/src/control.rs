//! Watching and stopping a search from another thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use certsat_solver::{Monitor, Statistics, Technique};

/// A handle on a running [`solve`](crate::solve()), [`Solver`](crate::Solver) or query.
#[derive(Debug, Default)]
pub struct Control {
    stop: AtomicBool,
    deadline: Mutex<Option<Instant>>,
    statistics: Mutex<Statistics>,
}

impl Control {
    /// Makes the search end soon with [`Answer::Unknown`](crate::Answer::Unknown).
    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    /// Takes back [`stop`](Control::stop), for the calls that follow.
    pub fn resume(&self) {
        self.stop.store(false, Relaxed);
    }

    /// Has the search stop at `deadline`, in place of any earlier one.
    pub fn set_deadline(&self, deadline: Option<Instant>) {
        *lock(&self.deadline) = deadline;
    }

    /// Whether [`stop`](Control::stop) was called or the deadline has passed.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed) || lock(&self.deadline).is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The counters as of a few milliseconds ago.
    pub fn statistics(&self) -> Statistics {
        lock(&self.statistics).clone()
    }

    /// Sets the counters, for a search that is run elsewhere.
    #[doc(hidden)]
    pub fn publish(&self, statistics: &Statistics) {
        lock(&self.statistics).clone_from(statistics);
    }
}

/// Counters stay meaningful even if a thread panicked while it held them.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// WebAssembly in a browser has neither threads nor a clock.
pub(crate) const IS_BARE: bool = cfg!(target_family = "wasm");

/// What one run's threads share.
pub(crate) struct RunState {
    start: Option<Instant>,
    /// The checker or the proof's writer has failed, so the search is pointless.
    pub failed: AtomicBool,
    /// The search has ended without a refutation, so checking is.
    pub proof_is_moot: AtomicBool,
    pub technique_times: Mutex<Vec<(Technique, Duration)>>,
}

impl RunState {
    pub fn elapsed(&self) -> Duration {
        self.start.map_or(Duration::ZERO, |start| start.elapsed())
    }
}

impl Default for RunState {
    fn default() -> RunState {
        RunState {
            start: (!IS_BARE).then(Instant::now),
            failed: false.into(),
            proof_is_moot: false.into(),
            technique_times: Mutex::default(),
        }
    }
}

/// The solver's window on the clock and on other threads.
pub(crate) struct Observer {
    control: Arc<Control>,
    run: Arc<RunState>,
    current: Option<(Technique, Instant)>,
}

impl Observer {
    pub fn new(control: &Arc<Control>, run: &Arc<RunState>) -> Observer {
        Observer { control: Arc::clone(control), run: Arc::clone(run), current: None }
    }
}

impl Monitor for Observer {
    fn should_stop(&mut self, statistics: &Statistics) -> bool {
        self.control.publish(statistics);
        self.control.is_stopped() || self.run.failed.load(Relaxed)
    }

    fn switch_to(&mut self, technique: Option<Technique>) {
        let Some(now) = (!IS_BARE).then(Instant::now) else { return };
        if let Some((ended, start)) = std::mem::replace(&mut self.current, technique.map(|next| (next, now))) {
            book(&mut lock(&self.run.technique_times), ended, now - start);
        }
    }
}

pub(crate) fn book(times: &mut Vec<(Technique, Duration)>, technique: Technique, time: Duration) {
    match times.iter_mut().find(|(listed, _)| *listed == technique) {
        Some((_, total)) => *total += time,
        None => times.push((technique, time)),
    }
}
