//! FO as a [`Program`] with a row for each listener, whose weights are the prices.
//!
//! A multiple access has too many decoding orders to list. Each listener keeps two as its columns,
//! and when the prices favour a third, that replaces the less used. Two suffice for a tie between
//! prices, and the method would lose its way if the one in use changed under it. The last columns
//! hand flow from the destination back to a relay, which keeps that relay's price below 1.

use super::certificate::{highest, lowest, relay_broadcasts};
use super::copy_lane;
use super::optimum::Optimum;
use super::orders::Accesses;
use super::program::{Point, Program};
use super::ranked::Ranked;
use super::source::Source;
use crate::channel::Block;
use crate::numeric::symmetric::Symmetric;
use crate::numeric::vectors::{add_outer_products, add_weighted, dots};
use crate::numeric::{Real, capacity};
use crate::solver::{Bounds, Slopes};

// The start was chosen on the mean number of steps, with 4 to 24 nodes at 0 and 20 dB.
/// The first prices begin within these, as the merged relay's price goes from 0 to 1.
const CHEAPEST_PRICE: (f64, f64) = (0.05, 0.85);
/// With the rank, they rise evenly by this share of the way to 1.
const PRICE_RISE: f64 = 0.6;
/// Each first product of a primal and a dual variable, over the destination's weight.
const FIRST_PRODUCT: f64 = 0.035;
/// At the start, the best slot costs this many times what it earns.
const START_MARGIN: f64 = 1.15;
/// An order is new if it earns this much more than both that are kept. Slots in use earn 1.
const NEW_ORDER_GAIN: f64 = 1e-12;

pub struct Flows<T> {
    links: Ranked<T>,
    /// The net flows of each listener's two orders.
    table: Vec<T>,
    accesses: Accesses<T>,
    net: Vec<T>,
}

impl<T: Real> Flows<T> {
    pub fn new(size: usize, zero: T) -> Self {
        let (table, accesses) = (vec![zero; 2 * size * size], Accesses::new(size, zero));
        Self { links: Ranked::new(size, zero), table, accesses, net: vec![zero; size] }
    }

    /// About the price of one relay that sends as strongly as all together, if it hears at this rate.
    #[inline(always)]
    fn merged_price(&self, size: usize, heard: T) -> T {
        let direct = self.links.sent_by(size, 0)[size - 1];
        let mut total = direct;
        for relay in 1..size {
            total = total + self.links.sent_by(size, relay)[size - 1];
        }
        let access = capacity(total);
        (access / (heard + access - capacity(direct))).at_most(1.0)
    }

    /// What reaches the destination, less all that relays send without having received it, less the
    /// rounding error of those sums.
    #[inline(always)]
    fn delivered(&mut self, size: usize, amounts: &[T]) -> T {
        let (net, times) = (&mut self.net[..size], &amounts[size..][..2 * size]);
        net.copy_from_slice(&amounts[..size]);
        add_weighted(&self.table, times, net);
        let zero = net[0].splat(0.0);
        let (mut delivered, mut traffic) = (net[size - 1], zero);
        for &surplus in &net[..size - 1] {
            delivered = delivered + lowest(zero, surplus);
        }
        for (column, &time) in times.iter().enumerate() {
            traffic = traffic + time * self.table[column * size + column / 2];
        }
        delivered - traffic * (8.0 * size as f64 * f64::EPSILON)
    }

    /// Answers the point's prices, keeps the orders that gain, and puts the columns' earnings in its
    /// profits. Returns the best slot's earning.
    #[inline(always)]
    fn reprice(&mut self, size: usize, point: &mut Point<T>) -> T {
        let columns = Self::columns(size);
        let (prices, earnings) = (&point.dual[columns..][..size], &mut point.profits[..columns]);
        self.earned(size, prices, earnings);
        self.accesses.respond(&self.links, prices);
        let (mut best, net) = (point.broadcasts[0].best_earning(prices), &mut self.net[..size]);
        let zero = best.splat(0.0);
        for listener in 0..size {
            let earning = self.accesses.column(&self.links, prices, listener, net);
            best = highest(earning, best);
            let first = size + 2 * listener;
            let gain = earning - earnings[first].larger(earnings[first + 1]) - NEW_ORDER_GAIN;
            let (time, other_time) = (point.primal[first], point.primal[first + 1]);
            let gains =
                [other_time.if_below(time, zero, gain), other_time.if_below(time, gain, zero)];
            for order in 0..2 {
                let kept = &mut self.table[(2 * listener + order) * size..][..size];
                for row in 0..size {
                    kept[row] = zero.if_below(gains[order], net[row], kept[row]);
                }
                earnings[first + order] =
                    zero.if_below(gains[order], earning, earnings[first + order]);
            }
        }
        best
    }
}

