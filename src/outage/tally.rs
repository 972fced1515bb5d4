//! Counts of weighted outages that merge, and the intervals that follow from them.

use serde::{Deserialize, Serialize};

use super::importance::DEFENSIVE_SHARE;

/// The normal quantile of a two-sided 95% interval.
pub const Z_95: f64 = 1.959963984540054;
const TAIL: f64 = 0.025;
/// Weights are trusted from this effective number of outages on...
const MIN_EFFECTIVE: f64 = 50.0;
/// ...if none of them is more than this share of their sum.
const MAX_SHARE: f64 = 0.1;

/// What some draws showed.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub draws: u64,
    /// The draws in outage.
    pub hits: u64,
    /// The draws whose rate the solver could not certify.
    pub uncertified: u64,
    /// The sum of the hits' weights, of their squares, and the largest.
    sum: f64,
    squares: f64,
    largest: f64,
}

/// How a tally's weights relate to a probability.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The probability of the event that all draws are conditioned on.
    pub given: f64,
    /// The likelihood ratio of a weight of 1, or `None` for plain counts.
    pub unit: Option<f64>,
    /// Whether the draws serve every way of failing that is known.
    pub complete: bool,
}

/// A probability with its 95% interval.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The unbiased estimate.
    pub probability: f64,
    /// The interval's lower end.
    pub lower: f64,
    /// The interval's upper end.
    pub upper: f64,
    /// False if the weights are too uneven for the usual interval, or a rate was not certified.
    pub trusted: bool,
}

impl Estimate {
    /// The interval's half-width over the estimate; infinite if no outage was seen.
    pub fn rel_error(&self) -> f64 {
        0.5 * (self.upper - self.lower) / self.probability
    }
}

impl Tally {
    /// A tally of `draws` draws with no hit yet.
    pub fn of(draws: u64) -> Self {
        Self { draws, ..Self::default() }
    }

    /// Records that one of the draws was in outage.
    pub fn hit(&mut self, weight: f64) {
        self.merge(&Self {
            hits: 1,
            sum: weight,
            squares: weight * weight,
            largest: weight,
            ..Self::of(0)
        });
    }

    pub fn merge(&mut self, other: &Self) {
        self.draws += other.draws;
        self.hits += other.hits;
        self.uncertified += other.uncertified;
        self.sum += other.sum;
        self.squares += other.squares;
        self.largest = self.largest.max(other.largest);
    }

    /// Kish's effective number of hits.
    pub fn effective_hits(&self) -> f64 {
        if self.squares > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }

    /// The variance of one draw over the squared mean.
    pub fn relative_variance(&self) -> f64 {
        (self.draws as f64 / self.effective_hits() - 1.0).max(0.0)
    }

    pub fn estimate(&self, scale: Scale) -> Estimate {
        let draws = self.draws as f64;
        let mean = scale.unit.unwrap_or(1.0) * self.sum / draws;
        let even = scale.complete
            && self.effective_hits() >= MIN_EFFECTIVE
            && self.largest <= MAX_SHARE * self.sum;
        let (lower, upper) = match scale.unit {
            None => binomial_interval(self.hits, self.draws),
            Some(_) if even => {
                // The variance misses outcomes too rare to have been drawn, so allow for as many
                // more of the largest weight as a count of zero would.
                let unseen = TAIL.ln() * self.largest / self.sum;
                let spread =
                    (Z_95 * Z_95 * self.relative_variance() / draws + unseen * unseen).sqrt();
                (mean * libm::exp(-spread), mean * libm::exp(spread))
            }
            // These hold whatever the weights: Markov's inequality, and the defensive share.
            Some(_) => (TAIL * mean, binomial_interval(self.hits, self.draws).1 / DEFENSIVE_SHARE),
        };
        let [probability, lower, upper] = [mean, lower, upper].map(|p| scale.given * p.min(1.0));
        Estimate {
            probability,
            lower,
            // An upper limit too small for a double must not turn into a certain zero.
            upper: upper.max(f64::MIN_POSITIVE),
            trusted: self.uncertified == 0 && (even || scale.unit.is_none()),
        }
    }
}

/// Wilson's interval with continuity correction, and the exact one if all draws agree.
fn binomial_interval(hits: u64, draws: u64) -> (f64, f64) {
    let (count, draws) = (hits as f64, draws as f64);
    let unseen = -libm::expm1(TAIL.ln() / draws);
    let end = |side: f64| {
        let count = count + 0.5 * side;
        let spread = Z_95 * (count * (1.0 - count / draws) + 0.25 * Z_95 * Z_95).sqrt();
        (count + 0.5 * Z_95 * Z_95 + side * spread) / (draws + Z_95 * Z_95)
    };
    match count {
        0.0 => (0.0, unseen),
        _ if count == draws => (1.0 - unseen, 1.0),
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
                let (lower, upper) = binomial_interval(hits, draws);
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
        let scale = Scale { given: 1.0, unit: Some(1e-9), complete: true };
        let mut tally = Tally::of(10_000);
        (0..5000).for_each(|_| tally.hit(1.0));
        assert!(tally.estimate(scale).trusted && tally.estimate(scale).rel_error() < 0.03);
        tally.hit(700.0);
        assert!(tally.effective_hits() > MIN_EFFECTIVE);
        assert!(!tally.estimate(scale).trusted && tally.estimate(scale).rel_error() > 100.0);
    }
}
