//! Reads a DRAT proof into memory, and matches each deletion with one live copy of its clause.

use std::ops::Range;

use certsat_proof_format::{DratReader, DratStep, Encoding, Formula, Input, Lit, Place};
use rustc_hash::FxHashMap;

use crate::kernel::{Code, Variables};
use crate::report::AbsentDeletions;
use crate::trace::{Index, Trace};
use crate::{CheckError, Options};

/// The addition or deletion of a clause.
#[derive(Clone, Copy)]
pub(super) struct Event(u32);

impl Event {
    pub fn add(clause: Index) -> Event {
        Event(clause << 1)
    }

    pub fn delete(clause: Index) -> Event {
        Event(clause << 1 | 1)
    }

    pub fn clause(self) -> Index {
        self.0 >> 1
    }

    pub fn is_deletion(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(super) struct LoadedProof {
    pub file: String,
    /// The formula's clauses, the proof's lemmas, and then whatever a forward pass adds.
    pub trace: Trace,
    pub events: Vec<Event>,
    pub absent: AbsentDeletions,
    /// Whether lemmas follow the one that completes the conflict.
    pub ends_after_conflict: bool,
    encoding: Encoding,
    /// The line or byte offset of each lemma.
    positions: Vec<u64>,
}

impl LoadedProof {
    pub fn lemma_indices(&self) -> Range<Index> {
        self.trace.input_count()..self.trace.input_count() + self.positions.len() as Index
    }

    /// Counted from 1 among the proof's lemmas.
    pub fn number(&self, lemma: Index) -> Index {
        lemma - self.trace.input_count() + 1
    }

    pub fn place(&self, lemma: Index) -> Place {
        let position = self.positions[self.number(lemma) as usize - 1];
        if self.encoding == Encoding::Text { Place::Line(position) } else { Place::Byte(position) }
    }
}

pub(super) fn load(
    formula: &Formula,
    input: Input,
    encoding: Encoding,
    options: &Options,
) -> Result<LoadedProof, CheckError> {
    let file = input.name().to_owned();
    let mut trace = Trace::new(formula).ok_or_else(|| Trace::too_large(&file))?;
    let mut live = LiveClauses::new(formula);
    formula.clauses().for_each(|clause| live.insert(clause));
    let (mut events, mut positions, mut absent) = (Vec::new(), Vec::new(), AbsentDeletions::default());
    let mut reader = DratReader::new(input, encoding);
    while let Some((step, place)) = reader.next_step()? {
        match step {
            DratStep::Add(literals) => {
                events.push(Event::add(trace.push(literals).ok_or_else(|| Trace::too_large(&file))?));
                positions.push(if let Place::Line(position) | Place::Byte(position) = place { position } else { 0 });
                live.insert(literals);
            }
            DratStep::Delete(_) if options.ignore_deletions => {}
            DratStep::Delete(literals) => match live.remove(literals, &trace) {
                Some(clause) => events.push(Event::delete(clause)),
                None => absent.note(place),
            },
        }
    }
    Ok(LoadedProof { file, trace, events, absent, ends_after_conflict: false, encoding, positions })
}

const END: Index = Index::MAX;

/// Finds a clause by its set of literals, whatever their order and repeats.
struct LiveClauses {
    /// The newest live clause with each hash. Older ones follow in `next`.
    newest: FxHashMap<u32, Index>,
    next: Vec<Index>,
    variables: Variables,
    /// A literal of the latest hashed clause bears `stamp`.
    stamps: Vec<u64>,
    stamp: u64,
}

impl LiveClauses {
    fn new(formula: &Formula) -> LiveClauses {
        let variables = Variables::for_formula(formula);
        LiveClauses {
            newest: FxHashMap::default(),
            next: Vec::new(),
            stamps: vec![0; variables.code_count()],
            variables,
            stamp: 0,
        }
    }

    /// The hash of a clause, and the number of its distinct literals.
    fn stamp_and_hash(&mut self, literals: &[Lit]) -> (u32, usize) {
        self.stamp += 1;
        let (mut sum, mut distinct) = (0u64, 0);
        for &literal in literals {
            let code: Code = self.variables.code(literal);
            if code as usize >= self.stamps.len() {
                self.stamps.resize(self.variables.code_count(), 0);
            }
            if std::mem::replace(&mut self.stamps[code as usize], self.stamp) != self.stamp {
                let spread = u64::from(code).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                sum = sum.wrapping_add((spread ^ spread >> 31).wrapping_mul(spread));
                distinct += 1;
            }
        }
        ((sum >> 32) as u32, distinct)
    }

    /// Clauses come in the order of their indices.
    fn insert(&mut self, literals: &[Lit]) {
        let (hash, _) = self.stamp_and_hash(literals);
        self.next.push(self.newest.insert(hash, self.next.len() as Index).unwrap_or(END));
    }

    fn remove(&mut self, literals: &[Lit], trace: &Trace) -> Option<Index> {
        let (hash, distinct) = self.stamp_and_hash(literals);
        let (mut previous, mut clause) = (END, *self.newest.get(&hash)?);
        while !self.is_stamped_set(trace.clause(clause), distinct) {
            (previous, clause) = (clause, Some(self.next[clause as usize]).filter(|&next| next != END)?);
            self.stamp_and_hash(literals);
        }
        match (previous, self.next[clause as usize]) {
            (END, END) => _ = self.newest.remove(&hash),
            (END, next) => _ = self.newest.insert(hash, next),
            (previous, next) => self.next[previous as usize] = next,
        }
        Some(clause)
    }

    /// Uses the stamps up.
    fn is_stamped_set(&mut self, literals: &[Lit], distinct: usize) -> bool {
        let (wanted, mut met) = (self.stamp, 0);
        self.stamp += 1;
        for &literal in literals {
            let stamp = std::mem::replace(&mut self.stamps[self.variables.code(literal) as usize], self.stamp);
            if stamp < wanted {
                return false;
            }
            met += usize::from(stamp == wanted);
        }
        met == distinct
    }
}
