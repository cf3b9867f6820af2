//! The solver against brute force and against the checker.

mod formulas;
mod harness;
mod incremental;
mod random;
mod structure;
mod techniques;
