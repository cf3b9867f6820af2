//! Symmetry breaking by units and binary clauses, which leave the search undisturbed. The units follow "Orbitopal
//! Fixing in SAT" (Anders, Codel and Heule, TACAS 2026), and the binary clauses are the Schreier-Sims cuts of Salvagnin
//! (CPAIOR 2018).
//!
//! - If the literals of a clause lie in one orbit, any one of them may be made true. The formula is then simplified and
//!   looked at again, since what is left often has further symmetries.
//! - Otherwise a literal l may be preferred to each k of its orbit, by (l ∨ ¬k). The symmetries that fix l are left.
//!
//! Proof: each lemma has a symmetry as its witness. A clause is narrowed down to its unit in steps, each of which keeps
//! literals whose images include all that it drops. Model: nothing, but for the clauses of pure literals.
//! It loses models, so it needs a single call without assumptions.

mod automorphism;
mod graph;
mod orbits;
mod partition;
mod permutation;
mod screen;

use crate::database::{self, Database, OrRefuted};
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::Options;
use crate::storage::ClauseRef;
use crate::technique::Technique;
use crate::trail::Trail;
use orbits::Orbits;
use permutation::Symmetry;
pub(crate) use screen::looks_symmetric;

const EDGES_PER_TICK: u64 = 2;
/// A preference is worth no more than this, and the worth of a few may be spent in advance.
const TICKS_PER_PREFERENCE: u64 = 500_000;
const ADVANCE: u64 = 10;
/// Checking a witness copies each clause that it moves several times.
const TICKS_PER_MOVED_LITERAL: u64 = 16;

struct Breaker<'a> {
    db: &'a mut Database,
    trail: &'a mut Trail,
    meter: &'a mut Meter,
    narrows: bool,
    has_very_long_clauses: bool,
    tick_limit: u64,
    preference_budget: u64,
    /// The first preference sets this, and each one puts it off. It also covers new looks after their units.
    preference_deadline: Option<u64>,
    may_skip_an_orbit: bool,
    /// Searches may still spend this many ticks in vain.
    patience: u64,
}

pub(crate) fn break_symmetry(db: &mut Database, trail: &mut Trail, meter: &mut Meter, options: &Options) -> OrRefuted {
    let mut orbits = Orbits::of(&db.clauses);
    let tuning = &options.tuning;
    let tick_limit = meter.ticks() + tuning.symmetry_max_ticks.min(tuning.symmetry_ticks_per_edge * orbits.size());
    let patience = tuning.symmetry_patience;
    let preference_budget = tuning.preference_ticks;
    let narrows = options.is_enabled(Technique::Colours);
    let has_very_long_clauses = db.clauses.live().any(|clause| db.clauses.is_very_long(clause));
    let mut breaker = Breaker {
        db,
        trail,
        meter,
        narrows,
        has_very_long_clauses,
        tick_limit,
        preference_budget,
        preference_deadline: None,
        may_skip_an_orbit: true,
        patience,
    };
    breaker.account_for(&mut orbits);
    if !orbits.are_worthwhile() {
        return Ok(());
    }
    database::list_occurrences(breaker.db, breaker.trail)?;
    while breaker.use_orbits(&mut orbits)? {
        breaker.simplify()?;
        orbits = Orbits::of(&breaker.db.clauses);
    }
    database::resume_watching(db, trail, meter)
}

