//! The reader of a cube folder's manifest. None makes good proofs of some cubes refute a formula that has a model.
#![no_main]

use std::fs;

use certsat_checker::check_path;
use certsat_checker::cubes::fingerprint;
use certsat_checker::{Conclusion, Options};
use certsat_proof_format::{Formula, Lit};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ([mode, content @ ..], folder) = (bytes, certsat_fuzz::scratch()) else { return };
    let clauses = [[1, 2], [1, -2], [-1, 2]].map(|clause| clause.map(|number| Lit::from_dimacs(number).unwrap()));
    let (formula, mut options) = (Formula::from_iter(clauses), Options::default());
    options.threads = 1;
    // No fuzzer would guess the hash.
    let heading = format!("certsat-cubes 1\nformula {}\ncube p 1 -1 0\n", fingerprint(&formula));
    fs::write(folder.join("manifest.txt"), [if mode & 1 == 0 { heading.as_bytes() } else { &[] }, content].concat())
        .unwrap();
    fs::write(folder.join("p"), "0\n").unwrap();
    fs::write(folder.join("m"), "s SATISFIABLE\nv 1 2 0\n").unwrap();
    if let Ok(report) = check_path(&formula, folder, &options) {
        assert_eq!(report.conclusion, Conclusion::Satisfiable);
    }
});
