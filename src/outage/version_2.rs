//! Reads the points of a checkpoint of version 2, and reviews those whose searches could miss a thin set.

use serde::Deserialize;
use serde_json::{Value, json};

use super::Condition;
use super::event::Outage;
use super::point::Record;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::search::{Fixed, Path, Recipe, Stage};
use crate::rare::{self, Audit, Plan, Scale, Scheme, Splitting, Tail, Tally, Weights};
use crate::streams::BLOCK_DRAWS;

/// A fresh estimate is taken to this error, or to this many blocks.
const FRESH: (f64, u64) = (0.07, 2000);
/// Two estimates disagree from this many half-widths of their difference on.
const APART: f64 = 1.7;
/// Fresh audits refute a proposal if they show this many times the variance that was allowed for.
const REFUTED: f64 = 2.0;

/// Its stages were rates of decay, or else levels.
#[derive(Deserialize)]
struct OldRecipe {
    path: String,
    tails: Vec<Tail>,
    pins: Vec<Fixed>,
    stages: Vec<f64>,
}

/// The point in today's form. Unless it is of a built-in protocol, its plan awaits a review.
pub fn migrate(mut point: Value, condition: Condition, is_built_in: bool) -> Option<Record> {
    if let Some(old) = point.pointer_mut("/plan/scheme/Split/1") {
        let OldRecipe { path, mut tails, pins, stages } =
            Deserialize::deserialize(&old["recipe"]).ok()?;
        // Widening against the usual tails is widening along the others.
        let other = |tail| if tail == Tail::Lower { Tail::Upper } else { Tail::Lower };
        tails
            .iter_mut()
            .filter(|tail| path == "Against" && **tail != Tail::Idle)
            .for_each(|tail| *tail = other(*tail));
        let path = Path::deserialize(json!(path.replace("Against", "Along"))).ok()?;
        let failure = Stage { snr: condition.snr, level: condition.rate, decay: 1.0 };
        let stages = match path {
            Path::Levels => {
                [f64::MAX].iter().chain(&stages).map(|&level| Stage { level, ..failure }).collect()
            }
            Path::Plain => vec![failure],
            _ => stages.into_iter().map(|decay| Stage { decay, ..failure }).collect(),
        };
        let recipes = vec![Recipe { path, tails, fixed: pins, stages }];
        *old = json!(Splitting { recipes, limit: old["limit"].as_f64()?, period: 1 });
    }
    let mut record: Record = serde_json::from_value(point).ok()?;
    let scheme = record.plan.as_ref().map_or(&Scheme::Plain, |plan| &plan.scheme);
    record.inherited |= matches!(scheme, Scheme::Split(..));
    record.awaits_review = !is_built_in && !matches!(scheme, Scheme::Plain);
    Some(record)
}

/// Whether today's searches bear out a stored plan and its tally.
pub fn review(
    event: &mut Outage,
    plan: &Plan,
    tally: &Tally,
    seed: u64,
    watch: &Watch,
) -> Result<bool> {
    let tally = if plan.pilot.draws > tally.draws { &plan.pilot } else { tally };
    if let Scheme::Weighted(_) = plan.scheme {
        let audit = Audit::about(plan.unit * tally.mean());
        let (mut fresh, drawing) = (Plan { audit, ..plan.clone() }, plan.drawing());
        for _ in 0..=Audit::due(tally) {
            fresh.audit = fresh.audit_further(event, &drawing, seed, watch)?;
        }
        let [before, now] = [plan, &fresh].map(|plan| tally.variance(plan.weights()) + 1.0);
        return Ok(now <= REFUTED * before);
    }
    // No weight shows what repeated searches have missed, so the point is estimated afresh.
    let fresh = rare::plan(event, seed, true, 0, watch)?;
    let (mut sampler, drawing, mut count) = (event.sampler(), fresh.drawing(), Tally::default());
    let estimate = |tally: &Tally, weights: Weights| tally.estimate(Scale { given: 1.0, weights });
    for block in 0..FRESH.1 {
        event.draw(&mut sampler, &drawing, (seed, block), u64::MAX, watch)?;
        sampler.count(&drawing, 0..BLOCK_DRAWS, fresh.unit, &mut count);
        if estimate(&count, fresh.weights()).rel_error() <= FRESH.0 {
            break;
        }
    }
    let [old, new] = [estimate(tally, plan.weights()), estimate(&count, fresh.weights())];
    let doubt = (old.upper - old.lower).hypot(new.upper - new.lower) / 2.0;
    Ok((old.probability - new.probability).abs() <= APART * doubt)
}
