//! A law that the caller knows by its density and its distribution function.
//!
//! A library's tails often end near 1e-10, where one is taken as 1 less the other, while its density
//! holds. So each tail is integrated from the density, and taken as given only where that fails.

use super::Law;
use super::table::{Chart, Extent, Side, Table, Unit};
use crate::error::{Result, invalid};
use crate::numeric::chebyshev::Values;

/// Heavy tails have their mean far out.
const FLOOR: f64 = 1e-250;
/// A value this near to the end of its range, relative to that, has too few digits of the gap.
const ROUNDING: f64 = 2e-7;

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
    /// The value of its mean power, if that is known. Near an end of the range every digit matters.
    pub mean: Option<f64>,
}

impl Foreign<'_> {
    /// The law, scaled to a unit mean power unless its `unit` is none. With it come the least
    /// probabilities to which its two tails are known, or 0 for those that are known well enough.
    pub fn tabulate(&self, unit: Unit) -> Result<(Box<dyn Law>, [f64; 2])> {
        let chart = Chart::around(self.support, self.quartiles);
        let step = chart.place(self.quartiles[2]) - chart.place(self.quartiles[0]);
        let (lower, upper) = (self.side(chart, 0, step)?, self.side(chart, 1, step)?);
        if (lower.start() + upper.start() - 1.0).abs() > 1e-6 {
            invalid!("its density is singular inside its range, or does not add up to 1");
        }
        let limits = [lower.limit(), upper.limit()];
        Ok((Box::new(Table::new(chart, [lower, upper]).of_unit_mean(unit, self.mean)?), limits))
    }

    /// The better table of a tail.
    fn side(&self, chart: Chart, which: usize, step: f64) -> Result<Side> {
        let sign = if which == 0 { -1.0 } else { 1.0 };
        let values = |distances: &Values| distances.map(|distance| chart.value(sign * distance));
        let mut tail = |distances: &Values| self.tails[which](&values(distances));
        let mut density = |distances: &Values| {
            let densities = (self.density)(&values(distances))?;
            Ok(std::array::from_fn(|node| densities[node] * chart.slope(sign * distances[node])))
        };
        let end = [self.support.0, self.support.1][which];
        let extent = Extent { step, floor: FLOOR, edge: chart.edge(sign, end, ROUNDING) };
        let integrated = Side::from_density(&mut density, extent)?;
        let agrees = (integrated.start() - tail(&Values::default())?[0]).abs() < 2e-7;
        if agrees && integrated.limit() == 0.0 {
            return Ok(integrated);
        }
        let given = Side::from_tail(&mut tail, extent)?;
        Ok(if agrees && integrated.limit() < given.limit() { integrated } else { given })
    }
}
