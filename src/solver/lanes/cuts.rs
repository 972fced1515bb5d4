//! `flow_bound` as a [`Program`] with a row for each cut and a column for each state.
//!
//! A cut is the set of relays on the source's side, and a state is the set that sends, both as bits
//! by rank. A schedule's rate is the least that it carries across any cut. So the table needs no
//! decoding orders, and no term in either bound is negative. A listener's price is the share of the
//! weight on the cuts that it lies beyond.

use super::certificate::{highest, lowest};
use super::copy_lane;
use super::optimum::Optimum;
use super::program::{Point, Program};
use super::ranked::Ranked;
use super::source::Source;
use crate::channel::Block;
use crate::numeric::Real;
use crate::numeric::symmetric::Symmetric;
use crate::numeric::vectors::{add_outer_products, add_weighted, dots};
use crate::solver::{Bounds, Slopes, multiple_access};

/// The start lies this factor inside the nearest constraint.
const START_MARGIN: f64 = 1.1;

pub struct Cuts<T> {
    links: Ranked<T>,
    /// For each state but the empty one, what it carries across each cut.
    table: Vec<T>,
    /// For each set of sending relays, the rate at each listener outside it.
    heard: Vec<T>,
    by_cut: Vec<T>,
}

/// Writes, for each cut, the sum of the `values` of the listeners beyond it.
#[inline(always)]
fn sum_beyond<T: Real>(values: &[T], out: &mut [T]) {
    let last = out.len() - 1;
    out[last] = values[values.len() - 1];
    for cut in (0..last).rev() {
        let relay = cut.trailing_ones() as usize;
        out[cut] = out[cut | 1 << relay] + values[relay];
    }
}

/// The factor by which the start favours a cut or a column, from its `merit` over the best one's.
/// The floor keeps the start away from the boundary.
#[inline(always)]
fn favour<T: Real>(merit: T) -> T {
    (merit * merit).at_least(0.01)
}

impl<T: Real> Cuts<T> {
    pub fn new(size: usize, zero: T) -> Self {
        let cuts = Self::rows(size);
        let (table, heard) = (vec![zero; (cuts - 1) * cuts], vec![zero; cuts * size]);
        Self { links: Ranked::new(size, zero), table, heard, by_cut: vec![zero; cuts] }
    }

    #[inline(always)]
    fn tabulate(&mut self, size: usize) {
        let (links, cuts, zero) = (&self.links, Self::rows(size), self.table[0].splat(0.0));
        let heard = &mut self.heard[..cuts * size];
        for senders in 0..cuts {
            for listener in 0..size {
                if senders >> listener & 1 == 0 {
                    let mut snr = links.sent_by(size, 0)[listener];
                    for relay in 0..size - 1 {
                        if senders >> relay & 1 == 1 {
                            snr = snr + links.sent_by(size, relay + 1)[listener];
                        }
                    }
                    heard[senders * size + listener] = multiple_access::rate(snr, zero + 1.0);
                }
            }
        }
        let table = &mut self.table[..(cuts - 1) * cuts];
        for state in 1..cuts {
            for cut in 0..cuts {
                let rates = &heard[(cut & state) * size..][..size];
                let mut sum = rates[size - 1];
                for relay in 0..size - 1 {
                    if (cut | state) >> relay & 1 == 0 {
                        sum = sum + rates[relay];
                    }
                }
                table[(state - 1) * cuts + cut] = sum;
            }
        }
    }

    /// Puts what the amounts carry across each cut in `by_cut`, and returns the least of it.
    #[inline(always)]
    fn weakest_cut(&mut self, size: usize, amounts: &[T]) -> T {
        let crossings = &mut self.by_cut[..Self::rows(size)];
        sum_beyond(&amounts[..size], crossings);
        add_weighted(&self.table, &amounts[size..Self::columns(size)], crossings);
        let mut weakest = crossings[0];
        for &crossing in &crossings[1..] {
            weakest = lowest(crossing, weakest);
        }
        weakest
    }

    /// Moves weight to the cuts that carry least, and returns what the weakest carries.
    #[inline(always)]
    fn favour_weak_cuts(&mut self, size: usize, point: &mut Point<T>) -> T {
        let weakest = self.weakest_cut(size, &point.primal);
        let weights = &mut point.dual[Self::columns(size)..][..Self::rows(size)];
        for (weight, &crossing) in weights.iter_mut().zip(&self.by_cut) {
            *weight = *weight * favour(weakest / crossing);
        }
        weakest
    }

    /// Puts the columns' earnings in the point's profits. Returns the best slot's, and the total
    /// weight, which is the price of the destination.
    #[inline(always)]
    fn best_earning(&self, size: usize, point: &mut Point<T>) -> (T, T) {
        let columns = Self::columns(size);
        let earnings = &mut point.profits[..columns];
        self.earned(size, &point.dual[columns..], earnings);
        let mut best = point.broadcasts[0].best_earning(&earnings[..size]);
        for &earning in &earnings[size..] {
            best = highest(earning, best);
        }
        (best, earnings[size - 1])
    }
}

