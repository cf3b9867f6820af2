//! For each rule of the kernel, a step that breaks that rule alone.

use certsat_checker::cubes::formula_under;
use certsat_checker::steps::{Fault, Rule, StepChecker};
use certsat_checker::{ModelFault, Premises, check_model};
use certsat_proof_format::{ClauseId, Hint, Lit};

use crate::formula;

fn literals(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::from_dimacs(number).unwrap()).collect()
}

fn add(kernel: &mut StepChecker, id: u64, lemma: &[i32], hints: &[i64]) -> Result<Rule, Fault> {
    let hint =
        |&number: &i64| if number < 0 { Hint::candidate } else { Hint::propagate }(ClauseId(number.unsigned_abs()));
    kernel.add(ClauseId(id), &literals(lemma), &hints.iter().map(hint).collect::<Vec<_>>())
}

fn kernel(clauses: &str) -> StepChecker {
    StepChecker::new(&formula(clauses)).unwrap()
}

const ALL_FOUR: &str = "1 2 / -1 2 / 1 -2 / -1 -2 /";
/// 1 is RAT: both resolvents need a hint.
const TWO_CANDIDATES: &str = "-1 2 / -1 3 / 2 1 / 3 1 /";

#[test]
fn a_hint_must_be_unit() {
    assert_eq!(add(&mut kernel(ALL_FOUR), 5, &[2], &[1, 2]), Ok(Rule::Rup(2)));
    assert!(matches!(add(&mut kernel(ALL_FOUR), 5, &[], &[1, 4]), Err(Fault::NotUnit { hint: ClauseId(1), .. })));
}

#[test]
fn a_satisfied_hint_is_no_conflict() {
    assert_eq!(add(&mut kernel("1 / 1 -1 /"), 3, &[], &[1, 2]), Err(Fault::NoContradiction));
    assert!(matches!(add(&mut kernel("1 / 1 2 /"), 3, &[], &[1, 2]), Err(Fault::NotUnit { .. })));
}

#[test]
fn the_hints_must_reach_a_conflict() {
    assert_eq!(add(&mut kernel(ALL_FOUR), 5, &[2], &[1]), Err(Fault::NoContradiction));
}

#[test]
fn the_empty_clause_is_never_rat() {
    assert_eq!(add(&mut kernel("1 2 /"), 2, &[], &[]), Err(Fault::NoContradiction));
}

#[test]
fn a_hint_must_be_live() {
    let mut kernel = kernel(ALL_FOUR);
    assert_eq!(add(&mut kernel, 5, &[2], &[5]), Err(Fault::NotLive(ClauseId(5))));
    assert_eq!(add(&mut kernel, 5, &[2], &[(1 << 32) + 1, 2]), Err(Fault::NotLive(ClauseId((1 << 32) + 1))));
    assert!(kernel.delete(ClauseId(2)) && !kernel.delete(ClauseId(2)));
    assert_eq!(add(&mut kernel, 5, &[2], &[1, 2]), Err(Fault::NotLive(ClauseId(2))));
}

#[test]
fn an_id_is_free_only_after_its_deletion() {
    let mut kernel = kernel(ALL_FOUR);
    assert_eq!(add(&mut kernel, 3, &[2], &[1, 2]), Err(Fault::IdInUse));
    kernel.delete(ClauseId(3));
    assert!(add(&mut kernel, 3, &[2], &[1, 2]).is_ok());
}

#[test]
fn every_candidate_needs_a_group() {
    assert_eq!(add(&mut kernel(TWO_CANDIDATES), 5, &[1], &[-2, 4, -1, 3]), Ok(Rule::Rat));
    for hints in [&[-1, 3][..], &[-1, 3, -1, 3]] {
        assert!(matches!(
            add(&mut kernel(TWO_CANDIDATES), 5, &[1], hints),
            Err(Fault::GroupMissing { candidate: ClauseId(2), .. })
        ));
    }
}

#[test]
fn a_lemma_is_a_candidate_until_it_is_deleted() {
    let mut kernel = kernel("1 2 /");
    assert_eq!(add(&mut kernel, 2, &[3], &[]), Ok(Rule::Rat));
    assert_eq!(add(&mut kernel, 3, &[-3], &[]), Err(Fault::NoContradiction));
    kernel.delete(ClauseId(2));
    assert_eq!(add(&mut kernel, 3, &[-3], &[]), Ok(Rule::Rat));
}

#[test]
fn a_group_must_reach_a_conflict() {
    assert!(matches!(
        add(&mut kernel(TWO_CANDIDATES), 5, &[1], &[-1, 3, -2]),
        Err(Fault::GroupFails { candidate: ClauseId(2), .. })
    ));
}

#[test]
fn a_group_cannot_stand_in_for_another_by_naming_a_bystander() {
    assert!(matches!(
        add(&mut kernel(TWO_CANDIDATES), 5, &[1], &[-1, 3, -3, 3]),
        Err(Fault::NoCandidate { candidate: ClauseId(3), .. })
    ));
}

