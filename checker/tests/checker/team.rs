//! For each rule of a team of kernels, a step that breaks that rule alone.

use certsat_checker::steps::{Fault, StepChecker};
use certsat_proof_format::{ClauseId, Hint, Lit};

use crate::formula;

const PRIVATE: i32 = 10;

fn team(clauses: &str) -> [StepChecker; 2] {
    let mut first = StepChecker::new(&formula(clauses)).unwrap();
    first.found_team(PRIVATE as u32).unwrap();
    [first.clone(), first]
}

fn add(kernel: &mut StepChecker, id: u64, lemma: &[i32], hints: &[u64]) -> Result<(), Fault> {
    let lemma = Vec::from_iter(lemma.iter().map(|&number| Lit::from_dimacs(number).unwrap()));
    kernel
        .add(ClauseId(id), &lemma, &Vec::from_iter(hints.iter().map(|&hint| Hint::propagate(ClauseId(hint)))))
        .map(drop)
}

#[test]
fn an_attested_clause_serves_another_member() {
    let [mut first, mut second] = team("1 2 / -1 2 / 1 -2 / -1 -2 /");
    add(&mut first, 5, &[2], &[1, 2]).unwrap();
    assert!(add(&mut second, 6, &[], &[100, 3, 4]).is_err());
    second.import(ClauseId(100), &first.attest(ClauseId(5)).unwrap()).unwrap();
    add(&mut second, 6, &[], &[100, 3, 4]).unwrap();
    assert!(second.tally().refutation.is_some() && first.tally().refutation.is_none());
}

#[test]
fn a_forged_clause_is_not_attested() {
    let [mut first, _] = team("1 2 / -1 2 /");
    assert!(add(&mut first, 3, &[-2], &[1]).is_err());
    assert_eq!(first.attest(ClauseId(3)).err(), Some(Fault::NotLive(ClauseId(3))));
}

/// Each of the units 3 and -3 is RAT, and together they would refute a formula that has a model.
#[test]
fn a_rat_lemma_on_a_shared_variable_is_refused() {
    let [mut first, _] = team("1 2 /");
    assert_eq!(add(&mut first, 2, &[3], &[]), Err(Fault::SharedPivot));
    assert!(first.attest(ClauseId(2)).is_err());
}

#[test]
fn a_rat_lemma_on_a_private_variable_stays_at_home() {
    let [mut first, mut second] = team("1 2 /");
    add(&mut first, 2, &[PRIVATE], &[]).and(add(&mut second, 2, &[-PRIVATE], &[])).unwrap();
    assert_eq!(first.attest(ClauseId(2)).err(), Some(Fault::Private));
}

#[test]
fn a_clause_of_another_team_or_under_a_live_id_is_refused() {
    let ([stranger, _], [first, mut second]) = (team("-1 /"), team("1 /"));
    assert_eq!(second.import(ClauseId(9), &stranger.attest(ClauseId(1)).unwrap()), Err(Fault::Foreign));
    assert_eq!(second.import(ClauseId(1), &first.attest(ClauseId(1)).unwrap()), Err(Fault::IdInUse));
}

#[test]
fn a_deleted_clause_is_not_attested() {
    let [mut first, _] = team("1 2 /");
    assert!(first.delete(ClauseId(1)) && !first.delete(ClauseId(1)));
    assert_eq!(first.attest(ClauseId(1)).err(), Some(Fault::NotLive(ClauseId(1))));
}
