//! The progress of one point: what is known, what to do next, and when to stop.
//!
//! Its draws are cut into fixed units, whose tallies and sums are merged in order. After each, the tally alone
//! decides whether a further audit is due, and tally and audits whether to begin again with a better
//! plan. The point stops at the first unit that meets the goal, and work beyond that is thrown away.
//! So the result does not depend on how jobs were sized, who ran them, how often the study was
//! interrupted, or which looser goals it met on the way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Condition;
use super::correlation::Correlation;
use super::job::{Count, Finding, Task};
use super::statistics::{Setup, Statistic, Sums};
use super::summary::{Drawn, Stopping, Summary};
use crate::error::Result;
use crate::rare::{Plan, Scale, Scheme, Tally, Weights, Z_95};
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
/// A draw that is sent back whole counts as this long, which bounds the size of a report.
const KEPT_DRAW_SECONDS: f64 = 2.5e-7;

/// What a checkpoint keeps of a point.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Record {
    pub plan: Option<Plan>,
    #[serde(default)]
    pub setup: Setup,
    /// The probability of the event that draws are conditioned on.
    #[serde(skip)]
    pub given: f64,
    pub tally: Tally,
    #[serde(default)]
    pub sums: Sums,
    /// Whether it keeps the interval of an earlier release: without audits for a proposal of version
    /// 1, and wary for the repeated searches of version 2.
    pub inherited: bool,
    /// Whether its plan is of version 2, and today's searches have yet to check it.
    #[serde(default)]
    pub awaits_review: bool,
    /// The rounds of searches that the next plan takes in.
    pub known_rounds: u64,
    /// The sum of each batch of draws that may be correlated.
    pub batches: Vec<f64>,
}

pub struct Point {
    pub record: Record,
    pub condition: Condition,
    statistic: Statistic,
    rule: Stopping,
    correlation: Option<Correlation>,
    pub attempt: u32,
    /// Whether the user may have seen a result of its record, and whether such a one was given up.
    was_stored: bool,
    redone: bool,
    /// Whether a plan or an audit is under way.
    searching: bool,
    /// The end of the draws that have been handed out.
    issued: u64,
    /// Counts that came back ahead of their turn, by their first draw.
    early: BTreeMap<u64, Count>,
    pub seconds_per_draw: Option<f64>,
    /// The last judgement, and whether the record has changed since.
    latest: Option<Summary>,
    is_stale: bool,
    has_stopped: bool,
}

/// The end of the unit that holds `draw`. Units grow with the draws made, up to 64 blocks.
fn unit_end(draw: u64) -> u64 {
    let size = BLOCK << (draw / BLOCK).max(8).ilog2().min(9) >> 3;
    (draw / size + 1) * size
}

/// How to read a plan's tallies. One that is `inherited` keeps the interval of its release.
fn weights(plan: &Plan, inherited: bool) -> Weights<'_> {
    match plan.weights() {
        Weights::Blocks { unit, .. } => Weights::Blocks { unit, is_wary: inherited },
        Weights::Ratios { unit, .. } if inherited => Weights::Ratios { unit, audit: None },
        weights => weights,
    }
}

impl Point {
    pub fn new(
        condition: Condition,
        statistic: Statistic,
        rule: Stopping,
        correlation: Option<Correlation>,
    ) -> Self {
        let batches = correlation.map_or(Vec::new(), |correlation| correlation.no_sums());
        Self {
            record: Record { batches, ..Record::default() },
            condition,
            statistic,
            rule,
            correlation,
            attempt: 0,
            was_stored: false,
            redone: false,
            searching: false,
            issued: 0,
            early: BTreeMap::new(),
            seconds_per_draw: None,
            latest: None,
            is_stale: true,
            has_stopped: false,
        }
    }

    /// Its result, once it has stopped.
    pub fn result(&self) -> Option<&Summary> {
        self.latest.as_ref().filter(|_| self.has_stopped)
    }

    /// Forgets the tasks that are under way.
    pub fn recall(&mut self) {
        (self.issued, self.searching) = (self.record.tally.draws, false);
        self.attempt += 1;
        self.early.clear();
    }

    /// Goes on from its draws, to another goal.
    pub fn tighten(&mut self, rule: Stopping) -> Result<()> {
        (self.rule, self.is_stale, self.has_stopped) = (rule, true, false);
        self.recall();
        self.settle()
    }

    /// Takes the place of a point whose protocol had a fault.
    pub fn replace(&mut self, old: &Self) {
        self.redone = old.redone || old.was_stored;
    }

