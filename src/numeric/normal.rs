//! The quantiles of intervals, and standard normal coordinates of uniform variables, which are held as their odds.
//!
//! A complex normal number of unit power has two such variables: its power is `ln(1 + odds)` of the
//! first, and its phase is `1 / (1 + odds)` of a turn of the second.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::erf::erfc_inv;

use super::{capacity, exp_m1};

/// The normal quantile of a two-sided 95% interval.
pub const Z_95: f64 = 1.959963984540054;
/// Odds stay within this and its inverse.
const LEAST_ODDS: f64 = 1e-280;

fn in_range(odds: f64) -> f64 {
    odds.clamp(LEAST_ODDS, 1.0 / LEAST_ODDS)
}

/// The odds of a lower normal value.
pub fn odds_of_normal(normal: f64) -> f64 {
    let tail = 0.5 * libm::erfc(FRAC_1_SQRT_2 * normal.abs());
    in_range(if normal < 0.0 { tail / (1.0 - tail) } else { (1.0 - tail) / tail })
}

/// The inverse of [`odds_of_normal`].
pub fn normal_of(odds: f64) -> f64 {
    (SQRT_2 * erfc_inv(2.0 * odds.min(1.0) / (1.0 + odds))).copysign(odds - 1.0)
}

/// The cosine and the sine of from 0 to 1 turns, without a branch.
#[inline(always)]
pub fn unit_circle(turns: f64) -> [f64; 2] {
    // Taylor's series at an eighth of the angle from the far side, which is then doubled three times.
    let x = (turns - 0.5) * (TAU / 8.0);
    let series = |terms: [f64; 7]| terms.into_iter().fold(0.0, |sum, term| sum * (x * x) + term);
    let mut cosine = series([
        1.0 / 479_001_600.0,
        -1.0 / 3_628_800.0,
        1.0 / 40_320.0,
        -1.0 / 720.0,
        1.0 / 24.0,
        -0.5,
        1.0,
    ]);
    let mut sine = x * series([
        1.0 / 6_227_020_800.0,
        -1.0 / 39_916_800.0,
        1.0 / 362_880.0,
        -1.0 / 5040.0,
        1.0 / 120.0,
        -1.0 / 6.0,
        1.0,
    ]);
    for _ in 0..3 {
        (cosine, sine) = (1.0 - 2.0 * sine * sine, 2.0 * sine * cosine);
    }
    [-cosine, -sine]
}

/// The two standard normal parts of a complex number, from the odds of its power and its phase.
pub fn cartesian(power: f64, phase: f64) -> [f64; 2] {
    unit_circle(1.0 / (1.0 + phase)).map(|part| part * (2.0 * capacity(power)).sqrt())
}

/// The inverse of [`cartesian`].
pub fn polar(x: f64, y: f64) -> [f64; 2] {
    let angle = libm::atan2(y.abs(), x);
    let phase = if y < 0.0 { angle / (TAU - angle) } else { (TAU - angle) / angle };
    [in_range(exp_m1(0.5 * (x * x + y * y))), in_range(phase)]
}

/// Student's quantile for a 95% interval; infinite without a degree of freedom.
pub fn student(freedom: f64) -> f64 {
    match StudentsT::new(0.0, 1.0, freedom) {
        Ok(_) if freedom >= 1e4 => Z_95,
        Ok(law) => law.inverse_cdf(0.975),
        Err(_) => f64::INFINITY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_maps_invert_each_other_and_match_the_standard_library() {
        assert!((odds_of_normal(-7.0) / 1.279812543885835e-12 - 1.0).abs() < 1e-11);
        for step in -3000..3000 {
            let x = f64::from(step) / 100.3;
            assert!((normal_of(odds_of_normal(x)) - x).abs() < 1e-14 * (1.0 + x.abs()), "{x}");
            let turns = f64::from(step + 3000) / 6000.0;
            let ([cosine, sine], expected) = (unit_circle(turns), (TAU * turns).sin_cos());
            assert!((cosine - expected.1).hypot(sine - expected.0) < 3e-15, "{turns}");
            let (x, y) = (x / 3.0, 5.0 * x.sin());
            let [power, phase] = polar(x, y);
            let [back_x, back_y] = cartesian(power, phase);
            assert!((back_x - x).hypot(back_y - y) < 1e-13, "{x} {y}");
        }
    }
}
