//! A point on the boundary of a broadcast region, which Newton's method moves along it.

use super::Links;
use super::broadcast::{layer_power, layer_rate};
use crate::numeric::{larger, smaller};

/// One sender's power, split into layers.
#[derive(Clone, Copy)]
pub struct Layers<const M: usize> {
    sender: usize,
    count: usize,
    /// Each layer's listener, from the strongest.
    owners: [u8; M],
    /// Where each layer ends; the last ends at 1.
    ends: [f64; M],
}

/// How the net flows respond to the border between two layers.
///
/// The border's coordinate is the rate of the layer below. One more nat there takes
/// `(n_below + u) / (n_above + u)` nats from the layer above, and the sender supplies the rest.
pub struct Border {
    /// That change of the net flows, as listener indices with values.
    pub tangent: [(usize, f64); 3],
    /// The stiffness: the border's best move is its marginal earning over this.
    pub curvature: f64,
}

impl<const M: usize> Layers<M> {
    /// The layers that carry `flows` in `time`, which is feasible. Spare power goes to the last.
    #[inline(always)]
    pub fn carrying(links: &Links<M>, sender: usize, flows: &[f64; M], time: f64) -> Self {
        let mut layers = Self { sender, count: 0, owners: [0; M], ends: [1.0; M] };
        let mut level = 0.0;
        for &owner in &links.by_strength[sender][..links.size] {
            let listener = usize::from(owner);
            if flows[listener] > 0.0 {
                level +=
                    layer_power(1.0 / links.snr[sender][listener], level, flows[listener] / time);
                layers.owners[layers.count] = owner;
                layers.ends[layers.count] = smaller(level, 1.0);
                layers.count += 1;
            }
        }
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
    pub fn net(&self, links: &Links<M>) -> [f64; M] {
        let (mut net, mut start, mut sent) = ([0.0; M], 0.0, 0.0);
        for layer in 0..self.count {
            let listener = usize::from(self.owners[layer]);
            net[listener] = layer_rate(links.snr[self.sender][listener], start, self.ends[layer]);
            sent += net[listener];
            start = self.ends[layer];
        }
        if self.sender != 0 {
            net[self.sender] = -sent;
        }
        net
    }

    /// The border above layer `index`, at the prices `duals`.
    #[inline(always)]
    pub fn border(&self, links: &Links<M>, index: usize, duals: &[f64; M]) -> Border {
        let owners = [usize::from(self.owners[index]), usize::from(self.owners[index + 1])];
        let (strong, weak) = (links.snr[self.sender][owners[0]], links.snr[self.sender][owners[1]]);
        let scale = 1.0 / (strong * (1.0 + weak * self.ends[index]));
        let ratio = weak * (1.0 + strong * self.ends[index]) * scale;
        let (own, sent) =
            if self.sender == 0 { (0.0, 0.0) } else { (duals[self.sender], ratio - 1.0) };
        let bend = ratio * (strong - weak) * scale * (duals[owners[1]] - own);
        let tangent = [(owners[0], 1.0), (owners[1], -ratio), (self.sender, sent)];
        Border { tangent, curvature: larger(bend, 1e-9 * duals[0]) }
    }

    /// Moves each border as the step from the prices `old` to `new` asks, and drops the layers that
    /// vanish. Returns the longest move, in nats.
    #[inline(always)]
    pub fn follow(&mut self, links: &Links<M>, old: &[f64; M], new: &[f64; M]) -> f64 {
        let mut longest = 0.0;
        for index in 0..self.borders() {
            let Border { tangent, curvature } = self.border(links, index, old);
            let step =
                tangent.iter().map(|&(row, change)| change * new[row]).sum::<f64>() / curvature;
            longest = larger(step.abs(), longest);
            let step = smaller(larger(step, -3.0), 3.0);
            let snr = links.snr[self.sender][tangent[0].0];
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
