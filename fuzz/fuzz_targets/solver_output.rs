//! The reader of solver logs and MiniSat result files, and the detection that leads to it.
#![no_main]

use certsat_proof_format::{detect_content, read_solver_output};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certsat_fuzz::read_both_ways(bytes, |mut input| Ok((detect_content(&mut input, 4)?, read_solver_output(input)?)));
});
