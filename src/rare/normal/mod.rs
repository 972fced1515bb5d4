//! A mixture of normal laws with full covariances, in the normal coordinates of the variables.
//!
//! Terms that cancel, and points near a place, make sets that are thin and flat there. A component
//! gives each coordinate a regression on those before it, which keeps the thinnest set precise.

mod chart;
mod fit;

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::settings::normal::*;
use super::{DEFENSIVE_SHARE, Density, Points};
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, exp, larger};
use crate::streams::Stream;
pub use chart::Chart;
pub use fit::fit;

/// The mixture, without its defensive share of the true law.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NormalMixture {
    chart: Chart,
    components: Vec<Component>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Component {
    share: f64,
    rows: Vec<Regression>,
}

/// The law of one coordinate, given the earlier ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Regression {
    intercept: f64,
    /// On the first coordinates; none where they explain nothing.
    slopes: Vec<f64>,
    /// The standard deviation. Where it is below 1, [`SCALES`] give it heavy tails.
    spread: f64,
}

impl Component {
    /// Writes the logarithm of its share times its density over the true one.
    fn log_ratios(&self, normals: &Points, out: &mut [f64]) {
        let (mut narrow, mut miss) = (vec![0.0; out.len()], vec![0.0; out.len()]);
        let count = self.rows.iter().filter(|row| row.spread < 1.0).count() as f64;
        let scales =
            SCALES.map(|(share, scale)| (libm::log(share) - count * libm::log(scale), scale));
        let log_spreads: f64 = self.rows.iter().map(|row| libm::log(row.spread)).sum();
        out.fill(libm::log(self.share) - log_spreads);
        vectorized!(for (index, Regression { intercept, slopes, spread }) in
            self.rows.iter().enumerate()
        {
            let (values, scale) = (&normals.row(index)[..out.len()], 0.5 / (spread * spread));
            (0..out.len()).for_each(|draw| miss[draw] = values[draw] - intercept);
            for (earlier, slope) in slopes.iter().enumerate() {
                miss.iter_mut().zip(normals.row(earlier)).for_each(|(miss, x)| *miss -= slope * x);
            }
            (0..out.len()).for_each(|draw| out[draw] += 0.5 * values[draw] * values[draw]);
            let sums = if *spread < 1.0 { &mut narrow[..] } else { &mut *out };
            sums.iter_mut().zip(&miss).for_each(|(sum, miss)| *sum -= scale * miss * miss);
        });
        vectorized!(for (out, narrow) in out.iter_mut().zip(narrow) {
            let term = |at: usize| scales[at].0 + narrow / (scales[at].1 * scales[at].1);
            let top = larger(term(0), larger(term(1), term(2)));
            *out +=
                top + capacity(exp(term(0) - top) + exp(term(1) - top) + exp(term(2) - top) - 1.0);
        });
    }
}

/// The index that a uniform number picks by some shares, or their count if they sum to less.
fn pick(shares: impl Iterator<Item = f64>, uniform: f64) -> usize {
    shares
        .scan(0.0, |sum, share| Some(std::mem::replace(sum, *sum + share) + share))
        .filter(|&sum| sum <= uniform)
        .count()
}

impl NormalMixture {
    /// Whether a stored mixture is a law of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        let own = self.chart.variables();
        let fits = |Component { rows, .. }: &Component| {
            rows.len() == own.len() && rows.iter().zip(0..).all(|(row, at)| row.slopes.len() <= at)
        };
        own.iter().all(|&variable| variable < variables) && self.components.iter().all(fits)
    }
}

impl Density for NormalMixture {
    fn tilt(&self, points: &mut Points, mut rng: Stream) {
        let mut values = vec![0.0; self.chart.variables().len()];
        let mut normals = Points::new(values.len(), points.count());
        for draw in 0..points.count() {
            let chosen = pick(self.components.iter().map(|each| each.share), rng.random());
            let scale =
                SCALES[pick(SCALES.iter().map(|each| each.0), rng.random()) % SCALES.len()].1;
            for index in 0..values.len() {
                let noise: f64 = rng.sample(StandardNormal);
                values[index] = self.components.get(chosen).map_or(noise, |component| {
                    let Regression { intercept, slopes, spread } = &component.rows[index];
                    let explained: f64 = slopes.iter().zip(&values).map(|(a, b)| a * b).sum();
                    intercept + explained + noise * spread * if *spread < 1.0 { scale } else { 1.0 }
                });
                normals.row_mut(index)[draw] = values[index];
            }
        }
        self.chart.write_odds(&normals, points);
    }

    fn weigh(&self, points: &Points, weights: &mut [f64]) {
        let (normals, mut logs) = (self.chart.normals(points), vec![0.0; points.count()]);
        weights.fill(DEFENSIVE_SHARE);
        for component in &self.components {
            component.log_ratios(&normals, &mut logs);
            weights.iter_mut().zip(&logs).for_each(|(density, &log)| *density += exp(log));
        }
        weights.iter_mut().for_each(|density| *density = 1.0 / *density);
    }
}
