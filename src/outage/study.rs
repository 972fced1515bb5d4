//! What is to be estimated, and the pure work of estimating it, which any machine can do.

use std::ops::Range;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Condition;
use super::importance::{self, Plan};
use super::sampler::{Sampler, Source};
use super::tally::Tally;
use crate::error::Result;
use crate::parallel::{Watch, Workers};
use crate::protocols::Protocol;

/// How to draw channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// From the true law, given a direct link weak enough for outage.
    MonteCarlo,
    /// From an adapted proposal.
    Importance,
    /// By whichever of the two is cheaper at each point.
    Auto,
}

/// Outage probabilities to estimate: one point for each protocol and condition.
pub struct Study<'a> {
    /// The channels.
    pub source: Source<'a>,
    /// The protocols, which [`Source::admit`] has passed.
    pub protocols: Vec<&'a dyn Protocol>,
    /// The operating points.
    pub conditions: &'a [Condition],
    /// The seed of every stream.
    pub seed: u64,
    /// How to draw channels.
    pub method: Method,
}

/// Work on one point: its plan if it has none, or else a tally of each range of draws.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub point: usize,
    pub plan: Option<Plan>,
    pub ranges: Vec<Range<u64>>,
}

/// A portion of a study's work.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Job(pub(super) Vec<Assignment>);

#[derive(Serialize, Deserialize)]
pub(super) enum Finding {
    Plan(Plan),
    /// The tally of the range that starts at this draw.
    Tally(u64, Tally),
}

/// What a job found: each finding with its point and the seconds that it took.
#[derive(Serialize, Deserialize)]
pub struct Report(pub(super) Vec<(usize, Finding, f64)>);

type Task<'a> = (&'a Assignment, Option<Range<u64>>);

impl<'a> Study<'a> {
    /// The number of points.
    pub fn points(&self) -> usize {
        self.protocols.len() * self.conditions.len()
    }

    /// A point's protocol, by its index, and its condition.
    pub(super) fn locate(&self, point: usize) -> (usize, Condition) {
        (point / self.conditions.len(), self.conditions[point % self.conditions.len()])
    }

    /// Does a job. The findings depend on the study and the job alone.
    pub fn run(&self, job: &Job, workers: Workers) -> Result<Report> {
        let tasks = job.0.iter().flat_map(|assignment| {
            // Later ranges are longer. Ending on short ones lets the threads finish together.
            let ranges = assignment.ranges.iter().rev().cloned().map(Some);
            ranges
                .chain(assignment.plan.is_none().then_some(None))
                .map(move |range| (assignment, range))
        });
        let (shared, own): (Vec<Task>, _) =
            tasks.partition(|task| self.protocols[self.locate(task.0.point).0].facts().thread_safe);
        let mut findings = Vec::new();
        for (tasks, threads) in [(shared, workers.threads), (own, 1)] {
            let workers = Workers { threads, ..workers };
            findings.extend(workers.map(
                &tasks,
                || None,
                |kept, task, watch| self.perform(kept, task, watch),
            )?);
        }
        Ok(Report(findings))
    }

    fn perform(
        &self,
        kept: &mut Option<(usize, Sampler<'a>)>,
        (Assignment { point, plan, .. }, range): &Task,
        watch: &Watch,
    ) -> Result<(usize, Finding, f64)> {
        let (protocol, condition) = self.locate(*point);
        kept.take_if(|(last, _)| *last != protocol);
        let (_, sampler) = kept
            .get_or_insert_with(|| (protocol, Sampler::new(self.source, self.protocols[protocol])));
        sampler.aim(condition);
        let started = Instant::now();
        let finding = match (plan, range, self.source) {
            (Some(plan), Some(range), _) => Finding::Tally(
                range.start,
                sampler.tally(self.seed, plan.proposal.as_ref(), range.clone(), watch)?,
            ),
            (_, _, Source::Network(network)) if self.method != Method::MonteCarlo => Finding::Plan(
                importance::plan(sampler, network, self.seed, self.method == Method::Auto, watch)?,
            ),
            _ => Finding::Plan(Plan::default()),
        };
        Ok((*point, finding, started.elapsed().as_secs_f64()))
    }
}
