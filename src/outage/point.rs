//! The progress of one point: what is known, what to do next, and when to stop.
//!
//! Its draws are cut into fixed units, whose tallies are merged in order. After each, the tally alone
//! decides whether a further audit is due, and tally and audits whether to begin again with a better
//! plan. The point stops at the first unit that meets the goal, and work beyond that is thrown away.
//! So the result does not depend on how jobs were sized, who ran them, how often the study was
//! interrupted, or which looser goals it met on the way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::correlation::Correlation;
use super::job::{Count, Finding, Task};
use crate::rare::{Estimate, Plan, Scale, Scheme, Tally, Weights, Z_95};
use crate::streams::BLOCK_DRAWS;

const BLOCK: u64 = BLOCK_DRAWS as u64;
/// A plan is given up if its audits show this many times the variance that its draws do. The second
/// is for an inherited plan.
const REFUTED: [f64; 2] = [4.0, 2.0];
/// No plan is given up once it has taken in this many rounds of searches.
const MAX_FITTED_ROUNDS: u64 = 16;
/// A plan that has passed one audit is kept for this many draws, which cost less than another would.
const MIN_TRIAL: u64 = 1 << 17;
/// The share of a point's progress that a search stands for.
pub const PLANNING: f64 = 0.3;

/// When a point has enough draws.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The half-width of the interval over the estimate that counts as converged.
    pub rel_error: f64,
    /// Whether to take all the draws allowed, converged or not.
    pub exhaust: bool,
    /// The most draws for a point of plain draws, of weighted draws, and of repeated searches.
    pub most_draws: [u64; 3],
}

/// A point's result.
#[derive(Clone, Copy)]
pub struct Summary {
    /// The probability, with its interval.
    pub estimate: Estimate,
    /// The number of draws.
    pub draws: u64,
    /// Whether it is trusted and as precise as was asked.
    pub converged: bool,
    /// Its place in [`Stopping::most_draws`].
    pub kind: usize,
    /// Whether stored work of an earlier release failed its audit.
    pub redone: bool,
}

/// What a checkpoint keeps of a point.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Record {
    pub plan: Option<Plan>,
    pub tally: Tally,
    /// Whether the plan is from a checkpoint of version 1. Audits then leave its interval as it was.
    pub inherited: bool,
    /// The rounds of searches that the next plan takes in.
    pub known_rounds: u64,
    /// The outages in each batch of measured draws.
    pub batches: Vec<f64>,
}

pub struct Point {
    pub record: Record,
    rule: Stopping,
    /// The probability of the event that draws are conditioned on.
    given: f64,
    correlation: Option<Correlation>,
    pub attempt: u32,
    redone: bool,
    /// Whether a plan or an audit is under way.
    searching: bool,
    /// The end of the draws that have been handed out.
    issued: u64,
    /// Counts that came back ahead of their turn, by their first draw.
    early: BTreeMap<u64, Count>,
    pub seconds_per_draw: Option<f64>,
    /// Its result, once it has stopped.
    pub result: Option<Summary>,
}

/// The end of the unit that holds `draw`. Units grow with the draws made, up to 64 blocks.
fn unit_end(draw: u64) -> u64 {
    let size = BLOCK << (draw / BLOCK).max(8).ilog2().min(9) >> 3;
    (draw / size + 1) * size
}

impl Point {
    pub fn new(rule: Stopping, given: f64, correlation: Option<Correlation>) -> Self {
        let batches = correlation.map_or(Vec::new(), |correlation| correlation.no_sums());
        Self {
            record: Record { batches, ..Record::default() },
            rule,
            given,
            correlation,
            attempt: 0,
            redone: false,
            searching: false,
            issued: 0,
            early: BTreeMap::new(),
            seconds_per_draw: None,
            result: None,
        }
    }

    /// Takes up stored work, unless it is known to be unsound.
    pub fn restore(&mut self, record: Record, may_tilt: bool) {
        let is_sound = match record.plan.as_ref().map(|plan| &plan.scheme) {
            None => record.tally.draws == 0 && self.correlation.is_none(),
            Some(Scheme::Plain) => record.batches.len() == self.record.batches.len(),
            Some(_) => may_tilt,
        };
        if is_sound {
            (self.issued, self.record) = (record.tally.draws, record);
            self.settle();
        } else {
            self.redone = record.tally.draws > 0;
        }
    }

    /// Its place in [`Stopping::most_draws`].
    fn kind(&self) -> usize {
        match self.record.plan.as_ref().map(|plan| &plan.scheme) {
            None | Some(Scheme::Plain) => 0,
            Some(Scheme::Weighted(_)) => 1,
            Some(Scheme::Split(..)) => 2,
        }
    }

