//! The decision heuristics say which variable comes next, and with which value. Stable mode follows exponentially
//! decaying activity scores, as in VSIDS (Moskewicz, Madigan, Zhao, Zhang and Malik, DAC 2001; Eén and Sörensson, SAT
//! 2003), and focused mode mostly follows a queue. None of this touches the proof.

mod phases;
mod queue;

use fastrand::Rng;

use crate::heap::Heap;
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::{Options, Preset, Tuning};
use crate::trail::Trail;
pub(crate) use phases::Phases;
use queue::Queue;

const RESCALE_ABOVE: f64 = 1e150;

/// The order in use offers every open variable, provided that the search backtracks through here.
#[derive(Clone, Default)]
pub(crate) struct Decider {
    queue: Queue,
    heap: Heap,
    /// A bump adds this to a score. It grows, which makes the older bumps count for less.
    increment: f64,
    phases: Phases,
    is_stable: bool,
    uses_heap: bool,
    always_follows_targets: bool,
    /// This is how often the search has come back to focused mode.
    focused_turns: u64,
    sort_keys: Vec<u64>,
    /// While a propagator makes all decisions, the variables to bump wait here for it.
    pub handed_over: Option<Vec<Var>>,
}

impl Decider {
    pub fn new(options: &Options) -> Decider {
        Decider { increment: 1.0, always_follows_targets: options.preset == Preset::Satisfiable, ..Decider::default() }
    }

    /// New variables are decided first.
    pub fn resize(&mut self, variables: usize) {
        self.queue.resize(variables);
        let known = self.heap.scores().len();
        self.heap.grow(variables);
        for index in (known..variables).rev() {
            self.heap.raise(index as u32, 1.0 - 1.0 / (index + 1) as f64);
            self.heap.insert(index as u32);
        }
        self.phases.resize(variables);
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.queue.keep(survivors);
        self.heap = Heap::of_all(survivors.iter().map(|&var| self.score(var)).collect());
        self.phases.keep(survivors);
    }

    #[inline]
    pub fn is_stable(&self) -> bool {
        self.is_stable
    }

    pub fn phases(&mut self) -> &mut Phases {
        &mut self.phases
    }

    /// Scores choose better than the queue does, but each decision costs more. So focused mode follows them only where
    /// it has made few decisions per conflict.
    pub fn switch_mode(&mut self, focused_decisions_per_conflict: f64, tuning: &Tuning) {
        self.is_stable = !self.is_stable;
        self.focused_turns += u64::from(!self.is_stable);
        self.uses_heap = self.is_stable || focused_decisions_per_conflict < tuning.focused_heap_rate as f64;
        if self.uses_heap {
            self.heap = Heap::of_all(self.heap.scores().to_vec());
        } else {
            self.queue.rewind();
        }
    }

    #[inline]
    pub fn decide(&mut self, trail: &mut Trail, meter: &mut Meter) {
        meter.statistics.decisions += 1;
        trail.decide(self.next_literal(trail));
    }

    #[inline]
    pub fn next_literal(&mut self, trail: &Trail) -> Lit {
        let var = self.next_variable(trail);
        self.preferred_literal(var)
    }

    /// Goes back to `level`, saves the phases, and offers the freed variables again.
    pub fn backtrack(&mut self, trail: &mut Trail, level: u32) {
        let Decider { phases, heap, queue, .. } = self;
        if self.uses_heap {
            trail.undo(level, |literal| {
                phases.save(literal);
                heap.insert(literal.var().0);
            });
        } else {
            trail.undo(level, |literal| {
                phases.save(literal);
                queue.note_unassigned(literal.var());
            });
        }
    }

    /// Returns the level to restart to. The leading decisions that outrank the next one would only be made again.
    pub fn reusable_level(&mut self, trail: &Trail) -> u32 {
        let assumed = trail.assumptions().len() as u32;
        if self.handed_over.is_some() {
            return assumed;
        }
        let next = self.next_variable(trail);
        let outranks = |decision: &Lit| match self.uses_heap {
            true => self.score(decision.var()) > self.score(next),
            false => self.queue.stamp(decision.var()) > self.queue.stamp(next),
        };
        assumed + (assumed + 1..).map_while(|level| trail.decision_of(level)).take_while(outranks).count() as u32
    }

