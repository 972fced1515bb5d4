//! A distribution function that costs an integral, tabulated for use inside other integrals.
//!
//! Its logarithm is a Chebyshev series in the logarithm of the SNR, piece by piece, so it keeps its
//! relative accuracy in the tail.

use crate::error::Result;
use crate::numeric::chebyshev::Series;
use crate::numeric::quadrature::missed_tolerance;

const MAX_PIECES: usize = 1000;
/// Added to every value, to keep its logarithm finite and smooth.
const FLOOR: f64 = 1e-280;

/// A rising probability over a span of SNRs. It is constant outside the span.
pub struct Table(Vec<Series>);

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
            let mut values = Series::nodes(from, to);
            for value in &mut values {
                *value = libm::log(function(libm::exp(*value))? + FLOOR);
            }
            let piece = Series::through(from, to, &values);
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
