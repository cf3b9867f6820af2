//! The live clauses by id: a chained hash table whose entries are the clauses themselves.

use certsat_proof_format::{ClauseId, Formula};

use super::Code;

// A clause is these four words, then its literals.
const NEXT_IN_BUCKET: usize = 0;
const ID_LOW: usize = 1;
const ID_HIGH: usize = 2;
const LENGTH: usize = 3;
const HEADER: usize = 4;
/// Ends a bucket's chain.
const END: u32 = u32::MAX;
/// Takes the place of the link in a deleted clause.
const DELETED: u32 = u32::MAX - 1;
const MIN_BUCKETS: usize = 1 << 10;

/// Where a clause's literals are. It is valid until the next insertion.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone)]
pub(super) struct Store {
    words: Vec<u32>,
    /// A power of two of them, and at least as many as there are live clauses.
    buckets: Vec<u32>,
    live_clauses: usize,
    deleted_words: usize,
}

impl Default for Store {
    fn default() -> Store {
        Store::with_room_for(&Formula::new())
    }
}

impl Store {
    pub fn with_room_for(formula: &Formula) -> Store {
        let words = Vec::with_capacity(HEADER * formula.clause_count() + formula.literal_count());
        let buckets = vec![END; formula.clause_count().max(MIN_BUCKETS).next_power_of_two()];
        Store { words, buckets, live_clauses: 0, deleted_words: 0 }
    }

    /// Consecutive ids get neighbouring buckets. Mixing in the high bits spreads ids that come in large strides.
    #[inline(always)]
    fn bucket(&self, id: ClauseId) -> usize {
        let scattered = (id.0 >> self.buckets.len().trailing_zeros()).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        id.0.wrapping_add(scattered) as usize & (self.buckets.len() - 1)
    }

    #[inline(always)]
    fn entry(&self, start: usize) -> (ClauseId, Span, u32) {
        let header = &self.words[start..start + HEADER];
        let (id, first) = (u64::from(header[ID_HIGH]) << 32 | u64::from(header[ID_LOW]), (start + HEADER) as u32);
        (ClauseId(id), Span { start: first, end: first + header[LENGTH] }, header[NEXT_IN_BUCKET])
    }

    #[inline(always)]
    pub fn find(&self, wanted: ClauseId) -> Option<Span> {
        let mut start = self.buckets[self.bucket(wanted)];
        while start != END {
            let (id, span, next) = self.entry(start as usize);
            if id == wanted {
                return Some(span);
            }
            start = next;
        }
        None
    }

    #[inline(always)]
    pub fn literals(&self, span: Span) -> &[Code] {
        &self.words[span.start as usize..span.end as usize]
    }

    /// `id` must not be live. None if the store is full.
    pub fn insert(&mut self, id: ClauseId, literals: &[Code]) -> Option<()> {
        if self.live_clauses >= self.buckets.len() || 4 * self.deleted_words > self.words.len() + 2 * MIN_BUCKETS {
            self.rebuild();
        }
        let start = self.words.len();
        if start + HEADER + literals.len() >= DELETED as usize {
            return None;
        }
        self.words.extend_from_slice(&[END, id.0 as u32, (id.0 >> 32) as u32, literals.len() as u32]);
        self.words.extend_from_slice(literals);
        self.link(start, id);
        self.live_clauses += 1;
        Some(())
    }

    fn link(&mut self, start: usize, id: ClauseId) {
        let bucket = self.bucket(id);
        self.words[start + NEXT_IN_BUCKET] = std::mem::replace(&mut self.buckets[bucket], start as u32);
    }

    /// None if `wanted` is not live.
    pub fn remove(&mut self, wanted: ClauseId) -> Option<Span> {
        let bucket = self.bucket(wanted);
        let (mut previous, mut start) = (None, self.buckets[bucket] as usize);
        let span = loop {
            match (start != END as usize).then(|| self.entry(start))? {
                (id, span, _) if id == wanted => break span,
                (_, _, next) => (previous, start) = (Some(start), next as usize),
            }
        };
        let next = std::mem::replace(&mut self.words[start + NEXT_IN_BUCKET], DELETED);
        match previous {
            Some(previous) => self.words[previous + NEXT_IN_BUCKET] = next,
            None => self.buckets[bucket] = next,
        }
        self.live_clauses -= 1;
        self.deleted_words += HEADER + self.words[start + LENGTH] as usize;
        Some(span)
    }

    /// Closes the gaps that deleted clauses left, and links the rest into a table that is at most half full.
    fn rebuild(&mut self) {
        self.buckets.clear();
        self.buckets.resize((2 * self.live_clauses).max(MIN_BUCKETS).next_power_of_two(), END);
        let (mut start, mut free) = (0, 0);
        while start < self.words.len() {
            let (id, span, next) = self.entry(start);
            if next != DELETED {
                self.words.copy_within(start..span.end as usize, free);
                self.link(free, id);
                free += span.end as usize - start;
            }
            start = span.end as usize;
        }
        self.words.truncate(free);
        self.words.shrink_to(2 * free);
        self.deleted_words = 0;
    }

    pub fn live(&self) -> impl Iterator<Item = (ClauseId, Span)> {
        let entry_at = |start: usize| (start < self.words.len()).then(|| self.entry(start));
        let entries = std::iter::successors(entry_at(0), move |(_, span, _)| entry_at(span.end as usize));
        entries.filter(|&(_, _, next)| next != DELETED).map(|(id, span, _)| (id, span))
    }
}

#[cfg(test)]
#[test]
fn the_store_agrees_with_a_map_in_room_that_follows_the_live_clauses() {
    let (mut store, mut live, mut random) = (Store::default(), Vec::new(), fastrand::Rng::with_seed(1));
    for step in 0..40_000 {
        let (id, literals) = (ClauseId(random.u64(..)), vec![step; random.usize(..9)]);
        store.insert(id, &literals).unwrap();
        live.push((id, literals));
        while live.len() > [3000, 50][step as usize / 20_000] {
            let (id, literals) = live.swap_remove(random.usize(..live.len()));
            assert_eq!(store.remove(id).map(|span| store.literals(span)), Some(&literals[..]));
            assert!(store.find(id).is_none());
        }
        assert!(live.len() <= store.buckets.len() && store.live_clauses == live.len());
    }
    let live_words: usize = live.iter().map(|(_, literals)| HEADER + literals.len()).sum();
    assert_eq!((store.words.len() - store.deleted_words, store.live().count()), (live_words, 50));
    assert!(store.words.len() < 4000 && store.buckets.iter().filter(|&&start| start != END).count() > 40);
}
