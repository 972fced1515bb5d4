//! Finds which variables an event reads, and which tail of each usually lowers its outcome.
//!
//! It redraws a group of variables in draws of all widths. A group that changes no outcome is idle,
//! and any other is split. A variable that is wrongly taken for idle is still drawn and moved.

use std::ops::Range;

use rand::RngExt;

use super::axis::Axis;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::points::below;
use crate::rare::settings::search::LOWEST_SNR;
use crate::rare::settings::survey::*;
use crate::rare::{Event, Points, Tail};
use crate::streams::Stream;

/// Eight widths, in each of four directions.
const LAWS: usize = 32;

struct Survey<'a> {
    event: &'a mut dyn Event,
    watch: &'a Watch<'a>,
    rng: Stream,
    /// Sets of draws with their outcomes, made on first use.
    sets: Vec<(Points, Vec<f64>)>,
    trial: Points,
}

/// The lowest SNR at which most plain draws pass, if no outcome falls as the SNR rises.
pub fn knee(event: &mut dyn Event, mut rng: Stream, watch: &Watch) -> Result<Option<f64>> {
    let mut points = Points::new(event.shape().lanes.len(), DRAWS);
    for variable in 0..points.variables() {
        points.row_mut(variable).fill_with(|| 1.0 / (1.0 - rng.random::<f64>()) - 1.0);
    }
    let (mut knee, mut before) = (None, event.explore(&points, LOWEST_SNR, watch)?);
    let at_first = below(&before, event.threshold()).len();
    // However low the SNR, a bit is wrong only half of the time.
    let most = event.shape().coin.map_or(DRAWS, |_| at_first);
    for snr in (1..=SNRS).map(|step| LOWEST_SNR * libm::exp10(step as f64)) {
        let outcomes = event.explore(&points, snr, watch)?;
        // Rounding may lower an outcome that has saturated.
        if outcomes.iter().zip(&before).any(|(&now, before)| now < 0.999 * before - 1e-9) {
            return Ok(None);
        }
        knee = knee.or((2 * below(&outcomes, event.threshold()).len() < most).then_some(snr));
        before = outcomes;
    }
    Ok(knee.filter(|_| at_first > 0))
}

/// Each variable's tail, by draws at the `snrs` in turn.
pub fn tails(event: &mut dyn Event, snrs: &[f64], rng: Stream, watch: &Watch) -> Result<Vec<Tail>> {
    let variables = event.shape().lanes.len();
    let trial = Points::new(variables, DRAWS);
    let mut survey = Survey { event, watch, rng, sets: Vec::new(), trial };
    let mut tails = vec![Tail::Idle; variables];
    let mut groups = Vec::from_iter((variables > 0).then_some(0..variables));
    while let Some(group) = groups.pop() {
        let Some(tail) = survey.effect(group.clone(), snrs)? else { continue };
        if group.len() == 1 {
            tails[group.start] = tail;
        } else {
            let part = group.len().div_ceil(4);
            groups.extend(group.clone().step_by(part).map(|at| at..group.end.min(at + part)));
        }
    }
    Ok(tails)
}

impl Survey<'_> {
    /// If redrawing `group` changes any outcome, the tail that its first variable seems to have.
    fn effect(&mut self, group: Range<usize>, snrs: &[f64]) -> Result<Option<Tail>> {
        let (mut changes, mut votes) = (0, 0);
        for (set, &snr) in snrs.iter().cycle().take(SETS).enumerate() {
            if set == self.sets.len() {
                (0..self.trial.variables()).for_each(|variable| self.redraw(variable));
                let outcomes = self.event.explore(&self.trial, snr, self.watch)?;
                self.sets.push((self.trial.clone(), outcomes));
            }
            self.trial.copy(&self.sets[set].0);
            group.clone().for_each(|variable| self.redraw(variable));
            let outcomes = self.event.explore(&self.trial, snr, self.watch)?;
            let (points, before) = &self.sets[set];
            let (old, new) = (points.row(group.start), self.trial.row(group.start));
            for draw in (0..DRAWS).filter(|&draw| outcomes[draw] != before[draw]) {
                changes += 1;
                votes +=
                    if (outcomes[draw] > before[draw]) == (new[draw] > old[draw]) { 1 } else { -1 };
            }
            if changes >= if group.len() == 1 { VOTES } else { 1 } {
                break;
            }
        }
        Ok((changes > 0).then_some(if votes >= 0 { Tail::Lower } else { Tail::Upper }))
    }

    /// Draws a variable of the trial from laws up to 128 times as wide as the true one. Under each,
    /// all variables go down, or all up, or most of them down, or each its own way.
    fn redraw(&mut self, variable: usize) {
        let mut depths = [0.0; DRAWS / LAWS];
        for (law, odds) in self.trial.row_mut(variable).chunks_mut(depths.len()).enumerate() {
            let axis = match law % 4 {
                0 => Axis::Down,
                1 => Axis::Up,
                2 if self.rng.random_bool(0.8) => Axis::Down,
                _ => Axis::Outwards,
            };
            axis.draw(0.5f64.powi(law as i32 / 4), &mut self.rng, &mut depths);
            axis.odds(&depths, odds);
        }
    }
}
