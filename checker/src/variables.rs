//! A one-to-one renaming of literals to small numbers, so that a huge variable number costs no memory.

use certsat_proof_format::{Formula, Lit};
use rustc_hash::FxHashMap;

/// A renamed literal. Its negation differs in the lowest bit.
pub(crate) type Code = u32;

/// Room for the fresh variables of a proof.
const SPARE_VARIABLES: usize = 1 << 12;

#[derive(Clone)]
pub(crate) struct Variables {
    /// Variables below this keep their numbers. The rest are numbered from here on, as they appear.
    direct: u32,
    renamed: FxHashMap<u32, u32>,
    originals: Vec<u32>,
}

impl Variables {
    pub fn for_formula(formula: &Formula) -> Variables {
        let direct = 2 * formula.literal_count().min(formula.variable_count() as usize) + SPARE_VARIABLES;
        Variables {
            direct: direct.min(Lit::MAX_VARIABLE as usize) as u32,
            renamed: FxHashMap::default(),
            originals: Vec::new(),
        }
    }

    /// Every code so far is below this.
    pub fn code_count(&self) -> usize {
        2 * (self.direct as usize + self.originals.len())
    }

    #[inline]
    pub fn code(&mut self, literal: Lit) -> Code {
        if literal.variable() < self.direct { literal.code() } else { self.rename(literal) }
    }

    #[inline(never)]
    fn rename(&mut self, literal: Lit) -> Code {
        let variable = *self.renamed.entry(literal.variable()).or_insert_with(|| {
            self.originals.push(literal.variable());
            self.direct + (self.originals.len() as u32 - 1)
        });
        variable << 1 | Code::from(literal.is_negative())
    }

    pub fn literal(&self, code: Code) -> Lit {
        let variable = (code >> 1).checked_sub(self.direct).map_or(code >> 1, |index| self.originals[index as usize]);
        Lit::new(variable, code & 1 == 1)
    }
}
