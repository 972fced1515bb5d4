//! Rician fading: a line of sight beside scattered power.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Law, Tails};
use crate::streams::Stream;

pub struct Rician {
    /// The ratio `K` of direct to scattered power.
    pub k_factor: f64,
}

impl Law for Rician {
    fn at(&self, gain: f64) -> Tails {
        rician(self.k_factor, (self.k_factor + 1.0) * gain)
    }

    fn sample(&self, rng: &mut Stream) -> Option<f64> {
        let (x, y): (f64, f64) = (rng.sample(StandardNormal), rng.sample(StandardNormal));
        let x = x + (2.0 * self.k_factor).sqrt();
        Some((x * x + y * y) / (2.0 * (self.k_factor + 1.0)))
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
