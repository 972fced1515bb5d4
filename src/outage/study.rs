//! What is to be estimated, and the pure work of estimating it, which any machine can do.

pub(super) mod footprint;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;
use std::time::Instant;

use super::event::Outage;
use super::job::{Assignment, Count, Entry, Finding, Job, Report, Task};
use super::{Condition, Rule, Source, version_2};
use crate::error::{Result, invalid};
use crate::parallel::{Watch, Workers};
use crate::rare::search::Shared;
use crate::rare::{self, Drawing, Plan, Sampler, Scheme, Tally};
use crate::streams::BLOCK_DRAWS;

/// How to draw channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// From the true law, given a direct link weak enough for outage.
    MonteCarlo,
    /// From a fitted proposal.
    Importance,
    /// By whichever of the two is cheaper at each point.
    Auto,
}

/// Outage probabilities to estimate: one point for each protocol and condition.
pub struct Study<'a> {
    /// The channels.
    pub source: Source<'a>,
    /// The protocols, which [`Source::admit`] has passed.
    pub rules: Vec<Rule<'a>>,
    /// The operating points.
    pub conditions: &'a [Condition],
    /// The seed of every stream.
    pub seed: u64,
    /// How to draw channels.
    pub method: Method,
    /// Where the points of each curve share their searches.
    pub shared: Shared,
}

/// A task, with its assignment and that one's plan once it is ready to be drawn from.
type Errand<'a> = (&'a Task, &'a Assignment, &'a OnceLock<Option<Drawing>>);

impl<'a> Study<'a> {
    /// The number of points.
    pub fn points(&self) -> usize {
        self.rules.len() * self.conditions.len()
    }

    /// A point's protocol and its condition.
    pub(super) fn locate(&self, point: usize) -> (Rule<'a>, Condition) {
        (self.rules[point / self.conditions.len()], self.conditions[point % self.conditions.len()])
    }

    fn may_search(&self, rule: Rule) -> bool {
        self.method != Method::MonteCarlo && self.source.may_tilt(rule)
    }

    /// About the size of its checkpoint, if every point that may be searched is.
    pub fn stored_bytes(&self) -> usize {
        let point = |&rule| footprint::stored_bytes(self.source, rule, self.may_search(rule));
        self.rules.iter().map(point).sum::<usize>() * self.conditions.len()
    }

    /// Does a job. What each task finds depends on the study and the task alone.
    pub fn run(&self, job: &Job, workers: Workers) -> Result<Report> {
        let started = Instant::now();
        let drawings: Vec<_> = job.assignments.iter().map(|_| OnceLock::new()).collect();
        // Later tasks are longer. Ending on short ones lets the threads finish together.
        let errands = job.assignments.iter().zip(&drawings).flat_map(|(assignment, drawing)| {
            assignment.tasks.iter().rev().map(move |task| (task, assignment, drawing))
        });
        let (shared, own): (Vec<Errand>, _) =
            errands.partition(|errand| self.locate(errand.1.point).0.facts().thread_safe);
        let workers = footprint::fitting(workers, self.working_bytes(job))?;
        let mut entries = Vec::new();
        for (errands, threads) in [(shared, workers.threads), (own, 1)] {
            let perform = |kept: &mut _, errand: &Errand, watch: &Watch| {
                let &(task, &Assignment { point, attempt, .. }, _) = errand;
                // The first always runs, so that every job gains something.
                let may_wait = !matches!(task, Task::Count(..)) && point != errands[0].1.point;
                if may_wait && started.elapsed().as_secs_f64() > job.deadline {
                    return Ok(Entry { point, attempt, finding: Finding::Deferred, seconds: 0.0 });
                }
                self.perform(kept, errand, watch)
            };
            let begun = Instant::now();
            let found = Workers { threads, ..workers }.map(&errands, || None, perform)?;
            // Threads may have lacked cores or tasks, so only the clock tells what they gained.
            let busy = found.iter().map(|entry| entry.seconds).sum::<f64>().max(1e-9);
            let scale = begun.elapsed().as_secs_f64() / busy;
            entries.extend(found.into_iter().map(|e| Entry { seconds: scale * e.seconds, ..e }));
        }
        Ok(Report { entries, threads: workers.threads })
    }

