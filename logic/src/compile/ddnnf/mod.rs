//! A compiler to decision-DNNF, which also counts. It decides a variable, propagates, splits what is left into
//! components that share no variable, and compiles each of those once. This follows D4 (Lagniez and Marquis, IJCAI
//! 2017), with the learning of Cachet (Sang, Bacchus, Beame, Kautz and Pitassi, SAT 2004).
//!
//! A learned clause follows from the whole formula and not from one component. If another component has no model, it
//! may therefore take models from this one, and the cache must not carry that result elsewhere.
//!
//! - With a proof, each result has a lemma that names the literals it relies on, and is reused only where they hold.
//!   Otherwise the component is compiled again without the older learned clauses, which gives a lemma that always fits.
//! - Without one, such results are dropped when a component beside them fails.
//!
//! Under a projection, the shown variables of a component are decided first. For the hidden ones that are left, one model
//! is enough, and its values become leaves (Lagniez and Marquis, AAAI 2019; Bryant, Tan and Heule, SAT 2025).

mod cache;
mod clauses;
mod components;
mod learn;
mod lemmas;
mod log;
mod order;
mod pure;
mod targets;
mod trail;

use certsat_proof_format::{ClauseId, Formula, Lit};
use num_bigint::BigInt;

use super::{Circuit, Limits, MAX_DEPTH, Projection, Weights, on_deep_stack, refuse_too_many};
use crate::Error;
use cache::{Cache, Outcome};
use clauses::Clauses;
use components::{Component, Splitter};
use learn::Learning;
pub use lemmas::LemmaSink;
use lemmas::Prover;
use log::Log;
use targets::{Builder, Target, WeightedCount};
use trail::{ClauseRef, Trail};

const BATCH_BYTES: usize = 1 << 17;
const COMPONENTS_BETWEEN_POLLS: u64 = 64;
/// How much more memory a circuit takes with the kernel's clauses for it.
const PROOF_OVERHEAD: usize = 9;
/// A component that is one clause with more open literals is not searched, as each decision would read the rest of it.
const LONGEST_SEARCHED: usize = 64;

/// What is to be compiled.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// The clauses.
    pub formula: &'a Formula,
    /// The variables that are projected away.
    pub projection: &'a Projection,
    /// Variables that get a value on every path, even where either would do.
    pub bound: &'a [u32],
}

/// Compiles a formula. The circuit has leaves for hidden variables too, which extend each of its models to the formula's.
///
/// With a `sink`, the result also has the last lemma. That is the unit of the last node that the sink has seen, which
/// the result is a tidied copy of, or else the empty clause.
pub fn compile_ddnnf(
    goal: Goal<'_>,
    limits: Limits<'_>,
    sink: Option<LemmaSink<'_>>,
) -> Result<(Circuit, Option<ClauseId>), Error> {
    let blank = Circuit::new(goal.formula.variable_count(), goal.projection.clone());
    let (outcome, Builder { circuit, .. }) = run(goal, Builder::new(blank), limits, sink)?;
    let circuit = outcome.value.map_or(circuit.as_constant(false), |root| circuit.rooted_at(root));
    Ok((circuit, outcome.lemma.map(|lemma| lemma.id())))
}

/// The weighted number of models, or none if there is no model. It keeps no circuit, so its memory is bounded.
pub fn count_models(goal: Goal<'_>, weights: &Weights, limits: Limits<'_>) -> Result<Option<BigInt>, Error> {
    Ok(run(goal, WeightedCount(weights), limits, None)?.0.value)
}

fn run<T: Target + Send>(
    Goal { formula, projection, bound }: Goal<'_>,
    target: T,
    limits: Limits<'_>,
    sink: Option<LemmaSink<'_>>,
) -> Result<(Outcome<T::Value>, T), Error> {
    refuse_too_many(formula.variable_count())?;
    limits.allow(40 * formula.literal_count() + 200 * formula.variable_count() as usize)?;
    on_deep_stack(formula.variable_count() as usize, || {
        let variables = formula.variable_count();
        let mut clauses = Clauses::new(formula);
        let mut trail = Trail::new(variables);
        let conflict = clauses.propagate_root(&mut trail);
        let mut log = Log::new(variables, sink.is_some());
        log.prove_root_units(&clauses, &trail);
        let (mut splitter, whole) = Splitter::new(&clauses, variables, projection, bound);
        let has_pure_literals = conflict.is_none() && !projection.is_whole();
        let settled = if has_pure_literals { splitter.split(&whole, &clauses, &trail).literals } else { Vec::new() };
        let mut compiler = Compiler {
            priorities: order::priorities(&clauses, &trail, &settled, projection),
            prover: sink.map(|sink| Prover::new(formula, sink)),
            cache: Cache::new(variables, limits.bytes / 3),
            learning: Learning::new(variables),
            clauses,
            trail,
            log,
            splitter,
            target,
            projection,
            limits,
            depth: 0,
            held_bytes: 0,
        };
        let outcome = match conflict {
            Some(conflict) => compiler.failure_by(conflict),
            None => compiler.conjoin_parts(&whole)?,
        };
        compiler.pass_on_proof(0);
        Ok((outcome, compiler.target))
    })
}

