//! What the price loop must know of the messages that it routes.

use super::simplex::Demand;
use super::{Column, Origin, Prices, Slopes};
use crate::channel::Channel;

/// Messages on one channel, as the rows of a linear program, with the slots that can feed those.
///
/// An *arc* is one use of a link: by the only message, or by one commodity of several.
pub trait Routing<const M: usize> {
    /// A change of the net flows, as rows with values.
    type Tangent: Copy + IntoIterator<Item = (usize, f64)>;

    /// Takes a new channel. Returns `None` if some message has no path.
    fn load(&mut self, channel: Channel) -> Option<Demand<M>>;

    /// The number of rows.
    fn size(&self) -> usize;

    /// The nodes from this number on send nothing.
    fn senders(&self) -> usize;

    /// A guess at the best prices.
    fn first_prices(&self) -> [f64; M];

    /// Prices close to `wanted`, at which the best earning of a slot is an upper bound on the rate.
    fn prices(&self, wanted: &[f64; M]) -> Prices<M>;

    /// Passes each slot's best net flows at `prices` to `offer`, with their earning. That is summed
    /// link by link, since the product of the net flows and the prices can cancel to noise.
    fn respond(&mut self, prices: &Prices<M>, offer: impl FnMut(Origin, &[f64; M], f64));

    /// The lower bound that a mix certifies, even if its flows do not balance.
    fn certified_rate(&self, columns: &[Column<M>], amounts: &[f64]) -> f64;

    /// Passes on each arc that carries some of a broadcast's `net` flows, from the strongest.
    fn split(&self, sender: usize, net: &[f64; M], take: impl FnMut(usize, f64));

    /// The net flows of a broadcast with these flows on its arcs.
    fn join(&self, sender: usize, flows: impl Iterator<Item = (usize, f64)>) -> [f64; M];

    /// The node at which an arc ends.
    fn listener(&self, arc: usize) -> usize;

    /// Adds the slopes of those `slots` that are no broadcast. Each comes with its share of the time.
    fn add_slopes(
        &mut self,
        prices: &Prices<M>,
        slots: impl Iterator<Item = (Origin, f64)>,
        out: &mut Slopes,
    );

    /// The received SNR of an arc.
    fn snr(&self, sender: usize, arc: usize) -> f64;

    /// The time that one nat on an arc saves.
    fn worth(&self, sender: usize, arc: usize, duals: &[f64; M]) -> f64;

    /// One more nat on the first arc, and `ratio` fewer on the second.
    fn tangent(&self, sender: usize, arcs: [usize; 2], ratio: f64) -> Self::Tangent;

    /// A floor under the curvature at the border below an arc, since equal links have none.
    fn least_curvature(&self, arc: usize, duals: &[f64; M]) -> f64;
}
