//! Taking in a clause in the middle of a search, when any of its literals may have a value.
//!
//! Proof: a clause with literals that are false at the root is replaced by a copy, which cites their units and itself.

use std::cmp::Reverse;

use certsat_proof_format::ClauseId;

use crate::database::{Database, OrRefuted};
use crate::decide::Decider;
use crate::literal::Lit;
use crate::meter::Meter;
use crate::storage::{ClauseRef, Kind};
use crate::trail::Trail;

/// These are the parts of the search that a propagator's clause may change.
pub(crate) struct Parts<'a> {
    pub db: &'a mut Database,
    pub trail: &'a mut Trail,
    pub decider: &'a mut Decider,
    pub meter: &'a mut Meter,
}

/// This is what a new clause does to the trail.
pub(super) enum Placed {
    Idle,
    /// It has made a literal true, on the level at which it would have done so.
    Implying,
    /// Its two latest literals are false on the same level.
    False(ClauseRef),
}

/// Drops repeated literals, and returns false for a tautology.
pub(super) fn normalise(literals: &mut Vec<Lit>) -> bool {
    literals.sort_unstable();
    literals.dedup();
    literals.windows(2).all(|pair| pair[0] != !pair[1])
}

/// Stores the clause that the proof has as `id`, with the literals that are not false first, and the others
/// from the latest on. It returns none if that is true at the root, or is a unit and so is true there now.
pub(super) fn store(
    Parts { db, trail, decider, .. }: &mut Parts<'_>,
    mut id: ClauseId,
    literals: &mut Vec<Lit>,
    kind: Kind,
) -> OrRefuted<Option<ClauseRef>> {
    if literals.iter().any(|&literal| trail.is_fixed(literal) && trail.is_true(literal)) {
        return Ok(None);
    } else if literals.is_empty() || literals.iter().any(|&literal| trail.is_fixed(literal)) {
        let (mut hints, given) = (db.proof.hints(), literals.clone());
        for fixed in literals.extract_if(.., |literal| trail.is_fixed(*literal)) {
            db.proof.finder.cite_unit(&mut hints, fixed.var());
        }
        hints.push(id);
        let original = std::mem::replace(&mut id, db.log_lemma(literals, hints));
        if given.len() > 1 && !literals.is_empty() {
            db.forget_lemma(original, &given);
        }
    }
    if literals.len() < 2 {
        decider.backtrack(trail, 0);
        return db.adopt(trail, id, literals);
    }
    let lateness = |&literal: &Lit| if trail.is_false(literal) { trail.position_of(literal.var()) } else { u32::MAX };
    for slot in 0..2 {
        let latest = (slot..literals.len()).min_by_key(|&index| Reverse(lateness(&literals[index])));
        literals.swap(slot, latest.unwrap_or(slot));
    }
    Ok(Some(db.adopt_unwatched(id, literals, kind)))
}

pub(super) fn place(Parts { db, trail, decider, .. }: &mut Parts<'_>, clause: ClauseRef) -> Placed {
    let [first, second] = db.clauses.pair(clause);
    if !trail.is_false(second) || trail.is_true(first) {
        return Placed::Idle;
    }
    let level = trail.level_of(second.var());
    if trail.is_false(first) && trail.level_of(first.var()) == level {
        return Placed::False(clause);
    }
    decider.backtrack(trail, level);
    db.assign_first_literal(trail, clause);
    Placed::Implying
}
