//! Bounded variable elimination: replace the clauses on a variable by their resolvents, when that does not grow the
//! formula by more than the current slack.
//!
//! Proof: each resolvent cites its two parents, and is logged before they are deleted.
//! Model: the parents go on the reconstruction stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::definitions::{Definer, Parent};
use crate::clauses::{Clauses, OrRefuted};
use crate::literal::{ExternalLit, Lit, Var};
use crate::marks::Marks;
use crate::meter::Meter;
use crate::options::{Options, Tuning};
use crate::storage::{ClauseRef, Kind, Table};
use crate::technique::Technique;
use crate::trail::Trail;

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

struct Eliminator<'a> {
    clauses: &'a mut Clauses,
    trail: &'a mut Trail,
    meter: &'a mut Meter,
    options: &'a Options,
    slack: usize,
    /// The clauses with the variable's positive literal, and those with its negative one.
    parents: [Vec<Parent>; 2],
    resolvents: Resolvents,
    definer: Definer,
    marked: Marks,
    scratch: Vec<Lit>,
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

    fn next(&mut self, clauses: &Clauses, trail: &Trail) -> Option<Var> {
        while let Some(var) = self.changed.pop() {
            self.is_changed[var] = false;
            self.heap.push(Reverse((self.cost(var), var)));
        }
        loop {
            let Reverse((cost, var)) = self.heap.pop()?;
            if !is_candidate(clauses, trail, var) {
                continue;
            }
            if self.cost(var) <= cost {
                return Some(var);
            }
            self.heap.push(Reverse((self.cost(var), var)));
        }
    }
}

fn is_candidate(clauses: &Clauses, trail: &Trail, var: Var) -> bool {
    clauses.news(var).eliminate && !clauses.status(var).was_assumed && trail.is_open(var.positive())
}

#[derive(Clone, Default)]
pub(crate) struct Elimination {
    slack: u64,
}

impl Elimination {
    /// How many clauses an elimination may add.
    pub fn slack(&self) -> u64 {
        self.slack
    }

    /// Once every variable has been tried, all get another turn with more slack.
    pub fn relax_if_complete(&mut self, clauses: &mut Clauses, trail: &Trail, tuning: &Tuning) {
        if self.slack < tuning.eliminate_max_slack && !clauses.variables().any(|var| is_candidate(clauses, trail, var))
        {
            self.slack = (2 * self.slack).max(1);
            clauses.variables().for_each(|var| clauses.news_mut(var).eliminate = true);
        }
    }

    /// Returns how many variables were eliminated. It leaves the watches spoiled.
    pub fn eliminate(
        &self,
        clauses: &mut Clauses,
        trail: &mut Trail,
        meter: &mut Meter,
        options: &Options,
        budget: u64,
    ) -> OrRefuted<usize> {
        let (mut pass, mut candidates) = Eliminator::new(clauses, trail, meter, options, self.slack)?;
        let (tick_limit, mut eliminated) = (pass.meter.ticks() + budget + 20 * pass.clauses.irredundant_count(), 0);
        while !pass.meter.is_out_of_time(tick_limit)
            && let Some(var) = candidates.next(pass.clauses, pass.trail)
        {
            eliminated += usize::from(pass.try_variable(var, &mut candidates)?);
        }
        Ok(eliminated)
    }
}

/// Eliminates what another solver has, as far as the largest slack allows. It leaves the watches spoiled.
pub(crate) fn eliminate_named(
    clauses: &mut Clauses,
    trail: &mut Trail,
    meter: &mut Meter,
    options: &Options,
    names: &[ExternalLit],
) -> OrRefuted {
    let (mut pass, mut candidates) =
        Eliminator::new(clauses, trail, meter, options, options.tuning.eliminate_max_slack)?;
    for &name in names {
        if let Some(var) = pass.clauses.open_variable(pass.trail, name).filter(|_| !pass.meter.should_stop()) {
            pass.try_variable(var, &mut candidates)?;
        }
    }
    Ok(())
}

impl<'a> Eliminator<'a> {
    fn new(
        clauses: &'a mut Clauses,
        trail: &'a mut Trail,
        meter: &'a mut Meter,
        options: &'a Options,
        slack: u64,
    ) -> OrRefuted<(Eliminator<'a>, Candidates)> {
        clauses.list_occurrences(trail, usize::MAX)?;
        let variables = clauses.variable_count();
        let mut candidates = Candidates {
            counts: Table::new(variables, 0),
            heap: BinaryHeap::new(),
            changed: clauses.variables().filter(|&var| is_candidate(clauses, trail, var)).collect(),
            is_changed: Table::new(variables, false),
        };
        clauses
            .all_literals()
            .for_each(|literal| candidates.counts[literal] = clauses.watches().of(literal).len() as u32);
        let ((parents, resolvents, scratch), slack) = (Default::default(), slack as usize);
        let (definer, marked) =
            (Definer::new(variables, options.tuning.definition_ticks), Marks::new(variables, false));
        let pass = Eliminator { clauses, trail, meter, options, slack, parents, resolvents, definer, marked, scratch };
        Ok((pass, candidates))
    }

