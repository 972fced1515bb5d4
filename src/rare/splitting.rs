//! The slow estimator, for failures that no proposal fits, such as thin curved sets.
//!
//! The proposal's draws count only up to a limit on their weight. Each block runs a search of its own
//! for the rest, and independent searches with fixed stages are an unbiased estimate.

use serde::{Deserialize, Serialize};

use super::audit::weights;
use super::search::{Effort, Found, Recipe};
use super::{Density, Event, Hit, Points, Scrutiny};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Stream};

/// The limit on weights over the probability. A block's weighted draws then vary less than its search.
const LIMIT: f64 = 300.0;

/// A search, and the weight from which it takes over.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Splitting {
    recipe: Recipe,
    limit: f64,
}

impl Splitting {
    /// Takes the path whose searches found the most beyond the reach of `density`. There is at
    /// least one search.
    pub fn new(searches: &[Found], density: &dyn Density, probability: f64) -> Self {
        let limit = LIMIT * probability;
        let beyond = |found: &Found| {
            let weights = weights(found, density);
            let count = weights.iter().filter(|&&weight| weight > limit).count();
            found.probability * count as f64 / weights.len() as f64
        };
        let scored: Vec<_> = searches.iter().map(|found| (&found.recipe, beyond(found))).collect();
        // Roots favour a path that finds it every time over one lucky search.
        let merit = |&(recipe, own): &(&Recipe, f64)| {
            let alike = scored.iter().filter(|other| {
                (other.0.path, other.0.pins.is_empty()) == (recipe.path, recipe.pins.is_empty())
            });
            (alike.map(|other| other.1.sqrt()).sum::<f64>(), own)
        };
        let better = |best, other| if merit(other) > merit(best) { other } else { best };
        Self { recipe: scored.iter().fold(&scored[0], better).0.clone(), limit }
    }

    /// Whether it is for an event of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        self.recipe.tails.len() == variables && self.recipe.pins.iter().all(|pin| pin.0 < variables)
    }

    /// Whether a draw of this weight is left to the proposal.
    pub(super) fn leaves(&self, weight: f64) -> bool {
        weight <= self.limit
    }

    /// Adds a search's hits beyond the limit, for `count` draws, and their variables. Returns how
    /// many of them are not certified.
    pub(super) fn complete(
        &self,
        event: &mut dyn Event,
        density: &dyn Density,
        (hits, points): (&mut Vec<Hit>, &mut Points),
        count: usize,
        rng: Stream,
        watch: &Watch,
    ) -> Result<u64> {
        let effort = Effort { size: BLOCK_DRAWS, harvests: 1, floor: 0.0 };
        let Some(found) = self.recipe.run(event, effort, rng, watch)? else { return Ok(0) };
        let mut outcomes = vec![0.0; BLOCK_DRAWS];
        let uncertified =
            event.evaluate(&found.draws[0], Scrutiny::Counted, &mut outcomes, watch)?;
        let weights = weights(&found, density);
        for draw in 0..count {
            // Relatives lie side by side, and a part of a block should be a fair sample of them.
            let member = draw.reverse_bits() >> (usize::BITS - BLOCK_DRAWS.ilog2());
            if weights[member] > self.limit {
                hits.push(Hit { draw, outcome: outcomes[member], weight: found.probability });
                points.append(&found.draws[0], &[member]);
            }
        }
        Ok(uncertified)
    }
}
