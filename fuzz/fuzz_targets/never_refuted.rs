//! No certificate, in any mode, refutes a formula that has a model.
#![no_main]

use certsat_checker::{Conclusion, Options, UnitDeletion, check};
use certsat_proof_format::{Formula, Input, Lit};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [model, mode, length, rest @ ..] = bytes else { return };
    let (clauses, certificate) = rest.split_at(rest.len().min(usize::from(length % 64)));
    let literal = |byte: &u8| Lit::new(u32::from(byte >> 1 & 7) + 1, byte & 1 == 1);
    let holds = |literal: &Lit| (model >> (literal.variable() - 1) & 1 == 1) != literal.is_negative();
    let clauses =
        clauses.split_inclusive(|byte| byte & 16 != 0).map(|clause| clause.iter().map(literal).collect::<Vec<_>>());
    let formula: Formula = clauses.filter(|clause| clause.iter().any(holds)).collect();

    let mut options = Options::default();
    (options.forward, options.ignore_deletions, options.threads) =
        (mode & 1 != 0, mode & 2 != 0, if *mode < 8 { 2 } else { 1 });
    options.unit_deletion = if mode & 4 == 0 { UnitDeletion::Operational } else { UnitDeletion::Specified };
    let Ok(input) = Input::from_bytes("certificate", certificate.to_vec()) else { return };
    match check(&formula, input, &options) {
        Ok(report) => assert_eq!(report.conclusion, Conclusion::Satisfiable),
        Err(error) => assert!(!error.to_string().contains("the kernel refuses"), "the hint search was wrong: {error}"),
    }
});
