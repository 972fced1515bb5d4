//! Checks a proposal on failing draws that it was not fitted to.
//!
//! A proposal's own draws say nothing of a region that it seldom draws. Draws from the law of
//! failure visit each region by its share of the probability, and the mean of their weights, over
//! the probability, is one more than the estimator's relative variance. A region that the proposal
//! misses makes that mean enormous.

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};

use super::search::{Found, likeliest};
use super::{Density, Tally, Z_95};
use crate::rare::settings::audit::*;

/// Weights are counted in half octaves, from a 16th of the reference to 2^60 times it.
const STEPS: usize = 128;
const FIRST: f64 = 1.0 / 16.0;

/// The weights of the failing draws of some rounds of searches.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Audit {
    /// A rough value of the probability.
    pub reference: f64,
    /// The number of rounds.
    pub rounds: u64,
    /// The rounds that found a failure. The others show nothing.
    witnesses: u64,
    /// For each step, the share of the probability with a higher weight, summed over the rounds.
    above: Vec<f64>,
}

impl Audit {
    /// An audit of no rounds yet, for a probability of about `reference`.
    pub fn about(reference: f64) -> Self {
        Self { reference, ..Self::default() }
    }

    /// This audit with one more round, whose draws it weighs.
    pub fn with(&self, round: &[Found], density: &dyn Density) -> Self {
        let (mut above, reference) = (vec![0.0; STEPS], self.reference);
        for found in round {
            let populations = 0..found.draws.len();
            let weights = Vec::from_iter(populations.flat_map(|each| found.weights(each, density)));
            let relevance = (DOUBT * found.probability / reference.min(likeliest(round))).min(1.0);
            let mut counts = [0.0; STEPS + 1];
            for weight in &weights {
                let step = 2.0 * libm::log2(weight / (FIRST * reference)) + 0.5;
                counts[(step as usize).min(STEPS)] += relevance / weights.len() as f64;
            }
            // A failure mode may be found by one search alone, so the worst of them counts.
            let mut share = 0.0;
            for step in (0..STEPS).rev() {
                share += counts[step + 1];
                above[step] = share.max(above[step]);
            }
        }
        above.iter_mut().zip(&self.above).for_each(|(share, earlier)| *share += earlier);
        above.truncate(above.partition_point(|&share| share > 0.0));
        let witnesses = self.witnesses + u64::from(!round.is_empty());
        Self { reference, rounds: self.rounds + 1, witnesses, above }
    }

    /// The rounds that a tally calls for. A more precise one must not miss a smaller share.
    pub fn due(tally: &Tally) -> u64 {
        ((tally.effective_hits() / HITS_PER_ROUND).sqrt().ceil() as u64).clamp(1, MAX_ROUNDS)
    }

    /// The relative variance for each of `draws` draws, if the probability is about `probability`.
    ///
    /// Weights above some limit are too rare to be drawn. Their share of the probability counts as
    /// missed instead, at the limit that makes the interval narrowest.
    pub fn variance(&self, draws: f64, probability: f64) -> f64 {
        if self.witnesses == 0 {
            return f64::INFINITY;
        }
        let (mut mean, mut limit, mut least) = (0.0, FIRST * self.reference, f64::INFINITY);
        for share in self.above.iter().map(|sum| sum / self.witnesses as f64).chain([0.0]) {
            least = least.min(mean / probability + draws * (MISSED * share / Z_95).powi(2));
            mean += share * (SQRT_2 - 1.0) * limit;
            limit *= SQRT_2;
        }
        (least - 1.0).max(0.0)
    }
}
