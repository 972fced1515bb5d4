//! Shadowed Rician fading: a line of sight with a Nakagami amplitude, beside scattered power.

use super::Law;
use super::table::{Chart, Extent, Side, Table};
use crate::error::Result;

/// The law of unit mean, tabulated from its density.
pub fn law(k_factor: f64, m: f64) -> Result<Box<dyn Law>> {
    let chart = Chart::logarithmic(1.0);
    let deviation = (1.0 + 2.0 * k_factor + k_factor * k_factor / m).sqrt() / (1.0 + k_factor);
    let side = |sign: f64, floor: f64| {
        let density = |distance: f64| {
            let y = (k_factor + 1.0) * chart.value(sign * distance);
            y * density(k_factor, m, y)
        };
        Side::from_density(
            &mut |distances| Ok(distances.map(density)),
            Extent::open(deviation.min(0.5), floor),
        )
    };
    Ok(Box::new(Table::new(chart, [side(-1.0, Table::FLOORS[0])?, side(1.0, Table::FLOORS[1])?])))
}

/// The density of the power `y` in units of the scattered power. It is the chance that a Poisson count
/// of mean `y` equals a negative binomial one of mean `k` and shape `m`. The sum starts at its peak.
fn density(k: f64, m: f64, y: f64) -> f64 {
    let x = y * k / (k + m);
    // Term n + 1 over term n.
    let ratio = |n: f64| (m + n) * x / ((n + 1.0) * (n + 1.0));
    let peak = (0.5 * (x + (x * x + 4.0 * x * (m - 1.0)).max(0.0).sqrt())).floor();
    let mut sum = 1.0;
    let (mut n, mut term) = (peak, 1.0);
    while term > 1e-17 {
        (n, term) = (n + 1.0, term * ratio(n));
        sum += term;
    }
    (n, term) = (peak, 1.0);
    while n > 0.0 && term > 1e-17 {
        (n, term) = (n - 1.0, term / ratio(n - 1.0));
        sum += term;
    }
    let growth = if peak > 0.0 { peak * libm::log(x) } else { 0.0 };
    let log_peak =
        growth + libm::lgamma(m + peak) - libm::lgamma(m) - 2.0 * libm::lgamma(peak + 1.0);
    sum * libm::exp(log_peak - y - m * libm::log1p(k / m))
}
