//! The SNR at which the outage is a given probability.
//!
//! Rough outage points climb to the crossing, and precise ones then straddle it. The search is a
//! pure function of its readings. It starts afresh on their log whenever that has grown, and stops
//! at the first reading that the log lacks. So any worker can take a reading, and the log is all
//! that a checkpoint needs.

mod climb;
mod count;
mod curve;
mod straddle;

use serde::{Deserialize, Serialize};

use super::correlation::Correlation;
use super::point::Point;
use super::{Condition, Curve, Source, Statistic, Stopping, Summary};
use crate::error::{Result, invalid};
use crate::rare::Estimate;
use climb::{Ascent, climb};
use count::count;
use curve::{LoggedCurve, ROUGH, Reading, Request, summary};
use straddle::straddle;

/// Plain draws cannot reach a lower outage.
const PLAIN_REACH: f64 = 1e-6;
/// The most draws of a rough reading: plain, weighted and by splitting.
const ROUGH_DRAWS: [u64; 3] = [1 << 15, 1 << 16, 1 << 16];

/// What a checkpoint keeps of a search, beside its present points.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Log {
    taken: Vec<(Request, Vec<Reading>)>,
    /// What those points are for, and whether they have passed from rough to precise.
    pending: Option<(Request, bool)>,
}

/// The search for the lowest SNR at which the outage falls to a probability.
pub struct Crossing {
    pub log: Log,
    target: f64,
    start: Condition,
    goal: Stopping,
    is_drawn: bool,
    may_tilt: bool,
    correlation: Option<Correlation>,
}

impl Crossing {
    pub fn new(
        curve: &Curve,
        start: Condition,
        target: f64,
        correlation: Option<Correlation>,
    ) -> Result<Self> {
        let (goal, may_tilt) = (curve.goal.stopping, curve.source.may_tilt(curve.rule));
        let is_drawn = matches!(curve.source, Source::Network(_));
        if is_drawn && !may_tilt && target < PLAIN_REACH {
            invalid!(
                "probability is {target:e}, but this protocol can only be sampled plainly, which reaches \
                 {PLAIN_REACH:e}; make its random numbers the variables of a Model"
            );
        }
        Ok(Self { log: Log::default(), target, start, goal, is_drawn, may_tilt, correlation })
    }

    /// A guess at the share of its work that is done.
    pub fn progress(&self) -> f64 {
        1.0 - 8.0 / (self.log.taken.len() + 8) as f64
    }

    /// The points of the pending readings, before any work.
    pub fn points(&self) -> Vec<Point> {
        let Some((request, is_precise)) = &self.log.pending else { return Vec::new() };
        let rule = self.stopping(request.error.filter(|_| *is_precise));
        let point = |snr_db: &f64| {
            let condition = Condition { snr: libm::exp10(0.1 * snr_db), ..self.start };
            Point::new(condition, Statistic::Probability, rule, self.correlation)
        };
        request.snrs_db.iter().map(point).collect()
    }

    /// Goes on as far as its `points` allow, and replaces those that have stopped.
    pub fn advance(&mut self, points: &mut Vec<Point>) -> Result<Option<Summary>> {
        if let Some((request, is_precise)) = self.log.pending.clone() {
            let Some(found) = Option::<Vec<_>>::from_iter(points.iter().map(Point::result)) else {
                return Ok(None);
            };
            // They stay rough if one finds no outage at all.
            if !is_precise && request.error.is_some() && found.iter().all(|each| each.value > 0.0) {
                let rule = self.stopping(request.error);
                points.iter_mut().try_for_each(|point| point.tighten(rule))?;
                self.log.pending = Some((request, true));
                return self.advance(points);
            }
            let reading = |(&snr_db, found): (&f64, &Summary)| {
                let &Summary { value: probability, lower, upper, trusted, converged, .. } = found;
                Reading {
                    snr_db,
                    estimate: Estimate { probability, lower, upper, trusted },
                    converged,
                }
            };
            let readings = request.snrs_db.iter().zip(found).map(reading).collect();
            self.log.taken.push((request, readings));
        }
        let (result, missing) = self.replay();
        self.log.pending = missing.map(|request| (request, false));
        let attempt = points.iter().map(|point| point.attempt + 1).max().unwrap_or(0);
        *points = self.points();
        points.iter_mut().for_each(|point| point.attempt = attempt);
        Ok(result)
    }

    /// The result, or else the readings to take next.
    fn replay(&self) -> (Option<Summary>, Option<Request>) {
        let (target, is_drawn, log) = (self.target, self.is_drawn, &self.log.taken);
        let mut curve = LoggedCurve { target, is_drawn, log, readings: Vec::new(), missing: None };
        let found =
            climb(&mut curve, 10.0 * libm::log10(self.start.snr)).and_then(|ascent| match ascent {
                Ascent::Floor(lowest) => Ok(Summary {
                    floor: Some(lowest.estimate.probability),
                    ..summary([f64::INFINITY, curve.bracket().0, f64::INFINITY], false)
                }),
                Ascent::Between(..) if !is_drawn => count(&mut curve, self.goal.tolerance),
                Ascent::Between(above, below) => {
                    straddle(&mut curve, [above, below], self.goal.tolerance)
                }
            });
        let is_below = curve.readings.iter().all(|each| each.estimate.probability <= target);
        let end = if is_below { f64::NEG_INFINITY } else { f64::INFINITY };
        let found = found.unwrap_or_else(|refusal| Summary::refused(end, refusal.to_string()));
        (curve.missing.is_none().then_some(found), curve.missing)
    }

    /// For readings to this `error` in their height, or for rough ones.
    fn stopping(&self, error: Option<f64>) -> Stopping {
        let (target, mut most_draws) =
            (self.target, error.map_or(ROUGH_DRAWS, |_| self.goal.most_draws));
        let tolerance =
            error.unwrap_or(ROUGH).min(ROUGH) * (target - 1.0) * libm::log1p(-target) / target;
        if self.goal.exhaust {
            return Stopping { tolerance, ..self.goal };
        }
        // Without a search, or near an outage of 1, only so many plain draws can see the target.
        let rarest = if self.may_tilt { 1.0 - target } else { target.min(1.0 - target) };
        most_draws[0] = most_draws[0].max((100.0 / rarest) as u64).min(self.goal.most_draws[0]);
        Stopping { tolerance, exhaust: false, most_draws }
    }
}
