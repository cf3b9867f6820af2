//! Gauss-Jordan elimination modulo 2, where adding two equations cancels the variables that they share. The first pass
//! makes the system triangular, and the second clears each pivot from the equations above it.

use std::collections::BTreeSet;

use super::board::Board;
use super::settings::{Ended, Halt};
use super::{Evidence, Figure, Role, Step};
use crate::classes::{Equation, equations};
use crate::syntax::marked_variable;

struct System<'a> {
    board: &'a mut Board,
    /// Every equation so far, with the premises that it is the sum of. Entry `i` is node `i` of the figure.
    known: Vec<(Equation, BTreeSet<usize>)>,
    /// The positions of each premise's clauses. Two premises may share some.
    premises: Vec<Vec<usize>>,
}

/// The sums are the board's first figure.
const SUMS: usize = 0;

pub(super) fn run(board: &mut Board) -> Ended {
    let given = equations(&board.clausal.formula);
    board.require("clauses that spell out whole XOR equations", given.as_ref().err().copied())?;
    board.list_definitions()?;
    let start = board.remark("the clauses as equations modulo 2")?;
    board.draw(Figure { ends_in_its_point: true, ..Figure::new("Sums of equations") }, start);
    let (given, premises): (Vec<Equation>, _) = given.unwrap_or_default().into_iter().unzip();
    let mut system = System { board, known: Vec::new(), premises };
    let given = given.into_iter().enumerate().map(|(premise, equation)| system.write(equation, [premise].into(), &[]));
    let (mut open, mut pivots) = (given.collect::<Result<Vec<usize>, Halt>>()?, Vec::new());
    for variable in system.board.variables() {
        let Some(position) = open.iter().position(|&row| system.known[row].0.variables.contains(&variable)) else {
            continue;
        };
        let pivot = open.remove(position);
        system.board.remark(format!("equation {} is the pivot for {}", pivot + 1, marked_variable(variable)))?;
        system.clear(variable, pivot, open.iter_mut())?;
        pivots.push((variable, pivot));
    }
    system.board.remark("the system is triangular; now each pivot is cleared from those before it")?;
    for index in (0..pivots.len()).rev() {
        let (variable, pivot) = pivots[index];
        system.clear(variable, pivot, pivots[..index].iter_mut().map(|(_, row)| row))?;
    }
    let free = *system.board.variables().end() as usize - pivots.len();
    system.board.remark(format!(
        "the number of free variables is {free}; with those false, each pivot equals its right side"
    ))?;
    Err(system
        .board
        .satisfied(|wanted| pivots.iter().any(|&(variable, row)| variable == wanted && system.known[row].0.is_odd)))
}

impl System<'_> {
    fn clear<'a>(
        &mut self,
        variable: u32,
        pivot: usize,
        rows: impl Iterator<Item = &'a mut usize>,
    ) -> Result<(), Halt> {
        for row in rows {
            let ((first, first_premises), (second, second_premises)) = (&self.known[*row], &self.known[pivot]);
            if first.variables.contains(&variable) {
                let sum =
                    Equation { variables: &first.variables ^ &second.variables, is_odd: first.is_odd != second.is_odd };
                *row = self.write(sum, first_premises ^ second_premises, &[pivot.min(*row), pivot.max(*row)])?;
            }
        }
        Ok(())
    }

    /// Halts at 0 = 1.
    fn write(&mut self, equation: Equation, premises: BTreeSet<usize>, parents: &[usize]) -> Result<usize, Halt> {
        let (number, is_absurd) = (self.known.len() + 1, equation.variables.is_empty() && equation.is_odd);
        let reason = if let [first, second] = parents {
            format!("sum of {} and {}", first + 1, second + 1)
        } else {
            "premise".to_owned()
        };
        let cited = parents.iter().map(|&parent| self.board.figures[SUMS].nodes[parent].step).collect();
        let step = self.board.write(Step {
            number: Some(number),
            text: equation.marked(),
            reason,
            parents: cited,
            ..Step::default()
        })?;
        let role = if is_absurd {
            Role::Failure
        } else if parents.is_empty() {
            Role::Given
        } else {
            Role::Derived
        };
        let node = self.board.figures[SUMS].add(format!("{number}. {}", equation.marked()), role, step);
        parents.iter().for_each(|&parent| self.board.figures[SUMS].join(parent, node, String::new(), false));
        if is_absurd {
            let clauses: BTreeSet<usize> = premises.iter().flat_map(|&own| &self.premises[own]).copied().collect();
            return Err(Halt::RefutedBy(Evidence::Core(clauses.into_iter().collect())));
        }
        self.known.push((equation, premises));
        Ok(node)
    }
}
