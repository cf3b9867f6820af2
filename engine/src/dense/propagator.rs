//! Unit propagation on the clauses as they were given. The search cannot do that: it has simplified them, and some
//! variables are gone. Nothing here is trusted, since [`implications`](super::implications) checks each trace.

use certsat_proof_format::Lit;

/// Clauses that can be looked up by position.
#[derive(Default)]
pub(crate) struct ClauseList {
    literals: Vec<Lit>,
    ends: Vec<usize>,
}

impl ClauseList {
    pub fn push(&mut self, clause: &[Lit]) {
        self.literals.extend_from_slice(clause);
        self.ends.push(self.literals.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, position: usize) -> &[Lit] {
        &self.literals[position.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[position]]
    }
}

#[derive(Default)]
pub(super) struct Trace {
    /// The literals that became true, each with the clause that implies it unless it is assumed.
    pub steps: Vec<(Lit, Option<usize>)>,
    /// A clause that is false at the end.
    pub falsified: Option<usize>,
}

struct Watched {
    pair: [Lit; 2],
    /// Where the search for another literal goes on, so that a long clause is passed only once.
    cursor: usize,
}

#[derive(Default)]
pub(super) struct Propagator {
    /// By literal code, as is `watchers`.
    is_true: Vec<bool>,
    watchers: Vec<Vec<usize>>,
    /// By clause; none if it was decided when it came.
    watched: Vec<Option<Watched>>,
}

impl Propagator {
    /// Takes in the new clauses. What they imply by themselves stays true.
    pub fn settle(&mut self, clauses: &ClauseList, codes: usize) -> Trace {
        self.is_true.resize(codes, false);
        self.watchers.resize_with(codes, Vec::new);
        let mut trace = Trace::default();
        for position in self.watched.len()..clauses.ends.len() {
            let mut possible = clauses.get(position).iter().copied().filter(|&literal| !self.holds(!literal));
            let first = possible.next();
            let pair = first.zip(possible.find(|&other| Some(other) != first)).map(<[Lit; 2]>::from);
            self.watched.push(pair.map(|pair| Watched { pair, cursor: 0 }));
            match (pair, first) {
                (Some(pair), _) => {
                    for literal in pair.iter() {
                        self.watchers[literal.code() as usize].push(position);
                    }
                }
                (_, Some(unit)) => self.assign(unit, Some(position), &mut trace),
                _ => trace.falsified = Some(position),
            }
        }
        self.propagate(clauses, 0, &mut trace);
        trace
    }

    /// Propagates each assumption in turn, up to a conflict, and then takes all of it back.
    pub fn try_out(&mut self, clauses: &ClauseList, assumptions: &[Lit]) -> Trace {
        let mut trace = Trace::default();
        for &assumption in assumptions {
            if trace.falsified.is_some() || self.holds(!assumption) {
                break;
            }
            let known = trace.steps.len();
            self.assign(assumption, None, &mut trace);
            self.propagate(clauses, known, &mut trace);
        }
        for (literal, _) in trace.steps.iter() {
            self.is_true[literal.code() as usize] = false;
        }
        trace
    }

    fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.code() as usize]
    }

    fn assign(&mut self, literal: Lit, reason: Option<usize>, trace: &mut Trace) {
        if !std::mem::replace(&mut self.is_true[literal.code() as usize], true) {
            trace.steps.push((literal, reason));
        }
    }

    fn propagate(&mut self, clauses: &ClauseList, mut done: usize, trace: &mut Trace) {
        while trace.falsified.is_none()
            && let Some(&(literal, _)) = trace.steps.get(done)
        {
            let mut watchers = std::mem::take(&mut self.watchers[(!literal).code() as usize]);
            watchers.retain(|&position| trace.falsified.is_some() || self.visit(clauses, position, !literal, trace));
            self.watchers[(!literal).code() as usize] = watchers;
            done += 1;
        }
    }

    /// Whether the clause still watches `falsified`.
    fn visit(&mut self, clauses: &ClauseList, position: usize, falsified: Lit, trace: &mut Trace) -> bool {
        let Some(Watched { pair, cursor }) = self.watched[position] else { return false };
        let (clause, other) = (clauses.get(position), pair[usize::from(pair[0] == falsified)]);
        if self.holds(other) {
            return true;
        }
        match (cursor..clause.len()).chain(0..cursor).find(|&at| clause[at] != other && !self.holds(!clause[at])) {
            Some(cursor) => {
                self.watched[position] = Some(Watched { pair: [other, clause[cursor]], cursor });
                self.watchers[clause[cursor].code() as usize].push(position);
                return false;
            }
            None if self.holds(!other) => trace.falsified = Some(position),
            None => self.assign(other, Some(position), trace),
        }
        true
    }
}
