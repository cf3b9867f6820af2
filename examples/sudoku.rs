//! Makes a Sudoku by blanking cells for as long as the solution stays unique, solves it, and proves that it is unique.
//! With a folder as its argument it writes that proof there, for any LRAT checker.

use std::fs::File;
use std::path::PathBuf;

use certsat::format::Encoding;
use certsat::{Solver, SolverError, Verdict};

fn holds(cell: i32, digit: i32) -> i32 {
    1 + 9 * cell + digit
}

fn rules() -> Result<Solver, SolverError> {
    let mut solver = Solver::new();
    for cell in 0..81 {
        solver.add_exactly_one((0..9).map(|digit| holds(cell, digit)))?;
    }
    let groups: [fn(i32) -> i32; 3] = [|cell| cell / 9, |cell| cell % 9, |cell| cell / 27 * 3 + cell % 9 / 3];
    for group_of in groups {
        for (group, digit) in (0..81).map(|index| (index / 9, index % 9)) {
            solver.add_exactly_one((0..81).filter(|&cell| group_of(cell) == group).map(|cell| holds(cell, digit)))?;
        }
    }
    Ok(solver)
}

fn print(clues: &[i32]) {
    let symbol = |cell| {
        (0..9)
            .find(|&digit| clues.contains(&holds(cell, digit)))
            .map_or(".".to_owned(), |digit| (digit + 1).to_string())
    };
    (0..9).for_each(|row| println!("{}", (9 * row..9 * row + 9).map(symbol).collect::<Vec<_>>().join(" ")));
    println!();
}

fn main() -> Result<(), SolverError> {
    let mut solver = rules()?;
    solver.solve_assuming((0..9).map(|digit| holds(10 * digit, 4 * digit % 9)))?;
    let solution: Vec<i32> =
        solver.model()?.literals().iter().map(|literal| literal.to_dimacs()).filter(|&number| number > 0).collect();
    // From here on a model would be a second solution.
    solver.add_clause(solution.iter().map(|&number| -number))?;
    let mut clues = solution.clone();
    for blanked in (0..81).map(|index| solution[index * 31 % 81]) {
        if solver.solve_assuming(clues.iter().filter(|&&clue| clue != blanked))? == Verdict::Unsatisfiable {
            clues.retain(|&clue| clue != blanked);
        }
    }
    print(&clues);
    print(&solution);
    assert_eq!(solver.solve_assuming(&clues)?, Verdict::Unsatisfiable);
    println!("{} clues, and no other solution, by a checked proof", clues.len());
    if let Some(folder) = std::env::args_os().nth(1).map(PathBuf::from) {
        solver.export(
            File::create(folder.join("unique.cnf"))?,
            File::create(folder.join("unique.lrat"))?,
            Encoding::Text,
        )?;
    }
    Ok(())
}
