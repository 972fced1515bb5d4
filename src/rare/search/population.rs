//! The draws that a search moves, and their way from stage to stage.

use rand::RngExt;
use rand::distr::Open01;

use super::axis::Axis;
use super::moves::Tuning;
use super::{Found, Path, Recipe, Stage, subsets, widening};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::points::below;
use crate::rare::settings::search::*;
use crate::rare::{Event, Points, Tail, Tally};
use crate::streams::{BLOCK_DRAWS, Stream};

/// Draws from the law of a stage.
#[derive(Clone)]
pub struct Population {
    /// How it came about. It is at the last stage.
    pub recipe: Recipe,
    /// The stage that it would take next.
    pub next: Option<Stage>,
    /// Its estimate of the probability of its stage.
    pub probability: f64,
    /// The last stage that fresh draws fill, or could fill. A repeat starts there.
    pub start: usize,
    pub is_nested: bool,
    fresh_hits: f64,
    pub rng: Stream,
    pub axes: Vec<Axis>,
    pub depths: Points,
    pub odds: Points,
    pub outcomes: Vec<f64>,
    pub tuning: Tuning,
}

/// A population at work.
pub struct Search<'a> {
    pub(super) event: &'a mut dyn Event,
    pub(super) watch: &'a Watch<'a>,
    pub(super) size: usize,
    /// Whether its estimate counts, and so is worth more moves.
    pub(super) is_counted: bool,
    pub(super) now: Population,
    /// The depths and the odds of candidates for the population.
    pub(super) trial: (Points, Points),
}

impl<'a> Search<'a> {
    /// A search of `size` draws that has yet to start. It ignores the recipe's stages.
    pub fn new(
        event: &'a mut dyn Event,
        recipe: &Recipe,
        size: usize,
        rng: Stream,
        watch: &'a Watch<'a>,
    ) -> Self {
        let Recipe { path, tails, fixed, .. } = recipe;
        let mut axes: Vec<_> = tails.iter().map(|&tail| Axis::new(*path, tail)).collect();
        let safe_odds = |each| Axis::safe_odds(event.shape(), *path, each);
        fixed.iter().for_each(|&each| axes[each.0] = Axis::Fixed(safe_odds(each)));
        let points = || Points::new(tails.len(), size);
        let now = Population {
            recipe: Recipe { stages: Vec::new(), ..recipe.clone() },
            next: None,
            probability: 0.0,
            start: 0,
            is_nested: true,
            fresh_hits: 0.0,
            rng,
            depths: points(),
            odds: points(),
            outcomes: Vec::new(),
            tuning: Tuning::new(tails),
            axes,
        };
        Self { event, watch, size, is_counted: false, now, trial: (points(), points()) }
    }

    pub(super) fn stage(&self) -> Stage {
        *self.now.recipe.stages.last().expect("the search has started")
    }

    /// The stage at which the true law fails at `snr`.
    pub(super) fn failure_at(&self, snr: f64) -> Stage {
        Stage { snr, level: self.event.threshold(), decay: 1.0 }
    }

    /// The outcomes of the trial's odds.
    pub(super) fn evaluate_trial(&mut self, snr: f64) -> Result<Vec<f64>> {
        self.event.explore(&self.trial.1, snr, self.watch)
    }

    /// Makes the trial a full set of fresh draws. Returns their outcomes, and those within `stage`.
    pub(super) fn try_fresh(&mut self, stage: Stage) -> Result<(Vec<f64>, Vec<usize>)> {
        let (depths, odds) = &mut self.trial;
        depths.set_count(self.size);
        odds.set_count(self.size);
        for (variable, axis) in self.now.axes.iter().enumerate() {
            axis.draw(stage.decay, &mut self.now.rng, depths.row_mut(variable));
            axis.odds(depths.row(variable), odds.row_mut(variable));
        }
        let outcomes = self.evaluate_trial(stage.snr)?;
        let hits = below(&outcomes, stage.level);
        Ok((outcomes, hits))
    }

