//! Knowledge compilation: forms that take long to make, and then answer questions quickly.
//!
//! Nothing here checks its result. `certsat::knowledge` joins these functions to the kernel.

mod circuit;
mod ddnnf;
mod diagrams;
mod interpolation;
mod primes;
mod projection;
mod wording;

use std::ops::Mul;

use certsat_proof_format::Lit;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::Error;
pub use circuit::{Circuit, CircuitFile, CircuitModels, Gate, StructureFault};
pub use projection::Projection;
#[doc(hidden)]
pub use {
    circuit::{Drawing, smoothed},
    ddnnf::{Goal, LemmaSink, compile_ddnnf, count_models},
    diagrams::{Source, compile_obdd},
    interpolation::interpolant,
    primes::{are_all_primes, prime_implicants, prime_implicates},
};

/// The most variables that a formula or a compiled form may declare.
const MAX_VARIABLES: u32 = 1 << 22;

/// What a piece of work may take.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Limits<'a> {
    bytes: usize,
    is_stopped: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Limits<'a> {
    /// Memory is estimated from the large tables. `is_stopped` is asked every few milliseconds.
    pub fn new(bytes: usize, is_stopped: &'a (dyn Fn() -> bool + Sync)) -> Limits<'a> {
        Limits { bytes, is_stopped }
    }

    /// Fails if the work is to stop, or holds more than the limit.
    pub fn allow(&self, bytes: usize) -> Result<(), Error> {
        match (self.is_stopped)() {
            true => Err(Error::Stopped),
            false if bytes > self.bytes => Err(self.exceeded()),
            false => Ok(()),
        }
    }

    fn exceeded(&self) -> Error {
        Error::TooLarge(format!("the work outgrows the memory limit of {} MiB", self.bytes >> 20))
    }
}

/// A whole number for each sign of some variables. Every other literal weighs 1.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Weights(FxHashMap<u32, [BigInt; 2]>);

impl Weights {
    /// Sets what `variable` weighs if it is true, and if it is false.
    pub fn set(&mut self, variable: u32, if_true: BigInt, if_false: BigInt) {
        self.0.insert(variable, [if_true, if_false]);
    }

    fn of(&self, literal: Lit) -> Option<&BigInt> {
        self.0.get(&literal.variable()).map(|both| &both[usize::from(literal.is_negative())])
    }
}

/// Multiplies in pairs. One factor after the other would read the long result so far for each.
fn product<T: Mul<Output = T> + From<u8>>(mut factors: impl Iterator<Item = T>) -> T {
    let Some(mut result) = factors.next() else { return T::from(1) };
    // As in a binary counter, the entries are products of ever fewer factors.
    let mut waiting = Vec::new();
    for (count, factor) in (2usize..).zip(factors) {
        waiting.push(std::mem::replace(&mut result, factor));
        for earlier in waiting.drain(waiting.len() - count.trailing_zeros() as usize..).rev() {
            result = earlier * result;
        }
    }
    waiting.into_iter().rev().fold(result, |later, earlier| earlier * later)
}

/// Fails for more than `MAX_VARIABLES`.
#[doc(hidden)]
pub fn refuse_too_many(variables: u32) -> Result<(), Error> {
    if variables > MAX_VARIABLES {
        return Err(Error::TooLarge(format!("{variables} variables are more than the limit of {MAX_VARIABLES}")));
    }
    Ok(())
}

/// Runs `work`, which may recurse `depth` times, on a stack that is large enough. Only the part in use takes memory.
fn on_deep_stack<T: Send>(depth: usize, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    const FRAME: usize = 4 << 10;
    const MAX_STACK: usize = 1 << 30;
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size((depth + 512).saturating_mul(FRAME).min(MAX_STACK));
        let thread =
            builder.spawn_scoped(scope, work).map_err(|error| Error::TooLarge(format!("no stack: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The depth that [`on_deep_stack`] can always give.
const MAX_DEPTH: usize = 250_000;
