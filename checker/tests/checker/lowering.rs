//! The lowering by itself: what it gives is plain, travels, and has no gaps.

use certsat_checker::steps::Fault;
use certsat_checker::{Lowering, LoweringError};
use certsat_proof_format::{ClauseId, Encoding, Formula, Hint, Lit, LratReader, LratStep, Step, StepBatch};

use crate::{check_with, formula, input, strict};

/// Three pigeons and two holes.
const PIGEONS: &str = "1 2 / 3 4 / 5 6 / -1 -3 / -1 -5 / -3 -5 / -2 -4 / -2 -6 / -4 -6 /";
/// Swaps the first two pigeons. All groups are left out.
const SWAP: &str = "10 1 -3 1 1 1 3 3 1 2 4 4 2 0 0\n";

pub fn lowered(formula: &Formula, proof: impl AsRef<[u8]>) -> Result<StepBatch, LoweringError> {
    let (mut reader, mut lowering) = (LratReader::new(input(proof), Encoding::Text), Lowering::new(formula));
    let mut plain = StepBatch::default();
    while let Some((step, _)) = reader.next_step().unwrap() {
        let steps = match step {
            LratStep::Add { id, literals, hints } => vec![Step::Add { id, literals, hints }],
            LratStep::Delete(ids) => ids.iter().map(|&id| Step::Delete { id, literals: &[] }).collect(),
        };
        for step in steps {
            lowering.lower(step)?.steps().for_each(|step| plain.append(step));
        }
    }
    let ids = plain.steps().filter_map(|step| if let Step::Add { id, .. } = step { Some(id.0) } else { None });
    assert!(ids.zip(formula.clause_count() as u64 + 1..).all(|(id, expected)| id == expected));
    Ok(plain)
}

#[test]
fn groups_that_are_left_out_are_found() {
    let rest = "11 -3 0 10 4 0\n12 4 0 11 2 0\n13 0 12 7 9 1 3 5 0\n";
    let plain = lowered(&formula(PIGEONS), format!("{SWAP}{rest}")).unwrap();
    assert_eq!(strict::check(&formula(PIGEONS), plain.steps()), Ok(()));
}

#[test]
fn the_completed_hints_have_every_group() {
    let (mut reader, mut lowering) = (LratReader::new(input(SWAP), Encoding::Text), Lowering::new(&formula(PIGEONS)));
    let Some((LratStep::Add { id, literals, hints }, _)) = reader.next_step().unwrap() else { panic!() };
    lowering.lower(Step::Add { id, literals, hints }).unwrap();
    assert_eq!(
        format!("{:?}", lowering.completed_hints().unwrap()),
        "[-1, -2, 1, -4, -5, 6, -6, -7, 7, -8, 9, -9, 8, -10]"
    );
    let hints = &[10, 4].map(|id| Hint::propagate(ClauseId(id)));
    lowering.lower(Step::Add { id: ClauseId(11), literals: &literals[1..2], hints }).unwrap();
    assert_eq!(lowering.completed_hints(), None);
}

#[test]
fn later_definitions_travel_whatever_their_names_and_order() {
    // The source's new variable has the number that the lowering took first, and is then defined a second time.
    let gate = |id: u32| format!("{id} -7 1 0 0\n{} -7 -3 0 0\n{} 7 -1 3 0 -{id} -{} 0\n", id + 1, id + 2, id + 1);
    let rest = "30 -3 0 10 4 0\n31 4 0 30 2 0\n32 0 31 7 9 1 30 22 3 5 0\n";
    let proof = format!("{SWAP}{}13 d 11 12 13 0\n{}{rest}", gate(11), gate(20));
    let plain = lowered(&formula(PIGEONS), proof).unwrap();
    assert_eq!(strict::check(&formula(PIGEONS), plain.steps()), Ok(()));
    // Each gate costs the two clauses of a primer, and nothing else.
    let lemmas = |steps: &StepBatch| steps.steps().filter(|step| matches!(step, Step::Add { .. })).count();
    assert_eq!(lemmas(&plain), lemmas(&lowered(&formula(PIGEONS), SWAP).unwrap()) + 2 * 5 + 3);
}

#[test]
fn new_names_avoid_the_largest_variables() {
    let formula = formula("1 2147483647 / -1 -2147483647 / 2 /");
    let plain = lowered(&formula, "4 1 -2147483647 1 1 1 2147483647 2147483647 1 0 0\n").unwrap();
    assert_eq!(strict::check_derivation(&formula, plain.steps()), Ok(false));
}

#[test]
fn clauses_are_still_found_after_many_have_been_deleted() {
    let churn: String = (100..10_000).map(|id| format!("{id} 1 2 5 0 1 0\n{id} d {id} 0\n")).collect();
    let plain = lowered(&formula(PIGEONS), format!("{SWAP}10 d 10 0\n{churn}{SWAP}")).unwrap();
    assert_eq!(strict::check_derivation(&formula(PIGEONS), plain.steps()), Ok(false));
}

#[test]
fn an_id_in_use_is_refused() {
    assert_eq!(lowered(&formula(PIGEONS), format!("{SWAP}{SWAP}")).err(), Some(Fault::IdInUse.into()));
}

