//! Search by levels, or subset simulation: keep the draws with the lowest outcomes, refill below
//! that level, and repeat down to the threshold.
//!
//! It is there for thin sets, which a way of failing in a tail could crowd out of the population.
//! Widening finds those ways anyway, so this search runs under a law with slightly thinner tails.

use super::population::Population;
use super::widening::shift;
use crate::error::Result;

/// The share of the population that each level keeps.
const KEPT: f64 = 0.2;
/// The rate of decay, with few variables.
const DECAY: f64 = 1.15;
/// These reach 1e-70.
const MAX_LEVELS: usize = 100;
/// The sweeps in which to look for a way down from a flat outcome.
const PATIENCE: usize = 2;

/// Brings the population to the law of failure, and returns its estimate of the probability, or
/// zero once that is below `floor`. `stages` are the levels, which it chooses if there are none.
pub fn descend(population: &mut Population, stages: &mut Vec<f64>, floor: f64) -> Result<f64> {
    let threshold = population.level;
    population.level = f64::INFINITY;
    population.decay = DECAY.min(1.0 + 0.6 / (population.read() as f64).sqrt());
    let mut probability = population.fill()?;
    for stage in 0..MAX_LEVELS {
        if probability <= floor {
            break;
        }
        if stage == stages.len() {
            stages.push(next_level(population)?.max(threshold));
        }
        probability *= population.keep_below(stages[stage]);
        if probability == 0.0 || has_levelled_off(&stages[..=stage], threshold, probability / floor)
        {
            break;
        }
        population.sweep()?;
        if population.level == threshold {
            return Ok(probability * libm::exp(shift(population, 1.0)));
        }
    }
    Ok(0.0)
}

/// Whether the levels fall far too slowly to reach the threshold before the probability has fallen by
/// the factor `room`. A rate that saturates would else take the search all the way to its floor.
fn has_levelled_off(levels: &[f64], threshold: f64, room: f64) -> bool {
    let [.., earlier, _, _, _, last] = levels else { return false };
    let remaining = libm::log(room) / -libm::log(KEPT);
    (earlier - last) * (remaining + 1.0) < last - threshold
}

/// A level with some outcomes below it, unless all are the same.
fn next_level(population: &mut Population) -> Result<f64> {
    for _ in 0..PATIENCE {
        if population.outcomes.iter().all(|&outcome| outcome == population.outcomes[0]) {
            population.sweep()?;
        }
    }
    let mut sorted = population.outcomes.clone();
    sorted.sort_by(f64::total_cmp);
    let candidates = &sorted[(KEPT * sorted.len() as f64) as usize..];
    Ok(candidates.iter().copied().find(|&outcome| outcome > sorted[0]).unwrap_or(sorted[0]))
}
