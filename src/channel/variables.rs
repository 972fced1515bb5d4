//! The independent random variables behind the links that a protocol reads.

use std::f64::consts::TAU;

use super::block::in_range;
use super::{Block, Network};
use crate::numeric::simd::vectorized;

/// One fading draw, and the one or two links that share it.
pub struct Variable {
    /// The link that names its streams and its law.
    pub drawn: (usize, usize),
    /// The links that it sets.
    pub links: Vec<(usize, usize)>,
}

impl Variable {
    /// Sets its links in `block` from gains of unit mean.
    pub fn write(&self, network: &Network, gains: &[f64], snr: f64, block: &mut Block) {
        for &(from, to) in &self.links {
            let (mean, row) = (snr * network.mean_gain((from, to)), block.link_mut(from, to));
            vectorized!(for (received, gain) in row.iter_mut().zip(gains) {
                *received = in_range(mean * gain);
            });
        }
    }

    /// Sets the phases of its links in `block` from the odds of a uniform variable.
    pub fn write_phases(&self, odds: &[f64], block: &mut Block) {
        for &(from, to) in &self.links {
            let phases = block.phase_mut(from, to).iter_mut().zip(odds);
            phases.for_each(|(phase, odds)| *phase = TAU * odds / (1.0 + odds));
        }
    }
}

/// The variables of the links that are read and not absent.
#[derive(Default)]
pub struct Variables {
    /// In the row order of their first links.
    pub all: Vec<Variable>,
}

impl Variables {
    /// The variables of these links.
    pub fn new(network: &Network, links: &[(usize, usize)]) -> Self {
        let nodes = network.nodes();
        let (mut all, mut places) = (Vec::new(), vec![None; nodes * nodes]);
        for link in links.iter().copied().filter(|&link| network.mean_gain(link) > 0.0) {
            let drawn = network.drawn_as(link);
            let place = *places[drawn.0 * nodes + drawn.1].get_or_insert_with(|| {
                all.push(Variable { drawn, links: Vec::new() });
                all.len() - 1
            });
            all[place].links.push(link);
        }
        Self { all }
    }

    /// The variable behind a link.
    pub fn of(&self, link: (usize, usize)) -> Option<usize> {
        self.all.iter().position(|variable| variable.links.contains(&link))
    }

    /// The variables of each relay's links from the source and to the destination.
    pub fn hops(&self, nodes: usize) -> impl Iterator<Item = [Option<usize>; 2]> {
        (1..nodes - 1).map(move |relay| [(0, relay), (relay, nodes - 1)].map(|link| self.of(link)))
    }
}
