//! Seeded formulas of the shapes that the techniques look for.

use certsat_proof_format::{Formula, Lit};
use fastrand::Rng;

pub use crate::circuits::small_arithmetic;
pub use crate::encodings::{small_counter_miter, small_partition, uneven_holes};

pub type Shape = fn(&mut Rng) -> Formula;

pub const SHAPES: &[Shape] = &[
    three_sat,
    mixed_lengths,
    miter,
    circuit,
    parities,
    colouring,
    pigeons,
    implications,
    stations,
    chessboard,
    parities_among_clauses,
    uneven_holes,
    small_arithmetic,
];

#[derive(Default)]
pub struct Builder {
    clauses: Vec<Vec<Lit>>,
    variables: u32,
}

#[derive(Clone, Copy)]
pub enum Gate {
    And,
    Xor,
    IfThenElse,
    Majority,
}

impl Builder {
    pub fn fresh(&mut self, count: usize) -> Vec<Lit> {
        let first = self.variables + 1;
        self.variables += count as u32;
        (first..=self.variables).map(|variable| Lit::new(variable, false)).collect()
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.to_vec());
    }

    pub fn gate(&mut self, gate: Gate, [a, b, c]: [Lit; 3]) -> Lit {
        let g = self.fresh(1)[0];
        self.clauses.extend(match gate {
            Gate::And => vec![vec![!g, a], vec![!g, b], vec![g, !a, !b]],
            Gate::Xor => vec![vec![!g, a, b], vec![!g, !a, !b], vec![g, !a, b], vec![g, a, !b]],
            Gate::IfThenElse => vec![vec![!g, !a, b], vec![g, !a, !b], vec![!g, a, c], vec![g, a, !c]],
            Gate::Majority => {
                [[a, b], [a, c], [b, c]].into_iter().flat_map(|[x, y]| [vec![g, !x, !y], vec![!g, x, y]]).collect()
            }
        });
        g
    }

    /// The same function as `gate`, built from AND gates, which only reasoning can match with it.
    pub fn resynthesised(&mut self, gate: Gate, [a, b, c]: [Lit; 3]) -> Lit {
        let mut and = |x, y| self.gate(Gate::And, [x, y, x]);
        let (left, right) = match gate {
            Gate::And => return and(b, a),
            Gate::Xor => (and(a, !b), and(!a, b)),
            Gate::IfThenElse => (and(a, b), and(!a, c)),
            Gate::Majority => {
                let either = !and(!b, !c);
                (and(a, either), and(b, c))
            }
        };
        !and(!left, !right)
    }

    fn parity(&mut self, literals: &[Lit], odd: bool) {
        for signs in (0..1u32 << literals.len()).filter(|signs| (signs.count_ones() % 2 == 1) != odd) {
            self.clauses.push(
                (0..)
                    .zip(literals)
                    .map(|(bit, &literal)| if signs >> bit & 1 == 1 { !literal } else { literal })
                    .collect(),
            );
        }
    }

    fn at_most_one(&mut self, literals: &[Lit]) {
        for (index, &first) in literals.iter().enumerate() {
            literals[..index].iter().for_each(|&second| self.add(&[!first, !second]));
        }
    }

    fn random_clauses(&mut self, rng: &mut Rng, count: usize, length: impl Fn(&mut Rng) -> usize) {
        for _ in 0..count {
            let clause = (0..length(rng)).map(|_| Lit::new(rng.u32(1..=self.variables), rng.bool())).collect();
            self.clauses.push(clause);
        }
    }

    /// Sometimes drops a clause, and sometimes adds a stray one.
    pub fn spoil(&mut self, rng: &mut Rng) {
        if rng.u8(..4) == 0 {
            self.clauses.swap_remove(rng.usize(..self.clauses.len()));
        }
        let strays = usize::from(rng.u8(..4) == 0);
        self.random_clauses(rng, strays, |_| 2);
    }

    /// Shuffles the clauses and their literals, and flips signs, so that nothing depends on the order of writing.
    pub fn finish(mut self, rng: &mut Rng) -> Formula {
        let flipped: Vec<bool> = (0..=self.variables).map(|_| rng.bool()).collect();
        rng.shuffle(&mut self.clauses);
        for clause in &mut self.clauses {
            rng.shuffle(clause);
            clause
                .iter_mut()
                .filter(|literal| flipped[literal.variable() as usize])
                .for_each(|literal| *literal = !*literal);
        }
        self.clauses.into_iter().collect()
    }
}

