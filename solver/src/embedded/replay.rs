//! Carrying the embedded solver's refutations over into the real proof.
//!
//! Proof: only the lemmas that a refutation rests on are logged. They are deleted when the embedded solver is done
//! with its clauses, which must not change in the main solver until then.

use super::{Embedded, Lemma};
use crate::database::{Database, OrRefuted};
use crate::literal::Lit;
use crate::proof::Hints;
use crate::storage::ClauseRef;
use crate::trail::Trail;

/// Returns `lemma` and what it rests on, oldest first, as far as they are not replayed yet.
fn ancestors(embedded: &Embedded, lemma: Lemma) -> Vec<Lemma> {
    let mut pending = std::collections::BinaryHeap::from([lemma]);
    let mut found = Vec::new();
    while let Some(next) = pending.pop() {
        if found.last() != Some(&next) && embedded.clauses[next.0 as usize].logged_as.is_none() {
            found.push(next);
            pending.extend(embedded.antecedents_of(next));
        }
    }
    found.reverse();
    found
}

fn outer_literals(embedded: &Embedded, lemma: Lemma) -> Vec<Lit> {
    embedded.outer_literals(lemma).collect()
}

fn is_copy(embedded: &Embedded, lemma: Lemma) -> bool {
    embedded.clauses[lemma.0 as usize].origin != ClauseRef::NONE
}

/// Derives the clause of `lemma` in the main solver, and leaves its watches to the caller.
pub(crate) fn adopt_lemma(
    embedded: &mut Embedded,
    db: &mut Database,
    trail: &mut Trail,
    lemma: Lemma,
) -> OrRefuted<Option<ClauseRef>> {
    let hints = replay(embedded, db, lemma);
    db.derive_or_fix(trail, &outer_literals(embedded, lemma), hints)
}

/// Logs the lemmas behind `lemma`, and returns the hints for it or for any clause that contains it.
pub(crate) fn replay(embedded: &mut Embedded, db: &mut Database, lemma: Lemma) -> Hints {
    if !db.proof.is_on() {
        return db.proof.hints();
    }
    if is_copy(embedded, lemma) || embedded.clauses[lemma.0 as usize].logged_as.is_some() {
        return hints_from(embedded, db, &[lemma]);
    }
    for helper in ancestors(embedded, lemma) {
        if helper != lemma && !is_copy(embedded, helper) {
            let hints = hints_from(embedded, db, embedded.antecedents_of(helper));
            let id = db.log_lemma(&outer_literals(embedded, helper), hints);
            embedded.clauses[helper.0 as usize].logged_as = Some(id);
            embedded.replayed.push(helper);
        }
    }
    hints_from(embedded, db, embedded.antecedents_of(lemma))
}

fn hints_from(embedded: &Embedded, db: &mut Database, chain: &[Lemma]) -> Hints {
    let mut hints = db.proof.hints();
    for clause in chain.iter().map(|lemma| &embedded.clauses[lemma.0 as usize]) {
        if let Some(id) = clause.logged_as {
            hints.push(id);
            continue;
        }
        for &literal in db.clauses.literals(clause.origin) {
            if embedded.find(literal).is_none() {
                db.proof.finder.cite_unit(&mut hints, literal.var());
            }
        }
        hints.push(db.clauses.id(clause.origin));
    }
    hints
}

/// Deletes the helper lemmas from the proof. Units stay, because DRAT checkers disagree on what deleting one means.
pub(crate) fn forget_replayed_lemmas(embedded: &Embedded, db: &mut Database) {
    for &lemma in embedded.replayed.iter().filter(|&&lemma| embedded.literals_of(lemma).len() > 1) {
        if let Some(id) = embedded.clauses[lemma.0 as usize].logged_as {
            db.forget_lemma(id, &outer_literals(embedded, lemma));
        }
    }
}