    /// The most that a thread needs for any part of a job.
    fn working_bytes(&self, job: &Job) -> usize {
        let need = |Assignment { point, plan, tasks, .. }: &Assignment| {
            let curve = point / self.conditions.len();
            let splits = plan.as_ref().is_some_and(|plan| matches!(plan.scheme, Scheme::Split(..)));
            let only_counts = tasks.iter().all(|task| matches!(task, Task::Count(..)));
            (curve, (splits || !only_counts) && self.may_search(self.rules[curve]))
        };
        let needs: BTreeSet<_> = job.assignments.iter().map(need).collect();
        let bytes = |(curve, searches): (usize, bool)| {
            footprint::working_bytes(self.source, self.rules[curve], searches)
        };
        needs.into_iter().map(bytes).max().unwrap_or(0)
    }

    fn perform(
        &self,
        kept: &mut Option<(usize, Outage<'a>, Sampler)>,
        &(task, &Assignment { point, attempt, ref plan, .. }, drawing): &Errand,
        watch: &Watch,
    ) -> Result<Entry> {
        let ((rule, condition), curve) = (self.locate(point), point / self.conditions.len());
        kept.take_if(|kept| kept.0 != curve);
        let (_, event, sampler) = kept.get_or_insert_with(|| {
            let event = Outage::new(self.source, rule, condition).sharing(self.shared.of(curve));
            let sampler = event.sampler();
            (curve, event, sampler)
        });
        event.aim(condition);
        let drawing = drawing.get_or_init(|| plan.as_ref().map(Plan::drawing));
        let started = Instant::now();
        let finding = match (task, plan, drawing) {
            (&Task::Plan(known), ..) if self.may_search(rule) => {
                let may_be_plain = self.method == Method::Auto;
                Finding::Plan(rare::plan(event, self.seed, may_be_plain, known, watch)?)
            }
            (Task::Plan(_), ..) => Finding::Plan(Plan::plain(Tally::default())),
            (Task::Audit, Some(plan), Some(drawing)) => {
                Finding::Audit(plan.audit_further(event, drawing, self.seed, watch)?)
            }
            (Task::Review(tally), Some(plan), _) => {
                Finding::Review(version_2::review(event, plan, tally, self.seed, watch)?)
            }
            (Task::Count(draws, batch), Some(plan), Some(drawing)) => {
                let mut count = Count { tally: Tally::default(), batches: Vec::new() };
                for block in
                    draws.start / BLOCK_DRAWS as u64..draws.end.div_ceil(BLOCK_DRAWS as u64)
                {
                    count.tally.uncertified +=
                        event.draw(sampler, drawing, (self.seed, block), draws.end, watch)?;
                    count.add(sampler, drawing, plan.unit, block, draws, *batch);
                }
                Finding::Count(draws.start, count)
            }
            _ => invalid!("a job does not fit its study"),
        };
        Ok(Entry { point, attempt, finding, seconds: started.elapsed().as_secs_f64() })
    }
}

impl Count {
    /// Adds those of a block's hits that are among `draws`.
    fn add(
        &mut self,
        sampler: &Sampler,
        drawing: &Drawing,
        unit: f64,
        block: u64,
        draws: &Range<u64>,
        batch_size: Option<u64>,
    ) {
        let first = block * BLOCK_DRAWS as u64;
        let place = |draw: u64| draw.saturating_sub(first).min(BLOCK_DRAWS as u64) as usize;
        sampler.count(drawing, place(draws.start)..place(draws.end), unit, &mut self.tally);
        let Some(size) = batch_size else { return };
        for draw in
            sampler.hits.iter().map(|hit| first + hit.draw as u64).filter(|d| draws.contains(d))
        {
            match self.batches.last_mut() {
                Some((batch, hits)) if *batch == draw / size * size => *hits += 1,
                _ => self.batches.push((draw / size * size, 1)),
            }
        }
    }
}
