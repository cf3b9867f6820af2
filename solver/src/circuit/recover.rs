//! Finds the gates of a formula by peeling them off from the outputs: a variable is a gate once its remaining clauses
//! give it exactly one value, whatever the others have. That asks for no particular encoding, order or signs.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::table::{INPUTS, MAX_INPUTS, forced, parity_sign};
use super::wide::{MAX_WIDE_INPUTS, is_and_gate, is_wide_gate};
use crate::database::Clauses;
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::storage::{ClauseRef, Table};

/// Only a conjunction may have more.
const MAX_CLAUSES: u32 = 128;

/// Which clauses define which variable.
#[derive(Default)]
pub(super) struct Peeled {
    /// The outputs come first. Each gate has the end of its clauses.
    pub gates: Vec<(Var, usize)>,
    pub gate_clauses: Vec<ClauseRef>,
    /// These clauses belong to no gate.
    pub constraints: Vec<ClauseRef>,
}

#[derive(Clone, Copy, Default)]
struct Remaining {
    clauses: u32,
    literals: u32,
    is_queued: bool,
}

#[derive(PartialEq, Eq)]
enum Definition {
    /// Any of its variables could be the output.
    Parity,
    Other,
}

struct Peeler<'a> {
    formula: &'a Clauses,
    clauses: Vec<ClauseRef>,
    is_gone: Vec<bool>,
    /// By variable, this says where its clauses start in `occurrences`.
    starts: Vec<u32>,
    occurrences: Vec<u32>,
    remaining: Table<Var, Remaining>,
    queue: VecDeque<Var>,
    /// These are peeled only when nothing else can be, those in the fewest clauses first.
    parities: BinaryHeap<Reverse<(u32, Var)>>,
    /// These are the clauses of the latest variable that was looked at.
    own: Vec<u32>,
    inputs: Vec<Var>,
    peeled: Peeled,
    ticks: u64,
}

/// Gives up once more than `max_constraints` clauses belong to no gate. Those that are `asserted` are taken off first.
pub(super) fn peel(
    formula: &Clauses,
    meter: &mut Meter,
    asserted: impl Fn(ClauseRef) -> bool,
    max_constraints: usize,
) -> Option<Peeled> {
    let mut peeler = Peeler::new(formula);
    let outcome = peeler.run(asserted, max_constraints);
    meter.tick(peeler.ticks + peeler.occurrences.len() as u64 / 4);
    outcome.map(|()| peeler.peeled)
}

