//! The solver against brute force and against the checker.

mod backdoor;
mod circuits;
mod encodings;
mod formulas;
mod growth;
mod harness;
mod incremental;
mod random;
#[path = "../../../checker/tests/checker/strict.rs"]
mod strict;
mod structure;
mod symmetric;
mod symmetry;
mod techniques;
