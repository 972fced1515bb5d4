//! Excludes the failure modes that were found, so that they cannot crowd others out of a search.
//!
//! With one of its variables fixed at a safe value, a mode is ruled out and those that do without
//! that variable are left. Which variable will do is found by trying each on the failing draws.

use super::axis::Axis;
use super::{Fixed, Found, Path, Recipe};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::points::below;
use crate::rare::settings::rounds::*;
use crate::rare::{Event, Points, Tail};

/// Fixes further variables until nearly all of `found`'s draws pass. Among those that serve about
/// equally it takes the first, or else the last, as another mode may need the same one.
pub fn exclude(
    event: &mut dyn Event,
    found: &Found,
    fixed: &mut Vec<Fixed>,
    takes_first: bool,
    watch: &Watch,
) -> Result<()> {
    let (points, tails) = (&found.draws[found.draws.len() - 1], &found.recipe.tails);
    let shape = event.shape().clone();
    let safe_odds = |fixed| Axis::safe_odds(&shape, Path::Snr, fixed);
    let mut trial = Points::new(points.variables(), WITNESSES * CANDIDATES);
    // Those of `draws` that still fail, with each of `candidates` fixed in turn.
    let mut failing = |draws: &[usize], fixed: &[Fixed], candidates: &[Fixed]| {
        trial.gather(points, &draws.repeat(candidates.len().max(1)));
        fixed.iter().for_each(|&each| trial.row_mut(each.0).fill(safe_odds(each)));
        for (index, &(variable, safe)) in candidates.iter().enumerate() {
            let row = &mut trial.row_mut(variable)[index * draws.len()..][..draws.len()];
            row.fill(safe_odds((variable, safe)));
        }
        let (outcomes, level) = (event.explore(&trial, event.snr(), watch)?, event.threshold());
        let left = |part| Vec::from_iter(below(part, level).into_iter().map(|place| draws[place]));
        Result::Ok(Vec::from_iter(outcomes.chunks(draws.len()).map(left)))
    };
    let witnesses = Vec::from_iter((0..points.count()).step_by(points.count().div_ceil(WITNESSES)));
    let (mut left, mut trials) = (failing(&witnesses, fixed, &[])?.remove(0), 0);
    while left.len() > 1 && trials < MAX_TRIALS {
        let is_open = |&v: &usize| tails[v] != Tail::Idle && fixed.iter().all(|each| each.0 != v);
        let mut open = Vec::from_iter((0..tails.len()).filter(is_open));
        // A phase, or a low value, may only move a thin set aside. A huge value rules it out.
        open.retain(|variable| !shape.powers.contains(&variable.wrapping_sub(1)));
        if !takes_first {
            open.reverse();
        }
        // A mode is best ruled out by a variable that it needs far in a tail. Any other may end
        // unseen modes too, as a huge gain does by forcing a selection.
        let is_extreme = |&&variable: &&usize| {
            let row = points.row(variable);
            let far = left.iter().filter(|&&draw| !(EXTREME..1.0 / EXTREME).contains(&row[draw]));
            far.count() as f64 >= EXTREME_SHARE * left.len() as f64
        };
        let (extreme, usual): (Vec<usize>, _) =
            open.iter().filter(|&&v| shape.coin != Some(v)).partition(is_extreme);
        let at = |variables: &[usize], safe: &[Tail]| {
            Vec::from_iter(variables.iter().flat_map(|&v| safe.iter().map(move |&tail| (v, tail))))
        };
        // A gain such as a pointing loss is highest inside its variables' ranges.
        let ends = [Tail::Upper, Tail::Lower];
        let tiers = [at(&extreme, &ends), at(&usual, &ends), at(&open, &[Tail::Idle])];
        let (open, mut results) = (tiers.concat(), Vec::<Vec<usize>>::new());
        for tier in &tiers {
            if results.iter().any(|rest| rest.len() < left.len()) {
                break;
            }
            for candidates in tier.chunks(CANDIDATES) {
                if trials < MAX_TRIALS && !results.iter().any(Vec::is_empty) {
                    results.extend(failing(&left, fixed, candidates)?);
                    trials += 1;
                }
            }
        }
        let least = results.iter().map(Vec::len).min().unwrap_or(left.len());
        let enough = if least == 0 { 0 } else { least.midpoint(left.len()) };
        let Some(choice) = results.iter().position(|rest| rest.len() <= enough.min(left.len() - 1))
        else {
            break;
        };
        fixed.push(open[choice]);
        left = results.swap_remove(choice);
    }
    fixed.sort_by_key(|each| each.0);
    Ok(())
}

/// Which of `points` lie in the last stage of a recipe, with its variables fixed.
pub fn within(
    event: &mut dyn Event,
    recipe: &Recipe,
    points: &Points,
    watch: &Watch,
) -> Result<Vec<bool>> {
    let (mut trial, stage) = (points.clone(), recipe.stages[recipe.stages.len() - 1]);
    recipe.fixed.iter().for_each(|&each| {
        trial.row_mut(each.0).fill(Axis::safe_odds(event.shape(), recipe.path, each))
    });
    Ok(event
        .explore(&trial, stage.snr, watch)?
        .iter()
        .map(|&outcome| outcome < stage.level)
        .collect())
}
