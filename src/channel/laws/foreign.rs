//! A law that the caller knows by its density and its distribution function.
//!
//! A library's tails often end near 1e-10, where one is taken as 1 less the other, while its density
//! holds. So each tail is integrated from the density, and taken as given only where that fails.

use super::Law;
use super::table::{Chart, Side, Table, Unit};
use crate::error::{Result, invalid};
use crate::numeric::chebyshev::Values;

/// Heavy tails have their mean far out.
const FLOOR: f64 = 1e-250;
/// A tail that is known this far is known well enough.
const ENOUGH: f64 = 1e-16;

/// One of the law's functions, at some values.
pub type Function<'a> = &'a dyn Fn(&Values) -> Result<Values>;

/// A continuous law.
pub struct Foreign<'a> {
    /// The density.
    pub density: Function<'a>,
    /// The probabilities below and above a value.
    pub tails: [Function<'a>; 2],
    /// The ends of its range.
    pub support: (f64, f64),
    /// Its quartiles, which rise.
    pub quartiles: [f64; 3],
}

impl Foreign<'_> {
    /// The law, scaled to a unit mean power unless its `unit` is none. With it come the least
    /// probabilities to which its two tails are known, or 0 for those that are known well enough.
    pub fn tabulate(&self, unit: Unit) -> Result<(Box<dyn Law>, [f64; 2])> {
        let chart = Chart::around(self.support, self.quartiles);
        let step = chart.place(self.quartiles[2]) - chart.place(self.quartiles[0]);
        let (lower, upper) = (self.side(chart, 0, step)?, self.side(chart, 1, step)?);
        if (lower.1.start() + upper.1.start() - 1.0).abs() > 1e-6 {
            invalid!("its distribution function is not smooth, or does not rise from 0 to 1");
        }
        let limits = [lower.0, upper.0];
        Ok((Box::new(Table::new(chart, [lower.1, upper.1]).of_unit_mean(unit)?), limits))
    }

    /// The better table of a tail, after its limit.
    fn side(&self, chart: Chart, which: usize, step: f64) -> Result<(f64, Side)> {
        let sign = if which == 0 { -1.0 } else { 1.0 };
        let values = |distances: &Values| distances.map(|distance| chart.value(sign * distance));
        let mut tail = |distances: &Values| self.tails[which](&values(distances));
        let mut density = |distances: &Values| {
            let densities = (self.density)(&values(distances))?;
            Ok(std::array::from_fn(|node| densities[node] * chart.slope(sign * distances[node])))
        };
        let judged = |side: Side| {
            // Within rounding of the end of the range, the rest of a tail has one value.
            let (end, last) =
                ([self.support.0, self.support.1][which], chart.value(sign * side.reach()));
            let is_whole = side.least() < ENOUGH || (last - end).abs() < 1e-7 * last.abs();
            (if is_whole { 0.0 } else { side.least() }, side)
        };
        let integrated = judged(Side::from_density(&mut density, step, FLOOR)?);
        let agrees = (integrated.1.start() - tail(&Values::default())?[0]).abs() < 2e-7;
        if agrees && integrated.0 == 0.0 {
            return Ok(integrated);
        }
        let given = judged(Side::from_tail(&mut tail, step, FLOOR)?);
        Ok(if agrees && integrated.0 < given.0 { integrated } else { given })
    }
}
