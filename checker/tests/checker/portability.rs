//! The strict mode refuses what one of cake_lpr, lrat-trim and drat-trim refuses, although the kernel accepts it.
//! Trimming cures each such proof.

use certsat_checker::{Options, trim};
use certsat_proof_format::{Encoding, ProofFormat};

use crate::{check_with, formula, input, strict};

const ALL_FOUR: &str = "1 2 / -1 2 / 1 -2 / -1 -2 /";
const ALL_FOUR_AND_MORE: &str = "1 2 / -1 2 / 1 -2 / -1 -2 / 3 /";

/// The formula, the proof, and part of the strict mode's reason if it has one.
const CASES: [(&str, &str, Option<&str>); 16] = [
    (ALL_FOUR, "5 2 0 1 2 0\n6 0 5 3 4 0\n", None),
    (ALL_FOUR, "7 2 0 1 2 3 0\n9 0 7 7 3 4 0\n", None),
    (ALL_FOUR, "5 -3 1 0 0\n6 -3 2 0 0\n7 3 -1 -2 0 -5 -6 0\n8 2 0 1 2 0\n9 0 8 3 4 7 0\n", None),
    (ALL_FOUR_AND_MORE, "6 -4 3 0 0\n7 -4 3 -3 0 0\n8 4 -3 0 -6 -7 0\n9 2 0 1 2 0\n10 0 9 3 4 8 0\n", None),
    ("1 2 2 / -1 2 / 1 -2 / -1 -2 /", "5 1 0 1 3 0\n6 0 5 2 4 0\n", Some("one twice")),
    (ALL_FOUR, "5 2 2 1 0 1 0\n6 2 0 5 2 0\n7 0 6 3 4 0\n", Some("recurs")),
    (ALL_FOUR, "6 2 0 1 2 0\n5 0 6 3 4 0\n", Some("does not rise")),
    (ALL_FOUR, "5 2 0 1 2 0\n5 d 1 0\n6 0 5 3 4 1 0\n", Some("not live")),
    (ALL_FOUR, "5 2 0 1 2 0\n5 d 1 1 0\n6 0 5 3 4 0\n", Some("is deleted")),
    (ALL_FOUR, "5 2 0 1 2 0\n6 0 5 3 4 0\n6 d 6 0\n", Some("no empty clause")),
    (ALL_FOUR, "5 1 -1 0 0\n6 2 0 1 2 0\n7 0 6 3 4 0\n", Some("ever held")),
    (ALL_FOUR, "5 1 0 -2 1 -4 3 0\n6 0 5 2 4 0\n", Some("no hints but")),
    (ALL_FOUR, "5 -3 1 0 0\n5 d 5 0\n6 3 0 0\n7 2 0 1 2 0\n8 0 7 3 4 6 0\n", Some("ever held")),
    (ALL_FOUR, "5 -3 1 2 0 0\n6 3 -1 0 -5 0\n7 3 -2 0 -5 0\n8 2 0 1 2 0\n9 0 8 3 4 6 7 0\n", Some("not the last")),
    (ALL_FOUR_AND_MORE, "6 -4 3 0 0\n7 4 -3 0 -6 0\n8 2 0 1 2 0\n9 0 8 3 4 7 0\n", Some("not the last")),
    (ALL_FOUR_AND_MORE, "6 5 -3 0 0\n7 -4 3 0 0\n8 4 -3 0 -7 0\n9 2 0 1 2 0\n10 0 9 3 4 8 0\n", Some("that are used")),
];

#[test]
fn the_strict_mode_has_a_reason_for_each_proof_that_does_not_travel() {
    for (clauses, proof, expected) in CASES {
        check_with(&formula(clauses), proof, |_| {}).unwrap_or_else(|error| panic!("{proof}: {error}"));
        match (strict::check_file(&formula(clauses), proof.as_bytes()), expected) {
            (Ok(()), None) => {}
            (Err(reason), Some(part)) if reason.contains(part) => {}
            (outcome, _) => panic!("{proof}: {outcome:?}"),
        }
    }
}

#[test]
fn trimming_makes_each_of_them_travel() {
    for (clauses, proof, _) in CASES {
        let ((_, trimmed), mut bytes) =
            (trim(&formula(clauses), input(proof), &Options::default()).unwrap(), Vec::new());
        trimmed.write(&mut bytes, ProofFormat::Lrat, Encoding::Text).unwrap();
        assert_eq!(strict::check_file(&formula(clauses), &bytes), Ok(()), "{proof}");
    }
}