impl<'a> Peeler<'a> {
    fn new(formula: &'a Clauses) -> Peeler<'a> {
        let clauses = Vec::from_iter(formula.irredundant());
        let mut remaining = Table::new(formula.variable_count(), Remaining::default());
        for literals in clauses.iter().map(|&clause| formula.literals(clause)) {
            for literal in literals {
                remaining[literal.var()].clauses += 1;
                remaining[literal.var()].literals += literals.len() as u32;
            }
        }
        let (mut starts, mut total) = (Vec::new(), 0);
        for counts in remaining.entries() {
            total += counts.clauses;
            starts.push(total);
        }
        starts.push(total);
        let mut occurrences = vec![0; total as usize];
        for (index, &clause) in clauses.iter().enumerate().rev() {
            for literal in formula.literals(clause) {
                starts[literal.var().0 as usize] -= 1;
                occurrences[starts[literal.var().0 as usize] as usize] = index as u32;
            }
        }
        let (is_gone, (queue, parities, own, inputs, peeled, ticks)) = (vec![false; clauses.len()], Default::default());
        Peeler {
            formula,
            clauses,
            is_gone,
            starts,
            occurrences,
            remaining,
            queue,
            parities,
            own,
            inputs,
            peeled,
            ticks,
        }
    }

    fn run(&mut self, asserted: impl Fn(ClauseRef) -> bool, max_constraints: usize) -> Option<()> {
        let all = 0..self.clauses.len() as u32;
        for index in all.clone() {
            if asserted(self.clauses[index as usize]) {
                self.set_aside(index);
            }
        }
        self.peel_queued();
        for var in self.formula.variables() {
            self.enqueue(var);
        }
        self.peel_queued();
        // A miter's constraint is likely to be long. If no clause stands in the way, any may be one.
        for (is_choosy, least_length) in [(true, 4), (true, 0), (false, 0)] {
            for index in all.clone().rev() {
                let is_left = !self.is_gone[index as usize];
                if self.peeled.constraints.len() > max_constraints || self.is_in_vain() {
                    return None;
                } else if is_left
                    && self.formula.len(self.clauses[index as usize]) >= least_length
                    && (!is_choosy || self.stands_in_the_way(index))
                {
                    self.set_aside(index);
                    self.peel_queued();
                }
            }
        }
        Some(())
    }

    /// In a small formula there is time to look at every clause. Each one that has been peeled pays for more.
    fn is_in_vain(&self) -> bool {
        let literals = self.occurrences.len() as u64;
        self.ticks > (10 * literals).min(1_500_000) + literals + 30 * self.peeled.gate_clauses.len() as u64
    }

    /// Whether a clause alone keeps a variable from being a gate. Plaisted and Greenbaum write only the half of a gate
    /// that is needed, so it may also be such a half, or read only such halves.
    fn stands_in_the_way(&mut self, index: u32) -> bool {
        let literals = self.formula.literals(self.clauses[index as usize]);
        self.is_gone[index as usize] = true;
        let frees = literals.iter().any(|&literal| {
            let Remaining { clauses, literals: total, .. } = self.remaining[literal.var()];
            self.definition(literal.var(), clauses - 1, total - literals.len() as u32).is_some()
                || self.is_pure(literal)
        });
        let reads_halves = literals.len() > 2 && literals.iter().all(|&literal| self.is_pure(!literal));
        self.is_gone[index as usize] = false;
        frees || reads_halves
    }

    /// Whether no clause that is left has its negation.
    fn is_pure(&self, literal: Lit) -> bool {
        if self.remaining[literal.var()].clauses > 5 {
            return false;
        }
        let var = literal.var().0 as usize;
        let listed = &self.occurrences[self.starts[var] as usize..self.starts[var + 1] as usize];
        let negates =
            |index: usize| !self.is_gone[index] && self.formula.literals(self.clauses[index]).contains(&!literal);
        !listed.iter().any(|&index| negates(index as usize))
    }

    fn set_aside(&mut self, index: u32) {
        self.peeled.constraints.push(self.clauses[index as usize]);
        self.remove(index);
    }

    fn remove(&mut self, index: u32) {
        self.is_gone[index as usize] = true;
        let literals = self.formula.literals(self.clauses[index as usize]);
        for literal in literals {
            self.remaining[literal.var()].clauses -= 1;
            self.remaining[literal.var()].literals -= literals.len() as u32;
            self.enqueue(literal.var());
        }
    }

    fn enqueue(&mut self, var: Var) {
        if !std::mem::replace(&mut self.remaining[var].is_queued, true) {
            self.queue.push_back(var);
        }
    }

    fn peel_queued(&mut self) {
        loop {
            let (var, may_wait) = match self.queue.pop_front() {
                Some(var) => (var, true),
                None => match self.parities.pop() {
                    Some(Reverse((_, var))) => (var, false),
                    None => return,
                },
            };
            self.remaining[var].is_queued = false;
            match self.definition(var, self.remaining[var].clauses, self.remaining[var].literals) {
                Some(Definition::Parity) if may_wait => {
                    let degree = self.starts[var.0 as usize + 1] - self.starts[var.0 as usize];
                    self.parities.push(Reverse((degree, var)));
                }
                Some(_) => {
                    for position in 0..self.own.len() {
                        self.peeled.gate_clauses.push(self.clauses[self.own[position] as usize]);
                        self.remove(self.own[position]);
                    }
                    self.peeled.gates.push((var, self.peeled.gate_clauses.len()));
                }
                None => {}
            }
        }
    }

    /// `var` is in `count` clauses that are not gone, which have `total` literals.
    fn definition(&mut self, var: Var, count: u32, total: u32) -> Option<Definition> {
        let looks_like_and = total + 2 == 3 * count;
        if count < 2 || count > MAX_CLAUSES && !looks_like_and {
            return None;
        }
        let Peeler { formula, clauses, own, inputs, .. } = self;
        let listed = &self.occurrences[self.starts[var.0 as usize] as usize..self.starts[var.0 as usize + 1] as usize];
        self.ticks += 2 + listed.len() as u64 / 4;
        own.clear();
        own.extend(listed.iter().filter(|&&index| !self.is_gone[index as usize]));
        let own_clauses = || own.iter().map(|&index| formula.literals(clauses[index as usize]));
        if looks_like_and && own.len() > MAX_INPUTS && is_and_gate(var, own_clauses()) {
            return Some(Definition::Other);
        }
        // The clauses of a gate clash in pairs. Trying two of them turns most variables away.
        let [first, last] = [own_clauses().next()?, own_clauses().next_back()?];
        for (tried, output) in [first, last].map(|clause| (clause, var.with_sign(clause.contains(&var.positive())))) {
            let clashes = |clause: &[Lit]| tried.iter().any(|&own| own.var() != var && clause.contains(&!own));
            if !own_clauses().all(|clause| !clause.contains(&output) || clashes(clause)) {
                return None;
            }
        }
        self.ticks += u64::from(total) / 4;
        inputs.clear();
        for other in own_clauses().flatten().map(|literal| literal.var()) {
            if other != var && !inputs.contains(&other) {
                inputs.push(other);
            }
            if inputs.len() > MAX_WIDE_INPUTS {
                return None;
            }
        }
        let position = |input: Var| inputs.iter().position(|&listed| listed == input).unwrap_or(0);
        if inputs.len() > MAX_INPUTS {
            self.ticks += 4 * u64::from(total);
            return is_wide_gate(var, own_clauses(), position).then_some(Definition::Other);
        }
        let [on, off] = var.literals().map(|output| forced(output, own_clauses(), |input| INPUTS[position(input)]));
        (on == !off).then(|| parity_sign(on, inputs.len()).map_or(Definition::Other, |_| Definition::Parity))
    }
}
