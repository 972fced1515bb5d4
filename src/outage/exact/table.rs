//! A distribution function that costs an integral, tabulated for use inside other integrals.
//!
//! Its logarithm is a Chebyshev series in the logarithm of the SNR, piece by piece, so it keeps its
//! relative accuracy in the tail.

use std::array::from_fn;
use std::f64::consts::PI;

use crate::error::Result;
use crate::numeric::quadrature::missed_tolerance;

const DEGREE: usize = 16;
const MAX_PIECES: usize = 1000;
/// Added to every value, to keep its logarithm finite and smooth.
const FLOOR: f64 = 1e-280;

struct Piece {
    from: f64,
    to: f64,
    series: [f64; DEGREE + 1],
}

impl Piece {
    /// Interpolates at points that include both ends, so no rise of the function goes unseen.
    fn new(function: &mut impl FnMut(f64) -> Result<f64>, from: f64, to: f64) -> Result<Self> {
        let cosine = |steps: usize| libm::cos(PI * steps as f64 / DEGREE as f64);
        let weight = |index: usize| if index == 0 || index == DEGREE { 0.5 } else { 1.0 };
        let mut values = [0.0; DEGREE + 1];
        for (point, value) in values.iter_mut().enumerate() {
            let snr = libm::exp(from + 0.5 * (to - from) * (1.0 + cosine(point)));
            *value = weight(point) * libm::log(function(snr)? + FLOOR);
        }
        let series = from_fn(|order| {
            let terms =
                values.iter().enumerate().map(|(point, value)| value * cosine(order * point));
            weight(order) * terms.sum::<f64>() * 2.0 / DEGREE as f64
        });
        Ok(Self { from, to, series })
    }

    fn error(&self) -> f64 {
        self.series[DEGREE - 3..].iter().map(|term| term.abs()).sum()
    }

    /// Clenshaw's recurrence.
    fn at(&self, log_snr: f64) -> f64 {
        let x = (2.0 * (log_snr - self.from) / (self.to - self.from) - 1.0).clamp(-1.0, 1.0);
        let step = |(near, far): (f64, f64), term: &f64| (term - far + 2.0 * x * near, near);
        let (near, far) = self.series[1..].iter().rev().fold((0.0, 0.0), step);
        self.series[0] + x * near - far
    }
}

/// A rising probability over a span of SNRs. It is constant outside the span.
pub struct Table(Vec<Piece>);

impl Table {
    /// Halves the span until each piece meets the relative `tolerance`.
    pub fn new(
        mut function: impl FnMut(f64) -> Result<f64>,
        (from, to): (f64, f64),
        tolerance: f64,
    ) -> Result<Self> {
        let (mut pieces, mut pending) = (Vec::new(), vec![(libm::log(from), libm::log(to))]);
        while let Some((from, to)) = pending.pop() {
            if pieces.len() + pending.len() > MAX_PIECES {
                return Err(missed_tolerance());
            }
            let piece = Piece::new(&mut function, from, to)?;
            if piece.error() <= tolerance {
                pieces.push(piece);
            } else {
                pending.extend([(0.5 * (from + to), to), (from, 0.5 * (from + to))]);
            }
        }
        Ok(Self(pieces))
    }

    /// The logarithm of the probability, at the logarithm of an SNR.
    pub fn log_at(&self, log_snr: f64) -> f64 {
        let index = self.0.partition_point(|piece| piece.to < log_snr);
        self.0[index.min(self.0.len() - 1)].at(log_snr)
    }

    /// The probability at an SNR.
    pub fn at(&self, snr: f64) -> f64 {
        libm::exp(self.log_at(libm::log(snr)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_steep_tail_to_its_relative_tolerance() {
        let steep = |snr: f64| 0.5 * libm::erfc(-100.0 * snr.ln());
        let table = Table::new(|snr| Ok(steep(snr)), (1e-12, 1e3), 1e-7).unwrap();
        for step in -240..2000 {
            let snr = (f64::from(step) / 1000.0).exp();
            assert!((table.at(snr) / steep(snr) - 1.0).abs() < 1e-7, "at {snr}");
        }
        assert!(table.at(0.0) < 2.0 * FLOOR && (table.at(1e9) - 1.0).abs() < 1e-7);
    }
}