    /// Chooses the first stage, at about `snr`, or else the next. It may find none.
    pub(super) fn look_ahead(&mut self, snr: f64) -> Result<()> {
        let (is_first, failure) = (self.now.recipe.stages.is_empty(), self.failure_at(snr));
        self.now.next = match (self.now.recipe.path, is_first) {
            (_, false) if self.now.probability == 0.0 => None,
            _ if self.now.recipe.stages.len() == MAX_STAGES => None,
            (Path::Plain, _) => is_first.then_some(failure),
            (Path::Snr, true) => Some(self.failure_at(LOWEST_SNR)),
            (Path::Snr, false) => Some(subsets::higher_snr(self)?),
            (Path::Levels, true) => Some(subsets::first_level(self, failure)?),
            (Path::Levels, false) => subsets::lower_level(self),
            (_, true) => widening::widest(self, failure)?,
            (_, false) => widening::narrower(self),
        };
        Ok(())
    }

    /// Takes the population to a further stage. If no draw gets there, its probability is zero.
    pub(super) fn advance(&mut self, stage: Stage) -> Result<()> {
        let share = if self.now.recipe.stages.len() == self.now.start {
            self.fill(stage)?
        } else {
            let is_moved = stage.snr != self.stage().snr;
            self.select(stage, is_moved)?
        };
        if self.now.probability * FRESH_SETS as f64 > 1.2 {
            self.now.start = self.now.recipe.stages.len();
        }
        self.now.recipe.stages.push(stage);
        // Where all draws stayed, and with their weights, they are as varied as they were.
        if share > 0.0 && share != 1.0 {
            self.sweep()?;
        }
        Ok(())
    }

    /// Starts from fresh draws within `stage`. Returns their share, or 1 if they fill the population.
    fn fill(&mut self, stage: Stage) -> Result<f64> {
        self.now.depths.set_count(0);
        self.now.odds.set_count(0);
        self.now.outcomes.clear();
        let (mut drawn, mut found) = (0, 0);
        let Recipe { path, fixed, tails, .. } = &self.now.recipe;
        let is_shared = fixed.is_empty() && stage.snr != self.event.snr();
        let most = match path {
            Path::Snr if stage.snr > LOWEST_SNR => {
                PAST_CLIFF
                    [usize::from(self.event.shape().masked(|v| tails[v] != Tail::Idle).is_some())]
            }
            Path::Plain | Path::Levels if is_shared => SHARED_DRAWS,
            _ => FRESH_SETS * self.size,
        };
        // A lucky draw or two would make a failure seem a hundred times as likely as it is.
        let (enough, further) = if self.is_counted { (0, 0) } else { CONFIRMING };
        while found < self.size
            && drawn < most + further * usize::from((1..enough).contains(&found))
        {
            let (outcomes, hits) = self.try_fresh(stage)?;
            let kept = &hits[..hits.len().min(self.size - found)];
            self.now.depths.append(&self.trial.0, kept);
            self.now.odds.append(&self.trial.1, kept);
            self.now.outcomes.extend(kept.iter().map(|&hit| outcomes[hit]));
            (drawn, found) = (drawn + self.size, found + hits.len());
        }
        self.now.probability = found as f64 / drawn as f64;
        self.now.fresh_hits = most.max(FRESH_SETS * BLOCK_DRAWS) as f64 * self.now.probability;
        self.resample(&vec![1.0; found.min(self.size)]);
        Ok(found.min(self.size) as f64 / self.size as f64)
    }

    /// Resamples the population for `stage`, and returns the factor by which that changes its
    /// probability. Outcomes that are `stale` are evaluated first.
    fn select(&mut self, stage: Stage, stale: bool) -> Result<f64> {
        if stale {
            self.now.outcomes = self.event.explore(&self.now.odds, stage.snr, self.watch)?;
        }
        let (mut weights, log_unit) = widening::Totals::new(self).weights(stage.decay);
        let is_within = self.now.outcomes.iter().map(|&outcome| f64::from(outcome < stage.level));
        weights.iter_mut().zip(is_within).for_each(|(weight, is_within)| *weight *= is_within);
        let share = libm::exp(log_unit + libm::log(weights.iter().sum::<f64>() / self.size as f64));
        self.now.probability *= share;
        self.resample(&weights);
        Ok(share)
    }

