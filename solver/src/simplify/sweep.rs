//! SAT sweeping: give the clauses around a variable to the embedded solver, and ask it which literals there are fixed
//! or equivalent. Each model rules out many candidates at once, and flipping one literal of a model is cheaper still.
//!
//! Proof: the embedded solver's lemmas are replayed. An equivalence is two binary clauses, through which the other
//! clauses of one variable are rewritten at once, so that the next neighbourhoods profit.

use crate::embedded::Embedded;
use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Table, Watch};
use crate::{Solver, Technique};

/// The neighbourhood doubles with each completed round, this many times.
const MAX_DOUBLINGS: u32 = 5;
const CLAUSES_PER_VARIABLE: usize = 4;

/// `replaced` is to be rewritten to `kept`, by the clauses (¬replaced ∨ kept) and (replaced ∨ ¬kept).
struct Equivalence {
    replaced: Lit,
    kept: Lit,
    clauses: [ClauseRef; 2],
}

struct Sweeper {
    embedded: Embedded,
    tick_limit: u64,
    /// The variables of the neighbourhood, nearest first.
    variables: Vec<Var>,
    in_neighbourhood: Table<Var, bool>,
    clauses: rustc_hash::FxHashSet<ClauseRef>,
    is_replaced: Table<Var, bool>,
    /// Literals that were true in every model so far.
    backbone: Vec<Lit>,
    /// Groups of literals that had equal values in every model so far, each closed by `Lit::NONE`.
    classes: Vec<Lit>,
    spare: Vec<Lit>,
    equivalences: Vec<Equivalence>,
    results: usize,
}

impl Solver {
    /// Returns whether the results were worth the effort.
    pub(super) fn sweep(&mut self) -> OrRefuted<bool> {
        self.list_occurrences(usize::MAX)?;
        let mut sweeper = Sweeper {
            embedded: Embedded::default(),
            tick_limit: self.stats.ticks + self.budget(self.options.tuning.sweep_effort),
            variables: Vec::new(),
            in_neighbourhood: Table::new(self.variable_count(), false),
            clauses: Default::default(),
            is_replaced: Table::new(self.variable_count(), false),
            backbone: Vec::new(),
            classes: Vec::new(),
            spare: Vec::new(),
            equivalences: Vec::new(),
            results: 0,
        };
        let (mut agenda, mut swept) = (self.sweeping_agenda(), 0);
        while !self.is_out_of_time(sweeper.tick_limit)
            && let Some(var) = agenda.pop()
        {
            if std::mem::take(&mut self.flags[var].sweep)
                && self.trail.is_open(var.positive())
                && !sweeper.is_replaced[var]
            {
                swept += 1;
                self.sweep_around(var, &mut sweeper)?;
                for equivalence in std::mem::take(&mut sweeper.equivalences) {
                    self.apply_equivalence(&equivalence)?;
                    self.flags[equivalence.kept.var()].sweep = true;
                    agenda.push(equivalence.kept.var());
                }
                self.propagate_occurrences(|_, _, _| {})?;
            }
        }
        self.simplification.completed_sweeps += u32::from(agenda.is_empty());
        self.resume_watching()?;
        Ok(1000 * sweeper.results > swept)
    }

    /// What the last round left over, or else a new round; the variables with the fewest clauses come last.
    fn sweeping_agenda(&mut self) -> Vec<Var> {
        let counts = |var: Var| var.literals().map(|literal| self.watches.of(literal).len());
        let mut agenda: Vec<Var> = self.variables().filter(|&var| !counts(var).contains(&0)).collect();
        agenda.sort_by_cached_key(|&var| std::cmp::Reverse((counts(var).iter().sum::<usize>(), var)));
        if !agenda.iter().any(|&var| self.flags[var].sweep) {
            agenda.iter().for_each(|&var| self.flags[var].sweep = true);
        }
        agenda.retain(|&var| self.flags[var].sweep);
        agenda
    }