    /// Whether it was eliminated.
    fn try_variable(&mut self, var: Var, candidates: &mut Candidates) -> OrRefuted<bool> {
        self.clauses.news_mut(var).eliminate = false;
        let is_bounded = self.find_bounded_resolvents(var);
        if is_bounded {
            self.replace_by_resolvents(var, candidates)?;
            self.clauses.announce_elimination(var);
            self.meter.credit(Technique::Eliminate, 1);
        }
        Ok(is_bounded)
    }

    fn find_bounded_resolvents(&mut self, var: Var) -> bool {
        let [positive, negative] = var.literals().map(|literal| self.clauses.prune_occurrences(self.meter, literal));
        if positive > 0 && negative > 0 && positive + negative > self.options.tuning.eliminate_occurrences as usize {
            return false;
        }
        for (side, literal) in self.parents.iter_mut().zip(var.literals()) {
            side.clear();
            side.extend(self.clauses.occurrences(literal).map(|clause| Parent { clause, defines: false }));
        }
        let limit = positive + negative + self.slack;
        let may_define = self.options.is_enabled(Technique::Definitions);
        let mut defined = may_define && self.definer.find_gate(self.clauses, self.meter, var, &mut self.parents);
        let mut bounded = self.resolve_all(var, defined, limit);
        if !bounded && !defined && may_define {
            defined = self.definer.find_definition(self.clauses, self.meter, var, &mut self.parents);
            bounded = defined && self.resolve_all(var, defined, limit);
        }
        self.meter.credit(Technique::Definitions, usize::from(bounded && defined));
        bounded
    }

    /// False if there are more than `limit` resolvents, or one is too long. Given a definition, the resolvents of two
    /// other clauses follow from the rest.
    fn resolve_all(&mut self, var: Var, defined: bool, limit: usize) -> bool {
        let (parents, out) = (&self.parents, &mut self.resolvents);
        let max_length = self.options.tuning.eliminate_clause_size as usize;
        out.literals.clear();
        out.ends.clear();
        let mut bounded = true;
        for first in &parents[0] {
            self.marked.set(self.clauses.literals(first.clause), true);
            self.marked[var.positive()] = false;
            for second in parents[1].iter().filter(|second| !defined || first.defines || second.defines) {
                self.meter.tick(1);
                let literals = self.clauses.literals(second.clause);
                if literals.iter().any(|&literal| self.marked[!literal]) {
                    continue;
                }
                let start = out.literals.len();
                let new = literals.iter().filter(|&&literal| !self.marked[literal]);
                out.literals.extend(
                    self.clauses.literals(first.clause).iter().chain(new).filter(|literal| literal.var() != var),
                );
                out.ends.push(([first.clause, second.clause], out.literals.len()));
                bounded = out.ends.len() <= limit && out.literals.len() - start <= max_length;
                if !bounded {
                    break;
                }
            }
            self.marked.set(self.clauses.literals(first.clause), false);
            if !bounded {
                break;
            }
        }
        bounded
    }

    fn replace_by_resolvents(&mut self, var: Var, candidates: &mut Candidates) -> OrRefuted {
        let mut start = 0;
        for &(parents, end) in &self.resolvents.ends {
            let literals = &self.resolvents.literals[std::mem::replace(&mut start, end)..end];
            parents.into_iter().for_each(|parent| self.clauses.cite(parent));
            if let Some(resolvent) = self.clauses.derive(self.trail, literals, Kind::Irredundant)? {
                self.clauses.add_occurrences(resolvent);
                literals.iter().for_each(|&literal| candidates.counts[literal] += 1);
            }
        }
        for (side, witness) in self.parents.iter().zip(var.literals()) {
            for parent in side {
                candidates.note_leaving(self.clauses.literals(parent.clause), None);
                self.clauses.retire_to_stack(parent.clause, witness, &mut self.scratch);
            }
        }
        self.clauses.remove_variable(self.trail, var);
        self.clauses
            .propagate_occurrences(self.trail, self.meter, |literals, only| candidates.note_leaving(literals, only))
    }
}
