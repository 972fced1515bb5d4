//! The outage rate: a quantile of the rate.

use super::ceiling::{self, Ceiling};
use super::{Precision, RateEstimate, Survey};
use crate::error::Result;
use crate::outage::event::Outage;
use crate::outage::{Condition, Rule, Source};
use crate::parallel::Workers;
use crate::rare::{Hit, Scale, Tally, Weights};
use crate::streams::BLOCK_DRAWS;

/// From this outage probability on, plain draws of the whole law find its rate.
const COMMON: f64 = 0.05;
/// Repeated searches are capped at this share of the draws, as each takes many evaluations.
const SPLIT_SHARE: u64 = 5;

/// The largest rate whose outage is at most `probability`. The interval holds the rates at which the
/// outage's own interval holds `probability`.
pub fn outage_rate(
    source: Source,
    rule: Rule,
    snr: f64,
    probability: f64,
    mut precision: Precision,
    workers: Workers,
) -> Result<RateEstimate> {
    let seed = precision.seed;
    let mut event = Outage::new(source, rule, Condition { snr, rate: f64::INFINITY });
    let Ceiling { rate, mut plan, bounds } = if source.may_tilt(rule) && probability < COMMON {
        workers.once(|watch| ceiling::find(&mut event, snr, probability, seed, watch))?
    } else {
        Ceiling::default()
    };
    let (condition, drawing, unit) = (Condition { snr, rate }, plan.drawing(), plan.unit);
    event.aim(condition);
    if drawing.splitting.is_some() && !precision.exhaust {
        precision.most_draws /= SPLIT_SHARE;
    }
    let survey = Survey { source, rule, condition, drawing: &drawing, precision };
    let correlation = survey.correlation();
    let take = |outages: &mut Vec<Hit>, first: u64, hits: &[Hit]| {
        let shifted =
            |hit: &Hit| Hit { draw: first as usize + hit.draw, weight: hit.weight / unit, ..*hit };
        outages.extend(hits.iter().map(shifted));
    };
    survey.run(workers, Vec::new(), take, |outages, draws| {
        outages.sort_by(|a, b| a.outcome.total_cmp(&b.outcome));
        let mut all = Tally::of(draws);
        outages.iter().for_each(|hit| all.hit(hit.weight));
        while plan.awaits_audit(&all) {
            plan.audit =
                workers.once(|watch| plan.audit_further(&mut event, &drawing, seed, watch))?;
        }
        let weights = correlation.map_or(plan.weights(), |correlation| {
            let mut counts = correlation.no_sums();
            let lowest = outages.iter().take((probability * draws as f64).ceil() as usize);
            lowest.for_each(|hit| counts[correlation.batch(hit.draw as u64)] += 1.0);
            Weights::Counts { inflation: correlation.inflation_of_counts(&counts) }
        });
        let scale = Scale { given: event.given(), weights };
        let (value, lower, upper) = invert(outages, draws, scale, probability, unit);
        let upper = upper.min(bounds.1);
        Ok((if value < bounds.0 { upper.min(rate) } else { value }, lower.max(bounds.0), upper))
    })
}

/// The rates at which the outage of rising `outages` passes `probability`: by its estimate, by its
/// upper end and by its lower end.
fn invert(
    outages: &[Hit],
    draws: u64,
    scale: Scale,
    probability: f64,
    unit: f64,
) -> (f64, f64, f64) {
    let by_block = matches!(scale.weights, Weights::Blocks { .. });
    let mut blocks = vec![0.0; if by_block { (draws as usize).div_ceil(BLOCK_DRAWS) } else { 0 }];
    let (mut below, mut value, mut lower, mut due) = (Tally::of(draws), 0.0, 0.0, 0.0);
    for (index, hit) in outages.iter().enumerate() {
        value = if scale.given * unit * below.mean() <= probability { hit.outcome } else { value };
        // An interval costs far more than a sum, so it waits for a change that could matter.
        let is_due = below.mean() >= due || index + 1 == outages.len();
        if is_due && below.estimate(scale).upper <= probability {
            lower = hit.outcome;
        }
        let block = blocks.get_mut(hit.draw / BLOCK_DRAWS);
        below.grow(block.map_or(0.0, |sum| std::mem::replace(sum, *sum + hit.weight)), hit.weight);
        if is_due {
            if below.estimate(scale).lower > probability {
                return (value, lower, hit.outcome);
            }
            due = below.mean() * (1.0 + 0.01 / below.effective_hits().sqrt())
                - hit.weight / draws as f64;
        }
    }
    (value, lower, f64::INFINITY)
}
