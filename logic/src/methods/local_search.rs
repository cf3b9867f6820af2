//! GSAT flips a variable that most reduces the number of false clauses. GWSAT, with some probability, flips any variable
//! of a false clause instead, which gets it out of local minima. Neither can show that there is no model.

use certsat_proof_format::{Formula, Lit, Model};
use fastrand::Rng;

use super::board::Board;
use super::settings::{Ended, Halt, MAX_STEPS, Settings};
use crate::syntax::marked_literal;
use crate::{Clause, marked_literals};

/// One move of a local search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flip {
    /// The literal that becomes true.
    pub literal: Lit,
    /// Whether it was a random step and not a greedy one.
    pub is_random: bool,
    /// By how many the false clauses become fewer.
    pub rank: i64,
    /// How many clauses are false afterwards.
    pub false_clauses: usize,
}

struct Walker {
    clauses: Vec<Clause>,
    /// By variable, as are the next three.
    occurrences: Vec<Vec<usize>>,
    values: Vec<bool>,
    ranks: Vec<i64>,
    in_false_clauses: Vec<i64>,
    false_clauses: i64,
}

impl Walker {
    /// Adds a clause's share to the counts, or with `sign` -1 takes it out.
    fn tally(&mut self, index: usize, sign: i64) {
        let clause = &self.clauses[index];
        let mut true_literals =
            clause.iter().filter(|literal| self.values[literal.variable() as usize] != literal.is_negative());
        match (true_literals.next(), true_literals.next()) {
            (None, _) => {
                self.false_clauses += sign;
                for variable in clause.iter().map(|literal| literal.variable() as usize) {
                    self.ranks[variable] += sign;
                    self.in_false_clauses[variable] += sign;
                }
            }
            (Some(only), None) => self.ranks[only.variable() as usize] -= sign,
            _ => {}
        }
    }

    fn flip(&mut self, variable: usize) {
        (0..self.occurrences[variable].len()).for_each(|position| self.tally(self.occurrences[variable][position], -1));
        self.values[variable] ^= true;
        (0..self.occurrences[variable].len()).for_each(|position| self.tally(self.occurrences[variable][position], 1));
    }
}

/// One try of at most `flips` moves from `start`, in which other variables are false. A `noise` of 0 makes it GSAT.
pub fn local_search(
    formula: &Formula,
    start: &Model,
    flips: u64,
    noise: f64,
    seed: u64,
    mut observe: impl FnMut(Flip),
) -> Option<Model> {
    let (count, mut rng) = (formula.variable_count() as usize + 1, Rng::with_seed(seed));
    let clauses: Vec<Clause> = formula.clauses().map(Clause::new).filter(|clause| !clause.is_tautology()).collect();
    let mut occurrences = vec![Vec::new(); count];
    clauses.iter().enumerate().for_each(|(index, clause)| {
        clause.iter().for_each(|literal| occurrences[literal.variable() as usize].push(index))
    });
    let values = (0..count as u32).map(|variable| variable > 0 && start.contains(Lit::new(variable, false))).collect();
    let mut walker = Walker {
        clauses,
        occurrences,
        values,
        ranks: vec![0; count],
        in_false_clauses: vec![0; count],
        false_clauses: 0,
    };
    (0..walker.clauses.len()).for_each(|index| walker.tally(index, 1));
    let mut candidates = Vec::new();
    for _ in (0..flips).take_while(|_| count > 1) {
        if walker.false_clauses == 0 {
            break;
        }
        let (is_random, best) = (rng.f64() < noise, walker.ranks[1..].iter().max().copied());
        candidates.clear();
        candidates.extend((1..count).filter(|&variable| {
            if is_random { walker.in_false_clauses[variable] > 0 } else { Some(walker.ranks[variable]) == best }
        }));
        let variable = *rng.choice(&candidates)?;
        let rank = walker.ranks[variable];
        walker.flip(variable);
        observe(Flip {
            literal: Lit::new(variable as u32, !walker.values[variable]),
            is_random,
            rank,
            false_clauses: walker.false_clauses as usize,
        });
    }
    (walker.false_clauses == 0)
        .then(|| (1..count).map(|variable| Lit::new(variable as u32, !walker.values[variable])).collect())
}

pub(super) fn run(board: &mut Board, settings: &Settings, noise: f64) -> Ended {
    let gave_up = || Halt::GaveUp("no model was found, which does not show that there is none".to_owned());
    board.list_premises().map_err(|_| gave_up())?;
    let (formula, mut rng) = (board.clausal.formula.clone(), Rng::with_seed(settings.seed));
    let flips = settings.flips.unwrap_or(100 * u64::from(formula.variable_count())).min(MAX_STEPS as u64);
    for attempt in 1..=settings.tries.unwrap_or(1) {
        let given = |variable: u32| {
            settings.assignment.iter().copied().find(|literal| attempt == 1 && literal.variable() == variable)
        };
        let start: Model = board
            .variables()
            .map(|variable| given(variable).unwrap_or_else(|| Lit::new(variable, rng.bool())))
            .collect();
        let false_clauses =
            formula.clauses().filter(|clause| !clause.iter().any(|&literal| start.contains(literal))).count();
        board.depth = 0;
        board.remark(format!(
            "try {attempt} starts from {}; false clauses: {false_clauses}",
            marked_literals(start.literals(), ", ")
        ))?;
        let mut moves = Vec::new();
        let model = local_search(&formula, &start, flips, noise, rng.u64(..), |flip| moves.push(flip));
        board.depth = 1;
        for Flip { literal, is_random, rank, false_clauses } in moves {
            board.remark(format!(
                "{} flip to {}, of rank {rank}; false clauses: {false_clauses}",
                if is_random { "random" } else { "greedy" },
                marked_literal(literal)
            ))?;
        }
        model.map_or(Ok(()), |model| Err(Halt::Satisfied(model)))?;
    }
    Err(gave_up())
}
