//! Clause weighting below the best cost, as in NuMVC (Cai, Su, Luo and Sattar, JAIR 2013) and RWLS (Gao, Yao, Weise and
//! Li, EJOR 2015). Each step repairs a hard clause, and saves elsewhere what that has cost. The hard clauses that stay
//! false grow heavier, so that the walk leaves a place where it is stuck.

use super::greedy::merit;
use super::walk::{HARD, SOFT, Walk};

/// A saving is the best of this many false soft clauses.
const SAMPLE: usize = 64;

pub(super) fn run(walk: &mut Walk<'_>, ticks: u64) {
    walk.weigh_hard_clauses_equally();
    let (end, mut flipped_at, mut step) = (walk.ticks + ticks, vec![0; walk.gains.len()], 8);
    while walk.ticks < end && !walk.is_stopped() {
        step += 1;
        walk.ticks += 1;
        while walk.cost >= walk.best_cost
            && let Some(variable) = choose_saving(walk, &flipped_at, step - 1)
        {
            walk.flip(variable);
            flipped_at[variable] = step;
        }
        for place in 0..walk.false_clauses[HARD].len() {
            walk.add_hard_weight(walk.false_clauses[HARD][place] as usize, 1);
        }
        if let Some(variable) = choose_repair(walk, &flipped_at, step) {
            walk.flip(variable);
            flipped_at[variable] = step;
        }
    }
}

/// The flip that breaks the least hard weight for what it saves, among those not flipped since step `recent`.
fn choose_saving(walk: &mut Walk<'_>, flipped_at: &[u64], recent: u64) -> Option<usize> {
    let (count, mut best) = (walk.false_clauses[SOFT].len(), None);
    for draw in 0..count.min(SAMPLE) {
        let place = if count > SAMPLE { walk.random.usize(..count) } else { draw };
        for variable in walk.variables_of(walk.false_clauses[SOFT][place]) {
            let gains = walk.gains[variable];
            if gains[SOFT] > 0 && flipped_at[variable] < recent {
                keep_better(&mut best, gains[HARD] as f64 / gains[SOFT] as f64, variable, flipped_at);
            }
        }
    }
    walk.ticks += 3 * count.min(SAMPLE) as u64;
    best.map(|(_, variable)| variable)
}

/// The best flip in a random false hard clause. One that would only undo this step's saving comes last.
fn choose_repair(walk: &mut Walk<'_>, flipped_at: &[u64], step: u64) -> Option<usize> {
    let (clause, mut best) = (*walk.random.choice(&walk.false_clauses[HARD])?, None);
    for variable in walk.variables_of(clause) {
        let merit = if flipped_at[variable] < step { merit(walk.gains[variable]) } else { f64::MIN };
        keep_better(&mut best, merit, variable, flipped_at);
    }
    let length = walk.variables_of(clause).len();
    walk.ticks += length as u64;
    best.map(|(_, variable)| variable)
}

/// Of two equally good flips, the one that has waited longer wins.
#[inline]
fn keep_better(best: &mut Option<(f64, usize)>, merit: f64, variable: usize, flipped_at: &[u64]) {
    if best.is_none_or(|(most, other)| merit > most || merit == most && flipped_at[variable] < flipped_at[other]) {
        *best = Some((merit, variable));
    }
}
