//! The autoregressive proposal, laid out for drawing and weighing.

use rand::{Rng, RngExt};

use super::grid::{Finder, cell};
use super::pieces::Marks;
use super::step::Step;
use super::{Autoregressive, Tree, surprises};
use crate::numeric::exp;
use crate::numeric::simd::vectorized;
use crate::rare::{DEFENSIVE_SHARE, Density, Points};
use crate::streams::Stream;

/// [`Autoregressive`] in use.
pub struct Tables {
    /// Each grid's variable, its edges and its bins.
    grids: Vec<(usize, Marks, Finder)>,
    chains: Vec<Vec<Step>>,
}

/// Draws on their way along a chain.
struct Walk {
    /// A row of draws for each grid, and a last one for the surprise.
    answers: Vec<i16>,
    leaves: Vec<i16>,
    log_ratios: Vec<f64>,
}

impl Walk {
    fn new(grids: usize, count: usize) -> Self {
        // Whole vectors of lanes leave no scalar remainder.
        let count = count.next_multiple_of(32);
        Self {
            answers: vec![0; (grids + 1) * count],
            leaves: vec![0; count],
            log_ratios: vec![0.0; count],
        }
    }

    /// Finds each draw's leaf, and lends its bin and its sum of log-ratios.
    fn enter(&mut self, step: &Step) -> impl Iterator<Item = (i16, (&mut i16, &mut f64))> {
        let (count, last_row) = (self.leaves.len(), self.answers.len() - self.leaves.len());
        surprises(&self.log_ratios, &mut self.answers[last_row..]);
        step.descend(&self.answers, &mut self.leaves);
        let bins = &mut self.answers[step.grid * count..][..count];
        self.leaves.iter().copied().zip(bins.iter_mut().zip(&mut self.log_ratios))
    }
}

impl Tables {
    pub fn new(proposal: &Autoregressive) -> Self {
        let grids = proposal.grids.iter();
        let grids: Vec<_> = grids.map(|(v, grid)| (*v, grid.marks(), grid.finder())).collect();
        let logs: Vec<_> = grids.iter().map(|grid| grid.1.log_masses()).collect();
        let step = |(grid, tree): &(usize, Tree)| Step::new(*grid, tree, &logs[*grid]);
        let chains = proposal.chains.iter().map(|chain| chain.iter().map(step).collect()).collect();
        Self { grids, chains }
    }

    /// Redraws some of `points` by one chain.
    fn follow(&self, chain: &[Step], draws: &[usize], points: &mut Points, rng: &mut Stream) {
        let mut walk = Walk::new(self.grids.len(), draws.len());
        for step in chain {
            let (variable, marks, _) = &self.grids[step.grid];
            let row = points.row_mut(*variable);
            for (&draw, (leaf, (answer, log_ratio))) in draws.iter().zip(walk.enter(step)) {
                let bin = step.pick(leaf, rng.next_u64());
                *answer = bin as i16;
                *log_ratio += step.log_ratio(leaf, bin);
                // The draw keeps its quantile, now within the bin.
                let (odds, mass) = (row[draw], marks.masses[bin]);
                row[draw] = (marks.below[bin] * (1.0 + odds) + mass * odds)
                    / (marks.above[bin + 1] * (1.0 + odds) + mass);
            }
        }
    }
}

impl Density for Tables {
    fn tilt(&self, points: &mut Points, mut rng: Stream) {
        let mut members = vec![Vec::with_capacity(points.count()); self.chains.len() + 1];
        let scale = self.chains.len() as f64 / (1.0 - DEFENSIVE_SHARE);
        for draw in 0..points.count() {
            members[((scale * rng.random::<f64>()) as usize).min(self.chains.len())].push(draw);
        }
        for (chain, draws) in self.chains.iter().zip(&members) {
            self.follow(chain, draws, points, &mut rng);
        }
    }

    fn weigh(&self, points: &Points, weights: &mut [f64]) {
        let mut walk = Walk::new(self.grids.len(), points.count().max(1));
        let rows = walk.answers.chunks_mut(walk.leaves.len());
        for ((variable, _, finder), bins) in self.grids.iter().zip(rows) {
            for (bin, &odds) in bins.iter_mut().zip(points.row(*variable)) {
                *bin = i16::from(finder.bin(cell(odds)));
            }
        }
        let share = (1.0 - DEFENSIVE_SHARE) / self.chains.len() as f64;
        weights.fill(DEFENSIVE_SHARE);
        for chain in &self.chains {
            walk.log_ratios.fill(0.0);
            for step in chain {
                for (leaf, (bin, log_ratio)) in walk.enter(step) {
                    *log_ratio += step.log_ratio(leaf, *bin as usize);
                }
            }
            vectorized!(for (density, &log_ratio) in weights.iter_mut().zip(&walk.log_ratios) {
                *density += share * exp(log_ratio);
            });
        }
        weights.iter_mut().for_each(|density| *density = 1.0 / *density);
    }
}
