//! Searches for failing draws, by sequential Monte Carlo.
//!
//! Each search moves a population through stages, from a law under which failure is common to the
//! law of failure itself. It compares outcomes, and never computes with them. Each [`Path`] can lose
//! some failure modes, so a [`round`] takes several, with and without the modes found [excluded](exclusion).

mod axis;
mod exclusion;
mod moves;
mod population;
mod round;
mod shared;
mod subsets;
mod survey;
mod underflow;
mod widening;

use serde::{Deserialize, Serialize};

use super::{Density, Points, Tail};
pub use exclusion::within;
pub use population::Search;
pub use round::{Aim, likeliest, round};
pub use shared::Shared;
pub use subsets::reaches_by_levels;

/// What changes from one stage to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Path {
    /// A law that is wide in each variable's usual tail narrows.
    Along,
    /// The same for both tails.
    Both,
    /// Nothing: plain draws, which find any failure from about 1e-4 on.
    Plain,
    /// The level of the outcome falls.
    Levels,
    /// The SNR rises.
    Snr,
}

/// A law, given that the outcome at an SNR lies below a level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    /// The SNR.
    pub snr: f64,
    /// The level.
    pub level: f64,
    /// The rate of decay of the [depths](axis), which is 1 under the true law.
    pub decay: f64,
}

/// A variable, and the tail in which it does no harm; with neither, it is fixed at its median.
pub type Fixed = (usize, Tail);

/// All that it takes to repeat a search. With its stages given, its estimate is unbiased.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    /// What its stages change.
    pub path: Path,
    /// Each variable's tail.
    pub tails: Vec<Tail>,
    /// The variables that stay on their safe side until the stages are over.
    pub fixed: Vec<Fixed>,
    /// Its stages.
    pub stages: Vec<Stage>,
}

/// What a search found.
pub struct Found {
    /// How to repeat it.
    pub recipe: Recipe,
    /// A rough estimate of the probability of the failure modes that it found.
    pub probability: f64,
    /// False if a draw failed at one stage but not at the one before. The estimate is then too low.
    pub is_nested: bool,
    /// The fresh draws that a repeat of it can expect to start from.
    pub fresh_hits: f64,
    /// Its last populations: draws from the law of failure.
    pub draws: Vec<Points>,
    /// For each of those, its chance of failure given all variables but a coin.
    pub chances: Vec<Vec<f64>>,
}

impl Found {
    /// What the draws of one population would count for, as draws of `density`.
    pub fn weights(&self, population: usize, density: &dyn Density) -> Vec<f64> {
        let mut weights = vec![0.0; self.draws[population].count()];
        density.weigh(&self.draws[population], &mut weights);
        weights.iter_mut().zip(&self.chances[population]).for_each(|(weight, by)| *weight *= by);
        weights
    }
}
