//! The draws that a search moves.

use rand::RngExt;

use super::Recipe;
use super::axis::Axis;
use super::moves::Habits;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::points::below;
use crate::rare::{Event, Points, Scrutiny};
use crate::streams::{BLOCK_DRAWS, Stream};

/// The most blocks to spend on a first population.
const MAX_BLOCKS: usize = 16;

/// Draws from a wide law, given that their outcomes lie below a level.
pub struct Population<'a> {
    pub event: &'a mut dyn Event,
    pub watch: &'a Watch<'a>,
    pub rng: Stream,
    pub axes: Vec<Axis>,
    pub size: usize,
    /// The rate of decay of the depths, which is 1 under the true law.
    pub decay: f64,
    pub level: f64,
    pub depths: Points,
    pub odds: Points,
    pub outcomes: Vec<f64>,
    pub trial: Trial,
    pub habits: Habits,
}

/// Candidates for the population.
pub struct Trial {
    pub depths: Points,
    pub odds: Points,
    pub outcomes: Vec<f64>,
}

impl<'a> Population<'a> {
    pub fn new(
        event: &'a mut dyn Event,
        recipe: &Recipe,
        size: usize,
        rng: Stream,
        watch: &'a Watch<'a>,
    ) -> Self {
        let mut axes: Vec<_> =
            recipe.tails.iter().map(|&tail| Axis::new(recipe.path, tail)).collect();
        recipe
            .pins
            .iter()
            .for_each(|&(variable, safe)| axes[variable] = Axis::pinned(recipe.path, safe));
        let points = || Points::new(axes.len(), size);
        Self {
            level: event.threshold(),
            event,
            watch,
            rng,
            size,
            decay: 1.0,
            depths: points(),
            odds: points(),
            outcomes: Vec::new(),
            trial: Trial { depths: points(), odds: points(), outcomes: Vec::new() },
            habits: Habits::new(&axes),
            axes,
        }
    }

    /// The number of variables that it widens.
    pub fn read(&self) -> usize {
        self.axes.iter().filter(|axis| axis.is_widened()).count()
    }

    /// Evaluates the trial's odds.
    pub fn evaluate_trial(&mut self) -> Result<()> {
        let Trial { odds, outcomes, .. } = &mut self.trial;
        outcomes.resize(odds.count(), 0.0);
        self.watch.check()?;
        self.event.evaluate(odds, Scrutiny::Explored, outcomes, self.watch).map(drop)
    }

    /// Makes the trial a full set of fresh draws, and lists those below the level.
    pub fn try_fresh(&mut self) -> Result<Vec<usize>> {
        let Trial { depths, odds, .. } = &mut self.trial;
        depths.set_count(self.size);
        odds.set_count(self.size);
        for (variable, axis) in self.axes.iter().enumerate() {
            axis.draw(self.decay, &mut self.rng, depths.row_mut(variable));
            axis.odds(depths.row(variable), odds.row_mut(variable));
        }
        self.evaluate_trial()?;
        let mut hits = Vec::new();
        below(&self.trial.outcomes, self.level, &mut hits);
        Ok(hits)
    }

    /// Starts from fresh draws below the level, and returns their share.
    pub fn fill(&mut self) -> Result<f64> {
        self.depths.set_count(0);
        self.odds.set_count(0);
        self.outcomes.clear();
        let (mut drawn, mut found) = (0, 0);
        while found < self.size && drawn < MAX_BLOCKS * BLOCK_DRAWS {
            let hits = self.try_fresh()?;
            let kept = &hits[..hits.len().min(self.size - found)];
            self.depths.append(&self.trial.depths, kept);
            self.odds.append(&self.trial.odds, kept);
            self.outcomes.extend(kept.iter().map(|&hit| self.trial.outcomes[hit]));
            (drawn, found) = (drawn + self.size, found + hits.len());
        }
        if found > 0 {
            self.resample(&vec![1.0; self.outcomes.len()]);
        }
        Ok(found as f64 / drawn as f64)
    }

    /// Draws the pinned variables from their true law, and keeps the draws that still fail. Returns
    /// their share.
    pub fn unpin(&mut self) -> Result<f64> {
        for (variable, axis) in self.axes.iter_mut().enumerate() {
            if let Axis::Pinned(_) = axis {
                *axis = Axis::Down;
                axis.draw(1.0, &mut self.rng, self.depths.row_mut(variable));
                axis.odds(self.depths.row(variable), self.odds.row_mut(variable));
            }
        }
        self.trial.odds.copy(&self.odds);
        self.evaluate_trial()?;
        self.outcomes.clone_from(&self.trial.outcomes);
        Ok(self.keep_below(self.level))
    }

    /// Refills the population from the draws below `level`, if there are any. Returns their share.
    pub fn keep_below(&mut self, level: f64) -> f64 {
        let kept: Vec<f64> =
            self.outcomes.iter().map(|&outcome| f64::from(outcome < level)).collect();
        let share = kept.iter().sum::<f64>() / self.size as f64;
        self.level = level;
        if share > 0.0 {
            self.resample(&kept);
        }
        share
    }

    /// Refills the population by systematic resampling. Not all `weights` are zero.
    pub fn resample(&mut self, weights: &[f64]) {
        let spacing = weights.iter().sum::<f64>() / self.size as f64;
        let (mut parents, mut reached) = (Vec::new(), self.rng.random::<f64>());
        for (draw, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            reached += weight / spacing;
            parents.resize((reached as usize).min(self.size), draw);
        }
        parents.resize(self.size, parents[parents.len() - 1]);
        self.trial.depths.gather(&self.depths, &parents);
        self.trial.odds.gather(&self.odds, &parents);
        std::mem::swap(&mut self.depths, &mut self.trial.depths);
        std::mem::swap(&mut self.odds, &mut self.trial.odds);
        self.outcomes = parents.iter().map(|&parent| self.outcomes[parent]).collect();
    }
}
