//! The assignment, and unit propagation on the formula's clauses and the learned ones.

use certsat_proof_format::{ClauseId, Formula, Lit};

use super::learn::Learning;
use super::lemmas::Log;

/// A clause's position. The formula's come first and stay; the places of learned ones are reused.
pub(super) type ClauseRef = u32;

/// The reason of a decision.
pub(super) const DECIDED: ClauseRef = u32::MAX;

pub(super) struct Header {
    pub start: u32,
    pub length: u32,
    /// Those of learned clauses rise with time, and lie above all of the formula's.
    pub id: ClauseId,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// If this literal is true, so is the clause.
    blocker: Lit,
    pub clause: ClauseRef,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Assigned {
    pub level: u32,
    pub position: u32,
    pub reason: ClauseRef,
}

pub(super) struct Search {
    pub headers: Vec<Header>,
    pub pool: Vec<Lit>,
    original_count: u32,
    /// By literal code: the binary clauses of the formula that hold it.
    binaries: Vec<Vec<Watch>>,
    pub watches: Vec<Vec<Watch>>,
    /// By literal code: 1 if true, -1 if false.
    values: Vec<i8>,
    pub assigned: Vec<Assigned>,
    pub trail: Vec<Lit>,
    level_starts: Vec<usize>,
    /// Learned clauses with a lower id are ignored.
    pub floor: ClauseId,
    /// Rises whenever a learned clause has an effect.
    pub learned_uses: u64,
    pub learning: Learning,
    pub log: Log,
}

impl Search {
    pub fn new(formula: &Formula, is_logged: bool) -> Search {
        let variables = formula.variable_count() as usize + 1;
        let mut search = Search {
            headers: Vec::new(),
            pool: Vec::new(),
            original_count: 0,
            binaries: vec![Vec::new(); 2 * variables],
            watches: vec![Vec::new(); 2 * variables],
            values: vec![0; 2 * variables],
            assigned: vec![Assigned::default(); variables],
            trail: Vec::new(),
            level_starts: Vec::new(),
            floor: ClauseId(0),
            learned_uses: 0,
            learning: Learning::new(variables),
            log: Log::new(is_logged),
        };
        for (id, literals) in (1..).zip(formula.clauses().map(crate::Clause::new)) {
            let clause = search.headers.len() as ClauseRef;
            if literals.is_tautology() {
                continue;
            }
            let header = search.store(ClauseId(id), &literals);
            search.headers.push(header);
            match *literals {
                [first, second] => watch(&mut search.binaries, clause, [first, second]),
                [first, second, ..] => watch(&mut search.watches, clause, [first, second]),
                _ => {}
            }
        }
        search.original_count = search.headers.len() as u32;
        search
    }

    pub fn store(&mut self, id: ClauseId, literals: &[Lit]) -> Header {
        self.pool.extend_from_slice(literals);
        Header { start: (self.pool.len() - literals.len()) as u32, length: literals.len() as u32, id }
    }

    pub fn variable_count(&self) -> u32 {
        self.assigned.len() as u32 - 1
    }

    pub fn original_count(&self) -> u32 {
        self.original_count
    }

    #[inline(always)]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let Header { start, length, .. } = self.headers[clause as usize];
        &self.pool[start as usize..(start + length) as usize]
    }

