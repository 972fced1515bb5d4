//! From a link's level to its power gain.
//!
//! A level is `-ln(1 - quantile)`, a unit exponential variable that keeps both tails precise. Under
//! Rayleigh fading it is the gain; other laws interpolate `ln gain` in a table, which moves a
//! probability by less than a relative 2e-6.

use std::sync::OnceLock;

use super::Law;
use crate::numeric::exp;

/// The table is uniform in `sqrt(TOP - ln level)`, which is dense where the laws bend most.
const TOP: f64 = 5.0;
const KNOTS_PER_UNIT: f64 = 64.0;
/// These cover levels from 86 down to 1e-291.
const KNOTS: std::ops::Range<usize> = 47..1665;

/// A law with its inverse.
pub struct Fading {
    /// The law.
    pub law: Law,
    /// `ln gain` and its slope at each knot, built on first use.
    table: OnceLock<Vec<(f64, f64)>>,
}

impl Fading {
    pub(super) fn new(law: Law) -> Self {
        Self { law, table: OnceLock::new() }
    }

    /// Replaces each level by its gain.
    pub fn to_gains(&self, levels: &mut [f64]) {
        if self.law == Law::Rayleigh {
            return;
        }
        let table = self.table.get_or_init(|| tabulate(self.law));
        for level in levels {
            let place = (TOP - libm::log(*level)).max(0.0).sqrt() * KNOTS_PER_UNIT;
            let place = (place - KNOTS.start as f64).clamp(0.0, table.len() as f64 - 1.000001);
            let knot = place as usize;
            let (t, (start, lead), (end, trail)) =
                (place - knot as f64, table[knot], table[knot + 1]);
            let rise = end - start;
            let bend = (1.0 - t) * (lead - rise) - t * (trail - rise);
            *level = exp(start + t * (rise + (1.0 - t) * bend));
        }
    }

    /// The gain at one level.
    pub fn gain(&self, level: f64) -> f64 {
        let mut levels = [level];
        self.to_gains(&mut levels);
        levels[0]
    }
}

/// Solves for each knot by Newton's method from its neighbour, outwards from the mean gain.
fn tabulate(law: Law) -> Vec<(f64, f64)> {
    // `ln level` at `ln gain`, and the slope of the inverse there.
    let evaluate = |log_gain: f64| {
        let tails = law.at(libm::exp(log_gain));
        let level = tails.level();
        (libm::log(level), level * tails.above / tails.log_density)
    };
    let mut table = vec![(0.0, 0.0); KNOTS.len()];
    let middle = ((TOP - evaluate(0.0).0).sqrt() * KNOTS_PER_UNIT) as usize;
    let outwards: [Vec<usize>; 2] =
        [(middle..KNOTS.end).collect(), (KNOTS.start..middle).rev().collect()];
    for knots in outwards {
        let (mut log_gain, (mut log_level, mut slope)) = (0.0, evaluate(0.0));
        for knot in knots {
            let place = knot as f64 / KNOTS_PER_UNIT;
            for _ in 0..20 {
                let miss = TOP - place * place - log_level;
                // A gain this small is an absent link at any SNR.
                if miss.abs() < 1e-9 || log_gain < -650.0 {
                    break;
                }
                log_gain += miss * slope;
                (log_level, slope) = evaluate(log_gain);
            }
            table[knot - KNOTS.start] = (log_gain, -2.0 * place * slope / KNOTS_PER_UNIT);
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_inverts_the_law() {
        let rician = [1e-6, 1.0, 10.0, 30.0, 100.0, 1000.0].map(Law::Rician);
        let nakagami = [0.5, 2.0, 20.0, 1000.0].map(Law::Nakagami);
        let shadowing = [0.002, 1.0, 7.0].map(Law::LogNormal);
        for law in rician.into_iter().chain(nakagami).chain(shadowing) {
            let fading = Fading::new(law);
            for step in -9000..360 {
                let level = (f64::from(step) / 100.0).exp();
                let back = law.at(fading.gain(level)).level();
                assert!((back / level - 1.0).abs() < 2e-6, "{law:?}: {back:e} for {level:e}");
            }
            assert!(fading.gain(0.0) >= 0.0 && fading.gain(1e9).is_finite());
        }
    }
}
