//! The two refutations that make a circuit equivalent to clauses. Each node gets a variable, and the clauses that tie
//! it to its children are made here, from the circuit itself. They exclude no assignment to the other variables.

use certsat_engine::SolverError;
use certsat_engine::internal::GrowingCheck;
use certsat_logic::compile::{self, Circuit, Gate, Goal, LemmaSink, Limits};
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, StepBatch};

use super::chains::{BLOCK, Chains};
use super::options::{KnowledgeError, Options, Outcome, rejected};

/// Compiles a formula, and has the kernel confirm from the compiler's lemmas that it implies the result, with the hidden
/// leaves true. `listener` sees the nodes and the steps too. The last of those comes with the circuit.
pub(super) fn compile_implied(
    goal: Goal<'_>,
    listener: LemmaSink<'_>,
    options: &Options,
) -> Outcome<(Circuit, Option<ClauseId>)> {
    let formula = goal.formula;
    let (mut check, after) = (GrowingCheck::default(), formula.variable_count());
    let mut checked = check.add_inputs(ClauseId(1), formula.clone());
    let (mut defined, mut next_id, mut root) = (0, formula.clause_count() as u64 + 1, None);
    let mut sink = |circuit: &Circuit, steps: &mut StepBatch| {
        listener(circuit, steps);
        let mut definitions = Formula::new();
        for node in defined..circuit.node_count() as u32 {
            add_upward_clauses(&mut definitions, circuit, node, after);
        }
        let first = ClauseId(next_id);
        (defined, next_id) = (circuit.node_count() as u32, next_id + definitions.clause_count() as u64);
        root = defined.checked_sub(1).map(|last| circuit.literal_for(last, after));
        if let Some(tamper) = options.solver.tamper {
            tamper(steps);
        }
        let steps = std::mem::take(steps);
        if checked.is_ok() {
            checked = check.add_inputs(first, definitions).and_then(|()| check.add_steps(steps));
        }
    };
    let (circuit, lemma) = options.within_limits(|limits| compile::compile_ddnnf(goal, limits, Some(&mut sink)))?;
    let denied_root = root.filter(|_| circuit.is_consistent(&[])).map(|root| !root);
    checked.map_err(refused)?;
    check.refute(lemma, denied_root.as_slice()).map_err(refused)?;
    Ok((circuit, lemma))
}

/// The node holds if its children make it true.
pub(super) fn add_upward_clauses(formula: &mut Formula, circuit: &Circuit, node: u32, after: u32) {
    let (holds, denied) = (circuit.literal_for(node, after), |&child: &u32| !circuit.literal_for(child, after));
    match circuit.gate(node) {
        Gate::Literal(_) => {}
        Gate::And(parts) => {
            let shown = parts.iter().filter(|&&part| !circuit.is_hidden(part));
            formula.add_clause(&Vec::from_iter(shown.map(denied).chain([holds])));
        }
        Gate::Or(cases) => {
            for case in cases {
                formula.add_clause(&[holds, denied(case)]);
            }
        }
    }
}

/// Adds clauses that say that the circuit is true: a node holds only if its children make it true, and the root holds.
/// The result has the number of each node's first clause.
pub(super) fn add_downward_clauses(formula: &mut Formula, circuit: &Circuit) -> Vec<u32> {
    let (after, mut firsts) = (formula.variable_count().max(circuit.variable_count()), Vec::new());
    for (node, gate) in (0..).zip(circuit.gates()) {
        let (denied, child) = (!circuit.literal_for(node, after), |&child: &u32| circuit.literal_for(child, after));
        firsts.push(formula.clause_count() as u32 + 1);
        match gate {
            Gate::Literal(_) => {}
            Gate::And(parts) => {
                for part in parts {
                    formula.add_clause(&[denied, child(part)]);
                }
            }
            Gate::Or(cases) => formula.add_clause(&Vec::from_iter(cases.iter().map(child).chain([denied]))),
        }
    }
    formula.add_clause(&[circuit.literal_for(circuit.root(), after)]);
    firsts
}

/// Has the kernel confirm that a decomposable circuit implies each of `clauses`. With a clause's literals false,
/// propagation alone makes the root false.
pub(super) fn confirm_implied(circuit: &Circuit, clauses: &[&[Lit]], limits: Limits<'_>) -> Outcome<()> {
    let held = circuit.bytes().saturating_mul(9);
    limits.allow(held)?;
    let (mut check, mut definitions) = (GrowingCheck::default(), Formula::new());
    let firsts = add_downward_clauses(&mut definitions, circuit);
    let root_unit = definitions.clause_count() as u32;
    check.add_inputs(ClauseId(1), definitions).map_err(refused)?;
    let mut ids = (u64::from(root_unit) + 1..).map(ClauseId);
    let (mut chains, mut lemmas) = (Chains::new(circuit, firsts), Vec::new());
    for block in clauses.chunks(BLOCK) {
        chains.find(block)?;
        limits.allow(held + 16 * chains.reversed.iter().map(Vec::len).sum::<usize>())?;
        let mut steps = StepBatch::default();
        for ((clause, chain), id) in block.iter().zip(&chains.reversed).zip(&mut ids) {
            let hints = chain.iter().rev().chain([&root_unit]).map(|&hint| Hint::propagate(ClauseId(hint.into())));
            steps.add(id, clause.iter().copied(), hints);
            lemmas.push(id);
        }
        // Waiting for the block before keeps the queue from filling with long chains.
        check.catch_up().map_err(refused)?;
        check.add_steps(steps).map_err(refused)?;
    }
    let denial = |clause: &[Lit]| Vec::from_iter(clause.iter().map(|&literal| !literal));
    for (clause, lemma) in clauses.iter().zip(lemmas) {
        check.refute(Some(lemma), &denial(clause)).map_err(refused)?;
    }
    Ok(())
}

/// What the kernel refuses here may be another compiler's work, so it is not yet a failed self-check.
fn refused(error: SolverError) -> KnowledgeError {
    if let SolverError::SelfCheck(reason) = error { rejected(reason) } else { error.into() }
}
