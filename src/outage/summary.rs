//! When a point has enough draws, and what it then reports.

use super::correlation::Correlation;
use crate::rare::{Plan, Scale, Tally};

/// When a point has enough draws.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The half-width of the interval that counts as converged, in its statistic's own measure.
    pub tolerance: f64,
    /// Whether to take all the draws allowed, converged or not.
    pub exhaust: bool,
    /// The most draws for a point of plain draws, of weighted draws, and of repeated searches.
    pub most_draws: [u64; 3],
}

/// What a point knows of its draws, whatever its statistic.
#[derive(Clone, Copy)]
pub struct Drawn<'a> {
    pub plan: &'a Plan,
    pub tally: &'a Tally,
    pub scale: Scale<'a>,
    /// Where the draws may be correlated in their order, with the sum of each batch.
    pub correlation: Option<(Correlation, &'a [f64])>,
}

/// A slope of `-ln P` in the logarithm of a mean gain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slope {
    /// The estimate.
    pub value: f64,
    /// The half-width of its 95% interval.
    pub margin: f64,
}

/// A point's result.
#[derive(Clone, Default)]
pub struct Summary {
    /// The estimate.
    pub value: f64,
    /// The lower end of its 95% interval.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The draws that were counted.
    pub tally: Tally,
    /// The half-width over the one that was asked for.
    pub excess: f64,
    /// Whether further draws would serve no purpose.
    pub is_final: bool,
    /// Whether the weights are even, and all outcomes certified.
    pub trusted: bool,
    /// Whether it is trusted and as precise as was asked.
    pub converged: bool,
    /// Its place in [`Stopping::most_draws`].
    pub kind: usize,
    /// Whether stored work was given up.
    pub redone: bool,
    /// Why there is no answer, with the remedy.
    pub refusal: Option<String>,
    /// Of an SNR: the lowest outage, if none reaches the probability.
    pub floor: Option<f64>,
    /// Of a mean: how much higher it is for counting negative rates as 0.
    pub clipped: f64,
    /// Of a mean: whether rare draws may carry much of it.
    pub rests_on_rare_draws: bool,
    /// Of slopes: each question's first link, and its answer.
    pub slopes: Vec<((usize, usize), Slope)>,
}

impl Summary {
    /// Of a rate, whose tolerance is relative.
    pub(super) fn of_rate([value, lower, upper]: [f64; 3], tally: &Tally, tolerance: f64) -> Self {
        let (half_width, trusted) = (0.5 * (upper - lower), tally.uncertified == 0);
        let (is_final, excess) = (half_width <= tolerance * value, half_width / tolerance / value);
        let converged = is_final && trusted;
        Self { value, lower, upper, excess, is_final, trusted, converged, ..Self::default() }
    }

    /// Of a point that has no answer.
    pub(super) fn refused(value: f64, refusal: String) -> Self {
        let (lower, upper, refusal) = (f64::NEG_INFINITY, f64::INFINITY, Some(refusal));
        Self { value, lower, upper, refusal, is_final: true, ..Self::default() }
    }
}
