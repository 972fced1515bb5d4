//! A smooth model of `ln P` near one design, with the measured slope in every link that moves.
//!
//! Under Rayleigh fading, raising a link's mean gain by `e^t` multiplies the weight of a failing
//! draw at the level `x` by `exp(x (1 - e^-t) - t)`. Reweighted so, the draws also show how the ways
//! of failing trade against each other. Any other law is reweighted as if it were Rayleigh's, with
//! `t` scaled to give the measured slope. A link that hardly shapes the failures would only add
//! noise that way, so it adds a term of its own.

use super::descent::Effort;
use super::slopes::{Measured, measure};
use super::{Link, Problem, Space};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{exp, larger};
use crate::parallel::Workers;

/// A variable is reweighted if its mean level is this many standard errors from 1, and this far.
const SIGNIFICANT: (f64, f64) = (4.0, 0.04);
/// No reweighting goes further than this, in standard deviations of the logarithms of the weights.
const MAX_STRETCH: f64 = 2.0;
/// No other link's `ln gain` moves further than this in one step.
const MAX_MOVE: f64 = 3.0;
/// How fast a link's own failure mode shrinks and grows, for each spread of its law. Growth is
/// that of a Rayleigh fade. The slower shrinking lets relays close in, where gains are slow but long.
const DECAYS: (f64, f64) = (0.7, 1.0);
/// The penalty on the square of an excess over a trust region of radius 1. Smaller ones are stiffer.
const STRAIN: f64 = 30.0;

fn stiffness(radius: f64) -> f64 {
    STRAIN / radius.min(1.0)
}

/// A link that moves.
struct Lever {
    link: Link,
    /// Its `ln gain` at the design, as the space gives it.
    origin: f64,
    /// The slope of `-ln P`.
    slope: f64,
}

/// A variable whose draws are reweighted.
struct Tilt {
    /// Its levers, each with its share in `t`.
    levers: Vec<(usize, f64)>,
    levels: Vec<f64>,
    /// About the variance of the logarithms of the weights at `t = 1`.
    information: f64,
}

pub struct Surrogate {
    /// `ln P` at the design, which is 0 if no draw succeeded.
    pub log_outage: f64,
    /// Whether the draws were as many and as even as was asked.
    pub is_sound: bool,
    /// Whether every law is Rayleigh's. Else the model may bend far more than the outage does.
    pub is_faithful: bool,
    /// The standard error of `ln P`.
    error: f64,
    levers: Vec<Lever>,
    /// The other levers, each with the spread of its law.
    loose: Vec<(usize, f64)>,
    tilts: Vec<Tilt>,
    /// Of the failing draws. They sum to 1.
    weights: Vec<f64>,
}

impl Surrogate {
    /// Draws a point at a design. `None` if no failure is found.
    pub fn survey(
        problem: Problem,
        design: &[f64],
        effort: &Effort,
        workers: Workers,
    ) -> Result<Option<Self>> {
        Ok(measure(problem, design, effort, workers)?
            .map(|found| Self::new(problem.space, design, found)))
    }

    fn new(space: &dyn Space, design: &[f64], found: Measured) -> Self {
        let Measured { log_outage, error, is_sound, mut weights, variables } = found;
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let (mut levers, mut loose, mut tilts) = (Vec::new(), Vec::new(), Vec::new());
        let is_faithful = variables.iter().all(|variable| (variable.spread - 1.0).abs() < 1e-9);
        for variable in variables {
            let lever =
                |&(link, slope)| Lever { link, origin: space.log_gain(design, link), slope };
            let own = levers.len()..levers.len() + variable.slopes.len();
            levers.extend(variable.slopes.iter().map(lever));
            let pairs = || weights.iter().zip(&variable.levels);
            let mean: f64 = pairs().map(|(weight, level)| weight * level).sum();
            let spread = |power| {
                pairs()
                    .map(|(weight, level)| weight.powi(power) * (level - mean).powi(2))
                    .sum::<f64>()
            };
            let (score, slope) =
                (1.0 - mean, levers[own.clone()].iter().map(|lever| lever.slope).sum::<f64>());
            let is_significant =
                score.abs() > (SIGNIFICANT.0 * spread(2).sqrt()).max(SIGNIFICANT.1);
            if is_significant && slope * variable.spread / score > 0.25 {
                let (levers, information) = (
                    own.map(|lever| (lever, levers[lever].slope / score)).collect(),
                    spread(1) + 0.1,
                );
                tilts.push(Tilt { levers, levels: variable.levels, information });
            } else {
                loose.extend(own.map(|lever| (lever, variable.spread)));
            }
        }
        Self { log_outage, is_sound, is_faithful, error, levers, loose, tilts, weights }
    }

