//! Counters of the work done.

use crate::technique::Technique;

/// What the solver has done so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Conflicts in the search.
    pub conflicts: u64,
    /// Decisions in the search.
    pub decisions: u64,
    /// Literals propagated, in the search and in simplification.
    pub propagations: u64,
    /// Restarts.
    pub restarts: u64,
    /// An estimate of the cache lines touched. All budgets are in ticks, so that runs repeat exactly.
    pub ticks: u64,
    /// Variables that are neither fixed nor eliminated, as of the latest report to the monitor.
    pub active_variables: u64,
    /// Clauses that define the simplified formula, binary ones included.
    pub irredundant_clauses: u64,
    /// Learned clauses that are still kept.
    pub learned_clauses: u64,
    /// Lemmas in the proof, or that would be if one were logged.
    pub lemmas: u64,
    /// Hints in the proof; 0 if none are logged.
    pub hints: u64,
    /// In a portfolio: the rounds of exchange that have passed. They are measured in work, not in time.
    pub rounds: u64,
    /// In a portfolio: clauses sent to the other members.
    pub sent: u64,
    /// In a portfolio: clauses that came from the others.
    pub received: u64,
    /// Those among them that were new, not yet satisfied, and free of eliminated variables.
    pub taken: u64,
    runs: [u64; Technique::COUNT],
    effects: [u64; Technique::COUNT],
    technique_ticks: [u64; Technique::COUNT],
}

impl Statistics {
    /// How often `technique` ran as a pass of its own; 0 for those that are woven into the search.
    pub fn runs(&self, technique: Technique) -> u64 {
        self.runs[technique as usize]
    }

    /// What `technique` achieved, in its [`effect_unit`](Technique::effect_unit).
    pub fn effect(&self, technique: Technique) -> u64 {
        self.effects[technique as usize]
    }

    /// The ticks that the passes of `technique` took.
    pub fn ticks_of(&self, technique: Technique) -> u64 {
        self.technique_ticks[technique as usize]
    }

    /// Adds the work of another solver. What is left of the formula is then as that one left it.
    pub fn absorb(&mut self, other: &Statistics) {
        self.absorb_since(other, &Statistics::default());
    }

    /// The same for the work that `other` has done since it stood at `start`.
    pub fn absorb_since(&mut self, other: &Statistics, start: &Statistics) {
        let (mut before, mut start) = (std::mem::replace(self, other.clone()), start.clone());
        for ((sum, before), start) in self.totals().zip(before.totals()).zip(start.totals()) {
            *sum = *sum - *start + *before;
        }
    }

    /// The counters that add up.
    fn totals(&mut self) -> impl Iterator<Item = &mut u64> {
        let Statistics {
            conflicts,
            decisions,
            propagations,
            restarts,
            ticks,
            lemmas,
            hints,
            sent,
            received,
            taken,
            ..
        } = self;
        let plain = [conflicts, decisions, propagations, restarts, ticks, lemmas, hints, sent, received, taken];
        plain.into_iter().chain(&mut self.runs).chain(&mut self.effects).chain(&mut self.technique_ticks)
    }

    pub(crate) fn search_ticks(&self) -> u64 {
        self.ticks - self.technique_ticks.iter().sum::<u64>()
    }

    #[inline]
    pub(crate) fn credit(&mut self, technique: Technique, effect: usize) {
        self.effects[technique as usize] += effect as u64;
    }

    pub(crate) fn record_run(&mut self, technique: Technique, ticks: u64) {
        self.runs[technique as usize] += 1;
        self.technique_ticks[technique as usize] += ticks;
    }
}
