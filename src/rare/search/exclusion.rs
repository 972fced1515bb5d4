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

/// Tries fixed variables on some of a search's draws, the witnesses.
struct Trials<'a> {
    event: &'a mut dyn Event,
    found: &'a Found,
    watch: &'a Watch<'a>,
    trial: Points,
}

impl<'a> Trials<'a> {
    fn new(event: &'a mut dyn Event, found: &'a Found, watch: &'a Watch<'a>) -> Self {
        let trial = Points::new(found.draws[0].variables(), WITNESSES * CANDIDATES);
        Self { event, found, watch, trial }
    }

    fn points(&self) -> &'a Points {
        &self.found.draws[self.found.draws.len() - 1]
    }

    fn witnesses(&self) -> Vec<usize> {
        let count = self.points().count();
        Vec::from_iter((0..count).step_by(count.div_ceil(WITNESSES)))
    }

    /// The variables that may be fixed. A phase may only move a thin set aside.
    fn open(&self, fixed: &[Fixed]) -> Vec<usize> {
        let (tails, shape) = (&self.found.recipe.tails, self.event.shape());
        let is_open = |&v: &usize| tails[v] != Tail::Idle && fixed.iter().all(|each| each.0 != v);
        Vec::from_iter((0..tails.len()).filter(is_open).filter(|&v| !shape.is_phase(v)))
    }

    /// Splits variables, but for a coin, by whether `draws` have them far in a tail. A mode is best
    /// ruled out by one that it needs there. Any other may end unseen modes too, as a huge gain
    /// does by forcing a selection.
    fn extreme_and_usual(&self, variables: &[usize], draws: &[usize]) -> (Vec<usize>, Vec<usize>) {
        let is_extreme = |&&variable: &&usize| {
            let row = self.points().row(variable);
            let far = draws.iter().filter(|&&draw| !(EXTREME..1.0 / EXTREME).contains(&row[draw]));
            far.count() as f64 >= EXTREME_SHARE * draws.len() as f64
        };
        variables.iter().filter(|&&v| self.event.shape().coin != Some(v)).partition(is_extreme)
    }

    /// Those of `draws` that still fail, with each of `candidates` fixed in turn.
    fn failing(
        &mut self,
        draws: &[usize],
        fixed: &[Fixed],
        candidates: &[Fixed],
    ) -> Result<Vec<Vec<usize>>> {
        self.trial.gather(self.points(), &draws.repeat(candidates.len().max(1)));
        let Self { event, trial, watch, .. } = self;
        let safe_odds = |fixed| Axis::safe_odds(event.shape(), Path::Snr, fixed);
        fixed.iter().for_each(|&each| trial.row_mut(each.0).fill(safe_odds(each)));
        for (index, &(variable, safe)) in candidates.iter().enumerate() {
            let row = &mut trial.row_mut(variable)[index * draws.len()..][..draws.len()];
            row.fill(safe_odds((variable, safe)));
        }
        let (outcomes, level) = (event.explore(trial, event.snr(), watch)?, event.threshold());
        let left = |part| Vec::from_iter(below(part, level).into_iter().map(|place| draws[place]));
        Ok(Vec::from_iter(outcomes.chunks(draws.len()).map(left)))
    }
}

const ENDS: [Tail; 2] = [Tail::Upper, Tail::Lower];

fn at(variables: &[usize], safe: &[Tail]) -> Vec<Fixed> {
    Vec::from_iter(variables.iter().flat_map(|&v| safe.iter().map(move |&tail| (v, tail))))
}

/// The variables that each rule out most of `found`'s draws. A rarer mode may share all but one of
/// them with the main one, and then only that one brings it out.
pub fn needed(event: &mut dyn Event, found: &Found, watch: &Watch) -> Result<Vec<Fixed>> {
    let mut trials = Trials::new(event, found, watch);
    let (witnesses, mut needed) = (trials.witnesses(), Vec::new());
    let (extreme, usual) = trials.extreme_and_usual(&trials.open(&[]), &witnesses);
    for candidates in at(&[extreme, usual].concat(), &ENDS).chunks(CANDIDATES).take(NEEDED_TRIALS) {
        let rests = trials.failing(&witnesses, &[], candidates)?;
        let is_needed = |rest: &[usize]| rest.len() as f64 <= SPARED * witnesses.len() as f64;
        needed.extend(candidates.iter().zip(rests).filter(|pair| is_needed(&pair.1)).map(|p| *p.0));
    }
    needed.dedup_by_key(|each: &mut Fixed| each.0);
    Ok(needed)
}

/// Fixes further variables until nearly all of `found`'s draws pass. Among those that serve about
/// equally it takes the first, or else the last, as another mode may need the same one.
pub fn exclude(
    event: &mut dyn Event,
    found: &Found,
    fixed: &mut Vec<Fixed>,
    takes_first: bool,
    watch: &Watch,
) -> Result<()> {
    let mut trials = Trials::new(event, found, watch);
    let (mut left, mut count) = (trials.failing(&trials.witnesses(), fixed, &[])?.remove(0), 0);
    while left.len() > 1 && count < MAX_TRIALS {
        let mut open = trials.open(fixed);
        if !takes_first {
            open.reverse();
        }
        let (extreme, usual) = trials.extreme_and_usual(&open, &left);
        // A gain such as a pointing loss is highest inside its variables' ranges.
        let tiers = [at(&extreme, &ENDS), at(&usual, &ENDS), at(&open, &[Tail::Idle])];
        let (open, mut results) = (tiers.concat(), Vec::<Vec<usize>>::new());
        for tier in &tiers {
            if results.iter().any(|rest| rest.len() < left.len()) {
                break;
            }
            for candidates in tier.chunks(CANDIDATES) {
                if count < MAX_TRIALS && !results.iter().any(Vec::is_empty) {
                    results.extend(trials.failing(&left, fixed, candidates)?);
                    count += 1;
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
