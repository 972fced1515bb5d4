//! One lane's solution by the interior-point method, taken from ranks back to nodes for its slopes.

use super::ranked::rank;
use super::source::{self, FAINT, Source};
use crate::channel::MAX_NODES;
use crate::numeric::Real;
use crate::solver::Slopes;
use crate::solver::slopes::{IDLE_TIME, Layer};

pub struct Optimum<'a, 'b> {
    slopes: &'a mut Slopes<'b>,
    size: usize,
    /// Each sender's node, and then the destination.
    nodes: [u8; MAX_NODES],
    lane: usize,
}

impl<'a, 'b> Optimum<'a, 'b> {
    pub fn new(slopes: &'a mut Slopes<'b>, draw: usize, lane: usize) -> Self {
        let (channel, mut nodes) = (slopes.turn_to(draw), [0; MAX_NODES]);
        let size = channel.nodes() - 1;
        rank(size, channel, &mut [0.0; MAX_NODES], &mut nodes);
        Self { slopes, size, nodes, lane }
    }

    /// Sets the source's broadcast, which has this share of the `time`, and each rank's price.
    pub fn start<T: Real>(
        &mut self,
        source: &Source<T>,
        (rate, time): (f64, f64),
        price: impl Fn(usize) -> f64,
    ) {
        let (size, of) = (self.size, |value: &T| value.lanes()[self.lane]);
        let node = |listener: usize| usize::from(self.nodes[listener + 1]);
        let direct = of(&source.layers[size - 1].noise);
        let layer = |(listener, own): (usize, &source::Layer<T>)| {
            // The layer of a relay that is weaker than the destination is built for the direct link.
            let noise = of(&own.noise);
            let listener = if noise < direct { node(listener) } else { size };
            Layer { listener, noise, rate: of(&own.rate), rise: of(&own.rise) }
        };
        if time > IDLE_TIME {
            let layers = source.layers[..size].iter().enumerate().rev().map(layer);
            self.slopes.set_broadcast(
                0,
                layers.filter(|layer| layer.noise < 0.5 / FAINT),
                rate * time,
            );
        }
        self.slopes.set_prices((0..size - 1).map(|relay| (node(relay), price(relay))));
    }

    /// Adds an access at a listener by the source, and by the relays of the ranks for which `sends` holds.
    pub fn add_access(&mut self, listener: usize, sends: impl Fn(usize) -> bool, time: f64) {
        if time > IDLE_TIME {
            let silent = (0..self.size - 1).filter(|&rank| !sends(rank));
            let silent = silent.fold(0u64, |set, rank| set | 1 << self.nodes[rank + 1]);
            let node = usize::from(self.nodes[listener + 1]);
            self.slopes.add_access(node, |sender| silent >> sender & 1 == 0, time);
        }
    }
}
