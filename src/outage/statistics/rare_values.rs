//! Finds the rates of rare draws that could carry part of a mean.
//!
//! Cheap probes show whether any draw far exceeds the usual ones. Only then do searches tell how
//! likely that is. An error probability is the usual case: deep fades carry all of its mean.

use rand::RngExt;

use crate::error::Result;
use crate::numeric::exp;
use crate::outage::event::Outage;
use crate::outage::{Condition, Rule, Source};
use crate::parallel::Watch;
use crate::rare::search::{self, Aim, Shared};
use crate::rare::{Event, Points, Shape};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Stream, Streams};

/// Rare rates are in doubt where they are this many times the largest one drawn.
pub const MAX_LEAP: f64 = 10.0;
/// Draws this many nats deep in their tails, at a probability of 1e-8, matter without a search.
const DEPTH: f64 = 18.4;
const RARE_BLOCKS: usize = 4;
/// A rare fade looks like a lower SNR, however thin it is. These are the factors to try.
const FADES: [f64; 4] = [1.0, 1e-2, 1e-5, 1e-12];
/// Rare draws that carry less than this share of the mean do not matter.
const NEGLIGIBLE: f64 = 1e-4;
/// Once so many levels matter, the highest rate of all is taken to.
const MAX_LEVELS: usize = 4;
/// An SNR at which no receiver does better than guess.
const NO_SNR: f64 = 1e-30;
/// A climb ends at this probability. If it passes its level before, the peak is taken to be this
/// many times as high.
const LEAST_PROBABILITY: f64 = 1e-14;
const BEYOND_LEVEL: f64 = 1e12;

/// The highest rate that may matter to the mean, or 0 if only usual ones do.
pub fn leap(event: &mut Outage, seed: u64, watch: &Watch) -> Result<f64> {
    let is_function = matches!(event.rule, Rule::Function { .. });
    let may_leap = match event.source {
        Source::Network(network) if !is_function => network.has_tabulated_laws(),
        source => source.may_tilt(event.rule),
    };
    let (variables, snr) = (event.shape().lanes.len(), event.snr());
    if !may_leap || variables == 0 {
        return Ok(0.0);
    }
    event.aim(Condition { snr, rate: f64::MAX });
    event.needs_rates = true;
    let mut rng = Streams { seed, purpose: Purpose::Pilot, block: 0 }.get(Lane::Choices(0));
    let mut rates = |points: &Points, snr: f64| {
        let rates = event.explore(points, snr, watch)?.into_iter();
        Result::Ok(Vec::from_iter(rates.filter(|rate| (0.0..f64::INFINITY).contains(rate))))
    };
    let top = |rates: &[f64]| rates.iter().copied().fold(0.0, f64::max);
    let mut leap: f64 = 0.0;
    for _ in 0..RARE_BLOCKS {
        leap = leap.max(top(&rates(&a_few_deep(variables, &mut rng), snr)?));
    }
    if !is_function {
        return Ok(leap);
    }
    let (ordinary, deep) = (plain(variables, &mut rng), all_deep(variables, &mut rng));
    let (usual, at_no_snr) = (rates(&ordinary, snr)?, rates(&ordinary, NO_SNR)?);
    let mut highest = leap;
    for fade in FADES {
        highest = highest.max(top(&rates(&deep, fade * snr)?));
    }
    let mut level = MAX_LEAP * top(&usual);
    // An error probability is the same for all draws without a signal. It rounds to 0 wherever it
    // is small, so no search could vouch for it.
    let is_error = highest <= 1.0 && at_no_snr.iter().all(|&value| 2.0 * value > highest);
    if level == 0.0 || (is_error && level < highest) {
        return Ok(highest);
    }
    // A peak in no tail, as near an interferer, shows only to a climb.
    let mut exceeds = Exceeds::new(event, level);
    if search::reaches_by_levels(&mut exceeds, LEAST_PROBABILITY, rng, watch)? {
        highest = highest.max(BEYOND_LEVEL * level);
    }
    let (negligible, mut matters) =
        (NEGLIGIBLE * usual.iter().sum::<f64>() / BLOCK_DRAWS as f64, 0);
    while level < highest {
        exceeds.level = level;
        let probability =
            search::likeliest(&search::round(&mut exceeds, seed, 0, Aim::Size, watch)?);
        if MAX_LEAP * level * probability > negligible {
            (leap, matters) = (leap.max(highest.min(MAX_LEAP * level)), matters + 1);
        }
        if matters == MAX_LEVELS {
            return Ok(highest);
        }
        // No level below the second can matter, since it is no likelier than this one.
        level = (MAX_LEAP * level).max(negligible / probability);
    }
    Ok(leap)
}

fn plain(variables: usize, rng: &mut Stream) -> Points {
    let mut points = Points::new(variables, BLOCK_DRAWS);
    for variable in 0..variables {
        points.row_mut(variable).fill_with(|| 1.0 / (1.0 - rng.random::<f64>()) - 1.0);
    }
    points
}

/// Draws in which up to three variables share the [`DEPTH`].
fn a_few_deep(variables: usize, rng: &mut Stream) -> Points {
    let mut points = plain(variables, rng);
    for draw in 0..BLOCK_DRAWS {
        let count = 1 + draw % 3;
        for _ in 0..count {
            let depth = if rng.random_bool(0.75) { DEPTH } else { -DEPTH };
            points.row_mut(rng.random_range(0..variables))[draw] = exp(depth / count as f64);
        }
    }
    points
}

/// Draws in which all variables go down, or up, or each its own way, by up to 32 nats.
fn all_deep(variables: usize, rng: &mut Stream) -> Points {
    let mut points = plain(variables, rng);
    for variable in 0..variables {
        for (draw, odds) in points.row_mut(variable).iter_mut().enumerate() {
            let is_up = rng.random_bool([0.0, 0.5, 1.0][draw % 3]);
            *odds *= exp(f64::from(1 << (draw / 3 % 6)) * if is_up { 1.0 } else { -1.0 });
        }
    }
    points
}

/// The event that the rate is above a level.
struct Exceeds<'a> {
    rates: &'a mut dyn Event,
    level: f64,
    shape: Shape,
}

impl<'a> Exceeds<'a> {
    fn new(rates: &'a mut dyn Event, level: f64) -> Self {
        let arrays = vec![0; rates.shape().lanes.len()];
        Self { shape: Shape { arrays, ..rates.shape().clone() }, rates, level }
    }
}

impl Event for Exceeds<'_> {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn threshold(&self) -> f64 {
        1.0
    }

    fn snr(&self) -> f64 {
        self.rates.snr()
    }

    fn shared(&self) -> Shared {
        Shared::default()
    }

    fn evaluate(&mut self, points: &Points, outcomes: &mut [f64], watch: &Watch) -> Result<u64> {
        outcomes.copy_from_slice(&self.explore(points, self.snr(), watch)?);
        Ok(0)
    }

    fn explore(&mut self, points: &Points, snr: f64, watch: &Watch) -> Result<Vec<f64>> {
        let outcome = |rate: f64| self.level / if rate.is_finite() { rate.max(0.0) } else { 0.0 };
        Ok(self.rates.explore(points, snr, watch)?.into_iter().map(outcome).collect())
    }
}
