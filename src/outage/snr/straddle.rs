//! Pairs of ever closer and more precise points, either side of the crossing.
//!
//! The interval holds the SNRs at which the outage's own interval, interpolated between the last
//! pair, holds the probability.

use super::SnrEstimate;
use super::climb::{Ascent, passing};
use super::curve::{Curve, PARTS, Reading};
use crate::error::Result;
use crate::rare::Estimate;

/// A pair lies this many half-widths either side of the crossing, which fixes its slope to about a sixth.
const REACH: f64 = 4.0;
/// The largest error in the height of a pair, and of the last one. They leave the curve no room to bend.
const MAX_ERRORS: [f64; 2] = [0.15, 0.06];
/// The last pair's heights differ by less than this.
const MAX_FALL: f64 = 1.5;
/// The first pair aims at this half-width in dB, and the last at this share of the tolerance.
const FIRST_MARGIN_DB: f64 = 0.4;
const LAST_SHARE: f64 = 0.85;
const MAX_PAIRS: usize = 40;

/// Where the line through a `part` of two readings meets the target, and its fall in one dB.
fn secant(curve: &Curve, [a, b]: [Reading; 2], part: fn(&Estimate) -> f64) -> (f64, f64) {
    let excess = curve.excess(part(&a.estimate));
    let slope = (excess - curve.excess(part(&b.estimate))) / (b.snr_db - a.snr_db);
    (a.snr_db + excess / slope, slope)
}

/// Narrows a rough pair until a line through it is a fair guess. Returns its crossing and its slope.
fn narrow(curve: &mut Curve, mut pair: [Reading; 2], tolerance_db: f64) -> Result<(f64, f64)> {
    loop {
        let ((crossing, slope), width) =
            (secant(curve, pair, PARTS[0]), pair[1].snr_db - pair[0].snr_db);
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
}

impl Guess {
    /// Follows a pair that lay `reach` either side of it and showed the slope `seen`, as far as the
    /// pair can be trusted to point, and within what all readings prove.
    fn follow(&mut self, curve: &Curve, pair: [Reading; 2], reach: f64, seen: f64) {
        if !seen.is_nan() {
            self.slope = seen.clamp(self.slope / 3.0, self.slope * 3.0);
        }
        let excess: f64 =
            pair.iter().map(|reading| 0.5 * curve.excess(reading.estimate.probability)).sum();
        let (lower, upper) = curve.bracket();
        let centre = self.centre + (excess / self.slope).clamp(-8.0 * reach, 8.0 * reach);
        let is_open = (upper - lower).is_infinite();
        self.centre = match centre {
            _ if (lower..upper).contains(&centre) => centre,
            _ if is_open => self.centre.clamp(lower + reach, upper - reach),
            _ => 0.5 * (lower + upper),
        };
    }
}

/// Closes in on the crossing between two `rough` readings.
pub fn straddle(curve: &mut Curve, rough: [Reading; 2], tolerance_db: f64) -> Result<SnrEstimate> {
    let (centre, slope) = narrow(curve, rough, tolerance_db)?;
    let mut guess = Guess { centre, slope, margin: FIRST_MARGIN_DB.max(LAST_SHARE * tolerance_db) };
    // Near an outage of 1, a small step in height changes the chance of success manifold.
    let [mut most, last_error] =
        MAX_ERRORS.map(|error| error / (-libm::log1p(-curve.target)).max(1.0));
    for _ in 0..MAX_PAIRS {
        // The curve may be a step, or end at one.
        let (lower, upper) = curve.bracket();
        if upper - lower <= 0.02 * tolerance_db {
            return Ok(SnrEstimate::new([0.5 * (lower + upper), lower, upper], true));
        }
        let error = (guess.slope * guess.margin).min(most);
        let reach = REACH * error / guess.slope;
        let pair = curve.read([guess.centre - reach, guess.centre + reach], error)?;
        let [(crossing, seen), (low, _), (high, _)] = PARTS.map(|part| secant(curve, pair, part));
        let [above, below] = pair.map(|reading| reading.estimate);
        let straddles = above.lower > curve.target && below.upper < curve.target;
        let is_straight = error <= last_error && 2.0 * reach * seen < MAX_FALL;
        if straddles
            && is_straight
            && above.trusted
            && below.trusted
            && high - low <= 2.0 * tolerance_db
        {
            return Ok(SnrEstimate::new([crossing, low, high], true));
        }
        if seen.is_finite() && !pair.iter().all(|reading| reading.converged) {
            guess.centre = if straddles { crossing } else { guess.centre };
            break;
        }
        guess.follow(curve, pair, reach, seen);
        if above.probability > curve.target && below.probability < curve.target {
            let next = (0.25 * reach / REACH).max(LAST_SHARE * tolerance_db);
            (guess.margin, most) = (next.min(LAST_SHARE * guess.margin), last_error);
        }
    }
    let (lower, upper) = curve.bracket();
    Ok(SnrEstimate::new([guess.centre.clamp(lower, upper), lower, upper], false))
}
