//! The crossing of measured draws, which are counted again at each SNR.

use super::climb::LIMIT_DB;
use super::curve::{LoggedCurve, PARTS, summary};
use crate::error::Result;
use crate::outage::Summary;

/// The last bracket's width in dB, for the estimate and for the interval's ends.
const RESOLUTIONS_DB: [f64; 2] = [1e-5, 1e-3];

/// Bisects the outage of measured draws, and each end of its interval.
pub fn count(curve: &mut LoggedCurve, tolerance_db: f64) -> Result<Summary> {
    let (target, mut snrs_db) = (curve.target, [0.0; 3]);
    // An end may lie far beyond the readings so far, or in a dip between them.
    let near =
        curve.first(|estimate| estimate.probability <= target).1.map_or(0.0, |below| below.snr_db);
    for offset in (-2..8).map(|power| 2f64.powi(power)) {
        if curve.first(|estimate| estimate.upper <= target).1.is_none() {
            curve.glance((near + offset).min(LIMIT_DB))?;
        }
        if curve.readings[0].estimate.lower <= target {
            curve.glance((near - offset).max(-LIMIT_DB))?;
        }
    }
    for (index, part) in PARTS.into_iter().enumerate() {
        snrs_db[index] = loop {
            match curve.first(|estimate| part(estimate) <= target) {
                (None, _) => break f64::NEG_INFINITY,
                (_, None) => break f64::INFINITY,
                (Some(a), Some(b)) if b.snr_db - a.snr_db <= RESOLUTIONS_DB[index.min(1)] => {
                    break if index == 1 { a.snr_db } else { b.snr_db };
                }
                (Some(a), Some(b)) => curve.glance(0.5 * (a.snr_db + b.snr_db))?,
            };
        };
    }
    let is_trusted = curve.readings.iter().all(|reading| reading.estimate.trusted);
    let converged = is_trusted && 0.5 * (snrs_db[2] - snrs_db[1]) <= tolerance_db;
    Ok(summary(snrs_db, converged))
}
