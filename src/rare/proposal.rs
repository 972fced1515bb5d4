//! The laws that importance sampling draws from.

use serde::{Deserialize, Serialize};

use super::Points;
use super::autoregressive::{Autoregressive, Tables};
use super::normal::NormalMixture;
use super::tilted::Mixture;
use crate::streams::Stream;

/// The share of draws that come from the true law. No weight exceeds its inverse.
pub const DEFENSIVE_SHARE: f64 = 0.05;

/// A law of the variables that can be drawn and weighed.
pub trait Density: Send + Sync {
    /// Turns a block of draws of the true law into draws of this one.
    fn tilt(&self, points: &mut Points, rng: Stream);

    /// Writes the true density over this one.
    fn weigh(&self, points: &Points, weights: &mut [f64]);
}

/// A fitted law, as it is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Proposal {
    /// Few parameters, for lower tails in groups that are guessed. It needs few draws to fit.
    #[serde(rename = "Ways")]
    Tilted(Mixture),
    /// Any shape, learnt from many draws.
    #[serde(rename = "Chains")]
    Autoregressive(Autoregressive),
    /// For sets that are thin and flat in normal coordinates.
    Normal(NormalMixture),
}

impl Proposal {
    /// Whether a stored proposal is a law of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        match self {
            Self::Tilted(mixture) => mixture.fits(variables),
            Self::Autoregressive(chains) => chains.fits(variables),
            Self::Normal(mixture) => mixture.fits(variables),
        }
    }

    /// The law, ready for use.
    pub fn density(&self) -> Box<dyn Density> {
        match self {
            Self::Tilted(mixture) => Box::new(mixture.clone()),
            Self::Autoregressive(chains) => Box::new(Tables::new(chains)),
            Self::Normal(mixture) => Box::new(mixture.clone()),
        }
    }
}
