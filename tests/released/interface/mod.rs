//! Every public item of version 0.1.0, used as strictly as a program could. Compiling is the test, and nothing is run.
//!
//! - A function is given its exact type. One that is generic or `const` is called from a copy of its signature.
//! - An enum or struct that was released as exhaustive is matched or built in full, so that it cannot grow.
//! - A trait is implemented with only its released methods.
//! - `implementations` lists the traits of each type as bounds, and the compiler refuses a bound that is false.
//!
//! These files do the work of cargo-semver-checks, which has no prebuilt package and needs some 300 crates.
#![allow(dead_code, clippy::type_complexity)]

mod checker;
mod logic;
mod proof_format;
mod root;
mod solver;

use std::panic::{RefUnwindSafe, UnwindSafe};

/// All the automatic traits, which a change to a private field can take away.
trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}
