//! The derivation of some goals from some facts, in their own small numbering, so that it can be written again and
//! again.

use crate::embedded::{Embedded, Lemma};
use crate::literal::Lit;

/// The facts have the first numbers, and each step takes the next.
#[derive(Default)]
pub(super) struct Plan {
    /// Each has the ends of its literals and hints. The goals come last, and have no literals here.
    pub steps: Vec<(u32, u32)>,
    pub literals: Vec<Lit>,
    pub hints: Vec<u32>,
}

impl Plan {
    /// `solver` has had `facts` clauses in reverse order, and has found a lemma that subsumes each goal.
    pub fn of<'a>(solver: &Embedded, facts: u32, goals: impl Iterator<Item = (&'a [Lit], Lemma)> + Clone) -> Plan {
        fn causes<'s>(solver: &'s Embedded, lemma: &'s Lemma, facts: u32) -> &'s [Lemma] {
            if lemma.0 < facts { std::slice::from_ref(lemma) } else { solver.antecedents_of(*lemma) }
        }
        let mut numbers = vec![None; solver.lemma_count() - facts as usize];
        let mut pending = Vec::from_iter(goals.clone().flat_map(|(_, lemma)| causes(solver, &lemma, facts).to_vec()));
        while let Some(lemma) = pending.pop() {
            if lemma.0 >= facts && numbers[(lemma.0 - facts) as usize].replace(0).is_none() {
                pending.extend(solver.antecedents_of(lemma));
            }
        }
        let mut plan = Plan::default();
        let number_of = |numbers: &[Option<u32>], lemma: &Lemma| match lemma.0.checked_sub(facts) {
            Some(learned) => numbers[learned as usize].expect("it is needed"),
            None => facts - 1 - lemma.0,
        };
        for index in 0..numbers.len() {
            if numbers[index].is_some() {
                let lemma = Lemma(facts + index as u32);
                numbers[index] = Some(facts + plan.steps.len() as u32);
                plan.literals.extend(solver.outer_literals(lemma));
                plan.hints.extend(solver.antecedents_of(lemma).iter().map(|cause| number_of(&numbers, cause)));
                plan.close_step();
            }
        }
        for (goal, lemma) in goals {
            let needed = for_wider_clause(solver, goal, lemma, causes(solver, &lemma, facts));
            plan.hints.extend(needed.iter().map(|cause| number_of(&numbers, cause)));
            plan.close_step();
        }
        plan
    }

    fn close_step(&mut self) {
        self.steps.push((self.literals.len() as u32, self.hints.len() as u32));
    }

    /// A measure of the time that writing and checking it takes.
    pub fn cost(&self) -> usize {
        4 * self.steps.len() + self.hints.len()
    }
}

/// The hints of `lemma` that `goal` needs. Its further literals may satisfy one, or bring the conflict forward.
fn for_wider_clause(solver: &Embedded, goal: &[Lit], lemma: Lemma, hints: &[Lemma]) -> Vec<Lemma> {
    if solver.outer_literals(lemma).count() == goal.len() {
        return hints.to_vec();
    }
    let (mut are_false, mut needed) = (rustc_hash::FxHashSet::from_iter(goal.iter().copied()), Vec::new());
    for &hint in hints {
        let open = solver.outer_literals(hint).find(|literal| !are_false.contains(literal));
        if open.is_none_or(|unit| are_false.insert(!unit)) {
            needed.push(hint);
        }
        if open.is_none() {
            break;
        }
    }
    needed
}
