//! The progress of a study: it hands out its points' tasks as jobs, and keeps what they find.

use serde_json::value::RawValue;

use super::correlation::Correlation;
use super::job::{Address, Assignment, Entry, Finding, Job, Report, Task};
use super::point::{PLANNING, Point, Record};
use super::row::{Row, Stored};
use super::statistics::Sums;
use super::version_1::OldRecord;
use super::{Curve, Evidence, Rule, Source, Study, Summary, version_2};
use crate::error::{Result, Shortage, invalid};
use crate::parallel::{Workers, memory};

/// A share that only rounding leaves.
const ROUNDING: f64 = 1e-9;
/// A job holds a copy of each of its points' plans.
const MAX_ASSIGNMENTS: usize = 1024;
/// A record takes up to this many times the bytes of its text.
const RECORD_GROWTH: usize = 4;

/// The state of every row of a study.
pub struct Ledger {
    rows: Vec<Row>,
    /// For points that do not share threads, and for those that do.
    seconds_per_plan: [Option<f64>; 2],
    /// The threads that the last job had.
    threads_seen: usize,
    /// All rows before this one have stopped.
    first_open: usize,
    /// The sum of the rows' progress. A study of many rows has too many jobs to sum it for each.
    done: f64,
    keeps_records: bool,
}

/// The rows of a curve that has not begun.
fn rows((number, curve): (usize, &Curve)) -> Result<Vec<Row>> {
    let correlation = match &curve.source {
        Source::Measured(draws) => Some(Correlation::new(draws, curve.goal.stopping.most_draws[0])),
        source => (!source.may_tilt(curve.rule)).then(Correlation::of_function),
    };
    let batches = correlation.map_or(0, |correlation| size_of_val(&*correlation.no_sums()));
    memory::require(
        curve.conditions.len() * (2 * size_of::<Row>() + size_of::<Point>() + batches),
        "this many points; give fewer snr_db or protocols in one call",
    )?;
    let rows = curve.conditions.iter().map(|&at| Row::new((number, curve), at, correlation));
    rows.collect::<Result<_>>().map_err(|error| error.of_curve(number))
}

