//! The reader of formulas with names, and their encoding as clauses.
#![no_main]

use certsat_logic::{Clausal, Theory};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut theory = Theory::default();
    if theory.read("file", text).is_ok() {
        Clausal::of(&theory);
    }
});
