//! Families of formulas for exercises and experiments. The same arguments and seed give the same formula.

mod exercise;

use certsat_proof_format::{Formula, Lit};
use fastrand::Rng;

use crate::{Error, Vocabulary};
pub use exercise::exercise;

/// The most literals that a generated formula may have.
pub const MAX_LITERALS: u128 = 50_000_000;

/// Clauses, and a telling name for each variable.
#[derive(Default)]
#[non_exhaustive]
pub struct Generated {
    /// The clauses.
    pub formula: Formula,
    /// The names.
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
            literals[index + 1..].iter().for_each(|&second| self.formula.add_clause(&[!first, !second]));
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
pub fn pigeonhole(pigeons: u32, holes: u32) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[pigeons, pigeons, holes])?;
    let sits = result.grid(pigeons, holes, |pigeon, hole| format!("p{pigeon}_h{hole}"));
    sits.iter().for_each(|places| result.formula.add_clause(places));
    (0..holes as usize)
        .for_each(|hole| result.at_most_one(&sits.iter().map(|places| places[hole]).collect::<Vec<_>>()));
    Ok(result)
}

/// A pyramid whose base is pebbled, where a node is if both below it are, and whose top is not. A node counts as pebbled
/// if one of its `variables_per_node` variables is true. With two or more, tree search needs far longer than resolution.
pub fn pebbling(height: u32, variables_per_node: u32) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[
        height,
        height,
        variables_per_node,
        variables_per_node,
        variables_per_node.saturating_add(2),
    ])?;
    let mut below: Vec<Vec<Lit>> = Vec::new();
    for level in 1..=height {
        let nodes =
            result.grid(height + 1 - level, variables_per_node, |node, colour| format!("n{level}_{node}_{colour}"));
        for (index, node) in nodes.iter().enumerate() {
            let Some([left, right]) = below.get(index..index + 2) else {
                result.formula.add_clause(node);
                continue;
            };
            left.iter().for_each(|&first| {
                right.iter().for_each(|&second| result.formula.add_clause(&[&[!first, !second], &node[..]].concat()))
            });
        }
        below = nodes;
    }
    below.iter().flatten().for_each(|&top| result.formula.add_clause(&[!top]));
    Ok(result)
}

/// Clauses of `length` different variables with random signs. With `plant`, only those that a hidden model satisfies.
pub fn random(variables: u32, clauses: u32, length: u32, plant: bool, seed: u64) -> Result<Generated, Error> {
    if length == 0 || length > variables {
        return Err(Error::Unsuitable(format!("a clause cannot have {length} of {variables} variables")));
    }
    let (mut result, mut rng) =
        (Generated::of_size(&[variables]).and(Generated::of_size(&[clauses, length]))?, Rng::with_seed(seed));
    let mut pool: Vec<Lit> = (1..=variables).map(|number| result.variable(format!("x{number}"))).collect();
    let hidden: Vec<bool> = (0..=variables).map(|_| rng.bool()).collect();
    while result.formula.clause_count() < clauses as usize {
        (0..length).for_each(|index| pool.swap(index as usize, rng.u32(index..variables) as usize));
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
    let (mut result, mut rng) = (Generated::of_size(&[variables, 24])?, Rng::with_seed(seed));
    let mut inputs: Vec<Lit> = (1..=variables).map(|number| result.variable(format!("x{number}"))).collect();
    for (chain, is_odd) in [("a", true), ("b", satisfiable)] {
        let mut sum = Vec::from_iter(inputs.first().copied());
        for (count, &input) in (2..).zip(inputs.iter().skip(1)) {
            let next = result.variable(format!("{chain}{count}"));
            result.parity(&[sum[0], input, next], false);
            sum[0] = next;
        }
        result.parity(&sum, is_odd);
        rng.shuffle(&mut inputs);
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
    for own in &has {
        result.formula.add_clause(own);
        result.at_most_one(own);
    }
    let (mut rng, mut chosen) = (Rng::with_seed(seed), std::collections::BTreeSet::new());
    while chosen.len() < edges as usize {
        chosen.extend(
            Some((rng.u32(..vertices) as usize, rng.u32(..vertices) as usize)).filter(|(first, second)| first < second),
        );
    }
    for (first, second) in chosen {
        has[first].iter().zip(&has[second]).for_each(|(&own, &other)| result.at_most_one(&[own, other]));
    }
    Ok(result)
}

/// A queen in each row of a square board, and no two on a line.
pub fn queens(size: u32) -> Result<Generated, Error> {
    let mut result = Generated::of_size(&[size, size, size, 4])?;
    let board = result.grid(size, size, |row, column| format!("q{row}_{column}"));
    board.iter().for_each(|row| result.formula.add_clause(row));
    let size = size as usize;
    let directions: [&dyn Fn(usize, usize) -> usize; 4] =
        [&|row, _| row, &|_, column| column, &|row, column| row + column, &|row, column| row + size - column];
    for line_of in directions {
        let mut lines = vec![Vec::new(); 2 * size];
        (0..size * size)
            .for_each(|square| lines[line_of(square / size, square % size)].push(board[square / size][square % size]));
        lines.iter().for_each(|line| result.at_most_one(line));
    }
    Ok(result)
}