impl Ledger {
    /// The ledger of a study that has not begun.
    pub fn new(study: &Study) -> Result<Self> {
        let rows = study.0.iter().enumerate().map(rows).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            rows: rows.into_iter().flatten().collect(),
            seconds_per_plan: [None; 2],
            threads_seen: usize::MAX,
            first_open: 0,
            done: 0.0,
            keeps_records: true,
        })
    }

    /// Begins a curve again, whose protocol has changed in `study`. No job is under way any more.
    pub fn restart(&mut self, study: &Study, curve: usize) -> Result<()> {
        self.rows.iter_mut().flat_map(|row| &mut row.points).for_each(Point::recall);
        let old = self.rows.iter_mut().filter(|row| row.curve == curve);
        for (old, mut new) in old.zip(rows((curve, &study.0[curve]))?) {
            new.points.iter_mut().zip(&old.points).for_each(|(new, old)| new.replace(old));
            *old = new;
        }
        self.take_stock();
        Ok(())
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
        let open = self.rows.iter_mut().enumerate().skip(self.first_open);
        let points = open.flat_map(|(row, Row { curve, is_shared, points, .. })| {
            let (curve, is_shared) = (*curve, *is_shared);
            points.iter_mut().enumerate().map(move |(place, point)| {
                (Address { curve, row, place, attempt: point.attempt }, is_shared, point)
            })
        });
        for (address, is_shared, point) in points {
            // A long queue would otherwise fill with the short jobs of unknown cost.
            if point.awaits_timing() {
                continue;
            }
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
                let (plan, setup) = (point.record.plan.clone(), point.record.setup.clone());
                assignments.push(Assignment {
                    address,
                    condition: point.condition,
                    plan,
                    setup,
                    tasks,
                });
            }
            if budget <= ROUNDING * seconds || assignments.len() == MAX_ASSIGNMENTS {
                break;
            }
        }
        (!assignments.is_empty()).then_some(Job { assignments, deadline: 2.0 * seconds })
    }

    /// Takes in what a job found.
    pub fn accept(&mut self, report: Report) -> Result<()> {
        self.threads_seen = report.threads;
        for Entry { address, finding, seconds } in report.entries {
            let row = &mut self.rows[address.row];
            if let Finding::Plan(..) = finding {
                let usual = &mut self.seconds_per_plan[usize::from(row.is_shared)];
                *usual = Some(0.5 * (seconds + usual.unwrap_or(seconds)));
            }
            self.done -= row.progress();
            row.accept(address, finding, seconds)?;
            self.done += row.progress();
            if row.result().is_some() && !self.keeps_records {
                row.points.iter_mut().for_each(|point| point.record = Record::default());
            }
        }
        self.pass_stopped_rows();
        Ok(())
    }

    /// Does the next job here, and polls with the progress of the whole study.
    pub fn advance(&mut self, study: &Study, seconds: f64, workers: Workers) -> Result<()> {
        let Some(job) = self.next_job(seconds, workers.threads) else {
            invalid!("the study waits for a job that was lost");
        };
        let is_first = |each: &&Assignment| each.plan.is_none() && each.address.attempt == 0;
        let worth = PLANNING * job.assignments.iter().filter(is_first).count() as f64;
        let (start, worth) = (self.progress(), worth / self.rows.len() as f64);
        let poll = |done: f64| (workers.poll)((start + worth * done).min(1.0));
        self.accept(study.run(&job, Workers { poll: &poll, ..workers })?)
    }

    fn pass_stopped_rows(&mut self) {
        let rest = self.rows[self.first_open..].iter();
        self.first_open += rest.take_while(|row| row.result().is_some()).count();
    }

    fn take_stock(&mut self) {
        (self.done, self.first_open) = (self.rows.iter().map(Row::progress).sum(), 0);
        self.pass_stopped_rows();
    }

    /// A guess at the share of the work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        let share = (self.done / self.rows.len() as f64).clamp(0.0, 1.0 - ROUNDING);
        if self.first_open == self.rows.len() { 1.0 } else { share }
    }

    /// The result of each row that has stopped.
    pub fn results(&self) -> impl Iterator<Item = &Summary> {
        self.rows.iter().filter_map(Row::result)
    }

    /// The evidence of the first row, if that is of slopes.
    pub fn into_evidence(mut self) -> Evidence {
        match self.rows.swap_remove(0).points.swap_remove(0).record.sums {
            Sums::Evidence(evidence) => evidence,
            _ => Evidence::default(),
        }
    }

    /// All that is known, as JSON. This is the `points` entry of the checkpoint format.
    pub fn save(&self) -> Result<String> {
        let mut saved = String::from("[");
        for (index, row) in self.rows.iter().enumerate() {
            let record = serde_json::to_string(&row.stored()).expect("a record is plain data");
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
        let texts: Vec<&RawValue> = serde_json::from_str(saved).unwrap_or_default();
        if texts.len() != self.rows.len() {
            invalid!("its points do not fit its settings");
        }
        for (row, text) in self.rows.iter_mut().zip(texts) {
            let (curve, text) = (&study.0[row.curve], text.get());
            let is_built_in = matches!(curve.rule, Rule::BuiltIn(_));
            let record = match version {
                1 => serde_json::from_str::<OldRecord>(text).ok().map(|old| {
                    old.migrate(&curve.source.variables(curve.rule), curve.source.nodes())
                }),
                2 => serde_json::from_str(text)
                    .ok()
                    .and_then(|old| version_2::migrate(old, row.points[0].condition, is_built_in)),
                _ => None,
            };
            let stored = record.map(|record| Stored::Point(Box::new(record)));
            let Some(stored) =
                stored.or_else(|| serde_json::from_str(text).ok().filter(|_| version > 2))
            else {
                invalid!("its points do not fit its settings");
            };
            row.restore(curve, stored)?;
        }
        self.take_stock();
        Ok(())
    }
}

#[cfg(test)]
mod tests;
