//! The library against brute force.

mod counts;
mod cubes;
mod encodings;
mod imports;
mod incremental;
mod knowledge;
mod portfolio;
mod propagators;
mod queries;
mod sessions;
mod symmetry;
mod trusted;
#[cfg(feature = "verify")]
mod verifying;

use certsat::{Formula, Lit, SolverOptions, Technique};
use fastrand::Rng;

type Clause = Vec<i32>;

fn random_clause(rng: &mut Rng, variables: i32, length: usize) -> Clause {
    (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
}

fn literals(clause: &[i32]) -> Vec<Lit> {
    clause.iter().map(|&number| Lit::from_dimacs(number).unwrap()).collect()
}

fn formula_of(clauses: &[Clause]) -> Formula {
    clauses.iter().map(|clause| literals(clause)).collect()
}

/// Bit `i` of `values` is variable `i + 1`.
fn holds(values: u32, literal: i32) -> bool {
    (values >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

fn all_models(clauses: &[Clause], variables: i32) -> impl Iterator<Item = u32> {
    (0..1 << variables)
        .filter(|&values| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(values, literal))))
}

fn random_options(rng: &mut Rng) -> SolverOptions {
    let mut options = SolverOptions::default();
    (options.search.seed, options.keep_proof, options.skip_check) = (rng.u64(..), rng.bool(), rng.u8(..8) == 0);
    if rng.u8(..5) > 0 {
        options.search.make_eager();
    }
    let off_percent = rng.u8(..60);
    Technique::ALL
        .iter()
        .filter(|_| rng.u8(..100) < off_percent)
        .for_each(|&technique| options.search.disable(technique));
    options
}

/// Drops a line, or drops, negates or changes one of its words.
fn damaged(text: &str, rng: &mut Rng) -> String {
    let mut lines = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(' ').map(str::to_owned))));
    let line = rng.choice(&mut lines).unwrap();
    let at = rng.usize(..line.len());
    match (rng.u8(..4), line[at].parse::<i64>()) {
        (0, _) => line.clear(),
        (1, Ok(number)) => line[at] = (-number).to_string(),
        (2, Ok(number)) => line[at] = (number + rng.i64(-2..=2)).to_string(),
        _ => _ = line.remove(at),
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}
