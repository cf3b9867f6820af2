//! Proving sums of XOR constraints. A term is a fresh variable for the parity of a set of variables, defined from the
//! terms of the set's two halves, as in a binary trie. That two terms add up to a third follows from the same about
//! their halves, in sixteen lemmas. Small halves recur, so their lemmas are kept. This does with tries what Soos and
//! Bryant (2023) do with decision diagrams.

use certsat_proof_format::ClauseId;
use rustc_hash::FxHashMap;

use crate::database::{Database, write_definition};
use crate::literal::ExternalLit;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

/// This is the parity of no variables. It is false, and in no clause.
pub(super) const ZERO: Term = Term(0);

/// It refers to a proved equation between three terms, of which the last or the last two may be zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Proved(u32);

const TRIVIAL: Proved = Proved(0);

/// A value is 0, 1 or this.
const OPEN: u8 = 2;

/// Up to this height there are at most eight variables, and so only some ten thousand sums.
const SMALL: u32 = 3;

#[derive(Clone, Copy)]
struct Equation {
    terms: [Term; 3],
    is_odd: bool,
    /// These forbid the four wrong rows of values, by the first two values as a binary number.
    clauses: [ClauseId; 4],
}

#[derive(Clone, Copy)]
struct Node {
    name: ExternalLit,
    /// The places of its variables agree with this one, but for the lowest `height` bits.
    place: u32,
    height: u32,
    /// It has the two halves, and then the term itself.
    definition: Proved,
}

/// A clause that the proof has, as the values that it forbids.
pub(super) type Forbidden = (ClauseId, Vec<(Term, bool)>);

#[derive(Default)]
struct Slots {
    terms: Vec<Term>,
    equations: Vec<Proved>,
}

pub(super) struct Terms<'a> {
    pub db: &'a mut Database,
    nodes: Vec<Node>,
    equations: Vec<Equation>,
    sums: FxHashMap<[Term; 2], (Term, Proved)>,
    /// Whether new sums are to go again at the next [`forget_passing`](Terms::forget_passing), unless they are small.
    pub are_passing: bool,
    passing_sums: FxHashMap<[Term; 2], (Term, Proved)>,
    /// These are in use until then, and free afterwards.
    passing: Slots,
    free: Slots,
    /// The rest is the state of the lemma in hand.
    values: Vec<u8>,
    trail: Vec<Term>,
    clause: Vec<ExternalLit>,
    hints: Vec<ClauseId>,
    cases: Vec<(ClauseId, ExternalLit)>,
}

