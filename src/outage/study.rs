//! What is to be estimated, and the pure work of estimating it, which any machine can do.

pub(super) mod footprint;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;
use std::time::Instant;

use super::event::Outage;
use super::goal::{Goal, Method};
use super::job::{Assignment, Count, Entry, Finding, Job, Report, Task};
use super::statistics::{Planning, Statistic};
use super::{Condition, Rule, Source, version_2};
use crate::error::{Result, invalid};
use crate::parallel::{Watch, Workers};
use crate::rare::search::Shared;
use crate::rare::{Drawing, Plan, Sampler, Scheme};
use crate::streams::BLOCK_DRAWS;

/// A function's own work stays on the calling thread, which cannot keep more than these busy.
const THREADS_FOR_A_FUNCTION: usize = 3;

/// One protocol on one source, with a result for each condition.
#[derive(Clone)]
pub struct Curve<'a> {
    /// The channels.
    pub source: Source<'a>,
    /// The protocol, which [`Source::admit`] has passed.
    pub rule: Rule<'a>,
    /// The operating points.
    pub conditions: &'a [Condition],
    /// What is sought at each.
    pub goal: &'a Goal,
    /// Where its points share their searches, also with other curves of the same source and rule.
    pub shared: Shared,
}

impl Curve<'_> {
    fn may_search(&self) -> bool {
        self.goal.method != Method::MonteCarlo
            && self.goal.statistic.may_weigh()
            && self.source.may_tilt(self.rule)
    }
}

/// Curves to estimate.
pub struct Study<'a>(pub Vec<Curve<'a>>);

/// A task, with its assignment and that one's plan once it is ready to be drawn from.
type Errand<'a> = (&'a Task, &'a Assignment, &'a OnceLock<Option<Drawing>>);

impl<'a> Study<'a> {
    /// About the size of its checkpoint, if every point that may be searched is.
    pub fn stored_bytes(&self) -> usize {
        let bytes = |curve: &Curve| {
            let keeps_rates = matches!(curve.goal.statistic, Statistic::Quantile(_));
            footprint::stored_bytes(curve.source, curve.rule, curve.may_search(), keeps_rates)
        };
        self.0.iter().map(|curve| bytes(curve) * curve.conditions.len()).sum()
    }

