//! Fits a mixture to weighted failing draws, by expectation-maximisation.

use super::initial::initial;
use super::{Mixture, Quantiles, Row, Tilt, group_density};
use crate::numeric::simd::vectorized;
use crate::rare::autoregressive::odds_of;
use crate::rare::settings::tilted::*;
use crate::rare::{DEFENSIVE_SHARE, Group};
use crate::streams::BLOCK_DRAWS;

/// Sums over the failures that a tilt is responsible for: of the weight, of its square, and of the
/// weight times each quantile. Each is kept in eight lanes, so that it vectorises.
#[derive(Clone, Copy, Default)]
struct Moments([[f64; 8]; 4]);

impl Moments {
    #[inline(always)]
    fn add(&mut self, weights: &[f64], rows: [&[f64]; 2]) {
        let mut sums = self.0;
        let [weights, first, second] =
            [weights, rows[0], rows[1]].map(|row| row.as_chunks::<8>().0);
        for ((weights, first), second) in weights.iter().zip(first).zip(second) {
            for lane in 0..8 {
                sums[0][lane] += weights[lane];
                sums[1][lane] += weights[lane] * weights[lane];
                sums[2][lane] += weights[lane] * first[lane];
                sums[3][lane] += weights[lane] * second[lane];
            }
        }
        self.0 = sums;
    }

    fn mass(&self) -> f64 {
        self.0[0].iter().sum()
    }

    fn effective(&self) -> f64 {
        self.mass() * self.mass() / (self.0[1].iter().sum::<f64>() + f64::MIN_POSITIVE)
    }

    /// The strength that matches the mean quantile, or none if chance could explain that mean.
    fn strength(&self, side: usize, old: f64) -> f64 {
        let count = self.effective();
        let mean = self.0[2 + side].iter().sum::<f64>() / (self.mass() + f64::MIN_POSITIVE);
        // A uniform quantile has the mean 0.5 and the standard deviation 0.29.
        if old == 0.0 && (0.5 - mean) * count.sqrt() < 3.0 * 0.29 {
            return 0.0;
        }
        // Widening a nearly free variable would undo its tilt.
        let mean = mean * (1.0 + (WIDENING - 1.0) * (1.0 - 2.0 * mean));
        Tilt::strength_for((count * mean + PRIOR * Tilt::mean_for(old)) / (count + PRIOR))
    }
}

/// Fits the draws whose variables lie in `cells`.
pub fn fit(groups: &[Group], cells: &[Vec<u16>], weights: &[f32]) -> Mixture {
    let block = |(number, weights): (usize, &[f32])| {
        let odds = |variable: usize, row: &mut [f64]| {
            let cells = &cells[variable][number * BLOCK_DRAWS..];
            row.iter_mut().zip(cells).for_each(|(odds, &cell)| *odds = odds_of(cell));
        };
        (
            Quantiles::new(groups, weights.len(), odds),
            weights.iter().map(|&w| f64::from(w)).collect(),
        )
    };
    let blocks: Vec<_> = weights.chunks(BLOCK_DRAWS).enumerate().map(block).collect();
    let mut mixture = initial(groups, &blocks);
    normalise(&mut mixture);
    (0..STEPS).for_each(|_| refit(&mut mixture, &blocks));
    mixture
}

fn refit(mixture: &mut Mixture, blocks: &[(Quantiles, Vec<f64>)]) {
    let for_tilts = |(_, tilts): &(usize, Vec<Tilt>)| vec![Moments::default(); tilts.len()];
    let mut moments: Vec<(Moments, Vec<_>)> = mixture
        .parts
        .iter()
        .map(|part| (Moments::default(), part.groups.iter().map(for_tilts).collect()))
        .collect();
    let widest = mixture.parts.iter().map(|part| part.groups.len()).max().unwrap_or(0);
    let mut factors: Vec<Row> = vec![[0.0; BLOCK_DRAWS]; widest];
    for (quantiles, weights) in blocks {
        let (count, densities) = (quantiles.0.count(), mixture.densities(quantiles));
        let [mut base, mut owed, mut claimed]: [Row; 3] = [[0.0; BLOCK_DRAWS]; 3];
        (0..weights.len()).for_each(|draw| base[draw] = weights[draw] / densities[draw]);
        let rows = |group: usize| quantiles.of(group);
        vectorized!(for (part, (whole, groups)) in mixture.parts.iter().zip(&mut moments) {
            // Each failure's weight times the part's responsibility for it.
            for draw in 0..count {
                owed[draw] = base[draw] * part.share;
            }
            for ((group, tilts), density) in part.groups.iter().zip(&mut factors) {
                group_density(tilts, rows(*group), &mut density[..count]);
                for draw in 0..count {
                    owed[draw] *= density[draw];
                }
            }
            // Far smaller weights change nothing, and their squares would be slow subnormals.
            for draw in 0..count {
                owed[draw] = if owed[draw] > 1e-30 { owed[draw] } else { 0.0 };
            }
            whole.add(&owed[..count], [&owed; 2]);
            for (((group, tilts), density), moments) in
                part.groups.iter().zip(&mut factors).zip(groups)
            {
                let [first, second] = rows(*group);
                for draw in 0..count {
                    density[draw] = owed[draw] / density[draw];
                }
                for (tilt, moments) in tilts.iter().zip(moments) {
                    for draw in 0..count {
                        let share = tilt.density(first[draw], second[draw]);
                        claimed[draw] = density[draw] * if share > 1e-30 { share } else { 0.0 };
                    }
                    moments.add(&claimed[..count], [first, second]);
                }
            }
        });
    }
    for (part, (whole, groups)) in mixture.parts.iter_mut().zip(moments) {
        part.share = whole.mass();
        let count = whole.effective();
        for ((group, tilts), moments) in part.groups.iter_mut().zip(groups) {
            for (index, (tilt, moments)) in tilts.iter_mut().zip(moments).enumerate() {
                tilt.share = count * moments.mass() / (whole.mass() + f64::MIN_POSITIVE)
                    + PRIOR * tilt.share;
                for side in
                    (0..2).filter(|&side| index > 0 && mixture.groups[*group][side].is_some())
                {
                    tilt.strengths[side] = moments.strength(side, tilt.strengths[side]);
                }
            }
        }
    }
    normalise(mixture);
}

/// Scales all shares to sum to 1, above their floors.
fn normalise(mixture: &mut Mixture) {
    let count = mixture.parts.len() as f64;
    let total = mixture.parts.iter().map(|part| part.share + f64::MIN_POSITIVE).sum::<f64>();
    for part in &mut mixture.parts {
        let fitted = (part.share + f64::MIN_POSITIVE) / total;
        part.share = EVEN_SHARE / count + (1.0 - EVEN_SHARE - DEFENSIVE_SHARE) * fitted;
        // Each tilted group risks a draw that misses, so many groups get lower floors.
        let floor = TILT_FLOOR * (6.0 / part.groups.len() as f64).min(1.0);
        for (_, tilts) in &mut part.groups {
            let total: f64 = tilts.iter().map(|tilt| tilt.share).sum();
            tilts.iter_mut().for_each(|tilt| tilt.share = (tilt.share / total).max(floor));
            let total: f64 = tilts.iter().map(|tilt| tilt.share).sum();
            tilts.iter_mut().for_each(|tilt| tilt.share /= total);
        }
    }
    mixture.parts[0].share += DEFENSIVE_SHARE;
}
