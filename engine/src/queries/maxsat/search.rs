//! The search for an optimum, core-guided (OLL; Morgado, Dodaro and Marques-Silva, CP 2014) with stratification.
//!
//! The cost of every model is the lower bound plus the weights of the objective's literals that it makes true. Each
//! core, a set of those literals of which one must be true, moves its least weight into the bound, and a totalizer
//! charges that weight again for each further true literal. A model that makes none true is optimal.
//!
//! A call assumes the whole objective, so many easy cores would take quadratic time. Where they abound, a sweep looks
//! for them by propagation alone, among a few neighbouring literals at a time.

use certsat_proof_format::{Formula, Lit, WeightedFormula};
use rustc_hash::FxHashSet;

use super::answer::{Candidate, MaxSatAnswer};
use super::incumbent::Incumbent;
use super::objective::{Charged, Objective};
use super::places::Places;
use super::proof::Proof;
use crate::{Solver, SolverError, SolverOptions, Technique};

/// What one attempt at making a core smaller may cost, and one at raising its bound.
const MINIMISING_CONFLICTS: u64 = 20;
const RAISING_CONFLICTS: u64 = 200;
/// Larger cores are trimmed but not minimised.
const MAX_MINIMISED: usize = 200;
/// A sweep is due after this many cores in a row that took next to no search, if the objective has this many literals.
const EASY_CORES: u64 = 16;
const EASY_CONFLICTS: u64 = 2;
const MIN_SWEPT: usize = 1024;
/// How many neighbours a sweep assumes at a time.
const WINDOW: usize = 32;
/// A long call pauses after this many conflicts, to write out the proof and to report what local search has found.
const CONFLICTS_PER_TURN: u64 = 4000;

pub(super) fn optimise(
    formula: &WeightedFormula,
    options: &SolverOptions,
    proof: Option<Proof<'_>>,
    incumbent: &mut Incumbent<'_>,
) -> Result<MaxSatAnswer, SolverError> {
    // Variable addition costs more on totalizers than it gains.
    let mut solving = options.clone();
    solving.search.disable(Technique::Factor);
    let mut solver = Solver::with_tap(solving, proof.as_ref().map(Proof::tap));
    solver.add_formula(formula.hard())?;
    let soft = formula
        .soft()
        .map(|(clause, weight)| Ok((solver.import(clause)?, weight)))
        .collect::<Result<Vec<_>, SolverError>>()?;
    let objective = Objective::new(&mut solver, &soft, formula.hard(), proof)?;
    let conflict_limit = options.search.conflict_limit;
    let mut search =
        Search { solver, soft, objective, best: None, incumbent, conflict_limit, hard: formula.hard(), places: None };
    let has_model = search.solve(&[], conflict_limit)?;
    if has_model == Some(true) {
        search.run()?;
    }
    let Search { objective: Objective { lower_bound, cores, proof, .. }, best, incumbent, .. } = search;
    let best = incumbent.finish(best, lower_bound, cores)?;
    if best.as_ref().is_some_and(|best| best.cost < lower_bound) {
        return Err(SolverError::SelfCheck("a model costs less than the lower bound".to_owned()));
    }
    if let Some(proof) = proof {
        let lower_bound = (has_model != Some(false)).then_some(lower_bound);
        proof.conclude(lower_bound, best.as_ref().map(|best| (best.cost, &best.model)))?;
    }
    Ok(match best {
        Some(best) if best.cost == lower_bound => MaxSatAnswer::Optimum(best),
        Some(best) => MaxSatAnswer::Satisfiable(best),
        None if has_model.is_some() => MaxSatAnswer::Unsatisfiable,
        None => MaxSatAnswer::Unknown,
    })
}

struct Search<'a, 'p, 'i> {
    solver: Solver,
    /// In the engine's numbering.
    soft: Vec<(Vec<Lit>, u64)>,
    objective: Objective<'p>,
    /// Only its own models steer the search, so that it takes the same course on every run.
    best: Option<Candidate>,
    incumbent: &'a mut Incumbent<'i>,
    conflict_limit: Option<u64>,
    hard: &'a Formula,
    /// Made for the first sweep.
    places: Option<Places>,
}

/// A core, and whether a sweep has found it.
type Found = (Charged, bool);