    #[inline(always)]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.values[literal.code() as usize] > 0
    }

    #[inline(always)]
    pub fn is_open(&self, variable: u32) -> bool {
        self.values[2 * variable as usize] == 0
    }

    #[inline(always)]
    pub fn true_literal(&self, variable: u32) -> Option<Lit> {
        let value = self.values[2 * variable as usize];
        (value != 0).then(|| Lit::new(variable, value < 0))
    }

    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    pub fn latest_decision(&self) -> Option<Lit> {
        self.level_starts.last().map(|&start| self.trail[start])
    }

    pub fn ignore_learned_so_far(&mut self) {
        self.floor = self.log.next_id;
    }

    /// Gives the falsified clause, if there is one.
    pub fn propagate_root(&mut self) -> Option<ClauseRef> {
        let short: Vec<ClauseRef> = (0..self.original_count).filter(|&own| self.literals(own).len() < 2).collect();
        let conflict = short.into_iter().find(|&clause| !self.imply_first(clause)).or_else(|| self.propagate(0));
        self.prove_root_units();
        conflict
    }

    /// Opens a level. The clause `implied` is unit by now, as are the learned units on the component's `variables`.
    pub fn decide(&mut self, decision: Lit, implied: Option<ClauseRef>, variables: &[u32]) -> Option<ClauseRef> {
        let start = self.trail.len();
        self.learning.count_decision();
        self.level_starts.push(start);
        self.assign(decision, DECIDED);
        let with_units = if self.learning.has_units { variables } else { &[] };
        for variable in with_units.iter().map(Some).chain([None]) {
            let clause = variable.map_or(implied, |&variable| self.learning.units[variable as usize]);
            if let Some(clause) = clause.filter(|&clause| self.headers[clause as usize].id >= self.floor) {
                self.learned_uses += 1;
                if !self.imply_first(clause) {
                    return Some(clause);
                }
            }
        }
        self.propagate(start)
    }

    /// All other literals of `clause` are false. Returns whether it is satisfied now.
    fn imply_first(&mut self, clause: ClauseRef) -> bool {
        let Some(&literal) = self.literals(clause).first() else { return false };
        if self.is_open(literal.variable()) {
            self.assign(literal, clause);
        }
        self.is_true(literal)
    }

    #[inline(always)]
    fn assign(&mut self, literal: Lit, reason: ClauseRef) {
        (self.values[literal.code() as usize], self.values[(!literal).code() as usize]) = (1, -1);
        self.assigned[literal.variable() as usize] =
            Assigned { level: self.level(), position: self.trail.len() as u32, reason };
        self.trail.push(literal);
    }

    pub fn undo_level(&mut self) {
        for literal in self.trail.drain(self.level_starts.pop().expect("a level is open")..) {
            (self.values[literal.code() as usize], self.values[(!literal).code() as usize]) = (0, 0);
        }
    }

    fn propagate(&mut self, start: usize) -> Option<ClauseRef> {
        let (mut next_binary, mut next_long) = (start, start);
        while next_long < self.trail.len() {
            // Binary clauses go first: they are cheap, and make short reasons.
            while let Some(&literal) = self.trail.get(next_binary) {
                next_binary += 1;
                for index in 0..self.binaries[(!literal).code() as usize].len() {
                    let Watch { blocker, clause } = self.binaries[(!literal).code() as usize][index];
                    match self.values[blocker.code() as usize] {
                        0 => self.assign(blocker, clause),
                        1.. => {}
                        _ => return Some(clause),
                    }
                }
            }
            let falsified = !self.trail[next_long];
            next_long += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified.code() as usize]);
            let mut conflict = None;
            watches.retain_mut(|watch| {
                conflict.is_some() || self.is_true(watch.blocker) || self.visit(watch, falsified, &mut conflict)
            });
            self.watches[falsified.code() as usize] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Returns whether the clause goes on watching `falsified`.
    #[inline(always)]
    fn visit(&mut self, watch: &mut Watch, falsified: Lit, conflict: &mut Option<ClauseRef>) -> bool {
        let (Header { start, length, id }, is_learned) =
            (&self.headers[watch.clause as usize], watch.clause >= self.original_count);
        if is_learned && *id < self.floor {
            return true;
        }
        let literals = &mut self.pool[*start as usize..(start + length) as usize];
        let other = if literals[0] == falsified { literals[1] } else { literals[0] };
        watch.blocker = other;
        if self.values[other.code() as usize] > 0 {
            return true;
        }
        if let Some(index) = (2..literals.len()).find(|&index| self.values[literals[index].code() as usize] >= 0) {
            (literals[0], literals[1], literals[index]) = (other, literals[index], falsified);
            self.watches[literals[1].code() as usize].push(*watch);
            return false;
        }
        self.learned_uses += u64::from(is_learned);
        if self.values[other.code() as usize] < 0 {
            *conflict = Some(watch.clause);
        } else {
            self.assign(other, watch.clause);
        }
        true
    }
}

pub(super) fn watch(lists: &mut [Vec<Watch>], clause: ClauseRef, [first, second]: [Lit; 2]) {
    lists[first.code() as usize].push(Watch { blocker: second, clause });
    lists[second.code() as usize].push(Watch { blocker: first, clause });
}
