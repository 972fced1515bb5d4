//! Draws blocks, and finds the draws that fail.

use std::ops::Range;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::points::below;
use super::settings::splitting::MAX_SEARCHES;
use super::splitting::Splitting;
use super::{Density, Event, Points, Proposal, Tally};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Lane, Streams};

/// A scheme, ready to be drawn from.
#[derive(Default)]
pub struct Drawing {
    /// The proposal, or `None` for the true law.
    pub density: Option<Box<dyn Density>>,
    /// The search that takes over what the proposal does not reach.
    pub splitting: Option<Splitting>,
}

impl Drawing {
    pub(super) fn of(proposal: &Proposal) -> Self {
        Self { density: Some(proposal.density()), splitting: None }
    }
}

/// A draw that fails.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Hit {
    /// Its place in the block.
    pub draw: usize,
    /// Its outcome.
    pub outcome: f64,
    /// Its likelihood ratio, times its chance of failure.
    pub weight: f64,
}

/// One thread's working memory.
pub struct Sampler {
    /// The last block's draws.
    pub points: Points,
    /// Their outcomes.
    pub outcomes: Vec<f64>,
    failing: Vec<usize>,
    /// The variables of its hits, if it had a proposal or once they are [gathered](Self::gather_hits).
    pub hit_points: Points,
    /// The last block's failing draws.
    pub hits: Vec<Hit>,
}

impl Sampler {
    /// Memory for an event of this many variables.
    pub fn new(variables: usize) -> Self {
        let points = Points::new(variables, BLOCK_DRAWS);
        // Under splitting, a draw and a member of each search can fail in the same place.
        let hit_points = Points::new(variables, (1 + MAX_SEARCHES) * BLOCK_DRAWS);
        Self { hit_points, points, outcomes: vec![], failing: vec![], hits: vec![] }
    }

    /// Takes the first `count` draws of a block, and returns how many are not certified.
    pub fn draw(
        &mut self,
        event: &mut dyn Event,
        drawing: &Drawing,
        streams: Streams,
        count: usize,
        watch: &Watch,
    ) -> Result<u64> {
        // A block's draws must not depend on how many of them are taken.
        self.points.set_count(BLOCK_DRAWS);
        for (variable, &lane) in event.shape().lanes.iter().enumerate() {
            let (mut rng, row) = (streams.get(lane), self.points.row_mut(variable));
            row.fill_with(|| rng.random());
            vectorized!(for uniform in row {
                *uniform /= 1.0 - *uniform;
            });
        }
        if let Some(density) = &drawing.density {
            density.tilt(&mut self.points, streams.get(Lane::Choices(0)));
        }
        let coin = event.shape().coin;
        coin.inspect(|&coin| self.points.row_mut(coin).fill(1.0));
        self.points.set_count(count);
        self.outcomes.resize(count, 0.0);
        watch.check()?;
        let mut uncertified = event.evaluate(&self.points, &mut self.outcomes, watch)?;
        self.failing = below(&self.outcomes, coin.map_or(event.threshold(), |_| f64::INFINITY));
        let mut weights = vec![1.0; self.failing.len()];
        self.hit_points.set_count(0);
        if drawing.density.is_some() || coin.is_some() {
            self.hit_points.gather(&self.points, &self.failing);
        }
        drawing.density.iter().for_each(|density| density.weigh(&self.hit_points, &mut weights));
        let outcomes = self.failing.iter().map(|&draw| self.outcomes[draw]);
        event.shape().weigh_by_chance(&self.hit_points, outcomes, &mut weights);
        self.hits.clear();
        let hit = |(&draw, weight)| Hit { draw, outcome: self.outcomes[draw], weight };
        self.hits.extend(self.failing.iter().zip(weights).map(hit));
        if let Drawing { density: Some(density), splitting: Some(splitting) } = drawing {
            self.hits.retain(|hit| hit.weight <= splitting.limit);
            self.failing = self.hits.iter().map(|hit| hit.draw).collect();
            self.hit_points.gather(&self.points, &self.failing);
            let found = (&mut self.hits, &mut self.hit_points);
            uncertified += splitting.complete(event, &**density, found, count, streams, watch)?;
        }
        Ok(uncertified)
    }

    /// Completes [`Self::hit_points`]. Plain draws leave that until it is wanted.
    pub fn gather_hits(&mut self, drawing: &Drawing) {
        if drawing.density.is_none() {
            self.hit_points.gather(&self.points, &self.failing);
        }
    }

    /// The likelihood ratios of all of the last block's draws.
    pub fn weights(&self, drawing: &Drawing) -> Vec<f64> {
        let mut weights = vec![1.0; self.points.count()];
        drawing.density.iter().for_each(|density| density.weigh(&self.points, &mut weights));
        weights
    }

    /// Adds the last block's hits among `draws` to a tally, in multiples of `unit`.
    pub fn count(&self, drawing: &Drawing, draws: Range<usize>, unit: f64, tally: &mut Tally) {
        tally.draws += draws.len() as u64;
        let weights = self.hits.iter().filter(|hit| draws.contains(&hit.draw));
        let weights = weights.map(|hit| hit.weight / unit);
        match drawing.splitting {
            // The draws of a search depend on each other, so they count as one.
            Some(_) => tally.hit(weights.sum()),
            None => weights.for_each(|weight| tally.hit(weight)),
        }
    }
}
