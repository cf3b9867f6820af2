//! Trying literals, and measuring how much each constrains what is left.

use certsat_proof_format::Formula;
use rustc_hash::FxHashMap;

use crate::literal::{ExternalLit, Lit, Var};
use crate::storage::Table;

/// Of the open variables, this share is tried, within the two bounds.
const TRIED_SHARE: usize = 8;
const TRIED: std::ops::RangeInclusive<usize> = 40..=200;
/// For one split, in literals read. The most promising variables come first.
const BUDGET: usize = 20_000_000;
/// How much less a clause counts for each further literal.
const LENGTH_DISCOUNT: f32 = 0.25;
/// What an implied literal counts, where a typical new binary clause counts 1.
const UNIT_WORTH: f32 = 0.1;

pub(super) struct Prober {
    names: Vec<u32>,
    numbers: FxHashMap<u32, Var>,
    literals: Vec<Lit>,
    /// Each clause is a range of `literals`.
    clauses: Vec<(usize, usize)>,
    occurrences: Vec<Vec<(usize, usize)>>,
    values: Table<Lit, i8>,
    /// How much making a literal false would constrain the rest; about 1 on average.
    weights: Table<Lit, f32>,
    trail: Vec<Lit>,
    work: usize,
}

impl Prober {
    pub fn new(formula: &Formula) -> Prober {
        let (mut names, mut numbers, mut literals, mut clauses) =
            (Vec::new(), FxHashMap::default(), Vec::new(), Vec::new());
        for clause in formula.clauses() {
            let mut own = Vec::from_iter(clause.iter().map(|literal| {
                let var: Var = *numbers.entry(literal.variable()).or_insert(Var(names.len() as u32));
                names.extend((var.0 as usize == names.len()).then_some(literal.variable()));
                var.with_sign(literal.is_negative())
            }));
            own.sort_unstable_by_key(|literal| literal.0);
            own.dedup();
            clauses.push((literals.len(), literals.len() + own.len()));
            literals.extend(own);
        }
        let mut occurrences = vec![Vec::new(); 2 * names.len()];
        for &(start, end) in &clauses {
            literals[start..end].iter().for_each(|literal| occurrences[literal.0 as usize].push((start, end)));
        }
        let (mut values, mut weights) = (Table::default(), Table::default());
        values.resize(names.len(), 0);
        weights.resize(names.len(), 0.0);
        Prober { names, numbers, literals, clauses, occurrences, values, weights, trail: Vec::new(), work: 0 }
    }

    /// The two literals to split `cube` by, each with the number of variables that it leaves open. None if the cube is
    /// refuted, or satisfies every clause.
    pub fn best_split(&mut self, cube: &[ExternalLit]) -> Option<[(ExternalLit, usize); 2]> {
        self.undo(0);
        let known = cube.iter().filter_map(|own| Some(self.numbers.get(&own.variable())?.with_sign(own.is_negative())));
        let units = self.clauses.iter().filter(|(start, end)| end - start == 1).map(|&(start, _)| self.literals[start]);
        for literal in Vec::from_iter(known.chain(units)) {
            self.assume(literal)?;
        }
        self.work = 0;
        loop {
            let (candidates, before) = (self.candidates(), self.trail.len());
            let best = self.try_each(&candidates)?;
            // A failed literal changes the picture, so the best is chosen only when there is none, or no time left.
            if self.trail.len() == before || self.work > BUDGET {
                let (var, counts) = best.or(candidates.first().map(|&var| (var, [0, 0])))?;
                let named = |negative: bool| ExternalLit::new(self.names[var.0 as usize], negative);
                return Some([false, true].map(|negative| (named(negative), counts[usize::from(negative)])));
            }
        }
    }