    fn sweep_around(&mut self, centre: Var, sweeper: &mut Sweeper) -> OrRefuted {
        self.load_neighbourhood(centre, sweeper);
        match self.ask(&[], sweeper) {
            Some(true) => {}
            Some(false) => return self.adopt_refutation(&mut sweeper.embedded).map(drop),
            None => return Ok(()),
        }
        let is_true = |var: &Var| var.with_sign(sweeper.embedded.is_true(!var.positive()));
        sweeper.backbone.clear();
        sweeper.backbone.extend(sweeper.variables.iter().map(is_true));
        sweeper.backbone.clone_into(&mut sweeper.classes);
        sweeper.classes.push(Lit::NONE);
        self.sweep_backbone(sweeper)?;
        self.sweep_equivalences(sweeper)?;
        self.stats.ticks += sweeper.embedded.take_ticks();
        self.forget_replayed_lemmas(&sweeper.embedded);
        Ok(())
    }

    /// Collects clauses breadth-first.
    fn load_neighbourhood(&mut self, centre: Var, sweeper: &mut Sweeper) {
        let (tuning, completed) = (&self.options.tuning, self.simplification.completed_sweeps);
        let max_variables = (tuning.sweep_variables as usize) << completed.min(MAX_DOUBLINGS);
        let depth = tuning.sweep_depth + u64::from(completed > 0);
        let Sweeper { embedded, variables, in_neighbourhood, clauses, .. } = sweeper;
        embedded.clear();
        clauses.clear();
        variables.drain(..).for_each(|var| in_neighbourhood[var] = false);
        variables.push(centre);
        in_neighbourhood[centre] = true;
        let mut layer = 0..1;
        for _ in 0..depth {
            for index in layer.clone() {
                for clause in variables[index].literals().into_iter().flat_map(|literal| self.occurrences(literal)) {
                    if variables.len() >= max_variables || clauses.len() >= CLAUSES_PER_VARIABLE * max_variables {
                        return;
                    }
                    if clauses.insert(clause) {
                        let literals = self.arena.literals(clause);
                        embedded.add_clause(clause, literals.iter().copied());
                        let is_new = |var: &Var| !std::mem::replace(&mut in_neighbourhood[*var], true);
                        variables.extend(literals.iter().map(|literal| literal.var()).filter(is_new));
                    }
                }
            }
            layer = layer.end..variables.len();
        }
    }

    /// None if the budget ran out first.
    fn ask(&mut self, assumptions: &[Lit], sweeper: &mut Sweeper) -> Option<bool> {
        self.stats.ticks += sweeper.embedded.take_ticks();
        if self.is_out_of_time(sweeper.tick_limit) {
            return None;
        }
        sweeper.embedded.randomise_phases(&mut self.random);
        sweeper
            .embedded
            .solve(assumptions, (sweeper.tick_limit - self.stats.ticks).min(self.options.tuning.definition_ticks))
    }

    fn sweep_backbone(&mut self, sweeper: &mut Sweeper) -> OrRefuted {
        sweeper.drop_flippable();
        while let Some(literal) = sweeper.backbone.pop() {
            if !self.trail.is_open(literal) {
                continue;
            }
            match self.ask(&[!literal], sweeper) {
                Some(true) => sweeper.refine(),
                Some(false) => {
                    self.adopt_refutation(&mut sweeper.embedded)?;
                    self.note_sweeping_result(sweeper);
                }
                None => break,
            }
        }
        Ok(())
    }