struct Compiler<'a, 'b, T: Target> {
    clauses: Clauses,
    trail: Trail,
    learning: Learning,
    log: Log,
    splitter: Splitter,
    cache: Cache<T::Value>,
    target: T,
    prover: Option<Prover<'b>>,
    /// For each variable, what the formula's structure adds to its score.
    priorities: Vec<f64>,
    projection: &'a Projection,
    limits: Limits<'a>,
    depth: usize,
    /// The memory of the components on the way down.
    held_bytes: usize,
}

impl<T: Target> Compiler<'_, '_, T> {
    fn compile(&mut self, component: &Component) -> Result<Outcome<T::Value>, Error> {
        let outer_floor = self.clauses.floor();
        match self.cache.find(component, &mut self.clauses, &self.trail) {
            Some((outcome, true)) => return Ok(outcome),
            Some(_) => self.clauses.set_floor(self.log.next_id()),
            None => {}
        }
        self.attend_to_limits()?;
        if let [clause] = component.clauses[..]
            && component.pairs.is_empty()
            && component.variables.len() > LONGEST_SEARCHED
        {
            self.clauses.set_floor(outer_floor);
            return Ok(self.compile_clause(component, clause));
        }
        let learned_uses = self.clauses.learned_uses();
        let decision = self.choose(component);
        self.depth += 1;
        self.held_bytes += component.bytes();
        let (first, learned) = self.branch(component, decision, None)?;
        let is_hidden = self.projection.hides(decision.variable());
        let outcome = if is_hidden && first.value.is_some() {
            first
        } else {
            let (second, _) = self.branch(component, !decision, learned)?;
            self.join_cases(decision, first, second)
        };
        self.held_bytes -= component.bytes();
        self.depth -= 1;
        self.clauses.set_floor(outer_floor);

        let bytes = outcome.value.as_ref().map_or(0, T::bytes_of);
        let is_suspect = self.prover.is_none() && self.clauses.learned_uses() > learned_uses;
        self.cache.insert(component.key, outcome.clone(), bytes, is_suspect, &mut self.log);
        Ok(outcome)
    }

    fn join_cases(&mut self, decision: Lit, first: Outcome<T::Value>, second: Outcome<T::Value>) -> Outcome<T::Value> {
        if self.projection.hides(decision.variable()) && second.value.is_some() {
            // A node of hidden leaves alone is true, and its lemma needs nothing of the other case.
            if let Some(unused) = first.lemma {
                lemmas::release(unused, &mut self.log);
            }
            return second;
        }
        let value = match (first.value, second.value) {
            (Some(first), Some(second)) => Some(self.target.disjunction([first, second])),
            (first, second) => first.or(second),
        };
        let Compiler { prover, clauses, trail, log, target, .. } = self;
        let lemma = match (prover, target.circuit(), first.lemma, second.lemma) {
            (Some(prover), Some(circuit), Some(first), Some(second)) => {
                Some(prover.decision(clauses, trail, log, circuit, decision, [first, second]))
            }
            _ => None,
        };
        Outcome { value, lemma }
    }

    /// The decision list: the first open literal holds, or it does not and the rest of the clause does.
    fn compile_clause(&mut self, component: &Component, clause: ClauseRef) -> Outcome<T::Value> {
        let mut open = self.clauses.literals(clause).to_vec();
        open.retain(|literal| self.trail.is_open(literal.variable()));
        open.sort_unstable();
        let variables = Vec::from_iter(open.iter().map(|literal| literal.variable()));
        let mut rest = self.target.conjunction(&open[open.len() - 1..], &[], Vec::new());
        for index in (0..open.len() - 1).rev() {
            let holds = self.target.conjunction(&[open[index]], &variables[index + 1..], Vec::new());
            let fails = self.target.conjunction(&[!open[index]], &[], vec![rest]);
            rest = self.target.disjunction([holds, fails]);
        }
        let lemma = self.prover.as_mut().zip(self.target.circuit()).map(|(prover, circuit)| {
            prover.decision_list(&self.clauses, &self.trail, &mut self.log, circuit, clause, &open)
        });
        let bytes = T::bytes_of(&rest);
        let outcome = Outcome { value: Some(rest), lemma };
        self.cache.insert(component.key, outcome.clone(), bytes, false, &mut self.log);
        outcome
    }

