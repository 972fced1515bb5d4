//! Counts of weighted failures that merge, and the intervals that follow from them.

use serde::{Deserialize, Serialize};

use super::{Audit, DEFENSIVE_SHARE};
use crate::numeric::normal::{Z_95, student};
use crate::rare::settings::intervals::*;
use crate::streams::BLOCK_DRAWS;

const TAIL: f64 = 0.025;

/// What some draws showed.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// The number of draws.
    pub draws: u64,
    /// The draws that fail.
    pub hits: u64,
    /// The draws whose outcome is not certified.
    pub uncertified: u64,
    /// The sum of the hits' weights, of their squares, and the largest.
    sum: f64,
    squares: f64,
    largest: f64,
}

/// What a tally's weights are.
#[derive(Clone, Copy)]
pub enum Weights<'a> {
    /// All 1, or chances of failure. Correlated draws are worth `inflation` times fewer independent ones.
    Counts {
        /// At least 1.
        inflation: f64,
    },
    /// Likelihood ratios of independent draws.
    Ratios {
        /// The likelihood ratio of a weight of 1.
        unit: f64,
        /// What is known of the weights beside those drawn.
        audit: Option<&'a Audit>,
    },
    /// The sums of independent blocks.
    Blocks {
        /// The likelihood ratio of a weight of 1.
        unit: f64,
        /// Whether they get the wider interval of single draws, as in a checkpoint of version 2.
        is_wary: bool,
    },
}

/// How a tally relates to a probability.
#[derive(Clone, Copy)]
pub struct Scale<'a> {
    /// The probability of the event that all draws are conditioned on.
    pub given: f64,
    /// What the weights are.
    pub weights: Weights<'a>,
}

/// A probability with its 95% interval.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Estimate {
    /// The unbiased estimate.
    pub probability: f64,
    /// The interval's lower end.
    pub lower: f64,
    /// The interval's upper end.
    pub upper: f64,
    /// False if the weights are too uneven for the usual interval, or an outcome was not certified.
    pub trusted: bool,
}

impl Estimate {
    /// The interval's half-width over the estimate; infinite if no failure was seen.
    pub fn rel_error(&self) -> f64 {
        0.5 * (self.upper - self.lower) / self.probability
    }
}

impl Tally {
    /// A tally of `draws` draws with no hit yet.
    pub fn of(draws: u64) -> Self {
        Self { draws, ..Self::default() }
    }

    /// Records that one of the draws failed.
    pub fn hit(&mut self, weight: f64) {
        self.grow(0.0, weight);
    }

    /// Records a failure that counts as one with others, whose weights sum to `before`.
    pub fn grow(&mut self, before: f64, weight: f64) {
        self.hits += 1;
        self.sum += weight;
        self.squares += weight * (weight + 2.0 * before);
        self.largest = self.largest.max(before + weight);
    }

    /// Adds other draws.
    pub fn merge(&mut self, other: &Self) {
        self.draws += other.draws;
        self.hits += other.hits;
        self.uncertified += other.uncertified;
        self.sum += other.sum;
        self.squares += other.squares;
        self.largest = self.largest.max(other.largest);
    }

    /// The mean weight, with zero for each draw that did not fail.
    pub fn mean(&self) -> f64 {
        self.sum / self.draws as f64
    }

    /// Kish's effective number of hits.
    pub fn effective_hits(&self) -> f64 {
        if self.squares > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }

    /// The weight of which the effective hits would give the same sum.
    pub fn typical_weight(&self) -> f64 {
        if self.squares > 0.0 { self.squares / self.sum } else { 1.0 }
    }

    /// The largest weight's share of their sum.
    pub fn largest_share(&self) -> f64 {
        self.largest / self.sum
    }

    /// The variance of one draw over the squared mean, as independent draws show it.
    pub fn relative_variance(&self) -> f64 {
        (self.draws as f64 / self.effective_hits() - 1.0).max(0.0)
    }

    /// The relative variance for each draw, by all that is known.
    pub fn variance(&self, weights: Weights) -> f64 {
        let seen = self.relative_variance();
        match weights {
            Weights::Counts { inflation } => inflation * seen,
            Weights::Ratios { unit, audit: Some(audit) } => {
                seen.max(audit.variance(self.draws as f64, unit * self.mean()))
            }
            Weights::Ratios { audit: None, .. } => seen,
            Weights::Blocks { .. } => (seen + 1.0 - BLOCK_DRAWS as f64).max(0.0),
        }
    }

