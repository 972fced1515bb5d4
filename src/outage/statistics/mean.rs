//! The mean rate, with Student's interval. Where the variance rests on a few draws or none, the
//! interval also allows for draws that were not seen.

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::rare_values::MAX_LEAP;
use crate::numeric::normal::student;
use crate::outage::event::Outage;
use crate::outage::summary::{Drawn, Summary};
use crate::outage::{Rule, Source};
use crate::rare::Hit;

/// A kind of draw that was never seen may still turn up this many times as often as once.
const UNSEEN: f64 = 3.7;
/// Student's interval is in doubt where one draw carries more than this share of the variance. So
/// much of the sum is remarkable among more than a few draws.
const MAX_SHARE: f64 = 0.1;
const FEW_DRAWS: f64 = 200.0;
/// A lower rate counts as this one, which keeps the sum of the negative ones finite.
const LOWEST_RATE: f64 = -1e3;

/// Of rates, with negative ones counted as 0.
#[derive(Clone, Serialize, Deserialize)]
pub struct Moments {
    count: f64,
    mean: f64,
    /// The sum of the squared deviations.
    squares: f64,
    least: f64,
    most: f64,
    /// The sum of what the negative rates were raised by.
    clipped: f64,
    /// A function may drop to nothing on draws that were not seen.
    may_drop: bool,
    /// A built-in protocol carries something on every draw of a network that is connected at all.
    zero_is_exact: bool,
}

impl Moments {
    pub fn of(hits: &[Hit], event: &Outage) -> Self {
        let (rates, count) = (hits.iter().map(|hit| hit.outcome.max(0.0)), hits.len() as f64);
        let mean = rates.clone().sum::<f64>() / count;
        let may_drop = matches!(event.rule, Rule::Function { .. });
        Self {
            count,
            mean,
            squares: rates.clone().map(|rate| (rate - mean) * (rate - mean)).sum(),
            least: rates.clone().fold(f64::MAX, f64::min),
            most: rates.fold(0.0, f64::max),
            clipped: hits.iter().map(|hit| -hit.outcome.clamp(LOWEST_RATE, 0.0)).sum(),
            may_drop,
            zero_is_exact: !may_drop && matches!(event.source, Source::Network(_)),
        }
    }

    /// By Chan's formula, which keeps a small variance accurate.
    pub fn merge(&mut self, other: &Self) {
        let (gap, share) = (other.mean - self.mean, other.count / (self.count + other.count));
        self.squares += other.squares + gap * gap * self.count * share;
        (self.count, self.mean) = (self.count + other.count, self.mean + gap * share);
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
        self.clipped += other.clipped;
    }

    /// `rare` is the highest rate that rare draws may add.
    pub fn judge(&self, rare: f64, drawn: Drawn, tolerance: f64) -> Summary {
        let Self { count, least, most, .. } = *self;
        let (mean, variance) =
            if least == most { (most, 0.0) } else { (self.mean, self.squares / count) };
        let (farthest, is_unseen) = ((most - mean).max(mean - least), rare > MAX_LEAP * most);
        let leap = if is_unseen {
            rare
        } else if farthest == 0.0 {
            if mean > 0.0 || self.zero_is_exact { mean.max(rare - mean) } else { LN_2 }
        } else if farthest * farthest > MAX_SHARE * count * variance {
            farthest
        } else {
            0.0
        };
        let leap = if self.may_drop { leap.max(mean) } else { leap };
        let inflation = drawn.correlation.map_or(1.0, |(of, sums)| of.inflation(sums, variance));
        let spread = if count < 2.0 {
            f64::INFINITY
        } else {
            let usual = student(count - 1.0) * (inflation * variance / (count - 1.0)).sqrt();
            usual.hypot(UNSEEN * leap * inflation / count)
        };
        let ends = [mean, (mean - spread).max(0.0), mean + spread];
        Summary {
            clipped: self.clipped / count,
            rests_on_rare_draws: rare > MAX_LEAP * mean
                || (count > FEW_DRAWS && most > MAX_SHARE * count * mean),
            ..Summary::of_rate(ends, drawn.tally, tolerance)
        }
    }
}
