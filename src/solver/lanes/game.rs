//! A schedule and a weighting of the cuts in each lane, and the bounds that they prove.
//!
//! The schedule seeks the least time in which one nat crosses every cut. With `G` the
//! [table](super::cuts), `v` the amounts of its columns and `y` the weights of its cuts,
//!
//! ```text
//! minimise time(v) with G v >= 1, v >= 0          maximise sum(y) with G' y <= costs, y >= 0
//! ```
//!
//! An access costs its time. The source's flows cost the time of their broadcast, which is convex
//! in them, and its tangent plane gives their costs. A listener's price is the share of the weight
//! on the cuts that it lies beyond.

use super::certificate::{highest, lowest, relay_broadcasts};
use super::copy_lane;
use super::cuts::{Rules, carried, earned};
use super::ranked::Ranked;
use super::source::Source;
use crate::channel::Block;
use crate::numeric::{Real, capacity};
use crate::solver::Bounds;

/// The start lies this factor inside the nearest constraint.
const START_MARGIN: f64 = 1.3;
/// A column's slack is reset to its true value unless that is below this share of it.
const SLACK_RESET: f64 = 0.3;

/// The state of every lane.
pub struct Game<T> {
    links: Ranked<T>,
    pub source: Source<T>,
    pub table: Vec<T>,
    /// `v`, and then each cut's surplus `G v - 1`.
    pub primal: Vec<T>,
    /// Each column's slack `costs - G' y`, and then `y`. At the optimum `primal * dual` is zero.
    pub dual: Vec<T>,
    /// The time that one more unit of each column takes.
    pub costs: Vec<T>,
    /// The time that a nat takes to reach each listener with all of the source's power.
    least_costs: Vec<T>,
    /// The time of the source's broadcast.
    pub broadcast_time: T,
}

/// What [`Game::assess`] finds.
pub struct Standing<T> {
    /// The bounds of the protocol.
    pub bounds: Bounds<T>,
    /// The upper bound among the slots of the table alone.
    pub table_upper: T,
}

impl<T: Real> Game<T> {
    pub fn new(rules: &Rules, zero: T) -> Self {
        let (cuts, columns) = (rules.cuts(), rules.columns());
        Self {
            links: Ranked::new(rules.size, zero),
            source: Source::new(rules.size, zero),
            table: vec![zero; cuts * columns],
            primal: vec![zero; columns + cuts],
            dual: vec![zero; columns + cuts],
            costs: vec![zero; columns],
            least_costs: vec![zero; rules.size],
            broadcast_time: zero,
        }
    }

    /// Starts on new draws: the same time for each slot, and more weight on the weaker cuts.
    #[inline(always)]
    pub fn start(&mut self, rules: &Rules, block: &Block, draws: &[usize], room: &mut [T]) {
        let (accesses, columns) = (rules.accesses.len(), rules.columns());
        self.links.load(block, draws);
        self.source.load(&self.links);
        rules.tabulate(&self.links, room, &mut self.table);
        let (amounts, surpluses) = self.primal.split_at_mut(columns);
        let (slacks, weights) = self.dual.split_at_mut(columns);
        let one = self.broadcast_time.splat(1.0);
        for access in 0..accesses {
            (amounts[access], self.costs[access]) = (one, one);
        }
        for (listener, least_cost) in self.least_costs.iter_mut().enumerate() {
            let rate = capacity(Source::snr(&self.links, listener));
            *least_cost = rate.inverse();
            amounts[accesses + listener] = rate * (1.0 / rules.size as f64);
            self.costs[accesses + listener] = *least_cost;
        }
        carried(&self.table, amounts, surpluses);
        let mut weakest = surpluses[0];
        for (weight, &crossing) in weights.iter_mut().zip(surpluses.iter()) {
            (*weight, weakest) = (crossing.inverse(), weakest.smaller(crossing));
        }
        earned(&self.table, weights, slacks);
        let mut best = slacks[0];
        for column in 1..columns {
            let earning = slacks[column];
            best =
                best.larger(if column < accesses { earning } else { earning / self.costs[column] });
        }
        let (stretch, shrink) = (one * START_MARGIN / weakest, (best * START_MARGIN).inverse());
        for column in 0..columns {
            amounts[column] = amounts[column] * stretch;
            slacks[column] = self.costs[column] - slacks[column] * shrink;
        }
        for (surplus, weight) in surpluses.iter_mut().zip(weights) {
            (*surplus, *weight) = (*surplus * stretch - 1.0, *weight * shrink);
        }
    }