impl<T: Real> Program<T> for Cuts<T> {
    #[inline(always)]
    fn rows(size: usize) -> usize {
        1 << (size - 1)
    }
    #[inline(always)]
    fn slots(size: usize) -> usize {
        Self::rows(size) - 1
    }
    #[inline(always)]
    fn columns(size: usize) -> usize {
        size + Self::slots(size)
    }
    #[inline(always)]
    fn demand(&self, _: usize, _: usize) -> f64 {
        1.0
    }

    /// From equal times, the weights move to the weak cuts, the times to the slots that then earn
    /// most, and the weights once more. That costs a fifth of a step and saves nearly a whole one.
    #[inline(always)]
    fn start(&mut self, size: usize, draws: (&Block, &[usize]), point: &mut Point<T>) -> Bounds<T> {
        let (cuts, columns) = (Self::rows(size), Self::columns(size));
        self.links.load(size, draws.0, draws.1);
        point.broadcasts[0].load(
            #[inline(always)]
            |rank| Source::snr(size, &self.links, rank),
            &mut point.primal[..size],
        );
        self.tabulate(size);
        let one = self.table[0].splat(1.0);
        point.primal[size..columns].fill(one);
        point.dual[columns..][..cuts].fill(one);
        self.favour_weak_cuts(size, point);
        let scale = self.best_earning(size, point).0.inverse();
        for column in 0..columns {
            let earning = point.profits[column] * scale;
            let merit =
                if column < size { earning / point.broadcasts[0].costs[column] } else { earning };
            point.primal[column] = point.primal[column] * favour(merit);
        }
        let weakest = self.favour_weak_cuts(size, point);
        let stretch = weakest.inverse() * START_MARGIN;
        for amount in &mut point.primal[..columns] {
            *amount = *amount * stretch;
        }
        for cut in 0..cuts {
            point.primal[columns + cut] = self.by_cut[cut] * stretch - 1.0;
        }
        let time = point.fit_time::<Self>(size);
        let (best, weight) = self.best_earning(size, point);
        point.shrink_weights::<Self>(size, (best * START_MARGIN).inverse());
        Bounds::widened(weakest * stretch / time, best / weight)
    }

    #[inline(always)]
    fn assess(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T> {
        let time = point.fit_time::<Self>(size);
        let weakest = self.weakest_cut(size, &point.primal);
        let (best, weight) = self.best_earning(size, point);
        point.charge_costs::<Self>(size);
        Bounds::widened(weakest / time, best / weight)
    }

    fn price(size: usize, point: &Point<T>, lane: usize, rank: usize) -> Option<f64> {
        let weights = &point.dual[Self::columns(size)..][..Self::rows(size)];
        let cuts = weights.iter().map(|weight| weight.lanes()[lane]);
        let beyond = cuts.clone().enumerate().filter(|(cut, _)| cut >> rank & 1 == 0);
        Some(beyond.map(|(_, weight)| weight).sum::<f64>() / cuts.sum::<f64>())
    }

    fn write_slopes(&self, size: usize, point: &Point<T>, settled: (usize, f64), out: &mut Slopes) {
        let (mut optimum, times) = Optimum::start::<T, Self>(point, settled, out);
        for (slot, time) in times.enumerate() {
            let sends = |rank: usize| (slot + 1) >> rank & 1 == 1;
            for listener in (0..size).filter(|&listener| !sends(listener)) {
                optimum.add_access(listener, sends, time);
            }
        }
    }

    #[inline(always)]
    fn carried(&self, size: usize, amounts: &[T], out: &mut [T]) {
        let out = &mut out[..Self::rows(size)];
        sum_beyond(&amounts[..size], out);
        add_weighted(&self.table, &amounts[size..Self::columns(size)], out);
    }

    #[inline(always)]
    fn earned(&self, size: usize, weights: &[T], out: &mut [T]) {
        let weights = &weights[..Self::rows(size)];
        for listener in 0..size {
            let mut price = weights[0];
            for cut in 1..weights.len() {
                if cut >> listener & 1 == 0 {
                    price = price + weights[cut];
                }
            }
            out[listener] = price;
        }
        dots(&self.table, weights, &mut out[size..Self::columns(size)]);
    }

    #[inline(always)]
    fn gram(&mut self, size: usize, sources: &[Symmetric<T>], responses: &[T], out: &mut [T]) {
        let response = &sources[0].entries;
        let cuts = Self::rows(size);
        let (out, part) = (&mut out[..cuts * cuts], &mut self.by_cut[..cuts]);
        // The recurrence of `sum_beyond`, on whole rows.
        sum_beyond(&response[(size - 1) * size..][..size], &mut out[(cuts - 1) * cuts..]);
        for relay in (0..size - 1).rev() {
            sum_beyond(&response[relay * size..][..size], part);
            for higher in 0..cuts >> (relay + 1) {
                let cut = (higher << (relay + 1)) + (1 << relay) - 1;
                for other in 0..cuts {
                    out[cut * cuts + other] = out[(cut | 1 << relay) * cuts + other] + part[other];
                }
            }
        }
        add_outer_products(&self.table, cuts, &responses[..Self::slots(size)], out);
    }

    #[inline(always)]
    fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        copy_lane(&mut self.table, to, &other.table, from);
    }
}
