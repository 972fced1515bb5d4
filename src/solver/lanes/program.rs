//! The problem that the interior-point method solves: the least time that delivers one nat.
//!
//! With `G` a matrix, `v` the amounts of its columns and `y` the weights of its rows,
//!
//! ```text
//! minimise time(v) with G v >= demands, v >= 0
//! maximise demands . y with G' y <= costs, y >= 0
//! ```
//!
//! The first `size` columns are the source's flows, which cost the [time of their
//! broadcast](BroadcastTime). Then come slots, whose amounts are their times, and then any columns
//! that cost nothing.

use super::broadcast_time::BroadcastTime;
use super::copy_lane;
use super::optimum::Optimum;
use super::ranked::Ranked;
use crate::numeric::Real;
use crate::solver::Bounds;

/// A column's slack is reset to its true value unless that is below this share of it.
const SLACK_RESET: f64 = 0.3;

/// `G` and the demands, for the channel in each lane.
pub trait Program<T: Real> {
    fn rows(size: usize) -> usize;
    fn slots(size: usize) -> usize;
    fn columns(size: usize) -> usize;
    fn demand(size: usize, row: usize) -> f64;

    fn new(size: usize, zero: T) -> Self;

    /// Takes the channels in `point.links`, puts the point inside, and bounds the rate.
    fn start(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T>;

    /// Brings the point's profits up to date, and bounds the rate from its amounts and weights
    /// alone. The upper bound leaves out [`Self::other_slots`].
    fn assess(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T>;

    /// The upper bound from the protocol's slots that have no column, if there are any.
    #[inline(always)]
    fn other_slots(_size: usize, _point: &Point<T>) -> Option<T> {
        None
    }

    /// The price of the relay of a rank, from one lane of the weights.
    fn price(size: usize, weights: &[T], lane: usize, rank: usize) -> f64;

    /// Adds the slopes of a share `time` in one of the slots.
    fn add_slot(size: usize, slot: usize, time: f64, optimum: &mut Optimum);

    /// Writes `G amounts`.
    fn carried(&self, size: usize, amounts: &[T], out: &mut [T]);

    /// Writes `G' weights`.
    fn earned(&self, size: usize, weights: &[T], out: &mut [T]);

    /// Writes the upper triangle of `G R G'`. `R` is the square matrix `response` for the source's
    /// flows, and the diagonal `responses` for the other columns.
    fn gram(&mut self, size: usize, response: &[T], responses: &[T], out: &mut [T]);

    /// Takes over one lane of `other` and of its point's links, as far as later steps read them.
    fn copy_lane(
        &mut self,
        links: &mut Ranked<T>,
        to: usize,
        other: (&Self, &Ranked<T>),
        from: usize,
    );
}

/// An iterate. At the optimum, `primal * dual` is zero throughout.
pub struct Point<T> {
    pub links: Ranked<T>,
    pub broadcast: BroadcastTime<T>,
    /// `v`, and then each row's surplus `G v - demands`.
    pub primal: Vec<T>,
    /// Each column's slack, and then `y`.
    pub dual: Vec<T>,
    /// `G' y - costs`. The slacks are its negative, but for the errors of the last step.
    pub profits: Vec<T>,
}

impl<T: Real> Point<T> {
    pub fn new<P: Program<T>>(size: usize, zero: T) -> Self {
        let count = P::columns(size) + P::rows(size);
        Self {
            links: Ranked::new(size, zero),
            broadcast: BroadcastTime::new(size, zero),
            primal: vec![zero; count],
            dual: vec![zero; count],
            profits: vec![zero; P::columns(size)],
        }
    }

    /// Fits the broadcast to the amounts, and returns a time that suffices for all of them.
    #[inline(always)]
    pub fn fit_time<P: Program<T>>(&mut self, size: usize) -> T {
        let mut time = self.broadcast.fit(&self.primal[..size]);
        for &amount in &self.primal[size..][..P::slots(size)] {
            time = time + amount;
        }
        time
    }

    /// Turns the earnings `G' y` in `profits` into profits, and lets the slacks follow.
    #[inline(always)]
    pub fn charge_costs<P: Program<T>>(&mut self, size: usize) {
        let columns = P::columns(size);
        let (profits, slacks) = (&mut self.profits[..columns], &mut self.dual[..columns]);
        for (profit, &cost) in profits.iter_mut().zip(&self.broadcast.costs[..size]) {
            *profit = *profit - cost;
        }
        for profit in &mut profits[size..][..P::slots(size)] {
            *profit = *profit - 1.0;
        }
        for (slack, &profit) in slacks.iter_mut().zip(profits.iter()) {
            let loss = profit * -1.0;
            *slack = (*slack * SLACK_RESET).if_below(loss, loss, *slack);
        }
    }

    /// Multiplies `y`, and the earnings in `profits`, by `shrink`, which must leave every column at
    /// a loss. Sets the profits and the slacks.
    #[inline(always)]
    pub fn shrink_weights<P: Program<T>>(&mut self, size: usize, shrink: T) {
        let columns = P::columns(size);
        let (slacks, weights) = self.dual[..columns + P::rows(size)].split_at_mut(columns);
        for weight in weights {
            *weight = *weight * shrink;
        }
        for (earning, slack) in self.profits[..columns].iter_mut().zip(slacks) {
            (*earning, *slack) = (*earning * shrink, shrink.splat(0.0));
        }
        self.charge_costs::<P>(size);
    }

    /// Writes the slopes of a lane that is settled at this `rate`.
    pub fn write_slopes<P: Program<T>>(
        &self,
        size: usize,
        lane: usize,
        rate: f64,
        mut optimum: Optimum,
    ) {
        let times = self.primal[size..][..P::slots(size)].iter().map(|time| time.lanes()[lane]);
        let broadcast = 1.0 / self.broadcast.pace.lanes()[lane];
        let scale = 1.0 / (broadcast + times.clone().sum::<f64>());
        let price = |rank| P::price(size, &self.dual[P::columns(size)..], lane, rank);
        optimum.start(&self.broadcast.source, (rate, broadcast * scale), price);
        for (slot, time) in times.enumerate() {
            P::add_slot(size, slot, time * scale, &mut optimum);
        }
    }

    /// Takes over one lane of `other`, but for its links.
    #[inline(always)]
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        self.broadcast.copy_lane(to, &other.broadcast, from);
        copy_lane(&mut self.primal, to, &other.primal, from);
        copy_lane(&mut self.dual, to, &other.dual, from);
        copy_lane(&mut self.profits, to, &other.profits, from);
    }
}
