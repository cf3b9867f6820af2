//! Families of formulas for exercises and experiments. The same arguments and seed give the same formula.

mod exercise;

use certsat_proof_format::{Formula, Lit};
use fastrand::Rng;

use crate::{Error, Vocabulary};
pub use exercise::exercise;

/// The most literals that a generated formula may have.
const MAX_LITERALS: u128 = 50_000_000;

/// Clauses, and a telling name for each variable.
#[derive(Default)]
#[non_exhaustive]
pub struct Generated {
    /// The clauses of the formula.
    pub formula: Formula,
    /// The name of each variable.
    pub vocabulary: Vocabulary,
}

impl Generated {
    /// The product of `factors` bounds the number of literals.
    fn of_size(factors: &[u32]) -> Result<Generated, Error> {
        match factors.iter().try_fold(1u128, |size, &factor| size.checked_mul(factor.max(1).into())) {
            Some(..=MAX_LITERALS) => Ok(Generated::default()),
            _ => Err(Error::TooLarge(format!("the formula would have more than the limit of {MAX_LITERALS} literals"))),
        }
    }

    fn variable(&mut self, name: String) -> Lit {
        let variable = self.vocabulary.declare(&name);
        self.formula.declare_variables(variable);
        Lit::new(variable, false)
    }

    fn grid(&mut self, rows: u32, columns: u32, name: impl Fn(u32, u32) -> String) -> Vec<Vec<Lit>> {
        (1..=rows).map(|row| (1..=columns).map(|column| self.variable(name(row, column))).collect()).collect()
    }

    fn at_most_one(&mut self, literals: &[Lit]) {
        for (index, &first) in literals.iter().enumerate() {
            for &second in &literals[index + 1..] {
                self.formula.add_clause(&[!first, !second]);
            }
        }
    }

    fn parity(&mut self, literals: &[Lit], is_odd: bool) {
        for row in (0..1u32 << literals.len()).filter(|row| (row.count_ones() % 2 == 1) != is_odd) {
            let against =
                (0..).zip(literals).map(|(bit, &literal)| if row >> bit & 1 == 1 { !literal } else { literal });
            self.formula.add_clause(&against.collect::<Vec<_>>());
        }
    }
}

/// Every pigeon sits in a hole, and no two share one. Unsatisfiable exactly if there are more pigeons than holes.
/// Resolution then needs exponentially many steps (Haken, Theoretical Computer Science, 1985).
pub fn pigeonhole(pigeons: u32, holes: u32) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[pigeons, pigeons, holes])?;
    let sits = result.grid(pigeons, holes, |pigeon, hole| format!("p{pigeon}_h{hole}"));
    for places in &sits {
        result.formula.add_clause(places);
    }
    for hole in 0..holes as usize {
        result.at_most_one(&sits.iter().map(|places| places[hole]).collect::<Vec<_>>());
    }
    Ok(result)
}

/// A pyramid whose base is pebbled, where a node is if both below it are, and whose top is not. A node counts as
/// pebbled if one of its `variables_per_node` variables is true. With two or more, tree search needs far longer than
/// resolution (Ben-Sasson, Impagliazzo and Wigderson, Combinatorica, 2004).
pub fn pebbling(height: u32, variables_per_node: u32) -> Result<Generated, Error> {
    let width = variables_per_node;
    let mut result = Generated::of_size(&[height, height, width, width, width.saturating_add(2)])?;
    let mut below: Vec<Vec<Lit>> = Vec::new();
    for level in 1..=height {
        let nodes = result.grid(height + 1 - level, width, |node, colour| format!("n{level}_{node}_{colour}"));
        for (index, node) in nodes.iter().enumerate() {
            let Some([left, right]) = below.get(index..index + 2) else {
                result.formula.add_clause(node);
                continue;
            };
            for &first in left {
                for &second in right {
                    result.formula.add_clause(&[&[!first, !second], &node[..]].concat());
                }
            }
        }
        below = nodes;
    }
    for &top in below.iter().flatten() {
        result.formula.add_clause(&[!top]);
    }
    Ok(result)
}

