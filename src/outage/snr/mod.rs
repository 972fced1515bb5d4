//! The SNR at which the outage is a given probability.
//!
//! Rough outage points find the crossing. Pairs of ever closer and more precise points then straddle
//! it, and the interval holds the SNRs at which the outage's own interval, interpolated between the
//! last pair, holds the probability.

mod climb;
mod curve;

use super::{Rule, Source};
use crate::error::{Result, invalid};
use crate::parallel::Workers;
use crate::rare::Estimate;
use climb::{Ascent, climb, passing};
use curve::{Curve, Reading};

/// A pair lies this many half-widths either side of the crossing. That fixes its slope to about a
/// sixth, and leaves the curve no room to bend.
const REACH: f64 = 4.0;
/// The largest error in the height of a pair, and of the last one.
const MAX_ERRORS: [f64; 2] = [0.15, 0.06];
const MAX_PAIRS: usize = 40;
/// Measured draws are counted to this width in dB, for the estimate and for the interval's ends.
const RESOLUTIONS_DB: [f64; 2] = [1e-5, 1e-3];
/// Plain draws cannot reach a lower outage.
const PLAIN_REACH: f64 = 1e-6;

/// What is sought.
#[derive(Clone, Copy)]
pub struct Aim {
    /// The required rate.
    pub rate: f64,
    /// The outage.
    pub probability: f64,
    /// The half-width of the interval that counts as converged.
    pub tolerance_db: f64,
    /// An SNR at which outage is probably common.
    pub start_db: f64,
}

/// An SNR in dB, with its 95% interval.
pub struct SnrEstimate {
    /// The estimate, the lower end and the upper.
    pub snrs_db: [f64; 3],
    /// Whether it is trusted and as precise as was asked.
    pub converged: bool,
    /// The lowest outage and its SNR, if none reaches the probability.
    pub floor: Option<(f64, f64)>,
}

/// The lowest SNR at which the outage falls to the aim's probability.
pub fn outage_snr(
    source: Source,
    rule: Rule,
    aim: Aim,
    seed: u64,
    workers: Workers,
) -> Result<SnrEstimate> {
    let (rate, target) = (aim.rate, aim.probability);
    let mut curve = Curve { source, rule, rate, target, seed, workers, readings: Vec::new() };
    if curve.is_drawn() && !source.may_tilt(rule) && target < PLAIN_REACH {
        invalid!(
            "probability is {target:e}, but this protocol can only be sampled plainly, which reaches \
             {PLAIN_REACH:e}; make its random numbers the variables of a Model"
        );
    }
    match climb(&mut curve, aim.start_db)? {
        Ascent::Floor(lowest) => Ok(SnrEstimate {
            snrs_db: [f64::INFINITY, curve.bracket().0, f64::INFINITY],
            converged: false,
            floor: Some((lowest.estimate.probability, lowest.snr_db)),
        }),
        Ascent::Between(..) if !curve.is_drawn() => count(&mut curve, aim.tolerance_db),
        Ascent::Between(above, below) => straddle(&mut curve, [above, below], aim.tolerance_db),
    }
}

/// Where the line through a `part` of two readings meets the target, and its fall in one dB.
fn secant(curve: &Curve, [a, b]: [Reading; 2], part: fn(&Estimate) -> f64) -> (f64, f64) {
    let excess = curve.excess(part(&a.estimate));
    let slope = (excess - curve.excess(part(&b.estimate))) / (b.snr_db - a.snr_db);
    (a.snr_db + excess / slope, slope)
}

/// The estimate, the lower end and the upper.
const PARTS: [fn(&Estimate) -> f64; 3] =
    [|found| found.probability, |found| found.lower, |found| found.upper];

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

fn straddle(curve: &mut Curve, rough: [Reading; 2], tolerance_db: f64) -> Result<SnrEstimate> {
    let (mut centre, mut slope) = narrow(curve, rough, tolerance_db)?;
    let (mut margin, mut most) = (0.4f64.max(0.9 * tolerance_db), MAX_ERRORS[0]);
    for _ in 0..MAX_PAIRS {
        // The curve may be a step, or end at one.
        let (lower, upper) = curve.bracket();
        if upper - lower <= 0.02 * tolerance_db {
            let snrs_db = [0.5 * (lower + upper), lower, upper];
            return Ok(SnrEstimate { snrs_db, converged: true, floor: None });
        }
        let error = (slope * margin).min(most);
        let reach = REACH * error / slope;
        let pair = curve.read([centre - reach, centre + reach], error)?;
        let [(crossing, seen), (low, _), (high, _)] = PARTS.map(|part| secant(curve, pair, part));
        let is_precise = pair.iter().all(|reading| reading.converged);
        let straddles =
            pair[0].estimate.lower > curve.target && pair[1].estimate.upper < curve.target;
        let is_gentle = seen.is_finite() && seen * reach < 0.75;
        let half_width = 0.5 * (high - low);
        if straddles
            && is_gentle
            && half_width <= tolerance_db
            && pair.iter().all(|reading| reading.estimate.trusted)
            && error <= MAX_ERRORS[1]
        {
            return Ok(SnrEstimate {
                snrs_db: [crossing, low, high],
                converged: true,
                floor: None,
            });
        }
        if seen.is_finite() && !is_precise {
            centre = if straddles { crossing } else { centre };
            break;
        }
        slope = if seen.is_nan() { slope } else { seen.clamp(slope / 3.0, slope * 3.0) };
        let (lower, upper) = curve.bracket();
        let excess = pair.map(|reading| curve.excess(reading.estimate.probability));
        let guess =
            centre + (0.5 * (excess[0] + excess[1]) / slope).clamp(-8.0 * reach, 8.0 * reach);
        centre = if (lower..upper).contains(&guess) || (upper - lower).is_infinite() {
            guess
        } else {
            0.5 * (lower + upper)
        };
        if straddles {
            (margin, most) = (
                (reach / REACH / 4.0).max(0.85 * tolerance_db).min(0.8 * margin.max(tolerance_db)),
                MAX_ERRORS[1],
            );
        }
    }
    let (lower, upper) = curve.bracket();
    Ok(SnrEstimate {
        snrs_db: [centre.clamp(lower, upper), lower, upper],
        converged: false,
        floor: None,
    })
}

/// Bisects the outage of measured draws, and each end of its interval.
fn count(curve: &mut Curve, tolerance_db: f64) -> Result<SnrEstimate> {
    let (target, mut snrs_db) = (curve.target, [0.0; 3]);
    // Beyond these, counts change no more.
    let last = curve.readings[curve.readings.len() - 1].snr_db;
    if curve.first(|estimate| estimate.upper <= target).1.is_none() {
        curve.glance((last + 100.0).min(500.0))?;
    }
    if curve.readings[0].estimate.lower <= target {
        curve.glance((curve.readings[0].snr_db - 100.0).max(-500.0))?;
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
    Ok(SnrEstimate { snrs_db, converged, floor: None })
}
