//! One lane's solution by the interior-point method, taken from ranks back to nodes for its slopes.

use super::program::{Point, Program};
use super::ranked::rank;
use super::source::{self, FAINT};
use crate::channel::MAX_NODES;
use crate::numeric::Real;
use crate::solver::Slopes;
use crate::solver::slopes::{IDLE_TIME, Layer};

pub struct Optimum<'a, 'b> {
    slopes: &'a mut Slopes<'b>,
    size: usize,
    /// Each sender's node, and then the destination.
    nodes: [u8; MAX_NODES],
}

impl<'a, 'b> Optimum<'a, 'b> {
    /// Writes the source's broadcast and the prices, for a lane that is settled at this rate.
    /// Returns the slots' shares of the time too.
    pub fn start<T: Real, P: Program<T>>(
        point: &Point<T>,
        (lane, rate): (usize, f64),
        slopes: &'a mut Slopes<'b>,
    ) -> (Self, impl Iterator<Item = f64>) {
        let (size, mut nodes) = (slopes.block.nodes() - 1, [0; MAX_NODES]);
        rank(size, slopes.channel(), &mut [0.0; MAX_NODES], &mut nodes);
        let (broadcasts, slots) = point.time_shares::<P>(size, lane);
        let (source, time) = (&point.broadcasts[0].source, broadcasts.sum::<f64>());
        let of = |value: &T| value.lanes()[lane];
        let node = |listener: usize| usize::from(nodes[listener + 1]);
        let direct = of(&source.layers[size - 1].noise);
        let layer = |(listener, own): (usize, &source::Layer<T>)| {
            // The layer of a relay that is weaker than the destination is built for the direct link.
            let noise = of(&own.noise);
            let listener = if noise < direct { node(listener) } else { size };
            Layer { listener, noise, rate: of(&own.rate), rise: of(&own.rise) }
        };
        if time > IDLE_TIME {
            let layers = source.layers[..size].iter().enumerate().rev().map(layer);
            slopes.set_broadcast(0, layers.filter(|layer| layer.noise < 0.5 / FAINT), rate * time);
        }
        let price = |relay| Some((node(relay), P::price(size, point, lane, relay)?));
        slopes.set_prices((0..size - 1).filter_map(price));
        (Self { slopes, size, nodes }, slots)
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