/// Clauses of `length` different variables with random signs. With `plant`, only those that a hidden model satisfies.
pub fn random(variables: u32, clauses: u32, length: u32, plant: bool, seed: u64) -> Result<Generated, Error> {
    if length == 0 || length > variables {
        return Err(Error::Unsuitable(format!("a clause cannot have {length} of {variables} variables")));
    }
    let mut result = Generated::of_size(&[variables]).and(Generated::of_size(&[clauses, length]))?;
    let mut rng = Rng::with_seed(seed);
    let mut pool: Vec<Lit> = (1..=variables).map(|number| result.variable(format!("x{number}"))).collect();
    let hidden: Vec<bool> = (0..=variables).map(|_| rng.bool()).collect();
    while result.formula.clause_count() < clauses as usize {
        for index in 0..length {
            pool.swap(index as usize, rng.u32(index..variables) as usize);
        }
        let clause: Vec<Lit> =
            pool[..length as usize].iter().map(|&literal| if rng.bool() { literal } else { !literal }).collect();
        if !plant || clause.iter().any(|literal| hidden[literal.variable() as usize] != literal.is_negative()) {
            result.formula.add_clause(&clause);
        }
    }
    Ok(result)
}

/// The parity of the same variables, summed in two orders. The sums are said to differ, unless `satisfiable`.
pub fn parity(variables: u32, satisfiable: bool, seed: u64) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[variables, 24])?;
    let mut rng = Rng::with_seed(seed);
    let mut inputs: Vec<Lit> = (1..=variables).map(|number| result.variable(format!("x{number}"))).collect();
    for (chain, is_odd) in [("a", true), ("b", satisfiable)] {
        let mut sum = Vec::from_iter(inputs.first().copied());
        for (count, &input) in (2..).zip(inputs.iter().skip(1)) {
            let next = result.variable(format!("{chain}{count}"));
            result.parity(&[sum[0], input, next], false);
            sum[0] = next;
        }
        result.parity(&sum, is_odd);
        crate::random::shuffle(&mut inputs, &mut rng);
    }
    Ok(result)
}

/// Exactly one colour for each vertex of a random graph, and different ones at the ends of each edge.
pub fn colouring(vertices: u32, edges: u32, colours: u32, seed: u64) -> Result<Generated, Error> {
    if u64::from(edges) > u64::from(vertices) * u64::from(vertices.saturating_sub(1)) / 2 {
        return Err(Error::Unsuitable(format!("{vertices} vertices cannot have {edges} edges")));
    }
    let mut result = Generated::of_size(&[vertices, colours, colours]).and(Generated::of_size(&[edges, colours, 2]))?;
    let has = result.grid(vertices, colours, |vertex, colour| format!("v{vertex}_c{colour}"));
    for choices in &has {
        result.formula.add_clause(choices);
        result.at_most_one(choices);
    }
    let mut rng = Rng::with_seed(seed);
    let mut chosen = std::collections::BTreeSet::new();
    while chosen.len() < edges as usize {
        let edge = (rng.u32(..vertices) as usize, rng.u32(..vertices) as usize);
        chosen.extend((edge.0 < edge.1).then_some(edge));
    }
    for (first, second) in chosen {
        for (&colour, &other) in has[first].iter().zip(&has[second]) {
            result.at_most_one(&[colour, other]);
        }
    }
    Ok(result)
}

/// Puts a queen in each row of a chessboard, and no two on a line.
pub fn queens(size: u32) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[size, size, size, 4])?;
    let squares = result.grid(size, size, |row, column| format!("q{row}_{column}"));
    for row in &squares {
        result.formula.add_clause(row);
    }
    let size = size as usize;
    let directions: [&dyn Fn(usize, usize) -> usize; 4] =
        [&|row, _| row, &|_, column| column, &|row, column| row + column, &|row, column| row + size - column];
    for line_of in directions {
        let mut lines = vec![Vec::new(); 2 * size];
        for square in 0..size * size {
            lines[line_of(square / size, square % size)].push(squares[square / size][square % size]);
        }
        for line in &lines {
            result.at_most_one(line);
        }
    }
    Ok(result)
}
