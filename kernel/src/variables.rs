//! Small numbers for large variables, so that a huge variable number costs no memory. A renamed literal is a *code*.

/// A place of the table that is not taken.
const VACANT: u32 = 0xffff_ffff;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Variables {
    /// Variables below this keep their numbers. The rest are numbered from here on, as they appear.
    direct: u32,
    /// The rest, in that order.
    names: Vec<u32>,
    /// Positions in `names`, hashed by name with linear probing. The proof assumes nothing about it.
    table: Vec<u32>,
}

impl Variables {
    pub(crate) fn new(direct: u32) -> Variables {
        Variables { direct: direct.min(0x4000_0000), names: Vec::new(), table: Vec::new() }
    }

    /// Every code so far is below this.
    #[inline]
    pub(crate) fn code_count(&self) -> usize {
        (self.direct as usize).strict_add(self.names.len()).strict_mul(2)
    }

    pub(crate) fn variable_of(&self, code: u32) -> u32 {
        if code >> 1 < self.direct {
            return code >> 1;
        }
        self.names[(code >> 1).strict_sub(self.direct) as usize]
    }

    /// The place that holds `variable`, or else the one where it belongs.
    fn place_of(&self, variable: u32) -> usize {
        let product: u32 = variable.wrapping_mul(0x9e37_79b9);
        let mask: usize = self.table.len().strict_sub(1);
        let mut place: usize = (product ^ product >> 16) as usize & mask;
        for _probe in 0..self.table.len() {
            if self.table[place] == VACANT {
                return place;
            }
            if self.names[self.table[place] as usize] == variable {
                return place;
            }
            place = place.strict_add(1) & mask;
        }
        place
    }

    fn double_table(&mut self) {
        self.table = vec![VACANT; self.table.len().max(1).strict_mul(2)];
        for position in 0..self.names.len() {
            let place: usize = self.place_of(self.names[position]);
            self.table[place] = position as u32;
        }
    }

    #[inline(never)]
    fn position_of(&mut self, variable: u32) -> u32 {
        if self.table.len() <= self.names.len().strict_mul(2) {
            self.double_table();
        }
        let place: usize = self.place_of(variable);
        if self.table[place] == VACANT {
            self.table[place] = self.names.len() as u32;
            self.names.push(variable);
        }
        assert!(self.names[self.table[place] as usize] == variable);
        self.table[place]
    }

    #[inline]
    pub(crate) fn code_of(&mut self, literal: u32) -> u32 {
        if literal >> 1 < self.direct {
            return literal;
        }
        let position: u32 = self.position_of(literal >> 1);
        self.direct.strict_add(position).strict_mul(2).strict_add(literal & 1)
    }

    /// Turns codes back into literals, for explaining a step.
    pub(crate) fn literals_of(&self, codes: &[u32]) -> Vec<u32> {
        let mut literals: Vec<u32> = Vec::new();
        for &code in codes {
            literals.push(self.variable_of(code).strict_mul(2) | code & 1);
        }
        literals
    }
}