#[test]
fn only_a_live_clause_stands_in_for_a_group() {
    let [once, twice] = [PIGEONS.to_owned(), format!("{PIGEONS} 1 2 /")].map(|clauses| formula(&clauses));
    let swap = SWAP.replacen("10", "11", 1);
    let after = |formula, deleted| lowered(formula, format!("{swap}11 d 11 {deleted} 0\n{swap}")).map(drop);
    assert!(matches!(after(&once, 1), Err(LoweringError::Image { clause: ClauseId(2), cause: None, .. })));
    assert_eq!(after(&twice, 10), Ok(()));
}

#[test]
fn a_step_that_cannot_be_followed_has_the_kernels_fault() {
    let fault = |proof| lowered(&formula(PIGEONS), proof).err().unwrap();
    assert_eq!(fault("10 0 -1 0\n"), Fault::NoContradiction.into());
    assert_eq!(fault("10 7 1 0 0\n11 d 10 0\n12 -7 0 99 0\n"), Fault::NotLive(ClauseId(99)).into());
    let [one, three, four] = [1, 3, 4].map(|variable| Lit::new(variable, false));
    let values = vec![(!one, Some(true)), (!three, None)];
    assert_eq!(fault("10 1 1 0 4 0\n"), Fault::NotUnit { hint: ClauseId(4), literals: values }.into());
    let values = vec![(three, Some(true)), (four, None)];
    assert_eq!(fault("10 -3 -3 0 2 0\n"), Fault::NotUnit { hint: ClauseId(2), literals: values }.into());
    // Nothing live holds -1, but something did.
    assert!(lowered(&formula("1 2 / -1 3 /"), "3 d 2 0\n3 1 0 0\n").is_ok());
    let without_groups = lowered(&formula("1 2 / -1 3 /"), "3 1 0 -2 0\n").err().unwrap();
    assert!(matches!(without_groups, LoweringError::Image { clause: ClauseId(2), .. }));
}

#[test]
fn a_step_that_travels_already_costs_nothing_more() {
    let cases = [
        ("5 -3 1 0 0\n6 -3 2 0 0\n7 3 -1 -2 0 -5 -6 0\n", 3),
        ("5 3 1 0 0\n6 3 -2 0 0\n7 -3 -1 2 0 -5 -6 0\n", 3),
        ("5 2 0 1 2 0\n6 0 5 3 4 0\n", 2),
        // A tautology makes no step, and needs no group.
        ("5 -3 1 -1 0 0\n6 -3 1 0 0\n7 3 -1 0 -5 -6 0\n", 2),
        // A variable is defined anew.
        ("5 3 1 0 0\n5 d 5 0\n6 -3 1 0 0\n7 3 -1 0 -6 0\n", 3),
        ("5 -3 1 0 0\n5 d 5 0\n6 -3 1 0 0\n", 2),
    ];
    for (proof, expected) in cases {
        let formula = formula("1 2 / -1 2 / 1 -2 / -1 -2 /");
        let plain = lowered(&formula, proof).unwrap();
        assert!(strict::check_derivation(&formula, plain.steps()).is_ok(), "{proof}");
        assert_eq!(plain.steps().filter(|step| matches!(step, Step::Add { .. })).count(), expected, "{proof}");
    }
}

#[test]
fn names_are_used_again_for_the_kernel() {
    let (mut reader, formula) = (LratReader::new(input(SWAP), Encoding::Text), formula(PIGEONS));
    let Some((LratStep::Add { id, literals, hints }, _)) = reader.next_step().unwrap() else { panic!() };
    let mut lowering = Lowering::for_kernel(&formula);
    for _ in 0..100 {
        lowering.lower(Step::Add { id, literals, hints }).unwrap();
        lowering.lower(Step::Delete { id, literals: &[] }).unwrap();
    }
    assert!(lowering.present_names().all(|(_, name)| name.variable() < 20));
}

#[test]
fn a_group_without_hints_is_not_taken_for_a_blocked_one() {
    for [pivot, other] in [[1, 2], [1, -2], [-1, 2], [-1, -2]] {
        let formula = formula(&format!("{} {other} / {other} /", -pivot));
        for lemma in [format!("{pivot}"), format!("{pivot} {other}")] {
            let plain = lowered(&formula, format!("3 {lemma} 0 -1 0\n")).unwrap();
            assert_eq!(strict::check_derivation(&formula, plain.steps()), Ok(false), "{lemma}");
        }
    }
}

#[test]
fn a_hint_that_has_no_effect_is_dropped() {
    for unit in [3, -3] {
        let formula = formula(&format!("1 {unit} / 1 {} /", -unit));
        let lemmas = |hints| {
            let plain = lowered(&formula, format!("3 1 1 0 {hints} 0\n")).unwrap();
            Vec::from_iter(plain.steps().map(|step| format!("{step:?}")))
        };
        assert_eq!(lemmas("1 1 2"), lemmas("1 2"));
    }
}

#[test]
fn a_plain_lemma_after_a_witness_fails_as_it_would_before() {
    let error = check_with(&formula(PIGEONS), format!("{SWAP}11 5 0 0\n"), |_| {}).unwrap_err().to_string();
    assert!(error.contains("lemma 11") && error.contains("its hints end without a conflict"), "{error}");
}
