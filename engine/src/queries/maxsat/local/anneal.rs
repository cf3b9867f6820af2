//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), in which a false hard clause costs what its repair would.

use super::walk::{HARD, SOFT, Walk};

/// The temperatures are those at which these shares of the flips that lose weight would be taken at the start.
const HOT_SHARE: f64 = 0.05;
const COLD_SHARE: f64 = 0.0004;
const SAMPLE: usize = 2000;
const NOISE_STEPS: usize = 1 << 12;

pub(super) fn run(walk: &mut Walk<'_>, ticks: u64) {
    walk.weigh_hard_clauses_by_repair();
    let stride = walk.gains.len().div_ceil(SAMPLE).max(1);
    let losses = walk.gains.iter().step_by(stride).map(|gains| -(gains[HARD] + gains[SOFT]) as f64);
    let losses = Vec::from_iter(losses.filter(|&loss| loss > 0.0));
    let (hot, cold) = (temperature_for(HOT_SHARE, &losses), temperature_for(COLD_SHARE, &losses));
    // A flip is taken if it loses less than the temperature times a number of exponential distribution.
    let noise: [f32; NOISE_STEPS] = std::array::from_fn(|step| -((step as f32 + 0.5) / NOISE_STEPS as f32).ln());
    let end = walk.ticks + ticks;
    while walk.ticks < end && !walk.is_stopped() {
        let temperature = (cold + (hot - cold) * (end - walk.ticks) as f64 / ticks as f64) as f32;
        for variable in 0..walk.gains.len() {
            let loss = -(walk.gains[variable][HARD] + walk.gains[variable][SOFT]);
            // Taking every free flip, in a fixed order, would go round in circles.
            let bits = walk.random.usize(..);
            if loss as f32 <= temperature * noise[bits % NOISE_STEPS]
                && (loss != 0 || !(bits / NOISE_STEPS).is_multiple_of(8))
            {
                walk.flip(variable);
            }
        }
        walk.ticks += walk.gains.len() as u64 + 1;
    }
}

/// It is found by bisection, on a logarithmic scale.
fn temperature_for(share: f64, losses: &[f64]) -> f64 {
    let (mut low, mut high) = (1e-2_f64, 1e15_f64);
    for _ in 0..12 {
        let middle = (low * high).sqrt();
        let taken: f64 = losses.iter().map(|loss| (-loss / middle).exp()).sum();
        if taken < share * losses.len() as f64 { low = middle } else { high = middle }
    }
    low
}
