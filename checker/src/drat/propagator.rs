//! Unit propagation over the live clauses, with the core (the clauses known to be needed) going first. Preferring
//! them keeps the core small, and with it the number of lemmas to check.
//!
//! Each thread copies the live clauses into its own arena, so that they lie close together. A removed clause is only
//! flagged, and its watches are dropped when they are next met.

use certsat_proof_format::{Formula, Lit};

use super::agenda::Agenda;
use super::watches::{Watch, Watches};
use crate::trace::Index;
use crate::variables::{Code, Variables};

// A clause in the arena is these three words, then its literals, the watched ones first.
const INDEX: usize = 0;
const LENGTH: usize = 1;
const SEARCH_START: usize = 2;
const HEADER: usize = 3;
/// No clause. As a reason it marks an assumption.
pub(super) const NONE: u32 = u32::MAX;
const CORE: u32 = 1 << 31;
const BINARY: u32 = 1 << 31;

/// A clause's offset in the arena.
pub(super) type Slot = u32;

#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub position: u32,
    /// At the top level, the index of a unit clause; above it, a slot.
    pub reason: u32,
}

/// Why the visit of a watch list ended.
enum Visit {
    Finished,
    /// A literal was assigned, and the list goes on at this position.
    Paused(u32),
    Conflict(Slot),
}

pub(super) struct Propagator {
    variables: Variables,
    values: Vec<i8>,
    pub assignments: Vec<Assignment>,
    pub trail: Vec<Code>,
    /// How much of the trail is the top level.
    pub settled: usize,
    arena: Vec<u32>,
    /// A bit for every four words, set where a removed clause starts. A binary clause then needs no visit to the arena.
    removed: Vec<u64>,
    removed_words: usize,
    /// By clause index: its slot, tagged if it is in the core lists.
    slots: Vec<u32>,
    watches: Watches,
    pub agenda: Agenda,
    /// By literal: scratch marks, all false between uses.
    pub marks: Vec<bool>,
}

impl Propagator {
    pub fn new(formula: &Formula, clause_count: Index) -> Propagator {
        Propagator {
            variables: Variables::for_formula(formula),
            values: Vec::new(),
            assignments: Vec::new(),
            trail: Vec::new(),
            settled: 0,
            arena: Vec::new(),
            removed: Vec::new(),
            removed_words: 0,
            slots: vec![NONE; clause_count as usize],
            watches: Watches::default(),
            agenda: Agenda::default(),
            marks: Vec::new(),
        }
    }

    #[inline]
    pub fn code(&mut self, literal: Lit) -> Code {
        let code = self.variables.code(literal);
        if code as usize >= self.values.len() {
            self.make_room((code | 1) as usize + 1);
        }
        code
    }

    #[cold]
    fn make_room(&mut self, codes: usize) {
        self.values.resize(codes, 0);
        self.marks.resize(codes, false);
        self.agenda.make_room(codes);
        self.assignments.resize(codes / 2, Assignment { position: 0, reason: NONE });
        self.watches.lists.resize(codes, Default::default());
    }

    pub fn literal(&self, code: Code) -> Lit {
        self.variables.literal(code)
    }

    #[inline(always)]
    pub fn value(&self, code: Code) -> i8 {
        self.values[code as usize]
    }

    #[inline(always)]
    pub fn assignment(&self, code: Code) -> Assignment {
        self.assignments[(code >> 1) as usize]
    }

    #[inline(always)]
    pub fn assign(&mut self, code: Code, reason: u32) {
        assign(code, reason, &mut self.values, &mut self.assignments, &mut self.trail);
    }

    pub fn undo(&mut self, length: usize) {
        for code in self.trail.drain(length..) {
            self.values[code as usize] = 0;
            self.values[(code ^ 1) as usize] = 0;
        }
        self.settled = self.settled.min(length);
    }

    pub fn slot(&self, clause: Index) -> Option<Slot> {
        self.slots.get(clause as usize).filter(|&&slot| slot != NONE).map(|slot| slot & !CORE)
    }

    #[inline]
    pub fn index_at(&self, slot: Slot) -> Index {
        self.arena[slot as usize + INDEX]
    }

    #[inline]
    pub fn literals_at(&self, slot: Slot) -> &[Code] {
        &self.arena[slot as usize + HEADER..][..self.arena[slot as usize + LENGTH] as usize]
    }

    pub fn attach(&mut self, clause: Index, literals: &[Lit], in_core: bool) -> Option<Slot> {
        self.store(clause, literals, in_core).inspect(|&slot| self.watch(slot, in_core))
    }

