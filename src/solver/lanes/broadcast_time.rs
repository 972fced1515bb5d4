//! The time in which the source broadcasts given flows, with its slopes and its Hessian.
//!
//! That time is convex in the flows and grows in proportion to them. Its gradient is the normal of
//! the [tangent plane](super::source), which prices a nat to each listener.

use super::certificate::highest;
use super::copy_lane;
use super::source::Source;
use crate::numeric::{Real, capacity};

const MOST_STIFFENING: f64 = 10.0;

pub struct BroadcastTime<T> {
    pub source: Source<T>,
    /// The time of one more nat to each listener.
    pub costs: Vec<T>,
    /// The same with all the power in that listener's layer.
    least_costs: Vec<T>,
    /// One over the time at which the plane touches.
    pub pace: T,
    /// The pace before the last fit.
    last_pace: T,
}

impl<T: Real> BroadcastTime<T> {
    pub fn new(size: usize, zero: T) -> Self {
        let (costs, least_costs) = (vec![zero; size], vec![zero; size]);
        Self { source: Source::new(size, zero), costs, least_costs, pace: zero, last_pace: zero }
    }

    /// Takes the `snr` of each rank, and writes the `flows` of an equal share of time for each listener.
    #[inline(always)]
    pub fn load(&mut self, snr: impl Fn(usize) -> T, flows: &mut [T]) {
        let size = flows.len();
        self.pace = flows[0].splat(f64::MAX);
        for listener in 0..size {
            self.source.layers[listener].noise = snr(listener).inverse();
            let rate = capacity(snr(listener));
            let cost = rate.inverse();
            (self.costs[listener], self.least_costs[listener]) = (cost, cost);
            flows[listener] = rate * (1.0 / size as f64);
        }
    }

    /// Moves the tangent plane to `flows`, and returns a time that suffices for them.
    #[inline(always)]
    pub fn fit(&mut self, flows: &[T]) -> T {
        let (size, zero) = (flows.len(), flows[0].splat(0.0));
        let (costs, least_costs) = (&mut self.costs[..size], &self.least_costs[..size]);
        // Two estimates from below: the last plane, and the time that each listener needs to decode
        // its own flow and those of the weaker ones. The second keeps the powers in range.
        let (mut by_plane, mut by_decoding, mut decoded) = (zero, zero, zero);
        for listener in (0..size).rev() {
            decoded = decoded + flows[listener];
            by_decoding = by_decoding.larger(decoded * least_costs[listener]);
            by_plane = by_plane + flows[listener] * costs[listener];
        }
        let time = by_plane.larger(by_decoding);
        (self.last_pace, self.pace) = (self.pace, time.inverse());
        for (layer, &flow) in self.source.layers[..size].iter_mut().zip(flows) {
            layer.rate = flow * self.pace;
        }
        let power = self.source.stack(size);
        let scale = self.source.reach(size, power).inverse();
        for (cost, layer) in costs.iter_mut().zip(&self.source.layers[..size]) {
            *cost = layer.slope * scale;
        }
        time * highest(power, zero + 1.0)
    }

    /// At least what the broadcast earns at the listeners' `prices`.
    #[inline(always)]
    pub fn best_earning(&self, prices: &[T]) -> T {
        let mut best = prices[0].splat(0.0);
        for (&price, &cost) in prices.iter().zip(&self.costs[..prices.len()]) {
            best = highest(price / cost, best);
        }
        best
    }

    /// Writes the upper triangle of the Hessian. `pulls` is room for a value for each listener.
    ///
    /// With `p` the costs and `r` the rates it is `Q' B Q / time`. `B[i][j] = p[min(i, j)]` is the
    /// bend of the power, and `Q = I - r p'` removes the part of a change that only takes longer.
    #[inline(always)]
    pub fn hessian(&self, pulls: &mut [T], hessian: &mut [T]) {
        let (size, zero) = (pulls.len(), self.pace.splat(0.0));
        let (costs, layers) = (&self.costs[..size], &self.source.layers[..size]);
        let (mut above, mut below, mut bend) = (zero, zero, zero);
        for i in (0..size).rev() {
            (pulls[i], above) = (costs[i] * above, above + layers[i].rate);
        }
        for i in 0..size {
            below = below + costs[i] * layers[i].rate;
            pulls[i] = pulls[i] + below;
            bend = bend + pulls[i] * layers[i].rate;
        }
        for i in 0..size {
            let (own, along) = (costs[i] * self.pace, (bend * costs[i] - pulls[i]) * self.pace);
            let row = &mut hessian[i * size..][..size];
            for j in i..size {
                row[j] = own - own * pulls[j] + along * costs[j];
            }
        }
    }

    /// Multiplies the Hessian by the factor by which the time has just fallen.
    ///
    /// A broadcast that the optimum leaves idle shrinks at every step. The same move then turns its
    /// flows further than the Hessian expects, and their direction would swing without end.
    #[inline(always)]
    pub fn stiffen(&self, hessian: &mut [T]) {
        let fall = (self.pace / self.last_pace).at_least(1.0).at_most(MOST_STIFFENING);
        for entry in hessian {
            *entry = *entry * fall;
        }
    }

    /// Takes over one lane of `other`.
    #[inline(always)]
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        self.source.copy_lane(to, &other.source, from);
        copy_lane(&mut self.costs, to, &other.costs, from);
        copy_lane(&mut self.least_costs, to, &other.least_costs, from);
        self.pace.lanes_mut()[to] = other.pace.lanes()[from];
        self.last_pace.lanes_mut()[to] = other.last_pace.lanes()[from];
    }
}
