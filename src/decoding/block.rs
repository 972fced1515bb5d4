//! The normal approximation to the error probability of the best code of a finite length.

use std::f64::consts::LN_2;

use super::{Counted, Modulation};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{ln_1p_ratio, smaller};

/// Replaces each SNR `g`, from 0 to infinity, by `Q((ln(1 + g) - R ln 2) / sqrt(V / n))` with
/// `V = 1 - (1 + g)^-2`. The rates `R` and the lengths `n` are positive and finite.
pub fn block_errors(snrs: &mut [f64], rates: &[f64], lengths: &[f64]) -> Result<()> {
    let mut margins = vec![0.0; snrs.len()];
    let codes = rates.iter().zip(lengths);
    vectorized!(for ((value, margin), (rate, length)) in
        snrs.iter_mut().zip(&mut margins).zip(codes)
    {
        let snr = smaller(value.abs(), f64::MAX);
        // The quarters keep the logarithm's sums finite.
        let capacity = ln_1p_ratio(0.25 * snr, 0.25);
        *margin = if *value > f64::MAX { *value } else { capacity - rate * LN_2 };
        let share = snr / (1.0 + snr);
        *value = length * *margin * *margin / (share * (2.0 - share));
    });
    // A bit of QPSK errs with the probability `Q(sqrt(g))`.
    Modulation::named("qpsk")?.errors(Counted::Bits, snrs)?;
    vectorized!(for (error, margin) in snrs.iter_mut().zip(&margins) {
        *error = if *margin < 0.0 { 1.0 - *error } else { *error };
    });
    Ok(())
}
