//! The proofs of counts and of sessions. Whatever is accepted has the right value.
#![no_main]

use certsat::knowledge::{Task, check_count};
use certsat_checker::check_session;
use certsat_proof_format::{Input, Strictness, read_session_log};

const LOG: &[u8] = b"p inccnf\n1 2 0\n-1 2 0\na -2 0\n-2 3 0\na 1 0\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let log = read_session_log(Input::from_bytes("log", LOG.to_vec()).unwrap(), Strictness::Normal).unwrap();
    let open = || Input::from_bytes("proof", bytes.to_vec());
    let (Ok(one), Ok(other)) = (open(), open()) else { return };
    if let Ok(report) = check_session(Some(&log), one, &Default::default()) {
        assert!(report.answers[0] != Some(true) && report.answers[1] != Some(false));
    }
    if let Ok(count) = check_count(&log.formula.into(), &Task::default(), other, &Default::default()) {
        assert_eq!(count.sum.to_string(), "2");
    }
});