impl<T: Real> Program<T> for Flows<T> {
    #[inline(always)]
    fn rows(size: usize) -> usize {
        size
    }
    #[inline(always)]
    fn slots(size: usize) -> usize {
        2 * size
    }
    #[inline(always)]
    fn columns(size: usize) -> usize {
        4 * size - 1
    }
    #[inline(always)]
    fn demand(&self, size: usize, row: usize) -> f64 {
        if row == size - 1 { 1.0 } else { 0.0 }
    }

    /// The amounts only make all products equal, so they prove no lower bound yet.
    #[inline(always)]
    fn start(&mut self, size: usize, draws: (&Block, &[usize]), point: &mut Point<T>) -> Bounds<T> {
        let (columns, zero) = (Self::columns(size), self.net[0].splat(0.0));
        let prices = &mut point.dual[columns..][..size];
        self.links.load(size, draws.0, draws.1);
        point.broadcasts[0].load(
            #[inline(always)]
            |rank| Source::snr(size, &self.links, rank),
            &mut point.primal[..size],
        );
        let merged = self.merged_price(size, point.broadcasts[0].costs[0].inverse());
        let cheapest = merged * (CHEAPEST_PRICE.1 - CHEAPEST_PRICE.0) + CHEAPEST_PRICE.0;
        for rank in 0..size - 1 {
            let rise = PRICE_RISE * (rank + 1) as f64 / size as f64;
            prices[rank] = cheapest * (1.0 - rise) + rise;
        }
        prices[size - 1] = zero + 1.0;
        self.accesses.respond(&self.links, prices);
        let mut best = point.broadcasts[0].best_earning(prices);
        for listener in 0..size {
            let (net, twin) = self.table[2 * listener * size..][..2 * size].split_at_mut(size);
            best = best.larger(self.accesses.column(&self.links, prices, listener, net));
            twin.copy_from_slice(net);
        }
        self.earned(size, prices, &mut point.profits);
        point.shrink_weights::<Self>(size, (best * START_MARGIN).inverse());
        let product = point.dual[columns + size - 1] * FIRST_PRODUCT;
        point.centre(self, size, product)
    }

    #[inline(always)]
    fn assess(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T> {
        let time = point.fit_time::<Self>(size);
        let delivered = self.delivered(size, &point.primal);
        let best = self.reprice(size, point);
        point.charge_costs::<Self>(size);
        Bounds::widened(delivered / time, best / point.dual[Self::columns(size) + size - 1])
    }

    #[inline(always)]
    fn other_slots(&mut self, size: usize, point: &Point<T>) -> Option<T> {
        let prices = &point.dual[Self::columns(size)..][..size];
        Some(relay_broadcasts(&self.links, prices) / prices[size - 1])
    }

    fn price(size: usize, point: &Point<T>, lane: usize, rank: usize) -> Option<f64> {
        let weight = |row: usize| point.dual[Self::columns(size) + row].lanes()[lane];
        Some(weight(rank) / weight(size - 1))
    }

    fn write_slopes(&self, _: usize, point: &Point<T>, settled: (usize, f64), out: &mut Slopes) {
        let (mut optimum, times) = Optimum::start::<T, Self>(point, settled, out);
        times.enumerate().for_each(|(slot, time)| optimum.add_access(slot / 2, |_| true, time));
    }

    #[inline(always)]
    fn carried(&self, size: usize, amounts: &[T], out: &mut [T]) {
        let (amounts, out) = (&amounts[..Self::columns(size)], &mut out[..size]);
        let mut delivered = amounts[size - 1];
        for (relay, &returned) in amounts[3 * size..].iter().enumerate() {
            (out[relay], delivered) = (amounts[relay] + returned, delivered - returned);
        }
        out[size - 1] = delivered;
        add_weighted(&self.table, &amounts[size..3 * size], out);
    }

    #[inline(always)]
    fn earned(&self, size: usize, weights: &[T], out: &mut [T]) {
        let (prices, out) = (&weights[..size], &mut out[..Self::columns(size)]);
        out[..size].copy_from_slice(prices);
        dots(&self.table, prices, &mut out[size..3 * size]);
        for relay in 0..size - 1 {
            out[3 * size + relay] = prices[relay] - prices[size - 1];
        }
    }

    #[inline(always)]
    fn gram(&mut self, size: usize, sources: &[Symmetric<T>], responses: &[T], out: &mut [T]) {
        let response = &sources[0].entries;
        let (out, last) = (&mut out[..size * size], size - 1);
        out.copy_from_slice(&response[..size * size]);
        for (relay, &returned) in responses[2 * size..][..last].iter().enumerate() {
            out[relay * size + relay] = out[relay * size + relay] + returned;
            out[relay * size + last] = out[relay * size + last] - returned;
            out[last * size + last] = out[last * size + last] + returned;
        }
        add_outer_products(&self.table, size, &responses[..2 * size], out);
    }

    #[inline(always)]
    fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        copy_lane(&mut self.table, to, &other.table, from);
        copy_lane(&mut self.links.snrs, to, &other.links.snrs, from);
    }
}
