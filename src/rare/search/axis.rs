//! The coordinate in which a search moves a variable.
//!
//! A depth `x` lies where the probability of a more extreme value has fallen by `e^-|x|`. It is
//! exponential under the true law, and a wide law only lowers its rate of decay.

use rand::RngExt;
use rand_distr::Exp1;

use super::{Fixed, Path};
use crate::numeric::simd::vectorized;
use crate::numeric::{exp_m1, larger, ln_1p_ratio, smaller};
use crate::rare::settings::rounds::FIXED_COIN;
use crate::rare::{BEYOND, Shape, Tail};
use crate::streams::Stream;

/// The least odds that a variable can take. Values beyond have no probability to speak of.
const LEAST_ODDS: f64 = 1e-280;
/// Odds above this grow only with the depth. A fixed top would make ties, on which a difference fails.
const HIGH_ODDS: f64 = 1e32;

/// Where a variable's depths lead.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    /// From the top of its range downwards.
    Down,
    /// From the bottom upwards.
    Up,
    /// From the median, to the side of the depth's sign.
    Outwards,
    /// Like `Down`, but never widened.
    Idle,
    /// Nowhere: it keeps these odds.
    Fixed(f64),
}

impl Axis {
    pub fn new(path: Path, tail: Tail) -> Self {
        match (path, tail) {
            (Path::Along | Path::Both, Tail::Idle) => Self::Idle,
            (Path::Along, Tail::Lower) => Self::Down,
            (Path::Along, Tail::Upper) => Self::Up,
            _ => Self::Outwards,
        }
    }

    /// The odds of a variable that is fixed on its `safe` side. Widening only needs it out of its
    /// harmful tail. Levels pass through higher outcomes, and subsets through any lower SNR.
    pub fn safe_odds(shape: &Shape, path: Path, (variable, safe): Fixed) -> f64 {
        let [low, high] = match path {
            Path::Snr => [1e-30, BEYOND],
            Path::Levels => [1e-12, 1e12],
            _ => [0.5, 2.0],
        };
        match safe {
            _ if shape.coin == Some(variable) => FIXED_COIN[usize::from(safe == Tail::Lower)],
            Tail::Lower => low,
            Tail::Upper => high,
            Tail::Idle => 1.0,
        }
    }

    /// Whether a search widens it.
    pub fn is_widened(self) -> bool {
        !matches!(self, Self::Idle | Self::Fixed(_))
    }

    fn mean_depth(self, decay: f64) -> f64 {
        if self == Self::Idle { 1.0 } else { 1.0 / decay }
    }

    /// Draws depths afresh.
    pub fn draw(self, decay: f64, rng: &mut Stream, depths: &mut [f64]) {
        let mean = self.mean_depth(decay);
        depths.fill_with(|| mean * rng.sample::<f64, _>(Exp1));
        if self == Self::Outwards {
            for chunk in depths.chunks_mut(64) {
                let signs: u64 = rng.random();
                for (bit, depth) in chunk.iter_mut().enumerate() {
                    *depth = f64::from_bits(depth.to_bits() | signs >> bit << 63);
                }
            }
        }
    }

    /// Moves depths within random windows of `widths` mean depths. This is slice sampling, so it
    /// keeps their law and rejects nothing, however many variables move together.
    pub fn step(self, decay: f64, widths: &[f64], rng: &mut Stream, depths: &mut [f64]) {
        let mean = self.mean_depth(decay);
        for (depth, width) in depths.iter_mut().zip(widths) {
            let deepest = depth.abs() + mean * rng.sample::<f64, _>(Exp1);
            let shallowest = if self == Self::Outwards { -deepest } else { 0.0 };
            let start = *depth - width * mean * rng.random::<f64>();
            let (from, to) = (larger(start, shallowest), smaller(start + width * mean, deepest));
            *depth = from + (to - from) * rng.random::<f64>();
        }
    }

    /// Writes the odds at each depth.
    pub fn odds(self, depths: &[f64], odds: &mut [f64]) {
        if let Self::Fixed(fixed) = self {
            return odds.fill(fixed);
        }
        let (factor, offset) = if self == Self::Outwards { (2.0, 1.0) } else { (1.0, 0.0) };
        let (is_up, is_signed) = (self == Self::Up, self == Self::Outwards);
        vectorized!(for (odds, &depth) in odds.iter_mut().zip(depths) {
            let outwards = factor * exp_m1(smaller(depth.abs(), 700.0)) + offset;
            let value = if is_up | (is_signed & (depth > 0.0)) { outwards } else { 1.0 / outwards };
            *odds = smaller(larger(value, LEAST_ODDS), HIGH_ODDS * (1.0 + depth.abs()));
        });
    }

    /// The depth of some odds along [`Self::Outwards`].
    #[inline(always)]
    pub fn outwards(odds: f64) -> f64 {
        ln_1p_ratio((odds - 1.0).abs(), 2.0 * smaller(larger(odds, LEAST_ODDS), 1.0))
            .copysign(odds - 1.0)
    }
}
