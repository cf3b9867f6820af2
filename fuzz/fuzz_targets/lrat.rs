//! The LRAT reader, text and binary.
#![no_main]

use certsat_proof_format::{LratReader, detect_encoding};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certsat_fuzz::read_both_ways(bytes, |mut input| {
        let encoding = detect_encoding(&mut input)?;
        let (mut reader, mut steps) = (LratReader::new(input, encoding), Vec::new());
        while let Some(step) = reader.next_step()? {
            steps.push(format!("{step:?}"));
        }
        Ok(steps)
    });
});
