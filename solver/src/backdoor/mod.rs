//! Backdoor search (Williams, Gomes and Selman, IJCAI 2003) tries all values of a few variables from which propagation
//! settles the rest, such as a multiplier's inputs. There learned clauses prune next to nothing, and a search without
//! them is several times faster for each conflict.
//!
//! Its cost can be estimated. It starts when the ordinary search has spent as much in vain, so it about doubles the
//! time if that search was close to its end.
//!
//! Proof: see [`tree`]. Model: it is handed to the ordinary search, as decisions.

mod estimate;
mod replica;
mod shares;
mod tree;

use std::cmp::Reverse;

use certsat_proof_format::ClauseId;
use fastrand::Rng;

use crate::database::{Database, OrRefuted};
use crate::literal::{ExternalLit, Lit, Var};
use crate::meter::Meter;
use crate::options::{Options, Tuning};
use crate::sharing::Invitation;
use crate::storage::Table;
use crate::technique::Technique;
use crate::trail::Trail;
use estimate::estimate;
use replica::Replica;
use shares::Shares;
use tree::{Outcome, Tree};

/// This is about what copying a clause costs.
const TICKS_PER_CLAUSE: u64 = 8;

#[derive(Clone, Default)]
pub(crate) struct Backdoor {
    /// These are the most frequent variables before any elimination, which blurs the difference between inputs and
    /// gates.
    hubs: Vec<ExternalLit>,
    ticks_at_call: u64,
    ticks_at_look: u64,
    /// There is one try in a call.
    has_started: bool,
    plan: Option<Box<Plan>>,
}

#[derive(Clone)]
struct Plan {
    tree: Tree,
    /// The first of these split the tree among the threads.
    order: Vec<ExternalLit>,
    shares: Option<Shares>,
    is_in_cube: bool,
    due_ticks: u64,
    ticks_left: u64,
}

impl Plan {
    fn new(db: &mut Database, replica: Replica, order: Vec<Var>, due_ticks: u64, ticks_left: u64) -> Box<Plan> {
        let names = order.iter().map(|var| db.numbering.external(var.positive())).collect();
        let tree = Tree::new(db, replica, order);
        Box::new(Plan { tree, order: names, shares: None, is_in_cube: false, due_ticks, ticks_left })
    }
}

impl Backdoor {
    pub fn note_hubs(&mut self, db: &Database, tuning: &Tuning) {
        let clauses = &db.clauses;
        if clauses.irredundant_count() <= tuning.backdoor_clauses {
            let literals = clauses.irredundant().flat_map(|clause| clauses.literals(clause));
            let counts = Table::counting(clauses.variable_count(), literals.map(|literal| literal.var()));
            let mut variables = Vec::from_iter(clauses.variables());
            variables.sort_by_key(|&var| Reverse(counts[var]));
            self.hubs = variables
                .iter()
                .take(tuning.backdoor_hubs as usize)
                .map(|var| db.numbering.external(var.positive()))
                .collect();
        }
    }

    pub fn start_call(&mut self, db: &mut Database, meter: &Meter) {
        self.drop_plan(db);
        self.ticks_at_call = meter.ticks();
        self.ticks_at_look = meter.ticks();
        self.has_started = false;
    }

    pub fn is_due(&self, meter: &Meter) -> bool {
        self.plan.as_ref().is_some_and(|plan| meter.ticks() >= plan.due_ticks)
    }

    /// Plans the search if one of a few orders will soon be affordable. No clause may hold a fixed literal.
    pub fn look(&mut self, db: &mut Database, random: &mut Rng, meter: &mut Meter, options: &Options) {
        let tuning = &options.tuning;
        // Its proof grows several times as fast as that of the ordinary search, and who asks for plain resolution, as
        // Lean does, checks that slowly.
        let weight = if options.resolution_only { tuning.backdoor_proof_weight } else { 1 };
        let count = db.clauses.irredundant_count();
        let spent = meter.ticks() - self.ticks_at_call;
        let budget = (meter.ticks() - self.ticks_at_look) * tuning.backdoor_effort / 1000;
        if self.has_started || count > tuning.backdoor_clauses || budget < TICKS_PER_CLAUSE * count {
            return;
        }
        let mut replica = copy_clauses(db);
        meter.tick(TICKS_PER_CLAUSE * count);
        let planned = self.plan.as_ref().map(|plan| plan.ticks_left / tuning.backdoor_overrun);
        let mut ticks = planned.unwrap_or(tuning.backdoor_foresight * tuning.backdoor_stake * spent / weight);
        let mut best = None;
        for order in self.orders(db, &replica) {
            if let Some(fewer) = estimate(&mut replica, &order, random, meter, [ticks, budget], tuning.backdoor_spread)
            {
                ticks = fewer;
                best = Some(order);
            }
        }
        self.ticks_at_look = meter.ticks();
        if let Some(order) = best {
            // An estimate often drops just before the ordinary search finishes, so that gets some notice.
            let due = (self.ticks_at_call + weight * ticks / tuning.backdoor_stake)
                .max(meter.ticks() + spent * tuning.backdoor_notice / 100);
            let due_ticks = self.plan.as_ref().map_or(due, |plan| plan.due_ticks.min(due));
            self.drop_plan(db);
            self.plan = Some(Plan::new(db, replica, order, due_ticks, tuning.backdoor_overrun * ticks));
        }
    }

