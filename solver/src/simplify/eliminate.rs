//! Bounded variable elimination: replace the clauses on a variable by their resolvents, when that does not grow the
//! formula by more than the current slack.
//!
//! Proof: each resolvent cites its two parents, and is logged before they are deleted.
//! Model: the parents go on the reconstruction stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::definitions::Parent;
use crate::embedded::Embedded;
use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Kind, Table};
use crate::{Solver, Technique};

/// The variables to try, cheapest first. An entry whose cost has changed since is put back when it comes up.
struct Candidates {
    counts: Table<Lit, u32>,
    heap: BinaryHeap<Reverse<(i64, Var)>>,
    changed: Vec<Var>,
    is_changed: Table<Var, bool>,
}

#[derive(Default)]
struct Resolvents {
    literals: Vec<Lit>,
    /// The parents of each, and where its literals end.
    ends: Vec<([ClauseRef; 2], usize)>,
}

#[derive(Default)]
struct Scratch {
    /// The clauses with the variable's positive literal, and those with its negative one.
    parents: [Vec<Parent>; 2],
    resolvents: Resolvents,
    embedded: Embedded,
    clause: Vec<Lit>,
}

impl Candidates {
    fn cost(&self, var: Var) -> i64 {
        let [positive, negative] = var.literals().map(|literal| i64::from(self.counts[literal]));
        positive * negative - positive - negative
    }

    /// `only` names the one literal that leaves, if the clause itself stays.
    fn note_leaving(&mut self, literals: &[Lit], only: Option<Lit>) {
        for &literal in literals {
            self.counts[literal] -= u32::from(only.is_none_or(|only| only == literal));
            if !std::mem::replace(&mut self.is_changed[literal.var()], true) {
                self.changed.push(literal.var());
            }
        }
    }

    fn next(&mut self, solver: &Solver) -> Option<Var> {
        while let Some(var) = self.changed.pop() {
            self.is_changed[var] = false;
            self.heap.push(Reverse((self.cost(var), var)));
        }
        loop {
            let Reverse((cost, var)) = self.heap.pop()?;
            if !solver.is_elimination_candidate(var) {
                continue;
            }
            if self.cost(var) <= cost {
                return Some(var);
            }
            self.heap.push(Reverse((self.cost(var), var)));
        }
    }
}

impl Solver {
    pub(super) fn eliminate_in_rounds(&mut self) -> OrRefuted {
        for _ in 0..self.options.tuning.eliminate_rounds {
            self.run(Technique::Subsume, Solver::subsume)?;
            if self.run(Technique::Eliminate, Solver::eliminate_variables)? == 0 {
                break;
            }
        }
        let is_complete = !self.variables().any(|var| self.is_elimination_candidate(var));
        if is_complete && self.simplification.slack < self.options.tuning.eliminate_max_slack {
            self.simplification.slack = (2 * self.simplification.slack).max(1);
            self.variables().for_each(|var| self.flags[var].eliminate = true);
        }
        self.resume_watching()
    }

    fn is_elimination_candidate(&self, var: Var) -> bool {
        self.flags[var].eliminate && !self.flags[var].was_assumed && self.trail.is_open(var.positive())
    }

    /// Returns how many were eliminated.
    fn eliminate_variables(&mut self) -> OrRefuted<usize> {
        self.list_occurrences(usize::MAX)?;
        let mut candidates = Candidates {
            counts: Table::new(self.variable_count(), 0),
            heap: BinaryHeap::new(),
            changed: self.variables().filter(|&var| self.is_elimination_candidate(var)).collect(),
            is_changed: Table::new(self.variable_count(), false),
        };
        self.literals().for_each(|literal| candidates.counts[literal] = self.watches.of(literal).len() as u32);
        let budget = self.budget(self.options.tuning.eliminate_effort) + 20 * self.stats.irredundant_clauses;
        let (tick_limit, mut scratch, mut eliminated) = (self.stats.ticks + budget, Scratch::default(), 0);
        while !self.is_out_of_time(tick_limit)
            && let Some(var) = candidates.next(self)
        {
            self.flags[var].eliminate = false;
            if self.find_bounded_resolvents(var, &mut scratch) {
                self.replace_by_resolvents(var, &mut scratch, &mut candidates)?;
                self.stats.credit(Technique::Eliminate, 1);
                eliminated += 1;
            }
        }
        Ok(eliminated)
    }

