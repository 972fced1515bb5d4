//! The outage rate: a quantile of the rate.

use std::cell::Cell;

use super::ceiling::{self, Ceiling};
use super::{Precision, RateEstimate, Survey};
use crate::error::{Result, Shortage};
use crate::outage::event::Outage;
use crate::outage::point::PLANNING;
use crate::outage::study::footprint;
use crate::outage::{Condition, Rule, Source};
use crate::parallel::Workers;
use crate::parallel::memory;
use crate::rare::{Hit, Scale, Tally, Weights};
use crate::streams::BLOCK_DRAWS;

/// From this outage probability on, plain draws of the whole law find its rate.
const COMMON: f64 = 0.05;
/// Repeated searches are capped at this share of the draws, as each takes many evaluations.
const SPLIT_SHARE: u64 = 5;
const KEPT_RATES: &str = "the rates that outage_rate sorts; give fewer samples, or free memory";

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
    let (seed, searches) = (precision.seed, source.may_tilt(rule) && probability < COMMON);
    footprint::fitting(workers, footprint::working_bytes(source, rule, searches))?;
    // The search takes the first part of the progress, and the draws the rest.
    let (planning, reached) = (if searches { PLANNING } else { 0.0 }, Cell::new(0.0));
    let report = |progress: f64| {
        reached.set(progress);
        (workers.poll)(progress)
    };
    let searching = Workers { poll: &|share| report(planning * share), ..workers };
    let counting =
        Workers { poll: &|share| report(planning + (1.0 - planning) * share), ..workers };
    let auditing = Workers { poll: &|_| report(reached.get()), ..workers };
    let mut event = Outage::new(source, rule, Condition { snr, rate: f64::INFINITY });
    let Ceiling { rate, mut plan, bounds } = if searches {
        searching.once(|watch| ceiling::find(&mut event, snr, probability, seed, watch))?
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
        reserve(outages, hits.len())?;
        outages.extend(hits.iter().map(shifted));
        Ok(())
    };
    let mut outages = Vec::new();
    if precision.exhaust && rate == f64::INFINITY {
        // Every draw will be kept, so a shortage can be known before any work.
        let draws = precision.most_draws as usize;
        memory::require((draws + draws / 2).saturating_mul(size_of::<Hit>()), KEPT_RATES)?;
        reserve(&mut outages, draws)?;
    }
    survey.run(counting, outages, take, |outages, draws| {
        // A stable sort borrows room for half of what it sorts, or for all of a short list.
        let bytes = size_of_val(&outages[..]);
        memory::require((bytes / 2).max(bytes.min(8 << 20)), KEPT_RATES)?;
        outages.sort_by(|a, b| a.outcome.total_cmp(&b.outcome));
        let mut all = Tally::of(draws);
        outages.iter().for_each(|hit| all.hit(hit.weight));
        while plan.awaits_audit(&all) {
            footprint::fitting(workers, footprint::working_bytes(source, rule, true))?;
            plan.audit =
                auditing.once(|watch| plan.audit_further(&mut event, &drawing, seed, watch))?;
        }
        let weights = correlation.map_or(plan.weights(), |mut correlation| {
            let mut counts = Vec::new();
            correlation.extend(draws, &mut counts);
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

fn reserve(outages: &mut Vec<Hit>, more: usize) -> Result<()> {
    let bytes = outages.len().max(more) * size_of::<Hit>();
    Ok(outages.try_reserve(more).map_err(|_| Shortage { bytes, purpose: KEPT_RATES })?)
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