    /// Encoders tend to number the inputs first, and inputs tend to occur often.
    fn orders(&self, db: &Database, replica: &Replica) -> [Vec<Var>; 3] {
        let mut by_name = Vec::from_iter(db.clauses.variables().filter(|&var| replica.occurrence_count(var) > 0));
        by_name.sort_unstable_by_key(|var| db.numbering.external(var.positive()).variable());
        let mut by_count = by_name.clone();
        by_count.sort_by_key(|&var| Reverse(replica.occurrence_count(var)));
        let hubs = Vec::from_iter(self.hubs.iter().filter_map(|&hub| db.numbering.internal(hub)).map(Lit::var));
        let mut hubs_first = by_count.clone();
        hubs_first.sort_by_cached_key(|var| hubs.iter().position(|hub| hub == var).unwrap_or(hubs.len()));
        [by_name, hubs_first, by_count]
    }

    /// Joins the leader's search at once. No clause may hold a fixed literal.
    pub fn accept(&mut self, db: &mut Database, invitation: &Invitation) {
        let replica = copy_clauses(db);
        let mut places = Table::new(db.clauses.variable_count(), usize::MAX);
        for (place, literal) in
            invitation.order.iter().enumerate().filter_map(|(at, &own)| Some((at, db.numbering.internal(own)?)))
        {
            places[literal.var()] = place;
        }
        let mut order = Vec::from_iter(db.clauses.variables().filter(|&var| replica.occurrence_count(var) > 0));
        order.sort_by_key(|&var| places[var]);
        self.drop_plan(db);
        let plan = self.plan.insert(Plan::new(db, replica, order, 0, invitation.ticks));
        plan.shares = Some(Shares::new(&invitation.order));
    }

    /// Takes note of another thread's clause, if it may close cubes.
    pub fn hear(&mut self, db: &mut Database, id: ClauseId, clause: &[ExternalLit]) {
        let shares = self.plan.as_mut().and_then(|plan| plan.shares.as_mut());
        if let Some(shares) = shares.filter(|shares| shares.is_about_cubes(clause)) {
            let mut hints = db.proof.hints();
            hints.push(id);
            shares.add_lemma(db.proof.add(clause, hints), clause.to_vec());
        }
    }

    /// Searches for a short while. The trail is at the root and propagated, and gets the model if one is found.
    pub fn advance(
        &mut self,
        db: &mut Database,
        trail: &mut Trail,
        random: &mut Rng,
        meter: &mut Meter,
        tuning: &Tuning,
    ) -> OrRefuted {
        let Some(plan) = &mut self.plan else { return Ok(()) };
        self.has_started = true;
        let shares = plan.shares.get_or_insert_with(|| match &mut db.sharing {
            Some(sharing) => {
                plan.order.retain(|&name| sharing.is_public(name));
                sharing.offers.invitation = Some(Invitation { order: plan.order.clone(), ticks: plan.ticks_left });
                Shares::new(&plan.order)
            }
            None => Shares::new(&[]),
        });
        if !std::mem::replace(&mut plan.is_in_cube, true) {
            let Some(cube) = shares.next_cube(random) else {
                meter.credit(Technique::Backdoor, 1);
                return Err(shares.refute(db));
            };
            plan.tree.start_cube(&cube);
        }
        let start = meter.ticks();
        let outcome = plan.tree.explore(db, meter, start + tuning.backdoor_turn);
        plan.ticks_left = plan.ticks_left.saturating_sub(meter.ticks() - start);
        meter.credit(Technique::Backdoor, usize::from(matches!(outcome, Err(_) | Ok(Outcome::Model(_)))));
        match outcome? {
            Outcome::Model(model) => {
                follow(&model, db, trail, meter);
                plan.ticks_left = 0;
            }
            Outcome::Refuted(id, clause) => {
                if let Some(sharing) = &mut db.sharing {
                    sharing.offer(id, 0, clause.iter().copied());
                }
                shares.add_lemma(id, clause);
                plan.is_in_cube = false;
            }
            Outcome::Paused => {}
        }
        if plan.ticks_left == 0 {
            self.drop_plan(db);
        }
        Ok(())
    }

    fn drop_plan(&mut self, db: &mut Database) {
        if let Some(plan) = self.plan.take() {
            plan.tree.abandon(db);
            if let Some(shares) = plan.shares {
                shares.abandon(db);
            }
        }
    }
}

fn copy_clauses(db: &Database) -> Replica {
    Replica::new(db.clauses.variable_count(), db.clauses.irredundant().map(|clause| db.clauses.literals(clause)))
}

/// Variables have come and gone since the copy was made, so the model is only a guide: a conflict undoes all of it.
fn follow(model: &[ExternalLit], db: &mut Database, trail: &mut Trail, meter: &mut Meter) {
    let known = Vec::from_iter(model.iter().filter_map(|&name| db.numbering.internal(name)));
    for literal in known.into_iter().chain(db.clauses.variables().map(Var::positive)) {
        if trail.is_open(literal) {
            trail.decide(literal);
            if db.propagate(trail, meter).is_some() {
                return trail.undo_probes(0);
            }
        }
    }
}
