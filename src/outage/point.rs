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
    /// Whether it keeps the interval of an earlier release: without audits for a proposal of version
    /// 1, and wary for the repeated searches of version 2.
    pub inherited: bool,
    /// Whether its plan is of version 2, and today's searches have yet to check it.
    #[serde(default)]
    pub awaits_review: bool,
    /// The rounds of searches that the next plan takes in.
    pub known_rounds: u64,
    /// The outages in each batch of draws that may be correlated.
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
            None => record.tally.draws == 0,
            Some(Scheme::Plain) => self.takes_batches(&record),
            Some(_) => may_tilt,
        };
        if !is_sound {
            self.redone = record.tally.draws > 0;
        } else if record.plan.is_some() || self.correlation.is_none() {
            (self.issued, self.record) = (record.tally.draws, record);
            self.settle();
        }
    }

    /// Whether stored plain draws have the batches that it needs.
    fn takes_batches(&mut self, record: &Record) -> bool {
        let (mut correlation, mut sums) = (self.correlation, Vec::new());
        correlation.iter_mut().for_each(|found| found.extend(record.tally.draws, &mut sums));
        let has_them = sums.len() == record.batches.len();
        // Earlier releases kept none for a function, and its draws then stay as they were counted.
        let is_sound = has_them || correlation.is_some_and(|found| found.is_open);
        if is_sound {
            self.correlation = correlation.filter(|_| has_them);
        }
        is_sound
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
        Some(match plan.weights() {
            Weights::Blocks { unit, .. } => {
                Weights::Blocks { unit, is_wary: self.record.inherited }
            }
            weights => {
                if self.record.inherited {
                    unaudited
                } else {
                    weights
                }
            }
        })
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
                && !(self.correlation.is_some_and(|found| !found.is_open)
                    && matches!(weights, Weights::Counts { inflation: 1.0 })),
        })
    }

    fn most_draws(&self) -> u64 {
        // Where searches found no outage, plain draws are no more worthwhile than weighted ones.
        let was_searched = self.record.plan.as_ref().is_some_and(|plan| plan.fitted_rounds > 0);
        self.rule.most_draws[self.kind().max(usize::from(was_searched))]
    }

    fn awaits_audit(&self) -> bool {
        let is_due =
            |plan: &Plan| self.record.awaits_review || plan.awaits_audit(&self.record.tally);
        self.record.plan.as_ref().is_some_and(is_due)
    }

    fn may_stop(&self) -> bool {
        let is_early = self.correlation.is_some_and(|correlation| correlation.is_early());
        let converged = || {
            !self.rule.exhaust
                && !is_early
                && self.summary().is_some_and(|summary| summary.converged)
        };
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

    /// Gives up the plan and its draws. They are `stored` if the user may have seen their result.
    fn begin_again(&mut self, known_rounds: u64, stored: bool) {
        *self = Self {
            record: Record { known_rounds, ..Record::default() },
            attempt: self.attempt + 1,
            redone: self.redone || stored,
            ..Self::new(self.rule, self.given, None)
        };
    }

    /// Merges the counts whose turn has come.
    fn settle(&mut self) {
        while let Some(plan) = self.record.plan.as_ref().filter(|_| !self.awaits_audit()) {
            if self.is_refuted(plan) {
                return self
                    .begin_again(plan.fitted_rounds + plan.audit.rounds, self.record.inherited);
            }
            if self.may_stop() {
                self.result = self.summary();
                self.early.clear();
                return;
            }
            let Some(count) = self.early.remove(&self.record.tally.draws) else { return };
            self.record.tally.merge(&count.tally);
            if let Some(correlation) = &mut self.correlation {
                correlation.extend(self.record.tally.draws, &mut self.record.batches);
                for (first, hits) in count.batches {
                    self.record.batches[correlation.batch(first)] += hits as f64;
                }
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
            Finding::Review(true) => (self.record.awaits_review, self.searching) = (false, false),
            Finding::Review(false) => self.begin_again(0, true),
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
            return Some(if self.record.awaits_review {
                Task::Review(self.record.tally)
            } else if self.awaits_audit() {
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