    fn find_bounded_resolvents(&mut self, var: Var, scratch: &mut Scratch) -> bool {
        let Scratch { parents, resolvents, embedded, .. } = scratch;
        let [positive, negative] = var.literals().map(|literal| self.prune_occurrences(literal));
        let tuning = &self.options.tuning;
        if positive > 0 && negative > 0 && positive + negative > tuning.eliminate_occurrences as usize {
            return false;
        }
        for (side, literal) in parents.iter_mut().zip(var.literals()) {
            side.clear();
            side.extend(self.occurrences(literal).map(|clause| Parent { clause, defines: false }));
        }
        let limit = positive + negative + self.simplification.slack as usize;
        let may_define = self.options.is_enabled(Technique::Definitions);
        let mut defined = may_define && self.find_gate(var, parents);
        let mut bounded = self.resolve_all(var, parents, defined, limit, resolvents);
        if !bounded && !defined && may_define {
            defined = self.find_definition(var, parents, embedded);
            bounded = defined && self.resolve_all(var, parents, defined, limit, resolvents);
        }
        self.stats.credit(Technique::Definitions, usize::from(bounded && defined));
        bounded
    }

    /// False if there are more than `limit` resolvents, or one is too long. Given a definition, the resolvents of two
    /// other clauses follow from the rest.
    fn resolve_all(
        &mut self,
        var: Var,
        parents: &[Vec<Parent>; 2],
        defined: bool,
        limit: usize,
        out: &mut Resolvents,
    ) -> bool {
        let max_length = self.options.tuning.eliminate_clause_size as usize;
        out.literals.clear();
        out.ends.clear();
        let mut bounded = true;
        for first in &parents[0] {
            self.set_marks(first.clause, true);
            self.marked[var.positive()] = false;
            for second in parents[1].iter().filter(|second| !defined || first.defines || second.defines) {
                self.stats.ticks += 1;
                let literals = self.arena.literals(second.clause);
                if literals.iter().any(|&literal| self.marked[!literal]) {
                    continue;
                }
                let start = out.literals.len();
                let new = literals.iter().filter(|&&literal| !self.marked[literal]);
                out.literals
                    .extend(self.arena.literals(first.clause).iter().chain(new).filter(|literal| literal.var() != var));
                out.ends.push(([first.clause, second.clause], out.literals.len()));
                bounded = out.ends.len() <= limit && out.literals.len() - start <= max_length;
                if !bounded {
                    break;
                }
            }
            self.set_marks(first.clause, false);
            if !bounded {
                break;
            }
        }
        bounded
    }

    fn replace_by_resolvents(&mut self, var: Var, scratch: &mut Scratch, candidates: &mut Candidates) -> OrRefuted {
        let mut start = 0;
        for &(parents, end) in &scratch.resolvents.ends {
            let literals = &scratch.resolvents.literals[std::mem::replace(&mut start, end)..end];
            parents.into_iter().for_each(|parent| self.proof.cite(self.arena.id(parent)));
            if let Some(resolvent) = self.derive(literals, Kind::Irredundant)? {
                self.add_occurrences(resolvent);
                literals.iter().for_each(|&literal| candidates.counts[literal] += 1);
            }
        }
        for (side, witness) in scratch.parents.iter().zip(var.literals()) {
            for parent in side {
                candidates.note_leaving(self.arena.literals(parent.clause), None);
                self.retire_to_stack(parent.clause, witness, &mut scratch.clause);
            }
        }
        self.remove_variable(var);
        self.propagate_occurrences(|solver, clause, only| candidates.note_leaving(solver.arena.literals(clause), only))
    }
}