    fn sweep_equivalences(&mut self, sweeper: &mut Sweeper) -> OrRefuted {
        while let [.., first, second, _] = sweeper.classes[..] {
            let last = sweeper.classes.len() - 2;
            if first == Lit::NONE {
                sweeper.classes.truncate(last);
                continue;
            }
            let is_done = |literal: Lit| !self.trail.is_open(literal) || sweeper.is_replaced[literal.var()];
            if is_done(first) || is_done(second) {
                sweeper.classes.remove(last - usize::from(is_done(first)));
                continue;
            }
            let (kept, replaced) = (first.min(second), first.max(second));
            let mut refutations = Vec::new();
            for assumptions in [[replaced, !kept], [!replaced, kept]] {
                match self.ask(&assumptions, sweeper) {
                    Some(true) => break,
                    Some(false) => refutations.push(sweeper.embedded.refutation()),
                    None => return Ok(()),
                }
            }
            let [forward, backward] = refutations[..] else {
                sweeper.refine();
                continue;
            };
            let forward = self.adopt_lemma(&mut sweeper.embedded, forward)?;
            let backward = self.adopt_lemma(&mut sweeper.embedded, backward)?;
            [forward, backward].into_iter().flatten().for_each(|clause| self.add_occurrences(clause));
            if let (Some(forward), Some(backward)) = (forward, backward) {
                sweeper.is_replaced[replaced.var()] = true;
                sweeper.equivalences.push(Equivalence { replaced, kept, clauses: [forward, backward] });
            }
            self.note_sweeping_result(sweeper);
        }
        Ok(())
    }

    fn note_sweeping_result(&mut self, sweeper: &mut Sweeper) {
        sweeper.results += 1;
        self.stats.credit(Technique::Sweep, 1);
    }

    /// The two binary clauses stay, for substitution to remove the variable.
    fn apply_equivalence(&mut self, equivalence: &Equivalence) -> OrRefuted {
        let Equivalence { replaced, kept, clauses: [forward, backward] } = *equivalence;
        let mut rewritten = Vec::new();
        for (old, new, link) in [(replaced, kept, forward), (!replaced, !kept, backward)] {
            if self.arena.is_garbage(link) || !self.arena.pair(link).iter().all(|literal| [!old, new].contains(literal))
            {
                return Ok(());
            }
            for clause in
                self.occurrences(old).filter(|clause| !equivalence.clauses.contains(clause)).collect::<Vec<_>>()
            {
                self.stats.ticks += 1;
                let literals = self.arena.literals(clause);
                if literals.contains(&!new) {
                    self.retire(clause);
                    continue;
                }
                let had_new = literals.contains(&new);
                rewritten.clear();
                rewritten.extend(literals.iter().filter(|&&literal| literal != old && literal != new));
                rewritten.push(new);
                self.proof.cite(self.arena.id(link));
                self.proof.cite(self.arena.id(clause));
                if self.rewrite(clause, &rewritten)? && !had_new {
                    self.watches.push(new, Watch::occurrence(clause));
                }
            }
            self.watches.retain(old, |watch| equivalence.clauses.contains(&watch.clause()));
        }
        Ok(())
    }
}

impl Sweeper {
    /// Uses the embedded solver's latest model to rule candidates out.
    fn refine(&mut self) {
        self.backbone.retain(|&literal| self.embedded.is_true(literal));
        self.spare.clear();
        for class in self.classes.split(|&literal| literal == Lit::NONE) {
            for value in [true, false] {
                let start = self.spare.len();
                self.spare.extend(class.iter().filter(|&&literal| self.embedded.is_true(literal) == value));
                if self.spare.len() < start + 2 { self.spare.truncate(start) } else { self.spare.push(Lit::NONE) }
            }
        }
        std::mem::swap(&mut self.classes, &mut self.spare);
        self.drop_flippable();
    }

    /// A literal that can be flipped on its own is neither fixed nor tied to another.
    fn drop_flippable(&mut self) {
        self.backbone.retain(|&literal| !self.embedded.can_flip(literal.var()));
        self.spare.clear();
        for class in self.classes.split(|&literal| literal == Lit::NONE) {
            let start = self.spare.len();
            self.spare.extend(class.iter().filter(|literal| !self.embedded.can_flip(literal.var())));
            if self.spare.len() < start + 2 { self.spare.truncate(start) } else { self.spare.push(Lit::NONE) }
        }
        std::mem::swap(&mut self.classes, &mut self.spare);
    }
}
