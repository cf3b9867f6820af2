//! From a proof's ids to the kernel's slots. It is not trusted: a wrong slot only makes the kernel refuse a step.

use std::ops::Range;

use certsat_proof_format::{ClauseId, Hint};

/// The slot of an id that is not live. The kernel never fills it.
pub(super) const NOWHERE: u32 = u32::MAX >> 1;
/// Ends a bucket's chain.
const END: u32 = u32::MAX;
/// Takes the place of the link of a deleted clause.
const DELETED: u32 = u32::MAX - 1;
const MIN_BUCKETS: usize = 1 << 10;
/// What a clause costs besides its literals, here and in the kernel.
const WORDS_PER_CLAUSE: usize = 6;

/// A clause that is not the formula's.
#[derive(Clone, Copy)]
struct Entry {
    id: ClauseId,
    next: u32,
    length: u32,
}

#[derive(Clone)]
pub(super) struct Slots {
    /// The id of the formula's first clause. The others follow it, in their ids as in their slots.
    first_input: u64,
    is_input_live: Vec<bool>,
    /// A chained hash table, in the order of the slots.
    entries: Vec<Entry>,
    /// A power of two of them, and at least as many as there are entries.
    buckets: Vec<u32>,
    words: usize,
    deleted_words: usize,
}

impl Slots {
    pub fn new(first_input: ClauseId, inputs: usize) -> Slots {
        let (is_input_live, buckets) = (vec![true; inputs], vec![END; MIN_BUCKETS]);
        Slots { first_input: first_input.0, is_input_live, entries: Vec::new(), buckets, words: 0, deleted_words: 0 }
    }

    fn input_count(&self) -> usize {
        self.is_input_live.len()
    }

    /// The slot that the next clause gets.
    #[inline]
    pub fn next(&self) -> usize {
        self.input_count() + self.entries.len()
    }

    /// Consecutive ids get neighbouring buckets. Mixing in the high bits spreads ids that come in large strides.
    #[inline(always)]
    fn bucket(&self, id: ClauseId) -> usize {
        let scattered = (id.0 >> self.buckets.len().trailing_zeros()).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        id.0.wrapping_add(scattered) as usize & (self.buckets.len() - 1)
    }

    /// The position of `id` in the formula, if that clause is live.
    #[inline(always)]
    fn live_input(&self, id: ClauseId) -> Option<usize> {
        let position = usize::try_from(id.0.wrapping_sub(self.first_input)).ok()?;
        self.is_input_live.get(position)?.then_some(position)
    }

    #[inline(always)]
    pub fn find(&self, id: ClauseId) -> u32 {
        if let Some(position) = self.live_input(id) {
            return position as u32;
        }
        let mut index = self.buckets[self.bucket(id)];
        while let Some(entry) = self.entries.get(index as usize) {
            if entry.id == id {
                return self.input_count() as u32 + index;
            }
            index = entry.next;
        }
        NOWHERE
    }

    /// Appends the hints in the kernel's form.
    #[inline]
    pub fn locate(&self, hints: &[Hint], located: &mut Vec<u32>) {
        located.extend(hints.iter().map(|hint| self.find(hint.clause()) << 1 | u32::from(hint.is_candidate())));
    }

    /// Gives the next slot to `id`, which must not be live.
    #[inline]
    pub fn insert(&mut self, id: ClauseId, length: usize) {
        if self.entries.len() == self.buckets.len() {
            self.link_all();
        }
        let bucket = self.bucket(id);
        let next = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        self.entries.push(Entry { id, next, length: length as u32 });
        self.words += WORDS_PER_CLAUSE + length;
    }

    /// Gives the slot that `id` had, or none if it is not live.
    #[inline]
    pub fn remove(&mut self, id: ClauseId) -> Option<usize> {
        if let Some(position) = self.live_input(id) {
            self.is_input_live[position] = false;
            return Some(position);
        }
        let bucket = self.bucket(id);
        let (mut previous, mut index) = (None, self.buckets[bucket] as usize);
        while self.entries.get(index)?.id != id {
            (previous, index) = (Some(index), self.entries[index].next as usize);
        }
        let next = std::mem::replace(&mut self.entries[index].next, DELETED);
        match previous {
            Some(previous) => self.entries[previous].next = next,
            None => self.buckets[bucket] = next,
        }
        self.deleted_words += WORDS_PER_CLAUSE + self.entries[index].length as usize;
        Some(self.input_count() + index)
    }

    /// Once a quarter of the room is wasted, closes the gaps as the kernel does, which must then do so too.
    #[inline]
    pub fn compact_if_due(&mut self) -> bool {
        let is_due = 4 * self.deleted_words > self.words + 2 * MIN_BUCKETS;
        if is_due {
            self.entries.retain(|entry| entry.next != DELETED);
            self.entries.shrink_to(2 * self.entries.len());
            self.words -= std::mem::take(&mut self.deleted_words);
            self.link_all();
        }
        is_due
    }

    /// Makes a table that is at most half full.
    fn link_all(&mut self) {
        self.buckets.clear();
        self.buckets.resize((2 * self.entries.len()).max(MIN_BUCKETS).next_power_of_two(), END);
        for index in 0..self.entries.len() {
            if self.entries[index].next != DELETED {
                let bucket = self.bucket(self.entries[index].id);
                self.entries[index].next = std::mem::replace(&mut self.buckets[bucket], index as u32);
            }
        }
    }

    /// The ids that the formula's slots were given.
    pub fn input_ids(&self) -> Range<u64> {
        self.first_input..self.first_input + self.input_count() as u64
    }

    /// Those of the later slots; none where the clause is deleted.
    pub fn later_ids(&self) -> impl Iterator<Item = Option<ClauseId>> {
        self.entries.iter().map(|entry| (entry.next != DELETED).then_some(entry.id))
    }

    /// Both, by slot.
    pub fn ids(&self) -> impl Iterator<Item = Option<ClauseId>> {
        self.input_ids().map(|id| Some(ClauseId(id))).chain(self.later_ids())
    }
}

#[cfg(test)]
#[test]
fn the_slots_agree_with_a_list_in_room_that_follows_the_live_clauses() {
    let (mut slots, mut random) = (Slots::new(ClauseId(1), 0), fastrand::Rng::with_seed(1));
    let (mut by_slot, mut live) = (Vec::new(), Vec::new());
    for step in 0..20_000 {
        if slots.compact_if_due() {
            by_slot.retain(Option::is_some);
        }
        let id = ClauseId(random.u64(..));
        slots.insert(id, random.usize(..9));
        by_slot.push(Some(id));
        live.push(id);
        while live.len() > [3000, 50][step / 10_000] {
            let id = live.swap_remove(random.usize(..live.len()));
            let slot = slots.find(id) as usize;
            assert_eq!((slots.remove(id), by_slot[slot].take()), (Some(slot), Some(id)));
            assert_eq!((slots.find(id), slots.remove(id)), (NOWHERE, None));
        }
    }
    assert!(slots.ids().eq(by_slot) && slots.entries.len() < 500 && slots.buckets.len() == MIN_BUCKETS);
}