impl Search<'_, '_, '_> {
    fn best_cost(&self) -> u128 {
        self.best.as_ref().map_or(u128::MAX, |best| best.cost)
    }

    fn gap(&self) -> u128 {
        self.best_cost().saturating_sub(self.objective.lower_bound)
    }

    /// Cores are relaxed only once no more are found, since disjoint ones are easier to find.
    fn run(&mut self) -> Result<(), SolverError> {
        let (mut threshold, mut found) = (self.objective.next_threshold(u128::MAX).unwrap_or(1), Vec::new());
        let mut easy_cores = 0;
        while self.gap() > 0 {
            let (paid, conflicts) = (self.objective.at_least(threshold), self.solver.statistics().conflicts);
            match self.solve(&paid, self.conflict_limit)? {
                None => break,
                Some(false) => {
                    let is_easy = self.solver.statistics().conflicts - conflicts <= EASY_CONFLICTS;
                    found.push((self.charge_latest_core()?, false));
                    easy_cores = if is_easy { easy_cores + 1 } else { 0 };
                    if easy_cores >= EASY_CORES && paid.len() >= MIN_SWEPT {
                        // Otherwise each core that a heavy literal is in would propagate its consequences anew.
                        self.objective.harden(self.best_cost(), &mut self.solver.engine);
                        self.by_propagation(|search| search.sweep(threshold, &mut found))?;
                        easy_cores = 0;
                    }
                }
                Some(true) if found.is_empty() => match self.objective.next_threshold(threshold) {
                    Some(lower) => threshold = lower,
                    None if self.gap() == 0 => {}
                    None => {
                        return Err(SolverError::SelfCheck(
                            "a model that pays nothing exceeds the lower bound".to_owned(),
                        ));
                    }
                },
                Some(true) => {
                    for (core, is_swept) in found.drain(..) {
                        if is_swept {
                            self.by_propagation(|search| search.relax(&core))?;
                        } else {
                            self.relax(&core)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Charges the cores that lie within a window of neighbours. Propagation may reach far, so it gives up once that
    /// has cost more than a call on the whole objective would for each of them.
    fn sweep(&mut self, threshold: u128, found: &mut Vec<Found>) -> Result<(), SolverError> {
        let places = self.places.get_or_insert_with(|| Places::new(&self.solver, self.hard, &self.soft));
        let mut paid = self.objective.at_least(threshold);
        paid.sort_by_cached_key(|&literal| places.of(self.objective.origin(literal)));
        let mut allowed = self.solver.statistics().propagations + EASY_CORES * paid.len() as u64;
        for start in (0..paid.len()).step_by(WINDOW / 2) {
            let mut window = paid[start..paid.len().min(start + WINDOW)].to_vec();
            while self.solver.statistics().propagations <= allowed {
                window.retain(|&literal| self.objective.weight(literal) >= threshold);
                if self.solve(&window, Some(MINIMISING_CONFLICTS))? != Some(false) {
                    break;
                }
                found.push((self.charge_latest_core()?, true));
                allowed += paid.len() as u64;
            }
        }
        Ok(())
    }

    /// The calls of `work` make no decisions, so they leave the rest of the formula alone.
    fn by_propagation(&mut self, work: impl FnOnce(&mut Self) -> Result<(), SolverError>) -> Result<(), SolverError> {
        self.solver.set_decision_limit(Some(0));
        let outcome = work(self);
        self.solver.set_decision_limit(None);
        outcome
    }

    fn charge_latest_core(&mut self) -> Result<Charged, SolverError> {
        let literals = self.smaller_core()?;
        if literals.is_empty() {
            return Err(SolverError::SelfCheck("the relaxed clauses have no model".to_owned()));
        }
        self.objective.charge(literals, &mut self.solver.engine)
    }

    /// Solves with all of `unpaid` false, and keeps a better model.
    fn solve(&mut self, unpaid: &[Lit], conflicts: Option<u64>) -> Result<Option<bool>, SolverError> {
        let assumptions = Vec::from_iter(unpaid.iter().map(|&literal| !literal));
        let mut left = conflicts.unwrap_or(u64::MAX);
        loop {
            let (turn, before) = (left.min(CONFLICTS_PER_TURN), self.solver.statistics().conflicts);
            self.solver.set_conflict_limit(Some(turn));
            let outcome = self.solver.engine.solve(&assumptions)?;
            if outcome == Some(true) {
                self.note_model()?;
            } else if let Some(lemma) = self.solver.refuting_lemma() {
                self.objective.prove(|proof| proof.note_refutation(lemma));
            }
            if let Some(proof) = &mut self.objective.proof {
                proof.write_if_full()?;
            }
            let statistics = self.solver.statistics();
            self.incumbent.poll(statistics.ticks, self.objective.lower_bound, self.objective.cores)?;
            let spent = statistics.conflicts - before;
            left = left.saturating_sub(spent);
            if outcome.is_some() || spent < turn || left == 0 {
                return Ok(outcome);
            }
        }
    }

    fn note_model(&mut self) -> Result<(), SolverError> {
        let engine = &self.solver.engine;
        let falsified = self.soft.iter().filter(|(clause, _)| !clause.iter().any(|&literal| engine.holds(literal)));
        let cost = falsified.map(|&(_, weight)| u128::from(weight)).sum();
        if cost < self.best_cost() {
            let (lower_bound, cores) = (self.objective.lower_bound, self.objective.cores);
            self.incumbent.offer(self.best.insert(Candidate { model: self.solver.model()?, cost, lower_bound, cores }));
        }
        Ok(())
    }

    fn latest_core(&self) -> Vec<Lit> {
        self.solver.engine.failed_assumptions().iter().map(|&assumption| !assumption).collect()
    }

    /// Tries the latest core without each literal, lightest first.
    fn smaller_core(&mut self) -> Result<Vec<Lit>, SolverError> {
        let (mut open, mut needed) = (self.latest_core(), Vec::new());
        open.sort_by_key(|&literal| std::cmp::Reverse(self.objective.weight(literal)));
        if open.len() > MAX_MINIMISED {
            open.sort_unstable();
            return Ok(open);
        }
        while let Some(tried) = open.pop() {
            let rest = [&needed[..], &open].concat();
            if !rest.is_empty() && self.solve(&rest, Some(MINIMISING_CONFLICTS))? == Some(false) {
                let kept: FxHashSet<Lit> = self.latest_core().into_iter().collect();
                [&mut open, &mut needed].into_iter().for_each(|part| part.retain(|literal| kept.contains(literal)));
            } else {
                needed.push(tried);
            }
        }
        needed.sort_unstable();
        Ok(needed)
    }

    /// Starts to count a core's true literals, and raises their number for as long as that is cheap to prove.
    fn relax(&mut self, core: &Charged) -> Result<(), SolverError> {
        let mut next = self.objective.count(core, &mut self.solver.engine)?;
        while let Some(more) = next
            && self.solve(&[more], Some(RAISING_CONFLICTS))? == Some(false)
        {
            self.objective.charge(vec![more], &mut self.solver.engine)?;
            next = self.objective.successor(more);
        }
        Ok(())
    }
}
