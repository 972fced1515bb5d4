//! The small linear program: the least time in which known columns deliver one unit.
//!
//! There is one row for each listener index. Its duals, over the destination's, are prices. The
//! method is a revised simplex with a dense inverse, which goes on from its last basis.

use super::{Column, Origin};
use crate::numeric::larger;
use crate::numeric::linear::{add_scaled, dot};

/// Times that a unit of a column pays beside its own, as shares of the slow path's. They steer away
/// from mixes in which huge flows cancel to the rate, and are no part of either bound.
#[derive(Clone, Copy)]
pub struct Tolls {
    /// On flow that is thrown away.
    pub waste: f64,
    /// On every column.
    pub traffic: f64,
}

fn sparse<const M: usize>(origin: Origin, time: f64, entries: &[(usize, f64)]) -> Column<M> {
    let mut net = [0.0; M];
    entries.iter().for_each(|&(row, value)| net[row] = value);
    Column { net, time, origin, round: 0 }
}

/// What a column earns beyond its time and beyond rounding errors.
#[inline(always)]
fn profit<const M: usize>(column: &Column<M>, duals: &[f64; M], toll: f64) -> f64 {
    dot(&column.net, duals) - toll - column.time * (1.0 + 1e-10) - 1e-13 * duals[0]
}

/// The linear program and its basis.
pub struct Simplex<const M: usize> {
    size: usize,
    /// The basic column of each position.
    basis: [Column<M>; M],
    /// How much of each basic column is used.
    amounts: [f64; M],
    /// The time that one more unit takes to reach each listener.
    pub duals: [f64; M],
    /// `inverse[row][position]`: the columns of the basis's inverse.
    inverse: [[f64; M]; M],
    idle: Vec<Column<M>>,
    /// What a unit of any column pays beside its time.
    toll: f64,
}

impl<const M: usize> Default for Simplex<M> {
    fn default() -> Self {
        Self {
            size: 0,
            basis: [sparse(Origin::Waste, 0.0, &[]); M],
            amounts: [0.0; M],
            duals: [0.0; M],
            inverse: [[0.0; M]; M],
            idle: Vec::with_capacity(8 * M),
            toll: 0.0,
        }
    }
}

/// What each row must receive. Relays keep a trace, which breaks the ties of a degenerate program.
#[inline(always)]
fn demand(row: usize) -> f64 {
    if row == 0 { 1.0 } else { 1e-13 * (1.0 + (row * 37 % 64) as f64 / 67.0) }
}

impl<const M: usize> Simplex<M> {
    /// Starts from a path of rate `slow_rate`, with every price at 1.
    #[inline(always)]
    pub fn reset(&mut self, size: usize, slow_rate: f64, tolls: Tolls) {
        (self.size, self.toll) = (size, tolls.traffic / slow_rate);
        self.idle.clear();
        let waste = tolls.waste / slow_rate;
        self.basis[0] = sparse(Origin::SlowPath, 1.0 / slow_rate, &[(0, 1.0)]);
        for relay in 1..size {
            self.basis[relay] = sparse(Origin::Waste, waste, &[(relay, 1.0), (0, -1.0)]);
            self.idle.push(sparse(Origin::Waste, waste, &[(relay, -1.0)]));
        }
        self.amounts = [0.0; M];
        self.duals = [0.0; M];
        for row in 0..size {
            self.inverse[row] = [0.0; M];
            (self.inverse[row][0], self.inverse[row][row]) = (1.0, 1.0);
            add_scaled(&mut self.amounts, demand(row), &self.inverse[row]);
            self.duals[row] =
                self.basis[0].time + self.toll + if row == 0 { 0.0 } else { waste + self.toll };
        }
    }

    /// Makes a column known.
    #[inline(always)]
    pub fn add(&mut self, column: Column<M>) {
        self.idle.push(column);
    }

