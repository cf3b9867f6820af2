//! What lrat-trim knows of each literal, which decides whether a RAT step can be handed on as it is.

use crate::variables::Code;

/// Stands for a number of clauses that is not known.
pub(super) const MANY: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// The live clauses that hold it.
    pub live: u32,
    /// The clauses that ever held its present name.
    pub shown: u32,
    /// Whether the formula holds its present name. A lemma may be one that lrat-trim passes over.
    pub is_given: bool,
    /// `shown` is known only if this is the present era.
    era: u64,
}

/// By source literal.
#[derive(Default)]
pub(super) struct Usages {
    usages: Vec<Usage>,
    era: u64,
}

impl Usages {
    #[inline]
    pub fn of(&mut self, code: Code) -> &mut Usage {
        if code as usize >= self.usages.len() {
            self.usages.resize(code as usize + 1, Usage::default());
        }
        let usage = &mut self.usages[code as usize];
        if usage.era != self.era {
            usage.shown = MANY;
        }
        usage
    }

    pub fn add(&mut self, codes: &[Code]) {
        for &code in codes {
            let usage = self.of(code);
            (usage.live, usage.shown) = (usage.live + 1, usage.shown.saturating_add(1));
        }
    }

    pub fn remove(&mut self, codes: &[Code]) {
        for &code in codes.iter() {
            self.of(code).live -= 1;
        }
    }

    /// The variable of `code` has a name that no clause has held.
    pub fn rename(&mut self, code: Code) {
        for code in [code, code ^ 1] {
            *self.of(code) = Usage { live: self.of(code).live, shown: 0, is_given: false, era: self.era };
        }
    }

    /// For when clauses were written that are not counted here.
    pub fn forget_counts(&mut self) {
        self.era += 1;
    }
}
