//! The objective as it is rewritten: a lower bound, and literals that cost their weight on top of it if they are true.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use certsat_proof_format::{Formula, Lit};
use rustc_hash::FxHashMap;

use super::proof::Proof;
use crate::dense::Engine;
use crate::encode::{Counter, Totalizers};
use crate::{Solver, SolverError};

/// Narrower strata have too few literals for small cores.
const STRATUM_RATIO: u128 = 32;

/// An output of a core's totalizer.
#[derive(Clone, Copy)]
struct Count {
    counter: Counter,
    /// Which core it counts, among all cores and cliques.
    core: usize,
    origin: Lit,
    exceeds: usize,
    weight: u128,
    /// The next output. It joins the objective once this one has been in a core.
    successor: Option<Lit>,
}

/// A core whose least weight is in the lower bound, and that has yet to be relaxed.
pub(super) struct Charged {
    literals: Vec<Lit>,
    weight: u128,
    number: usize,
}

#[derive(Default)]
pub(super) struct Objective<'a> {
    pub lower_bound: u128,
    pub cores: u64,
    pub proof: Option<Proof<'a>>,
    cliques: usize,
    /// Only weights above zero.
    weights: BTreeMap<Lit, u128>,
    totalizers: Totalizers,
    counts: FxHashMap<Lit, Count>,
    /// For each literal that was made here: one of the formula's that it concerns.
    origins: FxHashMap<Lit, Lit>,
}

