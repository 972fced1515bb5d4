//! Searches for failing draws, by evaluating the event alone.
//!
//! Each search moves a population of draws from where failure is common to the law of failure
//! itself. They lose different ways of failing, so a round runs several:
//!
//! - [`widening`] along each variable's usual tail gives a way of probability `p` about the odds
//!   `p^a`, however many variables it takes.
//! - Widening against the usual tails, and into both, finds the ways that need other tails.
//! - [`levels`] follows the outcome downwards, and finds thin sets that lie in no tail.

mod axis;
mod levels;
mod moves;
mod population;
mod survey;
mod widening;

use serde::{Deserialize, Serialize};

use super::{Event, Points, Tail};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::{Lane, Purpose, Stream, Streams};
use population::Population;

/// A search that finds this much less than another has found nothing that matters.
pub const NEGLIGIBLE: f64 = 1e-4;
/// Up to this many variables of known tails, no way of failing is crowded out by one of many parts.
const FEW_VARIABLES: usize = 12;

/// The way that a search takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Path {
    /// Widening into each variable's usual tail.
    Along,
    /// Widening into the other tail.
    Against,
    /// Widening into both.
    Both,
    /// Plain draws, which find a failure in the bulk that no outcome leads to, from about 1e-4 on.
    Plain,
    /// By falling levels of the outcome.
    Levels,
}

/// All that it takes to repeat a search. With its stages fixed, its estimate is unbiased.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recipe {
    /// The way that it takes.
    pub path: Path,
    /// Each variable's tail.
    pub tails: Vec<Tail>,
    /// The decay or the level of each stage. A search that has none chooses its own.
    stages: Vec<f64>,
}

/// What a search found.
pub struct Found {
    /// How to repeat it.
    pub recipe: Recipe,
    /// A rough estimate of the probability of the ways of failing that it found.
    pub probability: f64,
    /// Its population after each of its last sweeps: draws from the law of failure.
    pub draws: Vec<Points>,
}

/// How much a search does.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The size of its population, at most a block.
    pub size: usize,
    /// How many times it collects that population.
    pub harvests: usize,
    /// It may give up on finding more than this probability.
    pub floor: f64,
}

impl Recipe {
    /// Runs the search. `None` if it finds no failure.
    pub fn run(
        &self,
        event: &mut dyn Event,
        effort: Effort,
        rng: Stream,
        watch: &Watch,
    ) -> Result<Option<Found>> {
        // Where the tails are known, both are widened only for ways of failing with few variables.
        let is_for_few = self.path == Path::Both && event.shape().tails.is_some();
        let least_share = if is_for_few { 0.05 } else { 0.004 };
        let mut population = Population::new(event, self, effort.size, rng, watch);
        let mut recipe = self.clone();
        let probability = match self.path {
            Path::Levels => levels::descend(&mut population, &mut recipe.stages, effort.floor)?,
            Path::Plain => population.fill()?,
            _ => widening::narrow(&mut population, &mut recipe.stages, least_share)?,
        };
        if probability <= effort.floor {
            return Ok(None);
        }
        let mut draws = Vec::new();
        for _ in 0..effort.harvests {
            population.sweep()?;
            draws.push(population.odds.clone());
        }
        Ok(Some(Found { recipe, probability, draws }))
    }
}

/// What a round of searches is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Many draws, to fit chains.
    Fit,
    /// Some, to fit ways.
    Sketch,
    /// A few, to audit a proposal.
    Check,
    /// None: only the rough probability.
    Size,
}

/// Runs round `number` of the searches that `event` calls for. Rounds are independent.
pub fn round(
    event: &mut dyn Event,
    seed: u64,
    number: u64,
    aim: Aim,
    watch: &Watch,
) -> Result<Vec<Found>> {
    let streams = Streams { seed, purpose: Purpose::Search, block: number };
    let known = event.shape().tails.clone();
    let is_known = known.is_some();
    let tails = match known {
        Some(tails) => tails,
        None => survey::tails(event, streams.get(Lane::Choices(0)), watch)?,
    };
    let read = tails.iter().filter(|&&tail| tail != Tail::Idle).count();
    let (paths, size): (&[Path], usize) = match (is_known, aim) {
        (true, Aim::Fit) if read <= FEW_VARIABLES => (&[Path::Along], 512),
        (true, _) if read <= FEW_VARIABLES => (&[Path::Along], 192),
        (true, _) => (&[Path::Along, Path::Both], 256),
        (false, _) => (&[Path::Along, Path::Against, Path::Both, Path::Plain, Path::Levels], 320),
    };
    let harvests = match aim {
        // A sweep evaluates each draw once for every variable, and a pilot only once.
        Aim::Fit if event.shape().costly => 8,
        Aim::Fit if is_known => (8 + read / 2).min(40),
        Aim::Fit => (6 + read / 4).min(24),
        Aim::Sketch => 4,
        Aim::Check => 2,
        Aim::Size => 0,
    };
    let (mut all, mut floor) = (Vec::new(), 0.0);
    for (lane, &path) in (1..).zip(paths) {
        let recipe = Recipe { path, tails: tails.clone(), stages: Vec::new() };
        let harvests = if path == Path::Plain || (is_known && path == Path::Both) {
            harvests.min(2)
        } else {
            harvests
        };
        let effort = Effort { size, harvests, floor };
        if let Some(found) = recipe.run(event, effort, streams.get(Lane::Choices(lane)), watch)? {
            floor = floor.max(NEGLIGIBLE * found.probability);
            all.push(found);
        }
    }
    all.retain(|found| found.probability >= floor);
    Ok(all)
}

/// The largest probability that any search found.
pub fn likeliest(round: &[Found]) -> f64 {
    round.iter().map(|found| found.probability).fold(0.0, f64::max)
}