#[test]
fn a_group_cannot_name_a_deleted_candidate() {
    let mut kernel = kernel("-1 2 / -1 3 / 2 1 /");
    kernel.delete(ClauseId(1));
    assert_eq!(add(&mut kernel, 4, &[1], &[-1, 3]), Err(Fault::NotLive(ClauseId(1))));
}

#[test]
fn a_group_keeps_none_of_the_previous_groups_values() {
    assert!(matches!(add(&mut kernel("-1 2 / -1 3 / 2 1 /"), 4, &[1], &[-1, 3, -2, 3]), Err(Fault::GroupFails { .. })));
}

#[test]
fn groups_share_the_values_of_the_leading_hints() {
    let mut kernel = kernel("-1 2 / -1 3 / 1 4 / -4 2 / -4 3 /");
    assert_eq!(add(&mut kernel, 6, &[1], &[3, -1, 3, 4, -2, 5]), Ok(Rule::Rat));
}

#[test]
fn only_the_first_literal_is_the_pivot() {
    assert_eq!(add(&mut kernel("-1 2 /"), 2, &[3, 1], &[]), Ok(Rule::Rat));
    assert_eq!(add(&mut kernel("-1 2 /"), 2, &[1, 3], &[]), Err(Fault::NoContradiction));
}

#[test]
fn a_refused_lemma_leaves_no_trace() {
    let mut kernel = kernel("1 2 / -2 /");
    assert!(add(&mut kernel, 3, &[-1], &[2]).is_err());
    assert!(matches!(add(&mut kernel, 3, &[], &[1]), Err(Fault::NotUnit { .. })));
    assert_eq!((kernel.tally().refutation.is_some(), kernel.tally().lemmas), (false, 0));
}

#[test]
fn repeats_and_tautologies_are_harmless() {
    let mut kernel = kernel("1 1 / -1 -1 /");
    assert_eq!(add(&mut kernel, 3, &[2, -2], &[]), Ok(Rule::Rup(0)));
    assert_eq!(add(&mut kernel, 4, &[], &[1, 2, 99]), Ok(Rule::Rup(2)));
}

#[test]
fn a_repeat_does_not_hide_a_second_open_literal() {
    let fault = add(&mut kernel("1 1 2 / -2 /"), 3, &[], &[1, 2]).unwrap_err();
    assert!(fault.to_string().contains("both 1 and 2 are unassigned"), "{fault}");
}

#[test]
fn a_repeated_pivot_does_not_stand_in_for_another_candidate() {
    let mut kernel = kernel("-1 -1 2 / -1 3 / 2 1 / 3 1 /");
    assert!(matches!(add(&mut kernel, 5, &[1], &[-1, 3]), Err(Fault::GroupMissing { candidate: ClauseId(2), .. })));
    assert_eq!(add(&mut kernel, 5, &[1], &[-1, 3, -2, 4]), Ok(Rule::Rat));
}

#[test]
fn huge_variables_stay_distinct() {
    let mut kernel = kernel("2147483647 / -1073741823 /");
    assert_eq!(add(&mut kernel, 3, &[], &[1, 2]), Err(Fault::NoContradiction));
}

#[test]
fn clauses_survive_rehashing_under_any_ids() {
    for stride in [1, 1 << 10, 1 << 32, 1 << 48] {
        let mut kernel = kernel("1 /");
        let id = |number: i64| if number == 0 { 1 } else { number * stride + 1 };
        for number in 1..20_000 {
            assert_eq!(add(&mut kernel, id(number) as u64, &[1], &[id(number - 1)]), Ok(Rule::Rup(1)));
            assert!(number % 3 == 1 || kernel.delete(ClauseId(id(number - 1) as u64)));
        }
        (1..19_999).for_each(|number| assert_eq!(kernel.delete(ClauseId(id(number) as u64)), number % 3 == 0));
    }
}

#[test]
fn a_refutation_counts_only_for_its_own_formula() {
    let mut kernel = kernel("1 / -1 /");
    add(&mut kernel, 3, &[], &[1, 2]).unwrap();
    let refutes = |clauses| Premises::of(&formula(clauses)).is_refuted_by(kernel.tally().refutation.as_ref().unwrap());
    assert_eq!(["1 / -1 /", "1 / 1 /", "1 -1 /"].map(refutes), [true, false, false]);
}