    /// Moves the tangent plane to the source's flows, and returns a time that suffices for them.
    #[inline(always)]
    fn fit_broadcast(&mut self, rules: &Rules) -> T {
        let (size, first) = (rules.size, rules.accesses.len());
        let (flows, costs) = (&self.primal[first..][..size], &mut self.costs[first..][..size]);
        // Two estimates from below: the last plane, and the time that each listener needs to decode
        // its own flow and those of the weaker ones. The second keeps the powers in range.
        let zero = flows[0].splat(0.0);
        let (mut by_plane, mut by_decoding, mut decoded) = (zero, zero, zero);
        for listener in (0..size).rev() {
            decoded = decoded + flows[listener];
            by_decoding = by_decoding.larger(decoded * self.least_costs[listener]);
            by_plane = by_plane + flows[listener] * costs[listener];
        }
        self.broadcast_time = by_plane.larger(by_decoding);
        let pace = self.broadcast_time.inverse();
        for (layer, &flow) in self.source.layers.iter_mut().zip(flows) {
            layer.rate = flow * pace;
        }
        let power = self.source.stack(size);
        let scale = self.source.reach(power).inverse();
        for (cost, layer) in costs.iter_mut().zip(&self.source.layers) {
            *cost = layer.slope * scale;
        }
        self.broadcast_time * highest(power, zero + 1.0)
    }

    /// Brings the costs up to date, and bounds the rate from the amounts and the weights alone.
    #[inline(always)]
    pub fn assess(&mut self, rules: &Rules, room: &mut [T]) -> Standing<T> {
        let (accesses, columns) = (rules.accesses.len(), rules.columns());
        let mut time = self.fit_broadcast(rules);
        let (amounts, (slacks, weights)) =
            (&self.primal[..columns], self.dual.split_at_mut(columns));
        for &amount in &amounts[..accesses] {
            time = time + amount;
        }
        let crossings = &mut room[..rules.cuts()];
        carried(&self.table, amounts, crossings);
        let mut weakest = crossings[0];
        for &crossing in &crossings[1..] {
            weakest = lowest(crossing, weakest);
        }

        let earnings = &mut room[..columns];
        earned(&self.table, weights, earnings);
        let mut best = time.splat(0.0);
        for column in 0..columns {
            let (earning, cost) = (earnings[column], self.costs[column]);
            best = highest(if column < accesses { earning } else { earning / cost }, best);
            let slack = cost - earning;
            slacks[column] = (slacks[column] * SLACK_RESET).if_below(slack, slack, slacks[column]);
        }
        // The destination lies beyond every cut, so its price is the whole weight.
        let prices = &earnings[accesses..];
        let scale = prices[rules.size - 1].inverse();
        let table_upper = best * scale;
        if rules.relay_broadcasts {
            best = highest(relay_broadcasts(&self.links, prices), best);
        }
        Standing { bounds: Bounds::widened(weakest / time, best * scale), table_upper }
    }

    /// Takes over one lane of `other`.
    #[inline(always)]
    pub fn copy_lane(&mut self, rules: &Rules, to: usize, other: &Self, from: usize) {
        let (accesses, columns) = (rules.accesses.len(), rules.columns());
        // The table's columns for the broadcast are the same in every lane.
        for row in (0..rules.cuts()).map(|cut| cut * columns..cut * columns + accesses) {
            copy_lane(&mut self.table[row.clone()], to, &other.table[row], from);
        }
        if rules.relay_broadcasts {
            copy_lane(&mut self.links.snrs, to, &other.links.snrs, from);
        }
        self.source.copy_lane(to, &other.source, from);
        copy_lane(&mut self.primal, to, &other.primal, from);
        copy_lane(&mut self.dual, to, &other.dual, from);
        copy_lane(&mut self.costs, to, &other.costs, from);
        copy_lane(&mut self.least_costs, to, &other.least_costs, from);
        self.broadcast_time.lanes_mut()[to] = other.broadcast_time.lanes()[from];
    }
}
