//! Rayleigh fading: an exponential power gain.

use rand::RngExt;
use rand_distr::Exp1;

use super::{Law, Tails};
use crate::streams::Stream;

/// Of unit mean.
pub struct Rayleigh;

impl Law for Rayleigh {
    fn at(&self, gain: f64) -> Tails {
        let above = libm::exp(-gain);
        Tails { below: -libm::expm1(-gain), above, log_density: gain * above }
    }

    fn sample(&self, rng: &mut Stream) -> Option<f64> {
        Some(rng.sample(Exp1))
    }

    fn is_exponential(&self) -> bool {
        true
    }
}
