//! An assignment that changes one flip at a time, with what each flip would gain, and the best model that it has met.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use certsat_proof_format::{Lit, Model, WeightedFormula, is_tautology};
use rustc_hash::FxHashMap;

/// The two kinds of clauses, as indices.
pub(super) const HARD: usize = 0;
pub(super) const SOFT: usize = 1;
/// Larger weights are scaled down, so that no sum overflows. The exact cost is worked out elsewhere.
const WEIGHT_BITS: u32 = 30;

/// Lists in one array.
struct Rows {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Rows {
    #[inline]
    fn row(&self, index: usize) -> &[u32] {
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// For each item below `count`, the rows that have it.
    fn transposed(&self, count: usize) -> Rows {
        let mut starts = vec![0; count + 1];
        for &item in &self.items {
            starts[item as usize] += 1;
        }
        for item in 1..=count {
            starts[item] += starts[item - 1];
        }
        let mut items = vec![0; self.items.len()];
        for row in (0..self.starts.len() - 1).rev() {
            for &item in self.row(row) {
                starts[item as usize] -= 1;
                items[starts[item as usize] as usize] = row as u32;
            }
        }
        Rows { starts, items }
    }
}

#[derive(Clone, Copy, Default)]
struct Clause {
    weight: i64,
    true_count: u32,
    /// The XOR of its true literals' variables, which names the last one left. If there is none, its place in the list.
    witness: u32,
}

/// Variables are numbered from 0, and a literal is twice its variable, plus one if it is negative.
pub(super) struct Walk<'a> {
    /// The user's number of each variable.
    numbers: Vec<u32>,
    /// The hard clauses come first.
    literals: Rows,
    hard_count: usize,
    occurrences: Rows,
    clauses: Vec<Clause>,
    values: Vec<bool>,
    /// By variable and kind: the weight that a flip makes true, less the weight that it makes false.
    pub gains: Vec<[i64; 2]>,
    /// By kind.
    pub false_clauses: [Vec<u32>; 2],
    pub cost: i64,
    /// The largest number until there is a model.
    pub best_cost: i64,
    best: Vec<bool>,
    /// The variables that may differ from `best`, so that a new best model takes no pass over all of them.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    pub random: fastrand::Rng,
    /// This counts the entries visited.
    pub ticks: u64,
    stop: &'a AtomicBool,
}

impl<'a> Walk<'a> {
    /// Each variable starts at the value that its soft clauses like better. None if a hard clause is empty, if there
    /// are too many literals to number, or if it is stopped.
    pub fn new(formula: &WeightedFormula, seed: u64, stop: &'a AtomicBool) -> Option<Walk<'a>> {
        let heaviest = formula.soft().map(|(_, weight)| weight).max().unwrap_or(0);
        let shift = (u64::BITS - heaviest.leading_zeros()).saturating_sub(WEIGHT_BITS);
        let hard = formula.hard().clauses().map(|clause| (clause, None));
        let soft = formula.soft().map(|(clause, weight)| (clause, Some(weight.div_ceil(1 << shift) as i64)));
        let (mut indices, mut numbers, mut liking) = (FxHashMap::default(), Vec::new(), Vec::new());
        let (mut literals, mut clauses, mut hard_count) = (Rows { starts: vec![0], items: Vec::new() }, Vec::new(), 0);
        for (clause, weight) in hard.chain(soft) {
            let mut codes = Vec::with_capacity(clause.len());
            for literal in clause {
                let variable = *indices.entry(literal.variable()).or_insert_with(|| {
                    numbers.push(literal.variable());
                    liking.push(0);
                    numbers.len() - 1
                });
                liking[variable] += weight.unwrap_or(0) * if literal.is_negative() { -1 } else { 1 };
                codes.push(2 * variable as u32 + u32::from(literal.is_negative()));
            }
            if stop.load(Relaxed) || clause.is_empty() && weight.is_none() {
                return None;
            } else if !clause.is_empty() && weight != Some(0) && !is_tautology(clause) {
                codes.sort_unstable();
                codes.dedup();
                literals.items.extend(codes);
                literals.starts.push(literals.items.len().try_into().ok()?);
                clauses.push(Clause { weight: weight.unwrap_or(1), ..Clause::default() });
                hard_count += usize::from(weight.is_none());
            }
        }
        let values = Vec::from_iter(liking.iter().map(|&liking| liking > 0));
        let mut walk = Walk {
            occurrences: literals.transposed(2 * values.len()),
            gains: vec![[0; 2]; values.len()],
            is_changed: vec![false; values.len()],
            best: values.clone(),
            numbers,
            literals,
            hard_count,
            clauses,
            values,
            false_clauses: Default::default(),
            cost: 0,
            best_cost: i64::MAX,
            changed: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            ticks: 0,
            stop,
        };
        for index in 0..walk.clauses.len() {
            walk.evaluate(index);
        }
        walk.note_if_best();
        Some(walk)
    }

    fn evaluate(&mut self, index: usize) {
        let mut clause = self.clauses[index];
        for &literal in self.literals.row(index) {
            if self.values[literal as usize / 2] != (literal & 1 == 1) {
                (clause.true_count, clause.witness) = (clause.true_count + 1, clause.witness ^ (literal / 2));
            }
        }
        self.clauses[index] = clause;
        match clause.true_count {
            0 => self.make_false(index),
            1 => self.gains[clause.witness as usize][usize::from(index >= self.hard_count)] -= clause.weight,
            _ => {}
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    pub fn has_hard_clauses(&self) -> bool {
        self.hard_count > 0
    }

    pub fn literal_count(&self) -> u64 {
        self.literals.items.len() as u64
    }

    #[inline]
    pub fn variables_of(&self, clause: u32) -> impl ExactSizeIterator<Item = usize> {
        self.literals.row(clause as usize).iter().map(|&literal| literal as usize / 2)
    }

    #[inline]
    pub fn flip(&mut self, variable: usize) {
        self.values[variable] ^= true;
        let rising = 2 * variable + usize::from(!self.values[variable]);
        for at in self.occurrences.starts[rising]..self.occurrences.starts[rising + 1] {
            let index = self.occurrences.items[at as usize] as usize;
            let (Clause { weight, true_count, witness }, kind) =
                (self.clauses[index], usize::from(index >= self.hard_count));
            if true_count == 0 {
                self.make_true(index);
                self.gains[variable][kind] -= weight;
            } else if true_count == 1 {
                self.gains[witness as usize][kind] += weight;
            }
            self.clauses[index].true_count += 1;
            self.clauses[index].witness ^= variable as u32;
        }
        let falling = rising ^ 1;
        for at in self.occurrences.starts[falling]..self.occurrences.starts[falling + 1] {
            let index = self.occurrences.items[at as usize] as usize;
            self.clauses[index].true_count -= 1;
            self.clauses[index].witness ^= variable as u32;
            let (Clause { weight, true_count, witness }, kind) =
                (self.clauses[index], usize::from(index >= self.hard_count));
            if true_count == 0 {
                self.make_false(index);
                self.gains[variable][kind] += weight;
            } else if true_count == 1 {
                self.gains[witness as usize][kind] -= weight;
            }
        }
        self.ticks +=
            2 * u64::from(self.occurrences.starts[2 * variable + 2] - self.occurrences.starts[2 * variable]) + 1;
        if !std::mem::replace(&mut self.is_changed[variable], true) {
            self.changed.push(variable as u32);
        }
        self.note_if_best();
    }

    #[inline]
    fn make_false(&mut self, index: usize) {
        let list = &mut self.false_clauses[usize::from(index >= self.hard_count)];
        self.clauses[index].witness = list.len() as u32;
        list.push(index as u32);
        self.charge(index, self.clauses[index].weight);
    }

    #[inline]
    fn make_true(&mut self, index: usize) {
        let list = &mut self.false_clauses[usize::from(index >= self.hard_count)];
        let place = self.clauses[index].witness;
        self.clauses[list[list.len() - 1] as usize].witness = place;
        list.swap_remove(place as usize);
        self.clauses[index].witness = 0;
        self.charge(index, -self.clauses[index].weight);
    }

    /// Counts `weight` more for a false clause, which any of its variables would gain.
    #[inline]
    fn charge(&mut self, index: usize, weight: i64) {
        let (kind, literals) = (usize::from(index >= self.hard_count), self.literals.row(index));
        self.cost += if kind == SOFT { weight } else { 0 };
        self.ticks += literals.len() as u64;
        for &literal in literals {
            self.gains[literal as usize / 2][kind] += weight;
        }
    }

    #[inline]
    pub fn add_hard_weight(&mut self, index: usize, weight: i64) {
        self.clauses[index].weight += weight;
        match self.clauses[index].true_count {
            0 => self.charge(index, weight),
            1 => self.gains[self.clauses[index].witness as usize][HARD] -= weight,
            _ => {}
        }
    }

    pub fn weigh_hard_clauses_equally(&mut self) {
        for index in 0..self.hard_count {
            self.add_hard_weight(index, 1 - self.clauses[index].weight);
        }
    }

    /// Gives each hard clause the most that its cheapest repair can cost, so that leaving it false never pays by itself.
    /// A variable without soft clauses may pass the cost on, and counts as twice the average.
    pub fn weigh_hard_clauses_by_repair(&mut self) {
        let mut prices = vec![0; 2 * self.values.len()];
        for index in self.hard_count..self.clauses.len() {
            for &literal in self.literals.row(index) {
                prices[literal as usize ^ 1] += self.clauses[index].weight;
            }
        }
        let soft = &self.clauses[self.hard_count..];
        let average = soft.iter().map(|clause| clause.weight).sum::<i64>() / soft.len().max(1) as i64;
        for index in 0..self.hard_count {
            let cheapest = self.literals.row(index).iter().map(|&literal| prices[literal as usize]).min();
            let weight = cheapest.filter(|&price| price > 0).unwrap_or(2 * average).min(1 << (WEIGHT_BITS + 1));
            self.add_hard_weight(index, weight - self.clauses[index].weight);
        }
    }

    #[inline]
    fn note_if_best(&mut self) {
        if self.cost < self.best_cost && self.false_clauses[HARD].is_empty() {
            self.best_cost = self.cost;
            for variable in self.changed.drain(..) {
                self.best[variable as usize] = self.values[variable as usize];
                self.is_changed[variable as usize] = false;
            }
        }
    }

    pub fn return_to_best(&mut self) {
        if self.best_cost < i64::MAX {
            self.move_to(&self.best.clone());
        }
    }

    pub fn move_to_model(&mut self, model: &Model) {
        self.move_to(&Vec::from_iter(self.numbers.iter().map(|&number| model.contains(Lit::new(number, false)))));
    }

    fn move_to(&mut self, values: &[bool]) {
        for (variable, &value) in values.iter().enumerate() {
            if self.values[variable] != value && !self.is_stopped() {
                self.flip(variable);
            }
        }
    }

    pub fn best_model(&self) -> Model {
        self.numbers.iter().zip(&self.best).map(|(&number, &value)| Lit::new(number, !value)).collect()
    }
}
