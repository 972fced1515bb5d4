//! One protocol's outage curve, as a log of readings shows it.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::outage::Summary;
use crate::rare::Estimate;

/// The relative error of a rough reading.
pub const ROUGH: f64 = 0.2;
/// A reading is surely on one side of the target from this many half-widths. Of a search's many
/// readings, some would pass a single one by chance.
const SURE: f64 = 2.0;

/// An estimate's value, its lower end and its upper.
pub const PARTS: [fn(&Estimate) -> f64; 3] =
    [|found| found.probability, |found| found.lower, |found| found.upper];

/// The outage at one SNR.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Reading {
    pub snr_db: f64,
    pub estimate: Estimate,
    /// Whether it is as precise as was asked.
    pub converged: bool,
}

/// `ln(-ln(1 - P))`. On this scale curves are nearly straight in dB, also near an outage of 1.
pub fn height(probability: f64) -> f64 {
    libm::log(-libm::log1p(-probability))
}

/// The result of a search, from its estimate in dB and the ends of its interval.
pub fn summary([value, lower, upper]: [f64; 3], converged: bool) -> Summary {
    Summary { value, lower, upper, converged, trusted: converged, ..Summary::default() }
}

/// Readings to take: rough ones, and then to an error in their height if there is one.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub snrs_db: Vec<f64>,
    pub error: Option<f64>,
}

pub struct LoggedCurve<'a> {
    /// The outage that is sought.
    pub target: f64,
    /// Whether more draws can be made.
    pub is_drawn: bool,
    pub log: &'a [(Request, Vec<Reading>)],
    /// The readings that were asked for, by rising SNR.
    pub readings: Vec<Reading>,
    /// What was asked for and is not in the log. The search then ends with [`Error::Stopped`].
    pub missing: Option<Request>,
}

impl LoggedCurve<'_> {
    /// A rough reading, or the count of all measured draws.
    pub fn glance(&mut self, snr_db: f64) -> Result<Reading> {
        self.read([snr_db], f64::INFINITY).map(|[reading]| reading)
    }

    /// Readings to this `error` in their height. They stay rough if one finds no outage at all.
    pub fn read<const K: usize>(&mut self, snrs_db: [f64; K], error: f64) -> Result<[Reading; K]> {
        let request =
            Request { snrs_db: snrs_db.into(), error: error.is_finite().then_some(error) };
        let logged = self.log.iter().find(|entry| entry.0 == request);
        let Some(Ok(readings)) = logged.map(|entry| <[Reading; K]>::try_from(&entry.1[..])) else {
            self.missing = Some(request);
            return Err(Error::Stopped);
        };
        self.readings.retain(|known| !snrs_db.contains(&known.snr_db));
        self.readings.extend(readings);
        self.readings.sort_by(|a, b| a.snr_db.total_cmp(&b.snr_db));
        Ok(readings)
    }

    /// How far a probability lies above the target, in height.
    pub fn excess(&self, probability: f64) -> f64 {
        height(probability) - height(self.target)
    }

    /// The first reading for which `holds`, with the one before it.
    pub fn first(&self, holds: impl Fn(&Estimate) -> bool) -> (Option<Reading>, Option<Reading>) {
        let place = self.readings.iter().position(|reading| holds(&reading.estimate));
        let before = place.unwrap_or(self.readings.len()).checked_sub(1);
        (before.map(|place| self.readings[place]), place.map(|place| self.readings[place]))
    }

    /// The SNRs between which the readings prove the crossing to lie.
    pub fn bracket(&self) -> (f64, f64) {
        let below = self.first(|estimate| self.is_below(estimate)).1;
        let upper = below.map_or(f64::INFINITY, |reading| reading.snr_db);
        let above = self.readings.iter().take_while(|reading| reading.snr_db < upper);
        let above = above.filter(|reading| self.is_above(&reading.estimate)).last();
        (above.map_or(f64::NEG_INFINITY, |reading| reading.snr_db), upper)
    }

    /// Whether an outage is surely above the target.
    pub fn is_above(&self, estimate: &Estimate) -> bool {
        estimate.probability - self.target > SURE * (estimate.probability - estimate.lower)
    }

    /// Whether an outage is surely below it. One of which nothing was found counts as such.
    pub fn is_below(&self, estimate: &Estimate) -> bool {
        let doubt = SURE * (estimate.upper - estimate.probability);
        estimate.probability == 0.0 || self.target - estimate.probability > doubt
    }
}
