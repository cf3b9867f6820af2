//! The matrix as a propagator (Han and Jiang, CAV 2012). Each row has a pivot, which is in no other row. Once that has a
//! value, an open variable of the row takes over. So every consequence shows in a single row, and backtracking need not
//! restore anything. Column `c` is variable `c + 1`.

use super::plan::Plan;
use crate::literal::ExternalLit;
use crate::meter::Meter;
use crate::propagator::Propagator;

pub(crate) struct Rows<'a> {
    pub meter: &'a mut Meter,
    /// So many reasons have been asked for.
    pub reasons: u64,
    /// The rows have `width` words each. The bit after the last column makes the parity even, and counts as true.
    words: Vec<u64>,
    width: usize,
    columns: usize,
    pivots: Vec<usize>,
    is_open: Vec<u64>,
    is_true: Vec<u64>,
    trail: Vec<usize>,
    level_starts: Vec<usize>,
    has_news: bool,
    /// This has the row that has implied each column. It cannot change while all its variables have values.
    causes: Vec<usize>,
}

fn has(words: &[u64], column: usize) -> bool {
    words[column / 64] >> (column % 64) & 1 == 1
}

fn set(words: &mut [u64], column: usize, value: bool) {
    words[column / 64] = words[column / 64] & !(1 << (column % 64)) | u64::from(value) << (column % 64);
}

impl<'a> Rows<'a> {
    pub fn new(Plan { rows, places, columns, .. }: &Plan, meter: &'a mut Meter) -> Rows<'a> {
        let (width, columns) = (columns / 64 + 1, *columns);
        let (mut words, mut is_open, mut is_true) = (vec![0; rows.len() * width], vec![0; width], vec![0; width]);
        for (row, (_, equation, _)) in words.chunks_mut(width).zip(rows) {
            for &var in &equation.variables {
                set(row, places[var], true);
            }
            set(row, columns, equation.is_odd);
        }
        for column in 0..columns {
            set(&mut is_open, column, true);
        }
        set(&mut is_true, columns, true);
        let (pivots, causes) = (rows.iter().map(|row| places[row.0]).collect(), vec![0; columns]);
        let (trail, level_starts) = Default::default();
        Rows {
            meter,
            reasons: 0,
            words,
            width,
            columns,
            pivots,
            is_open,
            is_true,
            trail,
            level_starts,
            has_news: true,
            causes,
        }
    }

    fn row(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }

    /// Returns the row's last open column. Those come last that were pivots at first, and sums of few such rows are the
    /// cheapest to prove.
    fn open_column(&self, index: usize) -> Option<usize> {
        let mut open = self.row(index).iter().zip(&self.is_open).map(|(row, open)| row & open).enumerate();
        open.rfind(|&(_, word)| word != 0).map(|(at, word)| 64 * at + word.ilog2() as usize)
    }

    fn pivot_on(&mut self, index: usize, column: usize) {
        self.pivots[index] = column;
        let (before, rest) = self.words.split_at_mut(index * self.width);
        let (row, after) = rest.split_at_mut(self.width);
        for other in before.chunks_exact_mut(self.width).chain(after.chunks_exact_mut(self.width)) {
            let mask = 0u64.wrapping_sub(u64::from(has(other, column)));
            for (word, added) in other.iter_mut().zip(&*row) {
                *word ^= added & mask;
            }
        }
        self.meter.tick(self.words.len() as u64 / 16);
    }

    /// Returns the pivot's literal, if the row implies that or is false.
    fn consequence(&self, index: usize) -> Option<ExternalLit> {
        let (row, pivot) = (self.row(index), self.pivots[index]);
        let but_pivot = |at: usize| row[at] & !(u64::from(at == pivot / 64) << (pivot % 64));
        if (0..self.width).any(|at| but_pivot(at) & self.is_open[at] != 0) {
            return None;
        }
        let value = (0..self.width).fold(0, |sum, at| sum ^ but_pivot(at) & self.is_true[at]).count_ones() % 2 == 1;
        (has(&self.is_open, pivot) || has(&self.is_true, pivot) != value)
            .then(|| ExternalLit::new(pivot as u32 + 1, !value))
    }
}

impl Propagator for Rows<'_> {
    fn on_assignment(&mut self, literals: &[ExternalLit], _are_fixed: bool) {
        for literal in literals {
            let column = literal.variable() as usize - 1;
            set(&mut self.is_open, column, false);
            set(&mut self.is_true, column, !literal.is_negative());
            self.trail.push(column);
        }
        self.has_news = true;
    }

    fn on_new_level(&mut self, _decision: Option<ExternalLit>) {
        self.level_starts.push(self.trail.len());
    }

    fn on_backtrack(&mut self, level: u32) {
        for column in self.trail.drain(self.level_starts[level as usize]..) {
            set(&mut self.is_open, column, true);
        }
        self.level_starts.truncate(level as usize);
        self.has_news = true;
    }

    fn propagate(&mut self, implied: &mut Vec<ExternalLit>) {
        if !std::mem::take(&mut self.has_news) {
            return;
        }
        for index in 0..self.pivots.len() {
            if !has(&self.is_open, self.pivots[index])
                && let Some(column) = self.open_column(index)
            {
                self.pivot_on(index, column);
            }
        }
        self.meter.tick(1 + self.pivots.len() as u64 / 4);
        for index in 0..self.pivots.len() {
            let Some(literal) = self.consequence(index) else { continue };
            self.causes[self.pivots[index]] = index;
            self.has_news = true;
            if !has(&self.is_open, self.pivots[index]) {
                implied.clear();
                return implied.push(literal);
            }
            implied.push(literal);
        }
    }

    fn reason(&mut self, literal: ExternalLit, clause: &mut Vec<ExternalLit>) {
        self.reasons += 1;
        let implied = literal.variable() as usize - 1;
        clause.push(literal);
        for (at, &word) in self.row(self.causes[implied]).iter().enumerate() {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let columns = rests.take_while(|&rest| rest != 0).map(|rest| 64 * at + rest.trailing_zeros() as usize);
            let causes = columns.filter(|&column| column != implied && column < self.columns);
            clause.extend(causes.map(|column| ExternalLit::new(column as u32 + 1, has(&self.is_true, column))));
        }
    }

    fn wants_to_stop(&mut self) -> bool {
        self.meter.should_stop()
    }
}
