//! A law with its inverse, which takes a link's quantile to its power gain.
//!
//! A level is `-ln(1 - quantile)`, a unit exponential variable that keeps both tails precise. Under
//! Rayleigh fading it is the gain; other laws know their inverse, or interpolate `ln gain` in a
//! table. Draws take a faster
//! table of cubics in the quantile's odds, which needs no logarithm. Together they move a
//! probability by less than a relative 3e-6.

use std::sync::OnceLock;

use rand::RngExt;

use super::laws::{Law, Tails};
use super::scores::Scores;
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, exp, ln_1p_ratio};
use crate::streams::Stream;

/// The table is uniform in `sqrt(TOP - ln level)`, which is dense where the laws bend most.
const TOP: f64 = 5.0;
const KNOTS_PER_UNIT: f64 = 64.0;
/// These cover levels from 86 down to 1e-291.
const KNOTS: std::ops::Range<usize> = 47..1665;

/// The bits of some odds below those that name their cubic, of which each octave has eight.
const CUBIC_SHIFT: u32 = 49;
/// The cubics cover odds from 2^-100 to 2^28.
const FIRST_CUBIC: u64 = (1023 - 100) << 3;
const CUBICS: usize = 1024;

/// Steps in a link's mean gain are measured in spreads. A constant gain moves the outage through the
/// fading of the other links, so it takes a spread near theirs instead of 0.
const CONSTANT_SPREAD: f64 = 0.5;

/// A law with its inverse.
pub struct Fading {
    law: Box<dyn Law>,
    /// `ln gain` and its slope at each knot, built on first use.
    table: OnceLock<Vec<(f64, f64)>>,
    /// The gain's polynomial in the share of each span of odds, built on first use.
    cubics: OnceLock<Box<[[f64; 4]; CUBICS]>>,
    scores: OnceLock<Scores>,
}

impl Fading {
    /// Its tables are built on first use.
    pub fn new(law: Box<dyn Law>) -> Self {
        Self { law, table: OnceLock::new(), cubics: OnceLock::new(), scores: OnceLock::new() }
    }

    /// The law at `gain`, which may be 0 or infinite.
    pub fn at(&self, gain: f64) -> Tails {
        match gain {
            ..f64::MIN_POSITIVE => Tails::BOTTOM,
            1e200.. => Tails::TOP,
            _ => self.law.at(gain),
        }
    }

    /// The least and the greatest gain.
    pub fn support(&self) -> (f64, f64) {
        self.law.support()
    }

    /// Whether the gain is always the same.
    pub fn is_constant(&self) -> bool {
        self.support().0 == self.support().1
    }

    /// Whether the law is a table, and so may have any shape.
    pub fn is_tabulated(&self) -> bool {
        self.law.quantile(1.0).is_some() && !self.is_constant()
    }

    /// The width of the law between its quartiles, in `ln gain`, over that of Rayleigh fading.
    pub fn spread(&self) -> f64 {
        if self.is_constant() {
            return CONSTANT_SPREAD;
        }
        let (first, third) = (libm::log(4.0 / 3.0), libm::log(4.0));
        libm::log(self.gain(third) / self.gain(first)) / libm::log(third / first)
    }

    /// Whether its [scores](Self::score) show the whole slope of a probability.
    pub fn is_smooth(&self) -> bool {
        let has_scores = || self.scores.get_or_init(|| Scores::new(self)).is_smooth;
        self.law.is_exponential() || (!self.law.is_discrete() && has_scores())
    }

    /// The slope of the logarithm of the density of `ln gain`, at the quantile with these odds.
    pub fn score(&self, odds: f64) -> f64 {
        if self.law.is_exponential() {
            return 1.0 - capacity(odds);
        }
        self.scores.get_or_init(|| Scores::new(self)).at(self, odds)
    }

    /// Draws gains.
    pub fn sample(&self, rng: &mut Stream, gains: &mut [f64]) {
        for gain in gains.iter_mut() {
            let Some(drawn) = self.law.sample(rng) else {
                let uniforms = gains.iter().map(|_| rng.random::<f64>());
                let odds: Vec<_> = uniforms.map(|uniform| uniform / (1.0 - uniform)).collect();
                return self.gains(&odds, 1.0, gains);
            };
            *gain = drawn;
        }
    }

    /// Writes the gains at quantiles with these odds, within the lowest share `given` of the law.
    pub fn gains(&self, odds: &[f64], given: f64, gains: &mut [f64]) {
        if self.law.is_exponential() {
            return vectorized!(for (gain, odds) in gains.iter_mut().zip(odds) {
                *gain = ln_1p_ratio(given * odds, 1.0 + (1.0 - given) * odds);
            });
        }
        if self.is_constant() {
            return gains.fill(self.support().0);
        }
        if self.law.is_discrete() {
            let lower = odds.iter().map(|odds| given * odds / (1.0 + (1.0 - given) * odds));
            let values = lower.filter_map(|odds| self.law.quantile(odds));
            return gains.iter_mut().zip(values).for_each(|(gain, value)| *gain = value);
        }
        let cubics =
            self.cubics.get_or_init(|| Box::new(std::array::from_fn(|span| self.cubic(span))));
        let gain_at = |odds: f64| {
            let span = (odds.to_bits() >> CUBIC_SHIFT).wrapping_sub(FIRST_CUBIC);
            let Some([a, b, c, d]) = cubics.get(span as usize).filter(|cubic| !cubic[0].is_nan())
            else {
                return self.gain(capacity(odds));
            };
            let rest = odds.to_bits() << (64 - CUBIC_SHIFT) >> 12;
            let t = f64::from_bits(rest | 1f64.to_bits()) - 1.0;
            (a + b * t) + (t * t) * (c + d * t)
        };
        if given == 1.0 {
            gains.iter_mut().zip(odds).for_each(|(gain, &odds)| *gain = gain_at(odds));
        } else {
            vectorized!(for (lower, odds) in gains.iter_mut().zip(odds) {
                *lower = given * odds / (1.0 + (1.0 - given) * odds);
            });
            gains.iter_mut().for_each(|odds| *odds = gain_at(*odds));
        }
    }