    /// Does a job. What each task finds depends on the study and the task alone.
    pub fn run(&self, job: &Job, workers: Workers) -> Result<Report> {
        let started = Instant::now();
        let drawings: Vec<_> = job.assignments.iter().map(|_| OnceLock::new()).collect();
        // Later tasks are longer. Ending on short ones lets the threads finish together.
        let errands = job.assignments.iter().zip(&drawings).flat_map(|(assignment, drawing)| {
            assignment.tasks.iter().rev().map(move |task| (task, assignment, drawing))
        });
        let rule = |errand: &Errand| self.0[errand.1.address.curve].rule;
        let (built_in, functions): (Vec<Errand>, Vec<_>) =
            errands.partition(|errand| rule(errand).facts().thread_safe);
        let (repeatable, erratic) = functions.into_iter().partition(|e| rule(e).is_repeatable());
        let workers = footprint::fitting(workers, self.working_bytes(job))?;
        let mut entries = Vec::new();
        for (errands, threads) in [
            (built_in, workers.threads),
            (repeatable, workers.threads.min(THREADS_FOR_A_FUNCTION)),
            (erratic, 1),
        ] {
            let perform = |kept: &mut _, errand: &Errand, watch: &Watch| {
                let &(task, &Assignment { address, .. }, _) = errand;
                // The first always runs, so that every job gains something.
                let may_wait = !matches!(task, Task::Count(..)) && address != errands[0].1.address;
                if may_wait && started.elapsed().as_secs_f64() > job.deadline {
                    return Ok(Entry { address, finding: Finding::Deferred, seconds: 0.0 });
                }
                self.perform(kept, errand, watch).map_err(|error| error.of_curve(address.curve))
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
        let need = |Assignment { address, plan, tasks, .. }: &Assignment| {
            let splits = plan.as_ref().is_some_and(|plan| matches!(plan.scheme, Scheme::Split(..)));
            let only_counts = tasks.iter().all(|task| matches!(task, Task::Count(..)));
            (address.curve, (splits || !only_counts) && self.0[address.curve].may_search())
        };
        let needs: BTreeSet<_> = job.assignments.iter().map(need).collect();
        let bytes = |(curve, searches): (usize, bool)| {
            footprint::working_bytes(self.0[curve].source, self.0[curve].rule, searches)
        };
        needs.into_iter().map(bytes).max().unwrap_or(0)
    }

    fn perform(
        &self,
        kept: &mut Option<(usize, Outage<'a>, Sampler)>,
        &(task, &Assignment { address, condition, ref plan, ref setup, .. }, drawing): &Errand,
        watch: &Watch,
    ) -> Result<Entry> {
        let curve @ &Curve { source, rule, goal, .. } = &self.0[address.curve];
        kept.take_if(|kept| kept.0 != address.curve);
        let (_, event, sampler) = kept.get_or_insert_with(|| {
            let event = Outage::new(source, rule, condition).sharing(curve.shared.clone());
            let sampler = event.sampler();
            (address.curve, event, sampler)
        });
        event.aim(setup.condition(condition));
        let drawing = drawing.get_or_init(|| plan.as_ref().map(Plan::drawing));
        let (started, seed) = (Instant::now(), goal.seed);
        let finding = match (task, plan, drawing) {
            (&Task::Plan(known_rounds), ..) => {
                // Only the SNRs that a crossing picks are new to the source.
                goal.crossing.map(|_| source.admit(&[rule], condition.snr)).transpose()?;
                let (may_search, may_be_plain) = (curve.may_search(), goal.method == Method::Auto);
                let planning = Planning { seed, may_search, may_be_plain, known_rounds };
                let (plan, setup) = goal.statistic.prepare(event, sampler, planning, watch)?;
                event.aim(setup.condition(condition));
                Finding::Plan(Box::new(plan), setup, event.given())
            }
            (Task::Audit, Some(plan), Some(drawing)) => {
                Finding::Audit(plan.audit_further(event, drawing, seed, watch)?)
            }
            (Task::Review(tally), Some(plan), _) => {
                Finding::Review(version_2::review(event, plan, tally, seed, watch)?)
            }
            (Task::Count(draws, batch), Some(plan), Some(drawing)) => {
                let (mut count, size) = (Count::default(), BLOCK_DRAWS as u64);
                event.needs_rates = setup.needs_rates();
                for block in draws.start / size..draws.end.div_ceil(size) {
                    let first = block * size;
                    count.tally.uncertified +=
                        event.draw(sampler, drawing, (seed, block), draws.end, watch)?;
                    let places = draws.start.saturating_sub(first) as usize..sampler.outcomes.len();
                    sampler.count(drawing, places.clone(), plan.unit, &mut count.tally);
                    batch.inspect(|&batch| {
                        count.add_batches(&goal.statistic, sampler, (first, places), batch)
                    });
                    count.sums.merge(setup.sums(
                        (event, sampler),
                        (drawing, plan.unit),
                        first,
                        watch,
                    )?)?;
                }
                Finding::Count(draws.start, count)
            }
            _ => invalid!("a job does not fit its study"),
        };
        Ok(Entry { address, finding, seconds: started.elapsed().as_secs_f64() })
    }
}

impl Count {
    /// Adds the hits at some `places` of the block that starts at the draw `first`, in batches of a `size`.
    fn add_batches(
        &mut self,
        statistic: &Statistic,
        sampler: &Sampler,
        (first, places): (u64, Range<usize>),
        size: u64,
    ) {
        let mut end = 0;
        for hit in sampler.hits.iter().filter(|hit| places.contains(&hit.draw)) {
            let draw = first + hit.draw as u64;
            if draw >= end {
                end = (draw / size + 1) * size;
                self.batches.push((end - size, 0.0));
            }
            self.batches.last_mut().expect("one was pushed").1 += statistic.amount(hit);
        }
    }
}
