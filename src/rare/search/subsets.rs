//! Subset simulation: each stage keeps a share of the draws, at a higher SNR or below a lower level.
//!
//! A set that is thin at a high SNR is wide at a low one, where plain draws see it, so subsets in
//! the SNR need no slope of the outcome. Levels follow that slope to sets that no SNR widens.

use super::{Path, Recipe, Search, Stage};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::points::below;
use crate::rare::settings::rounds::DRAWS;
use crate::rare::settings::search::*;
use crate::rare::{Event, Tail};
use crate::streams::Stream;

/// The stage that keeps about the share that it should, or else one past a cliff in the SNR.
pub fn higher_snr(search: &mut Search) -> Result<Stage> {
    let (stages, now) = (&search.now.recipe.stages, search.stage());
    let earlier = stages[stages.len().saturating_sub(2)].snr;
    let at_medians = search.now.recipe.fixed.iter().any(|each| each.1 == Tail::Idle);
    let cliff = CLIFF[usize::from(at_medians || search.now.probability > 0.9)];
    let scouts = Vec::from_iter((0..search.size).step_by(search.size.div_ceil(SCOUTS)));
    search.trial.1.gather(&search.now.odds, &scouts);
    let mut share_at = |snr: f64| -> Result<f64> {
        Ok(below(&search.evaluate_trial(snr)?, now.level).len() as f64 / scouts.len() as f64)
    };
    let is_nested = share_at(earlier)? == 1.0;
    let mut rise = if earlier < now.snr { libm::log(now.snr / earlier) } else { MAX_RISE };
    let mut share = share_at(now.snr * libm::exp(rise))?;
    if share > KEPT_BY_SNR.sqrt() && rise < MAX_RISE {
        rise = (2.0 * rise).min(MAX_RISE);
        share = share_at(now.snr * libm::exp(rise))?;
    }
    while share < 0.6 * KEPT_BY_SNR {
        if rise < cliff {
            // The draws fail up to here for one reason, such as a bounded gain. That says nothing
            // of the failures beyond, so fresh draws must find them.
            search.now.start = search.now.recipe.stages.len();
            return Ok(Stage { snr: now.snr * CLIFF_STEP, ..now });
        }
        // The logarithm of the share is about linear in the rise.
        rise *= libm::log(KEPT_BY_SNR) / libm::log(share.max(0.03));
        share = share_at(now.snr * libm::exp(rise))?;
    }
    search.now.is_nested &= is_nested;
    Ok(Stage { snr: now.snr * libm::exp(rise), ..now })
}

/// No level at all, unless the outcome is flat at its top. Fresh draws must then find the way down.
pub fn first_level(search: &mut Search, failure: Stage) -> Result<Stage> {
    let outcomes = search.try_fresh(failure)?.0;
    let top = outcomes.iter().copied().fold(f64::MIN, f64::max).min(f64::MAX);
    let is_flat = top > failure.level && 2 * below(&outcomes, top).len() < outcomes.len();
    Ok(Stage { level: if is_flat { top } else { f64::MAX }, ..failure })
}

/// A level with some outcomes below it, unless all are the same or all fail.
pub fn lower_level(search: &Search) -> Option<Stage> {
    let (now, mut sorted) = (search.stage(), search.now.outcomes.clone());
    sorted.sort_by(f64::total_cmp);
    let candidates = &sorted[(KEPT_BY_LEVEL * sorted.len() as f64) as usize..];
    let level = candidates.iter().copied().find(|&outcome| outcome > sorted[0]).unwrap_or(0.0);
    let level = level.max(search.event.threshold());
    (sorted[0] < level && level < now.level).then_some(Stage { level, ..now })
}

/// Whether levels alone lead to a failure before their probability falls to `least`.
pub fn reaches_by_levels(
    event: &mut dyn Event,
    least: f64,
    rng: Stream,
    watch: &Watch,
) -> Result<bool> {
    let (tails, snr) = (vec![Tail::Lower; event.shape().lanes.len()], event.snr());
    let recipe = Recipe { path: Path::Levels, tails, fixed: Vec::new(), stages: Vec::new() };
    let mut search = Search::new(event, &recipe, DRAWS, rng, watch);
    search.look_ahead(snr)?;
    while let Some(stage) = search.now.next {
        search.advance(stage)?;
        if search.now.probability < least {
            return Ok(false);
        }
        search.look_ahead(snr)?;
    }
    Ok(search.conclude()? > 0.0)
}