    /// The cubic through the gains at the ends and the thirds of a span. NaN if it misses those
    /// between them, as at a kink in the density.
    fn cubic(&self, span: usize) -> [f64; 4] {
        let [from, to] =
            [0, 1].map(|end| f64::from_bits((FIRST_CUBIC + span as u64 + end) << CUBIC_SHIFT));
        let gain = |third: f64| self.gain(capacity(from + (to - from) * third / 3.0));
        let start = gain(0.0);
        let [p, q, r] = [1.0, 2.0, 3.0].map(|third| gain(third) - start);
        let [b, c, d] =
            [9.0 * p - 4.5 * q + r, -22.5 * p + 18.0 * q - 4.5 * r, 13.5 * (p - q) + 4.5 * r];
        // A span moves the odds by a tenth, so this moves them by 2e-6.
        let allowed = 2e-5 * r.abs() + 4.0 * f64::EPSILON * start.abs();
        let fits = |t: &f64| (start + t * (b + t * (c + t * d)) - gain(3.0 * t)).abs() <= allowed;
        // Rounding must not carry a gain past the end of a bounded range.
        let is_resolved = r == 0.0 || r.abs() > 1e3 * f64::EPSILON * start.abs();
        if is_resolved && [0.12, 0.5, 0.88].iter().all(fits) {
            [start, b, c, d]
        } else {
            [f64::NAN; 4]
        }
    }

    /// The gain at a quantile with these odds, without the error of a table of the inverse.
    pub fn precise_gain(&self, odds: f64) -> f64 {
        self.law.quantile(odds).unwrap_or_else(|| {
            let gain = self.gain(capacity(odds));
            let Tails { below, above, log_density } = self.at(gain);
            // One step of Newton's method.
            let step = libm::log(odds * above / below) * below * above / log_density;
            if step.abs() < 1e-3 { gain * libm::exp(step) } else { gain }
        })
    }

    /// The gain at one level.
    pub fn gain(&self, level: f64) -> f64 {
        if self.law.is_exponential() {
            return level;
        }
        if let Some(gain) = self.law.quantile(libm::expm1(level)) {
            return gain;
        }
        let table = self.table.get_or_init(|| tabulate(self));
        let place = (TOP - libm::log(level)).max(0.0).sqrt() * KNOTS_PER_UNIT;
        let place = (place - KNOTS.start as f64).clamp(0.0, table.len() as f64 - 1.000001);
        let knot = place as usize;
        let (t, (start, lead), (end, trail)) = (place - knot as f64, table[knot], table[knot + 1]);
        let rise = end - start;
        let bend = (1.0 - t) * (lead - rise) - t * (trail - rise);
        exp(start + t * (rise + (1.0 - t) * bend))
    }
}

/// Solves for each knot by Newton's method from its neighbour, outwards from the mean gain.
fn tabulate(law: &Fading) -> Vec<(f64, f64)> {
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
    use crate::channel::laws::named;

    #[test]
    fn the_table_inverts_the_law() {
        let rician = [1e-6, 1.0, 10.0, 30.0, 100.0, 1000.0].map(|k| ("Rician", vec![k]));
        let nakagami = [0.5, 2.0, 20.0, 1000.0].map(|m| ("Nakagami", vec![m]));
        let shadowing = [[0.009, 0.0], [4.3, 0.0], [30.0, 0.0], [30.0, 1.0]];
        let shadowing = shadowing.map(|parameters| ("LogNormal", parameters.to_vec()));
        for law in rician.into_iter().chain(nakagami).chain(shadowing) {
            let fading = Fading::new(named(law.0, &law.1).unwrap());
            for step in -9000..360 {
                let level = (f64::from(step) / 100.0).exp();
                let back = fading.at(fading.gain(level)).level();
                assert!((back / level - 1.0).abs() < 2e-6, "{law:?}: {back:e} for {level:e}");
            }
            let odds: Vec<f64> =
                (-8000..2500).map(|step| (f64::from(step) / 100.0).exp()).collect();
            let mut gains = odds.clone();
            fading.gains(&odds, 1.0, &mut gains);
            for (odds, &gain) in odds.iter().zip(&gains) {
                let (back, level) = (fading.at(gain).level(), odds.ln_1p());
                assert!((back / level - 1.0).abs() < 3e-6, "{law:?}: {back:e} for {level:e}");
            }
            assert!(fading.gain(0.0) >= 0.0 && fading.gain(1e9).is_finite());
        }
    }
}
