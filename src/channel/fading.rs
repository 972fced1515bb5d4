//! Laws of the power gain, each of unit mean.

use std::f64::consts::{LN_10, SQRT_2, TAU};

use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, StandardNormal};
use statrs::function::gamma::{gamma_lr, gamma_ur};

use crate::error::{Result, invalid};

/// A fading law.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// An exponential power gain.
    Rayleigh,
    /// With the ratio `K` of direct to scattered power.
    Rician(f64),
    /// With the shape `m` of the gamma-distributed power gain.
    Nakagami(f64),
    /// With the standard deviation of the gain's natural logarithm.
    LogNormal(f64),
}

/// A law at one gain. Both tails keep their relative accuracy.
pub struct Tails {
    /// The probability of a lower gain.
    pub below: f64,
    /// The probability of a higher gain.
    pub above: f64,
    /// The density of the gain's logarithm.
    pub log_density: f64,
}

impl Tails {
    const BOTTOM: Self = Self { below: 0.0, above: 1.0, log_density: 0.0 };
    const TOP: Self = Self { below: 1.0, above: 0.0, log_density: 0.0 };

    fn from_smaller(tail: f64, is_below: bool, log_density: f64) -> Self {
        let (below, above) = if is_below { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
        Self { below, above, log_density }
    }

    /// The gain of the same quantile under Rayleigh fading: `-ln(above)`.
    pub fn level(&self) -> f64 {
        if self.below < 0.5 { -libm::log1p(-self.below) } else { -libm::log(self.above) }
    }
}

impl Law {
    /// The law with a Python class's name and a parameter within that class's range.
    pub fn named(name: &str, parameter: f64) -> Result<Self> {
        Ok(match name {
            "Rayleigh" => Self::Rayleigh,
            "Rician" if parameter == 0.0 => Self::Rayleigh,
            "Nakagami" if parameter == 1.0 => Self::Rayleigh,
            "Rician" if parameter > 0.0 => Self::Rician(parameter),
            "Nakagami" if parameter > 0.0 => Self::Nakagami(parameter),
            "LogNormal" if parameter > 0.0 => Self::LogNormal(parameter * LN_10 / 10.0),
            _ => invalid!("fading: {name}({parameter}) is not a known law"),
        })
    }

    /// Draws a power gain.
    pub fn sample(self, rng: &mut impl Rng) -> f64 {
        match self {
            Self::Rayleigh => rng.sample(Exp1),
            Self::Rician(k) => {
                let (x, y): (f64, f64) = (rng.sample(StandardNormal), rng.sample(StandardNormal));
                let x = x + (2.0 * k).sqrt();
                (x * x + y * y) / (2.0 * (k + 1.0))
            }
            Self::Nakagami(m) => rng.sample(Gamma::new(m, 1.0 / m).expect("m is positive")),
            Self::LogNormal(sigma) => {
                libm::exp(sigma * (rng.sample::<f64, _>(StandardNormal) - 0.5 * sigma))
            }
        }
    }

    /// The law at `gain`, which may be 0 or infinite.
    pub fn at(self, gain: f64) -> Tails {
        if gain < f64::MIN_POSITIVE {
            return Tails::BOTTOM;
        }
        if gain > 1e200 {
            return Tails::TOP;
        }
        match self {
            Self::Rayleigh => {
                let above = libm::exp(-gain);
                Tails { below: -libm::expm1(-gain), above, log_density: gain * above }
            }
            Self::Rician(k) => rician(k, (k + 1.0) * gain),
            Self::Nakagami(m) => {
                let x = m * gain;
                let tail = if gain < 1.0 { gamma_lr(m, x) } else { gamma_ur(m, x) };
                let log_density = libm::exp(m * libm::log(x) - x - libm::lgamma(m));
                Tails::from_smaller(tail, gain < 1.0, log_density)
            }
            Self::LogNormal(sigma) => {
                let z = libm::log(gain) / sigma + 0.5 * sigma;
                let log_density = libm::exp(-0.5 * z * z) / (sigma * TAU.sqrt());
                Tails::from_smaller(0.5 * libm::erfc(z.abs() / SQRT_2), z < 0.0, log_density)
            }
        }
    }
}

/// The Rician law at the gain `y / (k + 1)`. For independent Poisson counts `Y` and `K` of means `y`
/// and `k`, the lower tail is `P(Y > K)` and the density in `y` is `P(Y = K)`.
fn rician(k: f64, y: f64) -> Tails {
    const RESCALE: f64 = 1e-200;
    if (y.sqrt() - k.sqrt()).abs() > 28.0 {
        return if y < k { Tails::BOTTOM } else { Tails::TOP };
    }
    let is_below = y < k + 1.0;
    let smaller_mean = if is_below { y } else { k };
    // At count n: `tie` is P(both are n), and `ahead` is P(the one of smaller mean is n and ahead).
    let (mut tie, mut ahead, mut ties, mut aheads) = (1.0, 0.0, 1.0, 0.0);
    let (mut count, mut log_scale) = (0.0, -k - y);
    while count * count <= k * y || tie + ahead > 1e-17 * aheads {
        count += 1.0;
        ahead = (ahead + tie) * smaller_mean / count;
        tie *= k * y / (count * count);
        ties += tie;
        aheads += ahead;
        if ties * RESCALE > 1.0 {
            [tie, ahead, ties, aheads] = [tie, ahead, ties, aheads].map(|x| x * RESCALE);
            log_scale -= libm::log(RESCALE);
        }
    }
    let scaled = |sum: f64| libm::exp(libm::log(sum) + log_scale);
    let tail = if is_below { aheads } else { aheads + ties };
    Tails::from_smaller(scaled(tail), is_below, scaled(y * ties))
}
