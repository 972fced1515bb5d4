//! Search by widening: draw from a law so wide that failure is common, then narrow it to the true
//! one in stages. It only asks whether a draw fails, so flat outcomes do not stall it.

use super::population::Population;
use crate::error::Result;
use crate::numeric::exp;

/// Each rung of the ladder is this many times as wide as the last.
const RUNG: f64 = 1.5;
/// The last rung reaches probabilities of 1e-250.
const RUNGS: usize = 14;
/// A thorough look takes this many populations on every third rung.
const THOROUGH: usize = 12;
/// The ladder ends where this share fails. The wider the start, the more alike are the odds of all
/// ways of failing.
const COMMON: f64 = 0.2;
/// Each stage keeps this share of the effective population.
const KEPT: f64 = 0.5;

/// What it takes to start from a rung on which failure is not common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// One draw in 20 fails.
    Likely,
    /// Two draws fail.
    Seen,
    /// Any draw fails, among many more.
    Any,
}

/// Brings the population to the law of failure, and returns its estimate of the probability, or
/// less once that is below `floor`. `stages` are the rates of decay, which it chooses if there are none.
pub fn narrow(
    population: &mut Population,
    stages: &mut Vec<f64>,
    start: Start,
    floor: f64,
) -> Result<f64> {
    if stages.is_empty() {
        stages.extend(first_decay(population, start)?);
    }
    let Some(&first) = stages.first() else { return Ok(0.0) };
    population.decay = first;
    let mut log_probability = libm::log(population.fill()?);
    for stage in 1.. {
        if population.decay == 1.0 || log_probability <= libm::log(floor) {
            break;
        }
        if stage == stages.len() {
            stages.push(Totals::new(population).next_decay());
        }
        log_probability += shift(population, stages[stage]);
        population.sweep()?;
    }
    Ok(libm::exp(log_probability))
}

/// Resamples the population for another rate of decay. Returns the logarithm of the factor by which
/// that changes the probability of failure.
pub fn shift(population: &mut Population, decay: f64) -> f64 {
    let (weights, log_unit) = Totals::new(population).weights(decay);
    population.resample(&weights);
    population.decay = decay;
    log_unit + libm::log(weights.iter().sum::<f64>() / weights.len() as f64)
}

/// The first rung on which failure is common, or else the one on which it is commonest.
fn first_decay(population: &mut Population, start: Start) -> Result<Option<f64>> {
    let size = population.size;
    let (mut best, mut most) = (
        None,
        match start {
            Start::Likely => size / 20,
            Start::Seen => 1,
            Start::Any => 0,
        },
    );
    let passes = [(1, 1), (3, THOROUGH)].into_iter().take(1 + usize::from(start == Start::Any));
    for (stride, tries) in passes {
        for rung in (stride..=RUNGS).step_by(stride) {
            population.decay = libm::pow(RUNG, -(rung as f64));
            let hits =
                (0..tries).map(|_| Ok(population.try_fresh()?.len())).sum::<Result<usize>>()?;
            if hits > most {
                (best, most) = (Some(population.decay), hits);
            }
            if hits as f64 >= COMMON * size as f64 {
                break;
            }
        }
        if best.is_some() {
            break;
        }
    }
    Ok(best)
}

/// Each draw's total depth, which is all that its weight depends on.
struct Totals {
    excess: Vec<f64>,
    least: f64,
    variables: f64,
    decay: f64,
}

impl Totals {
    fn new(population: &Population) -> Self {
        let (mut excess, variables) = (vec![0.0; population.size], population.read() as f64);
        for variable in (0..population.axes.len()).filter(|&v| population.axes[v].is_widened()) {
            let depths = population.depths.row(variable);
            excess.iter_mut().zip(depths).for_each(|(total, depth)| *total += depth.abs());
        }
        let least = excess.iter().copied().fold(f64::INFINITY, f64::min);
        excess.iter_mut().for_each(|total| *total -= least);
        Self { excess, least, variables, decay: population.decay }
    }

    /// The density at the rate `decay` over the present one, as weights and the logarithm of their unit.
    fn weights(&self, decay: f64) -> (Vec<f64>, f64) {
        let rise = decay - self.decay;
        let weights = self.excess.iter().map(|excess| exp(-rise * excess)).collect();
        (weights, self.variables * libm::log(decay / self.decay) - rise * self.least)
    }

    fn next_decay(&self) -> f64 {
        let keeps_enough = |decay: f64| {
            let weights = self.weights(decay).0;
            let (sum, squares) = weights.iter().fold((0.0, 0.0), |(s, q), w| (s + w, q + w * w));
            sum * sum >= KEPT * weights.len() as f64 * squares
        };
        // A population of copies would seem to keep enough at any step.
        let longest = 1.0 + 2.0 / self.variables.max(1.0).sqrt();
        let (mut low, mut high) = (self.decay * 1.002, (self.decay * longest).min(1.0));
        if low >= high || keeps_enough(high) {
            return high;
        }
        for _ in 0..5 {
            let middle = 0.5 * (low + high);
            *(if keeps_enough(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }
}
