//! Searches for failing draws, by evaluating the event alone.
//!
//! Each search moves a population of draws from where failure is common to the law of failure
//! itself. They lose different ways of failing, so a round runs several:
//!
//! - [`widening`] along each variable's usual tail gives a way of probability `p` about the odds
//!   `p^a`, however many variables it takes.
//! - Widening against the usual tails, and into both, finds the ways that need other tails.
//! - [`levels`] follows the outcome downwards, and finds thin sets that lie in no tail.
//! - The same again with [`pins`], which shut out the ways that were found.

mod axis;
mod levels;
mod moves;
mod pins;
mod population;
mod round;
mod survey;
mod widening;

use serde::{Deserialize, Serialize};

use super::{Event, Points, Tail};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::Stream;
use pins::Pin;
use population::Population;
pub use round::{Aim, likeliest, round};
use widening::Start;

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
    /// The variables that stay on their safe side until the last stage.
    pub pins: Vec<Pin>,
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
        let start = match self.path {
            // Where the tails are known, both are widened only for ways with few variables.
            Path::Both if event.shape().tails.is_some() => Start::Likely,
            Path::Along if !self.pins.is_empty() => Start::Any,
            _ => Start::Seen,
        };
        let mut population = Population::new(event, self, effort.size, rng, watch);
        let mut recipe = self.clone();
        let mut probability = match self.path {
            Path::Levels => levels::descend(&mut population, &mut recipe.stages, effort.floor)?,
            Path::Plain => population.fill()?,
            _ => widening::narrow(&mut population, &mut recipe.stages, start, effort.floor)?,
        };
        if probability > effort.floor && !self.pins.is_empty() {
            probability *= population.unpin()?;
        }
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