    /// Refills the population by systematic resampling, which leaves relatives side by side.
    fn resample(&mut self, weights: &[f64]) {
        let (now, spacing) = (&mut self.now, weights.iter().sum::<f64>() / self.size as f64);
        let (mut parents, mut reached) = (Vec::new(), now.rng.random::<f64>());
        for (draw, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            reached += weight / spacing;
            parents.resize((reached as usize).min(self.size), draw);
        }
        let Some(&last) = parents.last() else { return };
        parents.resize(self.size, last);
        self.trial.0.gather(&now.depths, &parents);
        self.trial.1.gather(&now.odds, &parents);
        std::mem::swap(&mut now.depths, &mut self.trial.0);
        std::mem::swap(&mut now.odds, &mut self.trial.1);
        now.outcomes = parents.iter().map(|&parent| now.outcomes[parent]).collect();
    }

    /// Draws the fixed variables from their true law, and keeps the draws in which the event itself
    /// fails. Returns their share.
    pub(super) fn conclude(&mut self) -> Result<f64> {
        let (failure, now) = (self.failure_at(self.event.snr()), &mut self.now);
        for &(variable, _) in &now.recipe.fixed {
            now.axes[variable] = Axis::Outwards;
            Axis::Outwards.draw(1.0, &mut now.rng, now.depths.row_mut(variable));
            Axis::Outwards.odds(now.depths.row(variable), now.odds.row_mut(variable));
        }
        let coin = self
            .event
            .shape()
            .coin
            .filter(|&coin| now.recipe.fixed.iter().any(|each| each.0 == coin));
        let stale = !now.recipe.fixed.is_empty() || self.stage().snr != failure.snr;
        let share = match coin {
            Some(coin) => self.release(coin)?,
            None => self.select(failure, stale)?,
        };
        self.now.recipe.stages.push(failure);
        Ok(share)
    }

    /// Resamples the draws by their chances of failure, and draws each coin below its chance. Returns
    /// the effective share of the draws.
    fn release(&mut self, coin: usize) -> Result<f64> {
        self.now.odds.row_mut(coin).fill(1.0);
        self.now.outcomes = self.event.explore(&self.now.odds, self.event.snr(), self.watch)?;
        let chance = |outcome: &f64| (0.5 / outcome).min(1.0);
        let (chances, mut tally) =
            (Vec::from_iter(self.now.outcomes.iter().map(chance)), Tally::of(self.size as u64));
        chances.iter().for_each(|&chance| tally.hit(chance));
        self.now.probability *= tally.mean();
        self.resample(&chances);
        let now = &mut self.now;
        for (draw, outcome) in now.outcomes.iter_mut().enumerate().filter(|_| tally.mean() > 0.0) {
            let uniform = chance(outcome) * now.rng.sample::<f64, _>(Open01);
            let odds = uniform / (1.0 - uniform);
            *outcome *= 2.0 * uniform;
            now.odds.row_mut(coin)[draw] = odds;
            now.depths.row_mut(coin)[draw] = Axis::outwards(odds);
        }
        Ok(tally.effective_hits() / self.size as f64)
    }

    /// Once it has concluded, its population now and after each of some further sweeps.
    pub(super) fn harvest(mut self, sweeps: usize) -> Result<Found> {
        let (mut draws, mut chances) = (Vec::new(), Vec::new());
        for sweep in 0..=sweeps {
            (sweep > 0).then(|| self.sweep()).transpose()?;
            let (now, mut each) = (&self.now, vec![1.0; self.now.odds.count()]);
            self.event.shape().weigh_by_chance(&now.odds, now.outcomes.iter().copied(), &mut each);
            draws.push(now.odds.clone());
            chances.push(each);
        }
        let is_function = self.event.shape().tails.is_none();
        let Population { mut recipe, probability, is_nested, fresh_hits, tuning, .. } = self.now;
        // A variable that only matters once others are fixed has escaped the survey.
        let idle = recipe.tails.iter_mut().enumerate().filter(|pair| *pair.1 == Tail::Idle);
        idle.filter(|pair| is_function && tuning.matters(pair.0))
            .for_each(|(_, tail)| *tail = Tail::Lower);
        recipe.stages.pop();
        recipe.stages.drain(..self.now.start.min(recipe.stages.len() - 1));
        Ok(Found { recipe, probability, is_nested, fresh_hits, draws, chances })
    }

    /// Runs through given stages. `None` if it finds no failure.
    pub fn repeat(mut self, stages: &[Stage]) -> Result<Option<Found>> {
        self.is_counted = true;
        for &stage in stages {
            self.advance(stage)?;
            if self.now.probability == 0.0 {
                return Ok(None);
            }
        }
        (self.conclude()? > 0.0).then(|| self.harvest(0)).transpose()
    }
}
