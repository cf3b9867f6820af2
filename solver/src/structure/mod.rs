//! Reasoning that resolution cannot do in polynomial size. It runs before elimination and variable addition blur the
//! structure, under small budgets, and logs nothing until it has a result. The proofs define fresh variables.

mod colours;
mod conflicts;
mod counting;
mod parity;
mod scratchpad;

use crate::solver::OrRefuted;
use crate::{Solver, Technique};
use colours::Palette;

/// More than the largest proof that any budget here allows can use.
const NEEDED_VARIABLES: u32 = 1 << 28;

impl Solver {
    /// Counting comes before and after symmetry: it may make that needless, and its near misses would spoil it.
    pub(crate) fn use_counting_and_symmetry(&mut self) -> OrRefuted {
        if !self.has_room_for_proofs() {
            return Ok(());
        }
        let ticks = self.options.tuning.counting_ticks;
        // Breaking a symmetry loses models, and an assumption may need just those.
        if self.assumptions.is_empty()
            && let Some(palette) = self.run(Technique::Colours, |solver| Ok(Palette::find(solver)))?
        {
            self.run(Technique::Counting, |solver| solver.count_pigeons(ticks, false))?;
            self.run(Technique::Colours, |solver| solver.fix_colours(&palette))?;
        }
        let near_misses = self.options.is_enabled(Technique::NearMisses);
        self.run(Technique::Counting, |solver| solver.count_pigeons(ticks, near_misses))
    }

    /// A brief second look after simplification. It leaves the formula as it is, unless it refutes it.
    pub(crate) fn recount_pigeons(&mut self) -> OrRefuted {
        if self.has_room_for_proofs() {
            let ticks = self.options.tuning.counting_ticks / 8;
            self.run(Technique::Counting, |solver| solver.count_pigeons(ticks, false))?;
        }
        Ok(())
    }

    pub(crate) fn has_room_for_proofs(&self) -> bool {
        self.numbering.spare_variables() >= NEEDED_VARIABLES
    }
}
