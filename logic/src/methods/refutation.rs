//! A solver's answer, made readable: its proof as binary resolution steps, or its model clause by clause.
//!
//! A lemma's hints are units that end in a conflict. Resolving that conflict with them, last first, gives the lemma or
//! a part of it.

use certsat_proof_format::{ClauseId, Lit, Model, Step as ProofStep, StepBatch};
use rustc_hash::FxHashMap;

use super::derivation::{Derivation, Origin};
use super::settings::{Halt, MAX_STEPS};
use super::transcript::Transcript;
use super::{Explanation, elimination};
use crate::clause::resolution_chain;
use crate::syntax::marked_literal;
use crate::{Clausal, Clause, Error, random};

/// Up to this size, orders of elimination are tried in search of a shorter refutation.
const SMALL_VARIABLES: u32 = 16;
const SMALL_CLAUSES: usize = 80;
const ORDERS_TRIED: u64 = 100;

/// Shows for each clause a literal of `model` that satisfies it.
pub fn explain_model(clausal: &Clausal, model: &Model) -> Result<Explanation, Error> {
    let mut log = Transcript::new(clausal.clone());
    let mut list_clauses = || -> Result<(), Halt> {
        log.list_definitions()?;
        for (number, clause) in (1..).zip(clausal.formula.clauses()) {
            let satisfier = clause.iter().find(|&&literal| model.contains(literal));
            let reason = satisfier.map(|&literal| format!("true by {}", marked_literal(literal)));
            log.numbered(number, Clause::new(clause).marked(), reason.unwrap_or_default(), Vec::new())?;
        }
        Ok(())
    };
    // A list that is too long is cut short, which does not affect the model.
    _ = list_clauses();
    let halt = log.satisfied(|variable| model.contains(Lit::new(variable, false)));
    log.finish(halt)
}

/// Spells out a valid LRAT refutation, unless its resolvents have more than `max_literals` in all. With `shortens`, a
/// shorter refutation takes its place if one is easily found.
pub fn explain_proof(
    clausal: &Clausal,
    proof: &StepBatch,
    shortens: bool,
    max_literals: usize,
) -> Result<Explanation, Error> {
    let too_long = || Error::TooLarge("the refutation is too long to spell out".to_owned());
    let replay = Replay { literals_left: max_literals, ..Replay::default() };
    let mut best = trimmed(&replay.run(clausal, proof).ok_or_else(too_long)?);
    if shortens && let Some(other) = shortest_by_elimination(clausal) {
        best = std::cmp::min_by_key(best, other, Derivation::resolutions);
    }
    let mut log = Transcript::new(clausal.clone());
    log.list_definitions().map_err(|_| too_long())?;
    match best.lines.into_iter().try_for_each(|(clause, origin)| log.add_line(clause, origin).map(drop)) {
        Err(Halt::Refuted) => log.finish(Halt::Refuted),
        Ok(()) => Err(Error::Unsuitable("the proof does not reach the empty clause".to_owned())),
        Err(_) => Err(too_long()),
    }
}

/// The shortest refutation from some orders of elimination; none unless the formula is small and has no model.
pub(crate) fn shortest_by_elimination(clausal: &Clausal) -> Option<Derivation> {
    let is_small =
        clausal.formula.variable_count() <= SMALL_VARIABLES && clausal.formula.clause_count() <= SMALL_CLAUSES;
    let attempt = |seed| {
        let mut log = Transcript::new(clausal.clone());
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut order: Vec<Lit> = log.variables().map(|variable| Lit::new(variable, false)).collect();
        random::shuffle(&mut order, &mut rng);
        order.truncate(seed as usize % 8);
        matches!(elimination::run(&mut log, &order), Err(Halt::Refuted)).then(|| trimmed(&log.derivation))
    };
    (0..ORDERS_TRIED).filter(|_| is_small).filter_map(attempt).min_by_key(Derivation::resolutions)
}

/// The needed lines only, with the premises first and in the formula's order.
fn trimmed(derivation: &Derivation) -> Derivation {
    let mut needed = derivation.needed();
    let mut places = FxHashMap::default();
    let mut result = Derivation::default();
    let place = |origin| if let Origin::Premise(position) = origin { position } else { usize::MAX };
    needed.sort_by_key(|&line| place(derivation.lines[line].1));
    for line in needed {
        let origin = match derivation.lines[line].1 {
            Origin::Resolvent(parents, pivot) => Origin::Resolvent(parents.map(|parent| places[&parent]), pivot),
            other => other,
        };
        places.insert(line, result.push(derivation.clause(line).clone(), origin));
    }
    result
}

#[derive(Default)]
struct Replay {
    derivation: Derivation,
    lines: FxHashMap<ClauseId, usize>,
    /// So that no clause is derived twice.
    known: FxHashMap<Clause, usize>,
    /// A long clause has a long resolvent for each of its literals, so the steps alone do not bound the work.
    literals_left: usize,
}

impl Replay {
    /// Turns the proof into resolution steps, unless that gets too long.
    fn run(mut self, clausal: &Clausal, proof: &StepBatch) -> Option<Derivation> {
        for (position, clause) in clausal.formula.clauses().enumerate() {
            let line = self.intern(Clause::new(clause), Origin::Premise(position));
            self.lines.insert(ClauseId(position as u64 + 1), line);
        }
        let limit = self.derivation.lines.len() + 4 * MAX_STEPS;
        for step in proof.steps() {
            let ProofStep::Add { id, literals, hints } = step else { continue };
            let look_up = |id| self.lines.get(&id).map(|&line| (&**self.derivation.clause(line), line));
            let line = match resolution_chain(literals, hints, look_up) {
                Some((conflict, reasons)) => Some(self.resolve_all(conflict, reasons)?),
                None => literals.first().map(|&pivot| self.intern(Clause::new(literals), Origin::Rat(pivot))),
            };
            self.lines.extend(line.map(|line| (id, line)));
            if self.derivation.lines.len() > limit {
                return None;
            }
        }
        Some(self.derivation)
    }

    fn intern(&mut self, clause: Clause, origin: Origin) -> usize {
        *self.known.entry(clause).or_insert_with_key(|clause| self.derivation.push(clause.clone(), origin))
    }

    /// Resolves the line `current` with each of `reasons` in turn. The result is none if the literals run out.
    fn resolve_all(&mut self, mut current: usize, reasons: Vec<(Lit, usize)>) -> Option<usize> {
        for (unit, reason) in reasons {
            let resolvent = self.derivation.clause(reason).resolve(self.derivation.clause(current), unit);
            self.literals_left = self.literals_left.checked_sub(resolvent.len())?;
            current = self.intern(resolvent, Origin::Resolvent([reason, current], unit));
        }
        Some(current)
    }
}
