//! The small linear program: the least time in which known columns meet a demand.
//!
//! Its duals, over that time, are prices. The method is a revised simplex with a dense inverse,
//! which goes on from its last basis.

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

/// What the rows must receive, and the slow paths that can always bring it.
#[derive(Clone, Copy)]
pub struct Demand<const M: usize> {
    /// At most 1.
    pub by_row: [f64; M],
    /// The rate at which a slow path feeds a row.
    pub slow_rate: f64,
    /// Whether no price needs to exceed the first row's.
    pub first_is_dearest: bool,
}

impl<const M: usize> Demand<M> {
    /// Every row gets at least a trace, which breaks the ties of a degenerate program.
    #[inline(always)]
    fn with_trace(&self, row: usize) -> f64 {
        let trace = 1e-13 * (1.0 + (row * 37 % 64) as f64 / 67.0 + (row / 64) as f64 / 150.0);
        if row == 0 { larger(self.by_row[0], trace) } else { self.by_row[row] + trace }
    }
}

fn sparse<const M: usize>(origin: Origin, time: f64, entries: &[(usize, f64)]) -> Column<M> {
    let mut net = [0.0; M];
    entries.iter().for_each(|&(row, value)| net[row] = value);
    Column { net, time, origin, round: 0 }
}

/// What a column earns beyond its time and beyond rounding errors.
#[inline(always)]
fn profit<const M: usize>(column: &Column<M>, duals: &[f64; M], toll: f64, time: f64) -> f64 {
    dot(&column.net, duals) - toll - column.time * (1.0 + 1e-10) - 1e-13 * time
}

/// The linear program and its basis.
pub struct Simplex<const M: usize> {
    size: usize,
    /// What the rows must receive.
    pub demand: Demand<M>,
    /// The basic column of each position.
    basis: [Column<M>; M],
    /// How much of each basic column is used.
    amounts: [f64; M],
    /// The time that one more unit takes to reach each row.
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
            demand: Demand { by_row: [0.0; M], slow_rate: 0.0, first_is_dearest: false },
            basis: [sparse(Origin::Waste, 0.0, &[]); M],
            amounts: [0.0; M],
            duals: [0.0; M],
            inverse: [[0.0; M]; M],
            idle: Vec::with_capacity(8 * M),
            toll: 0.0,
        }
    }
}

impl<const M: usize> Simplex<M> {
    /// Starts from the slow paths, with all prices equal.
    #[inline(always)]
    pub fn reset(&mut self, size: usize, demand: Demand<M>, tolls: Tolls) {
        let slow_rate = demand.slow_rate;
        (self.size, self.demand, self.toll) = (size, demand, tolls.traffic / slow_rate);
        self.idle.clear();
        let (waste, slow) = (tolls.waste / slow_rate, 1.0 / slow_rate);
        self.amounts = [0.0; M];
        self.duals = [0.0; M];
        for row in 0..size {
            self.inverse[row] = [0.0; M];
            self.inverse[row][row] = 1.0;
            self.duals[row] = slow + self.toll;
            if demand.first_is_dearest && row > 0 {
                self.basis[row] = sparse(Origin::Waste, waste, &[(row, 1.0), (0, -1.0)]);
                self.inverse[row][0] = 1.0;
                self.duals[row] += waste + self.toll;
            } else {
                self.basis[row] = sparse(Origin::SlowPath, slow, &[(row, 1.0)]);
            }
            if row > 0 || !demand.first_is_dearest {
                self.idle.push(sparse(Origin::Waste, waste, &[(row, -1.0)]));
            }
            add_scaled(&mut self.amounts, demand.with_trace(row), &self.inverse[row]);
        }
    }

    /// The time that the demand takes, by the duals.
    #[inline(always)]
    pub fn time(&self) -> f64 {
        dot(&self.demand.by_row, &self.duals)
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
            let (mut entering, mut best, time) = (usize::MAX, 0.0, self.time());
            for (index, column) in self.idle.iter().enumerate() {
                let gain = profit(column, &self.duals, self.toll, time);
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
            let (duals, toll, time) = (&self.duals, self.toll, self.time());
            let loss = |column: &Column<M>| match column.origin {
                Origin::Waste => f64::NEG_INFINITY,
                _ => -profit(column, duals, toll, time) / column.time,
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
            let wanted = self.demand.with_trace(row) + shortfall[row];
            add_scaled(&mut self.amounts, wanted, &self.inverse[row]);
            self.duals[row] += dot(&self.inverse[row], &slack);
        }
        self.amounts.iter_mut().for_each(|amount| *amount = larger(*amount, 0.0));
    }

    /// Starts again from the slow paths, keeping the columns. This clears a spoilt inverse.
    pub fn restart(&mut self, tolls: Tolls) {
        let known = self.basis[..self.size].iter().chain(&self.idle);
        let known: Vec<_> = known
            .filter(|column| !matches!(column.origin, Origin::Waste | Origin::SlowPath))
            .copied()
            .collect();
        self.reset(self.size, self.demand, tolls);
        self.idle.extend(known);
    }

    /// The basic columns, and how much of each is used.
    #[inline(always)]
    pub fn mix(&self) -> (&[Column<M>], &[f64]) {
        (&self.basis[..self.size], &self.amounts[..self.size])
    }
}
