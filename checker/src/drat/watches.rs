//! The watch lists of the core and of the other clauses, all in one pool. A literal's two lists lie side by side.

use crate::variables::Code;

#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    pub blocker: Code,
    pub tagged_slot: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub start: u32,
    pub end: u32,
    limit: u32,
}

#[derive(Default)]
pub(super) struct Watches {
    /// By literal: the list of the other clauses, and that of the core.
    pub lists: Vec<[List; 2]>,
    pub pool: Vec<Watch>,
}

impl Watches {
    /// Empties the lists, and lays them out in order with room for the watches that are `upcoming`.
    pub fn reset(&mut self, upcoming: impl Iterator<Item = (Code, bool)>) {
        self.lists.fill(Default::default());
        for (code, in_core) in upcoming {
            self.lists[code as usize][usize::from(in_core)].limit += 1;
        }
        let mut total = 0;
        for [other, core] in &mut self.lists {
            let spare = (other.limit + core.limit).div_ceil(4);
            for list in [core, other] {
                *list = List { start: total, end: total, limit: total + list.limit + spare };
                total = list.limit;
            }
        }
        self.pool.resize(total as usize, Watch::default());
    }

    #[inline(always)]
    pub fn push(&mut self, code: Code, in_core: bool, watch: Watch) {
        let list = &mut self.lists[code as usize][usize::from(in_core)];
        if list.end == list.limit {
            enlarge(list, &mut self.pool);
        }
        self.pool[list.end as usize] = watch;
        list.end += 1;
    }
}

#[cold]
fn enlarge(list: &mut List, pool: &mut Vec<Watch>) {
    let (start, length) = (pool.len(), (list.end - list.start) as usize);
    let limit = u32::try_from(start + (2 * length).max(4)).expect("the watch lists outgrow the limit of 32 GiB");
    pool.resize(limit as usize, Watch::default());
    pool.copy_within(list.start as usize..list.end as usize, start);
    *list = List { start: start as u32, end: (start + length) as u32, limit };
}
