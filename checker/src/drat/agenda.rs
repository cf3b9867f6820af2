//! The order in which the trail's literals are propagated through the core. Neighbouring lemmas have much the same
//! causes, so the variables of the latest chains go first, and the conflict often comes before the others' turn.

use crate::variables::Code;

const RECENT_CHAINS: u32 = 12;

#[derive(Default)]
pub(super) struct Agenda {
    chains: u32,
    /// By variable: the last chain that it took part in.
    last_chains: Vec<u32>,
    /// The first trail position that is neither propagated nor put off.
    position: usize,
    put_off: Vec<Code>,
}

impl Agenda {
    pub fn make_room(&mut self, codes: usize) {
        self.last_chains.resize(codes / 2, 0);
    }

    pub fn note_chain(&mut self, causes: &[Code]) {
        self.chains = self.chains.wrapping_add(1);
        self.prefer(causes);
    }

    fn prefer(&mut self, codes: &[Code]) {
        for &code in codes.iter() {
            self.last_chains[code as usize / 2] = self.chains;
        }
    }

    /// The literals from `start` on are the assumptions.
    pub fn begin(&mut self, start: usize, trail: &[Code]) {
        self.position = start;
        self.put_off.clear();
        self.prefer(&trail[start..]);
    }

    #[inline(always)]
    pub fn next(&mut self, trail: &[Code]) -> Option<Code> {
        while let Some(&code) = trail.get(self.position) {
            self.position += 1;
            if self.chains.wrapping_sub(self.last_chains[code as usize / 2]) < RECENT_CHAINS {
                return Some(code);
            }
            self.put_off.push(code);
        }
        self.put_off.pop()
    }
}
