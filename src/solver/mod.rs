//! The best time-sharing of a family of slots, through node prices.
//!
//! Give each node a price in `[0, 1]`, 0 at the source and 1 at the destination, and pay each unit
//! of flow the rise in price along its link. The best earning of any slot is an upper bound on the
//! rate, and any feasible schedule is a lower one. [`lanes`] finds both for several draws at once.
//! The price loop takes the rest: the flows that earn most are columns of a small linear program,
//! whose mix is a schedule and whose duals are the next prices.
//!
//! The loop knows its rows only through a [`Routing`], and keeps them in vectors of a fixed length `M`.

mod bounds;
pub mod broadcast;
mod commodities;
pub mod lanes;
mod layers;
mod links;
mod messages;
mod mix;
pub mod multiple_access;
mod newton;
mod one_message;
mod price_loop;
mod prices;
mod routing;
mod simplex;
mod slopes;
mod stages;
mod steering;

use crate::channel::MAX_NODES;
use crate::numeric::larger;
pub use bounds::{Bounds, CERTIFIED_GAP, Goal};
pub use commodities::{Commodities, MAX_ROWS, Message};
pub use links::Links;
pub use messages::Messages;
pub use one_message::{OneMessage, Slots};
pub use price_loop::Solver;
pub use prices::Prices;
pub use routing::Routing;
pub use slopes::Slopes;
pub use stages::Stages;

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
    /// What it adds to each row: for one message, inflow less outflow in nats.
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
