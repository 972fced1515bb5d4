//! Finds the lowest SNR at which rough readings pass the target, or else the floor.

use super::curve::{Curve, ROUGH, Reading, height};
use crate::error::{Result, invalid};

/// The SNRs that may be tried, in dB: within these limits, and this far from the start.
const LIMIT_DB: f64 = 500.0;
const RANGE_DB: f64 = 250.0;
/// The longest step for the first readings, and for those after them.
const LONGEST_DB: [f64; 2] = [10.0, 25.0];
const FIRST_READINGS: usize = 12;
/// A dip is searched to this width.
const DIP_DB: f64 = 0.3;

/// Where the curve passes the target.
pub enum Ascent {
    /// Between these two readings.
    Between(Reading, Reading),
    /// Nowhere. This reading is its lowest.
    Floor(Reading),
}

/// Goes down from `start_db` to where outage is common, and climbs from there.
pub fn climb(curve: &mut Curve, start_db: f64) -> Result<Ascent> {
    let [bottom, start, top] =
        [-RANGE_DB, 0.0, RANGE_DB].map(|offset| (start_db + offset).clamp(-LIMIT_DB, LIMIT_DB));
    let (target, mut lowest, mut step) = (curve.target, curve.glance(start)?, 5.0);
    while lowest.estimate.probability <= target.max(0.5) && lowest.snr_db > bottom {
        (lowest, step) = (curve.glance((lowest.snr_db - step).max(bottom))?, 2.0 * step);
    }
    if lowest.estimate.probability <= target {
        invalid!(
            "the outage is {} even at {bottom:.0} dB, so no SNR brings it to probability; raise rate or \
             lower probability, and check that the protocol's rate falls with the SNR",
            lowest.estimate.probability
        );
    }
    step = 2.0;
    while passing(curve).is_none() {
        let count = curve.readings.len();
        let last = curve.readings[count - 1];
        if last.snr_db >= top {
            return floor(curve);
        }
        let before = curve.readings[count.saturating_sub(2)];
        let fall = height(before.estimate.probability) - height(last.estimate.probability);
        let aimed =
            (curve.excess(last.estimate.probability) + 0.5) * (last.snr_db - before.snr_db) / fall;
        step = (2.0 * step).min(LONGEST_DB[usize::from(count > FIRST_READINGS)]);
        step = if aimed > 0.0 { aimed.clamp(0.1, step.max(0.1)) } else { step };
        curve.glance((last.snr_db + step).min(top))?;
    }
    Ok(passing(curve).expect("the loop has ended"))
}

/// The first two readings between which the estimate passes the target.
pub fn passing(curve: &Curve) -> Option<Ascent> {
    let (above, below) = curve.first(|estimate| estimate.probability <= curve.target);
    Some(Ascent::Between(above?, below?))
}

/// Looks closer at the lowest reading: the curve may dip beside it, or lie below it by its error.
fn floor(curve: &mut Curve) -> Result<Ascent> {
    let mut error = ROUGH;
    loop {
        if let Some(found) = passing(curve) {
            return Ok(found);
        }
        let readings = &curve.readings;
        let by_outage = |a: &usize, b: &usize| {
            readings[*a].estimate.probability.total_cmp(&readings[*b].estimate.probability)
        };
        let place = (0..readings.len()).rev().min_by(by_outage).expect("there is a reading");
        let (lowest, last) = (readings[place], readings[readings.len() - 1]);
        let sides = [place.saturating_sub(1), (place + 1).min(readings.len() - 1)]
            .map(|side| readings[side].snr_db);
        let is_dip = last.estimate.lower > lowest.estimate.upper;
        if is_dip && sides[1] - sides[0] > 2.0 * DIP_DB {
            curve.read(sides.map(|side| 0.5 * (side + lowest.snr_db)), f64::INFINITY)?;
        } else if lowest.estimate.lower <= curve.target && error > 0.01 && curve.is_drawn() {
            error /= 3.0;
            curve.read([lowest.snr_db], error)?;
        } else if lowest.estimate.probability == 1.0 {
            invalid!(
                "the outage is 1 at every SNR up to {:.0} dB; lower rate, and check that the channel \
                 connects the source to the destination for this protocol",
                last.snr_db
            );
        } else {
            return Ok(Ascent::Floor(lowest));
        }
    }
}
