//! Conflict-driven clause learning (Marques-Silva and Sakallah, ICCAD 1996). At a conflict, the false clause is
//! resolved with reasons until one literal of the current level is left: the first unique implication point (UIP). The
//! search keeps that clause, and jumps back to the level on which it is unit.

use std::collections::{BTreeMap, BTreeSet};

use certsat_proof_format::Lit;

use super::propagation::Scheme;
use super::settings::{Ended, Halt, Settings};
use super::trail::{Entry, State, Trail};
use super::transcript::Transcript;
use super::{Figure, Role};
use crate::marked_literals;
use crate::syntax::marked_literal;

struct Search<'a> {
    log: &'a mut Transcript,
    settings: &'a Settings,
    trail: Trail,
    scheme: Scheme,
    level: usize,
    /// How many entries of the trail the scheme has been told of.
    announced: usize,
    conflicts: usize,
    /// The first step since the latest backjump. The next graph is shown from there on, as it grows.
    start: usize,
}

fn with_level(entry: &Entry) -> String {
    format!("{}@{}", marked_literal(entry.literal), entry.level)
}

fn with_levels<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    Vec::from_iter(entries.into_iter().map(with_level)).join(", ")
}

pub(super) fn run(log: &mut Transcript, settings: &Settings) -> Ended {
    let premises = log.list_premises()?;
    let trail = Trail::new(*log.variables().end());
    let scheme = Scheme::new(settings.propagation);
    let start = log.steps.len();
    let mut search = Search { log, settings, trail, scheme, level: 0, announced: 0, conflicts: 0, start };
    for &line in &premises {
        search.scheme.attach(search.log, line, &search.trail)?;
    }
    let mut script = settings.decisions.iter();
    let mut suspects = premises.clone();
    loop {
        if let Some(conflict) = search.propagate(std::mem::take(&mut suspects))? {
            suspects.push(search.learn(conflict)?);
            continue;
        }
        if premises.iter().all(|&line| search.trail.state(search.log.clause(line)) == State::Satisfied) {
            search.log.remark("every clause is satisfied")?;
            search.log.draw(search.implication_graph(None, &[]), search.start);
            return Err(search.log.satisfied(|variable| search.trail.is_true(variable)));
        } else if !settings.decides_once {
            script = settings.decisions.iter();
        }
        let Search { log, trail, .. } = &mut search;
        let mut in_order = script.by_ref().copied().chain(log.variables().map(|variable| Lit::new(variable, false)));
        let literal =
            in_order.find(|&literal| trail.value(literal).is_none()).expect("a clause is neither satisfied nor false");
        search.level += 1;
        search.assign(literal, None)?;
    }
}

