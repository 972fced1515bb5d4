//! One message from the source to the destination, over any family of slots.
//!
//! Vectors have a length `M >= N - 1`, and relays keep their node numbers. Index 0 stands for the
//! source among senders and for the destination among listeners, as neither plays the other role.
//! A row and an arc are both known by their listener's index.

use super::simplex::Demand;
use super::{Column, Links, Origin, Prices, Routing, Slopes};
use crate::channel::Channel;
use crate::numeric::linear::add_scaled;
use crate::numeric::{capacity, larger, rough_ln, smaller};

/// A family of slots that can be time-shared.
pub trait Slots<const M: usize>: Default {
    /// Takes what it needs of a new channel beyond its [`Links`].
    fn load(&mut self, _channel: Channel) {}

    /// See [`Routing::respond`].
    fn respond(
        &mut self,
        links: &Links<M>,
        prices: &Prices<M>,
        offer: impl FnMut(Origin, &[f64; M], f64),
    );

    /// Adds the slopes of a share `time` in an [`Origin::State`], if it offers such slots.
    fn add_state_slopes(&mut self, _state: usize, _time: f64, _slopes: &mut Slopes) {}
}

/// The [`Routing`] of FO and its bounds.
#[derive(Default)]
pub struct OneMessage<const M: usize, S> {
    /// The last channel.
    pub links: Links<M>,
    pub(super) slots: S,
}

impl<const M: usize, S: Slots<M>> Routing<M> for OneMessage<M, S> {
    type Tangent = [(usize, f64); 3];

    #[inline(always)]
    fn load(&mut self, channel: Channel) -> Option<Demand<M>> {
        self.links.load(channel);
        self.slots.load(channel);
        // Hop by hop, the widest path is over twice this fast, so no optimum uses the slow one.
        let slow_rate = capacity(self.links.bottleneck()) / (2 * self.links.size) as f64;
        let by_row = std::array::from_fn(|row| f64::from(row == 0));
        (slow_rate != 0.0).then_some(Demand { by_row, slow_rate, first_is_dearest: true })
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.links.size
    }

    #[inline(always)]
    fn senders(&self) -> usize {
        self.links.size
    }

    /// Prices each relay roughly as if it were the only one.
    #[inline(always)]
    fn first_prices(&self) -> [f64; M] {
        let (snr, rough) = (&self.links.snr, |snr: f64| rough_ln(1.0 + snr));
        let direct = rough(snr[0][0]);
        std::array::from_fn(
            #[inline(always)]
            |relay| {
                let heard = rough(snr[0][relay]);
                let forwarded = rough(snr[0][0] + snr[relay][0]) - direct;
                smaller(1.0 - (heard - direct) / (heard + forwarded), 1.0)
            },
        )
    }

    #[inline(always)]
    fn prices(&self, wanted: &[f64; M]) -> Prices<M> {
        let mut prices = Prices::default();
        prices.set(wanted, self.links.size);
        prices
    }

    #[inline(always)]
    fn respond(&mut self, prices: &Prices<M>, offer: impl FnMut(Origin, &[f64; M], f64)) {
        self.slots.respond(&self.links, prices, offer);
    }

    /// What reaches the destination, less all that relays send without having received it, less the
    /// rounding error of those sums.
    #[inline(always)]
    fn certified_rate(&self, columns: &[Column<M>], amounts: &[f64]) -> f64 {
        let (mut net, mut time, mut traffic) = ([0.0; M], 0.0, 0.0);
        for (column, &amount) in columns.iter().zip(amounts) {
            let amount = if column.origin == Origin::Waste { 0.0 } else { amount };
            add_scaled(&mut net, amount, &column.net);
            time += amount * column.time;
            traffic += amount;
        }
        let delivered = net[1..].iter().fold(net[0], |sum, &surplus| sum + smaller(surplus, 0.0));
        larger((delivered - 16.0 * f64::EPSILON * traffic) / time, 0.0)
    }

    #[inline(always)]
    fn split(&self, sender: usize, net: &[f64; M], mut take: impl FnMut(usize, f64)) {
        for &listener in &self.links.by_strength[sender][..self.links.size] {
            if net[usize::from(listener)] > 0.0 {
                take(listener.into(), net[usize::from(listener)]);
            }
        }
    }

    #[inline(always)]
    fn join(&self, sender: usize, flows: impl Iterator<Item = (usize, f64)>) -> [f64; M] {
        let (mut net, mut sent) = ([0.0; M], 0.0);
        for (listener, flow) in flows {
            net[listener] = flow;
            sent += flow;
        }
        if sender != 0 {
            net[sender] = -sent;
        }
        net
    }

    fn listener(&self, arc: usize) -> usize {
        self.links.listener_node(arc)
    }

    fn add_slopes(
        &mut self,
        prices: &Prices<M>,
        slots: impl Iterator<Item = (Origin, f64)>,
        out: &mut Slopes,
    ) {
        out.set_prices((1..self.links.size).map(|relay| (relay, prices.of[relay])));
        for (origin, time) in slots {
            match origin {
                Origin::Access(index) => {
                    out.add_access(self.listener(index.into()), |_| true, time)
                }
                Origin::State(state) => self.slots.add_state_slopes(state.into(), time, out),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn snr(&self, sender: usize, listener: usize) -> f64 {
        self.links.snr[sender][listener]
    }

    #[inline(always)]
    fn worth(&self, sender: usize, listener: usize, duals: &[f64; M]) -> f64 {
        duals[listener] - if sender == 0 { 0.0 } else { duals[sender] }
    }

    #[inline(always)]
    fn tangent(&self, sender: usize, listeners: [usize; 2], ratio: f64) -> Self::Tangent {
        let sent = if sender == 0 { 0.0 } else { ratio - 1.0 };
        [(listeners[0], 1.0), (listeners[1], -ratio), (sender, sent)]
    }

    #[inline(always)]
    fn least_curvature(&self, _listener: usize, duals: &[f64; M]) -> f64 {
        1e-9 * duals[0]
    }
}
