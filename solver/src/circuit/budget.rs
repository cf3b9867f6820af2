//! Sweeping earns its time: each merge pays for further searches, so the work goes on as long as it gets somewhere.

use crate::options::Tuning;

/// How much depends on a merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stake {
    /// Both signals are in one circuit.
    Inside,
    /// They are in different circuits, and a later signal may match one of them more easily.
    Across,
    /// It is the last chance to match the two circuits here.
    Last,
}

/// The ticks that are left. Those for merges inside a circuit are kept apart, since many such searches are hopeless.
pub(super) struct Budget<'a> {
    main: u64,
    spare: u64,
    per_merge: u64,
    tuning: &'a Tuning,
}

impl Budget<'_> {
    /// Sweeping is likely to settle a miter of circuits that `are_alike`. Elsewhere it only helps the search a little.
    pub fn new(tuning: &Tuning, are_alike: bool) -> Budget<'_> {
        let (main, per_merge) = (tuning.circuit_ticks, tuning.circuit_ticks_per_merge);
        let (main, per_merge) = if are_alike { (main, per_merge) } else { (main / 4, per_merge / 64) };
        Budget { main, spare: main / 2, per_merge, tuning }
    }

    pub fn is_spent(&self) -> bool {
        self.main == 0
    }

    fn is_for_spare_ticks(&self, stake: Stake) -> bool {
        stake == Stake::Inside || stake == Stake::Across && self.spare > 2 * self.tuning.window_ticks
    }

    /// The limit for one search. It is none if that would hardly pay for starting one.
    pub fn limit(&self, stake: Stake) -> Option<u64> {
        let limit = match stake {
            _ if self.is_for_spare_ticks(stake) => (self.spare / 2).min(self.tuning.cone_ticks / 8),
            Stake::Last => (self.main / 2).min(self.tuning.cone_ticks),
            _ => (self.main / 2).min(self.tuning.window_ticks),
        };
        (limit >= self.tuning.window_ticks / 8).then_some(limit)
    }

    pub fn pay(&mut self, ticks: u64) {
        self.main = self.main.saturating_sub(ticks);
    }

    /// A search that has settled its question earns some of its time back.
    pub fn pay_for_search(&mut self, stake: Stake, ticks: u64, has_settled: bool) {
        let refund = u64::from(has_settled) * self.per_merge;
        if self.is_for_spare_ticks(stake) {
            self.spare = (self.spare + 4 * refund).saturating_sub(ticks);
        } else {
            self.main = (self.main + 16 * refund).saturating_sub(ticks);
        }
    }

    pub fn earn_merge(&mut self) {
        self.main += self.per_merge;
        self.spare += self.per_merge / 8;
    }
}
