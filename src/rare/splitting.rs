//! The slow estimator, for failures that no proposal fits, such as thin curved sets.
//!
//! The proposal's draws count only up to a limit on their weight. Each block runs searches of its
//! own for the rest, and independent searches with given stages are an unbiased estimate. A draw
//! counts for the first search whose last stage holds it, and the last search can reach all draws.

use serde::{Deserialize, Serialize};

use super::search::{Found, Path, Recipe, Search, likeliest, within};
use super::settings::splitting::*;
use super::{Density, Event, Hit, Points};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Lane, Streams};

/// Some searches, and the weight from which they take over.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Splitting {
    /// The searches.
    pub recipes: Vec<Recipe>,
    /// The weight.
    pub limit: f64,
    /// The last search runs in one of this many blocks, and counts as many times.
    pub period: u64,
}

/// Which of a search's draws have a weight above `limit`, and lie in the last stage of no `earlier` recipe.
fn counted(
    event: &mut dyn Event,
    found: &Found,
    (density, limit): (&dyn Density, f64),
    earlier: &[Recipe],
    watch: &Watch,
) -> Result<Vec<bool>> {
    let weights = found.weights(0, density);
    let mut counts = Vec::from_iter(weights.iter().map(|&weight| weight > limit));
    for recipe in earlier {
        let taken = within(event, recipe, &found.draws[0], watch)?;
        counts.iter_mut().zip(taken).for_each(|(counts, taken)| *counts &= !taken);
    }
    Ok(counts)
}

impl Splitting {
    /// Takes the fewest of `searches` that find all that lies beyond the reach of `density`. Its
    /// weights prove nothing of the first `fitted`. `None` if that needs too many searches, or one
    /// whose estimate is too low.
    pub(super) fn new(
        event: &mut dyn Event,
        (searches, fitted): (&[Found], usize),
        density: &dyn Density,
        watch: &Watch,
    ) -> Result<Option<Self>> {
        // One lucky search may be far too high.
        let (earlier, later) = searches.split_at(searches.len() / 2);
        let probability = likeliest(later).min(likeliest(earlier).max(f64::MIN_POSITIVE));
        let (limit, snr) = (LIMIT * probability, event.snr());
        // The probability that a search would count above a limit, within a recipe's last stage.
        let mut beyond = |found: &Found, limit: f64, inside: &Recipe, earlier: &[Recipe]| {
            let counts = counted(event, found, (density, limit), earlier, watch)?;
            let pairs = counts.iter().zip(within(event, inside, &found.draws[0], watch)?);
            let count = pairs.filter(|&(&counts, is_inside)| counts && is_inside).count();
            Result::Ok(found.probability * count as f64 / counts.len() as f64)
        };
        let kind =
            |recipe: &Recipe| (recipe.path, recipe.fixed.is_empty(), recipe.stages[0].snr == snr);
        let alike =
            |to: &Recipe| Vec::from_iter(searches.iter().filter(|f| kind(&f.recipe) == kind(to)));
        let is_sound = |recipe: &Recipe| alike(recipe).iter().all(|found| found.is_nested);
        // Subsets in the SNR vary the least, and most of all with short steps. Of the others, those
        // that found the most come first.
        let mut ranked = Vec::new();
        for (index, found @ Found { recipe, .. }) in searches.iter().enumerate() {
            let steps = recipe.stages.len() * usize::from(recipe.path == Path::Snr);
            let limit = if index < fitted { 0.0 } else { limit };
            let mass = beyond(found, limit, recipe, &[])?;
            // Plain draws that found a rare failure were lucky, and would seldom find it again.
            let moves = recipe.path != Path::Plain;
            let rank = (is_sound(recipe), moves, steps > 0, recipe.fixed.is_empty(), steps, mass);
            ranked.extend(
                (found.fresh_hits >= LEAST_FRESH_HITS).then_some((recipe, rank, found, limit)),
            );
        }
        ranked.sort_by(|a, b| b.1.partial_cmp(&a.1).expect("probabilities are numbers"));
        let reaches_all =
            |recipe: &&Recipe| matches!(kind(recipe), (Path::Snr, true, _) | (_, true, true));
        let Some(last) = ranked.iter().map(|each| each.0).find(reaches_all) else {
            return Ok(None);
        };
        let mut recipes = Vec::new();
        for &(recipe, _, found, limit) in ranked.iter().filter(|each| kind(each.0) != kind(last)) {
            let mut usual = |like: &Recipe| {
                let finds =
                    alike(like).into_iter().map(|other| beyond(other, limit, recipe, &recipes));
                let mut finds = finds.collect::<Result<Vec<f64>>>()?;
                finds.sort_by(f64::total_cmp);
                Result::Ok(finds[(finds.len() - 1) / 2])
            };
            // What the last search finds only at times would give its blocks a heavy tail.
            let is_missed = usual(last)? <= COVERED * usual(recipe)?;
            if is_missed && beyond(found, limit, recipe, &recipes)? > MATTERS * probability {
                recipes.push(recipe.clone());
            }
        }
        let mut period = if recipes.is_empty() { 1 } else { SELDOM };
        for found in alike(last) {
            let matters = beyond(found, limit, &found.recipe, &recipes)? > MATTERS * probability;
            period = if matters { 1 } else { period };
        }
        recipes.push(last.clone());
        let is_fit = recipes.len() <= MAX_SEARCHES && recipes.iter().all(is_sound);
        Ok(is_fit.then_some(Self { recipes, limit, period }))
    }

    /// Whether it is for an event of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        let fits = |Recipe { tails, fixed, stages, .. }: &Recipe| {
            tails.len() == variables
                && fixed.iter().all(|each| each.0 < variables)
                && !stages.is_empty()
        };
        self.recipes.len() <= MAX_SEARCHES && self.recipes.iter().all(fits) && self.period > 0
    }

    /// Adds the searches' hits beyond the limit, for `count` draws, and their variables. Returns how
    /// many of them are not certified.
    pub(super) fn complete(
        &self,
        event: &mut dyn Event,
        density: &dyn Density,
        (hits, points): (&mut Vec<Hit>, &mut Points),
        count: usize,
        streams: Streams,
        watch: &Watch,
    ) -> Result<u64> {
        let (mut outcomes, mut uncertified) = (vec![0.0; BLOCK_DRAWS], 0);
        for (index, recipe) in self.recipes.iter().enumerate() {
            let period = if index + 1 == self.recipes.len() { self.period } else { 1 };
            if !streams.block.is_multiple_of(period) {
                continue;
            }
            let rng = streams.get(Lane::Choices(1 + index));
            let search = Search::new(event, recipe, BLOCK_DRAWS, rng, watch);
            let Some(found) = search.repeat(&recipe.stages)? else { continue };
            uncertified += event.evaluate(&found.draws[0], &mut outcomes, watch)?;
            let counts =
                counted(event, &found, (density, self.limit), &self.recipes[..index], watch)?;
            let weight = found.probability * period as f64;
            for draw in 0..count {
                // Relatives lie side by side, and a part of a block should be a fair sample of them.
                let member = draw.reverse_bits() >> (usize::BITS - BLOCK_DRAWS.ilog2());
                if counts[member] {
                    hits.push(Hit { draw, outcome: outcomes[member], weight });
                    points.append(&found.draws[0], &[member]);
                }
            }
        }
        Ok(uncertified)
    }
}
