//! Shadowing: a gain that is normal in dB.

use std::f64::consts::{LN_10, SQRT_2, TAU};

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Law, Tails};
use crate::streams::Stream;

pub struct LogNormal {
    /// The standard deviation of the gain's natural logarithm.
    sigma: f64,
    /// How many of those the median lies below 1.
    offset: f64,
}

impl LogNormal {
    /// Of unit median, or else of unit mean.
    pub fn new(sigma_db: f64, by_median: bool) -> Self {
        let sigma = sigma_db * LN_10 / 10.0;
        Self { sigma, offset: if by_median { 0.0 } else { 0.5 * sigma } }
    }
}

impl Law for LogNormal {
    fn at(&self, gain: f64) -> Tails {
        let z = libm::log(gain) / self.sigma + self.offset;
        let log_density = libm::exp(-0.5 * z * z) / (self.sigma * TAU.sqrt());
        Tails::from_smaller(0.5 * libm::erfc(z.abs() / SQRT_2), z < 0.0, log_density)
    }

    fn sample(&self, rng: &mut Stream) -> Option<f64> {
        Some(libm::exp(self.sigma * (rng.sample::<f64, _>(StandardNormal) - self.offset)))
    }
}
