//! Sharing a proof's lemmas out as the threads reach them. The thread that is ahead takes the next turn and so falls
//! back, which keeps them level even on cores of different speed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::kernel::Kernel;

/// Neighbours cite much the same clauses, which are then still in the cache.
const LEMMAS_PER_TURN: u64 = 256;

/// The first lemma that no thread has taken on.
#[derive(Default)]
pub(crate) struct Turns(AtomicU64);

impl Turns {
    /// For a kernel that has seen `lemmas` lemmas, before its next step.
    #[inline]
    pub fn offer(&self, kernel: &mut Kernel, lemmas: u64) {
        if lemmas.is_multiple_of(LEMMAS_PER_TURN)
            && self.0.compare_exchange(lemmas, lemmas + LEMMAS_PER_TURN, Relaxed, Relaxed).is_ok()
        {
            kernel.take_turn(LEMMAS_PER_TURN);
        }
    }
}