impl<'a> Objective<'a> {
    pub fn new(
        solver: &mut Solver,
        soft: &[(Vec<Lit>, u64)],
        hard: &Formula,
        proof: Option<Proof<'a>>,
    ) -> Result<Objective<'a>, SolverError> {
        let mut objective = Objective { proof, ..Objective::default() };
        objective.prove(|proof| proof.add_hard_clauses(solver));
        for (index, (clause, weight)) in soft.iter().enumerate().filter(|(_, (_, weight))| *weight > 0) {
            let literal = match clause[..] {
                [] => {
                    objective.lower_bound += u128::from(*weight);
                    continue;
                }
                [unit] => !unit,
                [first, ..] => {
                    let relaxing = solver.engine.new_variable()?;
                    solver.engine.add(&[&clause[..], &[relaxing]].concat());
                    objective.prove(|proof| proof.add_soft_clause(index, relaxing));
                    objective.origins.insert(relaxing, first);
                    relaxing
                }
            };
            *objective.weights.entry(literal).or_default() += u128::from(*weight);
        }
        objective.charge_opposites();
        let mut partners = FxHashMap::<Lit, FxHashMap<Lit, usize>>::default();
        for (index, clause) in hard.clauses().enumerate() {
            let inner = |literal| solver.names.find(literal).filter(|inner| objective.weights.contains_key(inner));
            if let [first, second] = *clause
                && first.variable() != second.variable()
                && let [Some(first), Some(second)] = [first, second].map(inner)
            {
                partners.entry(first).or_default().insert(second, index);
                partners.entry(second).or_default().insert(first, index);
            }
        }
        objective.charge_cliques(&partners, &mut solver.engine)?;
        Ok(objective)
    }

    pub fn prove(&mut self, step: impl FnOnce(&mut Proof<'a>)) {
        if let Some(proof) = &mut self.proof {
            step(proof);
        }
    }

    /// Of a literal and its negation, exactly one is true.
    fn charge_opposites(&mut self) {
        for literal in Vec::from_iter(self.weights.keys().copied()) {
            if self.weight(!literal) > 0 {
                self.lower_bound += self.take_least_weight(&[literal, !literal]);
            }
        }
    }

    /// Where hard clauses say of each two literals that one is true, all but one are. Cores would take long to add up
    /// to that. A new literal charges for the last. `partners` has the position of each of those clauses.
    fn charge_cliques(
        &mut self,
        partners: &FxHashMap<Lit, FxHashMap<Lit, usize>>,
        engine: &mut Engine,
    ) -> Result<(), SolverError> {
        let mut order: Vec<Lit> = partners.keys().copied().collect();
        order.sort_by_key(|literal| (partners[literal].len(), *literal));
        for seed in order {
            while self.weight(seed) > 0 {
                let mut candidates: Vec<Lit> =
                    partners[&seed].keys().copied().filter(|&other| self.weight(other) > 0).collect();
                candidates.sort_by_key(|&other| (Reverse(self.weight(other)), partners[&other].len(), other));
                let mut clique = vec![seed];
                for other in candidates {
                    if clique.iter().all(|member| partners[member].contains_key(&other)) {
                        clique.push(other);
                    }
                }
                if clique.len() < 2 {
                    break;
                }
                let (weight, all_true) = (self.take_least_weight(&clique), engine.new_variable()?);
                self.lower_bound += weight * (clique.len() as u128 - 1);
                engine.add(&clique.iter().map(|&literal| !literal).chain([all_true]).collect::<Vec<_>>());
                self.prove(|proof| proof.add_clique(&clique, |one, other| partners[&one][&other], all_true, weight));
                self.cliques += 1;
                self.weights.insert(all_true, weight);
                self.origins.insert(all_true, self.origin(seed));
            }
        }
        Ok(())
    }

    pub fn weight(&self, literal: Lit) -> u128 {
        self.weights.get(&literal).copied().unwrap_or(0)
    }

    pub fn origin(&self, literal: Lit) -> Lit {
        self.origins.get(&literal).copied().unwrap_or(literal)
    }

    /// The literals of this weight or more, newest first.
    pub fn at_least(&self, threshold: u128) -> Vec<Lit> {
        self.weights.iter().rev().filter(|(_, weight)| **weight >= threshold).map(|(&literal, _)| literal).collect()
    }

    /// The lower end of the next stratum, which starts at the heaviest weight below `threshold`; none if there is none.
    pub fn next_threshold(&self, threshold: u128) -> Option<u128> {
        self.weights
            .values()
            .filter(|&&weight| weight < threshold)
            .max()
            .map(|heaviest| heaviest.div_ceil(STRATUM_RATIO))
    }

    fn take_least_weight(&mut self, literals: &[Lit]) -> u128 {
        let least = literals.iter().map(|&literal| self.weight(literal)).min().unwrap_or(0);
        for &literal in literals {
            match self.weight(literal) - least {
                0 => self.weights.remove(&literal),
                left => self.weights.insert(literal, left),
            };
        }
        least
    }

    /// Makes each literal false that weighs more than the distance from the lower bound to the `best` cost so far.
    /// A model in which it is true costs more than that (Ansótegui, Bonet, Gabàs and Levy, CP 2012).
    pub fn harden(&mut self, best: u128, engine: &mut Engine) {
        let gap = best.saturating_sub(self.lower_bound);
        let heavy = Vec::from_iter(self.weights.extract_if(.., |_, weight| *weight > gap).map(|(literal, _)| literal));
        for &literal in &heavy {
            engine.add(&[!literal]);
        }
        if !heavy.is_empty() {
            self.prove(|proof| proof.harden(&heavy, best));
        }
    }

    /// Moves the least weight of a checked core into the lower bound. It is that of the latest refutation.
    pub fn charge(&mut self, core: Vec<Lit>, engine: &mut Engine) -> Result<Charged, SolverError> {
        let (weight, number) = (self.take_least_weight(&core), self.cliques + self.cores as usize);
        (self.lower_bound, self.cores) = (self.lower_bound + weight, self.cores + 1);
        for literal in &core {
            if let Some(count @ Count { successor: None, .. }) = self.counts.get(literal).copied() {
                let successor = self.add_count(Count { exceeds: count.exceeds + 1, ..count }, engine)?;
                self.counts.insert(*literal, Count { successor, ..count });
            }
        }
        engine.add(&core);
        self.prove(|proof| proof.add_core(&core, weight));
        Ok(Charged { literals: core, weight, number })
    }

    /// Charges the weight of `core` for a second true literal, and returns the literal that stands for that.
    pub fn count(&mut self, core: &Charged, engine: &mut Engine) -> Result<Option<Lit>, SolverError> {
        let (counter, origin) = (self.totalizers.counter(&core.literals), self.origin(core.literals[0]));
        let count = Count { counter, core: core.number, origin, exceeds: 1, weight: core.weight, successor: None };
        self.add_count(count, engine)
    }

    pub fn successor(&self, literal: Lit) -> Option<Lit> {
        self.counts.get(&literal)?.successor
    }

    fn add_count(&mut self, count: Count, engine: &mut Engine) -> Result<Option<Lit>, SolverError> {
        if count.exceeds >= count.counter.inputs {
            return Ok(None);
        }
        let mut observe = |totalizers: &Totalizers, counter| {
            if let Some(proof) = &mut self.proof {
                proof.add_output(totalizers, counter);
            }
        };
        let literal = self.totalizers.exceeds_observed(count.counter, count.exceeds, engine, &mut observe)?;
        self.prove(|proof| proof.count_output(count.core, literal, count.exceeds + 1));
        self.weights.insert(literal, count.weight);
        self.origins.insert(literal, count.origin);
        self.counts.insert(literal, count);
        Ok(Some(literal))
    }
}