    /// The probability, with its interval.
    pub fn estimate(&self, Scale { given, weights }: Scale) -> Estimate {
        let (hits, draws) = (self.hits as f64, self.draws as f64);
        let (mean, ends, even) = match weights {
            Weights::Counts { inflation } => {
                // Chances vary less than failures do. The variance allows for a certain one unseen.
                let (mean, squares) = (self.mean(), (self.squares + 1.0) / draws);
                let inflation =
                    inflation * ((squares - mean * mean) / (mean * (1.0 - mean))).min(1.0);
                (mean, binomial_interval(self.sum / inflation, draws / inflation), true)
            }
            Weights::Ratios { unit, .. } | Weights::Blocks { unit, .. } => {
                let (mean, variance) = (unit * self.sum / draws, self.variance(weights));
                // The variance misses outcomes too rare to have been drawn, so allow for as many
                // more of the largest weight as a count of zero would. A block would replace a usual one.
                let (least, usual, quantile) = match weights {
                    Weights::Blocks { is_wary: false, .. } => {
                        (MIN_BLOCKS, self.sum / hits, student(hits - 2.0))
                    }
                    _ => (MIN_EFFECTIVE, 0.0, Z_95),
                };
                let even = self.effective_hits() >= least
                    && draws >= least * variance
                    && self.largest - usual <= MAX_SHARE * self.sum;
                let unseen = TAIL.ln() * (self.largest - usual) / self.sum;
                let spread = (quantile * quantile * variance / draws + unseen * unseen).sqrt();
                let ends = match weights {
                    _ if even => (mean * libm::exp(-spread), mean * libm::exp(spread)),
                    // These hold whatever the weights: Markov's inequality, and the defensive share.
                    Weights::Blocks { .. } => (TAIL * mean, 1.0),
                    _ => (TAIL * mean, binomial_interval(hits, draws).1 / DEFENSIVE_SHARE),
                };
                (mean, ends, even)
            }
        };
        let [probability, lower, upper] = [mean, ends.0, ends.1].map(|p| given * p.min(1.0));
        Estimate {
            probability,
            lower,
            // An upper limit too small for a double must not turn into a certain zero.
            upper: upper.max(f64::MIN_POSITIVE),
            trusted: self.uncertified == 0 && even,
        }
    }
}

/// Wilson's interval with continuity correction, and the exact one if all draws agree.
fn binomial_interval(hits: f64, draws: f64) -> (f64, f64) {
    let unseen = -libm::expm1(TAIL.ln() / draws);
    let end = |side: f64| {
        let count = (hits + 0.5 * side).clamp(0.0, draws);
        let spread = Z_95 * (count * (1.0 - count / draws) + 0.25 * Z_95 * Z_95).sqrt();
        ((count + 0.5 * Z_95 * Z_95 + side * spread) / (draws + Z_95 * Z_95)).max(0.0)
    };
    match hits {
        0.0 => (0.0, unseen),
        _ if hits == draws => (1.0 - unseen, 1.0),
        _ => (end(-1.0), end(1.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_binomial_interval_covers_at_every_probability() {
        let draws = 200;
        for probability in (1..400).map(|step| (f64::from(step) / 400.0).powi(2)) {
            let (mut mass, mut covered) = (draws as f64 * (-probability).ln_1p(), 0.0);
            for hits in 0..=draws {
                let (lower, upper) = binomial_interval(hits as f64, draws as f64);
                covered += if (lower..=upper).contains(&probability) { mass.exp() } else { 0.0 };
                mass += ((draws - hits) as f64 / (hits + 1) as f64 * probability
                    / (1.0 - probability))
                    .ln();
            }
            assert!(covered > 0.945, "{covered} at {probability}");
        }
    }

    #[test]
    fn one_dominant_weight_widens_the_interval() {
        let scale = Scale { given: 1.0, weights: Weights::Ratios { unit: 1e-9, audit: None } };
        let mut tally = Tally::of(10_000);
        (0..5000).for_each(|_| tally.hit(1.0));
        assert!(tally.estimate(scale).trusted && tally.estimate(scale).rel_error() < 0.03);
        tally.hit(700.0);
        assert!(tally.effective_hits() > MIN_EFFECTIVE);
        assert!(!tally.estimate(scale).trusted && tally.estimate(scale).rel_error() > 100.0);
    }
}
