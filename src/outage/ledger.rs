//! The progress of a study: it hands out its points' tasks as jobs, and keeps what they find.

use super::correlation::Correlation;
use super::job::{Assignment, Entry, Finding, Job, Report, Task};
use super::point::{PLANNING, Point, Record, Stopping, Summary};
use super::study::Study;
use super::version_1::OldRecord;
use super::version_2;
use super::{Rule, Source};
use crate::error::{Result, Shortage, invalid};
use crate::parallel::memory;

/// A share that only rounding leaves.
const ROUNDING: f64 = 1e-9;
/// A job holds a copy of each of its points' plans.
const MAX_ASSIGNMENTS: usize = 1024;
/// A record takes up to this many times the bytes of its text.
const RECORD_GROWTH: usize = 4;

/// The state of every point of a study.
pub struct Ledger {
    points: Vec<Point>,
    /// Whether each point's tasks may share a job's threads.
    is_shared: Vec<bool>,
    /// For points that do not share threads, and for those that do.
    seconds_per_plan: [Option<f64>; 2],
    /// The threads that the last job had.
    threads_seen: usize,
    /// All points before this one have stopped.
    first_open: usize,
    /// The sum of the points' progress. A study of many points has too many jobs to sum it for each.
    done: f64,
    keeps_records: bool,
}

impl Ledger {
    /// The ledger of a study that has not begun.
    pub fn new(study: &Study, rule: Stopping) -> Result<Self> {
        let correlation = match &study.source {
            Source::Measured(draws) => Some(Correlation::new(draws, rule.most_draws[0])),
            Source::Network(_) => None,
        };
        let batches = correlation.map_or(0, |correlation| size_of_val(&*correlation.no_sums()));
        memory::require(
            study.points() * (size_of::<Point>() + batches),
            "this many points; give fewer snr_db or protocols in one call",
        )?;
        let point = |index| {
            let (protocol, condition) = study.locate(index);
            Point::new(
                rule,
                study.source.weak_direct_link(&protocol.facts(), condition),
                correlation.or((!study.source.may_tilt(protocol)).then(Correlation::of_function)),
            )
        };
        let is_shared = |index| study.locate(index).0.facts().thread_safe;
        Ok(Self {
            points: (0..study.points()).map(point).collect(),
            is_shared: (0..study.points()).map(is_shared).collect(),
            seconds_per_plan: [None; 2],
            threads_seen: usize::MAX,
            first_open: 0,
            done: 0.0,
            keeps_records: true,
        })
    }

    /// From now on, a point that stops keeps only its result. Its plan, which may take megabytes,
    /// is of use only to [`Self::save`].
    pub fn keep_results_only(&mut self) {
        self.keeps_records = false;
    }

    /// Hands out work for about `seconds`, by the time that earlier jobs took. `None` if there is
    /// none until more reports come in.
    pub fn next_job(&mut self, seconds: f64, threads: usize) -> Option<Job> {
        let (mut assignments, mut budget) = (Vec::new(), seconds);
        let threads = threads.min(self.threads_seen) as f64;
        for (index, point) in self.points.iter_mut().enumerate().skip(self.first_open) {
            // A long queue would otherwise fill with the short jobs of unknown cost.
            if point.awaits_timing() {
                continue;
            }
            let is_shared = self.is_shared[index];
            // However long the tasks are, each thread that can take one gets one.
            let most = if is_shared { seconds / threads } else { seconds };
            let mut tasks = Vec::new();
            while budget > ROUNDING * seconds
                && let Some(task) = point.next_task()
            {
                let cost = match &task {
                    Task::Count(draws, _) => {
                        point.seconds_per_draw.map(|each| each * (draws.end - draws.start) as f64)
                    }
                    _ => self.seconds_per_plan[usize::from(is_shared)],
                };
                // Work of unknown cost goes out a little at a time.
                budget -= cost.unwrap_or(0.25 * most).min(most);
                tasks.push(task);
                // One task for each thread tells the cost, and leaves room to time other points.
                if cost.is_none() && tasks.len() as f64 >= threads {
                    break;
                }
            }
            if !tasks.is_empty() {
                let (attempt, plan) = (point.attempt, point.record.plan.clone());
                assignments.push(Assignment { point: index, attempt, plan, tasks });
            }
            if budget <= ROUNDING * seconds || assignments.len() == MAX_ASSIGNMENTS {
                break;
            }
        }
        (!assignments.is_empty()).then_some(Job { assignments, deadline: 2.0 * seconds })
    }

