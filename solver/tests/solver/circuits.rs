//! Random pairs of circuits, equal or with one planted fault, in several encodings.

use certsat_proof_format::{Formula, Lit};
use certsat_solver::{Options, Technique};
use fastrand::Rng;

use crate::formulas::{Builder, Gate, over};
use crate::harness::{eager, solve_checked};

/// A bit that is none is zero.
type Word = Vec<Option<Lit>>;

/// Builds gates, each in a style of its own, and breaks one if it is asked to.
struct Circuit<'a> {
    builder: Builder,
    rng: &'a mut Rng,
    restyled_percent: u8,
    /// The gate that is built when this reaches zero gets a wrong input.
    gates_to_fault: Option<usize>,
}

impl<'a> Circuit<'a> {
    fn new(rng: &'a mut Rng) -> Circuit<'a> {
        Circuit { builder: over(0), restyled_percent: [0, 50, 100][rng.usize(..3)], rng, gates_to_fault: None }
    }

    fn word(&mut self, width: usize) -> Word {
        self.builder.fresh(width).into_iter().map(Some).collect()
    }

    fn gate(&mut self, gate: Gate, mut inputs: [Lit; 3]) -> Lit {
        if self.gates_to_fault == Some(0) {
            inputs[0] = !inputs[0];
        }
        self.gates_to_fault = self.gates_to_fault.and_then(|count| count.checked_sub(1));
        if self.rng.u8(..100) < self.restyled_percent {
            self.builder.resynthesised(gate, inputs)
        } else {
            self.builder.gate(gate, inputs)
        }
    }

    fn xor(&mut self, first: Lit, second: Lit) -> Lit {
        self.gate(Gate::Xor, [first, second, first])
    }

    /// Adds the bits of each column in a random order.
    fn add_up(&mut self, mut columns: Vec<Vec<Lit>>) -> Word {
        let mut sum = Vec::new();
        for place in 0..columns.len() {
            let mut bits = std::mem::take(&mut columns[place]);
            while bits.len() > 1 {
                self.rng.shuffle(&mut bits);
                let (a, b, third) = (bits.remove(0), bits.remove(0), bits.pop());
                let half = self.xor(a, b);
                bits.push(third.map_or(half, |c| self.xor(half, c)));
                if place + 1 < columns.len() {
                    let carry =
                        self.gate(if third.is_some() { Gate::Majority } else { Gate::And }, [a, b, third.unwrap_or(a)]);
                    columns[place + 1].push(carry);
                }
            }
            sum.push(bits.pop());
        }
        sum
    }

    fn product(&mut self, left: &Word, right: &Word) -> Word {
        let mut columns = vec![Vec::new(); left.len() + right.len()];
        for (shift, &a) in left.iter().flatten().enumerate() {
            for (place, &b) in (shift..).zip(right.iter().flatten()) {
                columns[place].push(self.gate(Gate::And, [a, b, a]));
            }
        }
        self.add_up(columns)
    }

    fn sum(&mut self, words: &[Word]) -> Word {
        self.add_up((0..words[0].len()).map(|place| words.iter().filter_map(|word| word[place]).collect()).collect())
    }

    /// Each row of the matrix is summed in a random order.
    fn parities(&mut self, matrix: &[Vec<Lit>]) -> Word {
        let mut rows = matrix.to_vec();
        rows.iter_mut().for_each(|row| self.rng.shuffle(row));
        rows.into_iter().map(|row| row.into_iter().reduce(|sum, bit| self.xor(sum, bit))).collect()
    }

    /// Builds both sides, and asks for them to differ. The comparison may have only the half of its clauses that it
    /// needs.
    fn miter(mut self, is_faulty: bool, side: impl Fn(&mut Circuit) -> Word) -> Formula {
        let left = side(&mut self);
        self.gates_to_fault = is_faulty.then(|| self.rng.usize(..12));
        let (right, is_halved) = (side(&mut self), self.rng.u8(..4) == 0);
        let mut differences = Vec::new();
        for (a, b) in left.into_iter().flatten().zip(right.into_iter().flatten()) {
            let differ = if is_halved { self.builder.fresh(1)[0] } else { self.xor(a, b) };
            if is_halved {
                self.builder.add(&[!differ, a, b]);
                self.builder.add(&[!differ, !a, !b]);
            }
            differences.push(differ);
        }
        self.builder.add(&differences);
        self.builder.finish(self.rng)
    }
}

fn multipliers(width: usize, is_faulty: bool, rng: &mut Rng) -> Formula {
    let mut circuit = Circuit::new(rng);
    let (left, right) = (circuit.word(width), circuit.word(width));
    circuit.miter(is_faulty, |circuit| circuit.product(&left, &right))
}

fn sums(width: usize, is_faulty: bool, rng: &mut Rng) -> Formula {
    let mut circuit = Circuit::new(rng);
    let words = Vec::from_iter((0..width.min(6)).map(|_| circuit.word(width)));
    circuit.miter(is_faulty, |circuit| circuit.sum(&words))
}

fn linear_maps(width: usize, is_faulty: bool, rng: &mut Rng) -> Formula {
    let mut circuit = Circuit::new(rng);
    let inputs = circuit.builder.fresh(4 * width);
    let matrix = Vec::from_iter((0..width).map(|_| circuit.rng.choose_multiple(inputs.iter().copied(), 3 * width)));
    circuit.miter(is_faulty, |circuit| circuit.parities(&matrix))
}

/// Both sides have the same adders, which they build from other gates.
fn restyled_multipliers(width: usize, is_faulty: bool, rng: &mut Rng) -> Formula {
    let mut circuit = Circuit::new(rng);
    let (left, right, seed) = (circuit.word(width), circuit.word(width), circuit.rng.u64(..));
    circuit.miter(is_faulty, |circuit| {
        circuit.rng.seed(seed);
        circuit.restyled_percent = if circuit.restyled_percent == 100 { 0 } else { 100 };
        circuit.product(&left, &right)
    })
}

type Pairs = fn(usize, bool, &mut Rng) -> Formula;

pub fn small_arithmetic(rng: &mut Rng) -> Formula {
    let pairs: [Pairs; 3] = [multipliers, sums, linear_maps];
    pairs[rng.usize(..3)](rng.usize(3..5), rng.u8(..5) == 0, rng)
}

/// At this width the search alone would take far more than its one conflict.
fn assert_settled_by(technique: Technique, width: usize, pairs: Pairs) {
    for seed in 0..6 {
        let (is_faulty, mut options) = (seed % 3 == 2, Options::default());
        // A fault may take a short search, if half of the comparison is left out.
        options.conflict_limit = Some(if is_faulty { 1000 } else { 1 });
        options.resolution_only = technique == Technique::Simulate;
        for other in [Technique::Lucky, Technique::Symmetry, Technique::Parity, Technique::Sweep] {
            options.disable(other);
        }
        let checked = solve_checked(&pairs(width, is_faulty, &mut Rng::with_seed(seed)), &options);
        assert_eq!(checked.is_satisfiable, is_faulty, "seed {seed}");
        assert!(is_faulty || checked.statistics.effect(technique) > 0, "seed {seed}");
    }
}

#[test]
fn sweeping_matches_two_styles_of_one_multiplier() {
    assert_settled_by(Technique::Simulate, 14, restyled_multipliers);
}

#[test]
fn multipliers_are_equal_column_by_column() {
    assert_settled_by(Technique::Adders, 10, multipliers);
}

#[test]
fn sums_are_equal_in_any_order() {
    assert_settled_by(Technique::Adders, 16, sums);
}

#[test]
fn parities_are_equal_in_any_order() {
    assert_settled_by(Technique::Adders, 14, linear_maps);
}

/// With one word of patterns, many signals look alike that are not, and the methods meet every kind of failure.
#[test]
fn few_patterns_mislead_no_method() {
    let all: [Pairs; 4] = [multipliers, sums, linear_maps, restyled_multipliers];
    for seed in 0..60 {
        let (mut rng, is_faulty) = (Rng::with_seed(seed), seed % 3 == 0);
        let formula = all[seed as usize % 4](rng.usize(3..5), is_faulty, &mut rng);
        assert!(!solve_checked(&formula, &eager(seed)).is_satisfiable || is_faulty, "seed {seed}");
    }
}