    /// Stores a clause without its repeats, unless it is a tautology. It is to watch literals that are not false or,
    /// failing that, the latest to become false, so that the watches stay right when the top level is taken back.
    pub fn store(&mut self, clause: Index, literals: &[Lit], in_core: bool) -> Option<Slot> {
        let slot = self.arena.len();
        assert!(slot + HEADER + literals.len() < CORE as usize, "the live clauses outgrow the limit of 8 GiB");
        self.arena.extend([clause, 0, 2]);
        let (mut is_tautology, mut has_false) = (false, false);
        for &literal in literals {
            let code = self.code(literal);
            is_tautology |= self.marks[(code ^ 1) as usize];
            has_false |= self.value(code) < 0;
            if !std::mem::replace(&mut self.marks[code as usize], true) {
                self.arena.push(code);
            }
        }
        let codes = &mut self.arena[slot + HEADER..];
        for &code in codes.iter() {
            self.marks[code as usize] = false;
        }
        if is_tautology {
            self.arena.truncate(slot);
            return None;
        }
        if has_false {
            let merit = |code: Code| {
                if self.values[code as usize] < 0 { self.assignments[(code >> 1) as usize].position } else { u32::MAX }
            };
            for watched in 0..codes.len().min(2) {
                let best = (watched..codes.len()).rev().max_by_key(|&position| merit(codes[position]));
                codes.swap(watched, best.unwrap_or(watched));
            }
        }
        self.arena[slot + LENGTH] = (self.arena.len() - slot - HEADER) as u32;
        self.note_place(slot as Slot, in_core);
        Some(slot as Slot)
    }

    fn note_place(&mut self, slot: Slot, in_core: bool) {
        let clause = self.index_at(slot);
        if clause as usize >= self.slots.len() {
            self.slots.resize(clause as usize + 1, NONE);
        }
        self.slots[clause as usize] = if in_core { slot | CORE } else { slot };
        if bit_of(slot).0 >= self.removed.len() {
            self.removed.resize(bit_of(slot).0 + 1, 0);
        }
    }

    #[inline]
    fn watch(&mut self, slot: Slot, in_core: bool) {
        if let [first, second, ref rest @ ..] = *self.literals_at(slot) {
            let tagged_slot = if rest.is_empty() { slot | BINARY } else { slot };
            self.watches.push(first, in_core, Watch { blocker: second, tagged_slot });
            self.watches.push(second, in_core, Watch { blocker: first, tagged_slot });
        }
    }

    /// Builds the watches anew, for an arena without removed clauses.
    pub fn watch_all(&mut self) {
        let (arena, slots) = (&self.arena, &self.slots);
        let next = |&slot: &usize| Some(slot + HEADER + *arena.get(slot + LENGTH)? as usize);
        let watched = std::iter::successors(Some(0), next).take_while(|&slot| slot < arena.len());
        let watched = watched.filter(|&slot| arena[slot + LENGTH] >= 2);
        let watched = Vec::from_iter(watched.map(|slot| slots[arena[slot + INDEX] as usize]));
        let pair =
            |&tagged: &u32| [0, 1].map(|at| (arena[(tagged & !CORE) as usize + HEADER + at], tagged & CORE != 0));
        self.watches.reset(watched.iter().flat_map(pair));
        for tagged in watched {
            self.watch(tagged & !CORE, tagged & CORE != 0);
        }
    }

    pub fn detach(&mut self, clause: Index) {
        if let Some(slot) = self.slot(clause) {
            self.removed_words += HEADER + self.literals_at(slot).len();
            if self.literals_at(slot).len() >= 2 {
                self.removed[bit_of(slot).0] |= bit_of(slot).1;
            }
            self.arena[slot as usize + INDEX] = NONE;
            self.slots[clause as usize] = NONE;
        }
    }

    /// Moves a live clause to the core, by copying it to the end of the arena.
    pub fn promote(&mut self, clause: Index) {
        if let Some(&slot) = self.slots.get(clause as usize).filter(|&&slot| slot & CORE == 0) {
            let copy = self.arena.len() as Slot;
            self.arena.extend_from_within(slot as usize..slot as usize + HEADER + self.literals_at(slot).len());
            self.detach(clause);
            self.note_place(copy, true);
            self.watch(copy, true);
        }
    }