pub fn over(variables: usize) -> Builder {
    Builder { clauses: Vec::new(), variables: variables as u32 }
}

pub fn three_sat(rng: &mut Rng) -> Formula {
    let variables = rng.usize(40..110);
    let mut builder = over(variables);
    builder.random_clauses(rng, variables * 43 / 10, |_| 3);
    builder.finish(rng)
}

pub fn mixed_lengths(rng: &mut Rng) -> Formula {
    let variables = rng.usize(30..90);
    let mut builder = over(variables);
    builder.random_clauses(rng, variables * 5, |rng| [2, 3, 3, 3, 3, 3, 4, 4, 4, 5, 6][rng.usize(..11)]);
    builder.finish(rng)
}

/// Hard clauses under a dense graph of binary implications.
pub fn implications(rng: &mut Rng) -> Formula {
    let variables = rng.usize(100..200);
    let mut builder = over(variables);
    builder.random_clauses(rng, variables * 2, |_| 3);
    for _ in 0..variables / 6 {
        let [a, b, c] = [(); 3].map(|()| Lit::new(rng.u32(1..=variables as u32), rng.bool()));
        let closing = [[!a, c], [!c, a], [!c, !a]][rng.usize(..3)];
        [[!a, b], [!b, c], closing].iter().for_each(|clause| builder.add(clause));
    }
    builder.finish(rng)
}

/// Each gate with three inputs, as indices into the wires so far and signs.
fn netlist(rng: &mut Rng, inputs: usize, gates: usize) -> Vec<(Gate, [(usize, bool); 3])> {
    let gate = |wires: usize| {
        let kind = [Gate::And, Gate::And, Gate::Xor, Gate::Xor, Gate::IfThenElse, Gate::Majority][rng.usize(..6)];
        (kind, [(); 3].map(|()| (rng.usize(wires.saturating_sub(2 * inputs)..wires), rng.bool())))
    };
    (inputs..inputs + gates).map(gate).collect()
}

fn wire_up(wires: &[Lit], connections: [(usize, bool); 3]) -> [Lit; 3] {
    connections.map(|(index, negated)| if negated { !wires[index] } else { wires[index] })
}

/// Two copies of a circuit, the second partly resynthesised and sometimes faulty, asked to differ.
pub fn miter(rng: &mut Rng) -> Formula {
    let (inputs, gates, mut builder) = (rng.usize(6..16), rng.usize(30..160), over(0));
    let mut left = builder.fresh(inputs);
    let (mut right, faulty_gate, restyled_percent) = (left.clone(), rng.usize(..4 * gates), rng.u8(..60));
    for (index, (gate, connections)) in netlist(rng, inputs, gates).into_iter().enumerate() {
        left.push(builder.gate(gate, wire_up(&left, connections)));
        let (gate, operands) = (if index == faulty_gate { Gate::Xor } else { gate }, wire_up(&right, connections));
        right.push(if rng.u8(..100) < restyled_percent {
            builder.resynthesised(gate, operands)
        } else {
            builder.gate(gate, operands)
        });
    }
    let differences: Vec<Lit> =
        left.iter().zip(&right).rev().take(6).map(|(&a, &b)| builder.gate(Gate::Xor, [a, b, a])).collect();
    builder.add(&differences);
    builder.finish(rng)
}

/// A circuit whose last wires must take given values.
pub fn circuit(rng: &mut Rng) -> Formula {
    let (inputs, gates, mut builder) = (rng.usize(12..26), rng.usize(80..300), over(0));
    let mut wires = builder.fresh(inputs);
    for (gate, connections) in netlist(rng, inputs, gates) {
        wires.push(builder.gate(gate, wire_up(&wires, connections)));
    }
    wires.iter().rev().take(inputs / 2).for_each(|&wire| builder.add(&[wire]));
    builder.finish(rng)
}