impl Breaker<'_> {
    /// Returns whether there are new units, and time to look again. Units wait until then, so that the clauses stay as
    /// `orbits` knows them.
    fn use_orbits(&mut self, orbits: &mut Orbits) -> OrRefuted<bool> {
        self.account_for(orbits);
        let units_before = self.trail.literals().len();
        let ticks_before = self.meter.ticks();
        while !self.is_spent() {
            let has_units = self.trail.literals().len() > units_before;
            // Looking again must not cost much more than the work since the last look.
            if has_units && EDGES_PER_TICK * (self.meter.ticks() - ticks_before) > orbits.size() {
                return Ok(true);
            } else if self.narrows
                && let Some(clause) = orbits.uniform_clause()
            {
                self.narrow_to_unit(orbits, clause)?;
            } else if has_units {
                return Ok(true);
            } else if self.affords_preferences()
                && let Some(leader) = orbits.next_leader()
            {
                let start = self.meter.ticks();
                self.prefer(orbits, leader)?;
                self.preference_budget = self.preference_budget.saturating_sub(self.meter.ticks() - start);
            } else {
                break;
            }
            self.account_for(orbits);
        }
        Ok(false)
    }

    fn narrow_to_unit(&mut self, orbits: &mut Orbits, clause: ClauseRef) -> OrRefuted {
        let mut kept = self.db.clauses.literals(clause).to_vec();
        kept.sort_unstable();
        let unit = kept[0];
        let mut steps = Vec::new();
        while let [_, .., last] = kept[..] {
            let Some(symmetry) = self.find(orbits, unit, last) else {
                orbits.note_false_orbit(unit);
                return Ok(());
            };
            drop_images(&mut kept, &symmetry);
            self.meter.tick(kept.len() as u64);
            steps.push((kept.clone(), symmetry));
        }
        self.meter.credit(Technique::Symmetry, steps.len());
        let mut wider = (self.db.clauses.id(clause), None);
        for (lemma, symmetry) in steps {
            let id = self.db.log_witnessed_lemma(&lemma, symmetry.pairs(), Some(wider.0));
            if let (spent, Some(literals)) = std::mem::replace(&mut wider, (id, Some(lemma))) {
                self.db.forget_lemma(spent, &literals);
            }
        }
        self.meter.credit(Technique::Colours, 1);
        orbits.stabilise(unit, &[]);
        self.db.adopt_unit(self.trail, unit, wider.0)
    }

    /// If the leader's orbit holds its negation, the clause is a unit, and says all.
    fn prefer(&mut self, orbits: &mut Orbits, leader: Lit) -> OrRefuted {
        let mut peers = orbits.peers(leader);
        let mut orbit = Vec::new();
        peers.sort_by_key(|&peer| peer != !leader);
        let (start, count) = (self.meter.ticks(), peers.len() as u64);
        for peer in peers {
            let Some(symmetry) = self.find(orbits, leader, peer) else { continue };
            // The first orbit may be all the edges of a graph. The small ones after it sort a row, and matter more.
            let is_too_dear = (self.meter.ticks() - start) * count > self.preference_budget / 2;
            if std::mem::take(&mut self.may_skip_an_orbit) && is_too_dear && peer != !leader {
                break;
            }
            let lemma = &[leader, !peer][..if peer == !leader { 1 } else { 2 }];
            let id = self.db.log_witnessed_lemma(lemma, symmetry.pairs(), None);
            self.meter.credit(Technique::Symmetry, 1);
            self.preference_deadline = self.preference_deadline.map(|ticks| ticks + TICKS_PER_PREFERENCE);
            // Checking the lemma costs in proportion to the clauses that it moves, however it was found.
            let moved = symmetry.pairs().flat_map(|(moved, _)| moved.var().literals());
            self.meter.tick(moved.map(|literal| self.db.clauses.watches().of(literal).len() as u64).sum());
            let Some(binary) = self.db.adopt(self.trail, id, lemma)? else { break };
            self.db.clauses.add_occurrences(binary);
            orbit.push(peer);
        }
        orbits.stabilise(leader, &orbit);
        Ok(())
    }

    fn find(&mut self, orbits: &mut Orbits, from: Lit, to: Lit) -> Option<Symmetry> {
        if self.is_spent() {
            return None;
        }
        let symmetry = orbits.map(from, to);
        let ticks = self.account_for(orbits);
        self.patience =
            if symmetry.is_some() { self.patience + ticks / 2 } else { self.patience.saturating_sub(ticks) };
        if let Some(symmetry) = symmetry.as_ref().filter(|_| self.has_very_long_clauses) {
            self.account_for_very_long_clauses(symmetry);
        }
        symmetry
    }

    /// A swap of two literals is found at once, but its lemma costs as much as the clauses that hold them are long.
    fn account_for_very_long_clauses(&mut self, symmetry: &Symmetry) {
        let literals = symmetry.pairs().flat_map(|(moved, _)| moved.var().literals());
        let mut moved = Vec::from_iter(literals.flat_map(|literal| self.db.clauses.occurrences(literal)));
        moved.retain(|&clause| self.db.clauses.is_very_long(clause));
        moved.sort_unstable();
        moved.dedup();
        let length: usize = moved.iter().map(|&clause| self.db.clauses.len(clause)).sum();
        self.meter.tick(TICKS_PER_MOVED_LITERAL * length as u64);
    }

    /// Propagates the units, and removes the pure literals.
    fn simplify(&mut self) -> OrRefuted {
        let Breaker { db, trail, meter, .. } = self;
        database::propagate_occurrences(db, trail, meter, |_, _| {})?;
        let mut agenda: Vec<Var> = db.clauses.variables().collect();
        while let Some(var) = agenda.pop() {
            let is_absent = |literal: &Lit| db.clauses.occurrences(*literal).next().is_none();
            let Some(absent) = var.literals().into_iter().find(is_absent).filter(|&lit| trail.is_open(lit)) else {
                continue;
            };
            for clause in Vec::from_iter(db.clauses.occurrences(!absent)) {
                meter.tick(1);
                agenda.extend(db.clauses.literals(clause).iter().map(|literal| literal.var()));
                db.retire_to_stack(clause, !absent);
            }
            db.remove_variable(trail, var);
        }
        Ok(())
    }

    fn account_for(&mut self, orbits: &mut Orbits) -> u64 {
        let ticks = 1 + orbits.take_work() / EDGES_PER_TICK;
        self.meter.tick(ticks);
        ticks
    }

    fn affords_preferences(&mut self) -> bool {
        let now = self.meter.ticks();
        self.preference_budget > 0
            && now < *self.preference_deadline.get_or_insert(now + ADVANCE * TICKS_PER_PREFERENCE)
    }

    fn is_spent(&mut self) -> bool {
        self.patience == 0 || self.meter.is_out_of_time(self.tick_limit)
    }
}

/// Drops from the sorted `literals` each that is the image of an earlier one that stays.
fn drop_images(literals: &mut Vec<Lit>, symmetry: &Symmetry) {
    let mut is_dropped = vec![false; literals.len()];
    for (index, &literal) in literals.iter().enumerate() {
        if let Ok(image) = literals.binary_search(&symmetry.image(literal)) {
            is_dropped[image] |= image > index && !is_dropped[index];
        }
    }
    let mut verdicts = is_dropped.into_iter();
    literals.retain(|_| verdicts.next() == Some(false));
}
