//! Solvers that hold one draw in each SIMD lane.
//!
//! Each [`Stage`] tries to settle draws with a certificate, and passes on those that it cannot.
//! No value crosses from one lane to another and each lane stops by its own test, so a draw's
//! result depends neither on its neighbours nor on the number of lanes.
//!
//! For one message, relays are ranked by their link from the source, which fixes the order of its layers in every
//! lane. Sender 0 is the source and sender `r + 1` is the relay of rank `r`. That relay is also
//! listener `r`, and the last listener is the destination. `size` is `N - 1`, the number of either.

mod broadcast_time;
mod by_sender;
mod certificate;
mod cuts;
mod flows;
mod interior;
mod optimum;
mod orders;
mod program;
mod ranked;
mod refill;
mod source;
mod two_slot_slopes;
mod two_slots;

use super::{Bounds, Goal, Message, Slopes};
use crate::channel::Block;
use crate::error::Result;
use crate::numeric::Real;
use crate::numeric::simd::{ForLanes, for_chosen_lanes};
use crate::parallel::Watch;
use by_sender::BySender;
use refill::Pool;

/// What a stage is asked, and where it answers.
pub struct Request<'a, 'b> {
    /// The channels.
    pub block: &'a Block,
    /// Those to solve.
    pub draws: &'a [usize],
    /// When to stop.
    pub goal: Goal,
    /// Receives each draw once, with the bounds that settle it or with `None` to pass it on.
    pub report: &'a mut dyn FnMut(usize, Option<Bounds>),
    /// Receives the last prices of the draws that are passed on, if the stage has any: for each draw
    /// the destination's, and then those of the relays.
    pub prices: &'a mut Vec<f64>,
    /// Receives the slopes of the settled draws, if they are wanted.
    pub slopes: Option<&'a mut Slopes<'b>>,
}

/// A [`Method`] with its working memory.
pub trait Stage {
    /// Reports the draws, in any order.
    fn run(&mut self, request: Request, watch: &Watch) -> Result<()>;
}

/// A way to settle draws.
#[derive(Clone)]
pub enum Method {
    /// FO, on the guess that the source broadcasts and then all send to the destination.
    TwoSlots,
    /// FO without broadcasts by relays, by an interior-point method on the flows.
    Flows,
    /// `flow_bound`, by the same method on the table of all cuts and states.
    Cuts,
    /// Relayed messages from one or two senders, by the same method on the flows.
    BySender(Vec<Message>),
}

impl Method {
    /// The methods that can take relayed `messages`. The price loop is quicker where it needs fewer
    /// `commodities` than there are senders.
    pub fn for_traffic(messages: &[Message], commodities: usize) -> Vec<Self> {
        let fits = by_sender::senders(messages).len() <= commodities.min(program::MAX_SOURCES);
        Vec::from_iter(fits.then(|| Self::BySender(messages.to_vec())))
    }

    /// The stage for networks of so many `nodes`, in the chosen instruction set.
    pub fn stage(self, nodes: usize) -> Box<dyn Stage> {
        Box::new(ByCount { plan: (self, nodes - 1), wide: None, single: None })
    }
}

/// Gives a lone draw a single lane, which is quicker than idle ones and yields the same bits. Each
/// width gets its memory when it is first needed.
struct ByCount {
    plan: (Method, usize),
    wide: Option<Box<dyn Stage>>,
    single: Option<Box<dyn Stage>>,
}

impl Stage for ByCount {
    fn run(&mut self, request: Request, watch: &Watch) -> Result<()> {
        let stage = match request.draws {
            [] => return Ok(()),
            [_] => self.single.get_or_insert_with(|| self.plan.clone().build(0.0)),
            _ => self.wide.get_or_insert_with(|| for_chosen_lanes(self.plan.clone())),
        };
        stage.run(request, watch)
    }
}

impl ForLanes for (Method, usize) {
    type Built = Box<dyn Stage>;
    const HAS_LONG_CHAINS: bool = true;

    fn build<T: Real>(self, zero: T) -> Box<dyn Stage> {
        let (method, size) = self;
        match method {
            Method::TwoSlots => Box::new(two_slots::TwoSlots::new(size, zero)),
            Method::Flows => Box::new(Pool::new(size, zero, || flows::Flows::new(size, zero))),
            Method::Cuts => Box::new(Pool::new(size, zero, || cuts::Cuts::new(size, zero))),
            Method::BySender(all) if by_sender::senders(&all).len() == 1 => {
                Box::new(Pool::new(size, zero, || BySender::<T, 1>::new(&all, size, zero)))
            }
            Method::BySender(all) => {
                Box::new(Pool::new(size, zero, || BySender::<T, 2>::new(&all, size, zero)))
            }
        }
    }
}

/// Evaluates an expression with the instructions of `$proof`, and with the variable `$size` a
/// constant for three to five nodes. Their loops are so short that unrolling them pays.
macro_rules! sized {
    ($proof:expr, $size:ident, $body:expr) => {
        match $size {
            2 if T::LANES > 1 => sized!($proof, $size = 2, $body),
            3 if T::LANES > 1 => sized!($proof, $size = 3, $body),
            4 if T::LANES > 1 => sized!($proof, $size = 4, $body),
            _ => $crate::numeric::in_lanes!($proof, $body),
        }
    };
    ($proof:expr, $size:ident = $constant:literal, $body:expr) => {
        $crate::numeric::in_lanes!($proof, {
            let $size: usize = $constant;
            $body
        })
    };
}
use sized;

/// Copies one lane of each value in `source` into one lane of its counterpart.
#[inline(always)]
fn copy_lane<T: Real>(target: &mut [T], to: usize, source: &[T], from: usize) {
    let (to, from) = (to % T::LANES, from % T::LANES);
    for (target, source) in target.iter_mut().zip(source) {
        target.lanes_mut()[to] = source.lanes()[from];
    }
}