#[test]
fn the_refutations_of_cubes_count_only_if_they_resolve_into_the_whole() {
    let (all, other) = (formula(ALL_FOUR), formula("1 2 / -1 2 / 1 -2 / -1 -2 / 3 /"));
    let refuted = |clauses, literal: i32| {
        let (cube, hints) = (literals(&[literal]), if literal > 0 { [1, 3, 5] } else { [1, 2, 4] });
        let under = formula_under(clauses, &cube);
        let mut kernel = StepChecker::for_premises(&Premises::of(clauses).under(&under, &cube)).unwrap();
        add(&mut kernel, 9, &[], &hints).unwrap();
        kernel.tally().refutation.clone().unwrap()
    };
    let (positive, premises) = (refuted(&all, 1), Premises::of(&all));
    assert!(!premises.is_refuted_by(&positive));
    assert!(premises.is_refuted_by(&positive.resolve(&refuted(&all, -1)).unwrap()));
    assert!(positive.resolve(&positive).is_none() && positive.resolve(&refuted(&other, -1)).is_none());
}

#[test]
fn a_hint_that_is_not_unit_is_shown_with_its_values() {
    let values = literals(&[1, 2, 3, -4]).into_iter().zip([Some(false), Some(true), None, Some(true)]).collect();
    let expected = Fault::NotUnit { hint: ClauseId(1), literals: values };
    assert_eq!(add(&mut kernel("1 2 3 -4 /"), 2, &[1, -2, 4], &[1]), Err(expected));
}

#[test]
fn no_two_variables_are_taken_for_one() {
    let mut kernel = kernel("");
    // Were a huge one taken for a small one, its unit would not be pure.
    for (id, literal) in (1..).zip((1..5000).chain(-2_000_000_009..-2_000_000_000)) {
        assert_eq!(add(&mut kernel, id, &[literal], &[]), Ok(Rule::Rat));
    }
}

#[test]
fn a_model_must_be_consistent_and_satisfy_every_clause() {
    let judge =
        |model: &[i32]| check_model(&formula("1 2 / -1 3 / 2000000000 /"), &literals(model).into_iter().collect());
    assert_eq!(judge(&[1, 3, 2_000_000_000]), Ok(()));
    assert_eq!(judge(&[1, -1, 2_000_000_000]), Err(ModelFault::Contradictory(1)));
    assert!(matches!(judge(&[1, -3, 2_000_000_000]), Err(ModelFault::Unsatisfied { number: 2, is_open: false, .. })));
    assert!(matches!(judge(&[1, 3, 1_999_999_999]), Err(ModelFault::Unsatisfied { number: 3, is_open: true, .. })));
}

mod growing {
    use certsat_checker::kernel::FIRST_RESERVED;
    use certsat_checker::steps::{Fault, Rule, StepChecker};
    use certsat_proof_format::{ClauseId, Lit};

    fn with_one_clause() -> (StepChecker, [Lit; 3]) {
        let [a, b, fresh] = [1, 2, FIRST_RESERVED].map(|variable| Lit::new(variable, false));
        let mut kernel = StepChecker::growing();
        kernel.add_input(ClauseId(1), &[a, b]).unwrap();
        (kernel, [a, b, fresh])
    }

    #[test]
    fn a_rat_pivot_must_be_reserved() {
        let (mut kernel, [a, _, fresh]) = with_one_clause();
        assert_eq!(kernel.add(ClauseId(2), &[a], &[]), Err(Fault::SharedPivot));
        assert!(!kernel.refutes(&[!a], Some(ClauseId(2))));
        assert_eq!(kernel.add(ClauseId(2), &[fresh, a], &[]), Ok(Rule::Rat));
    }

    #[test]
    fn an_input_needs_a_free_id_and_no_reserved_variable() {
        let (mut kernel, [a, _, fresh]) = with_one_clause();
        assert_eq!(kernel.add_input(ClauseId(2), &[a, !fresh]), Err(Fault::Private));
        assert_eq!(kernel.add_input(ClauseId(1), &[a]), Err(Fault::IdInUse));
    }

    #[test]
    fn only_a_growing_kernel_takes_inputs_and_it_refutes_no_formula() {
        assert_eq!(super::kernel("1 /").add_input(ClauseId(2), &[]), Err(Fault::Foreign));
        let (mut kernel, _) = with_one_clause();
        kernel.add_input(ClauseId(2), &[]).unwrap();
        assert!(kernel.refutes(&[], Some(ClauseId(2))) && kernel.tally().refutation.is_none());
    }

    #[test]
    fn only_a_live_clause_of_negated_assumptions_refutes_them() {
        let ((mut kernel, [a, b, fresh]), first) = (with_one_clause(), Some(ClauseId(1)));
        kernel.add(ClauseId(2), &[fresh], &[]).unwrap();
        assert!(kernel.refutes(&[!b, !a], first) && !kernel.refutes(&[!b, a], first));
        assert!(!kernel.refutes(&[!fresh], Some(ClauseId(2))));
        assert!(kernel.delete(ClauseId(1)) && !kernel.refutes(&[!b, !a], first));
        assert!(kernel.refutes(&[a, !a], None) && !kernel.refutes(&[a, b], None));
    }
}