    /// Pivots to the best mix of the known columns, and returns the number of pivots.
    #[inline(always)]
    pub fn optimise(&mut self) -> usize {
        let limit = 20 + 10 * self.size;
        for pivots in 0..limit {
            let (mut entering, mut best) = (usize::MAX, 0.0);
            for (index, column) in self.idle.iter().enumerate() {
                let gain = profit(column, &self.duals, self.toll);
                if gain > best {
                    (entering, best) = (index, gain);
                }
            }
            if entering == usize::MAX {
                return pivots;
            }
            self.pivot(entering);
        }
        limit
    }

    #[inline(always)]
    fn pivot(&mut self, entering: usize) {
        let column = self.idle[entering];
        let mut direction = [0.0; M];
        for row in 0..self.size {
            if M <= 8 || column.net[row] != 0.0 {
                add_scaled(&mut direction, column.net[row], &self.inverse[row]);
            }
        }
        // The slack in the ratio favours large pivots among those that block at nearly one step.
        let (mut leaving, mut steepest) = (usize::MAX, 0.0);
        let speeds: [f64; M] = std::array::from_fn(
            #[inline(always)]
            |i| if direction[i] > 1e-11 { direction[i] / (self.amounts[i] + 1e-15) } else { 0.0 },
        );
        for position in 0..self.size {
            if speeds[position] > steepest {
                (leaving, steepest) = (position, speeds[position]);
            }
        }
        if leaving == usize::MAX {
            // The time cannot fall without limit, so the profit was a rounding error.
            self.idle.swap_remove(entering);
            return;
        }
        let scale = 1.0 / direction[leaving];
        let step = self.amounts[leaving] * scale;
        let profit = dot(&column.net, &self.duals) - column.time - self.toll;
        direction[leaving] -= 1.0;
        add_scaled(&mut self.amounts, -step, &direction);
        self.amounts.iter_mut().for_each(|amount| *amount = larger(*amount, 0.0));
        for row in 0..self.size {
            let factor = -scale * self.inverse[row][leaving];
            add_scaled(&mut self.inverse[row], factor, &direction);
            self.duals[row] += factor * profit;
        }
        self.idle[entering] = std::mem::replace(&mut self.basis[leaving], column);
    }

    /// Drops the least profitable idle columns once there are too many.
    #[inline(always)]
    pub fn prune(&mut self) {
        let keep = 8 + 2 * self.size;
        if self.idle.len() > keep + self.size {
            let (duals, toll) = (&self.duals, self.toll);
            let loss = |column: &Column<M>| match column.origin {
                Origin::Waste => f64::NEG_INFINITY,
                _ => -profit(column, duals, toll) / column.time,
            };
            self.idle.select_nth_unstable_by(keep, |a, b| loss(a).total_cmp(&loss(b)));
            self.idle.truncate(keep);
        }
    }

    /// Clears the rounding errors of past pivots from the amounts and the duals.
    #[inline(always)]
    pub fn refine(&mut self) {
        let (mut shortfall, mut slack) = ([0.0; M], [0.0; M]);
        for (position, column) in self.basis[..self.size].iter().enumerate() {
            add_scaled(&mut shortfall, -self.amounts[position], &column.net);
            slack[position] = column.time + self.toll - dot(&column.net, &self.duals);
        }
        for row in 0..self.size {
            add_scaled(&mut self.amounts, demand(row) + shortfall[row], &self.inverse[row]);
            self.duals[row] += dot(&self.inverse[row], &slack);
        }
        self.amounts.iter_mut().for_each(|amount| *amount = larger(*amount, 0.0));
    }

    /// Starts again from the slow path, keeping the columns. This clears a spoilt inverse.
    pub fn restart(&mut self, slow_rate: f64, tolls: Tolls) {
        let known = self.basis[..self.size].iter().chain(&self.idle);
        let known: Vec<_> = known
            .filter(|column| !matches!(column.origin, Origin::Waste | Origin::SlowPath))
            .copied()
            .collect();
        self.reset(self.size, slow_rate, tolls);
        self.idle.extend(known);
    }

    /// The basic columns, and how much of each is used.
    #[inline(always)]
    pub fn mix(&self) -> (&[Column<M>], &[f64]) {
        (&self.basis[..self.size], &self.amounts[..self.size])
    }
}