/// Two numbers above 1, of `bits` bits each, whose product is given.
pub fn factors_of(product: u64, bits: usize, rng: &mut Rng) -> Formula {
    let mut builder = over(0);
    let (left, right, zero) = (builder.fresh(bits), builder.fresh(bits), builder.fresh(1)[0]);
    let mut sum = vec![zero; 2 * bits];
    for (shift, &factor) in left.iter().enumerate() {
        let mut carry = zero;
        for (place, &other) in (shift..).zip(&right) {
            let term = builder.gate(Gate::And, [factor, other, zero]);
            let (operands, half) = ([sum[place], term, carry], builder.gate(Gate::Xor, [sum[place], term, zero]));
            sum[place] = builder.gate(Gate::Xor, [half, carry, zero]);
            carry = builder.gate(Gate::Majority, operands);
        }
        sum[shift + bits] = carry;
    }
    (0..).zip(sum).for_each(|(place, bit)| builder.add(&[if product >> place & 1 == 1 { bit } else { !bit }]));
    [&[!zero], &left[1..], &right[1..]].into_iter().for_each(|clause| builder.add(clause));
    builder.finish(rng)
}

pub fn factoring(rng: &mut Rng) -> Formula {
    factors_of(rng.u64(1 << 12..1 << 15) | 1, 8, rng)
}

pub fn parities(rng: &mut Rng) -> Formula {
    let mut builder = over(0);
    let mut variables = builder.fresh(rng.usize(15..36));
    for _ in 0..variables.len() + rng.usize(..3) {
        rng.shuffle(&mut variables);
        builder.parity(&variables[..rng.usize(2..=5)], rng.bool());
    }
    builder.finish(rng)
}

pub fn colouring(rng: &mut Rng) -> Formula {
    let (colours, vertices, mut builder) = (rng.usize(4..7), rng.usize(12..22), over(0));
    let choices: Vec<Vec<Lit>> = (0..vertices).map(|_| builder.fresh(colours)).collect();
    for (index, own) in choices.iter().enumerate() {
        builder.add(own);
        builder.at_most_one(own);
        for other in choices[..index].iter().filter(|_| rng.usize(..10) <= colours) {
            own.iter().zip(other).for_each(|(&a, &b)| builder.add(&[!a, !b]));
        }
    }
    builder.finish(rng)
}

/// Some pigeons may not use some holes.
pub fn pigeons(rng: &mut Rng) -> Formula {
    let (holes, mut builder) = (rng.usize(4..8), over(0));
    let places: Vec<Vec<Lit>> = (0..holes + usize::from(rng.u8(..4) > 0)).map(|_| builder.fresh(holes)).collect();
    for pigeon in &places {
        builder.add(&pigeon.iter().copied().filter(|_| rng.u8(..8) > 0).collect::<Vec<_>>());
    }
    (0..holes).for_each(|hole| builder.at_most_one(&places.iter().map(|pigeon| pigeon[hole]).collect::<Vec<_>>()));
    builder.finish(rng)
}

/// Stations on a line, which interfere with those nearby, and with the closest on adjacent channels too.
pub fn stations(rng: &mut Rng) -> Formula {
    let (channels, mut builder) = (rng.usize(5..9), over(0));
    let (reach, close) = (channels - rng.usize(..3), rng.usize(..3));
    let mut placed: Vec<Vec<(usize, Lit)>> = Vec::new();
    for _ in 0..rng.usize(10..16) {
        let domain: Vec<usize> = (0..channels).filter(|&channel| channel == 2 || rng.u8(..10) > 0).collect();
        let own: Vec<(usize, Lit)> = domain.iter().copied().zip(builder.fresh(domain.len())).collect();
        builder.add(&own.iter().map(|choice| choice.1).collect::<Vec<_>>());
        for (distance, other) in placed.iter().rev().take(reach).enumerate() {
            for (&(first, a), &(second, b)) in
                own.iter().flat_map(|choice| other.iter().map(move |their| (choice, their)))
            {
                if first.abs_diff(second) <= usize::from(distance < close) {
                    builder.add(&[!a, !b]);
                }
            }
        }
        placed.push(own);
    }
    builder.finish(rng)
}

