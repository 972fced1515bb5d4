//! The failing draws that a proposal is fitted to.

use std::rc::Rc;

use super::autoregressive::{cell, fit, fit_alike};
use super::normal::{self, Chart};
use super::search::Found;
use super::{Density, Group, Points, Proposal, Shape, Tail, tilted};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::settings::pool::*;

/// A form of proposal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Tilted,
    /// One histogram for all the variables of an array.
    Alike,
    Autoregressive,
    Normal,
}

/// Draws of all variables, each weighted by the independent draws that it is worth.
#[derive(Clone, Default)]
pub struct Pool {
    blocks: Vec<Rc<Points>>,
    weights: Vec<f32>,
    /// Whether any search found that the event reads each variable.
    read: Vec<bool>,
    coin: Option<usize>,
}

impl Pool {
    /// An empty pool.
    pub fn new(shape: &Shape) -> Self {
        Self { coin: shape.coin, ..Self::default() }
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
        for (population, points) in found.draws.iter().enumerate() {
            self.blocks.push(Rc::new(points.clone()));
            let mut emphasis = vec![1.0; points.count()];
            if let Some((density, usual)) = missed_by {
                emphasis = found.weights(population, density);
                emphasis.iter_mut().for_each(|w| *w = (*w / usual).sqrt().clamp(1.0, MAX_EMPHASIS));
            }
            self.weights.extend(emphasis.iter().map(|emphasis| (base * emphasis) as f32));
        }
        let tails = &found.recipe.tails;
        self.read.resize(tails.len(), false);
        self.read.iter_mut().zip(tails).for_each(|(read, &tail)| *read |= tail != Tail::Idle);
        self.coin.inspect(|&coin| self.read[coin] = false);
    }

    /// Takes the failing draws of a proposal. The largest weights are clipped, so that the fit does
    /// not collapse on them.
    pub fn add_weighted(&mut self, blocks: Vec<Points>, weights: &[f64]) {
        let mut sorted = weights.to_vec();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let Some(&most) = sorted.get(weights.len().isqrt() / 2) else { return };
        let clipped = weights.iter().map(|weight| (weight / most).min(1.0));
        let scale = clipped.clone().sum::<f64>() / clipped.clone().map(|w| w * w).sum::<f64>();
        self.blocks.extend(blocks.into_iter().map(Rc::new));
        self.weights.extend(clipped.map(|weight| (scale * weight).max(1e-6) as f32));
    }

    /// The variables that are read, by their arrays.
    fn arrays(&self, shape: &Shape) -> Vec<Vec<usize>> {
        let mut read = Vec::from_iter((0..self.read.len()).filter(|&variable| self.read[variable]));
        read.sort_by_key(|&variable| shape.arrays[variable]);
        read.chunk_by(|&a, &b| shape.arrays[a] == shape.arrays[b]).map(Vec::from).collect()
    }

    /// Whether a family may suit the variables that are read.
    pub fn suits(&self, family: Family, shape: &Shape) -> bool {
        match family {
            Family::Alike => self.arrays(shape).iter().any(|array| array.len() >= LONG_ARRAY),
            Family::Normal => Chart::new(&self.read, shape).is_small(),
            _ => true,
        }
    }

    /// The proposal of a family that fits the draws best.
    pub fn fit(&self, family: Family, shape: &Shape, watch: &Watch) -> Result<Proposal> {
        let row = |variable| self.blocks.iter().flat_map(move |block| block.row(variable));
        let cells =
            |v| if self.read[v] { row(v).map(|&odds| cell(odds)).collect() } else { vec![] };
        let (cells, weights) = (Vec::from_iter((0..self.read.len()).map(cells)), &self.weights);
        let is_read = |group: &&Group| group.iter().flatten().all(|&variable| self.read[variable]);
        Ok(match family {
            Family::Tilted => {
                let groups: Vec<_> = shape.groups.iter().filter(is_read).copied().collect();
                Proposal::Tilted(tilted::fit(&groups, &cells, weights))
            }
            Family::Alike => {
                Proposal::Autoregressive(fit_alike(&self.arrays(shape), &cells, weights))
            }
            Family::Autoregressive => Proposal::Autoregressive(fit(shape, &cells, weights, watch)?),
            Family::Normal => {
                Proposal::Normal(normal::fit(Chart::new(&self.read, shape), &self.blocks, weights))
            }
        })
    }
}