    /// The fall of `ln P` from here to `other`. The slopes at both ends measure a small one better
    /// than the two estimates do.
    pub fn gain_to(&self, other: &Self, promised: f64) -> f64 {
        let (fall, error) = (self.log_outage - other.log_outage, self.error.hypot(other.error));
        let part = |(here, there): (&Lever, &Lever)| {
            0.5 * (here.slope + there.slope) * (there.origin - here.origin)
        };
        let by_slopes: f64 = self.levers.iter().zip(&other.levers).map(part).sum();
        if promised > 6.0 * error {
            fall
        } else {
            by_slopes.clamp(fall - 4.0 * error, fall + 4.0 * error)
        }
    }

    /// The change of `ln P` at a design, and the penalty for straying beyond `radius`. Adds the
    /// gradient of their sum.
    pub fn at(
        &self,
        space: &dyn Space,
        design: &[f64],
        radius: f64,
        gradient: &mut [f64],
    ) -> (f64, f64) {
        let moves: Vec<_> = self
            .levers
            .iter()
            .map(|lever| space.log_gain(design, lever.link) - lever.origin)
            .collect();
        let mut forces = vec![0.0; moves.len()];
        let (mut change, mut strain) =
            self.reweighted(&moves, radius.min(MAX_STRETCH), &mut forces);
        for &(lever, spread) in &self.loose {
            // The link's own failure mode shrinks, or grows, exponentially.
            let (slope, rise) = (self.levers[lever].slope, moves[lever]);
            let pace = if slope * rise > 0.0 { DECAYS.0 } else { DECAYS.1 };
            let decay = (pace / spread).copysign(slope);
            let most = (radius * 1.5).min(MAX_MOVE);
            let trusted = rise.clamp(-(radius * spread).min(MAX_MOVE), most);
            let left = exp(-decay * trusted);
            change += slope * ((left - 1.0) / decay - left * (rise - trusted));
            strain += stiffness(radius) * (rise - trusted).powi(2);
            forces[lever] += 2.0 * stiffness(radius) * (rise - trusted) - slope * left;
        }
        for (lever, force) in self.levers.iter().zip(forces) {
            space.add_gradient(design, lever.link, force, gradient);
        }
        (change, strain)
    }

    /// The part of [`Self::at`] from the tilts. Adds its slope in each lever to `forces`.
    fn reweighted(&self, moves: &[f64], radius: f64, forces: &mut [f64]) -> (f64, f64) {
        let shift = |tilt: &Tilt| {
            tilt.levers.iter().map(|&(lever, share)| share * moves[lever]).sum::<f64>()
        };
        let shifts: Vec<_> = self.tilts.iter().map(shift).collect();
        let lengths = self.tilts.iter().zip(&shifts).map(|(tilt, t)| tilt.information * t * t);
        let length = lengths.sum::<f64>().sqrt().max(radius);
        let shrinks: Vec<_> = shifts.iter().map(|t| exp((-t).min(10.0))).collect();
        let mut ratios = vec![0.0; self.weights.len()];
        let (top, total) = vectorized!({
            for (tilt, shrink) in self.tilts.iter().zip(&shrinks) {
                for (ratio, level) in ratios.iter_mut().zip(&tilt.levels) {
                    *ratio += level * (1.0 - shrink);
                }
            }
            let top = ratios.iter().copied().fold(f64::MIN, f64::max);
            for (ratio, weight) in ratios.iter_mut().zip(&self.weights) {
                *ratio = weight * exp(larger(*ratio - top, -300.0));
            }
            (top, ratios.iter().sum::<f64>())
        });
        for ((tilt, t), shrink) in self.tilts.iter().zip(&shifts).zip(shrinks) {
            let level =
                ratios.iter().zip(&tilt.levels).map(|(ratio, level)| ratio * level).sum::<f64>()
                    / total;
            let force = shrink * level - 1.0
                + 2.0 * stiffness(radius) * (1.0 - radius / length) * tilt.information * t;
            tilt.levers.iter().for_each(|&(lever, share)| forces[lever] += share * force);
        }
        (
            top + libm::log(total) - shifts.iter().sum::<f64>(),
            stiffness(radius) * (length - radius).powi(2),
        )
    }
}
