//! Bounded model checking on one solver. A five-bit counter adds 3 or 7 at each step, as its input says. How soon can
//! it show 25? Each step adds a copy of the circuit, and what was learned about the earlier steps stays.

use certsat::{Lit, Solver, SolverError, Verdict};

const BITS: usize = 5;
const TARGET: usize = 25;

/// A new variable that equals `function` of the inputs.
fn gate(solver: &mut Solver, inputs: [Lit; 3], function: fn(u32) -> bool) -> Result<Lit, SolverError> {
    let output = solver.new_variable()?;
    for values in 0..8u32 {
        let differs = (0..3).map(|index| if values >> index & 1 == 1 { !inputs[index] } else { inputs[index] });
        solver.add_clause(differs.chain([if function(values.count_ones()) { output } else { !output }]))?;
    }
    Ok(output)
}

fn main() -> Result<(), SolverError> {
    let mut solver = Solver::new();
    let one = solver.new_variable()?;
    solver.add_clause([one])?;
    let (mut counter, mut inputs) = ([!one; BITS], Vec::new());
    loop {
        let shows_target = (0..BITS).map(|bit| if TARGET >> bit & 1 == 1 { counter[bit] } else { !counter[bit] });
        if solver.solve_assuming(shows_target)? == Verdict::Satisfiable {
            break;
        }
        println!("not after {} steps, by a checked proof", inputs.len());
        let (adds_seven, mut carry) = (solver.new_variable()?, !one);
        inputs.push(adds_seven);
        for (bit, addend) in counter.iter_mut().zip([one, one, adds_seven, !one, !one]) {
            let column = [*bit, addend, carry];
            *bit = gate(&mut solver, column, |ones| ones % 2 == 1)?;
            carry = gate(&mut solver, column, |ones| ones >= 2)?;
        }
    }
    let steps = inputs
        .iter()
        .map(|input| Ok(if solver.value(input)? { 7 } else { 3 }))
        .collect::<Result<Vec<usize>, SolverError>>()?;
    println!("reached by adding {steps:?}");
    assert_eq!((steps.len(), steps.iter().sum::<usize>() % (1 << BITS)), (7, TARGET));
    Ok(())
}
