//! The decision order of stable mode, and often of focused mode: a binary heap of exponentially decaying activity scores.

use crate::literal::Var;
use crate::storage::Table;
use crate::trail::Trail;

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e150;

/// The score is repeated here, so that sifting stays within the heap's own cache lines.
#[derive(Clone, Copy)]
struct Entry {
    score: f64,
    var: Var,
}

#[derive(Clone)]
pub(super) struct Heap {
    scores: Table<Var, f64>,
    positions: Table<Var, u32>,
    entries: Vec<Entry>,
    increment: f64,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap { scores: Table::default(), positions: Table::default(), entries: Vec::new(), increment: 1.0 }
    }
}

impl Heap {
    /// Later variables start a little higher, as in the queue.
    pub fn resize(&mut self, variables: usize) {
        let known = self.scores.variable_count();
        self.scores.resize(variables, 0.0);
        self.positions.resize(variables, ABSENT);
        for index in (known..variables).rev() {
            self.scores[Var(index as u32)] = 1.0 - 1.0 / (index + 1) as f64;
            self.insert(Var(index as u32));
        }
    }

    pub fn keep(&mut self, survivors: &[Var]) {
        self.scores.keep(survivors);
        self.refill();
    }

    /// Puts every variable in the heap.
    pub fn refill(&mut self) {
        let count = self.scores.variable_count();
        self.positions = Table::new(count, ABSENT);
        self.entries.clear();
        (0..count as u32).rev().for_each(|index| self.insert(Var(index)));
    }

    #[inline]
    pub fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    /// Call [`refill`](Heap::refill) afterwards.
    pub fn set_score(&mut self, var: Var, score: f64) {
        self.scores[var] = score;
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == ABSENT {
            let entry = Entry { score: self.scores[var], var };
            self.entries.push(entry);
            self.sift_up(self.entries.len() - 1, entry);
        }
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.scores[var] += self.increment;
        if self.positions[var] != ABSENT {
            self.sift_up(self.positions[var] as usize, Entry { score: self.scores[var], var });
        }
    }

    /// Ages all scores, by making later bumps larger.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.normalise();
        }
    }

    /// Scales the scores so that none is above 1.
    pub fn normalise(&mut self) {
        let factor = 1.0 / self.scores.entries().iter().copied().fold(self.increment, f64::max);
        self.scores.entries_mut().iter_mut().for_each(|score| *score *= factor);
        self.entries.iter_mut().for_each(|entry| entry.score *= factor);
        self.increment *= factor;
    }

    /// The open variable with the highest score; there must be one.
    #[inline]
    pub fn next_open(&mut self, trail: &Trail) -> Var {
        while !trail.is_open(self.entries[0].var.positive()) {
            self.pop();
        }
        self.entries[0].var
    }

    /// The hole sinks to the bottom first, which takes one comparison a level instead of two.
    fn pop(&mut self) {
        self.positions[self.entries[0].var] = ABSENT;
        let Some(last) = self.entries.pop().filter(|_| !self.entries.is_empty()) else { return };
        let mut hole = 0;
        while let Some([left, right]) = self.entries.get(2 * hole + 1..).and_then(<[Entry]>::first_chunk) {
            let child = 2 * hole + 1 + usize::from(right.score > left.score);
            self.place(hole, self.entries[child]);
            hole = child;
        }
        if let Some(&only_child) = self.entries.get(2 * hole + 1) {
            self.place(hole, only_child);
            hole = 2 * hole + 1;
        }
        self.sift_up(hole, last);
    }

    #[inline]
    fn sift_up(&mut self, mut hole: usize, entry: Entry) {
        while hole > 0 && self.entries[(hole - 1) / 2].score < entry.score {
            self.place(hole, self.entries[(hole - 1) / 2]);
            hole = (hole - 1) / 2;
        }
        self.place(hole, entry);
    }

    #[inline]
    fn place(&mut self, position: usize, entry: Entry) {
        self.entries[position] = entry;
        self.positions[entry.var] = position as u32;
    }
}
