//! A quick look for clauses that could start a crowd, so that other formulas pay next to nothing. Each literal of such a
//! clause conflicts with two literals outside it that also conflict with each other.

use crate::clauses::Clauses;
use crate::literal::Lit;
use crate::marks::Marks;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::storage::ClauseRef;

/// Where a literal lies in a large hole, one of its first few neighbours shows it.
const NEIGHBOURS_TRIED: usize = 24;
const MAX_SCAN: usize = 2000;

pub(super) fn find_seeds(clauses: &Clauses, meter: &mut Meter, tuning: &Tuning) -> Vec<ClauseRef> {
    let tick_limit = meter.ticks() + tuning.counting_ticks / 10 + clauses.irredundant_count();
    let (mut cursor, mut seeds) = (ClauseRef::FIRST, Vec::new());
    let mut scratch = (Marks::new(clauses.variable_count(), false), Vec::new());
    while let Some(clause) = clauses.next_live(&mut cursor).filter(|_| meter.ticks() < tick_limit) {
        let (length, has_two) = (clauses.len(clause), |&literal: &Lit| neighbours(clauses, literal).nth(1).is_some());
        if length > 2
            && !clauses.is_learned(clause)
            && clauses.literals(clause).iter().all(has_two)
            && (0..length).all(|index| lies_in_triangle(clauses, meter, clauses.literals(clause), index, &mut scratch))
        {
            seeds.push(clause);
        }
    }
    seeds
}

/// The binary clauses are first in each watch list.
fn neighbours(clauses: &Clauses, literal: Lit) -> impl Iterator<Item = Lit> {
    clauses
        .watches()
        .of(!literal)
        .iter()
        .take(MAX_SCAN)
        .take_while(|watch| watch.is_binary())
        .map(|watch| !watch.blocker)
}

fn lies_in_triangle(
    clauses: &Clauses,
    meter: &mut Meter,
    clause: &[Lit],
    index: usize,
    (marked, rivals): &mut (Marks, Vec<Lit>),
) -> bool {
    marked.set(clause, true);
    rivals.clear();
    rivals.extend(neighbours(clauses, clause[index]).filter(|&other| !marked[other]));
    marked.set(clause, false);
    marked.set(rivals, true);
    let mut scanned = rivals.len();
    let mut closes = |&rival: &Lit| neighbours(clauses, rival).inspect(|_| scanned += 1).any(|third| marked[third]);
    let found = rivals.iter().take(NEIGHBOURS_TRIED).any(&mut closes);
    marked.set(rivals, false);
    meter.tick(1 + scanned as u64 / 16);
    found
}
