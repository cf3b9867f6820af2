//! Flat lists of clauses: goals, in which constants fold, and facts, which the proof has under an id.

use certsat_proof_format::ClauseId;

use crate::literal::Lit;

/// Variable 0 of a network is the constant.
pub(super) const FALSE: Lit = Lit(0);
pub(super) const TRUE: Lit = Lit(1);

pub(super) fn is_constant(literal: Lit) -> bool {
    literal <= TRUE
}

#[derive(Clone, Default)]
pub(super) struct Goals {
    /// Each clause is followed by [`Lit::NONE`].
    pub row: Vec<Lit>,
}

impl Goals {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + Clone {
        self.row.split_inclusive(|&literal| literal == Lit::NONE).map(|closed| &closed[..closed.len() - 1])
    }

    /// Drops a tautology, and any repeated or false literal.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.row.len();
        for literal in clause {
            if literal == TRUE || self.row[start..].contains(&!literal) {
                return self.row.truncate(start);
            } else if literal != FALSE && !self.row[start..].contains(&literal) {
                self.row.push(literal);
            }
        }
        self.row.push(Lit::NONE);
    }

    /// Drops each clause that holds all literals of another.
    pub fn minimal(self) -> Goals {
        let mut kept = Goals::default();
        for (index, clause) in self.iter().enumerate() {
            let subsumes = |(other_index, other): (usize, &[Lit])| {
                (other.len(), other_index) < (clause.len(), index) && other.iter().all(|own| clause.contains(own))
            };
            if !self.iter().enumerate().any(subsumes) {
                kept.row.extend(clause.iter().chain([&Lit::NONE]));
            }
        }
        kept
    }

    pub fn and(mut self, more: &Goals) -> Goals {
        self.row.extend(&more.row);
        self
    }

    /// Adds that as many of `left` are true as of `right`.
    pub fn and_as_many(mut self, left: &[Lit], right: &[Lit]) -> Goals {
        let sides = [left, right].map(|side| Vec::from_iter(side.iter().copied().filter(|&literal| literal != FALSE)));
        let chosen = |side: usize, subset: u32| {
            sides[side]
                .iter()
                .enumerate()
                .filter(move |(index, _)| subset >> index & 1 == 1)
                .map(|(_, &literal)| literal)
        };
        for [some, other] in [[0, 1], [1, 0]] {
            for (true_ones, false_ones) in (1..1u32 << sides[some].len())
                .flat_map(|own| (0..1u32 << sides[other].len()).map(move |its| (own, its)))
            {
                if (true_ones.count_ones() + false_ones.count_ones()) as usize == sides[other].len() + 1 {
                    self.add(chosen(some, true_ones).map(|literal| !literal).chain(chosen(other, false_ones)));
                }
            }
        }
        self
    }

    pub fn empty_clause() -> Goals {
        Goals { row: vec![Lit::NONE] }
    }

    pub fn equal(first: Lit, second: Lit) -> Goals {
        let mut goals = Goals::default();
        goals.add([first, !second]);
        goals.add([!first, second]);
        goals
    }

    /// `sum` is the exclusive or of the `inputs`, of which the constant ones take no clauses.
    pub fn parity(mut sum: Lit, inputs: &[Lit]) -> Goals {
        let mut open = Vec::with_capacity(inputs.len());
        for &input in inputs {
            if is_constant(input) { sum = sum.negated_if(input == TRUE) } else { open.push(input) }
        }
        let mut goals = Goals::default();
        for signs in 0..1u32 << open.len() {
            let negated = open.iter().enumerate().map(|(index, input)| input.negated_if(signs >> index & 1 == 1));
            goals.add([sum.negated_if(signs.count_ones() % 2 == 0)].into_iter().chain(negated));
        }
        goals
    }

    pub fn majority(carry: Lit, [a, b, c]: [Lit; 3]) -> Goals {
        let mut goals = Goals::default();
        for [first, second] in [[a, b], [a, c], [b, c]] {
            goals.add([carry, !first, !second]);
            goals.add([!carry, first, second]);
        }
        if [a, b, c].into_iter().any(is_constant) { goals.minimal() } else { goals }
    }
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub ids: Vec<ClauseId>,
    pub clauses: Goals,
}

impl Facts {
    pub fn push(&mut self, id: ClauseId, clause: &[Lit]) {
        self.ids.push(id);
        self.clauses.row.extend(clause.iter().chain([&Lit::NONE]));
    }

    pub fn extend(&mut self, more: &Facts) {
        self.ids.extend(&more.ids);
        self.clauses.row.extend(&more.clauses.row);
    }

    pub fn iter(&self) -> impl Iterator<Item = (ClauseId, &[Lit])> {
        self.ids.iter().copied().zip(self.clauses.iter())
    }

    /// Takes off all but the first `count`.
    pub fn split_off(&mut self, count: usize) -> Facts {
        let length = self.clauses.iter().take(count).map(|clause| clause.len() + 1).sum();
        Facts { ids: self.ids.split_off(count), clauses: Goals { row: self.clauses.row.split_off(length) } }
    }
}
