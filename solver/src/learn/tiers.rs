//! The glue limits of the tiers of learned clauses. They follow the glue of the clauses that conflicts really use.

const GLUE_CLASSES: usize = 128;
/// Tier 1 covers half of the uses, and tier 2 four fifths.
const COVERED_PERCENT: [u64; 2] = [50, 80];
const INITIAL_LIMITS: [u32; 2] = [2, 6];

#[derive(Clone)]
pub(crate) struct Tiers {
    /// The number of uses by glue, in one mode.
    uses: [u64; GLUE_CLASSES],
}

impl Default for Tiers {
    fn default() -> Tiers {
        Tiers { uses: [0; GLUE_CLASSES] }
    }
}

impl Tiers {
    #[inline]
    pub(super) fn count_use(&mut self, glue: u32) {
        self.uses[(glue as usize).min(GLUE_CLASSES - 1)] += 1;
    }

    /// The highest glue of tier 1 and of tier 2.
    pub fn limits(&self) -> [u32; 2] {
        let total: u64 = self.uses.iter().sum();
        if total == 0 {
            return INITIAL_LIMITS;
        }
        COVERED_PERCENT.map(|percent| {
            let mut covered = 0;
            let reaches = |count: &u64| {
                covered += count;
                100 * covered >= percent * total
            };
            self.uses.iter().position(reaches).unwrap_or(GLUE_CLASSES) as u32
        })
    }
}
