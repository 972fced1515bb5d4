//! Fits a proposal to weighted outages: one step of expectation-maximisation on the cross-entropy.

use super::proposal::{DEFENSIVE_SHARE, MAX_WAYS, Proposal, Row, Way, group_density};
use super::{Layout, Quantiles};
use crate::channel::BLOCK_DRAWS;
use crate::numeric::simd::vectorized;

/// The share of the draws that is spread evenly over the parts, whatever the pilot saw.
const EVEN_SHARE: f64 = 0.08;
/// The least share of each way.
const WAY_FLOOR: f64 = 0.015;
/// The old parameters count as this many effective outages.
const PRIOR: f64 = 4.0;
/// A proposal that is too narrow costs far more than one that is too wide.
const WIDENING: f64 = 1.7;
/// The halves of a split way lie this factor to either side of it.
const SPLIT: f64 = 3.0;

/// One block's outages.
pub struct Outages {
    pub quantiles: Quantiles,
    pub weights: Vec<f64>,
}

/// Sums over the outages that a way is responsible for: of the weight, of its square, and of the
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

    /// The tilt that matches the mean quantile, or none if chance could explain that mean.
    fn tilt(&self, side: usize, old: f64) -> f64 {
        let count = self.effective();
        let mean = self.0[2 + side].iter().sum::<f64>() / (self.mass() + f64::MIN_POSITIVE);
        // A uniform quantile has the mean 0.5 and the standard deviation 0.29.
        if old == 0.0 && (0.5 - mean) * count.sqrt() < 3.0 * 0.29 {
            return 0.0;
        }
        // Widening a nearly free variable would undo its tilt.
        let mean = mean * (1.0 + (WIDENING - 1.0) * (1.0 - 2.0 * mean));
        Way::tilt_for((count * mean + PRIOR * Way::mean_for(old)) / (count + PRIOR))
    }
}

/// Moves `proposal` towards the law of `outages`, whose weights are at most about 1.
pub fn refit(proposal: &mut Proposal, layout: &Layout, outages: &[Outages]) {
    let for_ways = |(_, ways): &(usize, Vec<Way>)| vec![Moments::default(); ways.len()];
    let mut moments: Vec<(Moments, Vec<_>)> = proposal
        .parts
        .iter()
        .map(|part| (Moments::default(), part.groups.iter().map(for_ways).collect()))
        .collect();
    let widest = proposal.parts.iter().map(|part| part.groups.len()).max().unwrap_or(0);
    let mut densities: Vec<Row> = vec![[0.0; BLOCK_DRAWS]; widest];
    for Outages { quantiles, weights } in outages {
        let count = weights.len().next_multiple_of(8).min(BLOCK_DRAWS);
        let [mut base, mut owed, mut claimed]: [Row; 3] = [[0.0; BLOCK_DRAWS]; 3];
        proposal.weigh(layout, quantiles, &mut base[..weights.len()]);
        base.iter_mut()
            .zip(weights)
            .for_each(|(inverse_density, weight)| *inverse_density *= weight);
        let rows = |group: usize| layout.groups[group].map(|row| &quantiles.row(row)[..count]);
        vectorized!(for (part, (whole, groups)) in proposal.parts.iter().zip(&mut moments) {
            // Each outage's weight times the part's responsibility for it.
            for draw in 0..count {
                owed[draw] = base[draw] * part.share;
            }
            for ((group, ways), density) in part.groups.iter().zip(&mut densities) {
                group_density(ways, rows(*group), &mut density[..count]);
                for draw in 0..count {
                    owed[draw] *= density[draw];
                }
            }
            // Far smaller weights change nothing, and their squares would be slow subnormals.
            for draw in 0..count {
                owed[draw] = if owed[draw] > 1e-30 { owed[draw] } else { 0.0 };
            }
            whole.add(&owed[..count], [&owed; 2]);
            for (((group, ways), density), moments) in
                part.groups.iter().zip(&mut densities).zip(groups)
            {
                let [first, second] = rows(*group);
                for draw in 0..count {
                    density[draw] = owed[draw] / density[draw];
                }
                for (way, moments) in ways.iter().zip(moments) {
                    for draw in 0..count {
                        let share = way.density(first[draw], second[draw]);
                        claimed[draw] = density[draw] * if share > 1e-30 { share } else { 0.0 };
                    }
                    moments.add(&claimed[..count], [first, second]);
                }
            }
        });
    }
    for (part, (whole, groups)) in proposal.parts.iter_mut().zip(moments) {
        part.share = whole.mass();
        let count = whole.effective();
        for ((group, ways), moments) in part.groups.iter_mut().zip(groups) {
            for (index, (way, moments)) in ways.iter_mut().zip(moments).enumerate() {
                way.share =
                    count * moments.mass() / (whole.mass() + f64::MIN_POSITIVE) + PRIOR * way.share;
                for side in
                    (0..2).filter(|&side| index > 0 && layout.groups[*group][side] != layout.none)
                {
                    way.tilts[side] = moments.tilt(side, way.tilts[side]);
                }
            }
        }
    }
    normalise(proposal);
}

/// Splits the main way of each group into a deeper and a milder one. Narrow fading laws need that:
/// their links trade off fades over many decades of quantile, which no single way spans.
pub fn split_ways(proposal: &mut Proposal) {
    let groups = proposal.parts.iter_mut().flat_map(|part| &mut part.groups);
    for (_, ways) in groups.filter(|(_, ways)| ways.len() < MAX_WAYS) {
        let Some(main) = ways[1..].iter_mut().max_by(|a, b| a.share.total_cmp(&b.share)) else {
            continue;
        };
        let half = |factor: f64| Way {
            share: 0.5 * main.share,
            tilts: main.tilts.map(|tilt| tilt * factor),
        };
        let deeper = half(SPLIT);
        *main = half(1.0 / SPLIT);
        ways.push(deeper);
    }
}

/// Scales all shares to sum to 1, above their floors.
pub fn normalise(proposal: &mut Proposal) {
    let count = proposal.parts.len() as f64;
    let total = proposal.parts.iter().map(|part| part.share + f64::MIN_POSITIVE).sum::<f64>();
    for part in &mut proposal.parts {
        let fitted = (part.share + f64::MIN_POSITIVE) / total;
        part.share = EVEN_SHARE / count + (1.0 - EVEN_SHARE - DEFENSIVE_SHARE) * fitted;
        // Each tilted group risks a draw that misses, so many groups get lower floors.
        let floor = WAY_FLOOR * (6.0 / part.groups.len() as f64).min(1.0);
        for (_, ways) in &mut part.groups {
            let total: f64 = ways.iter().map(|way| way.share).sum();
            ways.iter_mut().for_each(|way| way.share = (way.share / total).max(floor));
            let total: f64 = ways.iter().map(|way| way.share).sum();
            ways.iter_mut().for_each(|way| way.share /= total);
        }
    }
    proposal.parts[0].share += DEFENSIVE_SHARE;
}