    fn weights(&self) -> Option<Weights<'_>> {
        let plan = self.record.plan.as_ref()?;
        let unaudited = Weights::Ratios { unit: plan.unit, audit: None };
        Some(if self.record.inherited { unaudited } else { plan.weights() })
    }

    /// The result so far, if there are draws.
    fn summary(&self) -> Option<Summary> {
        let Record { tally, batches, .. } = &self.record;
        let weights = match self.correlation {
            Some(correlation) => {
                Weights::Counts { inflation: correlation.inflation_of_counts(batches) }
            }
            None => self.weights()?,
        };
        let estimate = tally.estimate(Scale { given: self.given, weights });
        (tally.draws > 0).then_some(Summary {
            estimate,
            draws: tally.draws,
            converged: estimate.trusted && estimate.rel_error() <= self.rule.rel_error,
            kind: self.kind(),
            // Counting measured draws again changes nothing unless they are correlated.
            redone: self.redone
                && !(self.correlation.is_some()
                    && matches!(weights, Weights::Counts { inflation: 1.0 })),
        })
    }

    fn most_draws(&self) -> u64 {
        // Where searches found no outage, plain draws are no more worthwhile than weighted ones.
        let was_searched = self.record.plan.as_ref().is_some_and(|plan| plan.fitted_rounds > 0);
        self.rule.most_draws[self.kind().max(usize::from(was_searched))]
    }

    fn awaits_audit(&self) -> bool {
        self.record.plan.as_ref().is_some_and(|plan| plan.awaits_audit(&self.record.tally))
    }

    fn may_stop(&self) -> bool {
        let converged =
            || !self.rule.exhaust && self.summary().is_some_and(|summary| summary.converged);
        !self.awaits_audit() && (self.record.tally.draws >= self.most_draws() || converged())
    }

    /// Whether the audits show that the plan misses failures that matter at the present precision.
    fn is_refuted(&self, plan: &Plan) -> bool {
        let tally = &self.record.tally;
        let basis = if plan.pilot.draws > tally.draws { &plan.pilot } else { tally };
        let audited = plan.audit.variance(tally.draws as f64, basis.mean() * plan.unit) + 1.0;
        let limit = REFUTED[usize::from(self.record.inherited)];
        let is_tried = self.record.inherited || tally.draws >= MIN_TRIAL;
        is_tried
            && self.kind() == 1
            && plan.fitted_rounds < MAX_FITTED_ROUNDS
            && audited > limit * (basis.relative_variance() + 1.0)
    }

    /// Merges the counts whose turn has come.
    fn settle(&mut self) {
        while let Some(plan) = self.record.plan.as_ref().filter(|_| !self.awaits_audit()) {
            if self.is_refuted(plan) {
                let known_rounds = plan.fitted_rounds + plan.audit.rounds;
                *self = Self {
                    record: Record { known_rounds, ..Record::default() },
                    attempt: self.attempt + 1,
                    redone: self.redone || self.record.inherited,
                    ..Self::new(self.rule, self.given, None)
                };
                return;
            }
            if self.may_stop() {
                self.result = self.summary();
                self.early.clear();
                return;
            }
            let Some(count) = self.early.remove(&self.record.tally.draws) else { return };
            self.record.tally.merge(&count.tally);
            for (batch, hits) in count.batches {
                self.record.batches[batch] += hits as f64;
            }
        }
    }

    /// Takes in what a task found.
    pub fn accept(&mut self, finding: Finding, seconds: f64) {
        if self.result.is_some() {
            return;
        }
        match finding {
            Finding::Deferred => self.searching = false,
            Finding::Plan(plan) => (self.record.plan, self.searching) = (Some(plan), false),
            Finding::Audit(audit) => {
                if let Some(plan) = &mut self.record.plan {
                    (plan.audit, self.searching) = (audit, false);
                }
            }
            Finding::Count(first, count) => {
                self.seconds_per_draw = Some(seconds / count.tally.draws as f64);
                self.early.insert(first, count);
            }
        }
        self.settle();
    }

    /// Whether its first counts are under way, which will tell what a draw costs.
    pub fn awaits_timing(&self) -> bool {
        self.result.is_none()
            && self.seconds_per_draw.is_none()
            && self.issued > self.record.tally.draws
    }

    /// The next task that is surely worth doing now.
    pub fn next_task(&mut self) -> Option<Task> {
        if self.searching || self.result.is_some() {
            return None;
        }
        if self.record.plan.is_none() || self.awaits_audit() {
            self.searching = true;
            return Some(if self.awaits_audit() {
                Task::Audit
            } else {
                Task::Plan(self.record.known_rounds)
            });
        }
        let (start, wanted) = (self.issued, self.forecast().1.max(self.record.tally.draws + 1));
        (start < wanted).then(|| {
            self.issued = unit_end(start).min(self.most_draws());
            Task::Count(start..self.issued, self.correlation.map(|found| found.batch_size()))
        })
    }

    /// A guess at the draws that the point will end with, and how many are surely worth making.
    fn forecast(&self) -> (u64, u64) {
        let (tally, most) = (&self.record.tally, self.most_draws());
        let (Some(plan), Some(weights), false) =
            (&self.record.plan, self.weights(), self.rule.exhaust)
        else {
            return (most, most);
        };
        let basis = if plan.pilot.draws > tally.draws { &plan.pilot } else { tally };
        let needed = basis.variance(weights) * (Z_95 / self.rule.rel_error).powi(2);
        // The guess is only as good as the outages behind it.
        let doubt = 1.0 + 3.0 / basis.effective_hits().sqrt();
        let sure = (needed / doubt).min(16.0 * basis.draws as f64) as u64;
        ((needed as u64).clamp(1, most), sure.min(most))
    }

    /// A guess at the share of its work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        let start = if self.kind() == 0 { 0.0 } else { PLANNING };
        match self.record.tally.draws as f64 {
            _ if self.result.is_some() => 1.0,
            draws => (start + (1.0 - start) * draws / self.forecast().0 as f64).min(0.99),
        }
    }
}