    /// Takes in what a job found.
    pub fn accept(&mut self, report: Report) {
        self.threads_seen = report.threads;
        for Entry { point: index, attempt, finding, seconds } in report.entries {
            if let Finding::Plan(_) = finding {
                let usual = &mut self.seconds_per_plan[usize::from(self.is_shared[index])];
                *usual = Some(0.5 * (seconds + usual.unwrap_or(seconds)));
            }
            let point = &mut self.points[index];
            if attempt == point.attempt {
                self.done -= point.progress();
                point.accept(finding, seconds);
                self.done += point.progress();
            }
            if point.result.is_some() && !self.keeps_records {
                point.record = Record::default();
            }
        }
        self.pass_stopped_points();
    }

    fn pass_stopped_points(&mut self) {
        let rest = self.points[self.first_open..].iter();
        self.first_open += rest.take_while(|point| point.result.is_some()).count();
    }

    /// A guess at the share of the work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        let share = (self.done / self.points.len() as f64).clamp(0.0, 1.0 - ROUNDING);
        if self.first_open == self.points.len() { 1.0 } else { share }
    }

    /// The progress that a job's searches stand for.
    pub fn worth(&self, job: &Job) -> f64 {
        let plans = job.assignments.iter().filter(|assignment| assignment.plan.is_none());
        PLANNING * plans.count() as f64 / self.points.len() as f64
    }

    /// The result of each point that has stopped.
    pub fn results(&self) -> impl Iterator<Item = Option<Summary>> {
        self.points.iter().map(|point| point.result)
    }

    /// All that is known, as JSON. This is the `points` entry of the checkpoint format.
    pub fn save(&self) -> Result<String> {
        let mut saved = String::from("[");
        for (index, point) in self.points.iter().enumerate() {
            let record = serde_json::to_string(&point.record).expect("a record is plain data");
            let purpose = "the checkpoint; give fewer snr_db or protocols in one call";
            let shortage = Shortage { bytes: saved.len(), purpose };
            saved.try_reserve(record.len() + 2).map_err(|_| shortage)?;
            saved.extend([if index == 0 { "" } else { "," }, &record]);
        }
        saved.push(']');
        Ok(saved)
    }

    /// Takes up what [`Self::save`] wrote for the same study, in a format of this `version`.
    pub fn restore(&mut self, study: &Study, saved: &str, version: u32) -> Result<()> {
        memory::require(RECORD_GROWTH * saved.len(), "the checkpoint's points; free memory")?;
        let variables = |index| study.source.variables(study.locate(index).0);
        let migrate =
            |(index, old): (usize, OldRecord)| old.migrate(&variables(index), study.source.nodes());
        let records: Vec<Record> = match version {
            1 => serde_json::from_str::<Vec<OldRecord>>(saved)
                .map(|old| if old.len() == self.points.len() { old } else { Vec::new() })
                .map(|old| old.into_iter().enumerate().map(migrate).collect()),
            2 => serde_json::from_str::<Vec<_>>(saved).map(|old| {
                let points = old.into_iter().zip(0..self.points.len() + 1);
                let migrate = |(point, index): (_, usize)| {
                    let (rule, condition) = study.locate(index % self.points.len());
                    version_2::migrate(point, condition, matches!(rule, Rule::BuiltIn(_)))
                };
                points.map_while(migrate).collect()
            }),
            _ => serde_json::from_str(saved),
        }
        .unwrap_or_default();
        let fits = |(index, record): (usize, &Record)| {
            let rule = study.locate(index).0;
            let links = variables(index).all.len() * (1 + usize::from(rule.facts().needs_phases));
            record.plan.as_ref().is_none_or(|plan| plan.fits(links + rule.inputs().len()))
        };
        if records.len() != self.points.len() || !records.iter().enumerate().all(fits) {
            invalid!("its points do not fit its settings");
        }
        for (index, (point, record)) in self.points.iter_mut().zip(records).enumerate() {
            point.restore(record, study.source.may_tilt(study.locate(index).0));
        }
        self.done = self.points.iter().map(Point::progress).sum();
        self.pass_stopped_points();
        Ok(())
    }
}

#[cfg(test)]
mod tests;
