//! The independent random variables behind the links that a protocol reads.

use super::block::in_range;
use super::network::draw_phases;
use super::{Block, Network, Reach, Streams};
use crate::numeric::simd::vectorized;

/// One fading draw, and the one or two links that share it.
pub struct Variable {
    /// The link that names its streams and its law.
    pub drawn: (usize, usize),
    /// The links that it sets.
    pub links: Vec<(usize, usize)>,
}

impl Variable {
    /// Sets its links in `block` from `levels`, which become gains, and from the phase stream.
    pub fn write(
        &self,
        network: &Network,
        levels: &mut [f64],
        snr: f64,
        streams: &Streams,
        block: &mut Block,
    ) {
        network.fading(self.drawn).to_gains(levels);
        for &(from, to) in &self.links {
            let (mean, row) = (snr * network.mean_gain((from, to)), block.link_mut(from, to));
            vectorized!(for (received, gain) in row.iter_mut().zip(&*levels) {
                *received = in_range(mean * gain);
            });
            if block.has_phases() {
                draw_phases(streams, self.drawn, block.phase_mut(from, to));
            }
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
    /// The variables within `reach`.
    pub fn new(network: &Network, reach: Reach) -> Self {
        let nodes = network.nodes();
        let (mut all, mut places) = (Vec::new(), vec![None; nodes * nodes]);
        for link in reach.links(nodes).into_iter().filter(|&link| network.mean_gain(link) > 0.0) {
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
}
