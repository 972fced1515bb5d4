//! Bounds in lanes.
//!
//! A search may overflow or divide by zero. Here a NaN in any term spoils the bound that it belongs
//! to, so that such a lane is passed on and never certified.

use super::ranked::Ranked;
use super::source::FAINT;
use crate::numeric::Real;
use crate::solver::bounds::TARGET_GAP;
use crate::solver::{Bounds, Goal, broadcast};

/// More than the relative rounding error of a bound, whose terms are all positive.
const ROUNDING: f64 = 1e-13;

/// The larger of two numbers, or NaN if either is.
#[inline(always)]
pub fn highest<T: Real>(a: T, b: T) -> T {
    a.larger(b + a * 0.0)
}

/// The smaller of two numbers, or NaN if either is.
#[inline(always)]
pub fn lowest<T: Real>(a: T, b: T) -> T {
    a.smaller(b + a * 0.0)
}

/// At least what any relay earns by a broadcast, at the listeners' `prices`.
#[inline(always)]
pub fn relay_broadcasts<T: Real>(links: &Ranked<T>, prices: &[T]) -> T {
    let mut best = prices[0].splat(0.0);
    for relay in 0..prices.len() - 1 {
        let snrs = links.sent_by(prices.len(), relay + 1);
        best = highest(best, broadcast::ceiling(snrs, prices, prices[relay]));
    }
    best
}

impl<T: Real> Bounds<T> {
    /// The bounds from what a schedule `carries` and the best slot `earns`, as computed.
    #[inline(always)]
    pub(super) fn widened(carries: T, earns: T) -> Self {
        Self { lower: carries * (1.0 - ROUNDING) - FAINT, upper: earns * (1.0 + ROUNDING) }
    }

    /// A bit for each lane, set where both bounds are finite and meet the goal.
    #[inline(always)]
    pub(super) fn settled_lanes(&self, goal: Goal) -> u32 {
        let Self { lower, upper } = *self;
        let mut settled = (upper - lower).below(lower * TARGET_GAP);
        if let Goal::Compare(rate) = goal {
            settled |= lower.splat(rate).below(lower) | upper.below(upper.splat(rate));
        }
        settled & ((lower + upper) * 0.0).below(lower.splat(1.0))
    }

    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> Bounds {
        Bounds { lower: self.lower.lanes()[lane], upper: self.upper.lanes()[lane] }
    }
}
