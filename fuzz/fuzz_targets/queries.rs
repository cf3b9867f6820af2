//! The readers of iCNF and of both MaxSAT formats.
#![no_main]

use certsat_proof_format::{Strictness, read_formula_or_queries, read_weighted_formula};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certsat_fuzz::read_both_ways(bytes, |input| read_formula_or_queries(input, Strictness::Normal));
    certsat_fuzz::read_both_ways(bytes, |input| read_weighted_formula(input, Strictness::Normal));
});
