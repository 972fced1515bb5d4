//! The product of two independent gains.

use super::Law;
use super::table::{Chart, Extent, Side, Table};
use crate::channel::Fading;
use crate::error::Result;
use crate::numeric::chebyshev::Values;
use crate::numeric::quadrature::integrate;
use crate::parallel::Watch;

/// The logarithms of the odds at which a factor's quantiles are cut into the pieces of an integral.
const BREAKS: [f64; 13] =
    [-290.0, -200.0, -120.0, -60.0, -30.0, -12.0, -4.0, 0.0, 4.0, 12.0, 30.0, 55.0, 85.0];

/// Tabulates each tail as the mean of the wider factor's, over the quantiles of the narrower.
pub fn product(first: &Fading, second: &Fading, watch: &Watch) -> Result<Box<dyn Law>> {
    let width = |factor: &Fading| libm::log(factor.gain(1.4) / factor.gain(0.3));
    let (wide, narrow) =
        if width(first) > width(second) { (first, second) } else { (second, first) };
    let chart = Chart::logarithmic(first.gain(0.7) * second.gain(0.7));
    let tail = |sign: f64, distance: f64| {
        watch.check()?;
        let gain = chart.value(sign * distance);
        let integrand = |log_odds: f64| {
            let odds = libm::exp(log_odds);
            let tails = wide.at(gain / narrow.precise_gain(odds));
            Ok(odds / ((1.0 + odds) * (1.0 + odds))
                * if sign < 0.0 { tails.below } else { tails.above })
        };
        integrate(integrand, &BREAKS, 1e-10 * Table::FLOORS[0], 3e-9)
    };
    let side = |sign: f64, floor: f64| {
        let mut tails = |distances: &Values| {
            let mut tails = *distances;
            for value in &mut tails {
                *value = tail(sign, *value)?;
            }
            Ok(tails)
        };
        Side::from_tail(&mut tails, Extent::open(width(wide), floor))
    };
    Ok(Box::new(Table::new(chart, [side(-1.0, Table::FLOORS[0])?, side(1.0, Table::FLOORS[1])?])))
}
