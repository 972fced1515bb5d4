//! Solvers that hold one draw in each SIMD lane.
//!
//! Each [`Stage`] tries to settle draws with a certificate, and passes on those that it cannot.
//! No value crosses from one lane to another and each lane stops by its own test, so a draw's
//! result depends neither on its neighbours nor on the number of lanes.
//!
//! Relays are ranked by their link from the source, which fixes the order of its layers in every
//! lane. Sender 0 is the source and sender `r + 1` is the relay of rank `r`. That relay is also
//! listener `r`, and the last listener is the destination.

mod certificate;
mod cuts;
mod game;
mod interior;
mod ranked;
mod refill;
mod source;
mod two_slots;

use super::{Bounds, Goal};
use crate::channel::Block;
use crate::numeric::Real;
use crate::numeric::simd::{ForLanes, for_chosen_lanes};
pub use cuts::Access;

/// Receives a draw with the bounds that settle it, or with `None` to pass it on.
pub type Report<'a> = &'a mut dyn FnMut(usize, Option<Bounds>);

/// One method, with its working memory.
pub trait Stage {
    /// Reports each of `draws` once, in any order.
    fn run(&mut self, block: &Block, draws: &[usize], goal: Goal, report: Report);
}

/// FO on the guess that only the source's broadcast and the destination's multiple access are used.
pub fn two_slots(nodes: usize) -> Box<dyn Stage> {
    for_chosen_lanes(Plan::TwoSlots { size: nodes - 1 })
}

/// The best mix of the source's broadcast and `accesses`, by an interior-point method over all
/// cuts. If the family has `relay_broadcasts` too, draws that may need them are passed on.
pub fn cut_game(nodes: usize, accesses: Vec<Access>, relay_broadcasts: bool) -> Box<dyn Stage> {
    for_chosen_lanes(Plan::CutGame(cuts::Rules { size: nodes - 1, accesses, relay_broadcasts }))
}

enum Plan {
    TwoSlots { size: usize },
    CutGame(cuts::Rules),
}

impl ForLanes for Plan {
    type Built = Box<dyn Stage>;

    fn build<T: Real>(self, zero: T) -> Box<dyn Stage> {
        match self {
            Self::TwoSlots { size } => Box::new(two_slots::TwoSlots::new(size, zero)),
            Self::CutGame(rules) => Box::new(refill::CutGame::new(rules, zero)),
        }
    }
}

/// Copies one lane of each value in `source` into one lane of its counterpart.
#[inline(always)]
fn copy_lane<T: Real>(target: &mut [T], to: usize, source: &[T], from: usize) {
    for (target, source) in target.iter_mut().zip(source) {
        target.lanes_mut()[to] = source.lanes()[from];
    }
}
