//! Pairs of ever closer and more precise points, either side of the crossing.
//!
//! The last pair gives the slope, and a precise point at its crossing the level. The interval holds
//! the SNRs at which that point's own interval, carried along the slope, holds the probability.

use super::climb::{Ascent, passing};
use super::curve::{LoggedCurve, PARTS, Reading, summary};
use crate::error::Result;
use crate::outage::Summary;

/// A pair lies this many half-widths either side of the crossing, which fixes its slope to about a sixth.
const REACH: f64 = 4.0;
/// The largest error in the height of a pair.
const MAX_ERROR: f64 = 0.15;
/// The last pair's heights differ by less than this, and the slopes of its halves by less than this factor.
const MAX_FALL: f64 = 2.0;
const MAX_BEND: f64 = 2.5;
/// The first pair aims at this half-width in dB, and the last at this many times the tolerance.
const FIRST_MARGIN_DB: f64 = 0.4;
const LAST_MARGIN: f64 = 2.0;
/// The share of its width that an interval gains at each end, for the bend that is left.
const SLACK: f64 = 0.03;
const MAX_PAIRS: usize = 40;

/// Where the line through two readings meets the target, and its fall in one dB.
fn secant(curve: &LoggedCurve, [a, b]: [Reading; 2]) -> (f64, f64) {
    let excess = curve.excess(a.estimate.probability);
    let slope = (excess - curve.excess(b.estimate.probability)) / (b.snr_db - a.snr_db);
    (a.snr_db + excess / slope, slope)
}

/// Narrows a rough pair until a line through it is a fair guess. Returns its crossing and its slope.
fn narrow(
    curve: &mut LoggedCurve,
    mut pair: [Reading; 2],
    tolerance_db: f64,
) -> Result<(f64, f64)> {
    loop {
        let ((crossing, slope), width) = (secant(curve, pair), pair[1].snr_db - pair[0].snr_db);
        if width * slope < 2.5 || width < 0.01 * tolerance_db {
            let middle = pair[0].snr_db + 0.5 * width;
            return Ok(if slope.is_finite() { (crossing, slope) } else { (middle, 1.0 / width) });
        }
        let share = if slope.is_finite() {
            ((crossing - pair[0].snr_db) / width).clamp(0.2, 0.8)
        } else {
            0.5
        };
        curve.glance(pair[0].snr_db + share * width)?;
        if let Some(Ascent::Between(above, below)) = passing(curve) {
            pair = [above, below];
        }
    }
}

/// Where to read the next pair.
struct Guess {
    /// The crossing.
    centre: f64,
    /// The fall of the height in one dB.
    slope: f64,
    /// The half-width in dB to aim at.
    margin: f64,
    /// The share of the usual error to allow.
    care: f64,
}

impl Guess {
    /// Follows a pair that lay `reach` either side of it and showed the slope `seen`, as far as the
    /// pair can be trusted to point, and within what all readings prove.
    fn follow(&mut self, curve: &LoggedCurve, pair: [Reading; 2], reach: f64, seen: f64) {
        if !seen.is_nan() {
            self.slope = seen.clamp(self.slope / 3.0, self.slope * 3.0);
        }
        let excess: f64 =
            pair.iter().map(|reading| 0.5 * curve.excess(reading.estimate.probability)).sum();
        let (lower, upper) = curve.bracket();
        let centre = self.centre + (excess / self.slope).clamp(-8.0 * reach, 8.0 * reach);
        self.centre = match centre {
            _ if (lower..upper).contains(&centre) => centre,
            _ if lower.is_finite() => 0.5 * (lower + upper),
            _ => upper - reach,
        };
    }
}

/// Reads the crossing of a pair precisely. `None` if the curve bends too much between the two.
fn finish(
    curve: &mut LoggedCurve,
    pair: [Reading; 2],
    error: f64,
    tolerance_db: f64,
) -> Result<Option<Summary>> {
    let (crossing, slope) = secant(curve, pair);
    let [middle] = curve.read([crossing], (0.8 * slope * tolerance_db).min(0.5 * error))?;
    let halves = [[pair[0], middle], [middle, pair[1]]].map(|half| secant(curve, half).1);
    let [value, lower, upper] = PARTS.map(|part| {
        let excess = curve.excess(part(&middle.estimate));
        crossing + excess / halves[usize::from(excess > 0.0)].min(slope)
    });
    // Where every draw fails, as with the direct link alone, one end of the interval is the value itself.
    let snrs_db = [value, lower - SLACK * (upper - lower), upper + SLACK * (upper - lower)];
    let is_straight = halves[0] < MAX_BEND * halves[1] && halves[1] < MAX_BEND * halves[0];
    let is_inside = pair[0].snr_db < snrs_db[1] && snrs_db[2] < pair[1].snr_db;
    let is_narrow = snrs_db[2] - snrs_db[1] <= 2.0 * tolerance_db;
    let is_final = is_straight && is_inside && (is_narrow || !middle.converged);
    Ok(is_final.then(|| summary(snrs_db, is_narrow && middle.estimate.trusted)))
}

/// Closes in on the crossing between two `rough` readings.
pub fn straddle(
    curve: &mut LoggedCurve,
    rough: [Reading; 2],
    tolerance_db: f64,
) -> Result<Summary> {
    let (centre, slope) = narrow(curve, rough, tolerance_db)?;
    let last_margin = LAST_MARGIN * tolerance_db;
    let mut guess = Guess { centre, slope, margin: FIRST_MARGIN_DB.max(last_margin), care: 1.0 };
    // Near an outage of 1, a small step in height changes the chance of success manifold.
    let most = MAX_ERROR / (-libm::log1p(-curve.target)).max(1.0);
    for _ in 0..MAX_PAIRS {
        // The curve may be a step, or end at one.
        let (lower, upper) = curve.bracket();
        if upper - lower <= 0.02 * tolerance_db {
            return Ok(summary([0.5 * (lower + upper), lower, upper], true));
        }
        let error = (guess.slope * guess.margin).min(most);
        let reach = REACH * error / guess.slope;
        let pair = curve.read([guess.centre - reach, guess.centre + reach], guess.care * error)?;
        let ((crossing, seen), [above, below]) =
            (secant(curve, pair), pair.map(|reading| reading.estimate));
        let straddles = curve.is_above(&above) && curve.is_below(&below);
        let is_last =
            straddles && 2.0 * reach * seen < MAX_FALL && reach <= 1.5 * REACH * last_margin;
        if is_last && let Some(found) = finish(curve, pair, error, tolerance_db)? {
            return Ok(found);
        }
        if seen.is_finite() && !pair.iter().all(|reading| reading.converged) {
            guess.centre = if straddles { crossing } else { guess.centre };
            break;
        }
        guess.follow(curve, pair, reach, seen);
        if straddles {
            let margin = reach / REACH;
            guess.margin = (0.25 * margin).max(last_margin).min(0.7 * margin);
        } else if (pair[0].snr_db + 0.5 * reach..pair[1].snr_db - 0.5 * reach).contains(&crossing) {
            guess.care *= 0.7;
        }
    }
    let (lower, upper) = curve.bracket();
    Ok(summary([guess.centre.clamp(lower, upper), lower, upper], false))
}
