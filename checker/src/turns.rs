//! Sharing a proof's lemmas out as the threads reach them. The thread that is ahead takes the next turn and so falls
//! back, which keeps them level even on cores of different speed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step};

use crate::kernel::{Fault, Kernel, Rule, Share};

/// Neighbours cite much the same clauses, which are then still in the cache.
const LEMMAS_PER_TURN: u64 = 256;

/// The first lemma that no thread has taken on.
#[derive(Default)]
pub(crate) struct Turns(AtomicU64);

/// One thread's kernel, which takes its turns as the lemmas come.
#[derive(Clone)]
pub(crate) struct TurnTaker<'a> {
    pub kernel: Kernel,
    pub turns: &'a Turns,
    lemmas: u64,
}

impl<'a> TurnTaker<'a> {
    /// Alone, it checks every lemma.
    pub fn new(formula: &Formula, turns: &'a Turns, threads: usize) -> Result<TurnTaker<'a>, Fault> {
        let kernel = Kernel::for_share(formula, if threads == 1 { Share::WHOLE } else { Share::BY_TURNS })?;
        let mut taker = TurnTaker { kernel, turns, lemmas: 0 };
        taker.offer_turn();
        Ok(taker)
    }

    #[inline]
    pub fn add(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint]) -> Result<Rule, Fault> {
        let rule = self.kernel.add(id, literals, hints)?;
        self.lemmas += 1;
        self.offer_turn();
        Ok(rule)
    }

    #[inline]
    pub fn apply(&mut self, step: Step<'_>) -> Result<(), Fault> {
        match step {
            Step::Add { id, literals, hints } => _ = self.add(id, literals, hints)?,
            Step::Delete { id, .. } => _ = self.kernel.delete(id),
        }
        Ok(())
    }

    #[inline]
    fn offer_turn(&mut self) {
        if self.lemmas.is_multiple_of(LEMMAS_PER_TURN)
            && self.turns.0.fetch_max(self.lemmas + LEMMAS_PER_TURN, Relaxed) <= self.lemmas
        {
            self.kernel.take_turn(LEMMAS_PER_TURN);
        }
    }
}
