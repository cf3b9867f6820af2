//! A verdict is about the bytes that the kernel has read, whatever another reader made of them.

use std::io::{Cursor, Read};

use certsat_checker::{Basis, CheckError, Conclusion, Options, Premises, Report, StrictReading};
use certsat_proof_format::{Formula, Input, Strictness, read_formula};

use crate::formula;

const REFUTATION: &str = "3 0 1 2 0\n";

/// Checks `certificate` against `file`, which the fast reader is said to have read as `misread` if there is one.
fn check(file: &[u8], misread: Option<Formula>, certificate: &str) -> Result<Report, CheckError> {
    let (strict, input) = StrictReading::start("formula", Cursor::new(file.to_vec())).unwrap();
    let formula = misread.unwrap_or(read_formula(input, Strictness::Normal).unwrap().0);
    let certificate = Input::from_bytes("certificate", certificate.into()).unwrap();
    Premises::read_by(Some(strict), &formula).check(certificate, &Options::default())
}

#[test]
fn comments_spacing_and_line_ends_need_no_rewriting() {
    for file in [
        &b"p cnf 1 2\n1 0\n-1 0\n"[..],
        b"c \xff\x00 p cnf\r\n\r\n  p\tcnf  1 2 \r\nc\r\n 001\r\n0 -1 0",
        b"c old\rp cnf 2147483647 2\r2147483647 0\r  comment\r-2147483647 0\r",
    ] {
        let report = check(file, None, REFUTATION).unwrap();
        assert_eq!((report.conclusion, report.basis), (Conclusion::Unsatisfiable, Basis::Theorem));
    }
}

#[test]
fn a_file_that_needs_tolerance_is_rewritten() {
    for file in [
        "1 0\n-1 0\n",
        "p cnf 1 1\n1 0\n-1 0\n",
        "p cnf 1 2\n2 0\n-2 0\n",
        "p cnf 1 2\n1 0\n-1\n",
        "p cnf 1 2\n+1 0\n-1 0\n",
        "P CNF 1 2\n1 0\n-1 0\n",
        "p cnf 1 2\n1 0 c remark\n-1 0\n",
        "p cnf 1 2\n1 0\n-1 0\n%\n0\n",
        "\u{feff}p cnf 1 2\n1 0\n-1 0\n",
    ] {
        let report = check(file.as_bytes(), None, REFUTATION).unwrap();
        assert_eq!((report.conclusion, report.basis), (Conclusion::Unsatisfiable, Basis::Rewritten), "{file}");
    }
}

#[test]
fn a_misread_file_gets_no_verdict() {
    for proof in [REFUTATION, "0\n"] {
        assert!(check(b"p cnf 1 2\n1 0\n1 0\n", Some(formula("1 / -1 /")), proof).is_err());
    }
    assert!(check(b"p cnf 1 2\n1 0\n1 0\n", Some(formula("1 / /")), "3 0 2 0\n").is_err());
    let refused = check(b"p cnf 1 2\n1 0\n-1 0\n", Some(formula("1 / 1 /")), "s SATISFIABLE\nv 1 0\n");
    assert!(refused.unwrap_err().to_string().contains("misread"));
}

#[test]
fn the_start_of_a_file_does_not_pass_for_all_of_it() {
    let start = Cursor::new("p cnf 1 1\n1 0\n");
    let (strict, mut input) = StrictReading::start("formula", start.chain(Cursor::new("-1 0\n"))).unwrap();
    input.preview(14).unwrap();
    drop(input);
    assert_eq!(Premises::read_by(Some(strict), &formula("1 /")).basis(), Basis::Rewritten);
}
