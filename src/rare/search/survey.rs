//! Finds which variables an event reads, and which tail of each usually lowers its outcome.
//!
//! It redraws a group of variables in draws of all widths. A group that changes no outcome is idle,
//! and any other is halved. A variable that is wrongly taken for idle is still drawn and moved.

use rand::RngExt;

use super::axis::Axis;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::{Event, Points, Scrutiny, Tail};
use crate::streams::Stream;

const DRAWS: usize = 256;
/// A group is idle once it has changed no outcome in this many sets of draws.
const SETS: usize = 8;
/// Each law gets a run of this many draws.
const RUN: usize = 8;

struct Survey<'a> {
    event: &'a mut dyn Event,
    watch: &'a Watch<'a>,
    rng: Stream,
    /// Sets of draws with their outcomes, made on first use.
    sets: Vec<(Points, Vec<f64>)>,
    trial: Points,
}

/// Each variable's tail.
pub fn tails(event: &mut dyn Event, rng: Stream, watch: &Watch) -> Result<Vec<Tail>> {
    let variables = event.shape().lanes.len();
    let trial = Points::new(variables, DRAWS);
    let mut survey = Survey { event, watch, rng, sets: Vec::new(), trial };
    let mut tails = vec![Tail::Idle; variables];
    let mut groups = Vec::from_iter((variables > 0).then_some(0..variables));
    while let Some(group) = groups.pop() {
        let Some(tail) = survey.effect(group.clone())? else { continue };
        if group.len() == 1 {
            tails[group.start] = tail;
        } else {
            let middle = group.start + group.len() / 2;
            groups.extend([group.start..middle, middle..group.end]);
        }
    }
    Ok(tails)
}

impl Survey<'_> {
    /// If redrawing `group` changes any outcome, the tail that its first variable seems to have.
    fn effect(&mut self, group: std::ops::Range<usize>) -> Result<Option<Tail>> {
        let (mut changes, mut votes) = (0, 0);
        for set in 0..SETS {
            if set == self.sets.len() {
                (0..self.trial.variables()).for_each(|variable| self.redraw(variable));
                let outcomes = self.evaluate()?;
                self.sets.push((self.trial.clone(), outcomes));
            }
            self.trial.copy(&self.sets[set].0);
            group.clone().for_each(|variable| self.redraw(variable));
            let outcomes = self.evaluate()?;
            let (points, before) = &self.sets[set];
            let (old, new) = (points.row(group.start), self.trial.row(group.start));
            for draw in (0..DRAWS).filter(|&draw| outcomes[draw] != before[draw]) {
                changes += 1;
                votes +=
                    if (outcomes[draw] > before[draw]) == (new[draw] > old[draw]) { 1 } else { -1 };
            }
            if changes >= if group.len() == 1 { 16 } else { 1 } {
                break;
            }
        }
        Ok((changes > 0).then_some(if votes >= 0 { Tail::Lower } else { Tail::Upper }))
    }

    /// Draws a variable of the trial from laws up to 128 times as wide as the true one. In each run
    /// all variables go down, or all up, or most of them down, or each its own way.
    fn redraw(&mut self, variable: usize) {
        let mut depths = [0.0; RUN];
        for (run, odds) in self.trial.row_mut(variable).chunks_mut(RUN).enumerate() {
            let axis = match run % 4 {
                0 => Axis::Down,
                1 => Axis::Up,
                2 if self.rng.random_bool(0.8) => Axis::Down,
                _ => Axis::Outwards,
            };
            axis.draw(0.5f64.powi(run as i32 / 4), &mut self.rng, &mut depths);
            axis.odds(&depths, odds);
        }
    }

    fn evaluate(&mut self) -> Result<Vec<f64>> {
        let mut outcomes = vec![0.0; DRAWS];
        self.watch.check()?;
        self.event.evaluate(&self.trial, Scrutiny::Explored, &mut outcomes, self.watch)?;
        Ok(outcomes)
    }
}