    /// Takes up stored work, unless it is known to be unsound.
    pub fn restore(&mut self, record: Record, may_tilt: bool) -> Result<()> {
        let is_sound = match record.plan.as_ref().map(|plan| &plan.scheme) {
            None => record.tally.draws == 0,
            Some(Scheme::Plain) => self.takes_batches(&record),
            Some(_) => may_tilt,
        };
        if !is_sound {
            self.redone = record.tally.draws > 0;
        } else if record.plan.is_some() || self.correlation.is_none() {
            self.was_stored = record.tally.draws > 0;
            (self.issued, self.record) = (record.tally.draws, record);
        }
        self.settle()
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

    /// What is known of the draws, once there is a plan. Their sums are lent out beside it.
    fn drawn(&mut self) -> Option<(Drawn<'_>, &Setup, &mut Sums)> {
        let Record { plan, setup, given, tally, sums, inherited, batches, .. } = &mut self.record;
        let (plan, correlation) = (plan.as_ref()?, self.correlation.map(|of| (of, &batches[..])));
        let weights = match correlation {
            Some((of, sums)) => {
                Weights::Counts { inflation: of.inflation_of_counts(sums, tally.typical_weight()) }
            }
            None => weights(plan, *inherited),
        };
        Some((
            Drawn { plan, tally, scale: Scale { given: *given, weights }, correlation },
            setup,
            sums,
        ))
    }

    /// Whether its statistic looks at the draws that it has now.
    fn is_due(&self) -> bool {
        let draws = self.record.tally.draws;
        self.statistic.is_due(draws) || draws >= self.most_draws()
    }

    /// Whether it has enough draws. It judges them if they are due and could be enough.
    fn may_stop(&mut self) -> Result<bool> {
        let is_capped = self.record.tally.draws >= self.most_draws();
        let is_early = self.correlation.is_some_and(|correlation| correlation.is_early());
        let is_open = !self.rule.exhaust && !is_early;
        if !self.is_due() {
            return Ok(false);
        }
        let (statistic, tolerance) = (self.statistic.clone(), self.rule.tolerance);
        let (kind, redone) = (self.kind(), self.redone);
        let is_wanted = is_open || is_capped || self.correlation.is_none();
        if std::mem::take(&mut self.is_stale)
            && is_wanted
            && let Some((drawn, setup, sums)) = self.drawn()
        {
            statistic.condense(sums, drawn)?;
            // Counting measured draws again changes nothing unless they are correlated.
            let is_same = drawn.correlation.is_some_and(|(of, _)| !of.is_open)
                && matches!(drawn.scale.weights, Weights::Counts { inflation: 1.0 });
            let (tally, redone) = (*drawn.tally, redone && !is_same);
            self.latest = Some(Summary {
                tally,
                kind,
                redone,
                ..statistic.judge(setup, sums, drawn, tolerance)
            });
        }
        Ok(is_capped || (is_open && self.latest.as_ref().is_some_and(|latest| latest.is_final)))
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
            ..Self::new(self.condition, self.statistic.clone(), self.rule, None)
        };
    }

    /// Merges the counts whose turn has come.
    fn settle(&mut self) -> Result<()> {
        while let Some(plan) = self.record.plan.as_ref().filter(|_| !self.awaits_audit()) {
            if self.is_refuted(plan) {
                self.begin_again(plan.fitted_rounds + plan.audit.rounds, self.record.inherited);
                break;
            }
            if self.may_stop()? {
                self.has_stopped = true;
                self.early.clear();
                break;
            }
            let Some(count) = self.early.remove(&self.record.tally.draws) else { break };
            self.record.sums.merge(count.sums)?;
            self.record.tally.merge(&count.tally);
            self.is_stale = true;
            if let Some(correlation) = &mut self.correlation {
                correlation.extend(self.record.tally.draws, &mut self.record.batches);
                for (first, amount) in count.batches {
                    self.record.batches[correlation.batch(first)] += amount;
                }
            }
        }
        Ok(())
    }

    /// Takes in what a task found.
    pub fn accept(&mut self, finding: Finding, seconds: f64) -> Result<()> {
        let record = &mut self.record;
        self.searching &= matches!(finding, Finding::Count(..));
        match finding {
            _ if self.has_stopped => return Ok(()),
            Finding::Deferred => {}
            Finding::Plan(plan, setup, given) => {
                (record.plan, record.setup, record.given) = (Some(*plan), setup, given);
            }
            Finding::Audit(audit) => {
                record.plan.iter_mut().for_each(|plan| plan.audit = audit.clone())
            }
            Finding::Review(true) => record.awaits_review = false,
            Finding::Review(false) => self.begin_again(0, true),
            Finding::Count(first, count) => {
                let least =
                    if matches!(count.sums, Sums::Rates(_)) { KEPT_DRAW_SECONDS } else { 0.0 };
                self.seconds_per_draw = Some(least.max(seconds / count.tally.draws as f64));
                self.early.insert(first, count);
            }
        }
        self.settle()
    }

    /// Whether its first counts are under way, which will tell what a draw costs.
    pub fn awaits_timing(&self) -> bool {
        !self.has_stopped
            && self.seconds_per_draw.is_none()
            && self.issued > self.record.tally.draws
    }

    /// The next task that is surely worth doing now.
    pub fn next_task(&mut self) -> Option<Task> {
        if self.searching || self.has_stopped {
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
        let (Some(plan), false) = (&self.record.plan, self.rule.exhaust) else {
            return (most, most);
        };
        if !matches!(self.statistic, Statistic::Probability) {
            let judged = |latest: &Summary| {
                let draws = latest.tally.draws as f64;
                let needed = (draws * latest.excess.powi(2)).max(1.25 * draws).min(most as f64);
                (needed as u64, (0.8 * needed).clamp(1.125 * draws, 4.0 * draws) as u64)
            };
            let (needed, sure) = self.latest.as_ref().map_or((64 * BLOCK, 4 * BLOCK), judged);
            return (needed.min(most), sure.min(most));
        }
        let weights = weights(plan, self.record.inherited);
        let basis = if plan.pilot.draws > tally.draws { &plan.pilot } else { tally };
        let needed = basis.variance(weights) * (Z_95 / self.rule.tolerance).powi(2);
        // The guess is only as good as the outages behind it.
        let doubt = 1.0 + 3.0 / basis.effective_hits().sqrt();
        let sure = (needed / doubt).min(16.0 * basis.draws as f64) as u64;
        ((needed as u64).clamp(1, most), sure.min(most))
    }

    /// A guess at the share of its work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        let start = if self.kind() == 0 { 0.0 } else { PLANNING };
        match self.record.tally.draws as f64 {
            _ if self.has_stopped => 1.0,
            draws => (start + (1.0 - start) * draws / self.forecast().0 as f64).min(0.99),
        }
    }
}
