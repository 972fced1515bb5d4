//! A law of one variable's bins.

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::pieces::Marks;
use crate::numeric::simd::vectorized;
use crate::numeric::{exp, larger, ln_1p_ratio};
use crate::rare::settings::autoregressive::*;

/// Each step of a code lowers a bin's probability by this many nats.
const STEP: f64 = 0.1 * LN_2;

/// A code for each bin, stored as hexadecimal text. No bin has the probability zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Histogram(Vec<u8>);

impl Histogram {
    /// Fits the weight of the draws in each bin, leaving room for where they may have missed.
    /// `parent` has the shares of a larger set of draws. `caution` is from 0 to 1.
    pub fn fit(counts: &[f64], marks: &Marks, parent: &[f64], caution: f64) -> Self {
        let bins = counts.len();
        let mut before = vec![0.0; bins + 1];
        (0..bins).for_each(|bin| before[bin + 1] = before[bin] + counts[bin]);
        let total = before[bins];
        let mut fitted = marks.masses.clone();
        for ends in marks.pieces(&before, PIECE_PENALTY).windows(2) {
            let scale = (before[ends[1]] - before[ends[0]]) / total / marks.mass(ends[0], ends[1]);
            fitted[ends[0]..ends[1]].iter_mut().for_each(|share| *share *= scale);
        }
        let blur = (2.0 / total + BLUR * caution / total.sqrt()) * 0.5 * (1.0 - SPILL);
        let mut shares = fitted.clone();
        let (mut upwards, mut downwards) = (0.0, 0.0);
        for (bin, mirror) in (0..bins).zip((0..bins).rev()) {
            shares[bin] += blur * upwards;
            shares[mirror] += blur * downwards;
            upwards = SPILL * upwards + fitted[bin];
            downwards = SPILL * downwards + fitted[mirror];
        }
        // The parent counts as two draws; the true law and an even spread as half a draw each.
        let (lean, floor) = (2.0 / total, 0.5 / total);
        let mut codes = vec![0; bins];
        vectorized!({
            for bin in 0..bins {
                shares[bin] += lean * parent[bin] + floor * (marks.masses[bin] + 1.0 / bins as f64);
                fitted[bin] = (shares[bin] * marks.widths[bin]).sqrt();
            }
            let scale = FLATTENED * caution / fitted.iter().sum::<f64>();
            shares.iter_mut().zip(&fitted).for_each(|(share, root)| *share += scale * root);
            let top = shares.iter().fold(0.0, |top, &share| larger(share, top));
            for share in &mut shares {
                *share = ln_1p_ratio(top - *share, *share) * (1.0 / STEP) + 0.5;
            }
            codes.iter_mut().zip(&shares).for_each(|(code, &steps)| *code = steps as u8);
        });
        Self(codes)
    }

    pub fn bins(&self) -> usize {
        self.0.len()
    }

    /// Each bin's probability, and the logarithm of that over its true one.
    pub fn law(&self, log_masses: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut logs: Vec<f64> = self.0.iter().map(|&code| -STEP * f64::from(code)).collect();
        let mut shares = logs.clone();
        vectorized!(shares.iter_mut().for_each(
            #[inline(always)]
            |share| *share = exp(*share)
        ));
        let total: f64 = shares.iter().sum();
        let (scale, log_total) = (1.0 / total, libm::log(total));
        shares.iter_mut().for_each(|share| *share *= scale);
        logs.iter_mut().zip(log_masses).for_each(|(log, log_mass)| *log -= log_total + log_mass);
        (shares, logs)
    }
}

impl From<Histogram> for String {
    fn from(histogram: Histogram) -> Self {
        let digits = histogram.0.iter().flat_map(|code| [code >> 4, code & 15]);
        digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect()
    }
}

impl TryFrom<String> for Histogram {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let code = |start| u8::from_str_radix(text.get(start..start + 2)?, 16).ok();
        let codes: Option<_> = (0..text.len()).step_by(2).map(code).collect();
        codes.map(Self).ok_or("a histogram is not hexadecimal")
    }
}
