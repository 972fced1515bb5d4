//! The best time-sharing of a family of slots, through node prices.
//!
//! Give each node a price in `[0, 1]`, 0 at the source and 1 at the destination, and pay each unit
//! of flow the rise in price along its link. The best earning of any slot is an upper bound on the
//! rate, and any feasible schedule is a lower one. [`lanes`] finds both for several draws at once.
//! The price loop takes the rest: the flows that earn most are columns of a small linear program,
//! whose mix is a schedule and whose duals are the next prices.
//!
//! In the price loop, vectors have a fixed length `M >= N - 1`, and relays keep their node numbers.
//! Index 0 stands for the source among senders and for the destination among listeners, as neither
//! plays the other role.

mod bounds;
pub mod broadcast;
pub mod lanes;
mod layers;
mod links;
mod mix;
pub mod multiple_access;
mod newton;
mod price_loop;
mod prices;
mod simplex;
mod slopes;
mod steering;

use crate::channel::{Channel, MAX_NODES};
use crate::numeric::linear::add_scaled;
use crate::numeric::{larger, smaller};
pub use bounds::{Bounds, CERTIFIED_GAP, Goal};
pub use links::Links;
pub use price_loop::Solver;
pub use prices::Prices;
pub use slopes::Slopes;

/// A vector length that holds every network.
pub const MAX_SIZE: usize = MAX_NODES;

/// What produced a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A broadcast by this sender.
    Broadcast(u8),
    /// A multiple access at this listener.
    Access(u8),
    /// The source and these relays send, as bits by node, while all others listen.
    State(u16),
    /// A slow but feasible path, from which the linear program starts.
    SlowPath,
    /// No slot: flow that is thrown away, which keeps a price within `[0, 1]`.
    Waste,
}

/// One way to use a slot, scaled to a largest flow of 1 so that tolerances hold at any SNR.
#[derive(Clone, Copy, Debug)]
pub struct Column<const M: usize> {
    /// Inflow less outflow at each listener index, in nats.
    pub net: [f64; M],
    /// The time that these flows take.
    pub time: f64,
    /// The slot.
    pub origin: Origin,
    /// The round whose prices produced it.
    pub round: u32,
}

impl<const M: usize> Column<M> {
    /// Scales the net flows of one unit of time, which are not all zero.
    #[inline(always)]
    fn new(rates: &[f64; M], origin: Origin, round: u32) -> Self {
        let time = 1.0 / rates.iter().fold(0.0, |most, rate| larger(rate.abs(), most));
        let mut net = *rates;
        net.iter_mut().for_each(|flow| *flow *= time);
        Self { net, time, origin, round }
    }
}

/// A family of slots that can be time-shared.
pub trait Slots<const M: usize>: Default {
    /// Takes what it needs of a new channel beyond its [`Links`].
    fn load(&mut self, _channel: Channel) {}

    /// Passes each slot's best net flows at `prices` to `offer`, with their earning. That is summed
    /// link by link, since the product of the net flows and the prices can cancel to noise.
    fn respond(
        &mut self,
        links: &Links<M>,
        prices: &Prices<M>,
        offer: impl FnMut(Origin, &[f64; M], f64),
    );

    /// Adds the slopes of a share `time` in an [`Origin::State`], if it offers such slots.
    fn add_state_slopes(&mut self, _state: usize, _time: f64, _slopes: &mut Slopes) {}
}

/// The lower bound that a mix certifies: what reaches the destination, less all that relays send
/// without having received it, less the rounding error of those sums.
#[inline(always)]
fn certified_rate<const M: usize>(columns: &[Column<M>], amounts: &[f64]) -> f64 {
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
