//! Widening: draw from a law so wide that failure is common, then narrow it to the true one.
//!
//! A failure mode of probability `p` in the widened tails starts with about the odds `p^decay`,
//! however many variables it takes, so the modes of a point all have their chance.

use rand::RngExt;

use super::{Path, Search, Stage};
use crate::error::Result;
use crate::numeric::exp;
use crate::rare::Tail;
use crate::rare::points::below;
use crate::rare::settings::search::*;

/// The narrowest law under which failure is common, or else the one under which it is commonest.
pub fn widest(search: &mut Search, failure: Stage) -> Result<Option<Stage>> {
    let recipe = &search.now.recipe;
    // Where the tails are known, both are widened only for modes of few variables.
    let is_minor = recipe.path == Path::Both && search.event.shape().tails.is_some();
    let is_main = recipe.path == Path::Along;
    let (mut best, mut most) = (None, if is_minor { search.size / 20 } else { 0 });
    for rung in (1..=RUNGS).step_by(if search.event.shape().tails.is_some() { 1 } else { 2 }) {
        let stage = Stage { decay: libm::pow(RUNG, -(rung as f64)), ..failure };
        let hits = search.try_fresh(stage)?.1;
        let hits = if is_main || is_minor { hits.len() } else { unusual(search, &hits, stage)? };
        if hits > most {
            (best, most) = (Some(stage), hits);
        }
        if hits as f64 >= COMMON * search.size as f64 {
            break;
        }
    }
    Ok(best)
}

/// How many of the trial's `hits` need some variable outside its usual tail. Widening along the
/// usual tails finds the others.
fn unusual(search: &mut Search, hits: &[usize], stage: Stage) -> Result<usize> {
    let (odds, usual) = (&search.trial.1, &mut search.trial.0);
    usual.gather(odds, hits);
    for (variable, &tail) in search.now.recipe.tails.iter().enumerate() {
        let is_widened = search.now.axes[variable].is_widened();
        // Ordinary odds take their place, and no two are alike.
        let is_unusual = |odds: &&mut f64| is_widened && (**odds > 1.0) == (tail == Tail::Lower);
        let ordinary = |odds: &mut f64| *odds = search.now.rng.random_range(0.5..2.0);
        usual.row_mut(variable).iter_mut().filter(is_unusual).for_each(ordinary);
    }
    Ok(hits.len()
        - below(&search.event.explore(usual, stage.snr, search.watch)?, stage.level).len())
}

/// The narrowest law for which the population stays effective enough, unless it has the true one.
pub fn narrower(search: &Search) -> Option<Stage> {
    let (totals, now) = (Totals::new(search), search.stage());
    let keeps_enough = |decay: f64| {
        let weights = totals.weights(decay).0;
        let (sum, squares) = weights.iter().fold((0.0, 0.0), |(s, q), w| (s + w, q + w * w));
        sum * sum >= KEPT_BY_WIDTH * weights.len() as f64 * squares
    };
    // A population of copies would seem to keep enough at any step.
    let longest = 1.0 + 2.0 / totals.variables.max(1.0).sqrt();
    let (mut low, mut high) = (now.decay * 1.002, (now.decay * longest).min(1.0));
    if low >= high || keeps_enough(high) {
        return (now.decay < 1.0).then_some(Stage { decay: high, ..now });
    }
    for _ in 0..5 {
        let middle = 0.5 * (low + high);
        *(if keeps_enough(middle) { &mut low } else { &mut high }) = middle;
    }
    Some(Stage { decay: low, ..now })
}

/// Each draw's total depth, which is all that its weight depends on.
pub struct Totals {
    excess: Vec<f64>,
    least: f64,
    variables: f64,
    decay: f64,
}

impl Totals {
    pub fn new(search: &Search) -> Self {
        let (mut excess, mut variables) = (vec![0.0; search.size], 0.0);
        for variable in (0..search.now.axes.len()).filter(|&v| search.now.axes[v].is_widened()) {
            let depths = search.now.depths.row(variable);
            excess.iter_mut().zip(depths).for_each(|(total, depth)| *total += depth.abs());
            variables += 1.0;
        }
        let least = excess.iter().copied().fold(f64::INFINITY, f64::min);
        excess.iter_mut().for_each(|total| *total -= least);
        Self { excess, least, variables, decay: search.stage().decay }
    }

    /// The density at the rate `decay` over the present one, as weights and the logarithm of their unit.
    pub fn weights(&self, decay: f64) -> (Vec<f64>, f64) {
        let rise = decay - self.decay;
        let weights = self.excess.iter().map(|excess| exp(-rise * excess)).collect();
        (weights, self.variables * libm::log(decay / self.decay) - rise * self.least)
    }
}
