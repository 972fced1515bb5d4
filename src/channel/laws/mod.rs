//! Laws of the power gain. A new one is a file that implements [`Law`], and a line in [`named`].

mod discrete;
mod foreign;
mod log_normal;
mod nakagami;
mod product;
mod rayleigh;
mod rician;
mod shadowed_rician;
mod table;

use crate::error::{Result, invalid};
use crate::streams::Stream;
pub use discrete::Discrete;
pub use foreign::{Foreign, Function};
pub use product::product;
pub use rayleigh::Rayleigh;
pub use table::Unit;

/// A fading law. Only [`Self::at`] is needed: draws then come from a table of its inverse.
pub trait Law: Send + Sync {
    /// The law at a positive and finite `gain`.
    fn at(&self, gain: f64) -> Tails;

    /// Draws a power gain, if there is a direct way.
    fn sample(&self, _rng: &mut Stream) -> Option<f64> {
        None
    }

    /// The gain at the quantile with these odds, if it knows its own inverse.
    fn quantile(&self, _odds: f64) -> Option<f64> {
        None
    }

    /// The least and the greatest gain.
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    /// Whether the gain is a unit exponential, which needs no table.
    fn is_exponential(&self) -> bool {
        false
    }

    /// Whether its [quantiles](Self::quantile) rise in steps, which no table may interpolate.
    fn is_discrete(&self) -> bool {
        false
    }
}

/// The law with a Python class's name and parameters within that class's ranges.
pub fn named(name: &str, parameters: &[f64]) -> Result<Box<dyn Law>> {
    Ok(match (name, parameters) {
        ("Rayleigh", []) | ("Rician", [0.0]) | ("Nakagami", [1.0]) => Box::new(Rayleigh),
        ("NoFading", []) => Box::new(Discrete::new(vec![1.0], vec![1.0])?),
        ("Rician", &[k_factor]) if k_factor > 0.0 => Box::new(rician::Rician { k_factor }),
        ("Nakagami", &[m]) if m > 0.0 => Box::new(nakagami::Nakagami { m }),
        ("LogNormal", &[sigma_db, by_median]) if sigma_db > 0.0 => {
            Box::new(log_normal::LogNormal::new(sigma_db, by_median > 0.0))
        }
        ("ShadowedRician", &[k_factor, m]) if m > 0.0 => shadowed_rician::law(k_factor, m)?,
        _ => invalid!("fading: {name}{parameters:?} is not a known law"),
    })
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
    pub(super) const BOTTOM: Self = Self { below: 0.0, above: 1.0, log_density: 0.0 };
    pub(super) const TOP: Self = Self { below: 1.0, above: 0.0, log_density: 0.0 };

    fn from_smaller(tail: f64, is_below: bool, log_density: f64) -> Self {
        let (below, above) = if is_below { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
        Self { below, above, log_density }
    }

    /// The gain of the same quantile under Rayleigh fading: `-ln(above)`.
    pub fn level(&self) -> f64 {
        if self.below < 0.5 { -libm::log1p(-self.below) } else { -libm::log(self.above) }
    }
}
