//! Gauss-Jordan elimination on sparse rows. It pivots on the rarest variable to keep them short, and remembers every
//! addition, so that a consequence can be traced to the inputs that sum to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::recover::Equation;
use crate::literal::Var;
use crate::storage::Table;

/// A node is an input equation, or a sum of two earlier ones. Inputs come first.
pub(super) type Node = usize;

struct Row {
    equation: Equation,
    node: Node,
    is_active: bool,
}

pub(crate) struct System {
    rows: Vec<Row>,
    sums: Vec<[Node; 2]>,
    /// These rows were used as pivots, in order, each with its variable.
    pivots: Vec<(Var, usize)>,
    /// This has each variable's place in `pivots`.
    ranks: Table<Var, Option<usize>>,
    pub ticks: u64,
}

pub(crate) enum Elimination {
    /// These inputs sum to 0 = 1.
    Contradiction(Vec<usize>),
    Complete,
    /// The budget ran out. What the pivots so far imply still holds.
    Partial,
}

impl System {
    pub fn new(equations: impl Iterator<Item = Equation>, variables: usize) -> System {
        let rows = equations.enumerate().map(|(node, equation)| Row { equation, node, is_active: true }).collect();
        System { rows, sums: Vec::new(), pivots: Vec::new(), ranks: Table::new(variables, None), ticks: 0 }
    }

    /// It can be called again, with more variables that `may_pivot`.
    pub fn eliminate(
        &mut self,
        may_pivot: impl Fn(Var) -> bool,
        tick_limit: u64,
        mut should_stop: impl FnMut(u64) -> bool,
    ) -> Elimination {
        // The lists may also hold rows that have lost the variable since.
        let mut occurrences = Table::new(self.ranks.variable_count(), Vec::new());
        let mut counts = Table::new(self.ranks.variable_count(), 0usize);
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| row.is_active) {
            for &var in &row.equation.variables {
                occurrences[var].push(index);
                counts[var] += 1;
            }
        }
        let used = (0..).map(Var).zip(counts.entries()).filter(|&(_, &count)| count > 0);
        let mut agenda: BinaryHeap<_> = used.map(|(var, &count)| Reverse((count, var))).collect();
        while let Some(Reverse((count, var))) = agenda.pop() {
            if !may_pivot(var) {
                continue;
            } else if counts[var] != count {
                if counts[var] > count {
                    agenda.push(Reverse((counts[var], var)));
                }
                continue;
            }
            let mut holders = std::mem::take(&mut occurrences[var]);
            let ticks_before = self.ticks;
            self.ticks += holders.len() as u64;
            holders.retain(|&index| self.rows[index].is_active && self.rows[index].equation.contains(var));
            holders.sort_unstable_by_key(|&index| (self.rows[index].equation.variables.len(), index));
            holders.dedup();
            let Some((&pivot, others)) = holders.split_first() else { continue };
            self.rows[pivot].is_active = false;
            self.ranks[var] = Some(self.pivots.len());
            self.pivots.push((var, pivot));
            let equation = self.rows[pivot].equation.clone();
            let node = self.rows[pivot].node;
            for &index in others {
                let next_node = self.rows.len() + self.sums.len();
                let row = &mut self.rows[index];
                row.equation = row.equation.plus(&equation);
                self.sums.push([std::mem::replace(&mut row.node, next_node), node]);
                self.ticks += 2 + equation.variables.len() as u64 + row.equation.variables.len() as u64 / 8;
                if row.equation.variables.is_empty() && row.equation.is_odd {
                    return Elimination::Contradiction(self.inputs_of(vec![next_node]));
                }
                for &other in &equation.variables {
                    if row.equation.contains(other) {
                        occurrences[other].push(index);
                        counts[other] += 1;
                    } else {
                        counts[other] -= 1;
                    }
                }
            }
            for &other in &equation.variables {
                counts[other] -= 1;
                if counts[other] > 0 {
                    agenda.push(Reverse((counts[other], other)));
                }
            }
            if self.ticks > tick_limit || should_stop(self.ticks - ticks_before) {
                return Elimination::Partial;
            }
        }
        Elimination::Complete
    }

    /// Returns the equations that have been no pivot yet.
    pub fn rest(&self) -> impl Iterator<Item = &Equation> {
        self.rows.iter().filter(|row| row.is_active && !row.equation.variables.is_empty()).map(|row| &row.equation)
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Returns the rows of the pivots from `first_rank` on, once each of those is in its own row alone.
    pub fn reduce(&mut self, first_rank: usize) -> Vec<(Var, Equation, Node)> {
        let mut reduced = Vec::<(Var, Equation, Node)>::new();
        for &(pivot, row) in self.pivots[first_rank..].iter().rev() {
            let (mut equation, mut node) = (self.rows[row].equation.clone(), self.rows[row].node);
            for (_, later, its_node) in reduced.iter().filter(|(var, ..)| self.rows[row].equation.contains(*var)) {
                equation = equation.plus(later);
                self.sums.push([node, *its_node]);
                node = self.rows.len() + self.sums.len() - 1;
            }
            reduced.push((pivot, equation, node));
        }
        reduced
    }

    /// Returns the two nodes that one is the sum of, unless it is an input.
    pub fn summands(&self, node: Node) -> Option<[Node; 2]> {
        Some(self.sums[node.checked_sub(self.rows.len())?])
    }

    /// Finds 64 random solutions. Bit `i` of a variable's word is its value in solution `i`.
    pub fn sample_solutions(&self, random: &mut fastrand::Rng) -> Table<Var, u64> {
        let mut values = Table::new(self.ranks.variable_count(), 0);
        values.entries_mut().fill_with(|| random.u64(..));
        self.substitute_back(values)
    }

    /// Makes solutions of `values`, by changing only the pivots.
    pub fn substitute_back(&self, mut values: Table<Var, u64>) -> Table<Var, u64> {
        for &(var, row) in self.pivots.iter().rev() {
            let Equation { variables, is_odd } = &self.rows[row].equation;
            let others = variables.iter().filter(|&&other| other != var).map(|&other| values[other]);
            values[var] = others.fold(if *is_odd { u64::MAX } else { 0 }, |sum, value| sum ^ value);
        }
        values
    }

    /// Returns the inputs that sum to `goal`, if it follows.
    pub fn explain(&mut self, mut goal: Equation) -> Option<Vec<usize>> {
        let mut nodes = Vec::new();
        while let Some(rank) = goal.variables.iter().filter_map(|&var| self.ranks[var]).min() {
            let row = &self.rows[self.pivots[rank].1];
            goal = goal.plus(&row.equation);
            nodes.push(row.node);
            self.ticks += 1 + goal.variables.len() as u64;
        }
        (goal.variables.is_empty() && !goal.is_odd).then(|| self.inputs_of(nodes))
    }

    /// A node that is reached twice cancels.
    fn inputs_of(&mut self, nodes: Vec<Node>) -> Vec<usize> {
        let mut pending = BinaryHeap::from(nodes);
        let mut inputs = Vec::new();
        while let Some(node) = pending.pop() {
            self.ticks += 1;
            if pending.peek() == Some(&node) {
                pending.pop();
            } else if let Some(summands) = self.summands(node) {
                pending.extend(summands);
            } else {
                inputs.push(node);
            }
        }
        inputs
    }
}
