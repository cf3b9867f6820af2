//! How the threads of a portfolio differ (Hamadi, Jabbour and Sais, JSAT 2009). The first two take one mode of the
//! search each, and go on from where the common search left off. The others add further orders, phases and paces.

use super::search::Search;
use crate::marks::scramble;
use crate::options::Preset;
use crate::technique::Technique;

/// Adjusts the options and the heuristics for thread `index`.
pub(super) fn diversify(search: &mut Search, index: usize) {
    let Search { options, meter, random, decider, learner, modes, restarts, .. } = search;
    let tuning = &mut options.tuning;
    let is_stable = match options.preset {
        Preset::Balanced => index % 2 == 1,
        Preset::Satisfiable => !index.is_multiple_of(4),
        Preset::Unsatisfiable => false,
    };
    tuning.stable_percent = if is_stable { tuning.stable_thread_percent } else { tuning.focused_thread_percent };
    match index / 2 % 4 {
        0 => {}
        1 => {
            tuning.score_decay *= 2;
            tuning.restart_margin *= 2;
            tuning.focused_heap_rate = 0;
        }
        2 => {
            tuning.stable_percent = 100;
            tuning.walk_effort *= 4;
        }
        _ => {
            tuning.score_decay /= 2;
            tuning.reason_bump_rate = 0;
        }
    }
    if !(index as u64 + 2).is_multiple_of(tuning.factoring_threads) {
        options.disable(Technique::Factor);
    }
    // Sweeping finds the same in every thread, and all that it finds is shared. The leader has elimination to do.
    if index != 1 {
        options.disable(Technique::Sweep);
    }
    meter.enable_as(options);
    random.seed(options.seed ^ scramble(index as u64));
    match index {
        0 => {}
        1 if is_stable => {}
        2 | 3 => decider.scatter(random, false),
        _ => decider.scatter(random, true),
    }
    if is_stable != decider.is_stable() {
        modes.switch(decider, learner.averages(false), meter, &options.tuning);
        restarts.start_mode(is_stable, meter, options);
    }
}
