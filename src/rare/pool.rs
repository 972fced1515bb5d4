//! The failing draws that a proposal is fitted to.

use super::autoregressive::{self, cell};
use super::search::Found;
use super::{Density, Group, Points, Proposal, Shape, Tail, tilted};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::settings::pool::*;

/// Draws of all variables, each weighted by the independent draws that it is worth.
pub struct Pool {
    cells: Vec<Vec<u16>>,
    weights: Vec<f32>,
    /// Whether any search found that the event reads each variable.
    read: Vec<bool>,
}

impl Pool {
    pub fn new(variables: usize) -> Self {
        Self {
            cells: vec![Vec::new(); variables],
            weights: Vec::new(),
            read: vec![false; variables],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    fn push(&mut self, points: &Points) {
        for (variable, cells) in self.cells.iter_mut().enumerate() {
            cells.extend(points.row(variable).iter().map(|&odds| cell(odds)));
        }
    }

    /// Takes a search's draws. Its estimate is too rough to weigh it by, so it only loses weight
    /// far below the `likeliest`. Draws with a weight above `usual` under `missed_by` count more.
    pub fn add_search(
        &mut self,
        found: &Found,
        likeliest: f64,
        missed_by: Option<(&dyn Density, f64)>,
    ) {
        let base = SEARCH_WEIGHT * (4.0 * found.probability / likeliest).sqrt().min(1.0);
        for points in &found.draws {
            self.push(points);
            let mut emphasis = vec![1.0; points.count()];
            if let Some((density, usual)) = missed_by {
                density.weigh(points, &mut emphasis);
                emphasis.iter_mut().for_each(|w| *w = (*w / usual).sqrt().clamp(1.0, MAX_EMPHASIS));
            }
            self.weights.extend(emphasis.iter().map(|emphasis| (base * emphasis) as f32));
        }
        let tails = &found.recipe.tails;
        self.read.iter_mut().zip(tails).for_each(|(read, &tail)| *read |= tail != Tail::Idle);
    }

    /// Takes the failing draws of a proposal. The largest weights are clipped, so that the fit does
    /// not collapse on them.
    pub fn add_weighted(&mut self, blocks: &[Points], weights: &[f64]) {
        let mut sorted = weights.to_vec();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let Some(&most) = sorted.get(weights.len().isqrt() / 2) else { return };
        let clipped = weights.iter().map(|weight| (weight / most).min(1.0));
        let scale = clipped.clone().sum::<f64>() / clipped.clone().map(|w| w * w).sum::<f64>();
        blocks.iter().for_each(|points| self.push(points));
        self.weights.extend(clipped.map(|weight| (scale * weight).max(1e-6) as f32));
    }

    /// A mixture of ways in the guessed groups.
    pub fn fit_ways(&self, shape: &Shape) -> Proposal {
        let is_read = |group: &&Group| group.iter().flatten().all(|&variable| self.read[variable]);
        let groups: Vec<_> = shape.groups.iter().filter(is_read).copied().collect();
        Proposal::Tilted(tilted::fit(&groups, &self.cells, &self.weights))
    }

    /// Chains of the variables that are read, in the guessed order and in its reverse.
    pub fn fit_chains(&self, shape: &Shape, watch: &Watch) -> Result<Proposal> {
        let order = shape.groups.iter().flatten().flatten().copied();
        let variables: Vec<usize> = order.filter(|&variable| self.read[variable]).collect();
        let cells: Vec<_> = variables.iter().map(|&v| &self.cells[v][..]).collect();
        let forwards: Vec<usize> = (0..variables.len()).collect();
        let mut backwards = forwards.clone();
        // Only a known structure makes the first variable worth keeping first.
        let kept = usize::from(shape.tails.is_some()).min(variables.len());
        backwards[kept..].reverse();
        autoregressive::fit(&variables, &cells, &self.weights, &[forwards, backwards], watch)
            .map(Proposal::Autoregressive)
    }
}
