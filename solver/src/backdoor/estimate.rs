//! Knuth's estimate of the work in a search tree: along a random path, each node stands for all those of its depth.

use fastrand::Rng;

use super::replica::{NO_REASON, Replica};
use crate::literal::Var;
use crate::meter::Meter;

/// A lopsided tree hides most of its work from the dives. So an estimate stands only once its largest dive is no more
/// than one part in so many of the total.
const SPREAD: u64 = 10;
const TICKS_PER_NODE: u64 = 5;

/// The ticks for deciding the variables in `order`; none if they exceed `limit`, or are in doubt when `budget` is spent.
pub(super) fn estimate(
    replica: &mut Replica,
    order: &[Var],
    random: &mut Rng,
    meter: &mut Meter,
    [limit, budget]: [u64; 2],
) -> Option<u64> {
    let (tick_limit, mut dives, mut total, mut largest) = (meter.ticks() + budget, 0, 0, 1);
    while dives < 2 * SPREAD || total < SPREAD * largest {
        dives += 1;
        let ticks = dive(replica, order, random, meter, limit.saturating_mul(dives + SPREAD / 2) - total);
        replica.undo_to(0);
        let ticks = ticks.filter(|_| !meter.is_out_of_time(tick_limit))?;
        (total, largest) = (total + ticks, largest.max(ticks));
    }
    Some(total / dives).filter(|&ticks| ticks <= limit)
}

fn dive(replica: &mut Replica, order: &[Var], random: &mut Rng, meter: &mut Meter, limit: u64) -> Option<u64> {
    let (mut nodes, mut total) = (1u64, TICKS_PER_NODE.min(limit));
    meter.tick(TICKS_PER_NODE);
    for &var in order {
        let (literal, length) = (var.with_sign(random.bool()), replica.trail().len());
        if !replica.is_open(literal) {
            continue;
        }
        let other_lives = replica.assign(!literal, NO_REASON).is_none();
        replica.undo_to(length);
        let lives = replica.assign(literal, NO_REASON).is_none();
        let ticks = TICKS_PER_NODE + replica.take_ticks();
        meter.tick(ticks);
        total = total.checked_add(nodes.checked_mul(ticks)?).filter(|&total| total <= limit)?;
        match (lives, other_lives) {
            (true, true) => nodes *= 2,
            (true, false) => {}
            (false, true) => {
                replica.undo_to(length);
                replica.assign(!literal, NO_REASON);
                meter.tick(replica.take_ticks());
            }
            (false, false) => break,
        }
    }
    Some(total)
}
