//! Miters of adder networks, such as two multipliers, in which no inner signals are equal. They are refuted column by
//! column: after each pair of outputs, both sides have sent equally many carries onward. That makes the next outputs
//! equal, and the next carries equally many.
//!
//! Proof: counts are binary numbers on fresh variables, and the proof of two multipliers grows like their width to the
//! power of 2.5. Model: nothing, since the equalities are implied.

mod column;
mod counts;
mod lower;
mod products;
mod proof;
mod recognise;
mod rules;

use super::clauses::Facts;
use super::pairs::Pair;
use super::signals::Signals;
use crate::options::Tuning;
use column::Columns;
use proof::ColumnProver;
use recognise::Adders;

/// The next column is chosen among this many of the pairs that are left.
const LOOKAHEAD: usize = 4;

/// Equates as many of the pairs as it can, which must come with the smallest cones first.
///
/// An attempt may define adders that lead nowhere, so each starts afresh.
pub(super) fn equate_columns(signals: &mut Signals, pairs: &[Pair], tuning: &Tuning) -> Vec<(Pair, Facts)> {
    let mut best = attempt(Columns::new(Adders::new(signals), false), pairs.to_vec(), tuning);
    let settled = |proved: &[(Pair, Facts)]| proved.iter().filter(|(pair, _)| pairs.contains(pair)).count();
    for expands in [true, false] {
        if settled(&best) == pairs.len() {
            break;
        }
        let columns = if expands { pairs.to_vec() } else { lower::with_lower_columns(signals, pairs) };
        if expands || columns.len() > pairs.len() {
            let proved = attempt(Columns::new(Adders::new(signals), expands), columns, tuning);
            best = std::cmp::max_by_key(proved, best, |proved| settled(proved));
        }
    }
    best
}

fn attempt(mut columns: Columns, mut open: Vec<Pair>, tuning: &Tuning) -> Vec<(Pair, Facts)> {
    let (mut column_prover, mut proved) = (ColumnProver::new(), Vec::new());
    while !open.is_empty() && !columns.adders.signals.prover.meter.should_stop() {
        // A column that follows many others has earned a longer search.
        let budget = tuning.column_ticks * (1 + proved.len() as u64);
        columns.adders.signals.tick_limit = columns.adders.signals.prover.meter.ticks() + budget;
        columns.set_carries(column_prover.carries());
        let mut fits = Vec::new();
        for (index, &pair) in open.iter().take(LOOKAHEAD).enumerate() {
            let (misfit, pair) = columns.misfit(pair);
            fits.push((misfit, index, pair));
            if misfit == 0 {
                break;
            }
        }
        let (first, best) = (fits[0], fits.into_iter().min().expect("a pair is open"));
        let choices = [best, first];
        let balanced = choices[..1 + usize::from(best != first)]
            .iter()
            .find_map(|&(_, index, pair)| Some((index, columns.balance(pair)?)));
        match balanced {
            Some((index, trees)) => {
                let equality = column_prover.prove(columns.adders.signals.prover, &trees, &columns.rules);
                proved.push((open.remove(index), equality));
            }
            None if column_prover.carries().iter().any(|carries| !carries.is_empty()) => column_prover.drop_carries(),
            None => break,
        }
    }
    columns.adders.signals.prover.forget(&column_prover.written, |_| false);
    proved
}
