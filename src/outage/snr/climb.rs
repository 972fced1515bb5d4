//! Finds the lowest SNR at which rough readings pass the target, or else the floor.

use super::curve::{LoggedCurve, ROUGH, Reading, height};
use crate::error::{Result, invalid};
use crate::rare::Estimate;

/// The SNRs that may be tried, in dB: within these limits, and this far from the start unless
/// the outage has halved within the last stretch.
pub const LIMIT_DB: f64 = 500.0;
const RANGE_DB: f64 = 250.0;
const FLAT_DB: f64 = 100.0;
/// The longest step for the first readings, and for those after them.
const LONGEST_DB: [f64; 2] = [10.0, 25.0];
const FIRST_READINGS: usize = 12;
/// A step aims this far below the target, in height, to be sure of passing it.
const OVERSHOOT: f64 = 1.0;
/// A dip is searched to this width.
const DIP_DB: f64 = 0.3;
/// A floor is one if it is this many half-widths above the target, or cannot be told from it at this error.
const CLEAR: f64 = 3.0;
const LEAST_ERROR: f64 = 0.005;

/// Where the curve passes the target.
pub enum Ascent {
    /// Between these two readings.
    Between(Reading, Reading),
    /// Nowhere. This reading is its lowest.
    Floor(Reading),
}

/// Goes down from `start_db` to where outage is common, and climbs from there.
pub fn climb(curve: &mut LoggedCurve, start_db: f64) -> Result<Ascent> {
    let [bottom, start, mut top] =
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
            let earlier =
                curve.readings.iter().rev().find(|reading| reading.snr_db <= top - FLAT_DB);
            if earlier.is_none_or(|earlier| earlier.estimate.lower <= 2.0 * last.estimate.upper) {
                return floor(curve);
            } else if top == LIMIT_DB {
                invalid!(
                    "the outage is still {:.1e} at {LIMIT_DB} dB, the highest SNR; raise probability, \
                     or scale the gains up",
                    last.estimate.probability
                );
            }
            top = (top + FLAT_DB).min(LIMIT_DB);
        }
        let before = curve.readings[count.saturating_sub(2)];
        let fall = height(before.estimate.probability) - height(last.estimate.probability);
        let aimed = (curve.excess(last.estimate.probability) + OVERSHOOT)
            * (last.snr_db - before.snr_db)
            / fall;
        step = (2.0 * step).min(LONGEST_DB[usize::from(count > FIRST_READINGS)]);
        step = if aimed > 0.0 { aimed.clamp(0.1, step.max(0.1)) } else { step };
        curve.glance((last.snr_db + step).min(top))?;
    }
    Ok(passing(curve).expect("the loop has ended"))
}

/// The first two readings between which the estimate passes the target, once one is surely below it.
pub fn passing(curve: &LoggedCurve) -> Option<Ascent> {
    let (above, below) = curve.first(|estimate| estimate.probability <= curve.target);
    let is_sure = !curve.is_drawn || curve.bracket().1.is_finite();
    is_sure.then_some(Ascent::Between(above?, below?))
}

/// The lowest reading, and the nearest SNRs on either side of all that may be as low.
fn trough(curve: &LoggedCurve) -> (Reading, f64, f64) {
    let readings = &curve.readings;
    let by_outage =
        |a: &&Reading, b: &&Reading| a.estimate.probability.total_cmp(&b.estimate.probability);
    let lowest = *readings.iter().min_by(by_outage).expect("there is a reading");
    let is_low = |reading: &Reading| reading.estimate.lower <= lowest.estimate.upper;
    let first = readings.iter().position(is_low).unwrap_or(0).saturating_sub(1);
    let last = (readings.iter().rposition(is_low).unwrap_or(0) + 1).min(readings.len() - 1);
    (lowest, readings[first].snr_db, readings[last].snr_db)
}

/// Looks closer at the lowest readings: the curve may dip between them, or lie below them by their error.
fn floor(curve: &mut LoggedCurve) -> Result<Ascent> {
    let (mut error, mut width) = (f64::INFINITY, f64::INFINITY);
    while passing(curve).is_none() {
        let (lowest, from, to) = trough(curve);
        let Estimate { probability, lower, .. } = lowest.estimate;
        if probability == 1.0 {
            invalid!(
                "the outage is 1 at every SNR up to {to:.0} dB; lower rate, and check that the channel \
                 connects the two ends of each message for this protocol"
            );
        }
        if to - from > 0.6 * width || width < DIP_DB {
            let is_clear = probability - curve.target > CLEAR * (probability - lower);
            if is_clear || error < LEAST_ERROR || !curve.is_drawn {
                return Ok(Ascent::Floor(lowest));
            }
            error = error.min(ROUGH) / 3.0;
            curve.readings.retain(|reading| reading.snr_db <= from || reading.snr_db >= to);
        }
        width = to - from;
        curve.read([1.0, 2.0, 3.0, 4.0].map(|part| from + part * width / 5.0), error)?;
    }
    Ok(passing(curve).expect("the loop has ended"))
}
