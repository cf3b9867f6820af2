//! The DIMACS reader, with the decompressors and text decoding in front of it.
#![no_main]

use certsat_proof_format::{Strictness, read_formula, write_formula};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((formula, _)) = certsat_fuzz::read_both_ways(bytes, |input| read_formula(input, Strictness::Relaxed)) {
        let mut clean = Vec::new();
        write_formula(&mut clean, &formula).unwrap();
        assert_eq!(
            certsat_fuzz::read_both_ways(&clean, |input| read_formula(input, Strictness::Strict)),
            Some((formula, vec![]))
        );
    }
});