    /// `implied` is what the other branch has learned. The result has what this one learns.
    fn branch(
        &mut self,
        component: &Component,
        decision: Lit,
        implied: Option<ClauseRef>,
    ) -> Result<(Outcome<T::Value>, Option<ClauseRef>), Error> {
        self.learning.count_decision();
        self.trail.decide(decision);
        let result = match self.clauses.propagate_decision(&mut self.trail, implied, &component.variables) {
            Some(conflict) => {
                let failure = self.failure_by(conflict);
                (failure, self.learning.learn(conflict, &mut self.clauses, &self.trail, &mut self.log))
            }
            None => (self.conjoin_parts(component)?, None),
        };
        self.trail.undo_level();
        Ok(result)
    }

    fn failure_by(&mut self, conflict: ClauseRef) -> Outcome<T::Value> {
        let Compiler { prover, clauses, trail, log, .. } = self;
        Outcome { value: None, lemma: prover.as_mut().map(|prover| prover.conflict(clauses, trail, log, conflict)) }
    }

    /// Compiles what the assignment leaves of `component`.
    fn conjoin_parts(&mut self, component: &Component) -> Result<Outcome<T::Value>, Error> {
        let split = self.splitter.split(component, &self.clauses, &self.trail);
        let mut values = Vec::with_capacity(split.parts.len());
        let mut lemmas = Vec::new();
        let start = self.cache.now();
        for (index, part) in split.parts.iter().enumerate() {
            let before = self.cache.now();
            let Outcome { value, lemma } = self.compile(part)?;
            let Some(value) = value else {
                // Whether the parts after this one have a model is unknown, and it may have relied on that.
                self.cache.drop_suspects(start..if index + 1 == split.parts.len() { before } else { self.cache.now() });
                for unused in lemmas {
                    lemmas::release(unused, &mut self.log);
                }
                self.splitter.recycle(split);
                let Compiler { prover, clauses, trail, log, .. } = self;
                let lemma = prover.as_mut().zip(lemma).map(|(prover, part)| prover.failure(clauses, trail, log, part));
                return Ok(Outcome { value: None, lemma });
            };
            values.push(value);
            lemmas.extend(lemma);
        }
        let value = self.target.conjunction(&split.literals, &split.free, values);
        let lemma = self.prover.as_mut().zip(self.target.circuit());
        let lemma = lemma
            .map(|(prover, circuit)| prover.conjunction(&self.clauses, &self.trail, &mut self.log, circuit, lemmas));
        self.splitter.recycle(split);
        Ok(Outcome { value: Some(value), lemma })
    }

    /// Structure, how often a variable occurs in the component, and its part in recent conflicts all count.
    fn choose(&self, component: &Component) -> Lit {
        let score = |variable: u32| {
            self.priorities[variable as usize] + self.splitter.occurrences(variable) + self.learning.activity(variable)
        };
        let scored = component.variables.iter().map(|&variable| (score(variable), variable));
        let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
        Lit::new(best.expect("a component has a variable").1, false)
    }

    fn attend_to_limits(&mut self) -> Result<(), Error> {
        if self.depth > MAX_DEPTH {
            return Err(Error::TooLarge(format!("the decisions nest deeper than the limit of {MAX_DEPTH}")));
        }
        self.learning.reduce_if_due(&mut self.clauses, &self.trail, &mut self.log);
        self.pass_on_proof(BATCH_BYTES);
        if self.cache.lookups().is_multiple_of(COMPONENTS_BETWEEN_POLLS) || self.depth.is_multiple_of(32) {
            let overhead = if self.prover.is_some() { PROOF_OVERHEAD } else { 2 };
            let circuit = self.target.circuit().map_or(0, |circuit| circuit.bytes().saturating_mul(overhead));
            self.limits.allow(circuit.saturating_add(self.cache.bytes() + self.held_bytes))?;
        }
        Ok(())
    }

    fn pass_on_proof(&mut self, least_bytes: usize) {
        if let Some((prover, circuit)) = self.prover.as_mut().zip(self.target.circuit()) {
            prover.pass_on(circuit, &mut self.log, least_bytes);
        }
    }
}
