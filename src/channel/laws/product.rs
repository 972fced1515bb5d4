//! The product of two independent gains.

use super::Law;
use super::table::{Chart, Extent, Side, Table};
use crate::channel::Fading;
use crate::error::{Result, invalid};
use crate::numeric::chebyshev::Values;
use crate::numeric::quadrature::integrate;
use crate::parallel::Watch;

/// The logarithms of the odds at which a factor's quantiles are cut into the pieces of an integral.
const BREAKS: [f64; 13] =
    [-290.0, -200.0, -120.0, -60.0, -30.0, -12.0, -4.0, 0.0, 4.0, 12.0, 30.0, 55.0, 85.0];

/// Nearer than this to the end of a bounded range, the factors' own errors would show.
const EDGE_GAP: f64 = 3e-6;

/// Tabulates each tail as the mean of the wider factor's, over the quantiles of the narrower. With the
/// law come the [limits](Side::limit) of its tails.
pub fn product(first: &Fading, second: &Fading, watch: &Watch) -> Result<(Box<dyn Law>, [f64; 2])> {
    let width = |factor: &Fading| libm::log(factor.gain(1.4) / factor.gain(0.3));
    let (wide, narrow) =
        if width(first) > width(second) { (first, second) } else { (second, first) };
    let (a, b) = (first.support(), second.support());
    let support = (a.0 * b.0, a.1 * b.1);
    let chart = Chart::around(support, [first.gain(0.7) * second.gain(0.7); 3]);
    let tail = |sign: f64, distance: f64| {
        let gain = chart.value(sign * distance);
        let integrand = |log_odds: f64| {
            let odds = libm::exp(log_odds);
            let tails = wide.at(gain / narrow.precise_gain(odds));
            Ok(odds / ((1.0 + odds) * (1.0 + odds))
                * if sign < 0.0 { tails.below } else { tails.above })
        };
        integrate(integrand, &BREAKS, 1e-10 * Table::FLOORS[0], 3e-9)
    };
    let side = |sign: f64, floor: f64, end: f64| {
        let mut tails = |distances: &Values| {
            let mut tails = *distances;
            for node in 0..tails.len() {
                watch.check()?;
                // An integral that fails makes the piece too rough to keep.
                let Ok(found) = tail(sign, distances[node]) else {
                    return Ok(tails.map(|_| f64::NAN));
                };
                tails[node] = found;
            }
            Ok(tails)
        };
        let edge = chart.edge(sign, end, EDGE_GAP);
        Side::from_tail(&mut tails, Extent { step: width(wide), floor, edge })
    };
    let sides = [side(-1.0, Table::FLOORS[0], support.0)?, side(1.0, Table::FLOORS[1], support.1)?];
    if (sides[0].start() + sides[1].start() - 1.0).abs() > 1e-6 {
        invalid!(
            "fading: a product's factors are too rough to integrate; give it as one Distribution"
        );
    }
    let limits = sides.each_ref().map(Side::limit);
    Ok((Box::new(Table::new(chart, sides)), limits))
}
