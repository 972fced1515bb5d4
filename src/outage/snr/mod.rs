//! The SNR at which the outage is a given probability.
//!
//! Rough outage points climb to the crossing, and precise ones then straddle it.

mod climb;
mod count;
mod curve;
mod straddle;

use super::{Rule, Source};
use crate::error::{Result, invalid};
use crate::parallel::Workers;
use climb::{Ascent, climb};
use count::count;
use curve::Curve;
use straddle::straddle;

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

impl SnrEstimate {
    fn new(snrs_db: [f64; 3], converged: bool) -> Self {
        Self { snrs_db, converged, floor: None }
    }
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
    let (readings, shared) = Default::default();
    let mut curve = Curve { source, rule, rate, target, seed, workers, readings, shared };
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
