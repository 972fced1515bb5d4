//! Nakagami fading: a gamma-distributed power gain.

use rand::RngExt;
use rand_distr::Gamma;
use statrs::function::gamma::{gamma_lr, gamma_ur};

use super::{Law, Tails};
use crate::streams::Stream;

pub struct Nakagami {
    /// The shape.
    pub m: f64,
}

impl Law for Nakagami {
    fn at(&self, gain: f64) -> Tails {
        let (m, x) = (self.m, self.m * gain);
        let tail = if gain < 1.0 { gamma_lr(m, x) } else { gamma_ur(m, x) };
        let log_density = libm::exp(m * libm::log(x) - x - libm::lgamma(m));
        Tails::from_smaller(tail, gain < 1.0, log_density)
    }

    fn sample(&self, rng: &mut Stream) -> Option<f64> {
        Some(rng.sample(Gamma::new(self.m, 1.0 / self.m).ok()?))
    }
}
