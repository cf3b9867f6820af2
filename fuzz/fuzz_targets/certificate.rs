//! Every reader of proofs, those of witnesses and FRAT included, behind the detection that chooses one. How the bytes
//! arrive changes no verdict, and what is accepted can be trimmed.
#![no_main]

use certsat_checker::{Conclusion, Options, check, trim};
use certsat_proof_format::{Formula, Input, Lit};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]];
    let formula = Formula::from_iter(clauses.map(|clause| clause.map(|number| Lit::from_dimacs(number).unwrap())));
    let mut options = Options::default();
    options.threads = 1;
    let verdict = |input| Ok(check(&formula, input, &options).ok().map(|report| report.conclusion));
    if let Some(conclusion) = certsat_fuzz::read_both_ways(bytes, verdict).flatten() {
        assert_eq!(conclusion, Conclusion::Unsatisfiable);
        trim(&formula, Input::from_bytes("proof", bytes.to_vec()).unwrap(), &options).unwrap();
    }
});
