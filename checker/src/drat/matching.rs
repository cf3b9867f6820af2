//! Matching a DRAT deletion with one live copy of its clause.

use certsat_proof_format::{Formula, Lit};
use rustc_hash::FxHashMap;

use crate::trace::{Index, Trace};
use crate::variables::{Code, Variables};

const END: Index = Index::MAX;

/// Finds a clause by its set of literals, whatever their order and repeats.
pub(super) struct LiveClauses {
    /// The newest live clause with each hash. Older ones follow in `next`.
    newest: FxHashMap<u32, Index>,
    next: Vec<Index>,
    variables: Variables,
    /// A literal of the latest hashed clause bears `stamp`.
    stamps: Vec<u64>,
    stamp: u64,
}

impl LiveClauses {
    /// It starts with the clauses of `formula`.
    pub fn of(formula: &Formula) -> LiveClauses {
        let mut live = LiveClauses::empty(Variables::for_formula(formula));
        for clause in formula.clauses() {
            live.insert(clause);
        }
        live
    }

    pub fn empty(variables: Variables) -> LiveClauses {
        let stamps = vec![0; variables.code_count()];
        LiveClauses { newest: FxHashMap::default(), next: Vec::new(), stamps, variables, stamp: 0 }
    }

    /// Passes over the next index, whose clause no deletion may match.
    pub fn skip(&mut self) {
        self.next.push(END);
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
    pub fn insert(&mut self, literals: &[Lit]) {
        let (hash, _) = self.stamp_and_hash(literals);
        self.next.push(self.newest.insert(hash, self.next.len() as Index).unwrap_or(END));
    }

    pub fn remove(&mut self, literals: &[Lit], trace: &Trace) -> Option<Index> {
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
