//! A point on the boundary of a broadcast region, which Newton's method moves along it.

use super::Routing;
use super::broadcast::{layer_power, layer_rate};
use crate::numeric::{larger, smaller};

/// One sender's power, split into layers.
#[derive(Clone, Copy)]
pub struct Layers<const M: usize> {
    sender: usize,
    count: usize,
    /// Each layer's arc, from the strongest.
    owners: [u16; M],
    /// Where each layer ends; the last ends at 1.
    ends: [f64; M],
}

/// How the net flows respond to the border between two layers.
///
/// The border's coordinate is the rate of the layer below. One more nat there takes
/// `(n_below + u) / (n_above + u)` nats from the layer above, and the sender supplies the rest.
pub struct Border<T> {
    /// That change of the net flows.
    pub tangent: T,
    /// The stiffness: the border's best move is its marginal earning over this.
    pub curvature: f64,
}

impl<const M: usize> Layers<M> {
    /// The layers that carry the `net` flows in `time`, which is feasible. Spare power goes to the last.
    #[inline(always)]
    pub fn carrying(routing: &impl Routing<M>, sender: usize, net: &[f64; M], time: f64) -> Self {
        let mut layers = Self { sender, count: 0, owners: [0; M], ends: [1.0; M] };
        let mut level = 0.0;
        routing.split(
            sender,
            net,
            #[inline(always)]
            |arc, flow| {
                level += layer_power(1.0 / routing.snr(sender, arc), level, flow / time);
                layers.owners[layers.count] = arc as u16;
                layers.ends[layers.count] = smaller(level, 1.0);
                layers.count += 1;
            },
        );
        layers.ends[layers.count.saturating_sub(1)] = 1.0;
        layers
    }

    /// The number of borders between layers.
    #[inline(always)]
    pub fn borders(&self) -> usize {
        self.count.saturating_sub(1)
    }

    /// The net flows.
    #[inline(always)]
    pub fn net(&self, routing: &impl Routing<M>) -> [f64; M] {
        let mut start = 0.0;
        let flows = self.owners[..self.count].iter().zip(&self.ends).map(
            #[inline(always)]
            |(&arc, &end)| {
                let snr = routing.snr(self.sender, arc.into());
                (arc.into(), layer_rate(snr, std::mem::replace(&mut start, end), end))
            },
        );
        routing.join(self.sender, flows)
    }

    /// The border above layer `index`, at the prices `duals`.
    #[inline(always)]
    pub fn border<R: Routing<M>>(
        &self,
        routing: &R,
        index: usize,
        duals: &[f64; M],
    ) -> Border<R::Tangent> {
        let arcs = [usize::from(self.owners[index]), usize::from(self.owners[index + 1])];
        let (strong, weak) = (routing.snr(self.sender, arcs[0]), routing.snr(self.sender, arcs[1]));
        let scale = 1.0 / (strong * (1.0 + weak * self.ends[index]));
        let ratio = weak * (1.0 + strong * self.ends[index]) * scale;
        let bend = ratio * (strong - weak) * scale * routing.worth(self.sender, arcs[1], duals);
        let curvature = larger(bend, routing.least_curvature(arcs[1], duals));
        Border { tangent: routing.tangent(self.sender, arcs, ratio), curvature }
    }

    /// Moves each border as the step from the prices `old` to `new` asks, and drops the layers that
    /// vanish. Returns the longest move, in nats.
    #[inline(always)]
    pub fn follow(&mut self, routing: &impl Routing<M>, old: &[f64; M], new: &[f64; M]) -> f64 {
        let mut longest = 0.0;
        for index in 0..self.borders() {
            let Border { tangent, curvature } = self.border(routing, index, old);
            let step =
                tangent.into_iter().map(|(row, change)| change * new[row]).sum::<f64>() / curvature;
            longest = larger(step.abs(), longest);
            let step = smaller(larger(step, -3.0), 3.0);
            let snr = routing.snr(self.sender, self.owners[index].into());
            self.ends[index] += layer_power(1.0 / snr, self.ends[index], step);
        }
        let (mut kept, mut start) = (0, 0.0);
        for layer in 0..self.count {
            let end = smaller(self.ends[layer], 1.0);
            if end > start {
                (self.owners[kept], self.ends[kept], start) = (self.owners[layer], end, end);
                kept += 1;
            }
        }
        if kept < self.count {
            self.count = kept;
            f64::INFINITY
        } else {
            longest
        }
    }
}