impl<'a> Terms<'a> {
    /// A variable's place is its position in `names`. Those that are added together most should come together.
    pub fn new(db: &'a mut Database, names: impl Iterator<Item = ExternalLit>) -> Terms<'a> {
        let leaf = |(name, place)| Node { name, place, height: 0, definition: TRIVIAL };
        let nodes = Vec::from_iter([(ExternalLit::new(1, false), 0)].into_iter().chain(names.zip(0..)).map(leaf));
        let mut values = vec![OPEN; nodes.len()];
        values[0] = 0;
        let equations = vec![Equation { terms: [ZERO; 3], is_odd: false, clauses: Default::default() }];
        let (sums, passing_sums, passing, free, trail, clause, hints, cases) = Default::default();
        Terms {
            db,
            nodes,
            equations,
            sums,
            are_passing: false,
            passing_sums,
            passing,
            free,
            values,
            trail,
            clause,
            hints,
            cases,
        }
    }

    pub fn variable(place: usize) -> Term {
        Term(place as u32 + 1)
    }

    pub fn passing_count(&self) -> usize {
        self.passing.equations.len()
    }

    pub fn forget_passing(&mut self) {
        for proved in std::mem::take(&mut self.passing.equations) {
            self.delete(proved);
            self.free.equations.push(proved);
        }
        self.free.terms.append(&mut self.passing.terms);
        self.passing_sums.clear();
    }

    pub fn forget_all(mut self) {
        for index in 0..self.equations.len() {
            self.delete(Proved(index as u32));
        }
    }

    /// Units stay, since DRAT checkers disagree on what deleting one means.
    fn delete(&mut self, proved: Proved) {
        let Equation { terms, is_odd, clauses } = self.equations[proved.0 as usize];
        for (row, values) in wrong_rows(terms, is_odd).filter(|_| terms[1] != ZERO) {
            let literals = terms.into_iter().zip(values).filter(|&(term, _)| term != ZERO);
            self.db.proof.delete(clauses[row], literals.map(|(term, value)| against(&self.nodes, term, value)));
        }
        self.equations[proved.0 as usize] = self.equations[TRIVIAL.0 as usize];
    }

    fn is_passing(&self, height: u32) -> bool {
        self.are_passing && height > SMALL
    }

    fn store(&mut self, equation: Equation) -> Proved {
        let proved = Proved(put(&mut self.equations, self.free.equations.pop().map(|free| free.0), equation));
        let height = equation.terms.map(|term| self.nodes[term.0 as usize].height).into_iter().max();
        if self.is_passing(height.unwrap_or(0)) {
            self.passing.equations.push(proved);
        }
        proved
    }

    /// Returns the term that these two add up to, and the equation that says so.
    pub fn sum(&mut self, first: Term, second: Term) -> (Term, Proved) {
        let pair = ordered(first, second);
        if first == second || pair[0] == ZERO {
            return (if first == second { ZERO } else { pair[1] }, TRIVIAL);
        }
        let [left, right] = pair.map(|term| self.nodes[term.0 as usize]);
        let parting = u32::BITS - (left.place ^ right.place).leading_zeros();
        let height = left.height.max(right.height);
        let is_passing = self.is_passing(height.max(parting));
        if let Some(&known) =
            is_passing.then(|| self.passing_sums.get(&pair)).flatten().or_else(|| self.sums.get(&pair))
        {
            return known;
        }
        let (whole, proved) = if parting > height {
            self.define(if left.place < right.place { pair } else { [pair[1], pair[0]] }, parting)
        } else {
            let [(left, of_left), (right, of_right)] = pair.map(|term| self.halves(term, height));
            let (low, of_low) = self.sum(left[0], right[0]);
            let (high, of_high) = self.sum(left[1], right[1]);
            let (whole, of_whole) = self.sum(low, high);
            (whole, self.derive([first, second, whole], false, &[of_left, of_right, of_low, of_high, of_whole], &[]))
        };
        let sums = if is_passing { &mut self.passing_sums } else { &mut self.sums };
        sums.extend(
            [(pair, whole), (ordered(first, whole), second), (ordered(second, whole), first)]
                .map(|(pair, sum)| (pair, (sum, proved))),
        );
        (whole, proved)
    }

    fn halves(&self, term: Term, height: u32) -> ([Term; 2], Proved) {
        let node = self.nodes[term.0 as usize];
        let [low, high, _] = self.equations[node.definition.0 as usize].terms;
        match node.place >> (height - 1) & 1 {
            _ if node.height == height => ([low, high], node.definition),
            0 => ([term, ZERO], TRIVIAL),
            _ => ([ZERO, term], TRIVIAL),
        }
    }

    fn define(&mut self, [low, high]: [Term; 2], height: u32) -> (Term, Proved) {
        let node =
            Node { name: self.db.reserve_name(), place: self.nodes[low.0 as usize].place, height, definition: TRIVIAL };
        let term = Term(put(&mut self.nodes, self.free.terms.pop().map(|free| free.0), node));
        self.values.resize(self.nodes.len(), OPEN);
        self.passing.terms.extend(self.is_passing(height).then_some(term));
        let terms = [low, high, term];
        let clause =
            |values: [bool; 3]| [2, 0, 1].map(|index| against(&self.nodes, terms[index], values[index])).to_vec();
        let ids =
            write_definition(self.db, &Vec::from_iter(wrong_rows(terms, false).map(|(_, values)| clause(values))));
        let definition = self.store(Equation { terms, is_odd: false, clauses: [ids[0], ids[1], ids[2], ids[3]] });
        self.nodes[term.0 as usize].definition = definition;
        (term, definition)
    }

    /// Appends the equations that give `term` its value from those of its variables, in that order.
    pub fn definitions_of(&self, term: Term, definitions: &mut Vec<Proved>) {
        let definition = self.nodes[term.0 as usize].definition;
        if definition != TRIVIAL {
            let [low, high, _] = self.equations[definition.0 as usize].terms;
            self.definitions_of(low, definitions);
            self.definitions_of(high, definitions);
            definitions.push(definition);
        }
    }

    /// Proves an equation from other ones, and from `given` clauses on their terms.
    pub fn derive(&mut self, terms: [Term; 3], is_odd: bool, premises: &[Proved], given: &[Forbidden]) -> Proved {
        let says_it = |proved: &&Proved| {
            let other = &self.equations[proved.0 as usize];
            other.is_odd == is_odd && terms.iter().all(|term| other.terms.contains(term) && *term != ZERO)
        };
        if let Some(&same) = premises.iter().find(says_it) {
            return same;
        }
        let mut clauses = [ClauseId::default(); 4];
        for (row, values) in wrong_rows(terms, is_odd) {
            clauses[row] =
                self.forbid(terms.into_iter().zip(values).filter(|&(term, _)| term != ZERO), premises, given);
        }
        self.store(Equation { terms, is_odd, clauses })
    }

    /// Proves the clause against these values. It is quickest if the premises come in the order of their use.
    pub fn forbid(
        &mut self,
        values: impl Iterator<Item = (Term, bool)>,
        premises: &[Proved],
        given: &[Forbidden],
    ) -> ClauseId {
        for (term, value) in values {
            self.assign(term, value);
            self.clause.push(against(&self.nodes, term, value));
        }
        let id = self.refute(premises, given);
        self.clause.clear();
        self.undo(0, 0);
        id
    }

    fn assign(&mut self, term: Term, value: bool) {
        self.values[term.0 as usize] = value.into();
        self.trail.push(term);
    }

    fn undo(&mut self, assigned: usize, hints: usize) {
        for term in self.trail.drain(assigned..) {
            self.values[term.0 as usize] = OPEN;
        }
        self.hints.truncate(hints);
    }

    /// Logs the clause in hand. Where propagation is stuck, a wider clause first shows that some term is true.
    fn refute(&mut self, premises: &[Proved], given: &[Forbidden]) -> ClauseId {
        let outer_cases = self.cases.len();
        while let Some(open) = self.propagate(premises, given) {
            let (assigned, hints, literal) = (self.trail.len(), self.hints.len(), against(&self.nodes, open, false));
            self.assign(open, false);
            self.clause.push(literal);
            let wider = self.refute(premises, given);
            self.clause.pop();
            self.undo(assigned, hints);
            self.assign(open, true);
            self.hints.push(wider);
            self.cases.push((wider, literal));
        }
        let mut hints = self.db.proof.hints();
        hints.extend(self.hints.iter().copied());
        let id = self.db.proof.add(&self.clause, hints);
        for (wider, literal) in self.cases.drain(outer_cases..) {
            self.db.proof.delete(wider, self.clause.iter().chain([&literal]));
        }
        id
    }

    /// Returns a term to split on, unless it reaches a conflict.
    fn propagate(&mut self, premises: &[Proved], given: &[Forbidden]) -> Option<Term> {
        loop {
            let (assigned, mut split) = (self.trail.len(), None);
            for proved in premises {
                let Equation { terms, is_odd, ref clauses } = self.equations[proved.0 as usize];
                // The values are as good as random, so nothing but which of them are open may decide a branch.
                let [a, b, c] = terms.map(|term| self.values[term.0 as usize]);
                let (open, excess) = (a / OPEN + b / OPEN * 2 + c / OPEN * 4, (a ^ b ^ c ^ u8::from(is_odd)) & 1);
                if open == 0 && excess == 0 {
                    continue;
                } else if open.count_ones() > 1 {
                    split = split.or(Some(terms[open.trailing_zeros() as usize]));
                    continue;
                }
                let wrong = |value: u8| usize::from(value & 1 | (value / OPEN) & !excess);
                self.hints.push(clauses[2 * wrong(a) + wrong(b)]);
                self.assign(*terms.get(open.trailing_zeros() as usize)?, excess == 1);
            }
            if self.trail.len() == assigned {
                return split.or_else(|| self.cite_false_clause(given));
            }
        }
    }

    fn cite_false_clause(&mut self, given: &[Forbidden]) -> Option<Term> {
        let is_false = |(_, values): &&Forbidden| {
            values.iter().all(|&(term, value)| self.values[term.0 as usize] == u8::from(value))
        };
        self.hints.push(given.iter().find(is_false).expect("the equation follows").0);
        None
    }
}

fn ordered(first: Term, second: Term) -> [Term; 2] {
    [first.min(second), first.max(second)]
}

/// Returns the index at which it has put `item`.
fn put<T>(items: &mut Vec<T>, free: Option<u32>, item: T) -> u32 {
    match free {
        Some(index) => items[index as usize] = item,
        None => items.push(item),
    }
    free.unwrap_or(items.len() as u32 - 1)
}

/// Returns the literal that is false if `term` has this value.
fn against(nodes: &[Node], term: Term, value: bool) -> ExternalLit {
    ExternalLit::new(nodes[term.0 as usize].name.variable(), value)
}

/// Returns the values that break an equation, each with its row.
fn wrong_rows(terms: [Term; 3], is_odd: bool) -> impl Iterator<Item = (usize, [bool; 3])> {
    let rows = (0..4).map(move |row| (row, [row >= 2, row % 2 == 1, (row == 1 || row == 2) == is_odd]));
    rows.filter(move |(_, values)| terms.iter().zip(values).all(|(&term, &value)| term != ZERO || !value))
}