/// Dominoes on a board without two opposite corners, which can be tiled only if they differ in colour.
pub fn chessboard(rng: &mut Rng) -> Formula {
    mutilated_board(2 * rng.usize(2..4), rng.usize(4..7), rng)
}

pub fn mutilated_board(width: usize, height: usize, rng: &mut Rng) -> Formula {
    let (mut builder, mut covers) = (over(0), vec![Vec::new(); width * height]);
    for square in 1..width * height - 1 {
        let right = (square % width + 1 < width).then_some(square + 1);
        for neighbour in right.into_iter().chain([square + width]).filter(|&other| other < width * height - 1) {
            let domino = builder.fresh(1)[0];
            covers[square].push(domino);
            covers[neighbour].push(domino);
        }
    }
    for dominoes in &covers[1..width * height - 1] {
        builder.add(dominoes);
        builder.at_most_one(dominoes);
    }
    builder.finish(rng)
}

/// Nearly as many XOR constraints as variables, which imply units and equivalences, and some other clauses.
pub fn parities_among_clauses(rng: &mut Rng) -> Formula {
    let mut builder = over(0);
    let mut variables = builder.fresh(rng.usize(20..40));
    for _ in 0..variables.len() - rng.usize(1..5) {
        rng.shuffle(&mut variables);
        builder.parity(&variables[..rng.usize(3..=4)], rng.bool());
    }
    builder.random_clauses(rng, 20, |_| 3);
    builder.finish(rng)
}

/// Random clauses under long XOR constraints, which are cut into chains as an approximate counter adds them.
pub fn hash_constraints(rng: &mut Rng) -> Formula {
    let mut builder = over(0);
    let variables = builder.fresh(rng.usize(20..36));
    builder.random_clauses(rng, 2 * variables.len(), |_| 3);
    for _ in 0..variables.len() * 6 / 10 + rng.usize(..3) {
        let mut rest = Vec::from_iter(variables.iter().copied().filter(|_| rng.bool()));
        while rest.len() > 4 {
            let link = [rest.split_off(rest.len() - 3), builder.fresh(1)].concat();
            builder.parity(&link, false);
            rest.push(link[3]);
        }
        builder.parity(&rest, rng.bool());
    }
    builder.finish(rng)
}

/// `pigeons` stations that all interfere, hidden among others. With `spacing` 2 they also ban adjacent channels.
pub fn hidden_clique(pigeons: usize, channels: usize, spacing: usize, rng: &mut Rng) -> Formula {
    let mut builder = over(0);
    let rows: Vec<Vec<Lit>> = (0..5 * pigeons).map(|_| builder.fresh(channels)).collect();
    for (station, own) in rows.iter().enumerate() {
        // Domains differ: a unit takes one channel from each station.
        builder.add(own);
        builder.add(&[!own[rng.usize(..channels)]]);
        for other in rows[..station].iter().filter(|_| station < pigeons || rng.u8(..8) == 0) {
            for (first, second) in (0..channels).flat_map(|first| (0..channels).map(move |second| (first, second))) {
                if first.abs_diff(second) < if station < pigeons { spacing } else { 1 } {
                    builder.add(&[!own[first], !other[second]]);
                }
            }
        }
    }
    builder.finish(rng)
}

/// Every variable is in two constraints, so the system has a solution exactly if their parities add up to even.
pub fn tseitin_graph(vertices: usize, is_solvable: bool, rng: &mut Rng) -> Formula {
    let (mut builder, mut edges) = (over(0), vec![Vec::new(); vertices]);
    let mut order: Vec<usize> = (0..vertices).collect();
    for _ in 0..2 {
        rng.shuffle(&mut order);
        for (index, edge) in builder.fresh(vertices).into_iter().enumerate() {
            edges[order[index]].push(edge);
            edges[order[(index + 1) % vertices]].push(edge);
        }
    }
    edges.iter().enumerate().for_each(|(vertex, own)| builder.parity(own, vertex < 1 + usize::from(is_solvable)));
    builder.finish(rng)
}

/// Few enough clauses that propagation alone nearly always finds a model.
pub fn easy(rng: &mut Rng) -> Formula {
    let mut builder = over(40);
    builder.random_clauses(rng, 70, |_| 3);
    builder.finish(rng)
}
