//! Sweeping by simulation (Mishchenko, Chatterjee, Brayton and Eén, ICCAD 2006). Signals that simulate alike are
//! candidates. They are proved equal from the inputs upward and merged at once, so that most proofs need only a small
//! window. Each counterexample refines the classes.
//!
//! Proof: the embedded solver's lemmas, without fresh variables. Model: nothing, since the merges are implied.

use fastrand::Rng;

use super::budget::{Budget, Stake};
use super::clauses::{Goals, is_constant};
use super::cones::ConeSolver;
use super::merged::{Extent, Merged};
use super::network::Network;
use super::prover::{Failure, Prover};
use super::sides::Sides;
use super::simulate::{Classes, Simulator};
use super::table::negated_if;
use crate::literal::{Lit, Var};
use crate::options::Tuning;

/// The windows are tried in this order.
const TWO_GATES: Extent = Extent { gates: 2, depth: 0 };
const UNMERGED: Extent = Extent { gates: 64, depth: 0 };
const NEAR: Extent = Extent { gates: 300, depth: 3 };

/// It takes about this long to give a gate to the solver.
const TICKS_PER_GATE: u64 = 8;

/// Two circuits are alike if this share of the signals has a candidate in the other one.
const MIN_PERCENT_ACROSS: usize = 7;

/// This has the true literal of each signal.
pub(super) struct Model(pub Vec<Lit>);

pub(super) struct Sweeper<'a> {
    pub merged: Merged<'a>,
    classes: Classes,
    simulator: Simulator,
    sides: Sides,
    cones: ConeSolver,
    budget: Budget<'a>,
    random: &'a mut Rng,
    tuning: &'a Tuning,
}

