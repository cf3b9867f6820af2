//! A small prover for goals that follow from a few facts: it propagates, and splits on a variable when it is stuck.
//! Each split becomes a helper lemma.

use super::{Fact, Scratchpad};
use crate::literal::Lit;

#[derive(Default)]
pub(super) struct State {
    /// By literal.
    is_false: Vec<bool>,
    /// The falsified literals, each with the fact that forced it, if any.
    trail: Vec<(Lit, Option<Fact>)>,
    is_needed: Vec<bool>,
    chain: Vec<Fact>,
}

impl State {
    fn falsify(&mut self, literal: Lit, reason: Option<Fact>) {
        self.is_false[literal.0 as usize] = true;
        self.trail.push((literal, reason));
    }
}

/// How propagation ends.
enum Outcome {
    Conflict(Fact),
    /// With an open literal of a shortest unsatisfied fact.
    Stuck(Lit),
}

impl Scratchpad<'_> {
    /// Derives `goal`, which must follow from `facts`. Propagation is quickest if they come in the order of their use.
    pub fn prove(&mut self, goal: &[Lit], facts: &[Fact]) -> Fact {
        self.prove_by_cases(goal, facts, &[])
    }

    /// Splits on the first open literal of `cases`, as long as there is one.
    pub fn prove_by_cases(&mut self, goal: &[Lit], facts: &[Fact], cases: &[Lit]) -> Fact {
        let Some(mut goal) = self.normalised(goal) else { return Fact::TRIVIAL };
        self.solver.stats.ticks += 1 + facts.len() as u64;
        if !self.solver.proof.is_on() {
            return self.log(&goal);
        }
        let literal_count = 2 * (self.constant.0 as usize + 1 + self.fresh_names.len());
        self.prover.is_false.resize(literal_count, false);
        self.prover.is_needed.resize(literal_count, false);
        let mut facts = facts.iter().copied().filter(|&fact| fact != Fact::TRIVIAL).collect();
        self.refute_negation(&mut goal, &mut facts, cases)
    }

    fn refute_negation(&mut self, goal: &mut Vec<Lit>, facts: &mut Vec<Fact>, cases: &[Lit]) -> Fact {
        let given = facts.len();
        loop {
            goal.iter().for_each(|&literal| self.prover.falsify(literal, None));
            let split = match self.propagate(facts) {
                Outcome::Conflict(conflict) => break self.cite_chain(conflict),
                Outcome::Stuck(open) => {
                    let is_false = |literal: Lit| self.prover.is_false[literal.0 as usize];
                    cases.iter().copied().find(|&case| !is_false(case) && !is_false(!case)).unwrap_or(open)
                }
            };
            self.undo();
            goal.push(split);
            let helper = self.refute_negation(goal, facts, cases);
            goal.pop();
            facts.push(helper);
        }
        self.undo();
        let lemma = self.log(goal);
        if !goal.is_empty() {
            facts.drain(given..).for_each(|helper| self.forget(helper));
        }
        lemma
    }

    fn propagate(&mut self, facts: &[Fact]) -> Outcome {
        let Scratchpad { prover, entries, literals, .. } = self;
        loop {
            let (assigned, mut shortest) = (prover.trail.len(), None);
            for &fact in facts {
                let clause = &literals[entries[fact.0 as usize].literals.clone()];
                if clause.iter().any(|&literal| prover.is_false[(!literal).0 as usize]) {
                    continue;
                }
                let mut open = clause.iter().filter(|literal| !prover.is_false[literal.0 as usize]);
                match (open.next(), open.count()) {
                    (None, _) => return Outcome::Conflict(fact),
                    (Some(&unit), 0) => prover.falsify(!unit, Some(fact)),
                    (Some(&first), others) if shortest.is_none_or(|(fewest, _)| others < fewest) => {
                        shortest = Some((others, first));
                    }
                    _ => {}
                }
            }
            if prover.trail.len() == assigned {
                return Outcome::Stuck(shortest.expect("the goal follows from the facts").1);
            }
        }
    }

    /// Cites the reasons that the conflict depends on.
    fn cite_chain(&mut self, conflict: Fact) {
        let mut prover = std::mem::take(&mut self.prover);
        let State { trail, is_needed, chain, .. } = &mut prover;
        let mut need = |fact: Fact, is_needed: &mut Vec<bool>| {
            chain.push(fact);
            self.literals_of(fact).iter().for_each(|literal| is_needed[literal.0 as usize] = true);
        };
        need(conflict, is_needed);
        for &(literal, reason) in trail.iter().rev() {
            if let Some(reason) = reason.filter(|_| is_needed[literal.0 as usize]) {
                need(reason, is_needed);
            }
            literal.var().literals().into_iter().for_each(|literal| is_needed[literal.0 as usize] = false);
        }
        for fact in chain.drain(..).rev() {
            self.solver.proof.cite(self.id_of(fact));
        }
        self.prover = prover;
    }

    fn undo(&mut self) {
        let State { trail, is_false, .. } = &mut self.prover;
        trail.drain(..).for_each(|(literal, _)| is_false[literal.0 as usize] = false);
    }
}
