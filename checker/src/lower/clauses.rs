//! The live clauses of the source proof, under the source's own variables, each with its id in the target.

use certsat_proof_format::ClauseId;
use rustc_hash::FxHashMap;

use crate::variables::Code;

/// A clause's position. It is valid until the next [`Clauses::collect_garbage`].
pub(super) type Slot = u32;

const END: Slot = Slot::MAX;

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub source: ClauseId,
    /// [`Head::LEFT_OUT`] for a tautology, which helps no step and harms none.
    pub target: ClauseId,
    start: usize,
    length: u32,
    is_live: bool,
}

impl Head {
    pub const LEFT_OUT: ClauseId = ClauseId(0);

    fn counts(&self) -> bool {
        self.is_live && self.target != Head::LEFT_OUT
    }
}

/// The two indexes catch up only when a witness asks, so that other steps do not pay for them.
#[derive(Default)]
pub(super) struct Clauses {
    heads: Vec<Head>,
    codes: Vec<Code>,
    by_id: FxHashMap<ClauseId, Slot>,
    /// By variable; it covers the first `listed` slots.
    occurrences: Vec<Vec<Slot>>,
    listed: usize,
    /// The newest slot with each hash of literals. Older ones follow in `next`, which covers the slots so far hashed.
    newest: FxHashMap<u32, Slot>,
    next: Vec<Slot>,
}

/// The same for any order of the literals.
pub(crate) fn hash_of_set(codes: impl Iterator<Item = u32>) -> u32 {
    let scramble = |code: u32| {
        let spread = u64::from(code).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ spread >> 31).wrapping_mul(spread)
    };
    (codes.map(scramble).fold(0, u64::wrapping_add) >> 32) as u32
}

impl Clauses {
    /// Stores a clause that nothing can find until it is [admitted](Self::admit).
    pub fn propose(&mut self, source: ClauseId, codes: &[Code]) -> Slot {
        let (start, length) = (self.codes.len(), codes.len() as u32);
        self.heads.push(Head { source, target: Head::LEFT_OUT, start, length, is_live: false });
        self.codes.extend_from_slice(codes);
        self.heads.len() as Slot - 1
    }

    pub fn admit(&mut self, slot: Slot, target: ClauseId) {
        let head = &mut self.heads[slot as usize];
        (head.target, head.is_live) = (target, true);
        self.by_id.insert(head.source, slot);
    }

    pub fn retarget(&mut self, slot: Slot, target: ClauseId) {
        self.heads[slot as usize].target = target;
    }

    pub fn remove(&mut self, source: ClauseId) -> Option<Slot> {
        self.by_id.remove(&source).inspect(|&slot| self.heads[slot as usize].is_live = false)
    }

    pub fn live(&self) -> impl Iterator<Item = &Head> {
        self.heads.iter().filter(|head| head.is_live)
    }

    #[inline]
    pub fn find(&self, source: ClauseId) -> Option<Slot> {
        self.by_id.get(&source).copied()
    }

    #[inline]
    pub fn head(&self, slot: Slot) -> &Head {
        &self.heads[slot as usize]
    }

    #[inline]
    pub fn codes(&self, slot: Slot) -> &[Code] {
        let head = self.head(slot);
        &self.codes[head.start..][..head.length as usize]
    }

    /// Appends the live clauses before `end` that hold the variable of `code`.
    pub fn list_holders(&mut self, code: Code, end: Slot, holders: &mut Vec<Slot>) {
        for (slot, head) in (self.listed as Slot..end).zip(&self.heads[self.listed..]).filter(|(_, head)| head.counts())
        {
            for variable in self.codes[head.start..][..head.length as usize].iter().map(|&code| code as usize / 2) {
                if variable >= self.occurrences.len() {
                    self.occurrences.resize_with(variable + 1, Vec::new);
                }
                self.occurrences[variable].push(slot);
            }
        }
        self.listed = end as usize;
        if let Some(list) = self.occurrences.get_mut(code as usize / 2) {
            list.retain(|&slot| self.heads[slot as usize].counts());
            holders.extend_from_slice(list);
        }
    }

    /// A live clause before `end` that `is_wanted`, among those that hash like `codes`.
    pub fn find_like(&mut self, codes: &[Code], end: Slot, is_wanted: impl Fn(&[Code]) -> bool) -> Option<Slot> {
        for slot in self.next.len() as Slot..end {
            let hash = self.head(slot).counts().then(|| hash_of_set(self.codes(slot).iter().copied()));
            self.next.push(hash.and_then(|hash| self.newest.insert(hash, slot)).unwrap_or(END));
        }
        let older = |&slot: &Slot| Some(self.next[slot as usize]).filter(|&next| next != END);
        std::iter::successors(self.newest.get(&hash_of_set(codes.iter().copied())).copied(), older)
            .find(|&slot| self.head(slot).counts() && is_wanted(self.codes(slot)))
    }

    /// Closes the gaps once they are two thirds of the whole.
    pub fn collect_garbage(&mut self) {
        const SLACK: usize = 1 << 12;
        if self.heads.len() < 3 * self.by_id.len() + SLACK + self.occurrences.len() / 4 {
            return;
        }
        self.heads.retain(|head| head.is_live);
        let mut free = 0;
        for (slot, head) in (0..).zip(&mut self.heads) {
            self.codes.copy_within(head.start..head.start + head.length as usize, free);
            (head.start, free) = (free, free + head.length as usize);
            self.by_id.insert(head.source, slot);
        }
        self.codes.truncate(free);
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.listed = 0;
        self.newest.clear();
        self.next.clear();
    }
}

#[cfg(test)]
#[test]
fn garbage_is_collected_and_the_live_clauses_are_kept() {
    let (mut clauses, id) = (Clauses::default(), |number: u32| ClauseId(number.into()));
    for number in 1..50_000 {
        clauses.collect_garbage();
        let slot = clauses.propose(id(number), &[number, 2 * number]);
        clauses.admit(slot, id(number));
        if number % 100 != 0 {
            clauses.remove(id(number));
        }
    }
    assert!(clauses.heads.len() < 6000 && clauses.codes.len() < 12_000);
    for number in (100..50_000).step_by(100) {
        assert_eq!(clauses.codes(clauses.find(id(number)).unwrap()), [number, 2 * number]);
    }
}
