//! The problem that the interior-point method solves: the least time that delivers one nat.
//!
//! With `G` a matrix, `v` the amounts of its columns and `y` the weights of its rows,
//!
//! ```text
//! minimise time(v) with G v >= demands, v >= 0
//! maximise demands . y with G' y <= costs, y >= 0
//! ```
//!
//! Each source has `size` columns first. They are its flows, which cost the [time of their
//! broadcast](BroadcastTime). Then come slots, whose amounts are their times, and then any columns
//! that cost nothing.

use super::broadcast_time::BroadcastTime;
use super::copy_lane;
use crate::channel::Block;
use crate::numeric::Real;
use crate::numeric::symmetric::Symmetric;
use crate::solver::{Bounds, Slopes};

/// A column's slack is reset to its true value unless that is below this share of it.
const SLACK_RESET: f64 = 0.3;

pub const MAX_SOURCES: usize = 2;

/// Working memory for each source. Those that a program lacks get the size 0.
pub fn for_sources<T: Real, P: Program<T>, V>(
    size: usize,
    new: impl Fn(usize) -> V,
) -> [V; MAX_SOURCES] {
    std::array::from_fn(|source| new(if source < P::SOURCES { size } else { 0 }))
}

/// `G` and the demands, for the channel in each lane.
pub trait Program<T: Real> {
    const SOURCES: usize = 1;

    fn rows(size: usize) -> usize;
    fn slots(size: usize) -> usize;
    fn columns(size: usize) -> usize;
    fn demand(&self, size: usize, row: usize) -> f64;

    /// Takes some draws into the first lanes, puts the point inside, and bounds the rate.
    fn start(&mut self, size: usize, draws: (&Block, &[usize]), point: &mut Point<T>) -> Bounds<T>;

    /// Brings the point's profits up to date, and bounds the rate from its amounts and weights
    /// alone. The upper bound leaves out [`Self::other_slots`].
    fn assess(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T>;

    /// The upper bound from the protocol's slots that have no column, if there are any.
    #[inline(always)]
    fn other_slots(&mut self, _size: usize, _point: &Point<T>) -> Option<T> {
        None
    }

    /// One lane's price of the relay of a rank, if a single price describes it.
    fn price(_size: usize, _point: &Point<T>, _lane: usize, _rank: usize) -> Option<f64> {
        None
    }

    /// Writes the slopes of a lane that is settled at this rate, for the draw that `out` has at hand.
    fn write_slopes(&self, size: usize, point: &Point<T>, settled: (usize, f64), out: &mut Slopes);

    /// Writes `G amounts`.
    fn carried(&self, size: usize, amounts: &[T], out: &mut [T]);

    /// Writes `G' weights`.
    fn earned(&self, size: usize, weights: &[T], out: &mut [T]);

    /// Writes the upper triangle of `G R G'`. `R` is a square matrix for the flows of each of the
    /// `sources`, and the diagonal `responses` for the other columns.
    fn gram(&mut self, size: usize, sources: &[Symmetric<T>], responses: &[T], out: &mut [T]);

    /// Takes over one lane of `other`, as far as later steps read it.
    fn copy_lane(&mut self, to: usize, other: &Self, from: usize);
}

/// An iterate. At the optimum, `primal * dual` is zero throughout.
pub struct Point<T> {
    pub broadcasts: [BroadcastTime<T>; MAX_SOURCES],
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
            broadcasts: for_sources::<T, P, _>(size, |size| BroadcastTime::new(size, zero)),
            primal: vec![zero; count],
            dual: vec![zero; count],
            profits: vec![zero; P::columns(size)],
        }
    }

    /// Fits the broadcasts to the amounts, and returns a time that suffices for all of them.
    #[inline(always)]
    pub fn fit_time<P: Program<T>>(&mut self, size: usize) -> T {
        let mut time = self.broadcasts[0].fit(&self.primal[..size]);
        for source in 1..P::SOURCES {
            time = time + self.broadcasts[source].fit(&self.primal[source * size..][..size]);
        }
        for &amount in &self.primal[P::SOURCES * size..][..P::slots(size)] {
            time = time + amount;
        }
        time
    }

    /// Turns the earnings `G' y` in `profits` into profits, and lets the slacks follow.
    #[inline(always)]
    pub fn charge_costs<P: Program<T>>(&mut self, size: usize) {
        let columns = P::columns(size);
        let (profits, slacks) = (&mut self.profits[..columns], &mut self.dual[..columns]);
        for source in 0..P::SOURCES {
            let costs = &self.broadcasts[source].costs[..size];
            for (profit, &cost) in profits[source * size..].iter_mut().zip(costs) {
                *profit = *profit - cost;
            }
        }
        for profit in &mut profits[P::SOURCES * size..][..P::slots(size)] {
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

    /// Sets the amounts at which every product is `product`. They prove no bound.
    #[inline(always)]
    pub fn centre<P: Program<T>>(&mut self, program: &P, size: usize, product: T) -> Bounds<T> {
        let (columns, zero) = (P::columns(size), product.splat(0.0));
        for (primal, &dual) in self.primal[..columns + P::rows(size)].iter_mut().zip(&self.dual) {
            *primal = product / dual;
        }
        // The costs move to the tangent plane, and the profits with them.
        self.fit_time::<P>(size);
        program.earned(size, &self.dual[columns..], &mut self.profits);
        self.charge_costs::<P>(size);
        Bounds { lower: zero, upper: zero + f64::MAX }
    }

    /// One lane's shares of the time: those of the broadcasts, and those of the slots.
    pub fn time_shares<P: Program<T>>(
        &self,
        size: usize,
        lane: usize,
    ) -> (impl Iterator<Item = f64>, impl Iterator<Item = f64>) {
        let broadcasts =
            self.broadcasts[..P::SOURCES].iter().map(move |own| 1.0 / own.pace.lanes()[lane]);
        let slots = &self.primal[P::SOURCES * size..][..P::slots(size)];
        let slots = slots.iter().map(move |time| time.lanes()[lane]);
        let scale = 1.0 / (broadcasts.clone().sum::<f64>() + slots.clone().sum::<f64>());
        (broadcasts.map(move |time| time * scale), slots.map(move |time| time * scale))
    }

    /// Takes over one lane of `other`.
    #[inline(always)]
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        for (own, other) in self.broadcasts.iter_mut().zip(&other.broadcasts) {
            own.copy_lane(to, other, from);
        }
        copy_lane(&mut self.primal, to, &other.primal, from);
        copy_lane(&mut self.dual, to, &other.dual, from);
        copy_lane(&mut self.profits, to, &other.profits, from);
    }
}