    /// Notes that the first `consistent` literals of the trail are free of conflict.
    #[inline]
    pub fn update_target_phases(&mut self, trail: &Trail, consistent: usize) {
        if self.follows_target_phases() {
            self.phases.update_targets(&trail.literals()[trail.root_length()..consistent]);
        }
    }

    /// Raises the priority of variables, which must be assigned.
    #[inline]
    pub fn bump(&mut self, variables: &[Var], tuning: &Tuning) {
        let Decider { heap, queue, sort_keys, .. } = self;
        if let Some(waiting) = &mut self.handed_over {
            return waiting.extend(variables);
        } else if self.uses_heap {
            for var in variables {
                heap.raise(var.0, self.increment);
            }
            let decay = if self.is_stable { tuning.score_decay } else { tuning.focused_score_decay };
            self.increment /= 1.0 - decay as f64 / 1000.0;
            if self.increment > RESCALE_ABOVE {
                self.normalise_scores();
            }
            return;
        }
        // Moving them in their old order keeps that order among them.
        queue.reserve_stamps(variables.len());
        sort_keys.clear();
        sort_keys.extend(variables.iter().map(|&var| u64::from(queue.stamp(var)) << 32 | u64::from(var.0)));
        sort_keys.sort_unstable();
        for &key in sort_keys.iter() {
            queue.move_to_front(Var(key as u32));
        }
    }

    /// Shuffles the variables and forgets their values, which become random or else false. It needs the root level.
    pub fn scatter(&mut self, random: &mut Rng, random_values: bool) {
        let mut order: Vec<Var> = self.queue.oldest_first().collect();
        random.shuffle(&mut order);
        self.queue.rebuild(&order);
        self.normalise_scores();
        let mut scores = vec![0.0; order.len()];
        for var in order {
            scores[var.0 as usize] = random.f64();
            self.phases.save(var.with_sign(!random_values || random.bool()));
        }
        self.heap = Heap::of_all(scores);
        self.phases.aim_at_saved();
    }

    /// Has these newest variables decided last. It needs the root level.
    pub fn put_last(&mut self, newest: std::ops::Range<u32>) {
        if !newest.is_empty() {
            let old = self.queue.oldest_first().filter(|var| var.0 < newest.start);
            let order: Vec<Var> = newest.clone().rev().map(Var).chain(old).collect();
            self.queue.rebuild(&order);
            let mut scores = self.heap.scores().to_vec();
            scores[newest.start as usize..newest.end as usize].fill(0.0);
            self.heap = Heap::of_all(scores);
        }
    }

    #[inline]
    fn score(&self, var: Var) -> f64 {
        self.heap.scores()[var.0 as usize]
    }

    /// Scales the scores so that none is above 1.
    fn normalise_scores(&mut self) {
        let factor = 1.0 / self.heap.scores().iter().copied().fold(self.increment, f64::max);
        self.heap.rescale(|score| score * factor);
        self.increment *= factor;
    }

    #[inline]
    fn next_variable(&mut self, trail: &Trail) -> Var {
        if !self.uses_heap {
            return self.queue.next_open(trail);
        }
        Var(self.heap.best(|index| trail.is_open(Var(index).positive())).expect("some variable is open"))
    }

    #[inline]
    fn follows_target_phases(&self) -> bool {
        self.is_stable || self.always_follows_targets
    }

    #[inline]
    fn preferred_literal(&self, var: Var) -> Lit {
        if let Some(forced) = self.phases.forced_literal(var) {
            return forced;
        } else if self.follows_target_phases() {
            return self.phases.target_literal(var);
        }
        // Two focused turns in eight ignore the saved phases, to reach other parts of the search space.
        match self.focused_turns % 8 {
            1 => var.positive(),
            3 => !var.positive(),
            _ => self.phases.saved_literal(var),
        }
    }
}