impl<'a> Sweeper<'a> {
    pub fn new(network: &'a Network, random: &'a mut Rng, tuning: &'a Tuning) -> Sweeper<'a> {
        let mut simulator = Simulator::new(network);
        simulator.run();
        let (merged, classes, budget) =
            (Merged::new(network), Classes::new(&simulator.words), Budget::new(tuning, false));
        let (sides, cones) = Default::default();
        Sweeper { merged, classes, simulator, sides, cones, budget, random, tuning }
    }

    /// Whether two signals that are not constant still simulate alike, and have not been merged.
    pub fn has_open_candidates(&self) -> bool {
        let open = self.classes.followers.iter().filter(|&&signal| !self.merged.replacements.contains(signal));
        open.filter_map(|&signal| self.classes.leader(signal)).any(|leader| !is_constant(leader))
    }

    /// It ends early if a pattern happens to be a model.
    pub fn sweep(&mut self, prover: &mut Prover) -> Result<(), Model> {
        for round in 0..self.tuning.simulation_words {
            self.simulator.randomise(round, self.random);
            self.simulate(prover)?;
        }
        self.sides = Sides::new(self.merged.network, &self.classes);
        let is_across =
            |&&signal: &&Var| self.classes.leader(signal).is_some_and(|own| self.sides.lie_apart(signal, own));
        let across = self.classes.followers.iter().filter(is_across).count();
        self.budget = Budget::new(self.tuning, 100 * across >= MIN_PERCENT_ACROSS * self.simulator.words.len());
        let outcome = self.merge_upward(prover);
        self.cones.clear(prover);
        outcome
    }

    fn merge_upward(&mut self, prover: &mut Prover) -> Result<(), Model> {
        for signal in self.merged.network.gate_outputs() {
            while let Some(leader) = self.classes.leader(signal) {
                match self.merge(prover, signal, leader) {
                    Err(Failure::Model) => self.learn_from_counterexample(prover)?,
                    Ok(()) | Err(Failure::OutOfTime) => break,
                }
            }
            self.merged.register(signal);
            if prover.meter.should_stop() {
                break;
            }
        }
        Ok(())
    }

    fn simulate(&mut self, prover: &mut Prover) -> Result<(), Model> {
        prover.meter.tick(self.simulator.run() + self.classes.followers.len() as u64 / 4);
        self.classes.refine(&self.simulator);
        match self.simulator.models(self.merged.network) {
            0 => Ok(()),
            models => {
                let value =
                    |(signal, word): (u32, &u64)| Var(signal).with_sign(word >> models.trailing_zeros() & 1 == 0);
                Err(Model((0..).zip(&self.simulator.words).skip(1).map(value).collect()))
            }
        }
    }

    /// It fails with a model only if that is one of a whole cone.
    fn merge(&mut self, prover: &mut Prover, signal: Var, leader: Lit) -> Result<(), Failure> {
        if self.merge_in_window(prover, signal, leader, TWO_GATES) {
            return Ok(());
        } else if self.budget.is_spent() {
            return Err(Failure::OutOfTime);
        }
        let twins = self.twins(prover, signal, leader);
        if twins.iter().any(|&twin| self.merge_in_window(prover, signal, twin, UNMERGED)) {
            return Ok(());
        }
        let mut open = None;
        for &twin in twins.iter().take(2) {
            match self.merge_by_search(prover, signal, twin, false) {
                Ok(()) => return Ok(()),
                Err(Failure::Model) => open = open.or(Some(twin)),
                Err(Failure::OutOfTime) => {}
            }
        }
        self.merge_by_search(prover, signal, open.ok_or(Failure::OutOfTime)?, true)
    }

    /// A signal may be constant for a deep reason, and equal to its twin in the other circuit for a shallow one. So the
    /// two nearest of its class come before the leader.
    fn twins(&mut self, prover: &mut Prover, signal: Var, leader: Lit) -> Vec<Lit> {
        let neighbours = self.merged.neighbours(signal);
        prover.meter.tick(neighbours.len() as u64);
        let mut twins = Vec::from_iter(neighbours.into_iter().filter_map(|other| self.classes.twin(signal, other)));
        twins.sort_by_key(|&twin| !self.sides.lie_apart(signal, twin));
        twins.truncate(2);
        if !twins.contains(&leader) {
            twins.push(leader);
        }
        twins
    }

    fn merge_in_window(&mut self, prover: &mut Prover, signal: Var, twin: Lit, extent: Extent) -> bool {
        let (window, by) = (self.merged.window(&[signal.positive(), twin], extent), self.merged.replacements.of(twin));
        let (start, goals) = (prover.meter.ticks(), Goals::equal(signal.positive(), by));
        let outcome = prover.prove(&self.merged.facts_of(&window), &goals, self.tuning.window_ticks / 4);
        self.budget.pay(prover.meter.ticks() - start);
        let Ok(equality) = outcome else { return false };
        let [own, its] = [signal, twin.var()].map(|gate| self.merged.network.gate(gate).inputs.len());
        self.merged.replace(signal, by, equality, extent.gates == 2 && own == its);
        self.note_merge(signal, by);
        true
    }

    fn merge_by_search(&mut self, prover: &mut Prover, signal: Var, twin: Lit, is_whole: bool) -> Result<(), Failure> {
        let stake = match self.sides.lie_apart(signal, twin) {
            true if self.classes.is_last_of_its_class(signal) => Stake::Last,
            true => Stake::Across,
            false => Stake::Inside,
        };
        let (start, limit) = (prover.meter.ticks(), self.budget.limit(stake).ok_or(Failure::OutOfTime)?);
        let cone = Extent { gates: (limit / TICKS_PER_GATE) as usize, depth: u32::MAX };
        let window = self.merged.window(&[signal.positive(), twin], if is_whole { cone } else { NEAR });
        if is_whole && window.size() == cone.gates {
            self.budget.pay_for_search(stake, limit / 4, false);
            return Err(Failure::OutOfTime);
        }
        let by = self.merged.replacements.of(twin);
        let outcome =
            self.cones.prove(prover, &self.merged.facts_of(&window), &Goals::equal(signal.positive(), by), limit);
        let has_settled = outcome.is_ok() || is_whole && matches!(outcome, Err(Failure::Model));
        self.budget.pay_for_search(stake, prover.meter.ticks() - start, has_settled);
        self.merged.replace(signal, by, outcome?, false);
        self.note_merge(signal, by);
        Ok(())
    }

    fn note_merge(&mut self, signal: Var, by: Lit) {
        self.sides.merge(signal, by);
        self.budget.earn_merge();
    }

    /// Its neighbours, which differ from it in an input or two, often tell other rare signals apart.
    fn learn_from_counterexample(&mut self, prover: &mut Prover) -> Result<(), Model> {
        let start = prover.meter.ticks();
        self.simulator.randomise(0, self.random);
        let literals = self.merged.network.inputs().flat_map(Var::literals);
        let inputs = Vec::from_iter(literals.filter(|&literal| self.cones.is_true(literal)));
        for literal in &inputs {
            self.simulator.words[literal.var().0 as usize] = negated_if(u64::MAX, literal.is_negative());
        }
        for pattern in (1..64).chain(32..64) {
            if let Some(flipped) = self.random.choice(&inputs) {
                self.simulator.words[flipped.var().0 as usize] ^= 1 << pattern;
            }
        }
        self.simulate(prover)?;
        self.budget.pay(prover.meter.ticks() - start);
        Ok(())
    }
}