    /// The best variable, if any is left open. None if both values of one fail.
    fn try_each(&mut self, candidates: &[Var]) -> Option<Option<(Var, [usize; 2])>> {
        let mut best: Option<(f32, Var, [usize; 2])> = None;
        for &var in candidates {
            let sides = [false, true].map(|negative| var.with_sign(negative));
            if self.values[sides[0]] != 0 || self.work > BUDGET && best.is_some() {
                continue;
            }
            match sides.map(|literal| self.look(literal)) {
                [Some((first, first_open)), Some((second, second_open))] => {
                    let score = 64.0 * first * second + first + second;
                    best = best.filter(|best| best.0 >= score).or(Some((score, var, [first_open, second_open])));
                }
                [first, _] => _ = self.assume(sides[usize::from(first.is_none())])?,
            }
        }
        Some(best.map(|(_, var, counts)| (var, counts)))
    }

    /// Weighs the literals anew, and gives the variables that weigh much on both sides, heaviest first.
    fn candidates(&mut self) -> Vec<Var> {
        self.weights.entries_mut().fill(0.0);
        self.work += self.literals.len();
        for &(start, end) in &self.clauses {
            let clause = &self.literals[start..end];
            if clause.iter().all(|&literal| self.values[literal] <= 0) {
                let open = clause.iter().filter(|&&literal| self.values[literal] == 0);
                let weight = 0.5f32.powi(open.clone().count().min(40) as i32 - 3);
                open.for_each(|&literal| self.weights[literal] += weight);
            }
        }
        let both = |var: Var| [false, true].map(|negative| self.weights[var.with_sign(negative)]);
        let scored = (0..self.names.len() as u32).map(Var).map(|var| (both(var), var));
        let mut scored: Vec<(f32, Var)> = scored
            .map(|([first, second], var)| (first * second + first + second, var))
            .filter(|own| own.0 > 0.0)
            .collect();
        let mean = self.weights.entries().iter().sum::<f32>() / (2 * scored.len().max(1)) as f32;
        self.weights.entries_mut().iter_mut().for_each(|weight| *weight /= mean.max(f32::MIN_POSITIVE));
        scored.sort_by(|first, second| second.0.total_cmp(&first.0));
        let count = (scored.len() / TRIED_SHARE).clamp(*TRIED.start(), *TRIED.end());
        scored.into_iter().take(count).map(|(_, var)| var).collect()
    }

    /// The score of a literal, and how many variables it leaves open. None if it fails.
    fn look(&mut self, literal: Lit) -> Option<(f32, usize)> {
        let before = self.trail.len();
        let outcome = self.assume(literal).map(|score| (score, self.names.len() - self.trail.len()));
        self.undo(before);
        outcome
    }

    /// Propagates `literal`, and sums up the clauses that get shorter. None on a conflict.
    fn assume(&mut self, literal: Lit) -> Option<f32> {
        if self.values[literal] != 0 {
            return (self.values[literal] > 0).then_some(0.0);
        }
        let (mut next, mut score) = (self.trail.len(), 0.0);
        assign(literal, &mut self.values, &mut self.trail);
        while let Some(&implied) = self.trail.get(next) {
            (next, score) = (next + 1, score + UNIT_WORTH);
            for &(start, end) in &self.occurrences[(!implied).0 as usize] {
                let clause = &self.literals[start..end];
                self.work += clause.len();
                if clause.iter().any(|&other| self.values[other] > 0) {
                    continue;
                }
                let mut open = clause.iter().filter(|&&other| self.values[other] == 0);
                match (*open.next()?, open.next()) {
                    (unit, None) => assign(unit, &mut self.values, &mut self.trail),
                    // The new clause matters the more, the more its literals would set off.
                    (first, Some(&second)) => {
                        score += match open.count() {
                            0 => self.weights[!first] * self.weights[!second],
                            further => LENGTH_DISCOUNT.powi(further.min(20) as i32),
                        }
                    }
                }
            }
        }
        Some(score)
    }

    fn undo(&mut self, length: usize) {
        for literal in self.trail.drain(length..) {
            (self.values[literal], self.values[!literal]) = (0, 0);
        }
    }
}

fn assign(literal: Lit, values: &mut Table<Lit, i8>, trail: &mut Vec<Lit>) {
    (values[literal], values[!literal]) = (1, -1);
    trail.push(literal);
}