impl Search<'_> {
    fn assign(&mut self, literal: Lit, reason: Option<usize>) -> Result<(), Halt> {
        let mut entry = Entry { literal, reason, level: self.level, step: 0 };
        let why = reason.map_or_else(|| "decide".to_owned(), |line| format!("clause {} forces", line + 1));
        self.log.depth = usize::from(reason.is_some());
        entry.step = self.log.remark_on(reason.as_slice(), format!("{why} {}", with_level(&entry)))?;
        self.trail.push(entry);
        Ok(())
    }

    /// Propagates until nothing is unit, or until a line is false, which it then returns.
    fn propagate(&mut self, mut suspects: Vec<usize>) -> Result<Option<usize>, Halt> {
        loop {
            for line in suspects {
                match self.trail.state(self.log.clause(line)) {
                    State::Conflicting => return Ok(Some(line)),
                    State::Unit(literal) => self.assign(literal, Some(line))?,
                    _ => {}
                }
            }
            let Some(entry) = self.trail.entries.get(self.announced) else { return Ok(None) };
            self.announced += 1;
            self.log.depth = 1;
            suspects = self.scheme.falsify(self.log, !entry.literal, &self.trail)?;
        }
    }

    /// Jumps back, and returns the learned line, which is then unit.
    fn learn(&mut self, conflict: usize) -> Result<usize, Halt> {
        self.conflicts += 1;
        self.log.depth = 0;
        let text = format!("conflict {}: clause {} is false", self.conflicts, conflict + 1);
        let step = self.log.remark_on(&[conflict], text)?;
        self.log.depth = 1;
        self.log.remark(format!("trail: {}", with_levels(&self.trail.entries)))?;
        let points = if self.level > 0 { self.implication_points(conflict) } else { Vec::new() };
        let first = points.first().copied();
        self.log.draw(self.implication_graph(Some((conflict, step)), &points), self.start);
        let Some(first) = first else {
            self.log.remark("no decision is involved, so the reasons resolve to the empty clause")?;
            return self.trail.resolve_back(self.log, conflict, 0);
        };
        let literals: Vec<Lit> = points.iter().map(|&position| self.trail.entries[position].literal).collect();
        let listed = marked_literals(&literals, ", ");
        self.log.remark(format!("unique implication points, from the conflict back: {listed}"))?;
        if self.settings.shows_cuts {
            self.list_cuts(conflict)?;
        }
        let learned = self.trail.resolve_back(self.log, conflict, first + 1)?;
        let clause = self.log.clause(learned).clone();
        let cut: Vec<&Entry> = clause.iter().filter_map(|&literal| self.trail.entry(literal)).collect();
        let target = cut.iter().map(|entry| entry.level).filter(|&level| level < self.level).max().unwrap_or(0);
        self.log.remark(format!("the cut after the first of them leaves {}", with_levels(cut)))?;
        let text = format!("learn clause {}, {}, and jump back to level {target}", learned + 1, clause.marked());
        self.start = self.log.remark_on(&[learned], text)? + 1;

        let kept = self.trail.entries.partition_point(|entry| entry.level <= target);
        self.scheme.undo(self.log, self.trail.entries[kept..self.announced].iter().map(|entry| !entry.literal))?;
        self.trail.truncate(kept);
        self.level = target;
        self.announced = kept;
        if learned != conflict {
            self.scheme.attach(self.log, learned, &self.trail)?;
        }
        Ok(learned)
    }

    /// Moves the cut back over one forced literal after another, until only decisions are left before it.
    fn list_cuts(&mut self, conflict: usize) -> Result<(), Halt> {
        let mut clause = self.log.clause(conflict).clone();
        for entry in self.trail.entries.iter().rev() {
            let Some(reason) = entry.reason.filter(|_| clause.contains(&!entry.literal)) else { continue };
            clause = self.log.clause(reason).resolve(&clause, entry.literal);
            let causes = Vec::from_iter(clause.iter().filter_map(|&literal| self.trail.entry(literal)));
            let kind = match causes.iter().filter(|cause| cause.level == self.level).count() {
                _ if causes.iter().all(|cause| cause.reason.is_none()) => ", of decisions only",
                1 => ", which is unit after a backjump",
                _ => "",
            };
            let text = format!("the cut before {} gives {}{kind}", with_level(entry), clause.marked());
            self.log.remark_on(&[reason], text)?;
        }
        Ok(())
    }

    /// The trail positions that lie on every path from the latest decision to the conflict, latest first.
    fn implication_points(&self, conflict: usize) -> Vec<usize> {
        let on_level = |line: usize| {
            let entries = self.log.clause(line).iter().filter_map(|&literal| self.trail.entry(literal));
            entries.filter(|entry| entry.level == self.level).map(|entry| entry.literal)
        };
        let mut frontier: BTreeSet<Lit> = on_level(conflict).collect();
        let mut points = Vec::new();
        for (position, entry) in self.trail.entries.iter().enumerate().rev() {
            if frontier.remove(&entry.literal) {
                points.extend(frontier.is_empty().then_some(position));
                frontier.extend(entry.reason.into_iter().flat_map(on_level).filter(|&cause| cause != entry.literal));
            }
        }
        points
    }

    /// The literals that lead to the conflict, which is a line and its step, or else all. The special edges cross the
    /// cut.
    fn implication_graph(&self, conflict: Option<(usize, usize)>, points: &[usize]) -> Figure {
        let subject = if conflict.is_some() { format!("conflict {}", self.conflicts) } else { "the model".to_owned() };
        let mut figure = Figure::of_proof(format!("Implication graph of {subject}"));
        figure.key =
            &[(Role::Given, "decision"), (Role::Derived, "forced"), (Role::Special, "unique implication point")];
        let mut involved: BTreeSet<u32> = match conflict {
            Some((line, _)) => self.log.clause(line).iter().map(|literal| literal.variable()).collect(),
            None => self.log.variables().collect(),
        };
        for entry in self.trail.entries.iter().rev() {
            if let Some(reason) = entry.reason.filter(|_| involved.contains(&entry.literal.variable())) {
                involved.extend(self.log.clause(reason).iter().map(|literal| literal.variable()));
            }
        }
        let is_past_cut = |position: usize| points.first().is_some_and(|&first| position > first);
        let shown =
            self.trail.entries.iter().enumerate().filter(|(_, entry)| involved.contains(&entry.literal.variable()));
        let mut nodes = BTreeMap::new();
        let last = conflict.map(|_| (usize::MAX, None));
        for (position, entry) in shown.map(|(position, entry)| (position, Some(entry))).chain(last) {
            let node = match entry {
                Some(entry) if points.contains(&position) => {
                    figure.add(format!("{} (UIP)", with_level(entry)), Role::Special, entry.step)
                }
                Some(entry) if entry.reason.is_some() => figure.add(with_level(entry), Role::Derived, entry.step),
                Some(entry) => figure.add(with_level(entry), Role::Given, entry.step),
                None => figure.add("conflict".to_owned(), Role::Failure, conflict.map_or(0, |(_, step)| step)),
            };
            if let Some(reason) = entry.map_or(conflict.map(|(line, _)| line), |entry| entry.reason) {
                for &(cause, at) in self.log.clause(reason).iter().filter_map(|literal| nodes.get(&literal.variable()))
                {
                    figure.join(cause, node, (reason + 1).to_string(), is_past_cut(position) && !is_past_cut(at));
                }
            }
            nodes.extend(entry.map(|entry| (entry.literal.variable(), (node, position))));
        }
        figure
    }
}
