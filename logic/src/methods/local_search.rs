//! GSAT (Selman, Levesque and Mitchell, AAAI 1992) flips a variable that most reduces the number of false clauses.
//! GWSAT (Selman, Kautz and Cohen, AAAI 1994), with some probability, flips any variable of a false clause instead,
//! which gets it out of local minima. Neither can show that there is no model.

use certsat_proof_format::{Formula, Lit, Model};
use fastrand::Rng;

use super::settings::{Ended, Halt, MAX_STEPS, Settings};
use super::transcript::Transcript;
use crate::clause::meaningful;
use crate::syntax::marked_literal;
use crate::{Clause, marked_literals};

/// One move of a local search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flip {
    /// The literal that becomes true.
    pub literal: Lit,
    /// Whether the move was random and not greedy.
    pub is_random: bool,
    /// The number by which the move reduces the false clauses.
    pub rank: i64,
    /// How many clauses are false afterwards.
    pub false_clauses: usize,
}

struct Walker {
    clauses: Vec<Clause>,
    /// The clauses that each variable is in. The next three fields are by variable too.
    occurrences: Vec<Vec<usize>>,
    values: Vec<bool>,
    ranks: Vec<i64>,
    in_false_clauses: Vec<i64>,
    false_clauses: i64,
}

impl Walker {
    /// Adds a clause's share to the counts, or with `sign` -1 takes it out.
    fn count_clause(&mut self, index: usize, sign: i64) {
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
        let holders = std::mem::take(&mut self.occurrences[variable]);
        for &index in &holders {
            self.count_clause(index, -1);
        }
        self.values[variable] ^= true;
        for &index in &holders {
            self.count_clause(index, 1);
        }
        self.occurrences[variable] = holders;
    }
}

/// Makes one try of at most `flips` moves from `start`, where unlisted variables are false. With no `noise` it is GSAT.
pub fn local_search(
    formula: &Formula,
    start: &Model,
    flips: u64,
    noise: f64,
    seed: u64,
    mut observe: impl FnMut(Flip),
) -> Option<Model> {
    let count = formula.variable_count() as usize + 1;
    let mut rng = Rng::with_seed(seed);
    let clauses: Vec<Clause> = meaningful(formula).map(|(_, clause)| clause).collect();
    let mut occurrences = vec![Vec::new(); count];
    for (index, clause) in clauses.iter().enumerate() {
        for literal in clause.iter() {
            occurrences[literal.variable() as usize].push(index);
        }
    }
    let values = (0..count as u32).map(|variable| variable > 0 && start.contains(Lit::new(variable, false))).collect();
    let zeros = vec![0; count];
    let mut walker =
        Walker { clauses, occurrences, values, ranks: zeros.clone(), in_false_clauses: zeros, false_clauses: 0 };
    for index in 0..walker.clauses.len() {
        walker.count_clause(index, 1);
    }
    let mut candidates = Vec::new();
    for _ in (0..flips).take_while(|_| count > 1) {
        if walker.false_clauses == 0 {
            break;
        }
        let is_random = rng.f64() < noise;
        let best = walker.ranks[1..].iter().max().copied();
        candidates.clear();
        candidates.extend((1..count).filter(|&variable| {
            if is_random { walker.in_false_clauses[variable] > 0 } else { Some(walker.ranks[variable]) == best }
        }));
        let variable = *candidates.get(crate::random::below(candidates.len().max(1), &mut rng))?;
        let rank = walker.ranks[variable];
        walker.flip(variable);
        let literal = Lit::new(variable as u32, !walker.values[variable]);
        observe(Flip { literal, is_random, rank, false_clauses: walker.false_clauses as usize });
    }
    (walker.false_clauses == 0)
        .then(|| (1..count).map(|variable| Lit::new(variable as u32, !walker.values[variable])).collect())
}

pub(super) fn run(log: &mut Transcript, settings: &Settings, noise: f64) -> Ended {
    let gave_up = || Halt::GaveUp("no model was found, which does not show that there is none".to_owned());
    log.list_premises().map_err(|_| gave_up())?;
    let formula = log.clausal.formula.clone();
    let mut rng = Rng::with_seed(settings.seed);
    let flips = settings.flips.unwrap_or(100 * u64::from(formula.variable_count())).min(MAX_STEPS as u64);
    for attempt in 1..=settings.tries.unwrap_or(1) {
        let given = |variable: u32| {
            settings.assignment.iter().copied().find(|literal| attempt == 1 && literal.variable() == variable)
        };
        let value = |variable| given(variable).unwrap_or_else(|| Lit::new(variable, rng.bool()));
        let start: Model = log.variables().map(value).collect();
        let false_clauses =
            formula.clauses().filter(|clause| !clause.iter().any(|&literal| start.contains(literal))).count();
        log.depth = 0;
        let values = marked_literals(start.literals(), ", ");
        log.remark(format!("try {attempt} starts from {values}; false clauses: {false_clauses}"))?;
        let mut moves = Vec::new();
        let model = local_search(&formula, &start, flips, noise, rng.u64(..), |flip| moves.push(flip));
        log.depth = 1;
        for Flip { literal, is_random, rank, false_clauses } in moves {
            let kind = if is_random { "random" } else { "greedy" };
            let literal = marked_literal(literal);
            log.remark(format!("{kind} flip to {literal}, of rank {rank}; false clauses: {false_clauses}"))?;
        }
        if let Some(model) = model {
            return Err(Halt::Satisfied(model));
        }
    }
    Err(gave_up())
}
