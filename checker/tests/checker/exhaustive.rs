//! In a small scope, every step that is accepted keeps satisfiability, by truth table.

use certsat_checker::Lowering;
use certsat_checker::steps::{Rule, StepChecker};
use certsat_proof_format::{ClauseId, Hint, Step};

use crate::proofs::{literals, spelled, to_formula};
use crate::reference::{Clause, TRUE};

const LITERALS: [i32; 4] = [1, -1, 2, -2];

/// All sequences of at most `length` items.
fn sequences<T: Clone>(items: &[T], length: usize) -> Vec<Vec<T>> {
    let shorter = if length == 0 { Vec::new() } else { sequences(items, length - 1) };
    let longer = items.iter().flat_map(|first| shorter.iter().map(|rest| [std::slice::from_ref(first), rest].concat()));
    [Vec::new()].into_iter().chain(longer).collect()
}

/// All multisets of at most `size` clauses.
fn formulas(clauses: &[Clause], size: usize) -> impl Iterator<Item = Vec<Clause>> {
    sequences(clauses, size).into_iter().filter(|formula| formula.is_sorted())
}

/// A bit for each assignment to the two variables that satisfies all `clauses`.
fn models<'a>(clauses: impl IntoIterator<Item = &'a Clause>) -> u8 {
    let of_literal =
        |&literal: &i32| [0b1010, 0b1100][literal.unsigned_abs() as usize - 1] ^ if literal < 0 { 0b1111 } else { 0 };
    clauses.into_iter().fold(0b1111, |all, clause| all & clause.iter().map(of_literal).fold(0, |any, own| any | own))
}

fn hint_lists(ids: u64, length: usize) -> Vec<Vec<Hint>> {
    let hints = (1..=ids).map(ClauseId).flat_map(|id| [Hint::propagate(id), Hint::candidate(id)]);
    sequences(&Vec::from_iter(hints), length)
}

/// Two variables; three clauses and a lemma of up to two literals each, with repeats and tautologies; three hints.
#[test]
fn the_kernel_keeps_satisfiability_and_rup_keeps_every_model() {
    let (clauses, hint_lists, mut by_rule) = (sequences(&LITERALS, 2), hint_lists(3, 3), [0; 3]);
    for formula in formulas(&clauses, 3) {
        let (mut kernel, before) = (StepChecker::new(&to_formula(&formula)).unwrap(), models(&formula));
        for lemma in &clauses {
            let (after, own) = (before & models([lemma]), literals(lemma));
            for hints in &hint_lists {
                let (rule, is_sound) = match kernel.add(ClauseId(4), &own, hints) {
                    Ok(Rule::Rup(_)) => (0, after == before),
                    Ok(_) => (1, after != 0 || before == 0),
                    Err(_) => (2, true),
                };
                assert!(is_sound && kernel.delete(ClauseId(4)) == (rule < 2), "{formula:?}, {lemma:?}, {hints:?}");
                by_rule[rule] += 1;
            }
        }
    }
    assert!(by_rule.iter().all(|&count| count > 10_000), "{by_rule:?}");
}

/// Two variables; two clauses and a lemma of one or two literals each; every witness that has a spelling; two hints.
#[test]
fn a_witness_step_that_is_lowered_keeps_satisfiability_and_passes_the_kernel() {
    let is_tidy = |clause: &Clause| clause.len() == 1 || clause.len() == 2 && clause[0].abs() < clause[1].abs();
    let clauses: Vec<Clause> = sequences(&LITERALS, 2).into_iter().filter(is_tidy).collect();
    let images =
        |variable: i32| LITERALS.map(|to| (variable, to)).into_iter().chain([(variable, TRUE), (-variable, TRUE)]);
    let witnesses: Vec<_> = images(1).flat_map(|first| images(2).map(move |second| vec![first, second])).collect();
    let (hint_lists, mut accepted, mut lost_models) = (hint_lists(3, 2), 0, 0);
    for formula in formulas(&clauses, 2) {
        let (given, before) = (to_formula(&formula), models(&formula));
        let (kernel, mut lowering) = (StepChecker::new(&given).unwrap(), Lowering::new(&given));
        let steps = clauses
            .iter()
            .flat_map(|lemma| witnesses.iter().filter_map(move |own| Some((lemma, spelled(lemma, own)?))));
        for (lemma, literals) in steps {
            for hints in &hint_lists {
                let Ok(plain) = lowering.lower(Step::Add { id: ClauseId(3), literals: &literals, hints }) else {
                    continue;
                };
                let (after, mut kernel) = (before & models([lemma]), kernel.clone());
                let is_accepted = plain.steps().all(|step| match step {
                    Step::Add { id, literals, hints } => kernel.add(id, literals, hints).is_ok(),
                    Step::Delete { id, .. } => kernel.delete(id),
                });
                assert!(is_accepted && (after != 0 || before == 0), "{formula:?}, {literals:?}, {hints:?}");
                (accepted, lost_models) = (accepted + 1, lost_models + u32::from(after != before));
                lowering = Lowering::new(&given);
            }
        }
    }
    assert!(accepted > 10_000 && lost_models > 1_000, "{accepted}, {lost_models}");
}
