//! Where symmetry comes among the passes.

use super::Solver;
use crate::clauses::OrRefuted;
use crate::structure::{Palette, fix_colours};
use crate::technique::Technique;

impl Solver {
    /// Counting comes before and after symmetry: it may make that needless, and its near misses would spoil it.
    pub(super) fn use_counting_and_symmetry(&mut self) -> OrRefuted {
        let ticks = self.options.tuning.counting_ticks;
        // Breaking a symmetry loses models, and an assumption may need just those.
        if self.has_room_for_proofs()
            && self.trail.assumptions().is_empty()
            && let Some(palette) = self
                .meter
                .run(Technique::Colours, |meter| Ok(Palette::find(&self.clauses, meter, &self.options.tuning)))?
        {
            self.count_pigeons(ticks, false)?;
            self.meter
                .run(Technique::Colours, |meter| fix_colours(&mut self.clauses, &mut self.trail, meter, &palette))?;
            self.make_room_for_variables();
        }
        self.count_pigeons(ticks, self.options.is_enabled(Technique::NearMisses))
    }
}
