//! Finds a rate that fails a few times too often. Its outages include all that a quantile rests on.

use serde::{Deserialize, Serialize};

use crate::channel::{MAX_SNR, MIN_SNR};
use crate::error::Result;
use crate::numeric::roots::rising_root;
use crate::outage::Condition;
use crate::outage::event::Outage;
use crate::parallel::Watch;
use crate::rare::search::{self, Aim};
use crate::rare::{self, Estimate, Plan, Scale, Tally};

/// From this outage probability on, plain draws of the whole law find its rate.
pub const COMMON: f64 = 0.05;
/// How many times too often a ceiling should fail, by a rough search and by a plan.
const AIMS: [(f64, f64); 2] = [(2.0, 5.0), (1.4, 20.0)];
/// Rates this close, in their logarithm, lie on either side of a step.
const RESOLUTION: f64 = 1e-4;
/// The first move, in the logarithm of the rate, away from a ceiling that a plan rejects.
const NUDGE: f64 = 0.02;

/// The rate below which draws are kept, and the bounds on the quantile that are known already.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ceiling {
    pub rate: f64,
    pub least: f64,
    pub most: Option<f64>,
}

impl Ceiling {
    fn at(rate: f64) -> Self {
        Self { rate, least: 0.0, most: None }
    }
}

/// Plain draws of all rates.
pub fn none() -> (Plan, Ceiling) {
    (Plan::plain(Tally::default()), Ceiling::at(f64::MAX))
}

/// The nearest rates on either side of an aim, each with what was found there.
struct Bracket<T> {
    below: Option<(f64, T)>,
    above: Option<(f64, T)>,
}

/// Moves the logarithm of the rate from `start`, in multiples of `step`, until `measure` gives an
/// excess within `aim`, or passes it at once.
fn bracket<T>(
    (start, step): (f64, f64),
    aim: (f64, f64),
    mut measure: impl FnMut(f64) -> Result<(f64, T)>,
) -> Result<Bracket<T>> {
    let mut found = Bracket { below: None, above: None };
    let limits =
        [libm::log(1e10 * MIN_SNR), libm::log(libm::log(MAX_SNR))].map(|end| (end - start) / step);
    let miss = |steps: f64| {
        let rate = libm::exp(start + step * steps);
        let (excess, detail) = measure(rate)?;
        if excess >= aim.0 && found.above.as_ref().is_none_or(|above| rate < above.0) {
            found.above = Some((rate, detail));
        } else if excess < aim.0 && found.below.as_ref().is_none_or(|below| rate > below.0) {
            found.below = Some((rate, detail));
        }
        let is_near = (aim.0..=aim.1).contains(&excess);
        Ok(if is_near { 0.0 } else { libm::log(excess / (aim.0 * aim.1).sqrt()).max(-50.0) })
    };
    rising_root(miss, 0.0, limits.into(), 0.25 * RESOLUTION / step)?;
    Ok(found)
}

/// The ceiling for the quantile at `probability`, with a plan for the rates below it.
pub fn find(
    event: &mut Outage,
    probability: f64,
    seed: u64,
    watch: &Watch,
) -> Result<(Plan, Ceiling)> {
    let snr = event.condition().snr;
    let rough = bracket((0.0, 1.0), AIMS[0], |rate| {
        event.aim(Condition { snr, rate });
        let found = search::likeliest(&search::round(event, seed, u64::MAX - 1, Aim::Size, watch)?);
        Ok((event.given() * found / probability, ()))
    })?;
    let Some((start, ())) = rough.above else { return Ok(none()) };
    let mut planned = |rate: f64| {
        event.aim(Condition { snr, rate });
        let plan = rare::plan(event, seed, true, 0, watch)?;
        let scale = Scale { given: event.given(), weights: plan.weights() };
        let Estimate { probability: estimate, upper, .. } = plan.pilot.estimate(scale);
        Ok((estimate / probability, (plan, estimate, upper)))
    };
    let Bracket { below, above } = match rough.below {
        Some((under, ()))
            if libm::log(start / under) < RESOLUTION && planned(start)?.0 > AIMS[1].1 =>
        {
            Bracket {
                below: Some((under, planned(under)?.1)),
                above: Some((start, planned(start)?.1)),
            }
        }
        _ => bracket((libm::log(start), NUDGE), AIMS[1], planned)?,
    };
    let Some((rate, (plan, estimate, _))) = above else { return Ok(none()) };
    // Draws below a tall step would hardly be seen beside those on it, so its foot speaks for them.
    Ok(match below.filter(|_| estimate > AIMS[1].1 * probability) {
        Some((foot, (_, _, upper))) if upper <= probability => {
            (plan, Ceiling { least: foot, ..Ceiling::at(rate) })
        }
        Some((foot, (under, estimate, _))) if estimate > 0.0 => {
            (under, Ceiling { most: Some(rate), ..Ceiling::at(foot) })
        }
        _ => (plan, Ceiling::at(rate)),
    })
}
