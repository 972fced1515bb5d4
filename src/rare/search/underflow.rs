//! Prepares a search for a thin floor of an error probability.
//!
//! At a high SNR an error probability rounds to 0, and so shows no way towards an interferer. At a
//! lower one it shows even a faint interferer, but fades then move it far more. So the variables
//! that move it much are fixed at their medians, and levels follow the others at that SNR.

use rand::RngExt;

use super::Fixed;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::settings::underflow::*;
use crate::rare::{Event, Points, Tail};
use crate::streams::Stream;

/// The variables to fix and the SNR, if any variable is left. Those of `known` modes are fixed too.
pub fn prepare(
    event: &mut dyn Event,
    (tails, known): (&[Tail], &[usize]),
    (coin, knee): (usize, f64),
    mut rng: Stream,
    watch: &Watch,
) -> Result<Option<(Vec<Fixed>, f64)>> {
    let mut redraw = |row: &mut [f64]| row.fill_with(|| 1.0 / (1.0 - rng.random::<f64>()) - 1.0);
    let mut points = Points::new(tails.len(), DRAWS);
    (0..coin).for_each(|variable| redraw(points.row_mut(variable)));
    points.row_mut(coin).fill(1.0);
    let (before, mut fixed) = (event.explore(&points, knee, watch)?, Vec::new());
    let read = Vec::from_iter((0..coin).filter(|&variable| tails[variable] != Tail::Idle));
    for &variable in &read {
        let mut trial = points.clone();
        redraw(trial.row_mut(variable));
        let ratios =
            event.explore(&trial, knee, watch)?.into_iter().zip(&before).map(|(a, b)| a / b);
        if known.contains(&variable)
            || ratios.filter(|ratio| (ratio - 1.0).abs() > STRONG.0).count() >= STRONG.1
        {
            fixed.push((variable, Tail::Idle));
        }
    }
    if fixed.len() == read.len() {
        return Ok(None);
    }
    fixed.push((coin, Tail::Idle));
    fixed.iter().for_each(|each| points.row_mut(each.0).fill(1.0));
    let (mut low, mut high) = (knee * SNRS.0, knee * SNRS.1);
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        let outcomes = event.explore(&points, middle, watch)?;
        let rare = outcomes.iter().filter(|&&outcome| 0.5 / outcome < USUAL_CHANCE).count();
        *(if 2 * rare > DRAWS { &mut high } else { &mut low }) = middle;
    }
    Ok((high < knee * SNRS.1).then_some((fixed, low)))
}
