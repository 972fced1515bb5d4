//! The mean rate.

use std::f64::consts::LN_2;

use rand::RngExt;

use super::{Precision, RateEstimate, Survey};
use crate::error::Result;
use crate::numeric::exp;
use crate::numeric::normal::student;
use crate::outage::correlation::Correlation;
use crate::outage::event::Outage;
use crate::outage::study::footprint;
use crate::outage::{Condition, Rule, Source};
use crate::parallel::{Watch, Workers};
use crate::rare::{Drawing, Event, Hit, Points};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// A kind of draw that was never seen may still turn up this many times as often as once.
const UNSEEN: f64 = 3.7;
/// Student's interval is in doubt where one draw carries more than this share of the variance.
const MAX_SHARE: f64 = 0.1;
/// Rare rates are in doubt where they are this many times the largest one drawn.
const MAX_LEAP: f64 = 10.0;
/// Rare draws lie this many nats deep in their tails, at a probability of 1e-8.
const DEPTH: f64 = 18.4;
const RARE_BLOCKS: usize = 4;

/// Sums of the rates less the first one, which keeps a small variance accurate.
#[derive(Default)]
struct Moments {
    shift: Option<f64>,
    sum: f64,
    squares: f64,
    least: f64,
    most: f64,
    correlation: Option<Correlation>,
    batches: Vec<f64>,
}

/// The mean rate at the transmit SNR `snr`, with Student's interval. Where the variance rests on a
/// few draws or none, the interval also allows for draws that were not seen.
pub fn ergodic_rate(
    source: Source,
    rule: Rule,
    snr: f64,
    precision: Precision,
    workers: Workers,
) -> Result<RateEstimate> {
    let condition = Condition { snr, rate: f64::INFINITY };
    let survey = Survey { source, rule, condition, drawing: &Drawing::default(), precision };
    let correlation = survey.correlation();
    let may_leap = match (source, rule) {
        (Source::Network(network), Rule::BuiltIn(_)) => network.has_tabulated_laws(),
        _ => source.may_tilt(rule),
    };
    let probe = |watch: &Watch| {
        rare_rate(&mut Outage::new(source, rule, condition).with_rates(), precision.seed, watch)
    };
    let workers = footprint::fitting(workers, footprint::working_bytes(source, rule, false))?;
    let waiting = Workers { poll: &|_| (workers.poll)(0.0), ..workers };
    let rare_rate = if may_leap { waiting.once(probe)? } else { 0.0 };
    // A built-in protocol carries something on every draw of a network that is connected at all.
    let zero_is_exact = matches!((source, rule), (Source::Network(_), Rule::BuiltIn(_)));
    let take = |moments: &mut Moments, first: u64, hits: &[Hit]| {
        let end = first + hits.len() as u64;
        moments.correlation.iter_mut().for_each(|found| found.extend(end, &mut moments.batches));
        for hit in hits {
            let excess = hit.outcome - *moments.shift.get_or_insert(hit.outcome);
            (moments.sum, moments.squares) =
                (moments.sum + excess, moments.squares + excess * excess);
            (moments.least, moments.most) = (moments.least.min(excess), moments.most.max(excess));
            if let Some(correlation) = moments.correlation {
                moments.batches[correlation.batch(first + hit.draw as u64)] += excess;
            }
        }
        Ok(())
    };
    survey.run(workers, Moments { correlation, ..Moments::default() }, take, |moments, draws| {
        let (shift, count) = (moments.shift.unwrap_or(0.0), draws as f64);
        let excess = moments.sum / count;
        let (mean, variance) =
            (shift + excess, (moments.squares / count - excess * excess).max(0.0));
        if draws < 2 {
            return Ok((mean, 0.0, f64::INFINITY));
        }
        let farthest = (moments.most - excess).max(excess - moments.least);
        let leap = if rare_rate > MAX_LEAP * (shift + moments.most) {
            rare_rate
        } else if farthest == 0.0 {
            if mean > 0.0 || zero_is_exact { mean.max(rare_rate - mean) } else { LN_2 }
        } else if farthest * farthest > MAX_SHARE * count * variance {
            farthest
        } else {
            0.0
        };
        // A function may drop to nothing on draws that were not seen.
        let leap = if matches!(rule, Rule::Function { .. }) { leap.max(mean) } else { leap };
        let inflation =
            moments.correlation.map_or(1.0, |found| found.inflation(&moments.batches, variance));
        let usual = student(count - 1.0) * (inflation * variance / (count - 1.0)).sqrt();
        let spread = usual.hypot(UNSEEN * leap * inflation / count);
        Ok((mean, (mean - spread).max(0.0), mean + spread))
    })
}

/// The highest rate among draws in which up to three variables lie deep in a tail.
fn rare_rate(event: &mut Outage, seed: u64, watch: &Watch) -> Result<f64> {
    let variables = event.shape().lanes.len();
    let mut rng = Streams { seed, purpose: Purpose::Pilot, block: 0 }.get(Lane::Choices(0));
    let mut points = Points::new(variables, BLOCK_DRAWS);
    let mut highest: f64 = 0.0;
    for _ in 0..RARE_BLOCKS * variables.min(1) {
        for variable in 0..variables {
            points.row_mut(variable).fill_with(|| 1.0 / (1.0 - rng.random::<f64>()) - 1.0);
        }
        for draw in 0..BLOCK_DRAWS {
            let count = 1 + draw % 3;
            for _ in 0..count {
                let depth = if rng.random_bool(0.75) { DEPTH } else { -DEPTH };
                points.row_mut(rng.random_range(0..variables))[draw] = exp(depth / count as f64);
            }
        }
        let rates = event.explore(&points, event.snr(), watch)?;
        highest = rates.iter().copied().filter(|rate| rate.is_finite()).fold(highest, f64::max);
    }
    Ok(highest)
}