    /// Frees the removed clauses once they take up `1 / share` of the room. Only the top level may be assigned.
    pub fn collect_garbage(&mut self, share: usize) {
        if share * self.removed_words < self.arena.len() + self.values.len() {
            return;
        }
        let (mut slot, mut free) = (0, 0);
        while slot < self.arena.len() {
            let (clause, words) = (self.arena[slot + INDEX], HEADER + self.arena[slot + LENGTH] as usize);
            if clause != NONE {
                self.arena.copy_within(slot..slot + words, free);
                self.slots[clause as usize] = self.slots[clause as usize] & CORE | free as Slot;
                free += words;
            }
            slot += words;
        }
        self.arena.truncate(free);
        self.removed.fill(0);
        self.removed_words = 0;
        self.watch_all();
    }

    /// Propagates the trail from position `start` on: the core to its end, then one literal from the other clauses,
    /// and so on. Returns a clause that is false.
    pub fn propagate(&mut self, start: usize) -> Option<Slot> {
        let (mut next_other, mut resume_at) = (start, 0);
        self.agenda.begin(start, &self.trail);
        loop {
            while let Some(code) = self.agenda.next(&self.trail) {
                if let Visit::Conflict(slot) = self.visit::<true>(code ^ 1, 0) {
                    return Some(slot);
                }
            }
            match self.visit::<false>(*self.trail.get(next_other)? ^ 1, resume_at) {
                Visit::Finished => (next_other, resume_at) = (next_other + 1, 0),
                Visit::Paused(position) => resume_at = position,
                Visit::Conflict(slot) => return Some(slot),
            }
        }
    }

    #[inline(always)]
    fn visit<const IN_CORE: bool>(&mut self, falsified: Code, skipped: u32) -> Visit {
        let Propagator { values, assignments, trail, arena, removed, watches, .. } = self;
        let (values, arena, list) =
            (values.as_mut_slice(), arena.as_mut_slice(), watches.lists[falsified as usize][usize::from(IN_CORE)]);
        let (mut position, mut end) = ((list.start + skipped) as usize, list.end as usize);
        let outcome = loop {
            if position >= end {
                break Visit::Finished;
            }
            let watch = watches.pool[position];
            position += 1;
            if values[watch.blocker as usize] > 0 {
                continue;
            }
            let (slot, mut implied) = (watch.tagged_slot & !BINARY, watch.blocker);
            let mut stays = removed[bit_of(slot).0] & bit_of(slot).1 == 0;
            if stays && watch.tagged_slot & BINARY == 0 {
                let Some((header, rest)) = arena[slot as usize..].split_first_chunk_mut::<HEADER>() else { continue };
                let literals = &mut rest[..header[LENGTH] as usize];
                implied = literals[0] ^ literals[1] ^ falsified;
                if values[implied as usize] > 0 {
                    watches.pool[position - 1].blocker = implied;
                    continue;
                }
                let (start, is_usable) = (header[SEARCH_START] as usize, |&code: &Code| values[code as usize] >= 0);
                let found = literals[start..].iter().position(is_usable).map(|offset| start + offset);
                if let Some(found) =
                    found.or_else(|| literals[2..start].iter().position(is_usable).map(|offset| 2 + offset))
                {
                    header[SEARCH_START] = found as u32;
                    (literals[0], literals[1], literals[found]) = (implied, literals[found], falsified);
                    watches.push(literals[1], IN_CORE, Watch { blocker: implied, tagged_slot: slot });
                    stays = false;
                }
            }
            if !stays {
                (position, end) = (position - 1, end - 1);
                watches.pool[position] = watches.pool[end];
            } else if values[implied as usize] < 0 {
                break Visit::Conflict(slot);
            } else {
                assign(implied, slot, values, assignments, trail);
                if !IN_CORE {
                    break Visit::Paused(position as u32 - list.start);
                }
            }
        };
        watches.lists[falsified as usize][usize::from(IN_CORE)].end = end as u32;
        outcome
    }
}

/// The word and the bit that flag a clause as removed. Clauses with watches start at least four words apart.
#[inline(always)]
fn bit_of(slot: Slot) -> (usize, u64) {
    (slot as usize >> 8, 1 << (slot >> 2 & 63))
}

#[inline(always)]
fn assign(code: Code, reason: u32, values: &mut [i8], assignments: &mut [Assignment], trail: &mut Vec<Code>) {
    values[code as usize] = 1;
    values[(code ^ 1) as usize] = -1;
    assignments[(code >> 1) as usize] = Assignment { position: trail.len() as u32, reason };
    trail.push(code);
}
