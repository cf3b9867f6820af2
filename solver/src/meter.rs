//! Counting the work, and noticing when to stop. Work is measured in ticks, an estimate of the cache lines touched.

use crate::options::Options;
use crate::statistics::Statistics;
use crate::technique::Technique;

const TICKS_BETWEEN_POLLS: u64 = 100_000;

/// Watches a run from outside, and may end it.
pub trait Monitor: Send {
    /// The solver asks this every few milliseconds, and answers [`Answer::Unknown`](crate::Answer::Unknown) if so.
    fn should_stop(&mut self, statistics: &Statistics) -> bool;

    /// The solver calls this when a pass starts, and with `None` when the search takes over again.
    fn switch_to(&mut self, _technique: Option<Technique>) {}
}

#[derive(Default)]
pub(crate) struct Meter {
    pub statistics: Statistics,
    enabled: [bool; Technique::COUNT],
    monitor: Option<Box<dyn Monitor>>,
    next_poll: u64,
    stopped: bool,
    /// This is the work that ticks leave out, in ticks. With it, the threads of a portfolio keep in step.
    pub unticked: u64,
    /// In a portfolio, these are the work at which the first round began and the length of a round.
    rounds: Option<(u64, u64)>,
}

/// A copy has no monitor.
impl Clone for Meter {
    fn clone(&self) -> Meter {
        Meter { statistics: self.statistics.clone(), monitor: None, ..*self }
    }
}

impl Meter {
    pub fn new(options: &Options) -> Meter {
        Meter { enabled: switches(options), ..Meter::default() }
    }

    pub fn enable_as(&mut self, options: &Options) {
        self.enabled = switches(options);
    }

    /// Drops the monitor, and counts rounds of this much work from here on.
    pub fn start_rounds(&mut self, length: u64) {
        self.monitor = None;
        self.rounds = Some((self.work(), length));
        self.next_poll = self.ticks();
    }

    fn work(&self) -> u64 {
        self.ticks() + self.unticked
    }

    pub fn set_monitor(&mut self, monitor: Box<dyn Monitor>) {
        self.monitor = Some(monitor);
    }

    /// Forgets that the previous call was stopped.
    pub fn start_call(&mut self) {
        self.stopped = false;
        self.next_poll = 0;
    }

    #[inline]
    pub fn ticks(&self) -> u64 {
        self.statistics.ticks
    }

    /// Returns the ticks that no pass has booked.
    pub fn search_ticks(&self) -> u64 {
        self.ticks() - self.statistics.technique_ticks.iter().sum::<u64>()
    }

    #[inline]
    pub fn conflicts(&self) -> u64 {
        self.statistics.conflicts
    }

    #[inline]
    pub fn tick(&mut self, ticks: u64) {
        self.statistics.ticks += ticks;
    }

    #[inline]
    pub fn credit(&mut self, technique: Technique, effect: usize) {
        self.statistics.effects[technique as usize] += effect as u64;
    }

    /// Returns whether the monitor will see the statistics at the next [`should_stop`](Meter::should_stop).
    #[inline]
    pub fn is_about_to_poll(&self) -> bool {
        self.ticks() >= self.next_poll
    }

    #[inline]
    pub fn should_stop(&mut self) -> bool {
        if self.is_about_to_poll() {
            self.poll_monitor();
        }
        self.stopped
    }

    #[inline]
    pub fn is_out_of_time(&mut self, tick_limit: u64) -> bool {
        self.ticks() > tick_limit || self.should_stop()
    }

    #[cold]
    fn poll_monitor(&mut self) {
        self.next_poll = self.ticks() + TICKS_BETWEEN_POLLS;
        if let Some((start, length)) = self.rounds {
            self.statistics.rounds = (self.work() - start) / length;
            self.next_poll = self.ticks() + TICKS_BETWEEN_POLLS.min(length / 4);
        }
        if let Some(monitor) = &mut self.monitor {
            self.stopped |= monitor.should_stop(&self.statistics);
        }
    }

    /// Does work that only a proof needs. It can be stopped, but is not counted, so that the run is the same without it.
    pub fn uncounted<T>(&mut self, work: impl FnOnce(&mut Meter) -> T) -> T {
        let before = self.statistics.clone();
        let result = work(self);
        self.statistics = before;
        self.next_poll = self.ticks();
        result
    }

    /// Runs `pass` if its technique is on, and books its ticks and time. Passes do not nest.
    pub fn run<T: Default, E>(
        &mut self,
        technique: Technique,
        pass: impl FnOnce(&mut Meter) -> Result<T, E>,
    ) -> Result<T, E> {
        if !self.enabled[technique as usize] || self.should_stop() {
            return Ok(T::default());
        }
        if let Some(monitor) = &mut self.monitor {
            monitor.switch_to(Some(technique));
        }
        let ticks_before = self.ticks();
        let result = pass(self);
        self.statistics.runs[technique as usize] += 1;
        self.statistics.technique_ticks[technique as usize] += self.ticks() - ticks_before;
        if let Some(monitor) = &mut self.monitor {
            monitor.switch_to(None);
        }
        result
    }
}

fn switches(options: &Options) -> [bool; Technique::COUNT] {
    std::array::from_fn(|index| options.is_enabled(Technique::ALL[index]))
}
