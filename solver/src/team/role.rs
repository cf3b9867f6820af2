//! How the members of a portfolio differ. The first two take one mode of the search each. The others add further
//! orders, phases and paces.

use crate::options::{Options, Preset};
use crate::technique::Technique;

/// Where a member's search begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// Where the common search left off.
    AsItWas,
    /// In a random order of the variables, with all of them false.
    Negative,
    /// In a random order, with random values.
    Random,
}

#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub is_stable: bool,
    pub start: Start,
    /// It chooses the variables to eliminate. A clause is of no use to a member that has lost one of its variables, so
    /// the others follow that choice.
    pub leads: bool,
}

impl Role {
    /// The role of member `index`, whose `options` it adjusts.
    pub fn assign(index: usize, options: &mut Options) -> Role {
        let tuning = &mut options.tuning;
        let is_stable = match options.preset {
            Preset::Balanced => index % 2 == 1,
            Preset::Satisfiable => !index.is_multiple_of(4),
            Preset::Unsatisfiable => false,
        };
        tuning.stable_percent = if is_stable { tuning.stable_member_percent } else { tuning.focused_member_percent };
        match index / 2 % 4 {
            0 => {}
            1 => {
                (tuning.score_decay, tuning.restart_margin) = (2 * tuning.score_decay, 2 * tuning.restart_margin);
                tuning.focused_heap_rate = 0;
            }
            2 => (tuning.stable_percent, tuning.walk_effort) = (100, 4 * tuning.walk_effort),
            _ => (tuning.score_decay, tuning.reason_bump_rate) = (tuning.score_decay / 2, 0),
        }
        if !(index as u64 + 2).is_multiple_of(tuning.factoring_members) {
            options.disable(Technique::Factor);
        }
        let start = match index {
            0 => Start::AsItWas,
            1 if is_stable => Start::AsItWas,
            2 | 3 => Start::Negative,
            _ => Start::Random,
        };
        Role { is_stable, start, leads: index == 0 }
    }
}
