//! Parity reasoning (Soos, Nohl and Castelluccia, SAT 2009): recover XOR constraints, run Gauss-Jordan elimination, and
//! keep its contradiction, or its units and equivalences. A formula of nothing but such constraints is solved outright.
//!
//! Proof: only the sums that lead to a result, see [`sums`]. Model: nothing, since the results are implied.

mod gauss;
pub(crate) mod matrix;
mod recover;
mod sums;
mod terms;

use rustc_hash::FxHashMap;

use super::sink::Builder;
use crate::database::{Clauses, Database, OrRefuted};
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::Options;
use crate::storage::Table;
use crate::technique::Technique;
use crate::trail::Trail;
use gauss::{Elimination, System};
use recover::{Constraint, Equation, recover_parities};
use sums::SumProver;

#[derive(Default, PartialEq, Eq)]
pub(crate) enum ParityFinding {
    #[default]
    Nothing,
    /// It has found units or equivalences, which are clauses now.
    Consequences,
    Model(Vec<Lit>),
}

pub(crate) fn reason_about_parity(
    db: &mut Database,
    trail: &mut Trail,
    meter: &mut Meter,
    options: &Options,
) -> OrRefuted<ParityFinding> {
    let tuning = &options.tuning;
    let constraints = recover_parities(&db.clauses, meter, tuning.parity_size as usize);
    if constraints.len() < 2 {
        return Ok(ParityFinding::Nothing);
    }
    // Where there is little else, the search is unlikely to do better, whatever elimination costs.
    let covered: usize = constraints.iter().map(|constraint| constraint.clauses.len()).sum();
    let dominates = 10 * covered as u64 >= 9 * db.clauses.irredundant_count();
    let budget = if dominates { tuning.parity_max_ticks } else { tuning.parity_ticks };
    let equations = constraints.iter().map(|constraint| constraint.equation.clone());
    let mut system = System::new(equations, db.clauses.variable_count());
    let outcome = system.eliminate(
        |_| true,
        budget,
        |ticks| {
            meter.tick(ticks);
            meter.should_stop()
        },
    );
    if let Elimination::Contradiction(inputs) = outcome {
        let prover = SumProver::new(Builder::on(db, trail, meter), &constraints);
        return adopt_sums(prover, tuning.parity_ticks, std::iter::once(inputs));
    }
    let solutions = system.sample_solutions(&mut fastrand::Rng::with_seed(options.seed));
    if dominates
        && matches!(outcome, Elimination::Complete)
        && let Some(model) = model_among(&solutions, &db.clauses)
    {
        meter.credit(Technique::Parity, 1);
        return Ok(ParityFinding::Model(model));
    }
    let tick_limit = system.ticks + budget;
    let goals = short_consequences(&constraints, &solutions).into_iter();
    let sums = goals.map_while(|goal| (system.ticks < tick_limit).then(|| system.explain(goal))).flatten();
    let prover = SumProver::new(Builder::on(db, trail, meter), &constraints);
    adopt_sums(prover, budget, sums.filter(|inputs| inputs.len() > 1))
}

/// Returns the first of `solutions`, if it satisfies the other clauses too.
fn model_among(solutions: &Table<Var, u64>, clauses: &Clauses) -> Option<Vec<Lit>> {
    let value = |var: Var| var.with_sign(solutions[var] & 1 == 0);
    let holds = |clause| clauses.literals(clause).iter().any(|&literal| value(literal.var()) == literal);
    clauses.irredundant().all(holds).then(|| clauses.variables().map(value).collect())
}

fn adopt_sums(mut prover: SumProver, budget: u64, sums: impl Iterator<Item = Vec<usize>>) -> OrRefuted<ParityFinding> {
    let tick_limit = prover.builder.sink.meter.ticks() + budget;
    let mut results = Vec::new();
    for inputs in sums {
        let Some(clauses) = prover.clauses_of_sum(&inputs) else { break };
        prover.builder.sink.meter.credit(Technique::Parity, 1);
        results.extend(clauses);
        if prover.builder.sink.meter.ticks() > tick_limit {
            break;
        }
    }
    let finding = if results.is_empty() { ParityFinding::Nothing } else { ParityFinding::Consequences };
    prover.builder.finish(results).map(|()| finding)
}

/// Returns the units and equivalences that hold in all of the sampled solutions.
fn short_consequences(constraints: &[Constraint], solutions: &Table<Var, u64>) -> Vec<Equation> {
    let mut variables: Vec<Var> = constraints.iter().flat_map(|found| found.equation.variables.clone()).collect();
    variables.sort_unstable();
    variables.dedup();
    let mut first_with = FxHashMap::default();
    let mut goals = Vec::new();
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
