//! One protocol's outage curve, read at any SNR and to any precision.

use crate::error::Result;
use crate::outage::{Condition, Ledger, Method, Rule, Source, Stopping, Study};
use crate::parallel::Workers;
use crate::rare::Estimate;
use crate::rare::search::Shared;

/// The relative error of a rough reading.
pub const ROUGH: f64 = 0.2;
/// The most draws of a rough reading, and of any other: plain, weighted and by splitting.
const MOST_DRAWS: [[u64; 3]; 2] =
    [[1 << 15, 1 << 16, 1 << 16], [100_000_000, 20_000_000, 2_000_000]];
/// A reading is surely on one side of the target from this many half-widths. Of a search's many
/// readings, some would pass a single one by chance.
const SURE: f64 = 2.0;
const JOB_SECONDS: f64 = 0.5;

/// An estimate's value, its lower end and its upper.
pub const PARTS: [fn(&Estimate) -> f64; 3] =
    [|found| found.probability, |found| found.lower, |found| found.upper];

/// The outage at one SNR.
#[derive(Clone, Copy)]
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

pub struct Curve<'a> {
    pub source: Source<'a>,
    pub rule: Rule<'a>,
    pub rate: f64,
    /// The outage that is sought.
    pub target: f64,
    pub seed: u64,
    pub workers: Workers<'a>,
    /// All readings, by rising SNR.
    pub readings: Vec<Reading>,
    pub shared: Shared,
}

impl Curve<'_> {
    /// Whether more draws can be made.
    pub fn is_drawn(&self) -> bool {
        matches!(self.source, Source::Network(_))
    }

    /// A rough reading, or the count of all measured draws.
    pub fn glance(&mut self, snr_db: f64) -> Result<Reading> {
        self.read([snr_db], f64::INFINITY).map(|[reading]| reading)
    }

    /// Readings to this `error` in their height. They stay rough if one finds no outage at all.
    pub fn read<const K: usize>(&mut self, snrs_db: [f64; K], error: f64) -> Result<[Reading; K]> {
        let conditions =
            snrs_db.map(|snr_db| Condition { snr: libm::exp10(0.1 * snr_db), rate: self.rate });
        let (source, seed) = (self.source, self.seed);
        source.admit(&[self.rule], conditions[K - 1].snr)?;
        let study = Study {
            source,
            rules: vec![self.rule],
            conditions: &conditions,
            seed,
            method: Method::Auto,
            shared: self.shared.clone(),
        };
        let mut ledger = Ledger::new(&study, self.stopping(f64::INFINITY))?;
        self.complete(&study, &mut ledger)?;
        if error.is_finite()
            && ledger.results().flatten().all(|found| found.estimate.probability > 0.0)
        {
            let rough = ledger.save()?;
            ledger = Ledger::new(&study, self.stopping(error))?;
            ledger.restore(&study, &rough, 3)?;
            self.complete(&study, &mut ledger)?;
        }
        let found: Vec<_> = ledger.results().flatten().collect();
        let readings = std::array::from_fn(|index| Reading {
            snr_db: snrs_db[index],
            estimate: found[index].estimate,
            converged: found[index].converged,
        });
        self.readings.retain(|known| !snrs_db.contains(&known.snr_db));
        self.readings.extend(readings);
        self.readings.sort_by(|a, b| a.snr_db.total_cmp(&b.snr_db));
        Ok(readings)
    }

    fn stopping(&self, error: f64) -> Stopping {
        let rel_error =
            error.min(ROUGH) * (self.target - 1.0) * libm::log1p(-self.target) / self.target;
        let mut most_draws = MOST_DRAWS[usize::from(error.is_finite())];
        if let Source::Measured(draws) = self.source {
            return Stopping { rel_error, exhaust: true, most_draws: [draws.count() as u64; 3] };
        }
        // Without a search, or near an outage of 1, only so many plain draws can see the target.
        let rarest = if self.source.may_tilt(self.rule) {
            1.0 - self.target
        } else {
            self.target.min(1.0 - self.target)
        };
        most_draws[0] = most_draws[0].max((100.0 / rarest) as u64).min(MOST_DRAWS[1][0]);
        Stopping { rel_error, exhaust: false, most_draws }
    }

    fn complete(&self, study: &Study, ledger: &mut Ledger) -> Result<()> {
        let share = 1.0 - 8.0 / (self.readings.len() + 8) as f64;
        let poll = |_| (self.workers.poll)(share);
        while let Some(job) = ledger.next_job(JOB_SECONDS, self.workers.threads) {
            ledger.accept(study.run(&job, Workers { poll: &poll, ..self.workers })?);
            poll(0.0)?;
        }
        Ok(())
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
