//! The chromatic number of the Grötzsch graph: colours are taken away by assumption until a refutation appears.

use certsat::{Solver, SolverError, Verdict};

const VERTICES: i32 = 11;
const COLOURS: i32 = 6;

/// A ring of five, a twin for each with the same two neighbours, and a hub that joins the twins.
fn edges() -> impl Iterator<Item = (i32, i32)> {
    (0..5).flat_map(|own| [(own, (own + 1) % 5), (5 + own, (own + 1) % 5), (5 + own, (own + 4) % 5), (5 + own, 10)])
}

fn has(vertex: i32, colour: i32) -> i32 {
    1 + vertex * COLOURS + colour
}

fn is_used(colour: i32) -> i32 {
    has(VERTICES, colour)
}

fn main() -> Result<(), SolverError> {
    let mut solver = Solver::new();
    for vertex in 0..VERTICES {
        solver.add_exactly_one((0..COLOURS).map(|colour| has(vertex, colour)))?;
    }
    for colour in 0..COLOURS {
        edges().try_for_each(|(first, second)| solver.add_clause([-has(first, colour), -has(second, colour)]))?;
        (0..VERTICES).try_for_each(|vertex| solver.add_clause([-has(vertex, colour), is_used(colour)]))?;
    }
    let mut allowed = COLOURS;
    while solver.solve_assuming((allowed..COLOURS).map(|colour| -is_used(colour)))? == Verdict::Satisfiable {
        let colour_of = |vertex| (0..COLOURS).find(|&colour| matches!(solver.value(has(vertex, colour)), Ok(true)));
        println!("{allowed} colours: {:?}", (0..VERTICES).filter_map(colour_of).collect::<Vec<_>>());
        allowed -= 1;
    }
    println!("{allowed} colours do not suffice, by a checked proof");
    assert_eq!(allowed, 3);
    Ok(())
}
