//! Parity reasoning: recover XOR constraints, run Gauss-Jordan elimination, and keep its contradiction, or its units
//! and equivalences. A formula of nothing but such constraints is solved outright.
//!
//! Proof: only the sums that lead to a result, see [`sums`]. Model: nothing, since the results are implied.

mod gauss;
mod recover;
mod sums;

use rustc_hash::FxHashMap;

use super::scratchpad::Scratchpad;
use crate::literal::Var;
use crate::solver::OrRefuted;
use crate::storage::Table;
use crate::{Solver, Technique};
use gauss::{Elimination, System};
use recover::{Constraint, Equation};
use sums::Summer;

impl Solver {
    /// Returns whether it found anything.
    pub(crate) fn reason_about_parity(&mut self) -> OrRefuted<bool> {
        let constraints = self.recover_parities();
        if constraints.len() < 2 {
            return Ok(false);
        }
        let covered: usize = constraints.iter().map(|constraint| constraint.clauses.len()).sum();
        // Where there is little else, the search is unlikely to do better, whatever elimination costs.
        let dominates = 10 * covered as u64 >= 9 * self.stats.irredundant_clauses;
        let tuning = &self.options.tuning;
        let budget = if dominates { tuning.parity_max_ticks } else { tuning.parity_ticks };
        let equations = constraints.iter().map(|constraint| constraint.equation.clone());
        let mut system = System::new(equations, self.variable_count());
        let outcome = system.eliminate(budget, |ticks| {
            self.stats.ticks += ticks;
            self.should_stop()
        });
        if let Elimination::Contradiction(inputs) = outcome {
            return self.adopt_sums(&constraints, std::iter::once(inputs));
        }
        let solutions = system.sample_solutions(&mut fastrand::Rng::with_seed(self.options.seed));
        if dominates && matches!(outcome, Elimination::Complete) && self.propose_solution(&solutions) {
            self.stats.credit(Technique::Parity, 1);
            return Ok(true);
        }
        let tick_limit = system.ticks + self.options.tuning.parity_ticks;
        let goals = short_consequences(&constraints, &solutions).into_iter();
        let sums = goals.map_while(|goal| (system.ticks < tick_limit).then(|| system.explain(goal))).flatten();
        self.adopt_sums(&constraints, sums.filter(|inputs| inputs.len() > 1))
    }

    /// Offers the first of `solutions` to the search, if it satisfies the other clauses too.
    fn propose_solution(&mut self, solutions: &Table<Var, u64>) -> bool {
        let value = |var: Var| var.with_sign(solutions[var] & 1 == 0);
        let holds = |clause| self.arena.literals(clause).iter().any(|&literal| value(literal.var()) == literal);
        let is_model = self.arena.irredundant().all(holds);
        if is_model {
            self.variables().for_each(|var| self.phases.save(value(var)));
            self.phases.are_a_model = true;
        }
        is_model
    }

    fn adopt_sums(&mut self, constraints: &[Constraint], sums: impl Iterator<Item = Vec<usize>>) -> OrRefuted<bool> {
        let tick_limit = self.stats.ticks + self.options.tuning.parity_ticks;
        let (mut summer, mut results) = (Summer::new(Scratchpad::new(self), constraints), Vec::new());
        for inputs in sums {
            let Some(clauses) = summer.clauses_of_sum(&inputs) else { break };
            summer.pad.solver.stats.credit(Technique::Parity, 1);
            results.extend(clauses);
            if summer.pad.solver.stats.ticks > tick_limit {
                break;
            }
        }
        results.iter().try_for_each(|&fact| summer.pad.adopt(fact))?;
        summer.pad.finish().map(|()| !results.is_empty())
    }
}

/// The units and equivalences that hold in all of the sampled solutions.
fn short_consequences(constraints: &[Constraint], solutions: &Table<Var, u64>) -> Vec<Equation> {
    let mut variables: Vec<Var> = constraints.iter().flat_map(|found| found.equation.variables.clone()).collect();
    variables.sort_unstable();
    variables.dedup();
    let (mut first_with, mut goals) = (FxHashMap::default(), Vec::new());
    for var in variables {
        let is_odd = solutions[var] & 1 == 1;
        let pattern = if is_odd { !solutions[var] } else { solutions[var] };
        match *first_with.entry(pattern).or_insert(var) {
            _ if pattern == 0 => goals.push(Equation { variables: vec![var], is_odd }),
            twin if twin == var => {}
            twin => goals.push(Equation { variables: vec![twin, var], is_odd: solutions[twin] != solutions[var] }),
        }
    }
    goals.sort_by_key(|goal| goal.variables.len());
    goals
}
