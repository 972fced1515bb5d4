//! Error probabilities. Each function replaces the SNRs in a C-ordered array by its results.
//!
//! They run inside users' functions on small batches, so they keep the GIL. They return false and
//! leave the array as it is if an argument is out of range, and Python then names it.

use numpy::{PyReadonlyArrayDyn, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::decoding::{self, Counted, Modulation};
use crate::numeric::simd::vectorized;

fn are_fit(snrs: &[f64]) -> bool {
    vectorized!(snrs.iter().fold(true, |all, &snr| all & (snr >= 0.0)))
}

#[pyfunction]
pub fn modulation_errors(
    mut snrs: PyReadwriteArrayDyn<f64>,
    modulation: &str,
    of_bits: bool,
) -> PyResult<bool> {
    let (snrs, modulation) = (snrs.as_slice_mut()?, Modulation::named(modulation)?);
    let is_fit = are_fit(snrs);
    if is_fit {
        modulation.errors(if of_bits { Counted::Bits } else { Counted::Symbols }, snrs)?;
    }
    Ok(is_fit)
}

/// `rates` and `lengths` are each one float, or an array like `snrs`.
#[pyfunction]
pub fn block_errors(
    mut snrs: PyReadwriteArrayDyn<f64>,
    rates: &Bound<PyAny>,
    lengths: &Bound<PyAny>,
) -> PyResult<bool> {
    let snrs = snrs.as_slice_mut()?;
    let for_each_snr = |given: &Bound<PyAny>| -> PyResult<Vec<f64>> {
        Ok(match given.cast::<PyFloat>() {
            Ok(number) => vec![number.value(); snrs.len()],
            Err(_) => given.extract::<PyReadonlyArrayDyn<f64>>()?.as_slice()?.to_vec(),
        })
    };
    let are_positive = |values: &[f64]| {
        vectorized!(values.iter().fold(true, |all, &x| all & (x > 0.0) & (x < f64::INFINITY)))
    };
    let (rates, lengths) = (for_each_snr(rates)?, for_each_snr(lengths)?);
    let is_fit = are_fit(snrs) && are_positive(&rates) && are_positive(&lengths);
    if is_fit {
        decoding::block_errors(snrs, &rates, &lengths)?;
    }
    Ok(is_fit)
}
